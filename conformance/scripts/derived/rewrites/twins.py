"""Declarations that are equal in one part, which an engine that merges them gets wrong in another."""

from collections.abc import Iterator

from derived.cases import call, series
from derived.expressions import apply, literal
from derived.plans import Plan, Table

ROWS = [(1.5, 2.5), (-1.5, 2.5), (1.5, -2.5), (-1.5, -2.5), (1.5, 0.0), (0.0, 2.5)]


def same_message() -> Plan:
    plan = Plan()
    for variable in "ab":
        plan.check(apply(">", plan.param(variable), 0), "Positive")
    return plan


def same_condition() -> Plan:
    """The second is reached only if the first holds, and must still be counted."""
    plan = Plan()
    a, b = plan.param("a"), plan.param("b")
    for number, variable in enumerate((a, a, b, b)):
        plan.check(apply(">", variable, 0), str(number))
    return plan


def same_reason() -> Plan:
    plan = Plan()
    for variable in (plan.param("a"), plan.param("b")):
        plan.let(f"root_{variable}", apply("sqrt", variable))
        plan.let(f"ratio_{variable}", literal(1) / variable)
    return plan


def same_texts() -> Plan:
    plan = Plan()
    for variable in "ab":
        plan.output(plan.param(variable), "Length", "m")
        plan.formula(variable, "Length")
    return plan


def cases() -> Iterator[Table]:
    for topic, rules, plan in (
        ("message", "error.blame eval.assert", same_message()),
        ("condition", "eval.assert response.success", same_condition()),
        ("reason", "error.expression error.reason", same_reason()),
        ("texts", "response.success", same_texts()),
    ):
        calls = (call(plan, {"a": a, "b": b}) for a, b in ROWS)
        note = f"Two declarations have the same {topic}, and stay two."
        yield series(f"rewrite.twins.{topic}", rules.split(), note, calls)
