"""Sources that a cache of compiled plans could take for the same."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

from derived.cases import STANDARD_META, absent, call, rejected
from derived.expressions import Expr, Value, apply, name
from derived.histories.sequence import history, own_plan, there_and_back
from derived.plans import Plan, Table

x, k, K = name("x"), name("k"), name("K")
INPUTS = {"x": 0.1}


@dataclass(frozen=True)
class Parts:
    """A plan by the parts in which its neighbour may differ."""

    topic: str = ""
    type_name: str = "f64"
    default: Value = 2.0
    const: float = 12.0
    body: Expr = x - k * K
    test: str = ">"
    message: str = "Too small"
    asserts: int = 1
    note: str = "a b"
    title: str = "Title"
    formula: str = "y = x - k K"
    text: str = "a b"
    output: str = "y"
    label: str = "a b"
    unit: str | None = "m"

    def plan(self) -> Plan:
        plan = Plan(meta=STANDARD_META | {"source": self.topic, "note": self.note})
        plan.param("x", self.type_name)
        plan.param("k", default=self.default)
        plan.const("K", self.const)
        plan.output(plan.let("text", self.text))
        result = plan.let(self.output, self.body)
        for _ in range(self.asserts):
            plan.check(apply(self.test, x, 0), self.message)
        plan.formula(self.title, self.formula)
        plan.output(result, self.label, self.unit)
        return plan


EDITS: dict[str, tuple[Parts, Parts]] = {
    "operator": (Parts(), Parts(body=x + k * K)),
    "operands": (Parts(), Parts(body=k - x * K)),
    "grouping": (Parts(), Parts(body=(x - k) * K)),
    "function": (Parts(body=apply("min", x, k)), Parts(body=apply("max", x, k))),
    "literal": (Parts(body=x * 3), Parts(body=x * 4)),
    "last-digit": (Parts(body=x * 1.0000000000000002), Parts(body=x * 1.0000000000000004)),
    "const": (Parts(), Parts(const=21.0)),
    "default": (Parts(), Parts(default=3.0)),
    "type": (Parts(), Parts(type_name="f32")),
    "comparison": (Parts(), Parts(test="<")),
    "message": (Parts(test="<"), Parts(test="<", message="Too large")),
    "assert-count": (Parts(), Parts(asserts=2)),
    "meta": (Parts(), Parts(note="a c")),
    "title": (Parts(), Parts(title="Other")),
    "formula": (Parts(), Parts(formula="y = x - K k")),
    "str-literal": (Parts(), Parts(text="a c")),
    "output-name": (Parts(), Parts(output="z")),
    "label": (Parts(), Parts(label="a c")),
    "unit": (Parts(), Parts(unit="s")),
    "no-unit": (Parts(), Parts(unit=None)),
    "case-of-name": (Parts(body=x - k), Parts(body=x - K)),
    "case-in-string": (Parts(), Parts(label="A b")),
    "spaces-in-string": (Parts(), Parts(label="a  b")),
    "no-space-in-string": (Parts(), Parts(label="ab")),
    "slashes-in-string": (Parts(label="a // b"), Parts(label="a // c")),
    "outside-ascii": (Parts(label="\u0141"), Parts(label="\u0241")),
    "normal-form": (Parts(label="\xe9"), Parts(label="e\u0301")),
    "after-nul": (Parts(label="a\0b"), Parts(label="a\0c")),
    "java-hash": (Parts(label="Aa"), Parts(label="BB")),
    "bernstein-hash": (Parts(label="Ab"), Parts(label="BA")),
    "adler-hash": (Parts(label="aca"), Parts(label="bab")),
    "crc-hash": (Parts(label="plumless"), Parts(label="buckeroo")),
}


def fnv(text: str, state: int = 0x811C9DC5) -> int:
    """FNV-1a, of 32 bits."""
    for byte in text.encode():
        state = (state ^ byte) * 0x01000193 % 2**32
    return state


def fnv_collision(topic: str) -> tuple[Parts, Parts]:
    """Unlike the other hashes' pairs, this one depends on all that comes before it."""
    start = fnv(Parts(topic, label="@").plan().source().partition("@")[0])
    seen: dict[int, str] = {}
    labels = (f"{count * 0x9E3779B1 % 2**32:08x}" for count in itertools.count())
    label = next(new for new in labels if seen.setdefault(fnv(new, start), new) != new)
    return Parts(label=seen[fnv(label, start)]), Parts(label=label)


def edits() -> Iterator[Table]:
    for topic, pair in (EDITS | {"fnv-hash": fnv_collision("fnv-hash")}).items():
        calls = [call(replace(parts, topic=topic).plan(), INPUTS) for parts in pair]
        assert calls[0]["expect"] != calls[1]["expect"]
        note = f"Two sources that differ little ({topic}), with one plan's name and one input."
        yield history(f"sources.{topic}", note, there_and_back(calls))


def comments(lines: int) -> str:
    return "".join(f"// {line}\n" for line in range(1, lines + 1))


def padded() -> Iterator[Table]:
    for topic, lines_before, lines_after in (
        ("early.4k", 0, 700),
        ("middle.1k", 200, 200),
        ("middle.16k", 2300, 2300),
        ("late.1k", 200, 0),
        ("late.4k", 700, 0),
        ("late.64k", 8500, 0),
    ):
        before, after = comments(lines_before), comments(lines_after)
        # Two neighbours, since a hash that samples the text may happen to read one place.
        edited = (Parts(topic), Parts(topic, const=13.0), Parts(topic, const=13.0, unit="s"))
        plans = [parts.plan() for parts in edited]
        calls = [call(plan, INPUTS, before + plan.source() + after) for plan in plans]
        note = f"Long sources of one length that differ in one character ({topic})."
        yield history(f"sources.{topic}", note, calls)


def layouts() -> Iterator[Table]:
    plans = [Parts("line-break", body=body).plan() for body in (x, x - K)]
    spellings = ("x // k - K\n;", "x // k\n - K;")
    source = plans[0].source()
    calls = [
        call(plan, INPUTS, source.replace("= x;", f"= {spelling}"))
        for plan, spelling in zip(plans, spellings, strict=True)
    ]
    note = "Sources that differ only in where a line ends, which is where a comment does."
    yield history("sources.line-break", note, there_and_back(calls))
    spaced = call(Parts("spacing", body=K / (x - x)).plan(), INPUTS)
    tight = spaced | {
        "source": spaced["source"].replace("K / (x - x)", "K/(x-x)"),
        "expect": spaced["expect"] | {"expression": "K/(x-x)"},
    }
    note = "Sources with the same tokens, whose spacing shows in an error."
    yield history("sources.spacing", note, there_and_back([spaced, tight]))


def siblings() -> Iterator[Table]:
    plans = [own_plan("siblings", f"plan_{ending}") for ending in ("a", "b", "A", "ab")]
    for count, plan in enumerate(plans, 1):
        value = plan.param("x") * plan.param("k", default=count + 0.5) + plan.const("K", count)
        plan.output(plan.let("y", value), plan.name)
    source = "".join(map(Plan.source, plans))
    calls = [*(call(plan, INPUTS, source) for plan in plans), absent(source, "plan_c", INPUTS)]
    note = "Plans of one source with the same variables and inputs, and one that is absent."
    yield history("sources.siblings", note, there_and_back(calls))
    first, second = (own_plan("forgotten", f"plan_{ending}") for ending in ("kept", "gone"))
    lacking = absent(first.source(), second.name, {})
    having = call(second, {}, first.source() + second.source())
    note = "A plan of an earlier source is not in this one."
    yield history("sources.forgotten-plan", note, [lacking, having, lacking, having])


def valid_and_invalid() -> Iterator[Table]:
    for topic, old, new, code in (
        ("syntax", '"m";', '"m",', "unexpected-token"),
        ("trailing-text", '"m";\n}\n', '"m";\n}\n}', "unexpected-token"),
        ("forgotten-const", "const K", "const L", "unknown-name"),
        ("forgotten-parameter", "k: f64", "j: f64", "unknown-name"),
        ("forgotten-type", "K = 12.0", 'K = "12"', "str-operand"),
        ("forgotten-meta", "domain", "region", "missing-meta-field"),
        ("open-string", '"m";', '"m;', "unterminated-string"),
    ):
        good = call(Parts(topic).plan(), INPUTS)
        bad = rejected(good["source"].replace(old, new), code, INPUTS)
        calls = [good, bad, bad, good] if topic.startswith("forgotten") else [bad, bad, good, bad]
        note = f"A source is judged alone, next to one that lacks its fault ({topic})."
        yield history(f"sources.invalid.{topic}", note, calls)


def retyped() -> Table:
    values: dict[str, Value] = {"f64": 1.0, "i64": 1, "bool": True, "str": "1"}
    calls = []
    for type_name, value in values.items():
        plan = own_plan("retyped")
        plan.output(plan.param("x", type_name))
        plan.output(plan.const("K", 1.0 if type_name == "i64" else value))
        calls.append(call(plan, {"x": value}))
    note = 'One name has each type in turn, and literals are 1.0, true and "1".'
    return history("sources.retyped", note, [*calls, calls[0]])


def cases() -> Iterator[Table]:
    yield from edits()
    yield from padded()
    yield from layouts()
    yield from siblings()
    yield from valid_and_invalid()
    yield retyped()
