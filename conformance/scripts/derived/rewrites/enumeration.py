"""Every small expression over a vocabulary, in classes that are equal in real numbers."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from derived.expressions import Expr, apply
from derived.rewrites.notation import parse, variables_of
from derived.rewrites.points import named
from derived.rewrites.reals import Reals

ARITHMETIC = ("+", "-", "*", "/")
BINARY = (*ARITHMETIC, "%", "^", "min", "max", "atan2")
CIRCULAR, INVERSE = ("sin", "cos", "tan"), ("asin", "acos", "atan")
UNARY = ("neg", "abs", "sqrt", "floor", "ceil", "round", "log", "log10", *CIRCULAR, *INVERSE)
CONSTANTS = "0.0 -0.0 1.0 -1.0 2.0 0.5 3.0 10.0 0.1 pi() e()"

# Many wrong rewrites are right for positive numbers, or for those below 1.
SAMPLES = named(
    [
        (0.3719, 0.8273, 0.5861),
        (0.9137, 0.2459, 0.0713),
        (2.6173, 11.3291, 1.4377),
        (12.7411, 1.9139, 4.2713),
        (5.5873, 3.3467, 13.8191),
        (-0.6421, 0.4297, -0.7753),
        (-11.2837, -2.5519, 6.6143),
        (3.8429, -12.4673, -1.6981),
    ]
)
BELOW_ONE, POSITIVE = slice(2), slice(5)
Fingerprint = tuple[float | None, ...]


@dataclass(frozen=True)
class Vocabulary:
    """All of QOMN to three operations is too much to run, so it is taken a part at a time."""

    theme: str
    operations: int
    ops: tuple[str, ...]
    variables: str
    constants: str = ""
    mixes_constants: bool = False  # else an expression has one constant, which it may repeat
    needs: tuple[str, ...] = ()  # a form with none of these is left to another vocabulary

    def is_about(self, expr: Expr) -> bool:
        return not self.needs or any(node.op in self.needs for node in expr.walk())


SIGNED = ("neg", *ARITHMETIC)
STEPPED = ("neg", "abs", "floor", "ceil", "%", "min", "max")
ROUNDING = ("abs", "floor", "ceil", "round")
LOGARITHMIC = ("sqrt", "log", "log10", "*", "/", "^")
VOCABULARIES = (
    Vocabulary("single", 1, (*UNARY, *BINARY, "pow"), "ab", CONSTANTS),
    Vocabulary("nested", 2, (*UNARY, *BINARY), "abc"),
    Vocabulary("scaled", 2, SIGNED, "a", "0.0 1.0 -1.0 2.0 0.5"),
    Vocabulary("chained", 2, ARITHMETIC, "a", "3.0 0.1", mixes_constants=True),
    Vocabulary("shifted", 2, SIGNED, "ab", "1.0 2.0"),
    Vocabulary("arithmetic", 3, ARITHMETIC, "abc"),
    Vocabulary("negated", 3, SIGNED, "ab", needs=("neg",)),
    Vocabulary("magnitudes", 3, ("abs", "-", "*", "/"), "ab", needs=("abs",)),
    Vocabulary("offset", 2, (*ARITHMETIC, *ROUNDING), "a", "2.0 -0.5", needs=ROUNDING),
    Vocabulary("bounded", 2, STEPPED, "a", "0.0 1.0"),
    Vocabulary("ordered", 3, ("neg", "abs", "min", "max"), "ab"),
    Vocabulary("powers", 2, LOGARITHMIC, "a", "-1.0 2.0 0.5 10.0 e()"),
    Vocabulary("roots", 3, ("sqrt", "log", "*", "/"), "ab", needs=("sqrt", "log")),
    Vocabulary("angles", 3, (*CIRCULAR, "*", "/"), "a", needs=("*", "/")),
)


@dataclass(frozen=True)
class Form:
    expr: Expr
    operations: int
    variables: tuple[str, ...]
    fingerprint: Fingerprint

    def is_canonical(self) -> bool:
        """Not a leaf, and not another form with its variables renamed."""
        return self.operations > 0 and "abc".startswith("".join(self.variables))

    def could_become(self, other: "Form") -> bool:
        """No optimiser brings in a variable."""
        return other is not self and set(other.variables) <= set(self.variables)


def expressions(ops: tuple[str, ...], operands: list[list[Expr]]) -> Iterator[Expr]:
    """Those with one operation more than the last of `operands`, which are listed by size."""
    for op in ops:
        if op in UNARY:
            places = [0] * (op == "round")
            yield from (apply(op, operand, *places) for operand in operands[-1])
            continue
        for lefts, rights in zip(operands, reversed(operands)):
            yield from (apply(op, *pair) for pair in itertools.product(lefts, rights))


def forms(vocabulary: Vocabulary) -> list[Form]:
    """An expression that equals a smaller one is no operand: its own rewrite is tested alone."""

    def is_wanted(expr: Expr) -> bool:
        constants = {node for node in expr.walk() if not node.args and node.op != "name"}
        return bool(variables_of(expr)) and (vocabulary.mixes_constants or len(constants) <= 1)

    def form(expr: Expr, size: int) -> Form:
        return Form(expr, size, tuple(variables_of(expr)), reals.nearest(expr))

    reals = Reals(SAMPLES)
    operands = [list(map(parse, [*vocabulary.variables, *vocabulary.constants.split()]))]
    # What cancels becomes one of these, whichever constants it has itself.
    leaves = dict.fromkeys([*operands[0], *map(parse, ["0.0", "1.0", "-1.0"])])
    found = [form(leaf, 0) for leaf in leaves]
    for size in range(1, vocabulary.operations + 1):
        smaller = {known.fingerprint for known in found}
        new = [form(e, size) for e in expressions(vocabulary.ops, operands) if is_wanted(e)]
        operands.append([known.expr for known in new if known.fingerprint not in smaller])
        found += new
    return found


def classes(found: list[Form]) -> list[list[Form]]:
    """Equal below 1 where an inverse function asks for that, else for positive numbers.

    What has no value there, as `sqrt(-a)`, is compared at all samples, if it has any.
    """
    narrow = {
        form.fingerprint[BELOW_ONE]
        for form in found
        if any(node.op in INVERSE for node in form.expr.walk())
    }
    members: dict[Fingerprint, list[Form]] = defaultdict(list)
    for form in found:
        below_one, positive = form.fingerprint[BELOW_ONE], form.fingerprint[POSITIVE]
        if below_one in narrow and None not in below_one:
            members[below_one].append(form)
        elif None not in positive:
            members[positive].append(form)
        elif set(form.fingerprint) != {None}:
            members[form.fingerprint].append(form)
    return list(members.values())
