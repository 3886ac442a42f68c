"""The tables of the logarithms and the trigonometric functions."""

import math
from collections.abc import Iterator
from dataclasses import replace

import inputs
from inputs import Inputs, Random, precise, slide, two_to
from tables.table import Table, hard, hard_anywhere, hardest, transcendental


def logarithm(name: str) -> Iterator[Table]:
    def near_one(r: Random) -> Inputs:
        # For these d, the term d^2 / 2 of log(1 + d) is an odd number of half ulps.
        bits = r.integer(1, 5)
        return (1 + r.sign() * r.odd(bits) * two_to(bits - 53),)

    def power_of_ten(r: Random) -> float:
        return float(f"1e{r.integer(-307, 308)}")

    s = transcendental(name)
    yield s.table(
        "ordinary", 150, "Short decimals.", lambda r: (r.decimal(0, 10 ** r.integer(0, 3)),)
    )
    yield s.table("wide", 120, "The whole range.", lambda r: (r.binary(-1022, 1023),))
    yield s.table("subnormal", 40, "Subnormal arguments.", lambda r: (r.binary(-1074, -1023),))
    yield s.table("near-one", 120, "Close to 1, where terms cancel.", lambda r: (r.near(1.0, 48),))
    yield hard_anywhere(s, 200, lambda r: r.binary(-8, 12))
    if name == "log":
        yield hard(s, "hardest", 30, 34, "Close to 1", near_one)
    else:
        yield s.table(
            "powers-of-ten", 120, "The f64 nearest to 10^n gives n.", lambda r: (power_of_ten(r),)
        )
        yield s.table(
            "exact",
            23,
            "The powers of ten that are f64 values.",
            lambda r: (float(10 ** r.integer(0, 22)),),
        )


def trigonometric(name: str) -> Iterator[Table]:
    def cancelling(r: Random, low: int, high: int) -> Inputs:
        return (r.sign() * inputs.near_half_pi_multiple(r.integer(low, high)),)

    s = transcendental(name)
    yield s.table("ordinary", 150, "Short decimals.", lambda r: (r.decimal(-7, 7),))
    yield s.table(
        "degrees",
        60,
        "Whole degrees, as d * pi() / 180.",
        lambda r: (r.integer(1, 24) * r.pick(1, 15, -15) * math.pi / 180,),
    )
    yield s.table(
        "small",
        60,
        "Where the first term of the series takes over.",
        lambda r: (r.signed(-30, -4),),
    )
    yield s.table(
        "large", 80, "Where short argument reductions give out.", lambda r: (r.signed(4, 64),)
    )
    yield s.table("huge", 120, "Up to the largest f64.", lambda r: (r.signed(65, 1023),))
    yield s.table(
        "half-pi-multiples",
        60,
        "Small multiples of pi() / 2.",
        lambda r: (r.integer(-99, 99) * math.pi / 2,),
    )
    about = "Within 2^-50 of a multiple of pi/2, from continued fractions."
    yield s.table("cancellation", 30, about, lambda r: cancelling(r, -52, -28))
    about = "The same, up to the largest f64. glibc 2.36 is thousands of ulps off on some rows."
    huge = s.table("cancellation-huge", 120, about, lambda r: cancelling(r, -27, 971))
    yield replace(huge, level="exact")
    yield hard_anywhere(s, 200, lambda r: r.signed(-3, 3))
    yield hardest(s, 80, "Close to 0", -26, -21)


def inverse(name: str) -> Iterator[Table]:
    s = transcendental(name)
    bound = 20 if name == "atan" else 1
    yield s.table("ordinary", 150, "Short decimals.", lambda r: (r.decimal(-bound, bound),))
    yield s.table(
        "small",
        80,
        "Where the first term of the series takes over.",
        lambda r: (r.signed(-56 if name == "acos" else -30, -4),),
    )
    yield s.table("near-one", 120, "Close to 1 and -1.", lambda r: (r.sign() * r.near(1.0, 48),))
    yield hard_anywhere(s, 200, lambda r: r.signed(-3, 3 if name == "atan" else -1))
    yield hardest(s, 80, "Close to 0", *((-52, -44) if name == "acos" else (-26, -21)))
    if name == "atan":
        yield s.table("large", 80, "On the way to pi/2.", lambda r: (r.signed(4, 58),))
        yield hard(
            s,
            "hardest-large",
            60,
            40,
            "Close to pi/2",
            lambda r: (slide(precise(name), r.signed(42, 50)),),
        )


def atan2() -> Iterator[Table]:
    def same_size(r: Random) -> Inputs:
        exponent = int(r.pick(-1060, -1025, 1020))
        return r.signed(exponent, exponent + 3), r.signed(exponent, exponent + 3)

    s = transcendental("atan2", "ab")
    yield s.table(
        "ordinary", 200, "Short decimals.", lambda r: (r.decimal(-20, 20), r.decimal(-20, 20))
    )
    yield s.table(
        "near-axes",
        120,
        "One operand dwarfs the other.",
        lambda r: (r.signed(-35, 35), r.signed(-35, 35)),
    )
    yield s.table(
        "wide", 80, "The whole range.", lambda r: (r.signed(-1074, 1023), r.signed(-1074, 1023))
    )
    yield s.table("extreme", 80, "Both operands are tiny, or both are huge.", same_size)
    yield s.table(
        "subnormal", 60, "Subnormal results.", lambda r: (r.signed(-540, -520), r.binary(505, 530))
    )
    yield s.table(
        "subnormal-ties",
        40,
        "a / b is a midpoint, and the angle is smaller by less than 2^-2000 ulp.",
        lambda r: (r.sign() * r.odd(r.integer(2, 30)) * two_to(-975), two_to(100)),
    )
    yield hard(
        s,
        "hardest",
        250,
        48,
        "From continued fractions",
        lambda r: inputs.hard_angle(r.sign() * r.integer(2**50, 3 * 2**56) * two_to(-56)),
    )
