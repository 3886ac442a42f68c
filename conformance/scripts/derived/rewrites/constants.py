"""Constants that a pool may merge, that an immediate may not hold, or that folding may change."""

import math
from collections.abc import Iterator

from derived.expressions import Value, apply, literal, name
from derived.plans import Plan, Table
from derived.rewrites import packs, placements
from derived.rewrites.calls import Topic, case, together
from derived.rewrites.notation import parse, parsed, split
from derived.rewrites.packs import OUTPUTS, Probe, evenly
from inputs import two_to
from oracle import through_f32

VALUE = ("token.number-value",)
POOL = Topic("constant.pool", "Two constants that differ, kept as one.", VALUE)
ZEROS = Topic("constant.zeros", "The two zeros, kept as one.", ("num.signed-zero",))
TYPES = Topic("constant.types", "Constants of two types, kept as one.", ("type.binding",))
DEFAULTS = Topic("constant.defaults", "A default taken for a constant.", ("input.missing",))
IMMEDIATE = Topic("constant.immediate", "A literal cut to fit an instruction.", VALUE)
NEARLY = Topic("constant.nearly", "A literal taken for a special one near it.")
FOLDED = Topic("constant.folded", "Literals folded by other rules than those of run time.")

A = name("a")
BITS = (4, 7, 8, 11, 12, 15, 16, 23, 24, 31, 32, 47, 53, 63, 64)


def above(x: float) -> float:
    return math.nextafter(x, math.inf)


def collisions() -> Iterator[tuple[float, float]]:
    """Pairs that agree in what some pool keeps of a number."""
    yield from ((x, above(x)) for x in (0.1, 0.3, 1.0, 9.81, 1e15, 1e22, 1e-7))  # a tolerance
    yield from ((x, through_f32(x)) for x in (0.2, 1.1, 16777217.0))  # an f32
    for digits in (2, 3, 4, 6, 9, 12, 15):  # so many digits
        yield float(f"{digits}.5"), float(f"{digits}.5{'0' * (digits - 1)}1")
    yield from [(0.0, 1e-20), (1e-30, 2e-30), (1e-50, 1e-60), (1e40, 1e41)]  # a range
    yield from [(7.0, 7.25), (0.25, 0.75), (1.75, 2.75), (5.0, -5.0), (-0.4, 0.4)]  # one part
    yield from [(3.0, 6.0), (1.5, 15.0), (12.0, 1.2), (1.05, 1.5), (100.0, 10.0), (21.0, 12.0)]
    yield from ((11.0, 11.0 + two_to(bits)) for bits in (8, 16, 32))  # the low bits of an integer
    yield from [(two_to(53), two_to(53) + 2), (two_to(63), two_to(64)), (1e19, 1e20)]
    yield 13.0, 13.0 + math.ulp(13.0) * two_to(31)  # the high word
    yield 17.0, 17.0 + math.ulp(17.0) * (two_to(32) + 1)  # both words, by exclusive or
    yield 1.0, two_to(61)  # Python's hash
    yield -1.0, -2.0


# Pairs too, one of each being no literal.
COMPUTED = """
pi(); 3.14159265358979; 3.141592653589794; pi(); e(); 2.71828182845904; 2.718281828459046; e()
0.3; 0.1 + 0.2; 1 / 3; 0.333333333333333; sqrt(2); 1.414213562373095; 0.7 + 0.1; 0.8
"""
SIGNED_ZEROS = "0.0; -0.0; 0 * -1; 0 - 0; -0.0 + 0; -0.0 - 0; a * 0; a * -0.0; -a * 0; min(0, -0.0)"


def pools() -> Iterator[Table]:
    pairs = [(literal(x), literal(y)) for x, y in collisions()]
    extras = parsed(COMPUTED)
    pairs += zip(extras[::2], extras[1::2])
    inputs = {"a": 1.0}
    for number, run in enumerate(evenly(pairs, OUTPUTS // 2), 1):
        lone = [constant for pair in run for constant in pair]
        yield case(POOL, f"lone-{number}", placements.in_lets(lone[::-1], {}), {})
        products = placements.in_lets([A * constant for constant in lone], inputs)
        yield case(POOL, f"operands-{number}", products, inputs)
        yield case(POOL, f"consts-{number}", placements.in_consts(lone, {}), {})
        halves = [placements.in_lets(half, {}) for half in zip(*run)]
        yield from together(POOL, f"plans-{number}", [(half, {}) for half in halves])
    # Both in one expression, and both in one assert.
    yield from packs.cases(
        probe
        for x, y in pairs
        for probe in (
            Probe(POOL, A * x - A * y, inputs),
            Probe(POOL, apply("&&", apply("==", A, x), apply("!=", A, y)), {"a": x.value({})}),
        )
    )
    zeros = parsed(SIGNED_ZEROS)
    for label, forms in (("plus-first", zeros), ("minus-first", zeros[1:] + zeros[:1])):
        yield case(ZEROS, f"{label}.lets", placements.in_lets(forms, inputs), inputs)
        yield case(ZEROS, f"{label}.consts", placements.in_consts(forms, inputs), {})


def types() -> Iterator[Table]:
    forms = parsed('1; true; "1"; "1.0"; 0; false; "0"; ""; "a"; "A"; "a "; a; "y1"; true + 0')
    forms += [literal("true"), literal("false")]
    inputs = {"a": 1.0}
    for label, order in (("numbers-first", forms), ("strings-first", forms[::-1])):
        yield case(TYPES, f"{label}.lets", placements.in_lets(order, inputs), inputs)
        yield case(TYPES, f"{label}.consts", placements.in_consts(order, inputs), {})
    plan = Plan()
    defaults: dict[str, Value] = {"f64": 0.1, "f32": 0.1, "i64": 1, "bool": True, "str": "0.1"}
    for number, (type_name, default) in enumerate(defaults.items(), 1):
        parameter = plan.param(f"x{number}", type_name, default)
        plan.output(plan.let(f"y{number}", parameter))
        plan.output(plan.let(f"k{number}", default))
        if type_name != "str":
            plan.output(plan.let(f"z{number}", parameter * 3 + default))
    yield case(DEFAULTS, "absent", plan, {})
    yield case(DEFAULTS, "given", plan, {"x1": 0.7, "x2": 0.7, "x3": 5, "x4": False, "x5": "b"})


def immediates() -> Iterator[Probe]:
    for bits in BITS:
        edge = two_to(bits)
        step = max(1.0, math.ulp(edge))
        for x in (edge - step, edge, edge + step):
            for k in (literal(x), literal(-x)):
                forms = [k, A + k, A * k] + [A - k, k - A, A / k] * (x == edge)
                yield from (Probe(IMMEDIATE, form, {"a": 3.0}) for form in forms)
                yield Probe(IMMEDIATE, apply("==", A, k), {"a": k.value({})})
        yield Probe(IMMEDIATE, A + (edge - 0.5), {"a": 3.0})
        yield Probe(IMMEDIATE, A % (edge + step), {"a": 1e20})


def near_specials() -> Iterator[Probe]:
    """Tests such as `k == 1` are often made in f32, with a tolerance, or after a cast."""
    nearly = {
        "a * #; # * a; a / #; a ^ #": (above(1.0), 1.00000001, 0.99999999, 1.4, -1.00000001),
        "a * #; a / #; a ^ #; a % #": (above(2.0), 2.00000001, 2.4, 0.50000001),
        "a * #; a * # * a; a ^ #": (1e-9, 1e-17, 1e-50, 0.4),
    }
    for templates, values in nearly.items():
        for template in split(templates):
            for value in values:
                yield Probe(NEARLY, parse(template.replace("#", f"({value!r})")), {"a": 37.3})
    for template in split("a + #; # + a; a - #; # - a; max(a, #)"):
        for value in (1e-9, 1e-17, 1e-50):
            yield Probe(NEARLY, parse(template.replace("#", repr(value))), {"a": value / 3})
    for constant in parsed("3.14159; 3.14159265358979; 2.71828; 2.71828182845904; 10.0000001"):
        for form in (A * constant, constant**A, apply("sin", constant)):
            yield Probe(NEARLY, form, {"a": 37.3})


LITERAL_SUMS = """
0.1 + 0.2; 0.1 * 3; 1.1 * 1.1; 0.3 - 0.1; 0.3 / 0.1; 0.1 + 0.2 - 0.3
0.1 * 10 - 1; 1 / 49 * 49; 0.3 % 0.1; 1 % 0.1
7 / 2; -7 / 2; 1 / 3; -7 % 3; 7 % -3; 7.5 % 2; -6 % 3; 100000000000000000 % 7
0 * -5; 0 / -5; -0; -(3 - 3)
65536 * 65536; 2147483647 + 1; -2147483648 - 1; 4294967296 * 4294967296; 9223372036854775807 + 1
9007199254740992 + 1 + 1; 9007199254740993 - 9007199254740992
94906267 * 94906267 - 9007199515875288
9007199254740993 % 2; 16777216 + 1; 1e16 + 1 - 1e16; 1 + 1e-16 + 1e-16
1 + 0.00000000000000011102230246251568
1e-200 * 1e-200 * 1e200; 1e-160 * 1e-160; 1e-160 * 1e-160 * 1e160
sqrt(2) * sqrt(2); sqrt(3) * sqrt(3) - 3
pi() - 3.141592653589793; e() - 2.718281828459045; pi() / 180 * 180
pi() * pi(); 1 / pi(); true + true; -true; true / 2
floor(-2.5); ceil(-0.5); ceil(2.5); floor(1e20); floor(0.3 / 0.1)
floor(-0.0); abs(-0.0); sqrt(-0.0); abs(-2.5)
round(2.675, 2); round(1.005, 2); round(2.5, 0); round(-2.5, 0); round(0.49999999999999994, 0)
round(1250, -2); round(-0.4, 0)
min(0, -0.0); min(-0.0, 0); max(0, -0.0); max(-0.0, 0); clamp(3, 5, 2)
clamp(7, 2, 5); clamp(1, 5, 2); min(-3, 2); max(-3, -2)
2 ^ -1; 2 ^ 0.5; 0 ^ 0; (-2) ^ 3; (-2) ^ -2; -2 ^ 2; 2 ^ 3 ^ 2; 2 ^ 64
3 ^ 40; 10 ^ 23; 10 ^ -5; 1.1 ^ 100; 2 ^ -1074; 8 ^ (1 / 3)
3 ^ 40 - 12157665459056928768; pow(-0.0, 0.5); pow(-0.0, 3)
pow(2, 10); pow(0.1, 3); e() ^ 100; e() ^ 2
sin(pi()); cos(pi() / 2); tan(pi()); tan(pi() / 2); tan(pi() / 4)
sin(pi() / 6); cos(pi() / 3); sin(2 * pi()); cos(pi())
sin(1e22); sin(-0.0); log(e()); log(10); log10(1000); log10(0.001)
log10(2); log(1000) / log(10); asin(1); acos(-1); acos(0.5)
4 * atan(1); atan2(1, 2); atan2(-1, -2); atan2(0, -1); atan2(-0.0, -1)
atan2(0, 0); atan2(0, -0.0); atan2(1, 0)
0.1 + 0.2 == 0.3; 0.1 + 0.2 > 0.3; 0.1 * 3 <= 0.3; 0 == -0.0
-0.0 < 0; 9007199254740993 > 9007199254740992
16777217 > 16777216; 1e-50 > 0; 1 == true; 2 == true; 2 >= 2
2 > 2; 2 <= 2; 2 < 2; 2 != 2; !0.5; !-0.0; !1e-50
0.5 && 2; 1 && 2; -1 || 0; 0 || 0; true && false; "a" == "a"
"a" == "A"; "1" != "1.0"; sin(pi()) == 0
"""


def cases() -> list[Table]:
    folded = (Probe(FOLDED, form, {}) for form in parsed(LITERAL_SUMS))
    return [*pools(), *types(), *packs.cases([*immediates(), *near_specials(), *folded])]
