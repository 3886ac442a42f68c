"""Every pair of nested operations at 0 and -0, where a rewrite may change nothing but the sign.

All are `exact`. An engine may lose the sign at `full`, so `atan2` may not magnify it there either.
"""

import itertools
from collections.abc import Iterator, Sequence

from derived.capacities import fitting
from derived.cases import call, series
from derived.expressions import Expr, Variables
from derived.fills import shortened
from derived.plans import Plan, Table
from derived.rewrites.notation import parsed, substitute, variables_of
from derived.sequences import numbered_runs

FORMS_PER_PLAN = 280
# Each gives a zero for a zero.
OF_ONE = parsed("""-x; abs(x); sqrt(x); floor(x); ceil(x); round(x, 0); sin(x); tan(x); asin(x)
atan(x); atan2(x, 1); x + 0; x - 0; 0 - x; x * 0; x * -1; x / 2; x % 1; x ^ 2; pow(x, 3); x ^ 0.5
min(x, 0); max(x, 0); max(-0, x); clamp(x, 0, 1); x * x""")
OF_TWO = parsed("x + y; x - y; y - x; x * y; min(x, y); max(x, y)")
# Each gives a zero for a small negative x and a tiny y.
VANISHING = parsed("""ceil(x); floor(-x); round(x, 0); x * 0; 0 / x; x - x; -x + x; x % x; x % 0.125
x * y; max(x, -0); log(x / x); acos(x / x)""")


def nested(outers: Sequence[Expr], inners: Sequence[Expr]) -> list[Expr]:
    return [substitute(outer, {"x": inner}) for outer in outers for inner in inners]


def calls(forms: Sequence[Expr], points: Sequence[Variables]) -> Iterator[Table]:
    """Each form has its own x, since a rewrite may ask that an operand has no other use."""
    plan = Plan()
    own = [plan.param(f"x{k}") for k in range(1, len(forms) + 1)]
    if any("y" in variables_of(form) for form in forms):
        plan.param("y")
    lets = [
        plan.let(f"v{k}", substitute(form, {"x": x}))
        for k, (form, x) in enumerate(zip(forms, own, strict=True), 1)
    ]
    for let in lets:
        plan.output(let)
    for point in points:
        keys = call(fitting(plan), {variable: point[variable[0]] for variable in plan.params})
        assert not any(keys["expect"]["outputs"].values())
        yield keys


def cases() -> Iterator[Table]:
    zeros = (0.0, -0.0)
    of_two = nested(OF_ONE, OF_TWO) + nested(OF_TWO, OF_ONE + OF_TWO)
    for topic, forms, points in (
        ("one", nested(OF_ONE, OF_ONE), [{"x": x} for x in zeros]),
        ("two", of_two, [{"x": x, "y": y} for x, y in itertools.product(zeros, zeros)]),
        ("vanishing", nested(OF_ONE, VANISHING), [{"x": -0.25, "y": 5e-324}]),
    ):
        for part, run in numbered_runs(forms, FORMS_PER_PLAN):
            note = "Pairs of nested operations that give a zero, whose sign a rewrite may change."
            case_id = f"rewrite.zeros.{topic}.{part}"
            yield shortened(series(case_id, ["num.signed-zero"], note, calls(run, points), "exact"))
