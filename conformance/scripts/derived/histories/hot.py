"""One plan, cold and after thousands of calls."""

import json
from collections.abc import Iterator

from derived.cases import call, json_object, mistyped
from derived.histories import dense
from derived.histories.sequence import history, own_plan, repeated
from derived.plans import Plan, Table
from inputs import Random

THREE_VARIED = {"a": "$count.37", "b": "-1.$count", "c": "0.$count1"}
VARIED = THREE_VARIED | {"g": "$count.1", "n": "$count"}
CONSTANT = {"a": "$count.37", "b": "3.0", "c": "7.0", "g": "1.5", "n": "2"}
WHOLE = {"a": "$count", "b": "1$count", "c": "2$count", "g": "$count", "n": "$count"}
# The calls between checkpoints: they pass 16, 128, 256, 1,024, 2,048, 4,096, 5,000 and 10,000.
STRETCHES = (20, 110, 170, 800, 1000, 2100, 900, 5000)


def warm_up(plan: Plan, spelled: dict[str, str], times: int, fails: bool = False) -> Table:
    """Its responses are not compared, so the model vouches that they are of the kind meant."""
    text = json_object(spelled)
    for count in (1, times):
        assert ("error" in plan.expect(json.loads(text.replace("$count", str(count))))) == fails
    return repeated(times, {"source": plan.source(), "inputs_json": text})


def good_calls(plan: Plan, random: Random) -> list[Table]:
    """With inputs that no call has had."""
    probes = dense.telling(dense.ARITHMETIC, lambda: dense.typical(random))
    return [call(plan, inputs) for inputs in probes]


def unusual_calls(plan: Plan, random: Random) -> list[Table]:
    return [call(plan, dense.typical(random) | inputs) for inputs in dense.UNUSUAL]


def failing_calls(plan: Plan, random: Random) -> list[Table]:
    inputs = dense.typical(random)
    return [
        *(call(plan, inputs | wrong) for wrong in dense.FAILING),
        call(plan, {key: value for key, value in inputs.items() if key != "c"}),
        mistyped(plan, inputs, "a", '"1.5"', "string"),
        mistyped(plan, inputs, "b", "true", "boolean"),
        mistyped(plan, inputs, "g", "1e39", "number"),
        mistyped(plan, inputs, "n", "1.5", "number"),
        mistyped(plan, inputs, "on", "1", "number"),
        mistyped(plan, inputs, "k", "null", "null"),
    ]


def examination(plan: Plan, random: Random) -> list[Table]:
    """The failures come late, since one might send an engine back to its slow path."""
    calls = good_calls(plan, random) + unusual_calls(plan, random) + failing_calls(plan, random)
    return [*calls, call(plan, dense.typical(random))]


def checkpoints() -> Table:
    plan, random = dense.arithmetic_plan("checkpoints"), Random("checkpoints")
    cold = good_calls(plan, random)
    calls = cold + failing_calls(plan, random)
    for stretch, times in enumerate(STRETCHES):
        calls.append(warm_up(plan, VARIED | {"d": f"{stretch}.5"}, times))
        is_thorough = times in (170, 1000, 900, 5000)
        calls += examination(plan, random) if is_thorough else good_calls(plan, random)
    note = "Forms that a hot tier might rewrite, checked cold and on the way past 10,000 calls."
    return history("hot.checkpoints", note, calls + cold)


def after_habit(topic: str, words: str, spelled: dict[str, str], times: int) -> Table:
    """Nothing is checked earlier, which would show the engine that the habit can break."""
    plan, random = dense.arithmetic_plan(topic), Random(topic)
    habit = json.loads(json_object(spelled).replace("$count", str(times + 1)))
    fails = "error" in plan.expect(habit)
    calls = [warm_up(plan, spelled, times, fails), call(plan, habit), *examination(plan, random)]
    return history(f"hot.{topic}", f"{times:,} calls {words}, and then others.", calls)


def one_change_at_a_time() -> Table:
    plan, random = dense.arithmetic_plan("one-change"), Random("one-change")
    usual, others = dense.typical(random), dense.typical(random)
    usual.update(on=True, s="oak", k=1.5, d=3.0)
    others.update(on=False, s="ash", k=2.5, d=7.0)
    calls = [repeated(1100, call(plan, usual))]
    for key, value in others.items():
        calls += [call(plan, usual | {key: value}), repeated(20, call(plan, usual))]
    note = "One call 1,100 times, each checked, and then with each input changed in turn."
    return history("hot.same-call", note, calls)


def only_f64() -> Table:
    """A hot tier may take on nothing but plans as plain as this."""
    plan, random = dense.plan_of("only-f64", dense.ARITHMETIC), Random("only-f64")
    probes = dense.telling(dense.ARITHMETIC, lambda: dense.three_numbers(random))
    probes += [probes[0] | wrong for wrong in ({"b": 0.0}, {"a": 1e308}, {"a": 3e-310, "c": 0.5})]
    calls = [warm_up(plan, THREE_VARIED, 2100), *(call(plan, inputs) for inputs in probes)]
    return history("hot.only-f64", "2,100 calls of a plan of f64 arithmetic and no more.", calls)


def replaced_when_hot() -> Table:
    plans = [own_plan("replaced", plan_name) for plan_name in ("plan_t", "plan_u", "plan_t")]
    for k, plan in enumerate(plans):
        plan.output(plan.let("y", plan.param("x") * plan.const("K", k + 2.0)))
    hot, sibling, edited = plans
    source = hot.source() + sibling.source()
    calls = [
        warm_up(hot, {"x": "$count.5"}, 1100) | {"source": source},
        call(sibling, {"x": 1.5}, source),
        call(hot, {"x": 1.5}, source),
        call(edited, {"x": 1.5}, edited.source() + sibling.source()),
        call(hot, {"x": 0.25}, source),
    ]
    note = "A hot plan must not answer for its sibling, or for an edited plan of its name."
    return history("hot.replaced", note, calls)


def last_bits() -> Table:
    plan, random = dense.exact_plan("last-bits"), Random("last-bits")

    def checked() -> list[Table]:
        probes = dense.telling(dense.POWERS, lambda: dense.three_numbers(random))
        probes += [dense.three_numbers(random) | {"z": z} for z in (0.0, -0.0, -2.0)]
        return [call(plan, inputs) for inputs in probes]

    calls = checked()
    for times, z in ((1100, "$count.5"), (4000, "$count.25")):
        calls += [warm_up(plan, THREE_VARIED | {"z": z}, times), *checked()]
    note = "Powers, transcendentals and signs of zero, cold and past 1,000 and 5,000 calls."
    return history("hot.last-bits", note, calls, "exact")


def cases() -> Iterator[Table]:
    yield checkpoints()
    yield after_habit("constant-inputs", "in which only `a` changes", CONSTANT, 4200)
    yield after_habit("whole-inputs", "with small positive whole numbers", WHOLE, 1100)
    branch = VARIED | {"on": "false", "s": '"oak"', "z": "0.0", "k": "3.0"}
    yield after_habit("other-branches", "that give what has a default", branch, 1100)
    yield after_habit("failing-assert", "that fail one assert", VARIED | {"k": "-$count.5"}, 300)
    yield one_change_at_a_time()
    yield only_f64()
    yield replaced_when_hot()
    yield last_bits()
