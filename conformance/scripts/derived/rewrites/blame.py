"""The variable that is blamed, for every way in which a small condition can fail."""

import itertools
from collections.abc import Iterator

from derived.cases import call, series
from derived.expressions import Expr, Value, apply
from derived.plans import Plan, Table
from derived.rewrites.notation import parse, parsed
from derived.rewrites.trees import Path, filled, paths, trees, with_negations
from derived.rewrites.tripwires import Tripwire, tripped
from inputs import Random

RULES = ["error.blame", "cond.logic"]
# An atom, its variable, and the values for which it is false and true.
ATOMS: list[tuple[str, str, Value, Value]] = [
    ("a", "a", 0.0, 2.5),
    ("b > 1", "b", 1.0, 1.5),
    ("2 >= c", "c", 3.5, 2.0),
    ("p", "p", False, True),
    ("i != 3", "i", 3, 4),
    ('s == "a"', "s", "b", "a"),
]


def wire(tree: Expr, random: Random) -> Tripwire:
    ways = list(paths(tree))
    unused = list(ATOMS)
    atoms = [unused.pop(random.integer(0, len(unused) - 1)) for _ in ways[0][0]]

    def inputs(path: Path) -> dict[str, Value]:
        return {
            variable: true if truth else false
            for (_, variable, false, true), truth in zip(atoms, path, strict=True)
        }

    passing = next(inputs(path) for path, verdict in ways if verdict)
    failing = [inputs(path) for path, verdict in ways if not verdict]
    return Tripwire([filled(tree, [parse(atom[0]) for atom in atoms])], passing, failing)


def beside_constants(constants: list[Expr]) -> Iterator[Table]:
    """Some can never hold, so `k` chooses the one that is evaluated."""
    plan = Plan()
    k, x = plan.param("k"), plan.param("x")
    plan.const("K", 2.0)
    for constant, op, is_first in itertools.product(constants, ("&&", "||"), (True, False)):
        pair = apply(op, constant, x) if is_first else apply(op, x, constant)
        for condition in with_negations([pair]):
            number = len(plan.asserts) + 1
            plan.check(apply("||", k - number, condition), str(number))
    for number, value in itertools.product(range(1, len(plan.asserts) + 1), (0.0, 2.5)):
        inputs = {"k": float(number), x.text: value}
        if "error" in plan.expect(inputs):
            yield call(plan, inputs)


def cases() -> Iterator[Table]:
    for topic, atoms in (("two", 2), ("three", 3)):
        random = Random(topic)
        wires = [wire(tree, random) for tree in with_negations(trees(atoms))]
        note = f"Conditions of {topic} atoms fail in each way that they can."
        yield from tripped(f"blame.{topic}", RULES, note, wires)
    for topic, text in (
        ("literal", "true; false"),
        ("folded", "1 < 2; 1 > 2"),
        ("const", "K; 1 > K"),
    ):
        note = "Folding a constant out of a condition must not move the blame."
        yield series(f"rewrite.blame.beside-{topic}", RULES, note, beside_constants(parsed(text)))
