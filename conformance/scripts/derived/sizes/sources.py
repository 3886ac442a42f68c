"""Sources of many plans."""

from collections.abc import Iterator
from functools import cache, partial

from derived.cases import STANDARD_META, absent, call, rejected
from derived.plans import Plan, Table
from derived.sizes.ladder import FEW_RUNGS, climb, repeats, sized, upto

RULE = "capacity.plans"
INPUTS = {"x": 0.25}


def numbered_plan(k: int) -> Plan:
    plan = Plan(f"plan_p{k}", STANDARD_META | {"source": f"s{k}"})
    plan.output(plan.let(f"y{k}", plan.param("x") + (k + 0.5)), f"Plan {k}")
    return plan


@cache
def source(n: int) -> str:
    return "".join(numbered_plan(k).source() for k in upto(n))


def call_of(n: int, k: int) -> Table:
    return call(numbered_plan(k), INPUTS, source(n))


def call_last(n: int) -> Table:
    return call_of(n, n)


def faulty_last(operand: str, code: str, n: int) -> Table:
    last = numbered_plan(n).source().replace("= x +", f"= {operand} +")
    return rejected(source(n - 1) + last, code, INPUTS, "plan_p1")


def repeated(n: int, k: int) -> Table:
    return rejected(source(n) + numbered_plan(k).source(), "duplicate-plan", INPUTS, "plan_p2")


def cases() -> Iterator[Table]:
    yield from climb("plans.last", RULE, "Calls the last of {} plans.", call_last)
    positions = (1, 17, 65, 150, 256, 257)
    yield from climb("plans.among", RULE, "Calls plan {} of 300.", partial(call_of, 300), positions)
    note = "The name after the last of 300 is no plan's."
    yield sized("plans.absent", f"{RULE} call.plan", note, absent(source(300), "plan_p301", INPUTS))
    rules = f"{RULE} source.all-or-nothing"
    for operand, code in (("y1", "unknown-name"), ('"x"', "str-operand"), ("", "unexpected-token")):
        note = "The first plan is called, and plan {} has a static error."
        build = partial(faulty_last, operand, code)
        yield from climb(f"plans.{code}", rules, note, build, FEW_RUNGS)
    yield from repeats("plans", f"{RULE} plan.no-repeats", repeated)
