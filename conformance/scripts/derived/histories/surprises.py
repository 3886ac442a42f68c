"""The first call of a new sort, after a warm-up that gave an engine no reason to provide for it."""

import json
from collections.abc import Iterator

from derived.cases import call
from derived.expressions import Value, apply
from derived.histories.hot import warm_up
from derived.histories.sequence import history, own_plan
from derived.plans import Plan, Table
from derived.rewrites.notation import plan_of

CALLS = 270
# A plan's body, inputs with which it succeeds, and inputs with which it fails.
FIRST_FAILURES: dict[str, tuple[str, dict[str, Value], dict[str, Value]]] = {
    "let": ("let y = x * 2; assert y > 0", {"x": 1.5}, {"x": -2.5}),
    "let-of-let": ("let v = x + 1; let y = v * v; assert y < 9", {"x": 1.5}, {"x": 4.5}),
    "copied-i64": ("let y = i; assert y > 0", {"i": 3}, {"i": -4}),
    "copied-str": ('let y = s; assert y == "oak"', {"s": "oak"}, {"s": "ash"}),
    "copied-bool": ("let y = p; assert y", {"p": True}, {"p": False}),
    "operand": ("let v = x - 4; let y = sqrt(v * 2)", {"x": 5.5}, {"x": 1.5}),
}
# A plan's body, and `a` and `b` with which only its later check fails, and with which both do.
TWO_FAILURES = {
    "asserts": ("assert a > 0; assert b > 0", (1.5, -2.5), (-1.5, -2.5)),
    "sides": ("assert a > 0 && b > 0", (1.5, -2.5), (-1.5, -2.5)),
    "operations": ("let v = sqrt(a); let y = sqrt(b)", (1.5, -2.5), (-1.5, -2.5)),
    "operation-and-assert": ("let y = sqrt(a); assert b > 0", (1.5, -2.5), (-1.5, -2.5)),
}


def warmed(topic: str, body: str, usual: dict[str, Value], last: dict[str, Value]) -> list[Table]:
    """`t` varies, so that no cache can answer."""
    plan = plan_of(body, usual)
    plan.meta = own_plan(topic).meta
    plan.param("t")
    spelled = {key: json.dumps(value) for key, value in usual.items()} | {"t": "$count.5"}
    fails = "error" in plan.expect(usual | {"t": 0.5})
    checked = [call(plan, inputs | {"t": 0.25}) for inputs in (last, usual)]
    return [warm_up(plan, spelled, CALLS, fails), *checked]


def failures() -> Iterator[Table]:
    for topic, (body, usual, failing) in FIRST_FAILURES.items():
        note = f"{CALLS} calls succeed, and the next must report a value that is no output."
        name = f"surprise.first-failure.{topic}"
        yield history(name, note, warmed(name, body, usual, failing))
    for topic, (body, *pairs) in TWO_FAILURES.items():
        later, both = (dict[str, Value](a=a, b=b) for a, b in pairs)
        note = f"{CALLS} calls fail the later of two checks, and the next fails both."
        name = f"surprise.earlier-failure.{topic}"
        yield history(name, note, warmed(name, body, later, both))


def bystanders(times: int) -> Table:
    """Leaving specialised code rebuilds every value, and an f64 cannot carry them all."""
    plan = own_plan(f"bystanders-{times}")
    for variable, type_name in zip("xngps", ("f64", "i64", "f32", "bool", "str"), strict=True):
        plan.output(plan.param(variable, type_name))
    usual = {"x": "1.0", "n": "1", "g": "1.0", "p": "true", "s": '"oak"'}
    unusual: dict[str, Value] = {"x": -0.0, "n": 2**53 + 1, "g": 0.1, "p": False, "s": "ash"}
    calls = [warm_up(plan, usual, times), call(plan, unusual), call(plan, unusual)]
    note = f"{times} equal calls, and then one that changes an input of every type."
    return history(f"surprise.every-type.{times}", note, calls, "exact")


def compared_in_turn(type_name: str, values: list[Value]) -> Table:
    """A small cache at one comparison fills up, and each newcomer is asked for again."""
    plan = own_plan(f"compared-{type_name}")
    plan.check(apply("==", plan.param("x", type_name), values[0]))
    first, *others = (call(plan, {"x": value}) for value in values)
    calls = [first, *(keys for other in others for keys in (other, other)), first, first]
    note = f"One comparison meets {len(values)} values, each twice, and then the first again."
    return history(f"surprise.compared.{type_name}", note, calls)


def later_sources() -> Table:
    """A reader that lives on may do at the start or the end of its input what each source needs."""

    def spelled(number: int, before: str, ending: str, after: str) -> Table:
        plan = Plan(meta=own_plan(f"later-{number}").meta)
        plan.output(plan.let("y", number + 0.5))
        return call(plan, {}, before + plan.source().replace("\n", ending) + after)

    spellings = [("", "\n", ""), ("\ufeff", "\n", ""), ("", "\r\n", ""), ("\n", "\r", "")]
    spellings += [("", "\n", "// no line break")]
    calls = [spelled(number, *parts) for number, parts in enumerate(spellings * 2)]
    note = "A byte-order mark, line breaks and a last comment, in sources that are not the first."
    return history("surprise.later-sources", note, calls)


def cases() -> Iterator[Table]:
    yield from failures()
    yield from map(bystanders, (40, CALLS))
    yield compared_in_turn("str", [f"text {k}" for k in range(18)])
    yield compared_in_turn("f64", [k + 0.5 for k in range(18)])
    yield later_sources()
