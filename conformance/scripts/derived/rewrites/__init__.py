"""Cases for optimisers: inputs at which an expression differs from what it might be rewritten to.

`python3 -m derived.rewrites`, run in conformance/scripts, prints what the searches count.
"""

from derived.plans import Table
from derived.rewrites import (
    blame,
    constants,
    facts,
    failures,
    guards,
    identities,
    logic,
    medleys,
    sharing,
    small,
    twins,
    typed,
    zeros,
)


def by_source(cases: list[Table]) -> list[Table]:
    """Cases of one source stand together, for engines that compile at each change."""
    sources = dict.fromkeys(case["source"] for case in cases)
    return [case for source in sources for case in cases if case["source"] == source]


def files() -> dict[str, list[Table]]:
    written = {
        "small": small.search().cases(),
        "identities": identities.search().cases(),
        "sharing": sharing.cases(),
        "guards": guards.cases(),
        "constants": constants.cases(),
        "typed": typed.cases(),
        "failures": failures.cases(),
        "logic": list(logic.cases()),
        "blame": list(blame.cases()),
        "twins": list(twins.cases()),
        "facts": list(facts.cases()),
        "zeros": list(zeros.cases()),
        "medleys": list(medleys.cases()),
    }
    return {name: by_source(cases) for name, cases in written.items()}
