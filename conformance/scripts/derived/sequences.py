"""Cutting sequences up and drawing from them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from inputs import Random

T = TypeVar("T")


def numbered_runs(items: Iterable[T], length: int) -> Iterator[tuple[int, list[T]]]:
    """Counted from 1. The last may be shorter."""
    every = list(items)
    return enumerate((every[start : start + length] for start in range(0, len(every), length)), 1)


def pick(options: Sequence[T], random: Random) -> T:
    return options[random.integer(0, len(options) - 1)]
