"""Plans drawn at random, for the meetings of features that no list foresees.

They have no transcendental, so every bit is fixed and no sign of zero can grow into more.
"""

import contextlib
from collections.abc import Iterator

from derived.capacities import fitting
from derived.cases import call, series
from derived.expressions import COMPARISONS, Expr, MathError, Value, apply, literal, name
from derived.plans import Plan, Table
from derived.rewrites.notation import type_of
from derived.sequences import pick
from inputs import Random

PLANS = 14
CALLS = 3
BINDINGS = 28
ASSERTS = 8
ARITIES = {"neg": 1, "abs": 1, "sqrt": 1, "floor": 1, "ceil": 1, "round": 1, "()": 1, "clamp": 3}
OPERATIONS = (*ARITIES, "min", "max", "%", *"+-*/" * 3)
LITERALS: tuple[Value, ...] = (0, 1, 2, 3, 4, 10, 0.5, 0.1, 0.25, 1.5, 1000, 0.001, True)


def drawn_inputs(random: Random) -> dict[str, Value]:
    numbers: dict[str, Value] = {variable: random.decimal(-9, 20) for variable in "abcu"}
    wholes = {"i": random.integer(-3, 3), "j": random.integer(-(2**40), 2**40)}
    return numbers | wholes | {"p": random.sign() > 0, "s": pick(("a", "b"), random)}


class Medley:
    """A plan that grows by declarations that succeed at each of `all_inputs`."""

    def __init__(self, seed: str) -> None:
        self.random, self.plan = Random(seed), Plan()
        self.all_inputs = [drawn_inputs(self.random) for _ in range(CALLS)]
        for variable in self.all_inputs[0]:
            self.plan.output(self.plan.param(variable, type_of(variable)))
        self.states = [self.plan.expect(inputs)["outputs"] for inputs in self.all_inputs]

    def expression(self, variables: list[str], depth: int) -> Expr:
        random = self.random
        if depth == 0 or random.integer(0, 6) == 0:
            is_literal = not variables or random.integer(0, 3) == 0
            return literal(pick(LITERALS, random)) if is_literal else name(pick(variables, random))
        op = pick(OPERATIONS, random)
        operands = [self.expression(variables, depth - 1) for _ in range(ARITIES.get(op, 2))]
        if op == "round":
            operands.append(name("i") if "i" in variables else literal(random.integer(-1, 3)))
        return apply(op, *operands)

    def numeric(self) -> list[str]:
        return [variable for variable in self.states[0] if variable != "s"]

    def condition(self, depth: int) -> Expr:
        random = self.random
        if depth:
            op = pick(("&&", "||", "&&", "||", "!"), random)
            return apply(op, *(self.condition(depth - 1) for _ in range(1 if op == "!" else 2)))
        if random.integer(0, 7) == 0:
            return apply(pick(("==", "!="), random), name("s"), "a")
        sides = [self.expression(self.numeric(), random.integer(0, 2)) for _ in range(2)]
        op = pick(("", *COMPARISONS), random)
        return apply(op, *sides) if op else sides[0]

    def try_binding(self) -> None:
        plan, is_const = self.plan, self.random.integer(0, 4) == 0
        value = self.expression(list(plan.consts) if is_const else self.numeric(), 3)
        results = [value.value(state) for state in self.states]
        variable = (plan.const if is_const else plan.let)(f"v{len(self.states[0])}", value)
        for state, result in zip(self.states, results, strict=True):
            state[variable.text] = result
        if self.random.integer(0, 2):
            plan.output(variable)

    def try_assert(self) -> None:
        """Only the last assert fails, and for the first inputs alone."""
        condition = self.condition(2)
        is_last = len(self.plan.asserts) == ASSERTS - 1
        if [condition.holds(state)[0] for state in self.states] == [not is_last, True, True]:
            self.plan.check(condition, str(len(self.plan.asserts) + 1))

    def calls(self) -> list[Table]:
        plan = self.plan
        while len(plan.asserts) < ASSERTS:
            bindings = len(plan.consts) + len(plan.lets)
            is_due = bindings * ASSERTS >= BINDINGS * (len(plan.asserts) + 1)
            with contextlib.suppress(MathError):
                (self.try_assert if is_due else self.try_binding)()
        return [call(fitting(plan), inputs) for inputs in self.all_inputs]


def cases() -> Iterator[Table]:
    note = "A random plan that mixes types, consts, shared values and conditions."
    rules = ["num.one-rounding", "type.promotion", "cond.logic", "error.blame"]
    for number in range(1, PLANS + 1):
        yield series(f"rewrite.medley.{number}", rules, note, Medley(f"medley-{number}").calls())
