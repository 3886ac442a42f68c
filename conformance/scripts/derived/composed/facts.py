"""What an analysis may know of operands, and what it may claim of a result.

A first letter gives a variable's type, as in derived/rewrites/notation.py.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from oracle import through_f32


@dataclass(frozen=True)
class Claim:
    is_refuted_by: Callable[[float], bool]
    uses: str  # of the result `t`


@dataclass(frozen=True)
class Fact:
    name: str
    words: str
    sources: str  # the plainest first
    literals: str
    claims: tuple[Claim, ...]  # the first is the fact itself, and is put to every use
    is_bounded: bool = False  # then the fact itself is the range, and the claims come besides
    premise: str | None = None  # what an assert has said of `x`


WHOLE = Claim(
    lambda t: not t.is_integer(), "ceil(t); floor(t); round(t, 0); t % 1; t == floor(t); t % 2"
)
INT32 = Claim(
    lambda t: abs(t) >= 2**31, "t + 1; t % 7; floor(t); t < 2147483648 && t > -2147483648"
)
INT64 = Claim(lambda t: abs(t) >= 2**63, "floor(t); t % 7; ceil(t); round(t, 0)")
NOT_NEGATIVE = Claim(
    lambda t: t < 0, "abs(t); sqrt(t); max(t, 0); t >= 0; t % 4; t ^ 0.5; floor(t)"
)
NOT_MINUS_ZERO = Claim(lambda t: t == 0 and math.copysign(1, t) < 0, "abs(t); t + 0; t; max(t, 0)")
NOT_ZERO = Claim(lambda t: t == 0, "1 / t; t != 0; log(t); t > 0; 3 % t; t ^ -1")
WITHIN_ONE = Claim(lambda t: abs(t) > 1, "asin(t); clamp(t, -1, 1); acos(t); abs(t) <= 1")
F32 = Claim(lambda t: abs(t) > 3e38 or through_f32(t) != t, "t + 0.5; t * 3; -t")
# Uses of an operation that fails, which would hide an infinity or a NaN.
ABSORBING = "min(t, 1); 1 / t; t; t > 0; atan(t); max(0, t)"
# Uses of a range whose top, or whose bottom, is wrongly taken to be short of `c`.
BELOW = "min(t, c); t <= c; clamp(t, -1e9, c); sqrt(c - t); min(c, t); c > t"
ABOVE = "max(t, c); t >= c; clamp(t, c, 1e9); sqrt(t - c); max(c, t); c < t"

FACTS = (
    Fact("whole", "whole", "i; floor(x); p", "2; -3", (WHOLE, NOT_NEGATIVE, NOT_MINUS_ZERO, INT64)),
    Fact(
        "narrow",
        "small and whole",
        "clamp(i, -2147483648, 2147483647); i % 65536; clamp(i, 0, 100)",
        "-1; 65536",
        (INT32, WHOLE, NOT_MINUS_ZERO),
    ),
    Fact(
        "unsigned",
        "not negative",
        "abs(x); x * x; max(x, 0); p",
        "0.5; 2",
        (NOT_NEGATIVE, NOT_ZERO, NOT_MINUS_ZERO),
    ),
    Fact(
        "nonzero",
        "not zero",
        "max(x, 1e-170); abs(x) + 1; min(x, -1)",
        "3; -0.5",
        (NOT_ZERO, NOT_NEGATIVE),
    ),
    Fact(
        "bounded",
        "in a range",
        "clamp(x, -3, 2); clamp(x, 0.5, 4); sin(x); x % 3; clamp(x, -4, -0.5)",
        "2; -0.5",
        (WITHIN_ONE, NOT_NEGATIVE, NOT_ZERO),
        is_bounded=True,
    ),
    Fact("single", "of type f32", "u", "0.1", (F32,)),
    Fact("asserted", "found positive", "x", "2; 0.5", (NOT_NEGATIVE, NOT_ZERO), premise="x > 0"),
)
