"""The tables of `pow` and `^`."""

from collections.abc import Iterator
from dataclasses import replace

import inputs
from inputs import Inputs, Random, slide, slide_anywhere, two_to
from tables.table import Table, hard, transcendental


def power() -> Iterator[Table]:
    def usual_exponent(r: Random) -> float:
        return r.pick(0.2, 0.54, 0.63, 2 / 3, 1.4, 1.5, 1.85, 2.63, 3.0, 4.0, 4.87, -0.25, -2.0)

    def hard_base(r: Random) -> Inputs:
        y = usual_exponent(r)
        return slide_anywhere(lambda x: x**y, r.binary(-4, 8), r.integer(1, 64)), y

    def tiny_exponent(r: Random) -> Inputs:
        x = r.decimal(2, 99)
        return x, slide(lambda y: x**y, r.signed(-52, -46))

    def subnormal_tie(r: Random) -> Inputs:
        return r.sign() * r.odd(r.integer(2, 10)) * two_to(-215), 5.0

    s = transcendental("pow", "ab")
    caret = replace(s, expr="a ^ b", rules="op.power num.correct-rounding")
    for form, prefix in ((s, ""), (caret, "operator-")):
        yield form.table(
            prefix + "ordinary",
            120,
            "Short decimals.",
            lambda r: (r.decimal(0, 99), r.decimal(-6, 6)),
        )
        yield form.table(
            prefix + "whole",
            120,
            "Whole exponents, and bases of either sign.",
            lambda r: (r.decimal(-20, 20), float(r.integer(-30, 30))),
        )
        yield form.table(
            prefix + "exact",
            80,
            "Results that are f64 values.",
            lambda r: inputs.exact_power(r, range(4, 54)),
        )
        yield form.table(
            prefix + "ties",
            120,
            "Results that are exactly midpoints.",
            lambda r: inputs.exact_power(r, range(54, 55)),
        )
        yield hard(form, prefix + "hard", 120, 26, "Exponents that engineers use", hard_base)
    yield caret.table(
        "interest",
        80,
        "Compound interest.",
        lambda r: ((10000 + r.integer(1, 1500)) / 10000, float(r.integer(-480, 480))),
    )
    yield caret.table(
        "powers-of-ten", 120, "Powers of ten.", lambda r: (10.0, float(r.integer(-323, 308)))
    )
    yield s.table(
        "wide",
        120,
        "Results over the whole range, some from bases close to 1.",
        lambda r: inputs.power_near(r, -1022, 1023),
    )
    yield s.table(
        "near-overflow",
        60,
        "Results in the last two binades.",
        lambda r: inputs.power_near(r, 1022, 1024),
    )
    yield s.table(
        "subnormal", 100, "Subnormal results.", lambda r: inputs.power_near(r, -1076, -1022)
    )
    yield s.table(
        "barely-subnormal",
        60,
        "Results of 51 or 52 bits, where rounding to 53 first often errs.",
        lambda r: inputs.power_near(r, -1024, -1022),
    )
    yield s.table(
        "subnormal-ties", 30, "Subnormal results that are exactly midpoints.", subnormal_tie
    )
    yield s.table(
        "subnormal-base",
        40,
        "Subnormal bases.",
        lambda r: (r.binary(-1074, -1023), r.decimal(-1, 1)),
    )
    yield hard(s, "hardest", 80, 44, "Tiny exponents", tiny_exponent)
    yield hard(
        caret, "hardest-root", 60, 40, "Square roots", lambda r: (*inputs.hard_square(r), 0.5)
    )
    yield hard(
        caret,
        "hardest-near-one",
        60,
        36,
        "Bases close to 1",
        lambda r: (r.near(1.0, 7), r.pick(-2.5, -1.5, -0.5, 0.25, 0.5, 1.5, 2.5)),
    )
