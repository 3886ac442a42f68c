"""Capacities that hold for each plan or declaration, reached several times in one source."""

from collections.abc import Callable, Iterator

from derived.capacities import fitting
from derived.cases import STANDARD_META, call, case
from derived.expressions import Expr, apply, literal
from derived.plans import Plan, Table
from derived.probes import chain, output_sums
from derived.sizes.ladder import upto

INPUTS = {"x": 0.75}
# It fills a plan that has the parameter x. The tag makes its names and values unlike the others'.
Filler = Callable[[Plan, Expr, int], None]


def parameters(plan: Plan, x: Expr, tag: int) -> None:
    given = [plan.param(f"{'pq'[tag % 2]}{k}", default=float(f"{k}.{tag}")) for k in upto(299)]
    for variable in (given[0], given[212], given[-1]):
        plan.output(variable)


def variables(plan: Plan, x: Expr, tag: int) -> None:
    consts = [plan.const(f"{'cd'[tag % 2]}{k}", float(f"{k}.{tag}")) for k in upto(300)]
    lets = [plan.let(f"{'vw'[tag % 2]}{k}", x + const) for k, const in enumerate(consts[:298], 1)]
    output_sums(plan, [*lets[::9], consts[-1]])


def numbers(plan: Plan, x: Expr, tag: int) -> None:
    for part in upto(4):
        terms = (literal(float(f"{k}.{tag + 3}{part + 3}")) for k in upto(250))
        plan.output(plan.let(f"y{part}", chain("+", [x, *terms])))


def strings(plan: Plan, x: Expr, tag: int) -> None:
    """With the meta values, the messages and the label, they are 1,000."""
    text = plan.let("text", f"{'ab'[tag % 2]}0")
    for part in "cdefghi":
        others = (apply("!=", text, f"{part}{'ab'[tag % 2]}{k}") for k in upto(141))
        plan.check(chain("&&", others))
    plan.output(text)


def outputs(plan: Plan, x: Expr, tag: int) -> None:
    for variable in [plan.let(f"{'vw'[tag % 2]}{k}", x + k) for k in upto(300)]:
        plan.output(variable)


def asserts(plan: Plan, x: Expr, tag: int) -> None:
    """The last one fails."""
    for k in upto(300):
        plan.check(apply("!=", x * 400, k), f"{'ab'[tag % 2]}{k}")


def texts(plan: Plan, x: Expr, tag: int) -> None:
    letter = "ab"[tag % 2]
    plan.meta = STANDARD_META | {f"{letter}{k}": f"m{k}" for k in upto(296)}
    for k in upto(300):
        plan.formula(f"{letter}{k}", f"f{k}")


def nesting(plan: Plan, x: Expr, tag: int) -> None:
    """Each of its declarations has 72 levels and 300 operators."""
    for part in upto(3):
        value = x + tag
        for _ in range(72):
            value = literal(part) - value
        plan.output(plan.let(f"y{part}", chain("+", [value, *[x] * 227])))


def operations(plan: Plan, x: Expr, tag: int) -> None:
    """The first and last plans are small, so that an engine need compile little."""
    value = x
    for k in upto(80 if tag in (2, 3) else 2):
        value = plan.let(f"v{k}", chain("+", [value, *[x] * 249]) - tag)
    plan.output(value)


def a_little_of_each(plan: Plan, x: Expr, tag: int) -> None:
    k, const = plan.param(f"k{tag}", default=tag + 0.5), plan.const(f"c{tag}", tag + 0.25)
    plan.check(apply("||", apply(">", x, tag), k), f"m{tag}")
    plan.formula(f"t{tag}", f"f{tag}")
    plan.output(plan.let(f"y{tag}", x * k + const), f"l{tag}", f"u{tag}")


def first_and_last(topic: str, rule: str, words: str, fill: Filler, count: int) -> Iterator[Table]:
    plans = [Plan(f"plan_p{tag}") for tag in upto(count)]
    for tag, plan in enumerate(plans, 1):
        fill(plan, plan.param("x"), tag)
    # No call here shows the text of an expression, so its spaces can go.
    source = "".join(fitting(plan).source() for plan in plans).replace(" + x", "+x")
    for place, plan in (("first", plans[0]), ("last", plans[-1])):
        note = f"One source has {words}, and the {place} plan is called."
        yield case(f"size.total.{topic}.{place}", [rule], note, call(plan, INPUTS, source))


def cases() -> Iterator[Table]:
    for topic, capacity, words, fill, count in (
        ("parameters", "parameters", "two plans of 300 parameters", parameters, 2),
        ("variables", "variables", "two plans of about 600 variables", variables, 2),
        ("numbers", "variables", "three plans of 1,000 numbers", numbers, 3),
        ("strings", "variables", "two plans of 1,000 strings", strings, 2),
        ("outputs", "declarations", "two plans of 300 outputs", outputs, 2),
        ("asserts", "declarations", "two plans of 300 asserts", asserts, 2),
        ("texts", "declarations", "two plans of 300 formulas and meta fields", texts, 2),
        ("nesting", "expression", "nine declarations of 72 levels and 300 operators", nesting, 3),
        ("operations", "expression", "two plans of 20,000 operators among four", operations, 4),
        ("plans", "plans", "300 plans with a declaration of each kind", a_little_of_each, 300),
    ):
        yield from first_and_last(topic, f"capacity.{capacity}", words, fill, count)
