"""Faults of size: everything that has a count or a length climbs a ladder to its capacity."""

from derived.fills import shortened
from derived.plans import Table
from derived.sizes import (
    beyond,
    branches,
    declarations,
    layout,
    nesting,
    operations,
    parameters,
    positions,
    pressure,
    requests,
    sources,
    strings,
    tokens,
    totals,
    variables,
)


def files() -> dict[str, list[Table]]:
    topics = {
        "beyond": beyond.cases(),
        "branches": branches.cases(),
        "declarations": declarations.cases(),
        "layout": layout.cases(),
        "nesting": nesting.cases(),
        "operations": operations.cases(),
        "parameters": parameters.cases(),
        "plans": sources.cases(),
        "positions": positions.cases(),
        "pressure": pressure.cases(),
        "requests": requests.cases(),
        "strings": strings.cases(),
        "tokens": tokens.cases(),
        "totals": totals.cases(),
        "variables": variables.cases(),
    }
    return {topic: list(map(shortened, cases)) for topic, cases in topics.items()}
