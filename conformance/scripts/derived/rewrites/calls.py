"""One call as a case, and many small plans as the cases of a few sources."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from derived.expressions import Variables
from derived.plans import Plan, Table

# Every case repeats its source, and some engines pay for each change of source.
PLANS_PER_SOURCE = 8
ROUNDING = ("num.one-rounding",)


@dataclass(frozen=True)
class Topic:
    """What a run of cases has in common."""

    name: str
    note: str
    rules: tuple[str, ...] = ROUNDING


@dataclass(frozen=True)
class Call:
    topic: Topic
    plan: Plan
    inputs: Variables


def is_transcendental(plan: Plan) -> bool:
    conditions = (condition for condition, _ in plan.asserts)
    parts = (*plan.consts.values(), *plan.lets.values(), *conditions)
    return any(part.is_transcendental() for part in parts)


def case(
    topic: Topic, name: str, plan: Plan, inputs: Variables, source: Sequence[Plan] = ()
) -> Table:
    """`source` holds all the plans, if `plan` is not alone."""
    return {
        "id": f"rewrite.{topic.name}.{name}",
        "rules": topic.rules,
        "level": "full",
        "note": topic.note,
        "ulps": None,
        "source": "".join(each.source() for each in source or [plan]),
        "plan": plan.name if source else None,
        "inputs": inputs or None,
        "expect": plan.expect(inputs),
    }


def together(topic: Topic, name: str, calls: Sequence[tuple[Plan, Variables]]) -> list[Table]:
    """One source, and a case for each of its plans."""
    plans = [replace(plan, name=f"plan_p{number}") for number, (plan, _) in enumerate(calls, 1)]
    return [
        case(topic, f"{name}-{number}", plan, inputs, plans)
        for number, (plan, (_, inputs)) in enumerate(zip(plans, calls), 1)
    ]


def cases(calls: Iterable[Call]) -> list[Table]:
    """For calls that fail, each of which shows one thing only. They are numbered by topic."""
    distinct = {(call.plan.source(), repr(call.inputs)): call for call in calls}.values()
    numbers: Counter[str] = Counter()
    tables = []
    for inexact in (False, True):
        alike = [call for call in distinct if is_transcendental(call.plan) == inexact]
        for start in range(0, len(alike), PLANS_PER_SOURCE):
            run = alike[start : start + PLANS_PER_SOURCE]
            plans = [replace(call.plan, name=f"plan_p{n}") for n, call in enumerate(run, 1)]
            for call, plan in zip(run, plans):
                numbers[call.topic.name] += 1
                table = case(call.topic, str(numbers[call.topic.name]), plan, call.inputs, plans)
                assert "error" in table["expect"], table
                tables.append(table)
    return tables
