"""The fewest inputs, by greedy set cover, that tell a form from each of its rivals.

A *rival* is what an optimiser might put in the form's place. A set of rivals is a bit mask.
"""

import enum
import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass

from derived.expressions import Expr
from derived.rewrites.outcomes import Outcome
from derived.rewrites.points import ORDINARY, POINTS
from derived.rewrites.touchy import is_touchy

# Inputs at which a rival is far off tend to be those at which right engines differ too.
TOUCHY_TRIES = 12


class By(enum.Enum):
    """How a difference shows, the most useful first."""

    VALUE = "a value, at full"
    BITS = "the last bits of a transcendental"
    ZERO = "the sign of zero"
    FAILING = "an error that the rival lacks"
    REASON = "the reason or value of an error"


@dataclass(frozen=True)
class Witness:
    form: Expr
    point: int  # an index of POINTS
    by: By
    rivals: int  # how many it is the first to tell from the form


def signed(outcome: Outcome) -> Hashable:
    return "-0" if outcome == 0 and math.copysign(1, outcome) < 0 else outcome


def unsigned(outcome: Outcome) -> Hashable:
    return outcome


def coarse(outcome: Outcome) -> Hashable:
    """The leading 40 bits, by Veltkamp's split. The scaling drops the least subnormals too."""
    if isinstance(outcome, tuple):
        return outcome
    scaled = outcome / 16384
    return scaled * 8193 - (scaled * 8193 - scaled)


def fails(outcome: Outcome) -> bool:
    return isinstance(outcome, tuple)


Key = Callable[[Outcome], Hashable]


class Rivalry:
    """Forms that might be taken for each other, by their outcomes at POINTS."""

    def __init__(self, columns: Sequence[Sequence[Outcome]]) -> None:
        self.columns = columns
        self.tables: dict[tuple[Key, int], dict[Hashable, int]] = {}
        self.twins: dict[tuple[Hashable, ...], int] = Counter()
        for member, column in enumerate(columns):
            self.twins[tuple(map(signed, column))] |= 1 << member

    def inseparable(self, member: int) -> int:
        return self.twins[tuple(map(signed, self.columns[member]))]

    def agreeing(self, member: int, point: int, key: Key) -> int:
        table = self.tables.get((key, point))
        if table is None:
            table = self.tables[key, point] = {}
            for other, column in enumerate(self.columns):
                seen = key(column[point])
                table[seen] = table.get(seen, 0) | 1 << other
        return table[key(self.columns[member][point])]

    def witnesses(self, form: Expr, member: int, rivals: int) -> Iterator[Witness]:
        """Plain inputs come before extreme ones, and errors last, since each takes a case."""
        rivals &= ~self.inseparable(member)
        column = self.columns[member]
        failing = [point for point, outcome in enumerate(column) if fails(outcome)]
        working = [point for point, outcome in enumerate(column) if not fails(outcome)]
        inexact = form.is_transcendental()
        at_full = coarse if inexact else unsigned
        rounds: list[tuple[By, Key, list[int]]] = [
            (By.VALUE, at_full, [point for point in working if point < len(ORDINARY)]),
            (By.VALUE, at_full, [point for point in working if point >= len(ORDINARY)]),
            (By.BITS, unsigned, working if inexact else []),
            (By.ZERO, signed, [point for point in working if column[point] == 0]),
            (By.FAILING, fails, failing),
            (By.REASON, signed, failing),
        ]
        for by, key, points in rounds:
            if not rivals:
                return
            told = {point: rivals & ~self.agreeing(member, point, key) for point in points}
            tries = TOUCHY_TRIES
            while tries and (told := {p: left for p in told if (left := told[p] & rivals)}):
                best = max(told, key=lambda point: told[point].bit_count())
                caught = told.pop(best)
                if by is By.VALUE and inexact and is_touchy(form, POINTS[best]):
                    tries -= 1
                    continue
                rivals &= ~caught
                yield Witness(form, best, by, caught.bit_count())


def plain_points(form: Expr, column: Sequence[Outcome]) -> Iterator[int]:
    """The ordinary points at which a form has a value, the touchy ones last."""
    touchy: list[int] = []
    for point in range(len(ORDINARY)):
        if not fails(column[point]):
            if len(touchy) >= TOUCHY_TRIES or not is_touchy(form, POINTS[point]):
                yield point
            else:
                touchy.append(point)
    yield from touchy
