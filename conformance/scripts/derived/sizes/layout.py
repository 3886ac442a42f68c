"""Long and many comments, lines and gaps, which must change nothing."""

import json
from collections.abc import Iterator
from functools import partial

from derived.cases import STANDARD_META, call, rejected
from derived.plans import Plan, Table
from derived.sizes.ladder import climb, numbered_text, upto

RULE = "capacity.text"
SIZES = (300, 4200, 70_000)
GAPS = {"spaces": " ", "tabs": "\t", "blank-lines": "\n", "crlf": "\r\n"}


def small_plan() -> Plan:
    plan = Plan(meta=STANDARD_META)
    plan.output(plan.let("y", plan.param("x") + 1.5))
    plan.output(plan.let("z", plan.let("w", 4.5) / plan.param("d")))
    return plan


def with_gap(gap: str, divisor: float = 2.0) -> Table:
    """The gap is inside an operation, whose text shows it as one space if `divisor` is 0."""
    plan = small_plan()
    return call(plan, {"x": 0.25, "d": divisor}, plan.source().replace("w / d", f"w{gap}/ d"))


def white_space(gap: str, size: int) -> Table:
    return with_gap(gap * (size // len(gap)))


def comment(size: int) -> str:
    """Its end would be valid code, and change the result."""
    return "// " + numbered_text(size - 10) + " * 1000\n"


def comment_lines(n: int) -> str:
    return "".join(f"// * {k}\n" for k in upto(n))


def around(size: int) -> Table:
    plan = small_plan()
    source = "\n" * size + plan.source() + comment(size).rstrip()
    return call(plan, {"x": 0.25, "d": 2.0}, source)


def late_fault(lines: int) -> Table:
    source = small_plan().source() + "\n" * lines + "}"
    return rejected(source, "unexpected-token", {"x": 0.25, "d": 2.0})


def in_request(size: int) -> Table:
    keys = with_gap(" ")
    head = json.dumps({"source": keys["source"], "plan": "plan_t"})[:-1]
    request = f'{head}, "inputs": {{"x": 0.25,{" " * size}"d": 2.0}}}}'
    return {"request": request, "expect": keys["expect"]}


def cases() -> Iterator[Table]:
    for kind, gap in GAPS.items():
        note = "{} bytes of white space between two tokens."
        build = partial(white_space, gap)
        yield from climb(f"layout.{kind}", f"{RULE} source.characters", note, build, (300, 80_000))
    rules = f"{RULE} source.comments"
    note = "A comment of {} bytes, whose end would be valid code."
    sizes = (300, 1100, 4200, 80_000)
    yield from climb("layout.comment", rules, note, lambda n: with_gap(comment(n)), sizes)
    note = "{} lines of comments in a row."
    counts = (17, 257, 1025, 5000)
    yield from climb("layout.comments", rules, note, lambda n: with_gap(comment_lines(n)), counts)
    note = "{} blank lines before the plan, and a comment as long that ends the source."
    yield from climb("layout.around", rules, note, around, SIZES)
    yield from climb(
        "layout.gap-in-error",
        f"{RULE} error.expression",
        "A comment and white space of {} bytes each become one space.",
        lambda n: with_gap(comment(n) + " \n" * (n // 2), 0.0),
        SIZES,
    )
    note = "The one fault comes after {} blank lines."
    yield from climb("layout.late-fault", f"{RULE} source.plans", note, late_fault, SIZES)
    note = "{} spaces between two inputs."
    yield from climb("layout.request", f"{RULE} protocol.request", note, in_request, SIZES)
