"""Asserts that share a plan and hold by default, so that each call can make one of them fail."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from derived.capacities import fitting
from derived.cases import call, series
from derived.expressions import Expr, Variables
from derived.plans import Plan, Table
from derived.rewrites.notation import substitute, type_of
from derived.sequences import numbered_runs

# Every call repeats its source, and some engines pay for each change of source.
WIRES_PER_PLAN = 8


@dataclass(frozen=True)
class Tripwire:
    asserts: Sequence[Expr]
    passing: Variables
    failing: Sequence[Variables]


def calls(wires: Sequence[Tripwire]) -> list[Table]:
    """Each wire gets parameters of its own."""
    plan, all_inputs = Plan(), []
    for number, wire in enumerate(wires, 1):
        own = {
            variable: plan.param(f"{variable}{number}", type_of(variable), default)
            for variable, default in wire.passing.items()
        }
        for condition in wire.asserts:
            plan.check(substitute(condition, own), str(len(plan.asserts) + 1))
        for inputs in wire.failing:
            all_inputs.append({own[variable].text: value for variable, value in inputs.items()})
    assert "error" not in fitting(plan).expect({})
    assert all("error" in plan.expect(inputs) for inputs in all_inputs)
    return [call(plan, inputs) for inputs in all_inputs]


def tripped(
    topic: str, rules: Sequence[str], note: str, wires: Iterable[Tripwire]
) -> Iterator[Table]:
    for part, run in numbered_runs(wires, WIRES_PER_PLAN):
        yield series(f"rewrite.{topic}.{part}", rules, note, calls(run))
