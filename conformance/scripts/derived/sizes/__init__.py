"""Faults of size: everything that has a count or a length climbs a ladder to its capacity."""

from derived.fills import shortened
from derived.plans import Table
from derived.sizes import (
    beyond,
    declarations,
    layout,
    nesting,
    operations,
    parameters,
    sources,
    strings,
    tokens,
    variables,
)


def files() -> dict[str, list[Table]]:
    topics = {
        "beyond": beyond.cases(),
        "declarations": declarations.cases(),
        "layout": layout.cases(),
        "nesting": nesting.cases(),
        "operations": operations.cases(),
        "parameters": parameters.cases(),
        "plans": sources.cases(),
        "strings": strings.cases(),
        "tokens": tokens.cases(),
        "variables": variables.cases(),
    }
    return {topic: list(map(shortened, cases)) for topic, cases in topics.items()}
