"""More sources, plans or inputs than a cache holds, and then the first ones again."""

from collections.abc import Iterator

from derived.cases import call
from derived.expressions import Expr, apply
from derived.histories.sequence import history, own_plan, repeated
from derived.plans import Plan, Table

COUNT = "$count"


def counted_plan(topic: str, count: str, plan_name: str = "plan_t") -> Plan:
    """A number in a response cannot follow `$count`, so an assert compares two that do."""
    plan = own_plan(topic, plan_name)
    plan.check(apply("==", plan.param("x"), Expr("literal", text=f"{count}.5")), f"Not {count}")
    plan.output(plan.let("text", f"Text {count}"), f"Label {count}")
    return plan


def counted_call(topic: str, times: int) -> Table:
    first = counted_plan(topic, "1")
    expect = first.expect({"x": 1.5})
    expect["outputs"]["text"] = {"value": f"Text {COUNT}", "label": f"Label {COUNT}"}
    source = counted_plan(topic, COUNT).source()
    return repeated(times, {"source": source, "inputs_json": '{"x": $count.5}', "expect": expect})


def sources() -> Table:
    def again(count: int) -> Table:
        return call(counted_plan("sources", str(count)), {"x": count + 0.5})

    calls = [again(1), counted_call("sources", 270), *map(again, (269, 255, 207, 143, 15, 14))]
    calls += [counted_call("sources", 10), again(270)]
    return history("eviction.sources", "270 sources, and then recent and early ones again.", calls)


def same_inputs() -> Table:
    """Only the source tells these calls apart, and there are more than most caches hold."""

    def plan(count: str) -> Plan:
        counted = own_plan("same-inputs")
        counted.output(counted.let("text", f"Text {count}"))
        return counted

    def again(count: str) -> Table:
        return call(plan(count), {})

    calls = [repeated(2100, again(COUNT)), *map(again, ("1", "1077", "2100"))]
    return history("eviction.same-inputs", "2,100 sources with one and the same call.", calls)


def plans() -> Table:
    source = "".join(counted_plan("plans", str(k), f"plan_p{k}").source() for k in range(1, 21))
    keys = counted_call("plans", 20) | {"source": source, "plan": f"plan_p{COUNT}"}
    calls = [keys, keys | {"times": 3}]
    return history("eviction.plans", "20 plans of one source, and then the first again.", calls)


def inputs() -> Table:
    plan = own_plan("inputs")
    plan.output(plan.param("s", "str"))
    plan.check(apply("==", plan.param("x") - 0.5, plan.param("n", "i64")))
    expect = plan.expect({"s": f"Text {COUNT}", "x": 1.5, "n": 1})
    text = '{"s": "Text $count", "x": $count.5, "n": $count}'
    keys = {"source": plan.source(), "inputs_json": text, "expect": expect}
    calls = [
        repeated(1100, keys),
        repeated(100, keys),
        call(plan, {"s": "Text 1", "x": 1.5, "n": 2}),
    ]
    note = "1,100 distinct inputs, each checked, and then the first hundred again."
    return history("eviction.inputs", note, calls)


def numbers() -> Table:
    plan = own_plan("numbers")
    plan.output(plan.let("y", plan.param("x") * 3))
    checked = [call(plan, {"x": count + 0.5}) for count in (1, 2, 3, 44, 45, 172, 236, 284, 300)]
    between = repeated(300, {"source": plan.source(), "inputs_json": '{"x": $count.5}'})
    note = "300 distinct numbers, and then some of them again."
    return history("eviction.numbers", note, [*checked[:3], between, *reversed(checked)])


def cases() -> Iterator[Table]:
    yield from (sources(), same_inputs(), plans(), inputs(), numbers())
