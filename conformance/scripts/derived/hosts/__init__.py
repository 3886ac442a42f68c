"""Faults that an engine inherits from the language that it is written in, or compiles to."""

from derived.hosts import lines, lookups, names, numbers, texts
from derived.plans import Table


def files() -> dict[str, list[Table]]:
    return {
        "lines": list(lines.cases()),
        "lookups": list(lookups.cases()),
        "names": list(names.cases()),
        "numbers": list(numbers.cases()),
        "strings": list(texts.cases()),
    }
