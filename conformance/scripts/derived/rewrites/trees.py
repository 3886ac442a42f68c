"""Every small tree of `&&`, `||` and `!`, and the ways through one."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from derived.expressions import Expr, Variables, apply, name
from derived.rewrites.notation import substitute

# The truth of each atom from left to right, or None for one that is skipped.
Path = tuple[bool | None, ...]


def trees(atoms: int, negates_atoms: bool = True, first: int = 0) -> Iterator[Expr]:
    """With and without `!` at every node but the root. Atoms are named 0, 1, 2 and so on."""

    def operands(size: int, start: int) -> Iterator[Expr]:
        for tree in trees(size, negates_atoms, start):
            yield tree
            if negates_atoms or size > 1:
                yield apply("!", tree)

    if atoms == 1:
        yield name(str(first))
    for left, op in itertools.product(range(1, atoms), ("&&", "||")):
        for sides in itertools.product(operands(left, first), operands(atoms - left, first + left)):
            yield apply(op, *sides)


def with_negations(roots: Iterable[Expr]) -> list[Expr]:
    return [tree for root in roots for tree in (root, apply("!", root))]


def paths(tree: Expr) -> Iterator[tuple[Path, bool]]:
    """Each way to evaluate it, with the verdict."""
    if tree.op == "name":
        yield from (((truth,), truth) for truth in (False, True))
    elif tree.op == "!":
        yield from ((path, not verdict) for path, verdict in paths(tree.args[0]))
    else:
        rights = list(paths(tree.args[1]))
        for left, verdict in paths(tree.args[0]):
            if verdict == (tree.op == "||"):
                yield left + (None,) * len(rights[0][0]), verdict
            else:
                yield from ((left + right, last) for right, last in rights)


def filled(tree: Expr, atoms: Sequence[Expr]) -> Expr:
    return substitute(tree, {str(place): atom for place, atom in enumerate(atoms)})


def holding(condition: Expr, variables: Variables) -> Expr:
    """The condition, negated if it would not hold, so that many verdicts fit one call."""
    return condition if condition.holds(variables)[0] else apply("!", condition)
