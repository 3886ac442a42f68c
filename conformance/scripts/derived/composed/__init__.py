"""Cases for range analyses: one operation feeding another, on typed and bounded operands.

An analysis knows a fact of some operands, and may wrongly claim one of their result, as that a
power of whole numbers is whole. A search finds inputs that refute each claim for each operation, and
the case puts the result to a use that the claim would make cheaper: `ceil(2 ^ i)` at -1.
"""

from derived.composed import packing
from derived.composed.facts import FACTS
from derived.composed.search import probes
from derived.plans import Table


def files() -> dict[str, list[Table]]:
    return {fact.name: packing.cases(fact, list(probes(fact))) for fact in FACTS}
