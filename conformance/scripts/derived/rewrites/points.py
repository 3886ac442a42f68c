"""The inputs that the search tries, the plainest first."""

import itertools
import math
import sys
from collections.abc import Iterator

from derived.rewrites.outcomes import Point
from inputs import Random, two_to

Row = tuple[float, ...]

# Both orders and all signs of a and b, beyond 1 and within it.
PLAIN: list[Row] = [
    (3.7, 1.3, 2.9, 0.6),
    (-1.7, 4.6, -2.3, 5.1),
    (0.3, 0.8, 0.45, 0.7),
    (-0.6, -0.35, 0.9, -0.2),
    (5.4, -2.2, -7.1, 1.9),
    (1.4, 6.3, 0.7, -3.3),
    (-7.3, -2.6, -1.1, -4.2),
    (-3.0, 2.0, 5.0, 7.0),
    (0.9, -0.4, -0.15, 0.55),
]
LARGEST = sys.float_info.max
MAGNITUDES = (
    *(0.0, 1.0, 2.0, 0.5, 3.0, 1e-17, 1e17, 1e-200, 1e200, 1e308, 5e-324, 1e-160, 1e155),
    *(2.5, 1.5, 10.0, 1000.0, 1e-9, 1e9, 400.0, 709.0, 1.5e-323, 3e-308, LARGEST, 1e19, 1e103),
    *(math.nextafter(0.5, 0), math.nextafter(1, 0), math.nextafter(1, 2), 1.00000001, 0.99999),
    *(two_to(52) + 1, two_to(53), two_to(32) + 0.5, math.pi, math.pi / 2, 180.0, 2.675, 1.005),
)


def everyday(r: Random) -> Iterator[Row]:
    """Numbers as people type them."""
    for low, high in [(0, 10), (0, 1), (-10, 10), (0, 100)] * 16:
        yield tuple(r.decimal(low, high) or 0.1 for _ in range(4))


def related(r: Random) -> Iterator[Row]:
    """One input is a rounded result of the others, so that little but the rounding is left."""
    for _ in range(4):
        a, b, d = (r.decimal(1, 9) for _ in range(3))
        yield from ((a, b, c, d) for c in (a * b, -a * b, a / b, a + b, a - b))
        seconds = (a, -a, a * a, math.sqrt(a), math.nextafter(a, 10))
        yield from ((a, second, b, d) for second in seconds)
    yield from [
        (1.0, 0.1, 0.3, 0.7),
        (0.1, 0.2, 0.3, 0.6),
        (0.1 + 0.2, 0.1, 0.2, 3.0),
        (6.0, 3.0, 3.0, 6.0),
    ]


def extreme(r: Random) -> Iterator[Row]:
    """Zeros, the ends of the range, and the edges of rounding."""
    for a, b, c in itertools.product((0.0, -0.0), repeat=3):
        yield a, b, c, a
    for a, b in itertools.product((0.0, -0.0, 1.0, -1.0), repeat=2):
        yield a, b, r.pick(1.0, -1.0, a, b), 2.0
    for magnitude in MAGNITUDES:
        yield from [(magnitude, 3.0, 0.7, 2.0), (-magnitude, 0.7, 3.0, 2.0)]
    for magnitude in MAGNITUDES[:13]:
        yield from [(1.3, magnitude, -magnitude, 2.0), (-1.3, -magnitude, 3.0, 2.0)]
        yield from [(magnitude,) * 4, (magnitude, -magnitude, magnitude, -magnitude)]
    for _ in range(40):
        yield tuple(r.sign() * r.pick(*MAGNITUDES[:13]) for _ in range(4))


def named(rows: list[Row]) -> list[Point]:
    return [dict(zip("abcd", row)) for row in rows]


ORDINARY = named([*PLAIN, *everyday(Random("everyday")), *related(Random("related"))])
POINTS = ORDINARY + named(list(extreme(Random("extreme"))))
