"""Two sizes at once: large things inside short circuits, and many jumps that wait for a target."""

import itertools
from collections.abc import Callable, Iterator

from derived.capacities import fitting
from derived.cases import call, series
from derived.expressions import Expr, apply, literal, name
from derived.plans import Plan, Table
from derived.probes import chain, library_calls
from derived.sizes.ladder import upto

RULES = ["capacity.expression", "cond.short-circuit"]
X, U = name("x"), name("u")
INPUTS = {"x": 0.375, "u": 1.25}


def arithmetic(plan: Plan, start: Expr) -> Expr:
    for _ in range(140):
        start = start + U - X
    return start


def constants(plan: Plan, start: Expr) -> Expr:
    """No two asserts share one."""
    return chain("+", [start, *(literal(float(f"{k}.{len(plan.asserts)}3")) for k in upto(120))])


def calls(plan: Plan, start: Expr) -> Expr:
    """Their argument is made a fraction, whatever `start` is."""
    fraction = literal(1) / (start + 2)
    return chain("+", library_calls(fraction).values())


def spills(plan: Plan, start: Expr) -> Expr:
    """Each product waits for the rest, across the call at the bottom."""
    rest = start % U
    for k in upto(40):
        rest = X * (k + len(plan.asserts) / 8) - rest
    return rest


def variables(plan: Plan, start: Expr) -> Expr:
    """They are first read where a jump may skip, and read again by the next assert."""
    lets = [name(f"v{k}") if f"v{k}" in plan.lets else plan.let(f"v{k}", X * k) for k in upto(140)]
    return chain("+", [start, *lets])


def guarded(payload: Callable[[Plan, Expr], Expr], asserts: int) -> Iterator[Table]:
    """Jumps span nearly all the code, so whatever is laid into it lies under one.

    Each payload divides by `d`. A jump that lands on its comparison finds any operands there,
    so `==` and `!=` take turns to make that the wrong verdict.
    """
    plan = Plan()
    for variable in INPUTS:
        plan.param(variable)
    d = plan.param("d")
    for k in upto(asserts):
        value = payload(plan, literal(k) / d)
        lets = {let: tree.value(INPUTS) for let, tree in plan.lets.items()}
        right = float(value.value({**INPUTS, **lets, "d": 3.0}))
        # When the right side runs, it lets the assert pass.
        is_or, is_tight = k % 2 == 1, k % 4 < 2
        test = apply("==" if is_tight == is_or else "!=", value, right if is_tight else right + 1)
        if is_or:
            plan.check(apply("||", apply("==", d, 0), test), str(k))
        else:
            plan.check(apply("!", apply("&&", apply("!=", d, 0), test)), str(k))
    plan.output(plan.let("y", X * U))
    for divisor in (0.0, 3.0):
        keys = call(fitting(plan), INPUTS | {"d": divisor})
        assert "error" not in keys["expect"]
        yield keys


def flags(n: int) -> list[Expr]:
    return [name(f"p{k}") for k in upto(n)]


def to_the_right(ops: list[str], n: int, negated: bool = False) -> Expr:
    *atoms, tree = flags(n)
    for atom, op in reversed(list(zip(atoms, itertools.cycle(ops)))):
        tree = apply(op, atom, apply("!", tree) if negated else tree)
    return tree


def to_the_left(n: int) -> Expr:
    tree, *atoms = flags(n)
    for atom, op in zip(atoms, itertools.cycle(("&&", "||"))):
        tree = apply(op, tree, atom)
    return tree


def zigzag(n: int) -> Expr:
    """It grows on each side in turn, and changes its operator at every third step."""
    atoms = flags(n)
    tree = atoms.pop(len(atoms) // 2)
    for step in range(n - 1):
        op = "&&" if step // 3 % 2 else "||"
        middle = (n - 2 - step) // 2
        atom = atoms.pop(middle)
        tree = apply(op, atom, tree) if step % 2 else apply(op, tree, atom)
    return tree


def balanced(atoms: list[Expr], op: str = "||") -> Expr:
    if len(atoms) == 1:
        return atoms[0]
    half, other = len(atoms) // 2, "&&" if op == "||" else "||"
    return apply(op, balanced(atoms[:half], other), balanced(atoms[half:], other))


def longest_path(tree: Expr, verdict: bool = True) -> dict[str, bool]:
    """The truths for which every atom is evaluated."""
    if tree.op == "name":
        return {tree.text: verdict}
    if tree.op == "!":
        return longest_path(tree.args[0], not verdict)
    return longest_path(tree.args[0], tree.op == "&&") | longest_path(tree.args[1], verdict)


def one_atom_turned(tree: Expr) -> Iterator[Table]:
    """One of the two asserts fails, so the response has both the verdict and the last atom."""
    plan, truths = Plan(), longest_path(tree)
    for atom in flags(len(truths)):
        plan.param(atom.text, "bool", truths[atom.text])
    plan.check(tree, "False")
    plan.check(apply("!", tree), "True")
    for k in (1, 10, 19, 34, 67, 132):
        if k < len(truths) - 1:
            yield call(fitting(plan), {f"p{k}": not truths[f"p{k}"]})
    before_last = f"p{len(truths) - 1}"
    yield call(plan, {before_last: not truths[before_last]})
    yield call(plan, {})


def cases() -> Iterator[Table]:
    for topic, payload, asserts in (
        ("arithmetic", arithmetic, 20),
        ("constants", constants, 8),
        ("calls", calls, 8),
        ("spills", spills, 8),
        ("variables", variables, 4),
    ):
        note = f"{asserts} guards in a row skip large operands ({topic}), and then let them run."
        yield series(f"size.guarded.{topic}", RULES, note, guarded(payload, asserts))
    for topic, tree in {
        "right-and": to_the_right(["&&"], 72),
        "right-or": to_the_right(["||"], 72),
        "right-mixed": to_the_right(["||", "&&"], 142),
        "right-negated": to_the_right(["&&", "&&", "||"], 36, negated=True),
        "left-mixed": to_the_left(142),
        "zigzag": zigzag(100),
        "balanced": balanced(flags(128)),
    }.items():
        note = f"Many jumps wait at once ({topic}), and one atom after another takes its own."
        yield series(f"size.waiting.{topic}", [*RULES, "error.blame"], note, one_atom_turned(tree))
