"""One input keeps a property for many calls, and the very next call breaks it.

An engine that specialises on the property needs a guard. The first call to fail any guard may send
it back to general code, so each property has a history of its own.
"""

import json
import math
from collections.abc import Iterator

from derived.cases import call
from derived.expressions import Value, apply, literal
from derived.histories.hot import warm_up
from derived.histories.sequence import history, own_plan
from derived.plans import Plan, Table

CALLS = 270
LONG_CALLS = 1100
# The type of `x`, its JSON during the warm-up, its next value, and the level that can tell.
HABITS: dict[str, tuple[str, str, Value, str]] = {
    "zero-then-negative-zero": ("f64", "0.0", -0.0, "exact"),
    "negative-zero-then-zero": ("f64", "-0.0", 0.0, "exact"),
    "zero-then-tiny": ("f64", "0.0", 5e-324, "full"),
    "one-then-next": ("f64", "1.0", math.nextafter(1.0, 2), "full"),
    "constant-then-close": ("f64", "2.5", 2.5000001, "full"),
    "constant-then-negated": ("f64", "2.5", -2.5, "full"),
    "positive-then-negative": ("f64", "$count.25", -7.25, "full"),
    "positive-then-zero": ("f64", "$count.25", 0.0, "full"),
    "positive-then-negative-zero": ("f64", "$count.25", -0.0, "exact"),
    "negative-then-positive": ("f64", "-$count.25", 7.25, "full"),
    "whole-then-fraction": ("f64", "$count", 7.625, "full"),
    "whole-then-past-2-31": ("f64", "$count", 3e9 + 1, "full"),
    "whole-then-past-2-63": ("f64", "$count", 3e19, "full"),
    "short-then-long": ("f64", "$count.5", 0.1, "full"),
    "small-then-overflowing": ("f64", "$count.25", 1e200, "full"),
    "small-i64-then-large": ("i64", "$count", 2**32 + 3, "full"),
    "positive-i64-then-negative": ("i64", "$count", -7, "full"),
    "true-then-false": ("bool", "true", False, "full"),
    "false-then-true": ("bool", "false", True, "full"),
}
LONG_HABITS = ("zero-then-negative-zero", "positive-then-negative", "whole-then-fraction")


def plan_for(topic: str, type_name: str) -> Plan:
    """Each form is simpler for some property of `x`. `t` varies, so that no cache can answer."""
    plan = own_plan(f"habit-{topic}")
    x, t = plan.param("x", type_name), plan.param("t")
    forms = [x * t, x * x, literal(1) / (x * x + 1), x % 4, x / 2, apply("sqrt", x * x)]
    forms += [apply(function, x) for function in ("abs", "floor", "ceil")]
    forms += [apply("min", x, 0), apply("max", x, 0), apply("round", x, 0), apply("clamp", x, 0, t)]
    plan.output(x)
    for k, form in enumerate(forms):
        plan.output(plan.let(f"y{k}", form))
    return plan


def broken(topic: str, times: int) -> Table:
    type_name, usual, unusual, level = HABITS[topic]
    plan = plan_for(f"{topic}-{times}", type_name)
    again = json.loads(usual.replace("$count", "3"))
    calls = [
        warm_up(plan, {"x": usual, "t": "$count.5"}, times),
        call(plan, {"x": unusual, "t": 0.75}),
        call(plan, {"x": float(again) if type_name == "f64" else again, "t": 0.75}),
    ]
    note = f"{times:,} calls with x = {usual}, and then {json.dumps(unusual)}."
    return history(f"habit.{topic}.{times}", note, calls, level)


def cases() -> Iterator[Table]:
    yield from (broken(topic, CALLS) for topic in HABITS)
    yield from (broken(topic, LONG_CALLS) for topic in LONG_HABITS)
