"""Warm-ups in which every call is checked, since the one that changes tier may be the wrong one.

A response can hold `$count` in its strings only. Numbers that are all one call old pass any assert
that ties them together, so calls near a round count have inputs and results of their own.
"""

import json
from collections.abc import Callable, Iterator

from derived.cases import call, json_object, mistyped
from derived.expressions import Value, apply
from derived.histories.sequence import history, own_plan, repeated
from derived.plans import Plan, Table
from derived.rewrites.notation import plan_of

ROUND_COUNTS = (100, 128, 150, 200, 250, 256, 300, 400, 500, 512, 750, 1000, 1024)
# Every call up to this one is written out.
EARLY = 66
# A failing plan's body, and its inputs but for `t`, which is the count.
STEADY_FAILURES: dict[str, tuple[str, dict[str, Value]]] = {
    "parameter": ("assert x > 2", {"x": 1.5}),
    "right-side": ("assert t < 0 || 2 < x", {"x": 1.5}),
    "let": ("let y = x * 2; assert y > x + 2", {"x": 1.5}),
    "const": ("const K = 2; assert t > 0 && K < x", {"x": 1.5}),
    "bare-bool": ("assert p", {"p": False}),
    "i64": ("assert !(i < 0)", {"i": -3}),
    "f32": ("assert u == 0.1", {"u": 0.1}),
    "str": ('assert s == "oak"', {"s": "ash"}),
    "no-variable": ("assert x > 0; assert 1 > 2", {"x": 1.5}),
    "division": ("let y = t / (x - 1.5)", {"x": 1.5}),
    "unused-root": ("let y = sqrt(x)", {"x": -1.5}),
    "overflow": ("assert t > x * x", {"x": 1e200}),
}
LONG_FAILURES = ("parameter", "division")


def counted(plan: Plan, spelled: dict[str, str], times: int) -> Table:
    """Calls with `$count` in their inputs, whose responses differ in strings at most."""
    text = json_object(spelled)
    expect = plan.expect(json.loads(text.replace('"$count"', '"@"').replace("$count", "1")))
    template = json.dumps(expect).replace("@", "$count")
    for count in map(str, range(1, times + 1)):
        response = plan.expect(json.loads(text.replace("$count", count)))
        assert response == json.loads(template.replace("$count", count))
    keys = {"source": plan.source(), "inputs_json": text, "expect": json.loads(template)}
    return repeated(times, keys)


def small_plan(topic: str) -> Plan:
    """`y` is the same for any count, unless `x` and `n` come from different calls."""
    plan = own_plan(topic)
    x, n, text = plan.param("x"), plan.param("n", "i64"), plan.param("s", "str")
    y = plan.let("y", plan.const("K", 3.0) / (x - n) + plan.param("k", default=0.25))
    plan.check(apply(">", y, 0))
    plan.output(y)
    plan.output(text)
    return plan


def succeeding(plan: Plan, number: int) -> Table:
    """Neighbours differ in every input, and in whether they give `k`."""
    given = {"k": float(number)} if number % 2 else {}
    return call(plan, {"x": number + 2.0, "n": number % 3, "s": f"s{number}", **given})


def failing(plan: Plan, number: int) -> Table:
    """Two kinds take turns, and each call has a value of its own to report."""
    if number % 2:
        return call(plan, {"x": -0.5, "n": 0, "s": "", "k": -float(number)})
    return call(plan, {"x": float(number), "n": number, "s": ""})


def every_call(topic: str, written: Callable[[Plan, int], Table], last: int, early: int) -> Table:
    plan = small_plan(topic)
    near = {count + step for count in ROUND_COUNTS if count <= last for step in (-1, 0, 1, 2)}
    near |= {count + step for count in (8, 10, 16, 20, 32, 50, 64) for step in (0, 1, 2)}
    calls, made = [], 0
    for number in sorted(near | set(range(1, early + 1))):
        if gap := number - made - 1:
            # Each stretch has inputs of its own, so that a cache of results hides no call.
            spelled = {"x": f"{number}$count.5", "n": f"{number}$count", "s": '"$count"'}
            calls.append(counted(plan, spelled, gap))
        calls.append(written(plan, number))
        made = number
    note = f"Each of {made:,} calls is checked, and those near a round count are {topic}."
    return history(f"tiers.{topic}", note, calls)


def steady_failure(topic: str) -> Table:
    """All but `t` may be compiled in as constants, and the error must stay as it was."""
    body, inputs = STEADY_FAILURES[topic]
    plan = plan_of(body, inputs)
    plan.meta = own_plan(f"steady-{topic}").meta
    plan.param("t")
    times = 260 if topic in LONG_FAILURES else 70
    spelled = {key: json.dumps(value) for key, value in inputs.items()} | {"t": "$count.5"}
    note = f"{times} calls fail alike ({topic}), and each error is checked."
    return history(f"tiers.steady.{topic}", note, [counted(plan, spelled, times)])


def late_failure() -> Table:
    """A hot tier has never seen the side that fails, and its operands have never changed."""
    plan = own_plan("late-failure")
    t, x, d = plan.param("t"), plan.param("x"), plan.param("d", default=0.0)
    plan.check(apply("||", apply(">", t, 0), apply(">", x, plan.const("K", 2.0))), "Given")
    plan.check(apply("||", apply("!=", t, 0.25), apply(">", d, 0)), "Default")
    plan.check(apply("||", apply("!=", t, 0.75), x / d), "Divided")
    calls = [counted(plan, {"t": "$count.5", "x": "1.5"}, 260)]
    calls += [call(plan, {"t": value, "x": 1.5}) for value in (-1.0, 0.25, 0.75)]
    calls.append(mistyped(plan, {"t": 1.0}, "x", '"1.5"', "string"))
    note = "After 260 calls, sides that never ran fail on inputs that never changed."
    return history("tiers.late-failure", note, calls)


def cases() -> Iterator[Table]:
    yield every_call("distinct", succeeding, 1024, EARLY)
    yield every_call("failing", failing, 256, 3)
    yield from map(steady_failure, STEADY_FAILURES)
    yield late_failure()
