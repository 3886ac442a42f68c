"""Small plans that hold much of what an engine might rewrite once a plan is hot."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import oracle
from derived.expressions import Expr, Value, Variables, apply, literal, name
from derived.histories.sequence import own_plan
from derived.plans import Plan
from derived.probes import coarse
from inputs import Random

a, b, c, g, n = map(name, "abcgn")
Inputs = dict[str, Value]


@dataclass(frozen=True)
class Fused:
    """x * y + z with one rounding."""

    x: Expr
    y: Expr
    z: Expr

    def value(self, variables: Variables) -> float:
        x, y, z = (Fraction(float(part.value(variables))) for part in (self.x, self.y, self.z))
        return float(x * y + z)


# Each form, and the forms that an optimiser might put in its place.
Forms = list[tuple[Expr, list[Expr | Fused]]]
ARITHMETIC: Forms = [
    (a * b + c, [Fused(a, b, c)]),
    (a * c - b, [Fused(a, c, -b)]),
    (a - b * c, [Fused(-b, c, a)]),
    (b + a * 0.1, [Fused(a, literal(0.1), b)]),
    (a + b + c, [a + (b + c), a + c + b]),
    (a + (b + c), [a + b + c]),
    (a * b * c, [a * (b * c), a * c * b]),
    (a * (b * c), [a * b * c]),
    (a / b, [a * (literal(1) / b)]),
    (b / a, [literal(1) / (a / b)]),
    (a / 3, [a * (1 / 3)]),
    (c / 10, [c * 0.1]),
    (a / b / c, [a / (b * c)]),
    (a * c + b * c, [(a + b) * c]),
    ((a + b) * c, [a * c + b * c]),
    (a + b - b, [a]),
    (a * b / b, [a]),
    (a * 0.1 * 3, [a * (0.1 * 3)]),
    (a + 0.1 + 0.2, [a + (0.1 + 0.2)]),
    (a - b, [b - a]),
    (b - a, [a - b]),
    (a % b, [a - b * apply("floor", a / b), b % a]),
    (a * a + b * b, [Fused(a, a, b * b), Fused(b, b, a * a)]),
    (apply("sqrt", c * c + 1), []),
    (apply("round", a, 2), []),
    (apply("floor", b), [apply("ceil", b)]),
    (apply("clamp", a, b, c), [apply("min", apply("max", a, b), c)]),
]
POWERS: Forms = [
    (a**3, [a * a * a]),
    (b**4, [b * b * (b * b), b * b * b * b]),
    (apply("pow", c, -2), [literal(1) / (c * c)]),
    (apply("abs", a) ** 1.5, [apply("abs", a) * apply("sqrt", apply("abs", a))]),
    (apply("log10", b * b), [apply("log", b * b) / apply("log", 10)]),
    (apply("tan", a), [apply("sin", a) / apply("cos", a)]),
    (apply("atan2", a, b), [apply("atan", a / b)]),
]

# Inputs that break what a warm-up suggests: ties, tiny, huge and whole numbers, other branches.
UNUSUAL: list[Inputs] = [
    {"a": 2.675, "b": -0.5, "on": False, "s": "wood"},
    {"a": -0.125, "b": 1e-3, "g": 1e30, "n": 2**53 - 1, "k": 0.1},
    {"a": 3e-310, "b": 7e-310, "c": 0.5, "g": 1e-40, "n": -(2**31)},
    {"a": 1e17, "b": 7.0, "c": -3.0, "n": 2**32 + 1, "d": -4.0},
    {"a": 5.0, "b": -4294967296.5, "c": 2.0, "d": 0.25, "r": 0.0, "z": 0.0},
]
# Inputs for which a check fails, each a different one.
FAILING: list[Inputs] = [
    {"d": 0.0},
    {"m": 0.0},
    {"r": -2.0},
    {"h": 1e200},
    {"h": 1e308, "z": 1e308},
    {"q": 0.0},
    {"q": 1.5},
    {"w": -1.0},
    {"w": 0.0},
    {"k": -1.0},
    {"k": 2000.0},
    {"z": -1.0},
    {"s": "none"},
    {"on": False, "n": 0},
    {"other": 1.0},
]


def plan_of(topic: str, forms: Forms) -> Plan:
    plan = own_plan(topic)
    for variable in "abc":
        plan.param(variable)
    for k, (form, _) in enumerate(forms):
        plan.output(plan.let(f"y{k}", form))
    return plan


def arithmetic_plan(topic: str) -> Plan:
    """Most checks guard results that are unused or absorbed, which a hot tier might drop."""
    plan = plan_of(topic, ARITHMETIC)
    plan.param("g", "f32")
    plan.param("n", "i64")
    on, s = plan.param("on", "bool", True), plan.param("s", "str", "steel")
    k, d, m, r, h, q, w, z = (plan.param(variable, default=0.75) for variable in "kdmrhqwz")
    for variable in (g, n, on, s):
        plan.output(variable)
    plan.output(plan.let("widened", g * g))
    plan.output(plan.let("promoted", n * n / 2))
    plan.output(plan.let("scaled", (on + k) / d))
    plan.output(plan.let("absorbed", apply("min", h + z, 1) + literal(1) / (h * h)))
    plan.output(plan.let("library", coarse(apply("log", q) + apply("asin", q) + w**-0.5)))
    plan.let("unused", c % m + apply("sqrt", r))
    plan.check(apply("&&", apply(">", k, 0), apply("<", k, 1000)), "Range")
    plan.check(apply("||", apply("==", z, 0), apply(">", k / z, 0)), "Guarded")
    plan.check(apply("!=", s, "none"), "Material")
    plan.check(apply("||", on, n), "Either")
    return plan


def exact_plan(topic: str) -> Plan:
    """With a zero for `z`, each of the last forms has a sign that its simplest form lacks."""
    plan = plan_of(topic, POWERS)
    z = plan.param("z", default=1.5)
    zero = literal(0)
    signed = [z + 0, zero - z, -z, z * 0, -(z - z), apply("abs", z), apply("ceil", z - 0.5)]
    signed += [apply("min", z, -z), apply("max", z, -z), (z * z) ** 0.5, z**3, z % 1]
    for k, form in enumerate(signed):
        plan.output(plan.let(f"z{k}", form))
    return plan


def telling(forms: Forms, draw: Callable[[], Inputs]) -> list[Inputs]:
    """A few inputs among which one tells each form from each of its rivals."""
    untold = [(form, rival) for form, rivals in forms for rival in rivals]
    chosen = []
    while untold:
        candidates = [draw() for _ in range(6)]
        left = [[(f, r) for f, r in untold if f.value(x) == r.value(x)] for x in candidates]
        best = min(range(len(left)), key=lambda k: len(left[k]))
        if len(left[best]) < len(untold):
            chosen.append(candidates[best])
            untold = left[best]
    return chosen


def three_numbers(random: Random) -> Inputs:
    return {variable: random.sign() * random.decimal(1, 40) for variable in "abc"}


def typical(random: Random) -> Inputs:
    """The square of `g` needs more bits than an f32 has, and that of `n` is odd."""
    while True:
        single = random.decimal(1, 9)
        square = oracle.multiply(oracle.through_f32(single), oracle.through_f32(single))
        if oracle.through_f32(square) != square:
            return three_numbers(random) | {"g": single, "n": random.odd(18)}
