"""Failing calls of plans with one layout, whose errors a weakly keyed cache would mix up."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from derived.cases import call, mistyped
from derived.expressions import Value, apply, name
from derived.histories.sequence import history, own_plan, there_and_back
from derived.plans import Plan, Table
from derived.rewrites.notation import parse

INPUTS: dict[str, Value] = {"a": 2.0, "b": 2.0, "y": 0.0, "z": 0.0}
# Within a row every token keeps its offsets, and most keep their instructions too.
OPERATIONS = {
    "operator": ("a / z", "a % z"),
    "operand": ("a / z", "b / z", "b / y"),
    "literal": ("1 / z", "2 / z"),
    "function": ("asin(a)", "acos(a)"),
    "value": ("sqrt(1 - 3)", "sqrt(1 - 4)"),
    "site": ("a / z + b / a", "a / a + b / z"),
}
CONDITIONS = {
    "blamed": ("a < 1", "b < 1"),
    "blamed-side": ("a < 1 && b < 1", "a < 1 || b < 1"),
    "blameless": ("a < 1", "2 < 1"),
}


def plan_with(topic: str, parameters: str = "abyz") -> Plan:
    plan = own_plan(f"neighbour-{topic}")
    for parameter in parameters:
        plan.param(parameter)
    return plan


def binding(topic: str, text: str) -> Plan:
    plan = plan_with(topic)
    plan.let("v", parse(text))
    return plan


def asserting(topic: str, text: str, message: str = "m", parameters: str = "abyz") -> Plan:
    plan = plan_with(topic, parameters)
    plan.check(parse(text), message)
    return plan


def blaming_const(variable: str, value: Value) -> Plan:
    plan = plan_with("const")
    plan.check(apply("!=", plan.const(variable, value), name(variable)))
    return plan


def rows() -> dict[str, list[Plan]]:
    found = {topic: [binding(topic, text) for text in row] for topic, row in OPERATIONS.items()}
    found |= {topic: [asserting(topic, text) for text in row] for topic, row in CONDITIONS.items()}
    found["message"] = [asserting("message", "a < 1", message) for message in ("Low", "Big")]
    # The blamed variable keeps its slot, and only its name changes.
    found["slot"] = [asserting("slot", f"{row[0]} < 1", "m", row) for row in ("abyz", "bayz")]
    consts: list[tuple[str, Value]] = [("K", 1.25), ("L", 1.25), ("L", True), ("L", "ab")]
    found["const"] = list(itertools.starmap(blaming_const, consts))
    found["missing"] = [plan_with("missing", f"abyz{last}") for last in "cd"]
    found["unknown"] = [plan_with("unknown", parameters) for parameters in ("aby", "abz")]
    return found


def as_siblings(plans: list[Plan]) -> list[Table]:
    """Offsets and indices that count from a plan's start are the same in each."""
    named = [replace(plan, name=f"plan_{letter}") for letter, plan in zip("abcd", plans)]
    return [call(plan, INPUTS, "".join(map(Plan.source, named))) for plan in named]


def renamed() -> Iterator[Table]:
    """The same code, under another name and at another place."""
    plan = binding("renamed", "a / z")
    yield call(plan, INPUTS)
    yield call(replace(plan, name="plan_u"), INPUTS)
    yield call(plan, INPUTS, "// a % y\n" + plan.source())


def retyped() -> Iterator[Table]:
    for type_name in ("f64", "i64", "f32"):
        plan = own_plan("neighbour-type")
        plan.param("a", type_name)
        yield mistyped(plan, {}, "a", "null", "null")


def cases() -> Iterator[Table]:
    for topic, plans in rows().items():
        assert len({len(plan.source()) for plan in plans}) == 1
        calls = [call(plan, INPUTS) for plan in plans]
        assert all(a["expect"] != b["expect"] for a, b in itertools.pairwise(calls))
        note = f"Sources, and then plans of one source, with one layout and two errors ({topic})."
        siblings = there_and_back(as_siblings(plans))
        yield history(f"neighbours.{topic}", note, [*calls, calls[0], *siblings])
    note = "One failing operation, in a plan of another name and at other offsets."
    yield history("neighbours.renamed", note, renamed())
    note = "One wrong input, for a parameter of each numeric type in turn."
    yield history("neighbours.expected-type", note, retyped())
