"""Expressions in real numbers, for which 192 bits stand in."""

import operator
from collections.abc import Sequence

import gmpy2

import inputs
from derived.expressions import TRANSCENDENTALS, Expr
from derived.rewrites.outcomes import Point
from inputs import Function, Real

CONTEXT = gmpy2.context(precision=inputs.SEARCH_BITS)
UNDEFINED = gmpy2.nan()
# Reducing a larger angle is slow, and says nothing more.
LARGEST = gmpy2.mpfr(1e60)


def rounded(x: Real, places: Real) -> Real:
    scale = gmpy2.exp10(places)
    return gmpy2.rint_round(x * scale) / scale


FUNCTIONS: dict[str, Function] = {
    **{op: inputs.precise(op) for op in (*TRANSCENDENTALS, "sqrt")},
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "%": gmpy2.fmod,
    "neg": operator.neg,
    "abs": abs,
    "floor": gmpy2.rint_floor,
    "ceil": gmpy2.rint_ceil,
    "round": rounded,
    "min": min,
    "max": max,
    "clamp": lambda x, low, high: max(low, min(x, high)),
    "pi": gmpy2.const_pi,
    "e": lambda: gmpy2.exp(1),
}


class Reals:
    """The true values of expressions at `points`: `0.1` is a tenth, and `pi()` is π."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = points
        self.operands: dict[Expr, list[Real]] = {}

    def of(self, expr: Expr) -> list[Real]:
        """NaN where there is no value."""
        with gmpy2.context(CONTEXT):
            if expr.op == "name":
                return [gmpy2.mpfr(point[expr.text]) for point in self.points]
            if not expr.args:
                value = gmpy2.mpfr(expr.text) if expr.text else FUNCTIONS[expr.op]()
                return [value] * len(self.points)
            for arg in expr.args:
                if arg not in self.operands:
                    self.operands[arg] = self.of(arg)
            function = FUNCTIONS[expr.op]
            values = (
                UNDEFINED if any(map(gmpy2.is_nan, operands)) else function(*operands)
                for operands in zip(*(self.operands[arg] for arg in expr.args))
            )
            return [value if abs(value) < LARGEST else UNDEFINED for value in values]

    def nearest(self, expr: Expr) -> tuple[float | None, ...]:
        """Each value rounded once. What is left of a cancellation counts as zero."""
        values = (float(value) if gmpy2.is_finite(value) else None for value in self.of(expr))
        return tuple(0.0 if value and abs(value) < 1e-45 else value for value in values)
