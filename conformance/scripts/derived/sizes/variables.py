"""Many consts, lets and literals."""

from collections.abc import Iterator
from functools import partial

from derived.cases import call, rejected
from derived.expressions import Expr, Operand, apply, literal, name
from derived.plans import Plan, Table
from derived.probes import chain, library_calls, output_sums
from derived.sizes.ladder import FEW_RUNGS, RUNGS, climb, flag, repeats, upto

RULE = "capacity.variables"
INPUTS = {"x": 0.375}
POOL_RUNGS = (*RUNGS[:-1], 513, 1000)


def bind(plan: Plan, keyword: str, variable: str, value: Operand) -> Expr:
    return (plan.const if keyword == "const" else plan.let)(variable, value)


def bindings(keyword: str, n: int) -> tuple[Plan, list[Expr]]:
    plan = Plan()
    x = plan.param("x")
    base = literal(0.625) if keyword == "const" else x
    return plan, [bind(plan, keyword, f"v{k}", base + k) for k in upto(n)]


def each_output(keyword: str, n: int) -> Table:
    plan, values = bindings(keyword, n)
    for value in values:
        plan.output(value)
    return call(plan, INPUTS)


def all_live(keyword: str, n: int) -> Table:
    """At the top rung, two of the lets are the sums."""
    plan, values = bindings(keyword, 298 if (keyword, n) == ("let", 300) else n)
    output_sums(plan, values)
    return call(plan, INPUTS)


def chained(keyword: str, n: int) -> Table:
    plan = Plan()
    x = plan.param("x")
    value = literal(0.625) if keyword == "const" else x
    for k in upto(n):
        value = bind(plan, keyword, f"v{k}", value * 1.01 + k)
    plan.output(value)
    return call(plan, INPUTS)


def typed(keyword: str, n: int) -> Table:
    """Each is bound to a lone literal or variable, whose type it takes."""
    plan = Plan()
    count = plan.param("count", "i64")
    for k in upto(n):
        number = count if keyword == "let" and k % 2 else k + 0.5
        choices: tuple[Operand, ...] = (f"text {k}", flag(k), number)
        plan.output(bind(plan, keyword, f"v{k}", choices[k % 3]))
    return call(plan, {"count": -7})


def lets_across_calls(n: int) -> Table:
    plan, values = bindings("let", n)
    for function, value in library_calls(name("x")).items():
        plan.output(plan.let(f"of_{function}", value))
    output_sums(plan, values)
    return call(plan, INPUTS)


def parameters_across_calls(n: int) -> Table:
    """Each is read before the calls too, so that it is already in a register."""
    plan = Plan()
    values = [plan.param(f"p{k}") for k in upto(n)]
    plan.output(plan.let("before", chain("+", values)))
    for function, value in library_calls(values[0] / 4).items():
        plan.output(plan.let(f"of_{function}", value))
    output_sums(plan, values)
    return call(plan, {f"p{k}": k + 0.5 for k in upto(n)})


def results_across_calls(n: int) -> Table:
    plan = Plan()
    x = plan.param("x")
    values = [plan.let(f"v{k}", apply("floor", apply("sin", x + k) * 1000)) for k in upto(n)]
    output_sums(plan, values)
    return call(plan, INPUTS)


def number_literals(n: int) -> Table:
    """In pairs, so that a literal in another's place changes a product."""
    plan = Plan()
    x = plan.param("x")
    terms = [x * (k + 0.25) * (k + 0.75) for k in upto(n // 2)] + [x / 0.125] * (n % 2)
    for part, start in enumerate(range(0, len(terms), 100), 1):
        plan.output(plan.let(f"y{part}", chain("+", terms[start : start + 100])))
    return call(plan, INPUTS)


def string_literals(n: int) -> Table:
    """Four of the strings are in `meta`, and formulas make up what the outputs leave."""
    plan = Plan()
    outputs = min((n - 4) // 3, 300)
    outputs -= (n - 4 - 3 * outputs) % 2
    for k in upto(outputs):
        plan.let(f"v{k}", f"text {k}")
    for k in upto((n - 4 - 3 * outputs) // 2):
        plan.formula(f"title {k}", f"formula {k}")
    for k in upto(outputs):
        plan.output(name(f"v{k}"), f"label {k}", f"unit {k}")
    return call(plan, {})


def compared_strings(k: int) -> Table:
    plan = Plan()
    text = plan.param("s", "str")
    for j in upto(300):
        plan.check(apply("!=", text, f"text {j}"), f"It is text {j}")
    return call(plan, {"s": f"text {k}"})


def failing_let(k: int) -> Table:
    """Every later let would fail too."""
    plan = Plan()
    x = plan.param("x")
    for j in upto(300):
        plan.let(f"v{j}", apply("sqrt", x - j))
    return call(plan, {"x": k - 0.25})


def failing_const(n: int) -> Table:
    plan, values = bindings("const", n - 1)
    plan.const("last", values[0] / (values[-1] - values[-1]))
    return call(plan, INPUTS)


def followed_by(keyword: str, n: int, line: str, code: str) -> Table:
    plan, _ = bindings(keyword, n)
    plan.lines.append(line)
    return rejected(plan.source(), code, INPUTS)


def faulty_last(line: str, code: str, n: int) -> Table:
    """`#` in the line is the number of the let before it."""
    return followed_by("let", n - 2, line.replace("#", str(n - 2)), code)


def repeated(first: str, second: str, n: int, k: int) -> Table:
    return followed_by(first, n, f"{second} v{k} = 1.0;", "duplicate-name")


def successes() -> Iterator[Table]:
    for keyword in ("const", "let"):
        for shape, build, note in (
            ("each-output", each_output, "each of which is an output"),
            ("all-live", all_live, "all of which are read after the last is bound"),
            ("chained", chained, "each of which reads the one before"),
        ):
            note = f"{{}} {keyword}s, {note}."
            yield from climb(f"{keyword}s.{shape}", RULE, note, partial(build, keyword))
        note = f"{{}} {keyword}s of several types."
        build_typed = partial(typed, keyword)
        yield from climb(f"{keyword}s.typed", f"{RULE} type.binding", note, build_typed, FEW_RUNGS)
    note = "{} lets stay live across calls of the math library."
    yield from climb("live.lets", RULE, note, lets_across_calls, (5, *RUNGS[:-1]))
    note = "{} parameters stay live across calls of the math library."
    yield from climb("live.parameters", "capacity.parameters", note, parameters_across_calls)
    note = "Each of {} results of the math library stays live across the later calls."
    yield from climb("live.results", RULE, note, results_across_calls, RUNGS[:-1])
    yield from climb("literals.numbers", RULE, "{} distinct numbers.", number_literals, POOL_RUNGS)
    yield from climb("literals.strings", RULE, "{} distinct strings.", string_literals, POOL_RUNGS)
    note = "The input equals literal {} of 300, and no other."
    yield from climb("literals.compared", f"{RULE} cond.compare-str", note, compared_strings)


def failures() -> Iterator[Table]:
    rules = f"{RULE} error.expression"
    yield from climb("lets.failing", rules, "Let {} of 300 is the first to fail.", failing_let)
    rules = f"{RULE} eval.const-errors"
    yield from climb("consts.failing", rules, "Const {} fails.", failing_const, FEW_RUNGS)
    for code, line, rule in (
        ("unknown-name", "let y = v0;", "name.defined"),
        ("used-before-definition", "let y = z;\nlet z = v#;", "name.let-scope"),
        ("not-constant", "const y = v#;", "name.const-no-let"),
        ("str-operand", 'let s = "1";\nlet y = v# + s;', "type.str-arithmetic"),
    ):
        note = "The one static error comes after almost {} lets."
        build = partial(faulty_last, line, code)
        yield from climb(f"lets.{code}", f"{RULE} {rule}", note, build, (20, 300))
    for first, second in (("const", "const"), ("let", "let"), ("const", "let")):
        topic = f"{first}s" if first == second else "consts-and-let"
        yield from repeats(topic, f"{RULE} name.unique", partial(repeated, first, second))


def cases() -> Iterator[Table]:
    yield from successes()
    yield from failures()
