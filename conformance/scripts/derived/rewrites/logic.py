"""The verdicts of small conditions, however its jumps are threaded, inverted or folded."""

import itertools
from collections.abc import Iterator, Sequence

from derived.capacities import fitting
from derived.cases import call, case
from derived.expressions import Expr, Value, apply
from derived.plans import Plan, Table
from derived.rewrites.notation import parse, parsed, type_of
from derived.rewrites.trees import filled, holding, paths, trees
from derived.sequences import numbered_runs, pick
from inputs import Random

ASSERTS_PER_PLAN = 288
INPUTS: dict[str, Value] = {"a": 0.5, "b": -2.0, "c": 0.5, "z": 0.0, "i": 2**32, "j": 0}
INPUTS |= {"p": True, "q": False, "s": "a"}
CONSTS: dict[str, Value] = {"K": 2.0, "Z": 0.0, "T": True, "F": False}
VARIABLES = INPUTS | CONSTS
KINDS = {
    "variable": parsed("a; b; i; p; z; j; q"),
    "comparison": parsed("""a < c; a <= c; a > c; a >= c; a == c; a != c; a < b; b < a; a > b
b >= a; a <= b; a != b; a == b; z > 0; 0 >= z; s == "a"; s != "a" """),
    "constant": parsed("true; 2; K; T; false; 0; Z; F"),
    "folded": parsed('1 < 2; K >= 2; "a" != "b"; 1 > 2; K != 2; "a" == "b"'),
}
ANY_KIND = tuple(KINDS)
TRUTHS = (False, True)
FAILING = parse("a / z")
SPELLINGS = {
    (kind, truth): [atom for atom in atoms if atom.holds(VARIABLES)[0] == truth]
    for kind, atoms in KINDS.items()
    for truth in TRUTHS
}


def atom(kind: str, truth: bool | None, random: Random) -> Expr:
    """One that must be skipped fails, unless it is a constant, which tempts a folder instead."""
    if truth is None and kind in ("variable", "comparison"):
        return FAILING
    return pick(SPELLINGS[kind, pick(TRUTHS, random) if truth is None else truth], random)


def every_assignment(kinds: Sequence[str], random: Random) -> Iterator[Expr]:
    for tree in trees(len(kinds)):
        for truths in itertools.product(TRUTHS, repeat=len(kinds)):
            yield filled(tree, [atom(kind, truth, random) for kind, truth in zip(kinds, truths)])


def pairs(random: Random) -> Iterator[Expr]:
    for kinds in itertools.product(KINDS, repeat=2):
        yield from every_assignment(kinds, random)


def one_constant(random: Random) -> Iterator[Expr]:
    for tree, place in itertools.product(trees(3), range(3)):
        for path, _ in paths(tree):
            kinds = ["variable"] * 3
            kinds[place] = pick(("constant", "constant", "folded"), random)
            yield filled(tree, [atom(kind, truth, random) for kind, truth in zip(kinds, path)])


def four_atoms(random: Random) -> Iterator[Expr]:
    """Which atoms are negated is drawn, since every choice would take 16 times the space."""

    def drawn(truth: bool | None) -> Expr:
        kind = pick(("variable", "variable", *ANY_KIND), random)
        if truth is not None and random.integer(0, 2) == 0:
            return apply("!", atom(kind, not truth, random))
        return atom(kind, truth, random)

    for tree in trees(4, negates_atoms=False):
        yield from (filled(tree, list(map(drawn, path))) for path, _ in paths(tree))


def wrapped(random: Random) -> Iterator[Expr]:
    """Repeated `!` and idle parentheses, around each node of a pair in turn."""
    for ops in (("!", "!"), ("!", "!", "!"), ("()",), ("()", "!", "()", "()")):
        for op, place, left, right in itertools.product(("&&", "||"), range(3), TRUTHS, TRUTHS):
            nodes = [atom(pick(ANY_KIND, random), truth, random) for truth in (left, right)]
            nodes.append(apply(op, *nodes))
            for wrapper in ops:
                nodes[place] = apply(wrapper, nodes[place])
            yield nodes[2] if place == 2 else apply(op, *nodes[:2])


def repeated_atoms() -> Iterator[Expr]:
    """`p || p && q` and its like invite the laws of absorption."""
    for tree in trees(3, negates_atoms=False):
        for pattern in ("p p q", "p q p", "q p p", "q q p", "q p q", "p q q"):
            atoms = list(map(parse, pattern.split()))
            yield filled(tree, atoms)
            yield filled(tree, [atoms[0], atoms[1], apply("!", atoms[2])])


def packed(conditions: Sequence[Expr]) -> Table:
    plan = Plan()
    for parameter in INPUTS:
        plan.param(parameter, type_of(parameter))
    for const, value in CONSTS.items():
        plan.const(const, value)
    for number, condition in enumerate(conditions, 1):
        plan.check(holding(condition, VARIABLES), str(number))
    return call(fitting(plan), INPUTS)


def cases() -> Iterator[Table]:
    verdict, skipping = ["cond.logic"], ["cond.logic", "cond.short-circuit"]
    variables = every_assignment(["variable"] * 3, Random("variables"))
    comparisons = every_assignment(["comparison"] * 3, Random("comparisons"))
    for topic, rules, words, conditions in (
        ("pairs", verdict, "two atoms of any kinds", pairs(Random("pairs"))),
        ("variables", [*verdict, "cond.bare"], "three bare variables", variables),
        ("comparisons", [*verdict, "cond.compare"], "three comparisons", comparisons),
        ("constant", skipping, "two variables and a constant", one_constant(Random("constant"))),
        ("four", skipping, "four atoms", four_atoms(Random("four"))),
        ("wrapped", verdict, "repeated `!` and parentheses", wrapped(Random("wrapped"))),
        ("repeated", verdict, "an atom that stands twice", repeated_atoms()),
    ):
        note = f"Conditions of {words}, each negated if need be so that it holds."
        for part, run in numbered_runs(dict.fromkeys(conditions), ASSERTS_PER_PLAN):
            yield case(f"rewrite.logic.{topic}.{part}", rules, note, packed(run))
