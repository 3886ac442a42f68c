"""Characters that stand unescaped in a request, and at which some line readers split."""

import json
from collections.abc import Iterator

from derived.cases import STANDARD_META, case
from derived.expressions import Variables
from derived.plans import Plan, Table

RULES = ["protocol.line"]
CHARACTERS = {
    "delete": "\x7f",
    "next-line": "\x85",
    "line-separator": "\u2028",
    "paragraph-separator": "\u2029",
    "byte-order-mark": "\ufeff",
}


def raw(plan: Plan, inputs: Variables, gap: str = " ") -> Table:
    request = {"source": plan.source(), "plan": plan.name, "inputs": inputs}
    line = json.dumps(request, ensure_ascii=False, separators=(f"{gap},{gap}", f"{gap}:{gap}"))
    return {"request": line, "expect": plan.expect(inputs)}


def echo(label: str = "s") -> Plan:
    plan = Plan(meta=STANDARD_META)
    plan.output(plan.param("s", "str"), label)
    return plan


def cases() -> Iterator[Table]:
    for word, character in CHARACTERS.items():
        text = f"{character}a{character}b{character}"
        for place, keys in (
            ("source", raw(echo(text), {"s": "a"})),
            ("input", raw(echo(), {"s": text})),
            ("key", raw(echo(), {"s": "a", text: "b"})),
        ):
            note = f"U+{ord(character):04X} stands unescaped in the {place}, and ends no line."
            yield case(f"host.line.{word}.{place}", RULES, note, keys)
    yield case("host.line.tab", RULES, "Tabs stand between tokens.", raw(echo(), {"s": "a"}, "\t"))
    note = "Escaped line breaks end no line, in the request or in the response."
    yield case("host.line.escaped", RULES, note, raw(echo(), {"s": "a\nb\rc\r\nd\x0b\x0c\x1c\x1e"}))
