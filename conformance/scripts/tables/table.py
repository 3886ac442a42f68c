"""What a table is, and the kinds of table that several functions have."""

from collections.abc import Callable
from dataclasses import dataclass

import oracle
from inputs import Inputs, Random, is_hard, precise, slide, slide_anywhere

# Chooses the inputs of one row. It raises ArithmeticError to ask for another try.
Draw = Callable[[Random], Inputs]


@dataclass(frozen=True)
class Subject:
    """An expression, the file of its tables, and its right answer."""

    name: str
    expr: str
    rules: str
    answer: oracle.Operation
    columns: str = "a"
    params: str = ""

    def table(self, name: str, count: int, about: str, draw: Draw) -> "Table":
        return Table(self, f"vector.{self.name}.{name}", count, about, draw)


@dataclass(frozen=True)
class Table:
    subject: Subject
    id: str
    count: int
    about: str
    draw: Draw
    # At `full` a host's math library passes by the tolerance, and `exact` still compares the bits.
    level: str = "full"


def transcendental(name: str, columns: str = "a") -> Subject:
    expr, rules = f"{name}({', '.join(columns)})", f"fn.{name} num.correct-rounding"
    return Subject(name, expr, rules, oracle.correctly_rounded(name), columns)


def hard(s: Subject, name: str, count: int, hardness: int, where: str, draw: Draw) -> Table:
    """A table of those draws that are at least as hard to round as its comment says."""

    def checked(r: Random) -> Inputs:
        row = draw(r)
        if not is_hard(precise(s.name), row, hardness):
            raise ArithmeticError("too easy")
        return row

    about = f"{where}: each true result is within 2^-{hardness} ulp of a midpoint."
    return s.table(name, count, about, checked)


def hard_anywhere(s: Subject, count: int, start: Callable[[Random], float]) -> Table:
    def draw(r: Random) -> Inputs:
        return (slide_anywhere(precise(s.name), start(r), r.integer(1, 64)),)

    return hard(s, "hard", count, 26, "Ordinary sizes", draw)


def hardest(s: Subject, count: int, where: str, low: int, high: int) -> Table:
    def draw(r: Random) -> Inputs:
        return (slide(precise(s.name), r.signed(low, high)),)

    return hard(s, "hardest", count, 44, where, draw)
