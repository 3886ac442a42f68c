"""Parts of plans that make a lost, swapped or overwritten value show in the response."""

import functools
from collections.abc import Iterable, Sequence

from derived.expressions import Expr, Operand, apply
from derived.plans import Plan

# Each term has two operators, and `capacity.expression` allows 300.
TERMS_PER_SUM = 150


def chain(op: str, operands: Iterable[Expr]) -> Expr:
    return functools.reduce(lambda left, right: apply(op, left, right), operands)


def output_sums(plan: Plan, values: Sequence[Expr]) -> None:
    """Each value has a weight of its own, so that a swap changes the sum."""
    for part, start in enumerate(range(0, len(values), TERMS_PER_SUM), 1):
        terms = (value * k for k, value in enumerate(values[start : start + TERMS_PER_SUM], 1))
        plan.output(plan.let(f"weighted{part}", chain("+", terms)))


def coarse(value: Expr, scale: Operand = 1000) -> Expr:
    """Drops the last bits, in which math libraries differ."""
    return apply("floor", value * scale)


def library_calls(x: Expr) -> dict[str, Expr]:
    """What compiled code is likely to call a library for. `x` lies between 0 and 1."""
    unary = ("sin", "cos", "tan", "asin", "acos", "atan", "log", "log10", "sqrt")
    calls = {function: apply(function, x) for function in unary}
    calls |= {"pow": apply("pow", x, x), "power": x**1.7, "atan2": apply("atan2", x, 2)}
    calls |= {"remainder": x % 0.0703125, "round": apply("round", x, 2), "ceil": apply("ceil", x)}
    return {function: coarse(value) for function, value in calls.items()}
