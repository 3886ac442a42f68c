"""The vector tables. To keep case ids stable, only add tables or raise their counts."""

from collections.abc import Iterator

import oracle
from tables.arithmetic import f32, operator, remainder, rounding, sqrt, whole
from tables.power import power
from tables.table import Table
from tables.transcendentals import atan2, inverse, logarithm, trigonometric


def all_tables() -> Iterator[Table]:
    yield from operator("add", "+", oracle.add)
    yield from operator("subtract", "-", oracle.subtract)
    yield from operator("multiply", "*", oracle.multiply)
    yield from operator("divide", "/", oracle.divide)
    yield from whole("floor", oracle.floor)
    yield from whole("ceil", oracle.ceil)
    for family in (remainder, sqrt, rounding, f32, atan2, power):
        yield from family()
    for name in ("log", "log10"):
        yield from logarithm(name)
    for name in ("sin", "cos", "tan"):
        yield from trigonometric(name)
    for name in ("asin", "acos", "atan"):
        yield from inverse(name)
