"""Faults of state: a response that depends on the calls before it."""

from derived.fills import shortened
from derived.histories import (
    eviction,
    habits,
    hot,
    inputs,
    leftovers,
    neighbours,
    sources,
    surprises,
    tiers,
)
from derived.plans import Table


def files() -> dict[str, list[Table]]:
    topics = {
        "eviction": eviction.cases(),
        "habits": habits.cases(),
        "hot": hot.cases(),
        "inputs": inputs.cases(),
        "leftovers": leftovers.cases(),
        "neighbours": neighbours.cases(),
        "sources": sources.cases(),
        "surprises": surprises.cases(),
        "tiers": tiers.cases(),
    }
    return {topic: list(map(shortened, cases)) for topic, cases in topics.items()}
