"""What one call could leave behind for the next: an error, a stack, a count or a buffer."""

from collections.abc import Iterator

from derived.cases import absent, call, mistyped, rejected
from derived.expressions import apply, literal
from derived.histories.hot import warm_up
from derived.histories.sequence import history, own_plan, repeated, there_and_back
from derived.plans import Plan, Table

GOOD = {"x": 2.0, "d": 4.0}


def fallible(topic: str) -> Plan:
    """An operation fails while operands wait, and an assert after another has passed."""
    plan = own_plan(topic)
    x, d = plan.param("x"), plan.param("d")
    k, on = plan.param("k", default=0.5), plan.param("on", "bool", True)
    plan.output(plan.let("first", x * k))
    plan.output(plan.let("y", x + k * (literal(3) - apply("sqrt", x) / d)))
    plan.check(apply("<", x, 100), "Large")
    plan.check(apply(">", d, 0), "Negative")
    plan.check(apply("||", on, apply(">", 1, 2)), "Off")
    return plan


def failures(plan: Plan) -> dict[str, Table]:
    """Each gives `k` too, which the next call omits."""
    inputs = GOOD | {"k": 8.0}
    return {
        "division": call(plan, inputs | {"d": 0.0}),
        "root": call(plan, inputs | {"x": -4.0}),
        "overflow": call(plan, inputs | {"x": 1e308}),
        "first-assert": call(plan, inputs | {"x": 400.0}),
        "later-assert": call(plan, inputs | {"d": -1.0}),
        "blameless-assert": call(plan, inputs | {"on": False}),
        "missing-input": call(plan, {"k": 8.0, "x": 9.0}),
        "unknown-input": call(plan, inputs | {"other": 1.0}),
        "mistyped-input": mistyped(plan, inputs, "on", '"yes"', "string"),
        "absent-plan": absent(plan.source(), "plan_u", inputs),
    }


def after_each_failure() -> Iterator[Table]:
    for kind in failures(fallible("")):
        plan = fallible(f"after-{kind}")
        failure = failures(plan)[kind]
        good = [call(plan, GOOD | {"x": x}) for x in (2.0, 3.0, 5.0)]
        calls = [failure, good[0], failure, failure, good[1], repeated(260, failure), good[2]]
        note = f"Successes after one failure ({kind}), after two and after 260."
        yield history(f"after.{kind}", note, [*calls, good[0]])


def after_many_failures() -> Iterator[Table]:
    for kind, wrong in (("math-errors", "-$count.5"), ("asserts", "1$count00.5")):
        plan = fallible(f"many-{kind}")
        failing = warm_up(plan, {"x": wrong, "d": "4.0"}, 1100, fails=True)
        note = "A success after 1,100 distinct failures, each of which could leak a frame."
        yield history(f"after.many-{kind}", note, [failing, call(plan, GOOD)])


def every_pair() -> Table:
    plan = fallible("pairs")
    kinds = list(failures(plan).values())
    pairs = [(a, b) for index, a in enumerate(kinds) for b in kinds[index + 1 :]]
    calls = [keys for a, b in pairs for keys in (a, b, a)]
    note = "Each kind of failure right after each other kind, whose keys it must not keep."
    return history("after.every-failure", note, [*calls, call(plan, GOOD)])


def static_errors() -> Iterator[Table]:
    deep = "(" * 60 + "x +" + ")" * 60
    for topic, text, code in (("syntax", deep, "unexpected-token"), ("type", '"x"', "str-operand")):
        plan = fallible(f"after-{topic}")
        bad = rejected(plan.source().replace("= x * k", f"= {text} * k"), code, GOOD)
        note = f"A success after 260 static errors ({topic}), which leave no depth or list behind."
        yield history(f"after.{topic}-errors", note, [repeated(260, bad), call(plan, GOOD)])


def failing_const() -> Table:
    broken, sound = own_plan("const", "plan_broken"), own_plan("const", "plan_sound")
    for divisor, plan in enumerate((broken, sound)):
        plan.output(plan.let("y", plan.param("x") + plan.const("K", literal(3) / divisor)))
    source = broken.source() + sound.source()
    fails, works = (call(plan, {"x": 1.5}, source) for plan in (broken, sound))
    calls = [fails, fails, works, fails, call(broken, {}, source), fails, works]
    return history("after.failing-const", "A const fails on every call, not only the first.", calls)


def long_and_short() -> Iterator[Table]:
    plan = own_plan("long-text")
    plan.output(plan.param("s", "str", "omitted"))
    texts = ["".join(f"{k}é " for k in range(1, count)) for count in (11_000, 700, 3, 1)]
    calls = [*(call(plan, {"s": text}) for text in texts), call(plan, {})]
    note = "Ever shorter requests and responses, and then longer ones."
    yield history("after.long-text", note, there_and_back(calls))
    calls = []
    for count in (40, 3, 0):
        plan = own_plan("large-plan")
        plan.meta = {f"k{k}": "v" for k in range(1, count + 1)} | (plan.meta or {})
        for k in range(1, count + 1):
            value = plan.let(f"v{k}", plan.param(f"p{k}", default=k + 0.5) * count)
            plan.output(value, None, "m" if count > 3 else None)
            plan.check(apply(">", value, 0))
            plan.formula(f"T{k}", "f")
        calls.append(call(plan, {}))
    note = "A small plan keeps no output, unit, formula, field or count of a larger one."
    yield history("after.large-plan", note, there_and_back(calls))


def cases() -> Iterator[Table]:
    yield from after_each_failure()
    yield from after_many_failures()
    yield every_pair()
    yield from static_errors()
    yield failing_const()
    yield from long_and_short()
