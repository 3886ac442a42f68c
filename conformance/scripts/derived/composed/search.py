"""Inputs that refute each claim about each operation."""

import itertools
import math
from collections.abc import Iterator

from derived.composed.facts import ABOVE, ABSORBING, BELOW, Fact
from derived.expressions import Expr, Value, apply, literal, name
from derived.rewrites.notation import is_condition, parse, parsed, substitute, type_of, variables_of
from derived.rewrites.outcomes import Columns, Outcome
from oracle import through_f32

UNARY = parsed("""
-a; abs(a); floor(a); ceil(a); sqrt(a); log(a); log10(a); sin(a); cos(a); tan(a); asin(a); acos(a)
atan(a); round(a, 0); round(a, 1); round(a, -1)
""")
BINARY = parsed("""
a + b; a - b; a * b; a / b; a % b; a ^ b; pow(a, b); min(a, b); max(a, b); atan2(a, b)
clamp(a, b, 2.5); clamp(a, -1.5, b)
""")
SECOND = {first: name(second) for first, second in ("xy", "ij", "pq", "uv")}
NEAR = (-1, 2, 3, 0, -7, 1)
# By type, the plainest first.
VALUES: dict[str, tuple[Value, ...]] = {
    "f64": (*map(float, NEAR), 0.3, -0.4, -0.0, 4.6, -2.9, 1.5, 1e-200, 1e200, -1e200, 1.7e308),
    "i64": (*NEAR, 65535, -65535, 2**31 - 1, -(2**31), 2**53, -(2**53)),
    "bool": (True, False),
    "f32": tuple(map(through_f32, (0.1, 0.7, -3.0, 0.0, 16777216.0, 3e38, 1e-40))),
}
Point = dict[str, Value]


def inners(fact: Fact) -> Iterator[Expr]:
    """Each operation on each source, alone, with its like, with the next and with a literal."""
    sources = parsed(fact.sources)
    yield from (substitute(form, {"a": source}) for form in UNARY for source in sources)
    others = [substitute(source, SECOND) for source in sources]
    pairs = [*zip(sources, others), *zip(sources, [*others[1:], others[0]])]
    for source, number in itertools.product(sources[:2], parsed(fact.literals)):
        pairs += [(source, number), (number, source)]
    for form, (a, b) in itertools.product(BINARY, dict.fromkeys(pairs)):
        yield substitute(form, {"a": a, "b": b})


def points(variables: list[str]) -> list[Point]:
    choices = itertools.product(*(enumerate(VALUES[type_of(v)]) for v in variables))
    ordered = sorted(choices, key=lambda choice: max(place for place, _ in choice))
    return [{v: value for v, (_, value) in zip(variables, choice)} for choice in ordered]


def outcomes(form: Expr, at: list[Point]) -> list[Outcome]:
    return Columns([{v: float(value) for v, value in point.items()} for point in at]).of(form)


def refutations(fact: Fact, inner: Expr, at: list[Point]) -> Iterator[tuple[str, float, Point]]:
    """The uses of a false claim, a number for their `c`, and inputs at which the claim is false."""
    column = list(zip(outcomes(inner, at), at))
    values = [(t, point) for t, point in column if not isinstance(t, tuple)]
    for claim in fact.claims:
        times = len(parsed(claim.uses)) if claim is fact.claims[0] and not fact.is_bounded else 1
        if refuting := next((point for t, point in values if claim.is_refuted_by(t)), None):
            yield from [(claim.uses, 0.0, refuting)] * times
    failing = {t[0]: point for t, point in reversed(column) if isinstance(t, tuple)}
    yield from ((ABSORBING, 0.0, point) for point in failing.values())
    if fact.is_bounded and values:
        (low, at_low), (high, at_high) = (end(values, key=lambda v: v[0]) for end in (min, max))
        if 0 < (width := high - low) < 1e9:
            yield from [(BELOW, math.floor(high * 64 - min(width, 8)) / 64, at_high)] * 2
            yield from [(ABOVE, math.ceil(low * 64 + min(width, 8)) / 64, at_low)] * 2


def probes(fact: Fact) -> Iterator[tuple[Expr, Point]]:
    """The uses of each claim take turns. After a premise, only a condition can follow."""
    turns: dict[str, Iterator[Expr]] = {}
    for inner in inners(fact):
        variables = variables_of(inner)
        said = [substitute(parse(fact.premise), {"x": name(v)}) for v in variables if fact.premise]
        at = [point for point in points(variables) if all(it.holds(point)[0] for it in said)]
        for uses, limit, point in refutations(fact, inner, at):
            use = next(turns.setdefault(uses, itertools.cycle(parsed(uses))))
            form = substitute(use, {"t": inner, "c": literal(limit)})
            if said and not is_condition(form):
                form = apply(">", form, 0)
            for premise in said:
                form = apply("&&", premise, form)
            yield form, point
