"""Work behind `&&` and `||`: shared with a later use although skipped, or done although guarded."""

from collections.abc import Iterator

from derived.expressions import Expr, Variables, apply
from derived.plans import Table
from derived.rewrites.calls import Topic, case
from derived.rewrites.catalogue import each
from derived.rewrites.enumeration import BINARY, UNARY
from derived.rewrites.failures import FAULT_INPUTS, FAULTS, LITERAL_FAULTS
from derived.rewrites.notation import parse, plan_of
from derived.rewrites.placements import has_its_value
from derived.rewrites.sharing import A, B, C, call

RULES = ("cond.short-circuit",)
SKIPPED = Topic("guard.skipped", "A value reused from a side that was never evaluated.", RULES)
HOISTED = Topic("guard.hoisted", "A failing operation moved out from behind its guard.", RULES)

# `#` is a condition that holds. A positive k skips its first use, or its only use.
REUSES = {
    "or": "assert k > 0 || #; assert #",
    "and": "assert !(k <= 0 && !(#)); assert #",
    "one-assert": "assert (k > 0 || #) && #",
    "other-branch": "assert k <= 0 && # || k > 0 && #",
    "nested": "assert k < 5 && (k > 0 || #); assert k > 5 || #",
}
HOISTS = {
    "or": "assert k > 0 || # > 0",
    "and": "assert !(k < 0 && # > 0)",
    "twice": "assert k > 0 || # > 0 && # < 9",
    "two-asserts": "assert k > 0 || # > 0; assert k > 0 || # < 9",
    "constant-guard": "assert true || # > 0; assert !(1 > 2 && # > 0)",
    "decided-later": "assert k > 0 || # > 0 || true; assert !(k < 0 && # > 0 && false)",
}
OWN_GUARDS = """
assert z == 0 || a / z > 1; assert !(z != 0 && a % z > 1)
assert !z || 1 / z > 1; assert !(z && 1 / z)
assert n < 0 || sqrt(n) > 1; assert abs(h) > 1e100 || h * h > 1
assert a * a + a * a + a > 0 || 1 / z
assert a - a == 0 || 1 / (a - a) > 0; assert z == 0 || a / z > 1 || a / z < -1
"""


def reuses() -> Iterator[Table]:
    inputs: Variables = {"a": 0.36, "b": 1.7, "c": 2.9}
    forms: list[Expr] = [call(function, A) for function in UNARY if function != "floor"]
    forms += [apply(op, C, B) for op in (*BINARY, "pow")]
    forms += [call("floor", C), apply("clamp", A, B, C), parse("(a + c) * (c - a) / 7")]
    conditions = [has_its_value(form, inputs) for form in forms]
    for label, template in REUSES.items():
        plan = plan_of(each(template, conditions), {"k": 0.0, **inputs})
        # Skipping comes first, so that no earlier call leaves the right value behind.
        yield case(SKIPPED, label, plan, {"k": 1.0, **inputs})
        yield case(SKIPPED, f"{label}.taken", plan, {"k": -1.0, **inputs})
    # The two uses stand in different comparisons, and all the skips come first.
    body = each("assert k > 0 || # < -9", forms) + each("assert #", conditions)
    yield case(SKIPPED, "apart", plan_of(body, {"k": 1.0, **inputs}), {"k": 1.0, **inputs})


def hoists() -> Iterator[Table]:
    inputs = {"k": 1.0, **FAULT_INPUTS}
    bodies = {"own-guards": OWN_GUARDS}
    for label, template in HOISTS.items():
        bodies[label] = each(template, FAULTS)
        bodies[f"{label}.literals"] = each(template, LITERAL_FAULTS)
    for label, body in bodies.items():
        plan = plan_of(body, inputs)
        yield case(HOISTED, label, plan, {variable: inputs[variable] for variable in plan.params})


def cases() -> list[Table]:
    return [*reuses(), *hoists()]
