"""Many operators in one declaration."""

from collections.abc import Iterator
from functools import partial

import oracle
from derived.cases import call
from derived.expressions import Expr, apply, literal, name
from derived.plans import Plan, Table
from derived.probes import chain, coarse
from derived.sizes.ladder import FEW_RUNGS, RUNGS, climb, flag, upto

RULE = "capacity.expression"
INPUTS = {"x": 0.7}
OPERATORS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/"}


def factor(k: int) -> float:
    """From 1 to 2, so that a thousand of them do not overflow."""
    return float(f"1.{k}7")


def one_operator(op: str, n: int) -> Table:
    """Once at run time, and once in a const."""
    plan = Plan()
    operands = [literal(factor(k)) for k in upto(n)]
    plan.output(plan.let("y", chain(op, [plan.param("x"), *operands])))
    plan.output(plan.const("folded", chain(op, [literal(0.3), *operands])))
    return call(plan, INPUTS)


def remainders(n: int) -> Table:
    """Each divisor is below what is left, so each step counts."""
    plan, inputs = Plan(), {}
    left = start = 1e15
    for k in upto(n):
        inputs[f"p{k}"] = divisor = float(f"{left * 0.61:.2e}")
        left = oracle.remainder(left, divisor)
    plan.output(plan.let("y", chain("%", [literal(start), *map(plan.param, inputs)])))
    return call(plan, inputs)


def mixed_operators(n: int) -> Table:
    plan = Plan()
    x = plan.param("x")
    total = x
    for k in upto(n // 6):
        total = total + x * factor(k) % 0.3 - literal(k) / -x
    plan.output(plan.let("y", chain("+", [total, *[x] * (n % 6)])))
    return call(plan, INPUTS)


def calls(n: int) -> Table:
    """Four operations a term. The sum so far is live across each call."""
    plan = Plan()
    x = plan.param("x")
    terms = [apply("round", apply("sqrt", x + k), 3) for k in upto(n // 4)]
    plan.output(plan.let("y", chain("+", [x, *terms, *[x] * (n % 4)])))
    return call(plan, INPUTS)


def powers(n: int) -> Table:
    plan = Plan()
    x = plan.param("x")
    terms = [coarse(literal(k + 0.5) ** x) for k in upto(n // 4)]
    plan.output(plan.let("y", chain("+", [x, *terms, *[x] * (n % 4)])))
    return call(plan, INPUTS)


def failing_division(k: int) -> Table:
    plan = Plan()
    divisors = [plan.param(f"p{j}", default=factor(j)) for j in upto(300)]
    plan.let("y", chain("/", [literal(1.0), *divisors]))
    return call(plan, {f"p{k}": 0.0})


def failing_term(k: int) -> Table:
    plan = Plan()
    plan.let("y", chain("+", (apply("sqrt", plan.param(f"p{j}", default=j)) for j in upto(150))))
    return call(plan, {"p150": -1.0, f"p{k}": -k - 0.5})


def long_expression_text(size: int) -> Table:
    """The names are long, since 300 operators are not enough."""
    plan = Plan()
    terms = min(size // 20, 290)
    tail = "_" * (size // terms - 5)
    total = chain("+", (plan.let(f"v{k}{tail}", k) for k in upto(terms)))
    plan.let("y", total / plan.param("x"))
    return call(plan, {"x": 0.0})


def logic(op: str, terms: list[Expr], plan: Plan) -> Plan:
    """Its assert holds unless a term decides, so that the response names that term."""
    joined = chain(op, terms)
    plan.check(joined if op == "&&" else apply("!", joined), "Decided early")
    return plan


def flags_plan(op: str, n: int) -> Plan:
    plan = Plan()
    return logic(op, [plan.param(f"p{k}", "bool", op == "&&") for k in upto(n)], plan)


def undecided(op: str, n: int) -> Table:
    return call(flags_plan(op, n), {})


def decided_last(op: str, n: int) -> Table:
    return call(flags_plan(op, n), {f"p{n}": op == "||"})


def decided_at(op: str, k: int) -> Table:
    return call(flags_plan(op, 300), {f"p{k}": op == "||", "p300": op == "||"})


def comparisons_decided_at(op: str, k: int) -> Table:
    plan = Plan()
    test = ">" if op == "&&" else "<"
    terms = [apply(test, plan.param(f"p{j}", default=j + 0.5), j) for j in upto(150)]
    return call(logic(op, terms, plan), {f"p{k}": k - 0.5})


def alternatives(n: int) -> Table:
    """Each `&&` jumps to the next `||`, and the last pair is blamed."""
    plan = Plan()
    flags = [plan.param(f"p{k}", "bool", flag(k)) for k in upto(n - n % 2)]
    pairs = [apply("&&", a, b) for a, b in zip(flags[::2], flags[1::2], strict=True)]
    plan.check(chain("||", pairs))
    return call(plan, {})


def jump(divisor: float, n: int) -> Table:
    """Each assert has about n operations behind its guard, which fail if `d` is 0."""
    plan = Plan()
    d, last = plan.param("d"), plan.param("last")
    guarded = apply(">", chain("+", (literal(k) / d for k in upto(min(n + 1, 294) // 2))), 0)
    plan.check(apply("||", apply("==", d, 0), guarded), "Or")
    skipped = apply("&&", apply("!=", d, 0), guarded)
    plan.check(apply("||", skipped, apply(">", last, 0)), "And")
    plan.output(name("last"))
    return call(plan, {"d": divisor, "last": 1.5 - divisor})


def long_plan(n: int) -> Table:
    """Lets of 250 operations each, in one chain, so that each changes the result."""
    plan = Plan()
    value, up, down = (plan.param(variable) for variable in "xud")
    for k in upto(n // 250):
        for _ in range(124):
            value = value + up - down
        value = plan.let(f"v{k}", value * 0.9375 + k)
    plan.output(value)
    return call(plan, {"x": 0.7, "u": 1.3, "d": 0.2})


def arithmetic() -> Iterator[Table]:
    for word, op in OPERATORS.items():
        note = f"A chain of {{}} `{op}`, at run time and in a const."
        yield from climb(f"operations.{word}", RULE, note, partial(one_operator, op))
    yield from climb("operations.remainder", RULE, "A chain of {} `%`.", remainders, FEW_RUNGS)
    yield from climb("operations.power", RULE, "{} operations, with many `^`.", powers, FEW_RUNGS)
    yield from climb("operations.mixed", RULE, "{} operators of all kinds.", mixed_operators)
    note = "{} operations in one plan."
    yield from climb("operations.in-plan", RULE, note, long_plan, (1250, 4250, 20_000))
    yield from climb("operations.calls", RULE, "{} operations, half of them calls.", calls)
    rules = f"{RULE} error.expression"
    note = "Division {} of 300 fails, and its text starts with the first."
    yield from climb("operations.failing", rules, note, failing_division)
    note = "Call {} of 150 is the first to fail."
    yield from climb("operations.failing-call", rules, note, failing_term, RUNGS[:5])
    note = "The text of the failing operation has about {} bytes."
    sizes = (1200, 4500, 70_000)
    yield from climb("operations.failing-text", rules, note, long_expression_text, sizes)


def conditions() -> Iterator[Table]:
    for word, op in (("and", "&&"), ("or", "||")):
        note = f"All {{}} terms of `{op}` are evaluated."
        yield from climb(f"{word}.undecided", RULE, note, partial(undecided, op), FEW_RUNGS)
        rules = f"{RULE} cond.short-circuit error.blame"
        note = f"Term {{}} of 300 decides `{op}`, and is blamed."
        yield from climb(f"{word}.decided", rules, note, partial(decided_at, op), (1, *RUNGS))
        note = f"Comparison {{}} of 150 decides `{op}`, and is blamed."
        build = partial(comparisons_decided_at, op)
        yield from climb(f"{word}.compared", rules, note, build, (1, *RUNGS[:5], 150))
    note = "No pair among {} terms holds, and the last one evaluated is blamed."
    yield from climb("or.of-pairs", f"{RULE} error.blame", note, alternatives, (18, 66, 300))
    rules = f"{RULE} cond.short-circuit"
    taken = climb("jump.taken", rules, "A guard skips about {} operations.", partial(jump, 0.0))
    note = "A guard lets about {} operations run."
    for rung in zip(taken, climb("jump.not-taken", rules, note, partial(jump, 2.0)), strict=True):
        yield from rung


def cases() -> Iterator[Table]:
    yield from arithmetic()
    yield from conditions()
