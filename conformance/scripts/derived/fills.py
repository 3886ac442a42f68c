"""Shortens a case by finding the runs in its text that a `fill` of docs/cases.md can stand for."""

import re
import string
from os.path import commonprefix
from typing import Any, NamedTuple

from derived.plans import Table

SHORTEST_RUN = 120
LONGEST_ITEM = 400
FIRST_NUMBER = re.compile(r"(?<![1-9])1")
REPETITION = re.compile(r"([^#$]{1,12}?)\1{40,}")


class Fill(NamedTuple):
    text: str
    times: int
    join: str = ""

    def expanded(self) -> str:
        return self.join.join(self.text.replace("#", str(k)) for k in range(1, self.times + 1))


def is_letter_at(text: str, index: int) -> bool:
    """A letter after `$name` would be read as part of the name."""
    return index < len(text) and text[index] in string.ascii_letters


def numbered_run(text: str, floor: int, one: int) -> tuple[int, Fill] | None:
    """The start of a run whose first number is at `one`, which is not before `floor`."""
    two = one
    while (two := text.find("2", two + 1, one + LONGEST_ITEM)) > 0:
        step = two - one
        if text[one : one + 9 * step : step] == "123456789":
            break
    else:
        return None
    start = one
    while start > floor and text[start - 1] == text[start - 1 + step]:
        start -= 1
    first, second = text[start : start + step], text[start + step : start + 2 * step]
    if "#" in first or "$" in first:
        return None
    item = "".join(a if a == b else "#" for a, b in zip(first, second, strict=True))
    head, tail = item[: item.rindex("#") + 1], item[item.rindex("#") + 1 :]
    end, times = start, 0
    while text.startswith(piece := tail * (times > 0) + head.replace("#", str(times + 1)), end):
        end, times = end + len(piece), times + 1
    kept = len(commonprefix([tail, text[end : end + len(tail)]]))
    while kept and is_letter_at(text, end + kept):
        kept -= 1
    if end - start < SHORTEST_RUN or is_letter_at(text, end + kept):
        return None
    return start, Fill(head + tail[:kept], times, tail[kept:])


class Fills:
    def __init__(self) -> None:
        self.names: dict[Fill, str] = {}

    def name(self, fill: Fill) -> str:
        rounds, letter = divmod(len(self.names), 26)
        return "$" + self.names.setdefault(fill, string.ascii_lowercase[letter] * (rounds + 1))

    def without_numbered_runs(self, text: str) -> str:
        pieces, done, searched = [], 0, 0
        while one := FIRST_NUMBER.search(text, searched):
            searched = one.end()
            if run := numbered_run(text, done, one.start()):
                start, fill = run
                pieces += [text[done:start], self.name(fill)]
                done = searched = start + len(fill.expanded())
        return "".join([*pieces, text[done:]])

    def without_repetition(self, run: re.Match[str]) -> str:
        text, item = run.string, run[1]
        left_over = item * is_letter_at(text, run.end())
        if len(run[0]) < SHORTEST_RUN or is_letter_at(left_over, 0):
            return run[0]
        return self.name(Fill(item, (len(run[0]) - len(left_over)) // len(item))) + left_over

    def shorten(self, value: Any) -> Any:
        match value:
            case str() if len(value) >= SHORTEST_RUN:
                return REPETITION.sub(self.without_repetition, self.without_numbered_runs(value))
            case dict():
                return {self.shorten(key): self.shorten(item) for key, item in value.items()}
            case list():
                return [self.shorten(item) for item in value]
        return value


def shortened(case: Table) -> Table:
    """The same case with fills. Its text has no `$` but those of `$meta` and `$count`."""
    fills = Fills()
    short: Table = fills.shorten(case)
    tables = {
        name: {key: value for key, value in fill._asdict().items() if value}
        for fill, name in fills.names.items()
    }
    return short | {"fill": tables or None}
