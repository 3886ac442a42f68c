"""Common subexpressions, and those that only look common."""

import itertools
from collections.abc import Iterator

from derived.expressions import COMPARISONS, Expr, Variables, apply, name
from derived.plans import Table
from derived.rewrites import packs, placements
from derived.rewrites.calls import Topic, case, together
from derived.rewrites.enumeration import ARITHMETIC, BINARY, UNARY
from derived.rewrites.notation import parsed, plan_of
from derived.rewrites.packs import Probe, has_value

LOOKALIKE = Topic("shared.lookalike", "Two subexpressions that differ, taken for one.")
WITHIN = Topic("shared.within", "Two operands that differ, taken for one.")
RELATED = Topic(
    "shared.relations",
    "Two comparisons of the same operands, merged or taken for one.",
    ("cond.logic", "cond.compare"),
)
SCOPE = Topic(
    "shared.scope",
    "Work shared between plans, or names, that mean different things.",
    ("plan.independent", "num.one-rounding"),
)

A, B, C = map(name, "abc")
# Every function has a value at the first, and tells a from b.
WITHIN_ONE: Variables = {"a": 0.3, "b": 0.7, "c": 0.45}
BEYOND_ONE: Variables = {"a": 5.3, "b": 1.9, "c": 3.1}
MIXED_SIGNS: Variables = {"a": -3.0, "b": 2.0, "c": 1.5}
# Here the order of a sum and that of a product both show.
UNASSOCIATIVE: Variables = {"a": 0.1, "b": 0.7, "c": 2.3, "d": 1.9}


def call(function: str, operand: Expr) -> Expr:
    return apply(function, operand, *[1] * (function == "round"))


MIRRORED = [apply(op, *pair) for op in (*BINARY, "pow") for pair in ((A, B), (B, A))]
CLAMPS = [apply("clamp", *order) for order in itertools.permutations((A, B, C))]
NEAR_MISSES = """
a + 2; a + 3; 2 - a; a - 2; a * 2; a * -2; a / 3; 3 / a
a % 2; 2 % a; a * 0.1; a * 0.10000000000000002
min(a, 2); min(a, 3); max(a, 6); max(a, 7); round(a / 7, 1)
round(a / 7, 2); round(a * 7, -1); round(a * 7, 1)
clamp(a, 0, 1); clamp(a, 0, 2); clamp(c, 4, 9); clamp(c, 5, 9); clamp(a, b, c); clamp(a, b, b)
a * pi(); a * e(); a - b; a - c; a / c; b / c; (a + b) / c; (a - b) / c; a - a * b; a - b * b
"""
SHAPES = """
a - (b - c); a - b - c; a / (b / c); a / b / c; a * (b + c); a * b + c; -(a + b); -a + b
a + b + c; a + (b + c); a + c + b; b + c + a; a * b * c; a * (b * c); a * c * b; c * b * a
a * b / c; a * (b / c); a / c * b; a * c / b; a + b - c; a - c + b; a + a + b; a + b + b
a * a * b; a * b * b; a + b + (c + d); a + c + (b + d); a * b + c * d; a * c + b * d
(a - b) / (c - d); (b - a) / (c - d); abs(a - b); abs(a) - b; sqrt(a * c); sqrt(a) * c
min(a, max(b, c)); max(a, min(b, c)); floor(-c); -floor(c)
"""


def deep(depth: int, leaf: Expr, is_left: bool) -> Expr:
    """For hashes and comparisons that stop at some depth."""
    for level in range(depth):
        pair = (leaf, C) if is_left else (C, leaf)
        leaf = apply("*+"[level % 2], *pair)
    return leaf


def lookalikes() -> Iterator[Table]:
    signs = [call(function, operand) for function in UNARY for operand in (A, -A)]
    depths = itertools.product((2, 4, 7, 12, 20), (True, False), (A, B))
    families: dict[str, tuple[list[Expr], Variables]] = {
        "mirrored": (MIRRORED + CLAMPS, BEYOND_ONE),
        "signs": (signs, {"a": 0.36}),
        "functions": ([call(f, x) for x in (A, B) for f in UNARY], {"a": 0.36, "b": 2.74}),
        "near-misses": (parsed(NEAR_MISSES), BEYOND_ONE),
        "shapes": (parsed(SHAPES), UNASSOCIATIVE),
        "deep": ([deep(depth, x, side) for depth, side, x in depths], {**WITHIN_ONE, "c": 1.5}),
    }
    for label, (forms, inputs) in families.items():
        usable = [form for form in forms if has_value(form, inputs)]
        yield from placements.cases(LOOKALIKE, label, usable, inputs)
    # One source, so that no order of three inputs lets two forms agree by chance.
    plan = placements.in_lets(MIRRORED + CLAMPS, BEYOND_ONE)
    for number, order in enumerate(itertools.permutations((-3.0, 2.0, 5.0)), 1):
        yield case(LOOKALIKE, f"mirrored.order-{number}", plan, dict(zip("abc", order)))


def pairs() -> Iterator[tuple[Expr, list[Variables]]]:
    """Both lookalikes as the operands of one operation."""
    for outer, inner in itertools.product(BINARY, (*BINARY, "pow")):
        first = apply(inner, A, B)
        yield apply(outer, first, apply(inner, B, A)), [BEYOND_ONE, WITHIN_ONE, MIXED_SIGNS]
        yield apply(outer, first, first), [MIXED_SIGNS]
        if outer in ARITHMETIC:
            for operands in ((A, C), (C, B), (C, A), (B, C), (-A, B), (A, -B)):
                yield apply(outer, first, apply(inner, *operands)), [BEYOND_ONE]
    for left, right in itertools.combinations(BINARY, 2):
        yield apply(left, A, B) - apply(right, A, B), [BEYOND_ONE]
        yield apply(right, A, B) * apply(left, B, A), [BEYOND_ONE]
    for left, right in itertools.combinations(UNARY, 2):
        # The 9 keeps the two from cancelling, which would put the pair beyond `full`.
        yield call(left, A) + 9 + call(right, A), [{"a": 0.36}]
    for outer, function in itertools.product(ARITHMETIC, UNARY):
        for operand in (A, -A, B):
            yield apply(outer, call(function, A), call(function, operand)), [WITHIN_ONE]
        yield apply(outer, call(function, A - B), call(function, B - A)), [WITHIN_ONE]
    for first, second in itertools.combinations(CLAMPS, 2):
        yield first * 3 - second, [BEYOND_ONE, MIXED_SIGNS]
    for text, inputs in ((NEAR_MISSES, BEYOND_ONE), (SHAPES, UNASSOCIATIVE)):
        forms = parsed(text)
        yield from ((first - second, [inputs]) for first, second in zip(forms[::2], forms[1::2]))
    for depth, side in itertools.product((2, 4, 7, 12), (True, False)):
        yield deep(depth, A, side) - deep(depth, B, side), [BEYOND_ONE]


def relations() -> Iterator[Probe]:
    """Every two comparisons of a with b, where a is less, equal and greater."""
    straight = [apply(relation, A, B) for relation in COMPARISONS]
    both_ways = straight + [apply(relation, B, A) for relation in COMPARISONS]
    joined = [apply(*parts) for parts in itertools.product(("&&", "||"), straight, both_ways)]
    for a in (1.5, 2.5, 3.5):
        yield from (Probe(RELATED, form, {"a": a, "b": 2.5}) for form in both_ways + joined)


def scopes() -> Iterator[Table]:
    """The same text, or the same positions, with another meaning in each plan."""
    uses = "let y = a / b - k; let z = sqrt(k * 3) + t; assert a - t != 0; output y; output z"
    forwards, backwards = {"a": 5.3, "b": 1.9}, {"b": 1.9, "a": 5.3}
    bodies = [
        ("const k = 2; let t = a - b", forwards),
        ("const k = 2; let t = a - b", backwards),
        ("const k = 7; let t = a - b", forwards),
        ("const k = 2; let t = b - a", forwards),
        ("let k = a * b; let t = a - b", forwards),
        ("const t = 2; const k = t + 1", forwards),
        ("let t = a - b", {**forwards, "k": 11.0}),
        ("const a = 8; const b = 3; const k = 2; let t = a - b", {}),
    ]
    calls = [(plan_of(f"{body}; {uses}", inputs), inputs) for body, inputs in bodies]
    yield from together(SCOPE, "plans", calls)


def cases() -> list[Table]:
    probes = (
        Probe(WITHIN, form, inputs)
        for form, points in pairs()
        for inputs in points
        if has_value(form, inputs)
    )
    return [*lookalikes(), *packs.cases([*probes, *relations()]), *scopes()]
