"""Hosts' words as the names that a plan declares, a group of them to a plan."""

from collections.abc import Iterator

from derived.cases import STANDARD_META, call, case
from derived.expressions import Expr, Value, apply, name
from derived.hosts.words import GROUPS
from derived.plans import Plan, Table
from derived.probes import chain, coarse, library_calls, output_sums

RULES = ["token.unreserved"]


def use(plan: Plan, variables: list[Expr]) -> Plan:
    """Calls every function first: a variable may hide one, or be overwritten by a temporary."""
    x = plan.let("fraction", variables[0] / (variables[0] + variables[1]))
    others = [apply("abs", -x), apply("min", x, 1), apply("max", x, 0), apply("clamp", x, 0, 1)]
    others += [coarse(apply("pi")), coarse(apply("e"))]
    plan.output(plan.let("functions", chain("+", [*library_calls(x).values(), *others])))
    output_sums(plan, variables)
    plan.check(chain("&&", (apply(">", variable, 0) for variable in variables)))
    for variable in variables:
        plan.output(variable)
    return plan


def numbers_for(words: list[str]) -> dict[str, float]:
    return {word: k + 0.5 for k, word in enumerate(words, 1)}


def as_inputs(words: list[str]) -> Table:
    plan = Plan()
    return call(use(plan, [plan.param(word) for word in words]), numbers_for(words))


def as_defaults(is_given: bool, words: list[str]) -> Table:
    plan = Plan()
    use(plan, [plan.param(word, default=k + 0.25) for k, word in enumerate(words, 1)])
    return call(plan, numbers_for(words) if is_given else {})


def as_consts(words: list[str]) -> Table:
    plan = Plan()
    return call(use(plan, [plan.const(*entry) for entry in numbers_for(words).items()]), {})


def as_lets(words: list[str]) -> Table:
    plan = Plan()
    seed = plan.param("seed")
    lets = [plan.let(word, seed * k + seed / 4) for k, word in enumerate(words, 1)]
    return call(use(plan, lets), {"seed": 0.5})


def as_text(words: list[str]) -> Table:
    """Each is a meta key and a title, and a str input that is named and labelled by others."""
    plan = Plan(meta=STANDARD_META | dict(zip(words, reversed(words), strict=True)))
    inputs: dict[str, Value] = {}
    for k, word in enumerate(words):
        plan.formula(word, words[k - 1])
        plan.output(plan.param(word, "str"), words[k - 2], words[k - 3])
        inputs[word] = words[k - 4]
    return call(plan, inputs)


def in_expression_text(words: list[str]) -> Table:
    plan = Plan()
    plan.let("quotient", chain("+", map(plan.param, words)) / (name(words[0]) - name(words[0])))
    return call(plan, numbers_for(words))


def in_plan_names(words: list[str]) -> Table:
    """The last one is called, and an engine that compiles them all meets the others."""
    plans = [Plan(f"plan_{word}") for word in words]
    for k, plan in enumerate(plans):
        plan.output(plan.let("y", k))
    return call(plans[-1], {}, "".join(map(Plan.source, plans)))


def cases() -> Iterator[Table]:
    for group, words in GROUPS.items():
        for role, rules, note, keys in (
            ("inputs", RULES, "parameters", as_inputs(words)),
            ("omitted", [*RULES, "input.missing"], "omitted inputs", as_defaults(False, words)),
            ("optional", RULES, "inputs that replace defaults", as_defaults(True, words)),
            ("consts", RULES, "consts", as_consts(words)),
            ("lets", RULES, "lets", as_lets(words)),
            ("text", [*RULES, "meta.open"], "meta keys, titles, labels and strs", as_text(words)),
            ("error", [*RULES, "error.expression"], "an error's text", in_expression_text(words)),
            ("plans", [*RULES, "plan.name-word"], "the ends of plans' names", in_plan_names(words)),
        ):
            note = f"`{words[0]}`, `{words[1]}` and {len(words) - 2} more words as {note}."
            yield case(f"host.names.{group}.{role}", rules, note, keys)
