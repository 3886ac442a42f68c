"""Requests whose JSON nests deeply, in an input that no parameter can take."""

from collections.abc import Iterator
from functools import partial

from derived.cases import mistyped
from derived.plans import Plan, Table
from derived.sizes.ladder import DEPTHS, climb

# The request and its `inputs` are the first two levels.
OUTER_LEVELS = 2
KINDS = {"array": ("[", "]"), "object": ('{"a": ', "}")}


def nested(kind: str, depth: int) -> Table:
    plan = Plan()
    plan.output(plan.param("x"))
    opening, closing = (bracket * (depth - OUTER_LEVELS) for bracket in KINDS[kind])
    return mistyped(plan, {}, "x", f"{opening}1{closing}", kind)


def cases() -> Iterator[Table]:
    for kind in KINDS:
        note = f"The request nests {{}} levels deep, in an {kind} that is given for a number."
        rules = "capacity.message input.no-conversion"
        yield from climb(f"request.{kind}", rules, note, partial(nested, kind), DEPTHS)
