"""Lookalikes side by side, in each part of a source where an optimiser may share their work."""

from collections.abc import Iterator, Sequence

from derived.expressions import Expr, Variables, apply
from derived.plans import Plan, Table
from derived.rewrites.calls import Topic, case, together
from derived.rewrites.notation import type_of


def with_params(inputs: Variables) -> Plan:
    plan = Plan()
    for variable in inputs:
        plan.param(variable, type_of(variable))
    return plan


def has_its_value(form: Expr, inputs: Variables) -> Expr:
    """A condition that holds, with room for a host's math library where that is needed."""
    value = form.value(inputs)
    if form.is_transcendental():
        return apply("<", apply("abs", form - round(float(value), 7)), 0.000001)
    return apply("==", form, value)


def in_lets(forms: Sequence[Expr], inputs: Variables) -> Plan:
    plan = with_params(inputs)
    for number, form in enumerate(forms, 1):
        plan.output(plan.let(f"y{number}", form))
    return plan


def in_consts(forms: Sequence[Expr], inputs: Variables) -> Plan:
    plan = Plan()
    for variable, value in inputs.items():
        plan.const(variable, value)
    for number, form in enumerate(forms, 1):
        plan.output(plan.const(f"y{number}", form))
    return plan


def in_asserts(forms: Sequence[Expr], inputs: Variables, lets: Sequence[Expr] = ()) -> Plan:
    plan = in_lets(lets, inputs)
    for number, form in enumerate(forms, 1):
        plan.check(has_its_value(form, inputs), str(number))
    return plan


def cases(topic: Topic, label: str, forms: Sequence[Expr], inputs: Variables) -> Iterator[Table]:
    """The likest of `forms` should be neighbours, for these are split between parts."""
    odd, even = forms[::2], forms[1::2]
    yield case(topic, f"{label}.lets", in_lets(forms, inputs), inputs)
    yield case(topic, f"{label}.consts", in_consts(forms, inputs), {})
    yield case(topic, f"{label}.asserts", in_asserts(forms, inputs), inputs)
    yield case(topic, f"{label}.let-and-assert", in_asserts(even, inputs, odd), inputs)
    calls = [(in_lets(half, inputs), inputs) for half in (odd, even)]
    yield from together(topic, f"{label}.plans", calls)
