"""Identities of real numbers that optimisers use, and near misses, too large to enumerate.

Each item lists forms with `~` between them. Those after `=>` are only what the others might
become, and may use the functions of `outcomes.FOREIGN`.
"""

import re
from collections.abc import Iterable

from derived.rewrites.notation import split


def each(template: str, values: Iterable[object]) -> str:
    """The template once for each value, in place of `#`."""
    return "".join(template.replace("#", str(value)) + "\n" for value in values)


def with_duals(identities: str, first: str, second: str) -> str:
    """Each identity that names either function, also with the two exchanged."""
    other = {first: second, second: first}
    names = re.compile(f"{first}|{second}")
    named = filter(names.search, split(identities))
    return identities + each("#", (names.sub(lambda m: other[m[0]], item) for item in named))


def product(power: int) -> str:
    return " * ".join("a" * power)


def squaring(power: int) -> str:
    """The power by repeated squaring."""
    if power == 1:
        return "a"
    half = squaring(power // 2)
    return f"({half}) * ({half})" + " * a" * (power % 2)


FUSED = """
a * b + c ~ c + a * b => fma(a, b, c)
a * b - c ~ -c + a * b => fma(a, b, -c)
c - a * b ~ -(a * b) + c ~ -a * b + c ~ c + a * -b => fma(-a, b, c)
-(a * b) - c ~ -a * b - c ~ -c - a * b ~ -(a * b + c) => fma(-a, b, -c)
a * b + c * d => fma(a, b, c * d) ~ fma(c, d, a * b)
a * b - c * d => fma(a, b, -c * d) ~ fma(-c, d, a * b)
a * b - a * b ~ a * b - b * a => fma(a, b, -a * b)
a * a + b ~ b + a * a => fma(a, a, b)
a * a - b => fma(a, a, -b)
1 - a * a => fma(-a, a, 1) ~ (1 - a) * (1 + a)
a * b + a => fma(a, b, a); a * b + 1 => fma(a, b, 1); a * 1.8 + 32 => fma(a, 1.8, 32)
a * 0.1 + b ~ b + 0.1 * a => fma(a, 0.1, b); b - a * 3 => fma(a, -3, b)
a * 2 + b => fma(a, 2, b); a * 0.5 + b => fma(a, 0.5, b)
a * b * c + d => fma(a * b, c, d); a * b + c + d => fma(a, b, c) + d ~ fma(a, b, c + d)
a + (b - a) * c ~ a * (1 - c) + b * c => fma(b - a, c, a)
b * b - 4 * a * c => fma(b, b, -4 * a * c) ~ fma(-4 * a, c, b * b)
(a + 1) * b => fma(a, b, b); (1 - a) * b => fma(-a, b, b); a / b + c => fma(a, 1 / b, c)
"""

REGROUPED = """
a + b + c + d ~ (a + b) + (c + d) ~ a + (b + (c + d)) => (a + c) + (b + d) ~ d + c + b + a
a * b * c * d ~ (a * b) * (c * d) ~ a * (b * (c * d)) => (a * c) * (b * d) ~ d * c * b * a
a - b + c - d ~ (a + c) - (b + d) ~ (a - b) + (c - d); a - b - c - d ~ a - (b + c + d)
a + b + c + d + a + b + c + d => 2 * (a + b + c + d) ~ ((a + b) + (c + d)) + ((a + b) + (c + d))
a * 3 * 5 ~ 3 * (5 * a) ~ 3 * a * 5 => a * 15; a * 0.1 * 10 => a; a * 1000 / 60 => a * (1000 / 60)
a * 2 * 0.5 ~ a * 0.5 * 2 ~ a * 4 / 4 ~ a / 4 * 4 => a; a * 2 * 3 ~ a * 3 * 2 => a * 6
a * 0.5 * 0.5 ~ a / 2 / 2 => a * 0.25; a * 8 * 0.25 => a * 2; a / 3 / 7 => a / 21
a + 0.1 + 0.2 ~ 0.1 + a + 0.2 ~ 0.1 + (0.2 + a) => a + (0.1 + 0.2) ~ a + 0.3
a + 1 + 2 => a + 3; a + 5 - 3 => a + 2; 5 - (a + 3) => 2 - a; 5 - (3 - a) => a + 2
a + 273.15 - 273.15 => a; a + 1e16 - 1e16 => a; a + 6755399441055744 - 6755399441055744 => a
a * 1e200 * 1e-200 => a; a * 1e-200 * 1e200 => a; 6 / (a * 3) => 2 / a; 6 / (3 / a) => 2 * a
a + 1 + b ~ a + b + 1 ~ 1 + a + b; (a + 1) + (b + 2) => a + b + 3; (a + 1) - (b + 1) => a - b
3 * a * b ~ a * 3 * b ~ a * b * 3; (a * 3) * (b * 5) => a * b * 15; (a * 3) / (b * 3) => a / b
2 * a * b ~ a * b * 2; 0.5 * a * b * b ~ a * b * b / 2 ~ 0.5 * a * (b * b)
2 * pi() * a ~ 2 * a * pi() ~ a * 2 * pi()
pi() * a * a / 4 ~ pi() / 4 * (a * a) ~ pi() * (a / 2) * (a / 2)
a * pi() / 180 ~ a / 180 * pi() ~ a * (pi() / 180) ~ pi() * a / 180
a * 180 / pi() ~ a / pi() * 180 ~ a * (180 / pi()) ~ 180 * a / pi()
a * pi() / 180 * 180 / pi() => a; (a - 32) * 5 / 9 => (a - 32) * (5 / 9) ~ (a - 32) / 1.8
a + a + a + a + a + a => 6 * a; a + a + a + a + a + a + a => 7 * a
""" + each("a * # => " + "a * (# - 1) + a", (3, 5, 6, 7, 9, 10))

FACTORED = """
3 * a - 5 * a => -2 * a; a * 3 - b * 3 ~ (a - b) * 3; a / 3 - b / 3 ~ (a - b) / 3
a * b + a * c ~ b * a + c * a ~ a * (b + c); a * b - a * c ~ a * (b - c)
a * b + a * c + a * d ~ a * (b + c + d); (a + b) * (c + d) ~ a * c + a * d + b * c + b * d
a * 3 + a * 5 => a * 8; a * 0.1 + a * 0.2 => a * (0.1 + 0.2); a * 7 - a * 4 => a * 3
a * 3 + b * 3 ~ (a + b) * 3; a * 2 + b * 2 ~ (a + b) * 2; (a + 0.1) * 3 ~ a * 3 + 0.1 * 3
(a + b) / 2 ~ a / 2 + b / 2 ~ a + (b - a) / 2 ~ 0.5 * a + 0.5 * b; (a + 1) / 3 ~ a / 3 + 1 / 3
a * a - b * b ~ (a + b) * (a - b) ~ (a - b) * (a + b) ~ a ^ 2 - b ^ 2
(a + b) * (a + b) ~ a * a + 2 * a * b + b * b ~ (a + b) ^ 2 ~ (a + b) * (b + a)
(a - b) * (a - b) ~ a * a - 2 * a * b + b * b ~ (a - b) ^ 2 => (a - b) * (b - a)
(a + 1) * (a - 1) ~ a * a - 1; (a * a - b * b) / (a - b) => a + b; (a * a - 1) / (a + 1) => a - 1
a * a * a - b * b * b => (a - b) * (a * a + a * b + b * b)
(a + b) * (a + b) - a * a => b * (2 * a + b)
b * a * a + c * a + d ~ (b * a + c) * a + d ~ b * a ^ 2 + c * a + d
2 * a * a * a + 3 * a * a + 5 * a + 7 ~ ((2 * a + 3) * a + 5) * a + 7
  => (2 * a + 3) * (a * a) + (5 * a + 7)
1 + a + a ^ 2 + a ^ 3 => 1 + a * (1 + a * (1 + a)); a * a + a ~ a * (a + 1)
(-b + sqrt(b * b - a * c)) / a => c / (-b - sqrt(b * b - a * c))
"""

DIVISORS = (3, 5, 6, 7, 9, 10, 12, 24, 49, 60, 100, 180, 255, 360, 1000, 3600, 1000000)
FRACTIONS = (0.1, 0.2, 0.01, 0.001, 0.3, 0.75, 1.25, 1.5, 2.5, 9.81, 25.4, -3, -10)
DIVIDED = (
    each("a / # => a * (1 / #)", (*DIVISORS, *FRACTIONS, "pi()", "e()", "sqrt(2)", "sqrt(3)"))
    + each("a * # => a / (1 / #)", (0.1, 0.2, 0.01, 0.001))
    + """
a / 4 => a * 0.25; a / -2 => a * 0.5
a / 2.0000000000000004 => a * 0.5 ~ a * (1 / 2.0000000000000004)
a / (1e-160 * 1e-150) => a * (1 / (1e-160 * 1e-150))
a / (1e154 * 1e154) => a * (1 / (1e154 * 1e154))
a / 2 ^ -1074 ~ a / 2 ^ -1024 => a * (1 / 2 ^ -1024)
a / b ~ a * (1 / b) ~ 1 / b * a ~ 1 / (b / a); a / b / c ~ a / (b * c) ~ a / c / b
a / b / c / d ~ a / (b * c * d); a / b * (c / d) ~ a * c / (b * d)
a / b / (c / d) ~ a * d / (b * c)
a / c + b / c ~ (a + b) / c => a * (1 / c) + b * (1 / c)
a / d + b / d + c / d => (a + b + c) / d ~ a * (1 / d) + b * (1 / d) + c * (1 / d)
a / b + c / d ~ (a * d + c * b) / (b * d); 1 / a + 1 / b ~ (a + b) / (a * b)
1 / (1 / a + 1 / b) ~ a * b / (a + b); 1 / a - 1 / (a + 1) => 1 / (a * (a + 1))
(a - b) / b ~ a / b - 1; a / (a + b) ~ 1 / (1 + b / a); a / b * 100 ~ 100 * a / b
a / 3 + b / 3 => (a + b) / 3; a / (b * 3) ~ a / b / 3 => a * (1 / 3) / b; a / (b / 3) => a * 3 / b
a / abs(a) ~ abs(a) / a => 1; a * b / (a * c) => b / c; (a - b) / (b - a) => -1
"""
)

POWERS = (
    "".join(f"a ^ {n} ~ {product(n)} => {squaring(n)}\n" for n in range(2, 9))
    + "".join(f"a ^ {n} => {product(n)} ~ {squaring(n)}\n" for n in (9, 10, 12, 16, 32, 64))
    + "".join(
        f"a ^ -{n} => 1 / ({squaring(n)}) ~ (1 / a) ^ {n} ~ 1 / a ^ {n}\n" for n in range(1, 7)
    )
    + "".join(
        f"a ^ {n}.5 => {product(n)} * sqrt(a) ~ sqrt(a) ^ {2 * n + 1}\n" for n in (1, 2, 3, 4)
    )
    + each("#^a => e() ^ (a * log(#))", (2, 10, 0.5, 3))
    + """
a ^ 3 / b ^ 3 => (a / b) ^ 3; a ^ 2 * b ^ 2 => (a * b) ^ 2; 1 / a ^ 3 => a ^ -3
2 ^ (a + 1) => 2 * 2 ^ a; 1 / (a * a) => a ^ -2
a ^ 0.5 ~ sqrt(a); a ^ -0.5 ~ 1 / sqrt(a) ~ sqrt(1 / a) ~ sqrt(a) / a
a ^ -1.5 => 1 / (a * sqrt(a)); a ^ -2.5 => 1 / (a * a * sqrt(a))
a ^ 0.25 ~ sqrt(sqrt(a)); a ^ 0.75 => sqrt(a) * sqrt(sqrt(a)); a ^ 0.125 => sqrt(sqrt(sqrt(a)))
a ^ (1 / 3); a ^ (2 / 3) => (a * a) ^ (1 / 3); (a ^ (1 / 3)) ^ 3 ~ (a ^ 3) ^ (1 / 3) => a
a ^ b ~ e() ^ (b * log(a)) ~ 10 ^ (b * log10(a)); e() ^ a; (-1) ^ a => 1; 0 ^ a => 0
a ^ b * a ^ c ~ a ^ (b + c); a ^ b / a ^ c ~ a ^ (b - c); (a ^ b) ^ c ~ a ^ (b * c) => a ^ b ^ c
a ^ c * b ^ c ~ (a * b) ^ c; a ^ c / b ^ c ~ (a / b) ^ c; a ^ b * a ~ a * a ^ b ~ a ^ (b + 1)
a ^ b / a ~ a ^ (b - 1); 1 / a ^ b ~ a ^ -b ~ (1 / a) ^ b; c / a ^ b ~ c * a ^ -b
(a ^ 2) ^ 0.5 ~ sqrt(a ^ 2) ~ (a * a) ^ 0.5 => a ~ abs(a); (a ^ 0.5) ^ 2 ~ sqrt(a) ^ 2 => a
(a ^ 2) ^ 3 ~ (a ^ 3) ^ 2 => a ^ 6; (a ^ 2) ^ 1.5 => a ^ 3
a ^ 2 * a ^ 3 => a ^ 5; a ^ 3 / a ^ 2 => a
(a ^ b) ^ (1 / b) => a; sqrt(a ^ b) ~ sqrt(a) ^ b ~ a ^ (b / 2); (a * a) ^ b ~ a ^ (2 * b)
(-a) ^ 2 ~ abs(a) ^ 2 => -a ^ 2; (-a) ^ 3 ~ -a ^ 3 => abs(a) ^ 3; abs(a ^ 3) ~ abs(a) ^ 3 => a ^ 3
(-a) ^ b => a ^ b ~ -a ^ b; abs(a ^ b) ~ abs(a) ^ b => a ^ b; (3 * a) ^ 2 => 9 * a ^ 2
a ^ 2.0000000000000004 => a * a; a ^ 1.0000000000000002 => a; a ^ 0.5000000000000001 => sqrt(a)
a ^ 1e-17 => 1; a ^ 4294967298 => a * a; a ^ 258 => a * a; a ^ 1.852 => a * a
e() ^ a * e() ^ b ~ e() ^ (a + b); e() ^ a / e() ^ b ~ e() ^ (a - b); (e() ^ a) ^ b ~ e() ^ (a * b)
1 / e() ^ a ~ e() ^ -a; sqrt(e() ^ a) => e() ^ (a / 2); e() ^ a - 1; 1 - e() ^ -a
(e() ^ a - e() ^ -a) / 2; (e() ^ a + e() ^ -a) / 2; (1 + a) ^ b; 2 ^ a * 2 ^ b => 2 ^ (a + b)
"""
)

ROOTS = """
sqrt(a ^ 4) => a ^ 2; sqrt(a) ^ 4 => a * a; sqrt(abs(a)) ^ 2 => abs(a) ~ a
sqrt(a * a + b * b) ~ sqrt(a ^ 2 + b ^ 2) ~ (a ^ 2 + b ^ 2) ^ 0.5
  => abs(a) * sqrt(1 + b / a * (b / a))
sqrt(a * a + b * b + c * c); sqrt(1 + a * a); sqrt(1 - a * a) => sqrt((1 - a) * (1 + a))
sqrt(a * a) => abs(a) ~ a; sqrt(a) * sqrt(a) => a; sqrt(a * a * b) => abs(a) * sqrt(b) ~ a * sqrt(b)
sqrt(a) * sqrt(b) ~ sqrt(a * b); sqrt(a) / sqrt(b) ~ sqrt(a / b); a / sqrt(a) => sqrt(a)
a / sqrt(b) ~ a * (1 / sqrt(b)) => a * sqrt(1 / b); a / sqrt(b / c) => a * sqrt(c / b)
sqrt(2 * a) ~ sqrt(2) * sqrt(a); sqrt(4 * a) => 2 * sqrt(a); sqrt(a / 4) => sqrt(a) / 2
sqrt(a + 1) - sqrt(a) => 1 / (sqrt(a + 1) + sqrt(a)); 1 / sqrt(a) * (1 / sqrt(a)) => 1 / a
sqrt(abs(a)) => sqrt(a); abs(sqrt(a)) => sqrt(a); sqrt((a - b) * (a - b)) => a - b ~ abs(a - b)
"""

LOGARITHMS = """
log(a) + log(b) + log(c) => log(a * b * c); e() ^ -log(a) => 1 / a
log(a) + log(b) ~ log(a * b); log(a) - log(b) ~ log(a / b); log(1 / a) ~ -log(a)
log10(a) + log10(b) ~ log10(a * b); log10(a) - log10(b) ~ log10(a / b); log10(1 / a) ~ -log10(a)
log(a ^ b) ~ b * log(a); log10(a ^ b) ~ b * log10(a); log(a ^ 2) ~ log(a * a) ~ 2 * log(a)
log10(a ^ 2) ~ log10(a * a) ~ 2 * log10(a); log(sqrt(a)) ~ log(a) / 2; log10(sqrt(a)) ~ log10(a) / 2
log(a) / log(10) ~ log10(a) ~ log(a) * log10(e()) => log(a) * (1 / log(10))
log10(a) * log(10) ~ log10(a) / log10(e()) ~ log(a); log(a) / log(2) => log10(a) / log10(2)
log(a) / log(b) ~ log10(a) / log10(b) => log(a - b); log(1 + a) ~ log(a + 1); log(1 - a)
log(e() ^ a) ~ e() ^ log(a) ~ log10(10 ^ a) ~ 10 ^ log10(a) => a
log(10 ^ a) => a * log(10); log(2 ^ a) => a * log(2); log10(e() ^ a) => a * log10(e())
log10(10 * a) => 1 + log10(a); log(a * e()) => 1 + log(a); log10(a / 1000) => log10(a) - 3
e() ^ (log(a) + log(b)) => a * b; log(1 + e() ^ a); log(a + sqrt(a * a + 1))
log((1 + a) / (1 - a)) / 2; log(a + 1) - log(a) => log(1 + 1 / a)
10 ^ (a / 10); log(abs(a)) => log(a)
"""

ANGLES = """
2 * (sin(a) * cos(a)) => sin(2 * a)
sin(a - pi()) => -sin(a); cos(a + pi() / 2) => -sin(a); tan(a) / sin(a) => 1 / cos(a)
cos(a) * cos(a) - sin(a) * sin(a) => cos(2 * a)
sin(a) / cos(a) ~ tan(a); cos(a) / sin(a) ~ 1 / tan(a)
tan(a) * cos(a) ~ sin(a); sin(a) / tan(a) ~ cos(a)
sin(a) * sin(a) + cos(a) * cos(a) ~ sin(a) ^ 2 + cos(a) ^ 2 ~ cos(a) ^ 2 + sin(a) ^ 2 => 1
cos(a) * cos(a) + sin(a) * sin(a) => 1
sin(a) ^ 2 + cos(b) ^ 2 ~ sin(a) * sin(a) + cos(b) * cos(b) => 1
1 - sin(a) ^ 2 ~ 1 - sin(a) * sin(a) => cos(a) ^ 2
1 - cos(a) ^ 2 ~ 1 - cos(a) * cos(a) => sin(a) ^ 2
sqrt(1 - sin(a) ^ 2) => cos(a) ~ abs(cos(a))
cos(a) => sqrt(1 - sin(a) * sin(a)) ~ sin(a + pi() / 2)
1 + tan(a) ^ 2 => 1 / cos(a) ^ 2; 1 - cos(a) => 2 * sin(a / 2) ^ 2; sin(a) / cos(b) => tan(a)
2 * sin(a) * cos(a) ~ sin(2 * a); sin(a) * cos(a) => sin(2 * a) / 2
cos(a) ^ 2 - sin(a) ^ 2 ~ cos(2 * a) ~ 2 * cos(a) ^ 2 - 1 ~ 1 - 2 * sin(a) ^ 2
sin(a) * cos(b) + cos(a) * sin(b) ~ sin(a + b); sin(a) * cos(b) - cos(a) * sin(b) ~ sin(a - b)
cos(a) * cos(b) - sin(a) * sin(b) ~ cos(a + b); cos(a) * cos(b) + sin(a) * sin(b) ~ cos(a - b)
sin(a) + cos(a) => sqrt(2) * sin(a + pi() / 4); sin(a) / a => 1
sin(a + pi() / 2) ~ sin(pi() / 2 - a) => cos(a); cos(pi() / 2 - a) ~ cos(a - pi() / 2) => sin(a)
sin(a + pi()) => -sin(a); sin(pi() - a) => sin(a); cos(a + pi()) ~ cos(pi() - a) => -cos(a)
sin(a + 2 * pi()) ~ sin(a % (2 * pi())) => sin(a); cos(a + 2 * pi()) => cos(a)
tan(a + pi()) => tan(a)
sin(pi() * a); cos(pi() * a); tan(pi() * a); sin(2 * pi() * a); tan(pi() / 2 - a) => 1 / tan(a)
sin(a * pi() / 180) => sin(a * (pi() / 180)); cos(a * pi() / 180) => cos(a * (pi() / 180))
tan(a * pi() / 180) => tan(a * (pi() / 180)); atan(a) * 180 / pi() => atan(a) * (180 / pi())
sin(abs(a)) ~ abs(sin(a)) => sin(a); cos(-a) => -cos(a)
acos(-a) ~ pi() - acos(a) => acos(a) ~ -acos(a)
sin(asin(a)) ~ cos(acos(a)) ~ tan(atan(a)) ~ asin(sin(a)) ~ acos(cos(a)) ~ atan(tan(a)) => a
cos(asin(a)) ~ sin(acos(a)) => sqrt(1 - a * a); tan(asin(a)) => a / sqrt(1 - a * a)
sin(atan(a)) => a / sqrt(1 + a * a); cos(atan(a)) => 1 / sqrt(1 + a * a)
tan(acos(a)) => sqrt(1 - a * a) / a
asin(a) + acos(a) => pi() / 2; pi() / 2 - asin(a) ~ acos(a); pi() / 2 - acos(a) ~ asin(a)
atan(a) + atan(1 / a) => pi() / 2; atan(1 / a) => pi() / 2 - atan(a)
atan(a) - atan(b) => atan((a - b) / (1 + a * b))
atan(a / b) ~ atan2(a, b) => atan2(b, a); atan2(sin(a), cos(a)) => a; tan(atan2(a, b)) => a / b
atan2(-a, -b) ~ atan2(a * c, b * c) ~ atan2(a / c, b / c) => atan2(a, b)
atan2(a, -b) => -atan2(a, b)
atan2(a, -1) => atan(-a); atan2(a, 3) => atan(a / 3); atan2(0, a) => 0; atan2(a, 0) => pi() / 2
sin(atan2(a, b)) => a / sqrt(a * a + b * b); cos(atan2(a, b)) => b / sqrt(a * a + b * b)
"""

STEPS = (
    each(
        "a % # => a - # * floor(a / #) ~ a - # * trunc(a / #) ~ rem(a, #) ~ trunc(a) % #",
        (1, 2, 3, 4, 8, 10, 256, 360, 0.1, 0.5, -2),
    )
    + each(
        "round(a, #) => floor(a * 10 ^ # + 0.5) / 10 ^ # ~ rint(a * 10 ^ #) / 10 ^ # ~ a",
        (0, 1, 2, 3, 15, -1),
    )
    + """
a % b ~ a - b * floor(a / b) ~ a - floor(a / b) * b => a - b * trunc(a / b) ~ rem(a, b)
floor(floor(a) * b) => floor(a) * b; floor(min(floor(a), b)) => min(floor(a), b)
floor(a / 49) => floor(a * (1 / 49)); round(floor(a), -2) => floor(a); floor(a - 1) => floor(a) - 1
a % c * b % c => a * b % c
a - floor(a) => a % 1; a - a % 1 => floor(a); a - a % b => b * floor(a / b)
floor(a / b) * b + a % b => a
(a + b) % b ~ (a % b + b) % b ~ a % b % b ~ a % -b ~ abs(a % b) ~ abs(a) % b => a % b
a * b % b => 0; (a + b) % c ~ (a % c + b % c) % c; a * c % (b * c) => a % b * c; a % 6 % 3 => a % 3
a % 5 % 3 ~ a % 3 % 5 => a % 3; (a + 360) % 360 => a % 360; -a % b => b - a % b
floor(a + 0.5) ~ ceil(a - 0.5) ~ round(a, 0) => rint(a); floor(a * 100 + 0.5) / 100 => round(a, 2)
round(a * 100, 0) / 100 => round(a, 2); round(a / 10, 0) * 10 => round(a, -1)
floor(a + 1) ~ floor(a) + 1 ~ ceil(a); ceil(a + 1) ~ ceil(a) + 1; ceil(a) - 1 ~ floor(a) => trunc(a)
-floor(-a) => ceil(a) ~ floor(a); -ceil(-a) => floor(a) ~ ceil(a); ceil(a) - floor(a) => 1
floor(a) + floor(b) ~ floor(a + b) ~ floor(floor(a) + b); floor(a * 2) ~ floor(a) * 2
floor(a / b) ~ floor(a * (1 / b)) => trunc(a / b); floor(floor(a / 2) / 3) => floor(a / 6)
floor(floor(a) / 2) ~ floor(a / 2) => floor(a) / 2; ceil(ceil(a) * 0.5) => ceil(a) * 0.5
floor(floor(a) / floor(b)) => floor(a) / floor(b); ceil(a / b) => floor((a + b - 1) / b)
round(round(a, 2), 1) ~ round(round(a, 1), 2) => round(a, 1) ~ round(a, 2)
round(round(a, 1), 0) => round(a, 0); round(floor(a), -1) => floor(a)
floor(round(a, 1)) => floor(a) ~ round(a, 1)
round(a + 1, 0) => round(a, 0) + 1; round(-a, 1) => -round(a, 1)
round(a, 2) + round(b, 2) => round(a + b, 2)
"""
)

BOUNDS = """
min(a, b) * -2 => min(a * -2, b * -2); min(c / a, c / b) => c / max(a, b); max(abs(a), 2) => abs(a)
min(a - c, b - c) => max(a, b) - c; max(sqrt(a), sqrt(b)) => sqrt(min(a, b)); max(a * a, 2) => a * a
min(2, max(a, 5)) ~ min(2, max(5, a)) ~ min(max(5, a), 2) => 5 ~ a
min(a, b) + max(a, b) => a + b; min(a, b) * max(a, b) => a * b
max(a, b) - min(a, b) => abs(a - b) ~ a - b
max(a, b) ~ (a + b + abs(a - b)) / 2 ~ a + max(b - a, 0) ~ a + b - min(a, b)
min(a, b) ~ (a + b - abs(a - b)) / 2
max(a, 0) ~ (a + abs(a)) / 2; max(a, 0) + min(a, 0) => a; max(a - b, 0) ~ max(a, b) - b
min(a * c, b * c) ~ min(a, b) * c; max(a * c, b * c) ~ max(a, b) * c
min(a / c, b / c) ~ min(a, b) / c
min(a * -2, b * -2) => min(a, b) * -2; max(c - a, c - b) => c - max(a, b)
min(a + c, b + c) => min(a, b) + c
min(1 / a, 1 / b) => 1 / max(a, b) ~ 1 / min(a, b); max(a * a, b * b) => max(a, b) * max(a, b)
max(a + 1, 3) => max(a, 2) + 1; min(a + 0.1, 0.3) => min(a, 0.3 - 0.1) + 0.1
max(a, a + 1) => a; max(a, a * 2) => a * 2
min(min(a, 2), 5) ~ min(min(a, 5), 2) => min(a, 5)
max(max(a, 2), 5) ~ max(max(a, 5), 2) => max(a, 2)
min(max(a, 2), 5) ~ max(min(a, 5), 2) => 2 ~ 5 ~ a
min(max(a, 5), 2) ~ max(min(a, 2), 5) => 2 ~ 5 ~ a
clamp(a, b, c) ~ min(max(a, b), c) ~ max(min(a, c), b) ~ min(c, max(b, a))
  => clamp(a, c, b) ~ clamp(a, min(b, c), max(b, c))
clamp(a, 5, 2) ~ clamp(a, 2, 5) => 2 ~ 5 ~ a
clamp(a, 0, 1) ~ min(max(a, 0), 1) => a ~ clamp(a, -0.0, 1)
clamp(a, 0, 0) ~ clamp(a, -0.0, 0) ~ clamp(a, 0, -0.0) => 0 ~ -0.0 ~ a; clamp(a, b, b) => a
clamp(a, a, b) ~ clamp(a, b, a) => a ~ b ~ min(a, b); clamp(a, -b, b) ~ -clamp(-a, -b, b) => a
clamp(-a, b, c) => -clamp(a, -c, -b) ~ -clamp(a, b, c)
clamp(a, b, c) * d => clamp(a * d, b * d, c * d)
clamp(clamp(a, b, c), b, d) ~ clamp(clamp(a, b, c), c, b) => clamp(a, b, c) ~ clamp(a, b, d)
clamp(clamp(a, 0, 1), 2, 5) ~ clamp(clamp(a, 2, 5), 0, 1)
  => clamp(a, 2, 1) ~ clamp(a, 2, 5) ~ clamp(a, 0, 1)
clamp(abs(a), -1, 1) => abs(a); abs(clamp(a, -1, 5)) => clamp(a, -1, 5)
clamp(2, a, b) => clamp(a, 2, b)
abs(a - b) ~ abs(b - a) => a - b ~ b - a; abs(a) * abs(b) ~ abs(a * b) => a * b
abs(a) + abs(b) ~ abs(a + b)
abs(a * -3) => abs(a) * -3; abs(a * a * a) => a * a * a; abs(a * a - b * b) => a * a - b * b
abs(abs(a) - abs(b)) => abs(a) - abs(b); abs(a * a + b) => a * a + b; abs(abs(a) * b) => abs(a) * b
abs(min(abs(a), b)) => min(abs(a), b); abs(log(abs(a))) => log(abs(a)); max(a * a, 0) => 0
max(sqrt(a), 0) => sqrt(a); max(sin(a), 0) => sin(a)
abs(cos(a)) => cos(a); min(atan(a), 1) => atan(a)
"""

# Each relation in place of `#`.
RELATIONS = """
a - c # b - c => a # b; c - a # c - b => b # a ~ a # b; c * a # c * b => a # b; sqrt(a) # 0 => 1 # 0
a ^ 2 # b ^ 2 => a # b; a ^ 2 # 0 => abs(a) # 0 ~ 1 # 0; ceil(a) # b => a # b; floor(a) # b => a # b
abs(a - b) # c => a - b # c; a - 0.1 # 0.2 => a # 0.2 + 0.1
a - b # 0 => a # b; 0 # a - b => b # a; a + b # 0 => a # -b; -a # -b => a # b; -a # 3 => a # -3
a / b # c => a # c * b ~ a * (1 / b) # c ~ b # a / c; a * b # c => a # c / b
a + b # c => a # c - b
a - b # c => a # c + b ~ a - c # b; a + c # b + c => a # b
a * c # b * c => a # b; a / c # b / c => a # b
a * b # 0 => a # 0 ~ a / abs(a) * b # 0; a / b # 0 => a # 0 ~ a * b # 0
a / b # 1 => a # b; a * a # 0 => abs(a) # 0 ~ 1 # 0
a * a # b * b => abs(a) # abs(b) ~ a # b; sqrt(a) # b => a # b * b; a * a # b => abs(a) # sqrt(b)
sqrt(a) # sqrt(b) => a # b; 1 / a # 1 / b => b # a; log(a) # log(b) => a # b
a + 1 # a => 1 # 0; a + b # a => b # 0
a # a => 0 # 1 ~ 1 # 0; a # b => b # a ~ a - b # 0; abs(a) # 0 => 1 # 0 ~ a # 0
abs(a) # b => a # b ~ a * a # b * b
a + 0.2 # 0.30000000000000004 => a # 0.30000000000000004 - 0.2
a + 1 # 1 => a # 0; a * -2 # 1 => a # -0.5
a * 3 # 0.30000000000000004 => a # 0.30000000000000004 / 3
sqrt(a) # 1 => a # 1; floor(a) # 2 => a # 2
min(a, b) # c => max(a, b) # c ~ a # c; max(a, b) # a => 1 # 0 ~ b # a
"""
COMPARED = (
    each(RELATIONS, ("<", "<=", ">", ">=", "==", "!="))
    + """
!(a < b) => a > b ~ a <= b; !(a <= b) => a >= b ~ a < b; !(a > b) => a < b ~ a >= b
!(a >= b) => a <= b ~ a > b
!(a == b) => a > b ~ a < b; !(a != b) => a >= b ~ a <= b; !a => a <= 0; !(!a) => a > 0 ~ a == 1
!(a > 0 && b > 0) ~ !(a > 0) && !(b > 0) ~ !(a > 0 || b > 0) ~ !(a > 0) || !(b > 0)
  => a < 0 || b < 0 ~ a < 0 && b < 0
a < b || a == b => a < b ~ 1 > 0; a < b || a > b => 1 > 0 ~ a < b
a <= b && a >= b => 0 > 1 ~ a <= b
a < b || b < a => 1 > 0; a <= b && b <= a => 0 > 1; a < b && b < c => a < c
a <= b && a != b => a <= b
a > 1 && a > 2 ~ a > 2 && a > 1 ~ a > 1 || a > 2 ~ a > 2 || a > 1; a >= 1 && a > 1 ~ a >= 1 || a > 1
a > 0 && a < 1 ~ a >= 0 && a <= 1 => abs(a - 0.5) < 0.5 ~ abs(a - 0.5) <= 0.5 ~ a * (1 - a) > 0
a > -b && a < b => abs(a) < abs(b); a >= b && a <= c => clamp(a, b, c) == a ~ (a - b) * (c - a) >= 0
a < c && b < c ~ a < c || b < c; a == 0 && b == 0 => a + b == 0 ~ a * a + b * b == 0
a != 0 && b != 0 ~ a && b => a * b != 0; a || b => a + b != 0; a > 1 => a >= 2; a >= 1 => a > 0
a > 0 && b > 0 || c > 0 ~ a > 0 && (b > 0 || c > 0)
a > 0 || a > 0 && b > 0 => b > 0 ~ a > 0 && b > 0
a > 0 && b > 0 || a > 0 && c > 0 ~ a > 0 && b > 0 || !(a > 0) && c > 0 => b > 0 || c > 0
a * b && true => a && b; a - b || false => a > b; a % 2 == 1 => a % 2 != 0
floor(a) == a => a % 1 <= 0
"""
)

THEMES = {
    "fused": ("A product and a sum, rounded once.", FUSED),
    "regrouped": ("Sums, products or their constants, regrouped.", REGROUPED),
    "factored": ("A sum factored, or a product multiplied out.", FACTORED),
    "divided": ("A division by way of a reciprocal, or merged with another.", DIVIDED),
    "powers": ("A power as products or roots, or merged with another.", POWERS),
    "roots": ("A root cancelled, merged, or taken as a hypotenuse.", ROOTS),
    "logarithms": ("A law of logarithms, applied to rounded numbers.", LOGARITHMS),
    "angles": ("An identity of trigonometry, applied to rounded numbers.", ANGLES),
    "steps": (
        "A remainder or a rounding, worked out in another way.",
        with_duals(STEPS, "floor", "ceil"),
    ),
    "bounds": (
        "A rule for abs, min, max or clamp that holds for some signs only.",
        with_duals(BOUNDS, "min", "max"),
    ),
    "compared": ("A condition, solved or simplified.", COMPARED),
}
