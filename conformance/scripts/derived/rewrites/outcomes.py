"""What an expression gives at every point of a list, fast enough to search with.

This only chooses inputs. Expected values come from derived/plans.py.
"""

import functools
import math
import operator
from collections.abc import Callable, Sequence

import oracle
from derived.expressions import (
    COMPARISONS,
    OPERATIONS,
    TRANSCENDENTALS,
    Expr,
    outside_domain,
)

Failure = tuple[str, float]  # the `reason` and `value` of a `math_error`
Outcome = float | Failure  # a condition gives 1 or 0
Point = dict[str, float]

INEXACT = (*TRANSCENDENTALS, "^")


def remembered(operation: oracle.Operation) -> oracle.Operation:
    """Zeros bypass the cache, whose keys have no sign of zero."""
    cached = functools.cache(operation)
    return lambda *operands: cached(*operands) if all(operands) else operation(*operands)


def as_number(test: Callable[[object, object], bool]) -> oracle.Operation:
    return lambda left, right: float(test(left, right))


QUICK: dict[str, oracle.Operation] = {
    **OPERATIONS,
    **{op: remembered(OPERATIONS[op]) for op in (*INEXACT, "round")},
    **{op: as_number(test) for op, test in COMPARISONS.items()},
    # IEEE 754 fixes every bit of these, so the host's own will do.
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "sqrt": math.sqrt,
    "floor": lambda x: math.copysign(math.floor(x), x),
    "ceil": lambda x: math.copysign(math.ceil(x), x),
    "!": lambda x: float(not x),
}
# What an optimiser may put in a form's place, though no source can say it.
FOREIGN: dict[str, oracle.Operation] = {
    "fma": oracle.correctly_rounded("fma"),
    "rem": oracle.correctly_rounded("remainder"),
    "rint": lambda x: math.copysign(round(x), x),
    "trunc": lambda x: math.copysign(math.trunc(x), x),
}
STEPS = QUICK | FOREIGN


def step(op: str, *operands: Outcome) -> Outcome:
    """One operation, or the first failure among its operands."""
    try:
        if tuple not in map(type, operands) and math.isfinite(result := STEPS[op](*operands)):
            return result
    except (ZeroDivisionError, ValueError):
        pass
    numbers = []
    for operand in operands:
        if isinstance(operand, tuple):
            return operand
        numbers.append(operand)
    return outside_domain(op, numbers) or ("overflow", numbers[0])


def logic(op: str, left: Outcome, right: Outcome) -> Outcome:
    decides = isinstance(left, tuple) or bool(left) == (op == "||")
    last = left if decides else right
    return last if isinstance(last, tuple) else float(bool(last))


class Columns:
    """The outcomes of expressions at `points`. Each operand is worked out once."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = points
        self.operands: dict[Expr, list[Outcome]] = {}

    def of(self, expr: Expr) -> list[Outcome]:
        if expr.op == "name":
            return [point[expr.text] for point in self.points]
        if not expr.args:
            return [float(expr.value({}))] * len(self.points)
        for arg in expr.args:
            if arg not in self.operands:
                self.operands[arg] = self.of(arg)
        operation = functools.partial(logic if expr.op in ("&&", "||") else step, expr.op)
        return list(map(operation, *(self.operands[arg] for arg in expr.args)))
