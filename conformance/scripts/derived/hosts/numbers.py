"""Numbers that a host's integers, rounding, reading or printing would change."""

import decimal
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from derived.cases import call, case, json_object, mistyped
from derived.expressions import Expr, Value, apply, literal
from derived.plans import Plan, Table

POWERS_OF_TWO = [math.ldexp(1.0, exponent) for exponent in range(-1021, 1024)]
ROUNDED_PER_CASE = 50
Form = Callable[..., Expr]


def last_place(x: float) -> int:
    """Where the shortest decimal of `x` ends."""
    return -int(decimal.Decimal(repr(x)).normalize().as_tuple().exponent)


def digit_count(x: float) -> int:
    return len(decimal.Decimal(repr(x)).normalize().as_tuple().digits)


def is_not_nearest(x: float) -> bool:
    """Trying ever more digits until they read back misses this shortest decimal."""
    return float(f"{x:.{digit_count(x) - 1}e}") != x


def has_false_shorter(x: float) -> bool:
    """A shorter decimal would do if the gap below `x` were as wide as the gap above."""
    shorter = Fraction(f"{x:.{max(digit_count(x) - 2, 0)}e}")
    return 0 < Fraction(x) - shorter < Fraction(math.ulp(x)) / 2 and float(shorter) != x


def rounded(pairs: Sequence[tuple[float, int]]) -> Table:
    plan = Plan()
    inputs: dict[str, Value] = {}
    for k, (x, places) in enumerate(pairs):
        value = apply("round", plan.param(f"x{k}"), plan.param(f"n{k}", "i64"))
        plan.output(plan.let(f"y{k}", value))
        inputs |= {f"x{k}": x, f"n{k}": places}
    return call(plan, inputs)


def both_ways(form: Form, rows: Sequence[Sequence[Value]]) -> Table:
    """Each row as inputs, and as literals in a const where they are short enough."""
    plan = Plan()
    inputs: dict[str, Value] = {}
    for k, row in enumerate(rows):
        named = {f"{letter}{k}": value for letter, value in zip("ab", row, strict=False)}
        types = {float: "f64", int: "i64", bool: "bool"}
        operands = [plan.param(key, types[type(value)]) for key, value in named.items()]
        plan.output(plan.let(f"y{k}", form(*operands)))
        if all(len(str(literal(value))) <= 300 for value in row):
            plan.output(plan.const(f"folded{k}", form(*map(literal, row))))
        inputs |= named
    return call(plan, inputs)


def shortest_decimals() -> Iterator[Table]:
    rules = ["fn.round-decimal"]
    for topic, test, words in (
        ("not-nearest", is_not_nearest, "is not the nearest of its length"),
        ("narrow-below", has_false_shorter, "would be shorter if the gap below were as wide"),
    ):
        powers = list(filter(test, POWERS_OF_TWO))
        pairs = [(x, last_place(x) - fewer) for x in powers for fewer in (0, 1)]
        note = f"Powers of two whose shortest decimal {words}, rounded at its end."
        for part, start in enumerate(range(0, len(pairs), ROUNDED_PER_CASE), 1):
            keys = rounded(pairs[start : start + ROUNDED_PER_CASE])
            yield case(f"host.round.{topic}.{part}", rules, note, keys)
        near_one = [
            (sign * x, last_place(x)) for x in powers if 1e-40 < x < 1e40 for sign in (1, -1)
        ]
        keys = both_ways(lambda x, n: apply("round", x, n), near_one)
        yield case(f"host.round.{topic}.folded", rules, note, keys)
        plan = Plan()
        inputs = {f"x{k}": x for k, x in enumerate(powers[:100])}
        for variable in inputs:
            plan.output(plan.param(variable))
        note = f"Powers of two whose shortest decimal {words}, read and written."
        yield case(f"host.print.{topic}", ["response.digits"], note, call(plan, inputs))


# fmt: off
ROUNDINGS: dict[str, tuple[str, list[tuple[float, int]]]] = {
    "halves": (
        "Python rounds halves to even, and JavaScript and Java upwards.",
        [(0.5, 0), (2.5, 0), (-0.5, 0), (-1.5, 0), (-2.5, 0), (0.125, 2), (25.0, -1), (-25.0, -1)],
    ),
    "add-a-half": (
        "Adding a half and taking the floor rounds twice.",
        [(0.49999999999999994, 0), (4503599627370497.0, 0), (-4503599627370497.0, 0)],
    ),
    "binary-value": (
        "`toFixed` and `printf` round the binary value, which is just below the half.",
        [(1.005, 2), (1.45, 1), (8.345, 2), (-1.255, 2), (0.285, 2), (1.0049999999999999, 3)],
    ),
    "exponent-form": (
        "Hosts print these with an exponent, which a search for the point misreads.",
        [(1.5e-7, 7), (1e-7, 7), (5e-7, 6), (2.5e-5, 5), (1.25e-4, 5), (12500000.5, 0),
         (1.5e16, -16), (1.5e21, -21), (1e21, 2), (2.5e22, -22), (5e-324, 324), (5e-324, 323)],
    ),
    "long-form": (
        "Some hosts print more digits for these than the shortest decimal has.",
        [(1e23, -23), (1e23, -8), (1e23, -7), (2e23, -7), (5e22, -23), (8.41e21, -6), (9.5e21, -21),
         (2e-3, 3), (2.82879384806159e17, -3), (1.387364135037754e18, -3), (1.45e-320, 321)],
    ),
    "past-integers": (
        "The digits do not fit a host's integer, or its decimal type.",
        [(2147483647.5, 0), (-2147483648.5, 0), (4294967295.5, 0), (9.3e18, 0), (1.9e19, -19),
         (123456789.125, 12), (1e30, 2), (1.2345e-30, 33), (1e300, 30), (1.5, 19), (1.5, 29)],
    ),
    "wrapped-places": (
        "The number of places does not fit 8, 16 or 32 bits.",
        [(1.25, places * sign) for places in (128, 256, 257, 32768, 65537, 2**31) for sign in (1, -1)],
    ),
}
PAST_INTEGERS = [
    (sign * x,) for x in (2147483648.5, 4294967296.5, 2.0**53, 2.0**63, 2.0**64, 1e30) for sign in (1, -1)
]
INTEGER_FORMS: dict[str, tuple[str, Form, Sequence[Sequence[Value]]]] = {
    "add": ("type.promotion", lambda a, b: a + b, [
        (2**31 - 1, 1), (2**32 - 1, 1), (2**53 - 1, 2), (127, 1), (True, True),
    ]),
    "subtract": ("type.promotion", lambda a, b: a - b, [(-(2**31), 1), (0, 1), (False, True)]),
    "multiply": ("type.promotion", lambda a, b: a * b, [
        (46341, 46341), (65536, 65536), (2**32, 2**31), (2**32, 2**32), (2**53 - 1, 2**53 - 1),
    ]),
    "rounded-product": ("type.promotion", lambda a, b: a * b % 10, [
        (94906267, 94906267), (3037000501, 3037000501), (2**53 - 1, 3),
    ]),
    "divide": ("type.promotion", lambda a, b: a / b, [(1, 2), (-7, 2), (-(2**31), -1), (True, 2)]),
    "remainder": ("op.remainder-exact", lambda a, b: a % b, [
        (-7, 3), (7, -3), (2**32 + 5, 2**32), (5.5, 2), (1e19, 7), (2.0**64, 10), (1e30, 2**31 - 1),
    ]),
    "negate": ("type.promotion", lambda a: -a, [(-(2**31),), (2**32,), (True,)]),
    "abs": ("fn.abs", lambda a: apply("abs", a), [(-(2**31),), (-0.5,), *PAST_INTEGERS]),
    "floor": ("fn.floor", lambda a: apply("floor", a), PAST_INTEGERS),
    "ceil": ("fn.ceil", lambda a: apply("ceil", a), PAST_INTEGERS),
    "after-floor": ("num.one-rounding", lambda a, b: apply("floor", a) * apply("ceil", b) % 10, [
        (94906267.5, 94906266.5), (1e15 + 1.5, 1e15 + 0.5), (1e22, 1e22),
    ]),
    "after-round": ("num.one-rounding", lambda a, b: apply("round", a, 0) + apply("abs", b) - a, [
        (2.0**53, 1), (1e22, 3),
    ]),
    "min-max": ("type.promotion", lambda a, b: apply("max", a, b) / apply("min", a, b), [
        (2**32, 3), (2**31, -1), (True, 2), (10, 9),
    ]),
}
PRINTED = [
    1e-7, 1e-6, 1e-5, 0.0001, 0.001, 999999.5, 1e6, 1234567.0, 1e7, 2.0**31, 2.0**32, 1e15, 1e16,
    2.0**53 + 2, 2.0**63, -(2.0**63), 2.0**64, 1e20, 1e21, 1e22, 1e23, 1.2345678901234568e20, 1e100,
    1.5e-10, 1.5e10, 1e-100, 0.30000000000000004, 100.0, 1.7976931348623157e308, 5e-324,
]
ZEROS = "0" * 30
# The type, the JSON text and the value, which is None for a `type_error`.
SPELLINGS: dict[str, dict[str, tuple[str, str, Value | None]]] = {
    "full": {
        "padded-exponent": ("f64", f"1.5e{ZEROS}2", 150.0),
        "padded-negative-exponent": ("f64", f"15E-{ZEROS}1", 1.5),
        "exponent-like-octal": ("f64", "1e010", 1e10),
        "digits-cancel-exponent": ("f64", "15" + "0" * 280 + "e-281", 1.5),
        "zeros-cancel-exponent": ("f64", "0." + "0" * 280 + "15e281", 1.5),
        "exponent-past-308": ("f64", "0.00015e312", 1.5e308),
        "exponent-below-324": ("f64", "1500000000000000000000000000e-330", 1.5e-303),
        "below-smallest-normal": ("f64", "2.2250738585072012e-308", 2.2250738585072014e-308),
        "two-to-the-63": ("f64", "9223372036854775808", 2.0**63),
        "two-to-the-64": ("f64", "18446744073709551616", 2.0**64),
        "below-i64": ("f64", "-9223372036854775809", -(2.0**63)),
        "inexact-power-of-ten": ("f64", "1e23", 1e23),
        "f32-padded-exponent": ("f32", f"15e-{ZEROS}1", 1.5),
        "f32-whole": ("f32", "16777217", 16777216.0),
        "i64-padded-exponent": ("i64", f"3e+{ZEROS}2", 300),
        "i64-exponent-like-octal": ("i64", "1e010", 10**10),
        "i64-zero-exponent": ("i64", "7e-0", 7),
        "i64-zero-with-exponent": ("i64", "0.0e-5", 0),
        "i64-inexact-factors": ("i64", "1.1e2", 110),
        "i64-past-i32": ("i64", "2147483648", 2**31),
        "i64-past-u32": ("i64", "4.294967296e9", 2**32),
        "i64-printed-with-exponent": ("i64", "1000000000000000", 10**15),
    },
    "exact": {
        **{
            f"{type_name}-zero-{topic}": (type_name, text, zero)
            for type_name, zero in (("i64", 0), ("f64", 0.0), ("f32", 0.0))
            for topic, text in {
                "exponent-past-i32": "0e99999999999",
                "exponent-below-i32": "0.000e-99999999999",
                "exponent-past-i64": "0E+" + "9" * 30,
            }.items()
        },
        "i64-negative-zero-exponent-past-i32": ("i64", "-0.0e99999999999", 0),
        "i64-zero-exponent-i32-maximum": ("i64", "0e2147483647", 0),
        "i64-zero-exponent-i32-minimum": ("i64", "0.0e-2147483648", 0),
        "i64-zero-exponent-i64-minimum": ("i64", "0.0e-9223372036854775808", 0),
        "i64-digits-cancel-exponent": ("i64", "7" + "0" * 280 + "e-280", 7),
        "i64-zeros-cancel-exponent": ("i64", "0." + "0" * 280 + "7e281", 7),
        "i64-maximum-padded": ("i64", f"9223372036854775807{ZEROS}e-{ZEROS}30", 2**63 - 1),
        "i64-minimum-as-fraction": ("i64", "-0.9223372036854775808e19", -(2**63)),
        "i64-exponent-wraps-at-16": ("i64", "1e65537", None),
        "i64-exponent-wraps-at-64": ("i64", "1e18446744073709551617", None),
        "i64-negative-exponent-wraps": ("i64", "1e-4294967296", None),
        "i64-power-wraps-to-zero": ("i64", "1e64", None),
        "i64-product-wraps": ("i64", "2e19", None),
        "i64-fraction-past-28-digits": ("i64", f"7.{ZEROS}{ZEROS}1", None),
        "exponent-wraps-at-32": ("f64", "1e4294967297", None),
        "exponent-wraps-at-64": ("f64", "1e18446744073709551617", None),
        "negative-exponent-wraps-at-32": ("f64", "1e-4294967297", 0.0),
        "negative-exponent-wraps-at-64": ("f64", "-1e-18446744073709551617", -0.0),
    },
}
# fmt: on


def spelled(type_name: str, text: str, value: Value | None) -> Table:
    plan = Plan()
    plan.output(plan.param("a", type_name))
    if value is None:
        return mistyped(plan, {}, "a", text, "number")
    return call(plan, {"a": value}) | {"inputs": None, "inputs_json": json_object({"a": text})}


def like_octal() -> Table:
    plan = Plan()
    plan.output(plan.param("whole", "i64", 10))
    plan.output(plan.param("number", default=9))
    plan.output(plan.let("y", apply("round", literal(17) / 7, 10)))
    source = plan.source().replace(" 1", " 01").replace(" 9", " 09")
    return call(plan, {}, source)


def overflows() -> Iterator[Table]:
    """A host's own exception, or its integers of any size, take the place of `overflow`."""
    forms: dict[str, Form] = {
        "floors": lambda a: apply("floor", a) * apply("floor", a),
        "rounds": lambda a: apply("round", a, 0) * apply("ceil", a),
        "whole-power": lambda a: literal(10) ** 400 / a,
    }
    for topic, form in forms.items():
        plan = Plan()
        plan.let("y", form(plan.param("a")))
        note = "Whole numbers overflow as any f64 does."
        yield case(
            f"host.integers.overflow.{topic}", ["num.finite"], note, call(plan, {"a": 1e200})
        )


def cases() -> Iterator[Table]:
    yield from shortest_decimals()
    for topic, (note, pairs) in ROUNDINGS.items():
        keys = both_ways(lambda x, n: apply("round", x, n), pairs)
        yield case(f"host.round.{topic}", ["fn.round-decimal"], note, keys)
    for topic, (rule, form, rows) in INTEGER_FORMS.items():
        note = "A host's integers would wrap, cut or keep more digits than an f64 has."
        yield case(f"host.integers.{topic}", [rule], note, both_ways(form, rows))
    yield from overflows()
    note = "A leading zero does not make a default, a literal or a number of places octal."
    yield case("host.integers.like-octal", ["token.number"], note, like_octal())
    note = "Numbers around which hosts change how they print one."
    keys = both_ways(lambda x: x * 1.0, [(x,) for x in PRINTED])
    yield case("host.print.thresholds", ["response.digits"], note, keys)
    for level, spellings in SPELLINGS.items():
        for topic, (type_name, text, value) in spellings.items():
            note = "The number as written decides, however a host's reader takes it apart."
            keys = spelled(type_name, text, value)
            yield case(f"host.read.{topic}", [f"input.{type_name}"], note, keys, level)
