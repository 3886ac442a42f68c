"""Errors that an optimiser may lose, swap or misreport."""

import itertools
from collections.abc import Iterator

from derived.expressions import Variables
from derived.plans import Table
from derived.rewrites import calls
from derived.rewrites.calls import Call, Topic
from derived.rewrites.notation import plan_of, split

DEAD = Topic("error.dead", "An operation dropped because nothing needs it.", ("num.finite",))
ABSORBED = Topic("error.absorbed", "A failure that a later step hides.", ("num.finite",))
UNCHECKED = Topic("error.unchecked", "A check dropped as if it could not fail.", ("num.finite",))
OPERANDS = Topic("error.operands", "Operands evaluated out of order.", ("expr.left-to-right",))
DECLARATIONS = Topic("error.order", "Declarations evaluated out of order.", ("eval.order",))
CONDITIONS = Topic("error.condition", "A side skipped or moved.", ("cond.short-circuit",))
TEXT = Topic("error.text", "The text of a shared or rewritten operation.", ("error.expression",))
OPERAND = Topic("error.value", "The error of what an operation became.", ("error.reason",))
BLAME = Topic("error.blame", "The blame of what a condition became.", ("error.blame",))

FAULT_INPUTS: Variables = {
    "a": 3.0,
    "b": 2.0,
    "n": -2.0,  # negative
    "z": 0.0,  # zero
    "h": 1.7e308,  # huge
    "t": 1e-310,  # tiny
    "w": 1e200,  # its square is too large
    "i": 0,
    "j": -308,
    "p": False,
    "u": 1e-50,  # zero as an f32
}
# Every way in which each operator and function fails.
FAULTS = split("""
a / z; a % z; sqrt(n); h * a; h + h; -h - h; a / t; round(h, -308)
log(z); log10(n); asin(a); acos(n); z ^ n; n ^ 0.5; h ^ a; pow(z, n); pow(n, 1.5); pow(a, h)
""")
LITERAL_FAULTS = split("""
1 / 0; 1 % 0; sqrt(-1); log(0); log10(-1); asin(2); acos(-2); 0 ^ -1; pow(-8, 0.5); 10 ^ 400
""")

# `#` stands for a fault. These are tried with every one,
COMMON_HIDING = [
    "let x = #; let y = a + 1; output y",
    "let y = # * 0; output y",
    "let y = # - #; output y",
    "let y = # ^ 0; output y",
]
# these with an infinity, a NaN and one more in turn, as engines that check late have them,
ABSORBERS = split("""
0 * #; 0 / #; 1 / #; a % #; # % 1; # / #; # % #; 1 ^ #; pow(#, 0); pow(1, #); 0.5 ^ #; # ^ -1
min(#, a); min(a, #); max(-#, a); max(a, -#); clamp(#, 0, 1); clamp(a, -#, 5); clamp(a, 0, #)
clamp(#, b, b); clamp(#, 5, 2); atan(#); atan2(#, a); atan2(a, #); atan2(0, #); z * #
a + # - #; -# + #; min(abs(#), -1); max(-abs(#), 0)
round(#, -400); floor(#) % 1; sin(#); 1 / sqrt(#)
""")
# and these with two in turn.
RARE_HIDING = [
    "let x = #; let y = x * 0; output y",
    "let x = #; let y = x - x; output y",
    "let x = #; let y = 1 / x; output y",
    "let x = #; let y = min(x, a); output y",
    "let x = #; let y = x + 1; output a",
    "let x = #; let y = x; output a",
    "let y = a + 1; output y; let x = #",
    "let x = #",
    "let x = #; assert a > 0 || x > 0",
    "let x = #; assert true || x > 0",
    "const k = 0; let y = k * #; output y",
    "const k = 0; let y = # ^ k; output y",
    "let y = # * (a - a); output y",
    "let y = # * false; output y",
    "let y = # * -0.0; output y",
]
DECIDED = split("""
# == #; # >= #; # <= #; # != #; # < #; # > 0 || true; !(# > 0 && false); # > 0 || a > 0
!(# > 0 && a < 0); # > 0 || # <= 0; abs(#) >= 0; # * # >= 0
# > 0; # != 0; #; a > 0 && # > 0 || a > 0
a < 0 || # > 0 || b > 0; true && # > 0; false || # > 0; # > 0 && a < 0; # > 0 && false
""")
REUSED = [
    "assert a > 0 || # > 0; assert # > 0",
    "assert !(a < 0 && # > 0); assert # != 1",
    "assert (a > 0 || # > 0) && # < 9",
    "assert a > 0 || # > 0; assert b < 0; assert # > 0",
]
CONSTANT_HIDING = ["const k = #; output a", "let x = #; output a", "let y = 0 * #; output y"]

# These cancel, or look safe to an analysis of ranges.
RISKS = split("""
sqrt(w ^ 2); (w ^ 2) ^ 0.5; z ^ 3 / z ^ 2; e() ^ (b * log(n)); tan(z) / sin(z); sin(z) / tan(z)
(a - a) / (a - a); (n + b) / (b + n); z * a / (a * z); z / a / (z / a); (a - 3) / (3 - a)
w * h - h * w; (h - -h) + (-h - h); a * z / z; z * a / z; a / z * z; (a / z) / (a / z)
1 / abs(z); 1 / (z * z); 1 / (t * t); 1 / (t * 1e-20); 1 / sqrt(z); 1 / max(n, 0); 1 / (n + 2)
1 / (abs(z) + z * z); 1 / floor(1 / a); 1 / (a % 3); 1 / round(t, 2)
1 / clamp(n, 0, 1); 1 / -z; a % abs(z)
z / z; z % z; 0 / z; 0 % z; a / 0; a % 0; a / -0.0; 0 / 0
a / (a - a); a / i; a % i; a / p; a / u; i / i
1 / t; h / 0.5; h * 2; h * 1.1; h * -2; w * w; abs(h) + abs(h)
h - -h; max(h, 0) * 2; clamp(h, 0, h) * 2
sqrt(a * n); sqrt(n * n * n); sqrt(n * n - a * a); sqrt(-abs(a)); sqrt(min(abs(a), n)); sqrt(n % a)
sqrt(abs(a) - 4); sqrt(clamp(n, -1, 1)); sqrt(max(n, -1))
sqrt(abs(a) / n); sqrt(floor(-t)); round(h, j)
sqrt(n) * sqrt(n); sqrt(n) / sqrt(n); sqrt(w * w); sqrt(w * w + a * a)
w * w / w; h + h - h; h * 2 / 2
log(abs(z)); log(z * z); log(t * t); log(sqrt(z)); log(max(n, 0))
log10(abs(z)); log10(t * t); log(p)
log(e() ^ -h); 1 / 2 ^ -h; 1 / sin(z); 1 / atan(z); sqrt(cos(a)); sqrt(sin(n)); sqrt(log(1 / a))
sqrt(n ^ 3); sqrt(n) ^ 2; asin(clamp(a, -2, 2)); asin(abs(n))
acos(min(n, 1)); asin(max(a, -1)); acos(a % 4)
asin(2 * sin(b)); abs(z) ^ -1; (z * z) ^ n; n ^ abs(1 / b); sin(asin(a)); cos(acos(a)); e() ^ log(n)
10 ^ log10(z); log(e() ^ w); log10(10 ^ w); log(n) + log(n)
log(n) - log(n); 2 * log(n); (n ^ 0.5) ^ 2
z ^ a / z; z ^ -1 * z; n ^ 0.5 * n ^ 0.5; 0 ^ n; (-1) ^ (1 / b)
n ^ (1 / 3); cos(z) / sin(z); atan(a / z)
""")
ASSUMPTIONS = [
    "assert z != 0; let y = a / z; output y",
    "assert n >= 0; let y = sqrt(n); output y",
    "let y = log(z); assert z > 0; output y",
    "let x = z / a; let y = a / z; output x; output y",
    "let x = sqrt(z); let y = log(z); output x; output y",
    "let x = log(a); let y = asin(a); output x; output y",
    "let x = 1 / n; let y = sqrt(n); output x; output y",
    "let x = a / t * 0; output x",
    "assert log(n) > 0",
    "assert sqrt(n) >= 0",
    "assert sqrt(n) < 3",
    "assert z >= 0 && a / z > 0",
    "assert z != 0 || a / z > 0",
    "assert n != 0 && sqrt(n) > 0",
    "assert z >= 0; assert log(z) < 9",
]

# The rewritten form fails too, but with another operand, reason or text.
REWRITTEN = split("""
2 * h; 3 * h; a * h; h * 0.9 + h; -h + -h; h - -h * 0.9; -h * a; -h * -a; h * -a
a / -z; -a / -z; a % -z; a * (1 / z); a / b / z; a / z / b
a / (z * n); a / (b / z); 1 / (1 / z); h / 0.25; -h / t
w * a * w; w * (a * w); h * 3 * 5; w * w + a; a - w * w; h * 0.9 + h * 0.8; w * w * w; a / z + b / z
w ^ 2; pow(w, 2); w ^ 3; (w / 1e80) ^ 3; (w / 1e100) ^ 4
z ^ -1; pow(z, -1); z ^ -2; z ^ -0.5; t ^ -1; t ^ -2
pow(n, 0.5); n ^ -0.5; n ^ 1.5; n ^ 0.25; 1 / sqrt(n); 2 ^ w; 10 ^ w; e() ^ w; (-w) ^ 2
log(n) / log(10); log10(z); log(1 / n); log(sqrt(n)); log(1 + n)
log(a) + log(n); log(a * n); asin(-a); acos(-a)
sqrt(a) * sqrt(n); sqrt(a / n); sqrt(4 * n)
""")
RETOLD = [
    "let x = a; let y = x / z; output y",
    "let x = z; let y = a / x; output y",
    "let x = a - 3; let y = b / x; output y",
    "let x = a - 3; let y = b / (a - 3); output x; output y",
    "let x = a * n; let y = sqrt(n * a); output x; output y",
    "let x = w * w; let y = x + a; output y",
    "const k = 0; let y = a / k; output y",
    "const k = 2; let y = a / (k - 2); output y",
    "const k = -4; const y = sqrt(k); output y",
    "const k = 0; const l = 0; assert a > 0 || a / k > 0; assert a / l > 0",
    "let y = a / (1 - 1); output y",
    "let y = (2 + 3) / z; output y",
    "let y = h * (1 + 1); output y",
    "let y = sqrt(2 - 3); output y",
    "let y = sqrt(n * 1); output y",
    "let y = (a + 0) / z * 1; output y",
    "let y = 1 * (a / z) + 0; output y",
    "let y = --(a / z); output y",
    "let y = sqrt(--n); output y",
    "let y = -(h * a); output y",
    "let y = abs(h * n); output y",
    "let x = h * a; let y = a * h; output y; output x",
    "let y = h * a + a * h; output y",
    "assert h * a > 0; let y = a * h; output y",
    "assert a > 0 || h * a > 0; assert a * h > 0",
    "assert a > 0 || a / z > 0; assert a / z > 0 || a / z < 0",
    "assert a > 0 || 1.0 / z > 0; assert 1 / z > 0",
    "assert a > 0 || z ^ n > 0; assert pow(z, n) > 0",
    "assert a > 0 || sqrt(n) > 0; assert n ^ 0.5 > 0",
    "let x = n; assert a > 0 || sqrt(n) > 0; assert sqrt(x) > 0",
    "assert a > 0 || 1 / 0 > 0; assert 2 / 0 > 0",
    "assert a > 0 || a / z > 0; assert group(a) / z > 0",
    "let x = group(a / z); let y = a / group(z); output x; output y",
    "let y = group(a) / z + a / z; output y",
]
SCHEDULES = [
    "let x = a / z; let y = sqrt(n); output y; output x",
    "let x = a / z; let y = sqrt(n); output y",
    "let x = a / z; let y = sqrt(n) + x; output y",
    "let x = a / z; let f = sqrt(n); let y = f + x; output y",
    "let x = a / z; let y = sqrt(-1); output x; output y",
    "let x = h * a; let y = a / z; output x; output y",
    "let x = sqrt(a * b - 7); let y = a / z; output x; output y",
    "let x = a / z; let y = sqrt(n) + sqrt(n); output x; output y",
    "let x = a / b; let f = sqrt(n); let y = b / z; output x; output f; output y",
    "let x = a / z; const k = sqrt(-1); output x",
    "const k = 1 / 0; const l = sqrt(-1); let y = l + k; output y",
    "assert a < 0; let y = a / z; output y",
    "assert false; let y = a / z; output y",
    "let x = a / z; assert a < 0; assert x > 0",
    "assert a < 0; assert a / z > 0",
    "assert a < 0; assert 1 / 0 > 0",
    "assert a / z > 0; assert false",
    "assert a * b + a < 0; assert b < 0",
    "assert a < 0; assert 1 > 2",
    "assert a < 0; assert sqrt(n) > 0; assert sqrt(n) < 9",
    "assert a > 0; assert b < 0; assert b < 0",
    "assert a > 5; assert a > 7",
    "assert a > 1; assert a > 7",
    "assert a > b; assert b > a",
    "assert a >= 3; assert a > 3",
    "assert a > 0 || b < 0; assert b < 0",
]
BLAMED = split("""
b > a; a < b; a <= b; b >= a; b == a; 5 < a; 0 > a - b; b - a > 0
-b + a < 0; b + a < 0; b * a < 0; 2 * b < a
0 * b + a < 0; b - b + a < 0; b / b > a; b ^ 0 > a; max(b, a) < 0
a != a; a - a; !(b < a); !(a > 0 && b > 0)
!(a > 0 || b > 0); a * a * a < 0 && b < 0; a * a < 0 || b < 0
a < 0 || false; a < 0 && false; a > 0 && 1 > 2
a < 0 || b < 0 || a < 0; a > 0 && b < 0 && a > 5; b < a && a < b; a > 0 && b > 5 || a > 5
""")
BLAMED_BINDINGS = [
    "let x = a; assert x < 0",
    "let x = a * b; assert x < 0",
    "let x = a * b; assert a * b < 0; output x",
    "let x = a * b; let y = a * b; assert y < 0; output x",
    "let x = 2; assert x > a",
    "const k = 2; assert k > a",
    "const k = 2; assert k * 3 < a",
    "const k = 2; const l = 2; assert l > 5 * k",
    "let x = b * a; assert a > 0 || b * a < 0; assert a * b < 0; output x",
]


def filled(template: str, fault: str) -> str:
    return template.replace("#", f"({fault})")


def shown(expression: str) -> str:
    return f"let y = {expression}; output y"


def bodies() -> Iterator[tuple[Topic, str]]:
    in_turn = itertools.cycle(FAULTS)
    for template, fault in itertools.product(COMMON_HIDING, FAULTS):
        yield DEAD, filled(template, fault)
    for template in RARE_HIDING:
        yield from ((DEAD, filled(template, fault)) for fault in ("h * a", next(in_turn)))
    for template, fault in itertools.product(CONSTANT_HIDING, LITERAL_FAULTS):
        yield DEAD, filled(template, fault)
    for template in ABSORBERS:
        for fault in ("h * a", "sqrt(n)", next(in_turn)):
            yield ABSORBED, shown(filled(template, fault))
    for template in DECIDED:
        for fault in ("h * a", next(in_turn)):
            yield CONDITIONS, filled(f"assert {template}", fault)
    for template in REUSED:
        yield from ((CONDITIONS, filled(template, fault)) for fault in FAULTS[:4])
    yield from ((UNCHECKED, body) for body in (*map(shown, RISKS), *ASSUMPTIONS))
    yield from ((OPERAND, shown(expression)) for expression in REWRITTEN)
    yield from ((TEXT, body) for body in RETOLD)
    yield from ((DECLARATIONS, body) for body in SCHEDULES)
    yield from ((BLAME, f"assert {condition}") for condition in BLAMED)
    yield from ((BLAME, body) for body in BLAMED_BINDINGS)
    yield from ((OPERANDS, body) for body in two_faults())


def two_faults() -> Iterator[str]:
    """An optimiser sorts operands by size, by name or by being constant, either way round."""
    small, large, constant = "a / z", "sqrt(n * a + b * n)", "1 % 0"
    values = (
        "# + @; # - @; # * @; # / @; # % @; # ^ @; pow(#, @); min(#, @); max(#, @); atan2(#, @)"
    )
    values += "; clamp(#, @, a); clamp(#, a, @); clamp(a, #, @); -# + @; # + a * @; # * a + @"
    conditions = [f"assert # {relation} @" for relation in ("<", "<=", ">", ">=", "==", "!=")]
    for template in (*map(shown, split(values)), *conditions):
        for first, second in ((small, large), (large, small)):
            yield filled(template, first).replace("@", f"({second})")
    for op in "+*":
        yield shown(f"({small}) {op} ({constant})")
        yield shown(f"({constant}) {op} ({small})")
        yield shown(f"(h * a) {op} ({small})")
        yield shown(f"({small}) {op} (sqrt(n) {op} sqrt(n))")
        yield shown(f"h {op} h {op} ({small})")
    yield shown("sqrt(n) / z")
    yield shown("sqrt(n) % 0")


def cases() -> list[Table]:
    def call(topic: Topic, body: str) -> Call:
        plan = plan_of(body, FAULT_INPUTS)
        return Call(topic, plan, {variable: FAULT_INPUTS[variable] for variable in plan.params})

    return calls.cases(itertools.starmap(call, bodies()))
