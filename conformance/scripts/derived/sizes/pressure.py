"""Errors raised while more values are live than there are registers."""

from collections.abc import Iterator

from derived.capacities import fitting
from derived.cases import call, series
from derived.expressions import Value, apply
from derived.plans import Plan, Table
from derived.probes import output_sums
from derived.sizes.ladder import upto

LIVE = 34
# Each parameter's type, its default, and a value for which it is blamed.
TYPED: dict[str, tuple[str, Value, Value]] = {
    "a": ("f64", 1.5, -2.5),
    "u": ("f32", 0.5, -0.1),
    "i": ("i64", 3, -(2**40) - 1),
    "p": ("bool", True, False),
}


def crowded() -> Plan:
    """Whatever an error reports was computed early, and has since outlived library calls."""
    plan = Plan()
    typed = [plan.param(variable, kind, default) for variable, (kind, default, _) in TYPED.items()]
    text = plan.param("s", "str", "ok")
    x, h, d, r, n = (plan.param(variable, default=2.5) for variable in "xhdrn")
    large, divisor, modulus = plan.let("large", h * 2), plan.let("f", d - 1), plan.let("m", r - 1)
    radicand, late = plan.let("g", n + 1), plan.let("late", x + 7)
    live = [plan.let(f"v{k}", x * (k + 0.5)) for k in upto(LIVE)]
    called = plan.let("called", live[0] % 0.75 + apply("round", live[1], 1))
    results = [large * late, called / divisor, called % modulus, apply("sqrt", radicand)]
    output_sums(plan, [*live, *(plan.let(f"w{k}", value) for k, value in enumerate(results, 1))])
    for variable in (*typed, late):
        plan.check(apply(">", variable * 2 + called % 0.125, 0.5), variable.text)
    plan.check(apply("&&", apply("<", called % 2, 2), apply("==", text, "ok")), "s")
    return fitting(plan)


def cases() -> Iterator[Table]:
    plan = crowded()
    blamed: list[dict[str, Value]] = [{variable: wrong} for variable, (*_, wrong) in TYPED.items()]
    blamed += [{"x": -9.25}, {"s": "no"}, {}]
    note = f"The blamed variable has outlived {LIVE} live values and library calls."
    yield series("size.pressure.blamed", ["error.blame"], note, (call(plan, i) for i in blamed))
    failing = [{"h": 5e307}, {"d": 1.0}, {"r": 1.0}, {"n": -3.5}]
    note = f"The operand that an error reports has outlived {LIVE} live values and library calls."
    yield series("size.pressure.operand", ["error.reason"], note, (call(plan, i) for i in failing))
