"""Operands of `i64`, `bool` and `f32`, which an optimiser may keep in their own arithmetic."""

from collections.abc import Iterator

from derived.expressions import Expr, Value, name
from derived.plans import Table
from derived.rewrites import packs
from derived.rewrites.calls import Topic
from derived.rewrites.notation import parsed, substitute
from derived.rewrites.packs import Probe, has_value

RULES = ("type.promotion", "num.one-rounding")
FORMS = parsed("""
a + b; a - b; a * b; a / b; a % b; a ^ b; min(a, b)
max(a, b); -a; abs(a); floor(a); ceil(a); sqrt(a)
round(a, 1); round(a, -1); clamp(a, 0, b); a + a; a * a
a + 1; a - 1; 1 - a; a * 3; a / 2; a % 2; a * 0.1
a + 0; a * 1; a / 1; --a; a * 0; a * -1; a ^ 2; a ^ 1; a + b - b; a + 1 - a; a * b / b; a * a * a
a * b % 7; floor(a / b); a / b * b; min(a, a); abs(-a); log(a); sin(a); atan2(a, b)
a < b; a <= b; a == b; a != b; a > b; a >= b; a - b > 0
a + 1 > a; a > 0.5; a == 0.1; a < 2.5; a >= -2.5
a == 2; a + b == 2; a * b > 0; a / 2 > 0; a && b; a || b; !a; !(a - b)
""")
LARGE = [(2**32 + 1, 2**31), (2**53 + 1, 2**53), (-(2**63), -1), (2**63 - 1, 2**63 - 2)]
# The parameters' letters, which give their type, and pairs of inputs.
OPERANDS: dict[str, tuple[str, list[tuple[Value, Value]]]] = {
    "i64": (
        "ij",
        [(7, 2), (-7, 2), (2, -3), (0, -5), *LARGE],
    ),
    "bool": ("pq", [(True, True), (False, True), (True, False)]),
    "f32": ("uv", [(0.1, 0.7), (16777216.0, 1.0), (3e38, 2e38), (1e-30, -1e-40)]),
}


def probes() -> Iterator[Probe]:
    for type_name, (letters, pairs) in OPERANDS.items():
        note = f"Operands of type {type_name}, left in their own arithmetic."
        topic = Topic(f"typed.{type_name}", note, RULES)
        renamed: dict[str, Expr] = dict(zip("ab", map(name, letters)))
        for pair in pairs:
            inputs = dict(zip(letters, pair))
            for form in (substitute(form, renamed) for form in FORMS):
                if has_value(form, inputs):
                    yield Probe(topic, form, inputs)


def cases() -> list[Table]:
    return packs.cases(probes())
