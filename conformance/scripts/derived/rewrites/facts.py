"""What an optimiser may conclude from a test that has passed, and carry to other code."""

import itertools
from collections.abc import Iterator

from derived.capacities import fitting
from derived.cases import call, case, series
from derived.expressions import Expr, MathError, Variables, apply, name
from derived.plans import Plan, Table
from derived.rewrites.notation import parse, parsed, plan_of, variables_of
from derived.rewrites.trees import holding
from derived.rewrites.tripwires import Tripwire, tripped

# A premise, and conclusions that nearly follow from it.
NEAR_MISSES = {
    "x > 0": "x * x > 0; x / 2 > 0; x + 1 > 1; 1 / x > 0; x >= 1; floor(x) > 0; x + x > x; x * y > 0",
    "x >= 0": "x > 0; x != 0; x; 0 < x; 1 / x > 0; 1 % x >= 0; -x < 0; sqrt(x) > 0; abs(x) > 0",
    "x <= 1": "x < 1; x != 1; 1 > x; x <= 0; x * x <= 1; abs(x) <= 1; 1 / (1 - x) > 0; x >= 1",
    "x < 1": "x <= 0; x + 1 < 2; ceil(x) < 1; round(x, 2) < 1; sqrt(x) < 1; x < 0.75",
    "x != 0": "x > 0; x * x != 0; 1 / x != 0; 1 / (x / 2) != 0; abs(x) >= 1; sqrt(x) > 0",
    "x > y": "x - y > 0; x + 1 > y + 1; x / y > 1; x * x > y * y; x / 2 > y / 2; x >= y + 1",
    "x >= y": "x > y; y < x; x != y; x == y; y >= x; 1 / (x - y) > 0",
    "x != y": "x > y; x - y != 0; x + 1 != y + 1; abs(x) != abs(y)",
    "x > 0 || y > 0": "x > 0; y > 0",
    "!(x > 0 && y > 0)": "x <= 0; y <= 0",
    "y > 0 || x != 0": "1 / x > 0; x != 0",
    "!(x < 0)": "x > 0; x != 0",
    "i > 0": "i + 1 > i; i > 1; i / 2 >= 1",
    "i >= 0": "i > 0; i; 1 / i > 0",
}
# Edges come first, since the first point that refutes a conclusion is the one asked.
EDGES = (0.0, 5e-324, 1.0, 1 - 2**-53, 1e308, -1e308, -2.0, -1.0)
ORDINARY = (2.5, 1.0, 0.0, 0.5)
WHOLE = (0, 1, 2**53, 3)
# Ways to say that x equals a zero, which `y` and `Z` are too.
EQUALITIES = "x == 0; 0 == x; x == -0; x == Z; x == y; y == x; !x; !(x != 0); x >= 0 && x <= 0"
SIGN_BOUNDS = "x >= 0; x <= 0; !(x < 0)"
SIGNED_USES = "-x; abs(x); max(x, 0); min(x, 0); max(x, -0); x + 0; sqrt(x); x - y; x * y"
# Equal after promotion, yet of another type or value. Each is output, and then blamed.
EQUAL_UNLIKE: dict[str, tuple[str, Variables, str]] = {
    "types": (
        "p == 1; i == p; u == i; x == u; q == 0",
        {"p": True, "i": 1, "u": 1.0, "x": 1.0, "q": False},
        "full",
    ),
    "truthy": ("x; i; u; x != 0", {"x": 2.5, "i": -7, "u": 0.1}, "full"),
    "large": (
        "i == 9007199254740992; j == i; x == j",
        {"i": 2**53 + 1, "j": 2**53, "x": 2.0**53},
        "exact",
    ),
}


def verdict(condition: Expr, point: Variables) -> bool | None:
    """None where an operation fails."""
    try:
        return condition.holds(point)[0]
    except MathError:
        return None


def points(asserts: list[Expr], numbers: tuple[float, ...]) -> list[Variables]:
    """Those at which the premise holds."""
    variables = variables_of(apply("&&", *asserts))
    choices = itertools.product(*(WHOLE if v == "i" else numbers for v in variables))
    every = (dict(zip(variables, values, strict=True)) for values in choices)
    return [point for point in every if verdict(asserts[0], point)]


def near_misses() -> Iterator[Tripwire]:
    for premise, conclusions in NEAR_MISSES.items():
        for conclusion in parsed(conclusions):
            asserts = [parse(premise), conclusion]
            passing = next(p for p in points(asserts, ORDINARY) if verdict(conclusion, p))
            failing = next(p for p in points(asserts, EDGES) if not verdict(conclusion, p))
            yield Tripwire(asserts, passing, [failing])


def joined(wire: Tripwire) -> Tripwire:
    return Tripwire([apply("&&", *wire.asserts)], wire.passing, wire.failing)


def comparison_pairs(op: str, limit: Expr) -> Table:
    """Any two comparisons of the same operands, below, at and above, each on its own variable."""
    plan, inputs = Plan(), {"y": 1.0}
    plan.param("y")
    tests = ("<", "<=", ">", ">=", "==", "!=")
    for first, value in itertools.product(tests, (0.5, 1.0, 1.5)):
        x = plan.param(f"x{len(inputs)}")
        inputs[x.text] = value
        for k, second in enumerate(tests):
            sides = (x, limit) if (k + len(inputs)) % 2 else (limit, x)
            condition = apply(op, apply(first, x, limit), apply(second, *sides))
            plan.check(holding(condition, inputs), str(len(plan.asserts) + 1))
    return call(fitting(plan), inputs)


def zero_after(premise: Expr) -> Iterator[Table]:
    """The sign shows in outputs, in an angle, in the blamed value and in a divisor."""
    plan = Plan()
    x, y, k = plan.param("x"), plan.param("y"), plan.param("k")
    plan.const("Z", 0.0)
    angle = apply(">", apply("atan2", x, -1) * plan.param("sign"), 3)
    plan.check(apply("&&", premise, angle), "Same assert")
    plan.check(premise, "Premise")
    plan.check(angle, "Later assert")
    plan.check(apply("!=", x + k, 1), "Blamed")
    plan.check(apply("||", apply("!=", k, 2), k / x), "Divided")
    plan.output(x)
    plan.output(y)
    for number, use in enumerate(parsed(SIGNED_USES), 1):
        plan.output(plan.let(f"v{number}", use))
    for zero, sign in ((-0.0, -1.0), (0.0, 1.0)):
        for step in (1.0, 2.0, 0.0):
            yield call(plan, {"x": zero, "y": -zero, "k": step, "sign": sign})


def unlike_after(premises: str, inputs: Variables) -> Iterator[Table]:
    plan = plan_of("; ".join(f"assert {premise}" for premise in premises.split(";")), inputs)
    k = plan.param("k")
    for number, variable in enumerate(map(name, inputs), 1):
        plan.check(apply("||", k - number, apply("!=", variable, variable)), variable.text)
        plan.output(variable)
    for number in range(len(inputs), -1, -1):
        yield call(plan, {**inputs, "k": float(number)})


def cases() -> Iterator[Table]:
    wires = list(near_misses())
    note = "The second assert nearly follows from the first, and fails."
    yield from tripped("fact.implied", ["eval.assert"], note, wires)
    note = "The right side of `&&` nearly follows from the left, and fails."
    yield from tripped("fact.joined", ["cond.logic"], note, map(joined, wires))
    for (word, op), (kind, limit) in itertools.product(
        (("and", "&&"), ("or", "||")), (("literal", "1"), ("variable", "y"))
    ):
        note = f"Two comparisons of the same operands, which `{op}` may merge into one."
        keys = comparison_pairs(op, parse(limit))
        yield case(f"rewrite.fact.merged.{word}-{kind}", ["cond.compare", "cond.logic"], note, keys)
    for number, premise in enumerate(parsed(f"{EQUALITIES}; {SIGN_BOUNDS}"), 1):
        note = f"Zeros of both signs pass `{premise}`, and keep their signs."
        calls = zero_after(premise)
        yield series(f"rewrite.fact.zero.{number}", ["num.signed-zero"], note, calls, "exact")
    for topic, (premises, inputs, level) in EQUAL_UNLIKE.items():
        note = "A variable keeps its own type and value after a test against another."
        rules = ["response.value-type", "error.blame"]
        yield series(f"rewrite.fact.{topic}", rules, note, unlike_after(premises, inputs), level)
