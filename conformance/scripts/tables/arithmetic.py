"""The tables of the operations that IEEE 754 or decimal arithmetic defines."""

from collections.abc import Iterator
from dataclasses import replace

import inputs
import oracle
from inputs import Inputs, Random, two_to
from tables.table import Subject, Table, hard


def operator(name: str, symbol: str, answer: oracle.Operation) -> Iterator[Table]:
    s = Subject(name, f"a {symbol} b", "num.ieee", answer, "ab")
    yield s.table(
        "ordinary", 60, "Short decimals.", lambda r: (r.decimal(-99, 99), r.decimal(1, 99))
    )
    yield s.table("bits", 60, "Random bits.", lambda r: (r.signed(-30, 30), r.signed(-30, 30)))
    tiny = replace(s, rules="num.underflow num.ieee")
    low, high = {"*": (-60, -10), "/": (10, 60)}.get(symbol, (-1040, -1020))
    yield tiny.table(
        "tiny",
        60,
        "Results around the subnormal range.",
        lambda r: (r.signed(-1026, -1008 if symbol in "*/" else -1020), r.signed(low, high)),
    )
    top = (-1, 0) if symbol in "*/" else (1018, 1023)
    yield s.table(
        "huge", 30, "Results close to overflow.", lambda r: (r.signed(1022, 1023), r.signed(*top))
    )
    if symbol in "+-":
        yield s.table(
            "ties",
            60,
            "Midpoints, and their neighbours in b.",
            lambda r: (
                r.signed(0, 0),
                r.odd(r.integer(1, 8)) * two_to(-53) * r.pick(1, 1 + two_to(-52), 1 - two_to(-53)),
            ),
        )
    else:
        draw = inputs.hard_product if symbol == "*" else inputs.hard_quotient
        yield s.table(
            "hard", 60, "Within 2^-53 ulp of a midpoint: an x87 register rounds twice.", draw
        )


def remainder() -> Iterator[Table]:
    def near_multiple(r: Random) -> Inputs:
        tenths = r.integer(1, 99)
        return r.sign() * tenths * r.integer(1, 999) / 10, tenths / 10

    s = Subject("remainder", "a % b", "op.remainder-exact op.remainder", oracle.remainder, "ab")
    yield s.table(
        "ordinary",
        120,
        "Short decimals.",
        lambda r: (r.decimal(-999, 999), r.sign() * r.decimal(1, 30)),
    )
    yield s.table("near-multiple", 120, "In decimal, a is a multiple of b.", near_multiple)
    yield s.table(
        "huge-quotient",
        160,
        "Quotients far past 2^53.",
        lambda r: (r.signed(60, 1023), r.signed(-1000, 5)),
    )
    yield s.table(
        "subnormal",
        60,
        "Subnormal divisors.",
        lambda r: (r.signed(-1050, -900), r.signed(-1070, -1023)),
    )


def sqrt() -> Iterator[Table]:
    s = Subject("sqrt", "sqrt(a)", "fn.sqrt", oracle.sqrt)
    yield s.table("ordinary", 80, "Short decimals.", lambda r: (r.decimal(0, 999),))
    yield s.table("wide", 80, "The whole range.", lambda r: (r.binary(-1022, 1023),))
    yield s.table("subnormal", 40, "Subnormal arguments.", lambda r: (r.binary(-1074, -1023),))
    yield s.table(
        "exact",
        40,
        "Exact squares.",
        lambda r: (r.odd(r.integer(2, 26)) ** 2 * two_to(2 * r.integer(-20, 4)),),
    )
    yield hard(s, "hard", 100, 40, "Near squares of midpoints", inputs.hard_square)


def whole(name: str, answer: oracle.Operation) -> Iterator[Table]:
    s = Subject(name, f"{name}(a)", f"fn.{name}", answer)
    yield s.table("wide", 80, "From below one to past 2^64.", lambda r: (r.signed(-4, 66),))
    yield s.table(
        "near-whole",
        80,
        "An ulp or two from a whole number.",
        lambda r: (r.near(r.sign() * r.odd(r.integer(1, 52)), 1),),
    )


def rounding() -> Iterator[Table]:
    def half(r: Random, low: int, high: int) -> Inputs:
        digits, places = r.integer(0, 10 ** r.integer(1, 13)), r.integer(low, high)
        return r.sign() * float(f"{digits}5e{-places - 1}"), places

    def beside_half(r: Random) -> Inputs:
        a, places = half(r, -3, 8)
        return r.near(a, 0), places

    def carry(r: Random) -> Inputs:
        places = r.integer(-5, 12)
        return r.sign() * float(f"{'9' * r.integer(1, 14)}{r.integer(4, 6)}e{-places - 1}"), places

    def last_digits(r: Random) -> Inputs:
        exponent = r.integer(-20, 20)
        return float(f"{r.integer(10**16, 10**17)}e{exponent - 16}"), r.integer(13, 17) - exponent

    s = Subject(
        "round",
        "round(a, n)",
        "fn.round-decimal fn.round",
        oracle.round_decimal,
        "an",
        "a: f64, n: i64",
    )
    yield s.table("ordinary", 150, "Random bits.", lambda r: (r.signed(-4, 20), r.integer(-2, 8)))
    yield s.table("half", 250, "The shortest decimal ends in a half.", lambda r: half(r, 0, 8))
    yield s.table("beside-half", 200, "One ulp from such a half.", beside_half)
    yield s.table("negative-places", 80, "Halves left of the point.", lambda r: half(r, -22, -1))
    yield s.table("wide", 150, "Halves where 10^n is no f64.", lambda r: half(r, -294, 322))
    yield s.table("carry", 70, "Runs of nines.", carry)
    yield s.table("last-digits", 150, "Cuts at the 14th to the 18th digit.", last_digits)
    yield s.table(
        "subnormal",
        50,
        "Subnormal numbers.",
        lambda r: (r.signed(-1060, -1023), r.integer(316, 324)),
    )


def f32() -> Iterator[Table]:
    def tie(r: Random) -> Inputs:
        a = r.sign() * r.odd(25) * two_to(r.integer(-60, 30))
        return (r.pick(a, r.near(a, 0)),)

    s = Subject("f32", "a", "input.f32", oracle.through_f32, params="a: f32")
    yield s.table("ordinary", 50, "Short decimals.", lambda r: (r.decimal(-999, 999),))
    yield s.table("wide", 50, "The whole normal range of f32.", lambda r: (r.signed(-126, 127),))
    yield s.table("ties", 80, "Midpoints of f32, and the f64 values beside them.", tie)
    yield s.table("subnormal", 50, "Subnormal as f32.", lambda r: (r.signed(-151, -127),))
