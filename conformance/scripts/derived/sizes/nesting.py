"""Deep expressions, and the operands that wait while their insides are evaluated."""

from collections.abc import Callable, Iterator
from functools import partial

from derived.cases import call
from derived.expressions import Expr, apply, literal, name
from derived.plans import Plan, Table
from derived.probes import coarse, library_calls
from derived.sizes.ladder import DEPTHS, climb, flag, upto

RULE = "capacity.expression"
INPUTS = {"x": 0.375}

# From x, the number of a level and what is inside, an expression one level deeper.
Level = Callable[[Expr, int, Expr], Expr]
LEVELS: dict[str, Level] = {
    "parentheses": lambda x, k, inner: apply("()", inner),
    "negations": lambda x, k, inner: -inner,
    "left": lambda x, k, inner: apply("()", inner + k) * 1.01,
    "right": lambda x, k, inner: x / k - literal(1.01) * apply("()", inner),
    "one-argument": lambda x, k, inner: apply("abs", inner * 1.01 - k),
    "first-argument": lambda x, k, inner: apply("max", inner * 1.01 + k, x),
    "last-argument": lambda x, k, inner: apply("max", x * k, inner * 1.01 + k),
    "middle-argument": lambda x, k, inner: apply("clamp", x, inner * 1.01 + k, k),
}


def nest(level: Level, x: Expr, depth: int, innermost: Expr) -> Expr:
    for k in reversed(upto(depth)):
        innermost = level(x, k, innermost)
    return innermost


def in_turn(x: Expr, k: int, inner: Expr) -> Expr:
    kinds = ("right", "one-argument", "left", "last-argument", "parentheses")
    return LEVELS[kinds[k % len(kinds)]](x, k, inner)


def nested(level: Level, depth: int) -> Table:
    """Once at run time, and once in a const."""
    plan = Plan()
    x, c = plan.param("x"), plan.const("c", 0.625)
    plan.output(plan.let("y", nest(level, x, depth, x)))
    plan.output(plan.const("folded", nest(level, c, depth, c)))
    return call(plan, INPUTS)


def tower(depth: int) -> Table:
    """With bases near the e-th root of e, a tower neither overflows nor forgets its top."""
    plan = Plan()
    x = plan.param("x")
    value = nest(lambda x, k, inner: literal(float(f"1.444{k}5")) ** inner, x, depth - 1, x)
    plan.output(plan.let("y", coarse(value, 100_000_000)))
    return call(plan, INPUTS)


def places(depth: int) -> Table:
    plan = Plan()
    count = plan.param("n", "i64")
    value = nest(
        lambda n, k, inner: -inner if k % 2 else apply("()", inner), count, depth - 1, count
    )
    plan.output(plan.let("y", apply("round", plan.param("x"), value)))
    return call(plan, {"n": 2, "x": 1234.5678})


def failing_innermost(depth: int) -> Table:
    plan = Plan()
    x = plan.param("x")
    plan.let("y", nest(in_turn, x, depth - 1, apply("sqrt", x - 1)))
    return call(plan, INPUTS)


def failing_outermost(depth: int) -> Table:
    plan = Plan()
    x = plan.param("x")
    plan.let("y", nest(LEVELS["left"], x, depth, x) / (x - x))
    return call(plan, INPUTS)


def nots(depth: int) -> Table:
    """`!` and its parentheses are a level each. The first assert holds, and the second does not."""
    plan = Plan()
    x = plan.param("x")
    for fails in (False, True):
        test = apply("<" if (depth // 2 % 2 == 0) != fails else ">", x, 1)
        value = nest(lambda x, k, inner: apply("!", inner), x, depth // 2, test)
        plan.check(apply("()", value) if depth % 2 else value, f"Fails: {fails}")
    return call(plan, INPUTS)


def grouped_conditions(is_left: bool, depth: int) -> Table:
    """No level decides, so the innermost test does. It holds once, and then it does not."""
    plan = Plan()
    x = plan.param("x")
    terms = [plan.param(f"p{k}", default=k + 0.5) for k in upto(depth)]

    def level(x: Expr, k: int, inner: Expr) -> Expr:
        op, test = ("&&", ">") if flag(k) else ("||", "<")
        sides = [apply(test, terms[k - 1], k), apply("()", inner)]
        return apply(op, *(reversed(sides) if is_left else sides))

    for test in "<>":
        plan.check(nest(level, x, depth, apply(test, x, 1)), f"With {test}")
    return call(plan, INPUTS)


def two_pending(x: Expr, k: int, inner: Expr) -> Expr:
    """Both are results, which cannot be loaded again as a variable can."""
    return x * k + literal(k) / x * apply("()", inner)


def pending_across_calls(level: Level, depth: int) -> Table:
    """A let for each function, as far as a plan's 1,000 numbers go."""
    plan = Plan()
    x = plan.param("x")
    for function, value in list(library_calls(x).items())[:: 1 if depth <= 17 else 3]:
        plan.output(plan.let(f"of_{function}", nest(level, x, depth - 2, value)))
    return call(plan, INPUTS)


def call_at_each_level(depth: int) -> Table:
    plan = Plan()
    x = plan.param("x")

    def level(x: Expr, k: int, inner: Expr) -> Expr:
        return literal(k) % x - apply("round", inner, 6) * 1.01

    plan.output(plan.let("y", nest(level, x, depth, x)))
    return call(plan, INPUTS)


def four_pending(has_calls: bool, depth: int) -> Table:
    """`c` and `d` lie close on either side of what `clamp` lets through, so few others would do."""
    plan = Plan()
    x, inputs = plan.param("x"), dict(INPUTS)
    value = coarse(apply("sin", x)) + coarse(x**x) + x % 0.25 if has_calls else x
    levels = upto(depth - 2 * has_calls)
    for k in levels:
        for letter in "abcd":
            plan.param(f"{letter}{k}")
    inside = float(value.value(inputs))
    for k in reversed(levels):
        near = round(inside)
        level = {f"a{k}": k + 0.5, f"b{k}": (1000 + k) / 1000}
        level |= {f"c{k}": near + 0.75, f"d{k}": near - 0.75}
        a, b, c, d = (name(variable) for variable in level)
        inputs |= level
        inside = float((a + b * inside).value(level))
        value = a + b * apply("clamp", c, d, value)
    plan.output(plan.let("y", value))
    return call(plan, inputs)


def cases() -> Iterator[Table]:
    builders: dict[str, tuple[str, Callable[[int], Table]]] = {
        **{
            f"nesting.{kind}": ("at run time and in a const", partial(nested, level))
            for kind, level in (LEVELS | {"mixed": in_turn}).items()
        },
        "nesting.powers": ("each the right side of a `^`", tower),
        "nesting.nots": ("of `!` and parentheses", nots),
        "nesting.conditions-left": ("of `&&` and `||`", partial(grouped_conditions, True)),
        "nesting.conditions-right": ("of `&&` and `||`", partial(grouped_conditions, False)),
        "pending.two": ("with two results waiting at each", partial(nested, two_pending)),
        "pending.four": ("with four operands waiting at each", partial(four_pending, False)),
        "pending.one-across-calls": (
            "with a result waiting at each while the math library is called",
            partial(pending_across_calls, LEVELS["right"]),
        ),
        "pending.two-across-calls": (
            "with two results waiting at each while the math library is called",
            partial(pending_across_calls, two_pending),
        ),
        "pending.four-across-calls": (
            "with four operands waiting at each while the math library is called",
            partial(four_pending, True),
        ),
        "pending.call-at-each-level": ("with `%` and `round` at each", call_at_each_level),
    }
    for topic, (words, build) in builders.items():
        depths = (5, *DEPTHS) if topic.startswith("pending") else DEPTHS
        yield from climb(topic, RULE, f"{{}} levels, {words}.", build, depths)
    few = (17, 72)
    note = "The places of `round` are {} levels deep."
    yield from climb("nesting.places", f"{RULE} type.round-places", note, places, few)
    rules = f"{RULE} error.expression"
    note = "An operation fails {} levels deep."
    yield from climb("nesting.failing-inside", rules, note, failing_innermost, few)
    note = "The text of the failing operation has {} levels."
    yield from climb("nesting.failing-outside", rules, note, failing_outermost, few)
