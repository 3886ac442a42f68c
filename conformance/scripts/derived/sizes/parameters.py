"""Long lists of parameters, defaults and inputs."""

from collections.abc import Callable, Iterator
from functools import partial

from derived.cases import call, mistyped, rejected
from derived.expressions import Value, name
from derived.plans import Plan, Table
from derived.probes import output_sums
from derived.sizes.ladder import FEW_RUNGS, climb, flag, repeats, sized, upto

RULE = "capacity.parameters"
TYPES = ("f64", "f32", "i64", "bool", "str")


def type_at(kind: str, k: int) -> str:
    """Five is odd, so in a mixed list a position that wraps gets another type."""
    return TYPES[k % 5] if kind == "mixed" else kind


def value_at(type_name: str, k: int, is_default: bool = False) -> Value:
    """An input differs from its default, and a fraction of 0.7 shows a rounding to f32."""
    values: dict[str, tuple[Value, Value]] = {
        "f64": (float(f"{k}.7"), k + 0.25),
        "f32": (float(f"{k}.7"), float(f"{k}.3")),
        "i64": (-k, k),
        "bool": (flag(k), not flag(k)),
        "str": (f"input {k}", f"default {k}"),
    }
    return values[type_name][is_default]


def plan_of(kind: str, n: int, has_defaults: bool = False) -> Plan:
    """Numbers are summed. A list of f64 alone needs no more, and others show their types too."""
    plan = Plan()
    for k in upto(n):
        type_name = type_at(kind, k)
        plan.param(f"p{k}", type_name, value_at(type_name, k, True) if has_defaults else None)
    output_sums(plan, [name(f"p{k}") for k in upto(n) if type_at(kind, k) != "str"])
    if kind != "f64":
        for k in upto(n)[len(plan.outputs) - 300 :]:
            plan.output(name(f"p{k}"))
    return plan


def inputs_of(kind: str, n: int) -> dict[str, Value]:
    return {f"p{k}": value_at(type_at(kind, k), k) for k in upto(n)}


def all_given(kind: str, n: int) -> Table:
    return call(plan_of(kind, n), inputs_of(kind, n))


def other_flags(n: int) -> Table:
    return call(plan_of("bool", n), {f"p{k}": not flag(k) for k in upto(n)})


def backwards(n: int) -> Table:
    return call(plan_of("f64", n), dict(reversed(inputs_of("f64", n).items())))


def some_given(kind: str, is_given: Callable[[int, int], bool], n: int) -> Table:
    inputs = {f"p{k}": value_at(type_at(kind, k), k) for k in upto(n) if is_given(k, n)}
    return call(plan_of(kind, n, has_defaults=True), inputs)


def optional_last(n: int) -> Table:
    plan = plan_of("f64", n)
    plan.param(f"p{n}", default=0.125)
    return call(plan, inputs_of("f64", n - 1))


def missing(k: int) -> Table:
    """The last is missing too, and must not be the one reported."""
    inputs = inputs_of("f64", 299)
    inputs.pop(f"p{k}", None)
    return call(plan_of("f64", 300), inputs)


def a_string_for(k: int) -> Table:
    return mistyped(plan_of("f64", 300), inputs_of("f64", 300), f"p{k}", '"1.5"', "string")


def unfit_last(type_name: str, text: str, received: str) -> Table:
    plan = plan_of("f64", 299)
    plan.param("last", type_name)
    return mistyped(plan, inputs_of("f64", 299), "last", text, received)


def unknown_last(n: int) -> Table:
    return call(plan_of("f64", n - 1), inputs_of("f64", n))


def all_unknown(n: int) -> Table:
    return call(Plan(), inputs_of("f64", n - 1) | {"a": 1.0})


def ending_in(last: str, code: str, n: int, has_defaults: bool = False) -> Table:
    source = plan_of("f64", n, has_defaults).source().replace(") {", f", {last}) {{")
    return rejected(source, code, inputs_of("f64", n))


def successes() -> Iterator[Table]:
    for kind in (*TYPES, "mixed"):
        note = f"{{}} {kind} parameters, each with a value of its own."
        yield from climb(f"parameters.{kind}", RULE, note, partial(all_given, kind))
    note = "{} bools, each with the value that the other ladder does not give it."
    yield from climb("parameters.bool-inverted", RULE, note, other_flags)
    yield from climb("parameters.backwards", RULE, "{} inputs, the last one first.", backwards)


def defaults() -> Iterator[Table]:
    rules = f"{RULE} input.missing"
    choices: dict[str, tuple[str, str, Callable[[int, int], bool]]] = {
        "none-given": ("f64", "none is given", lambda k, n: False),
        "last-given": ("f64", "only the last is given", lambda k, n: k == n),
        "last-omitted": ("f64", "only the last is omitted", lambda k, n: k < n),
        "half-given": ("mixed", "half are given", lambda k, n: flag(k)),
        "other-half-given": ("mixed", "the other half are given", lambda k, n: not flag(k)),
    }
    ladders = [
        climb(
            f"defaults.{choice}",
            rules,
            f"Of {{}} {kind} parameters with defaults, {words}.",
            partial(some_given, kind, is_given),
        )
        for choice, (kind, words, is_given) in choices.items()
    ]
    # Rung by rung, so that the cases of one source follow each other.
    for rung in zip(*ladders, strict=True):
        yield from rung
    note = "Only parameter {} has a default, and it is omitted."
    yield from climb("defaults.only-last", rules, note, optional_last, FEW_RUNGS)


def failures() -> Iterator[Table]:
    note = "Input {} of 300 is the first that is missing."
    yield from climb("inputs.missing", f"{RULE} input.missing", note, missing)
    note = "Input {} of 300 is a string."
    yield from climb("inputs.mistyped", f"{RULE} input.typed", note, a_string_for)
    for type_name, text, received, rule in (
        ("f32", "1e39", "number", "input.f32"),
        ("i64", "2.5", "number", "input.i64"),
        ("bool", "1", "number", "input.no-conversion"),
        ("str", "null", "null", "input.no-conversion"),
    ):
        note = f"Input 300 does not fit its {type_name}."
        keys = unfit_last(type_name, text, received)
        yield sized(f"inputs.unfit.{type_name}", f"{RULE} {rule}", note, keys)
    rules = f"{RULE} input.unknown"
    yield from climb("inputs.unknown", rules, "Only input {} is unknown.", unknown_last)
    note = "Of {} unknown inputs, the last sorts first."
    yield from climb("inputs.all-unknown", rules, note, all_unknown, FEW_RUNGS)
    yield from repeats(
        "parameters",
        f"{RULE} name.unique",
        lambda n, k: ending_in(f"p{k}: f64", "duplicate-name", n),
    )
    yield from climb(
        "parameters.required-last",
        f"{RULE} param.order",
        "Only parameter {} has no default.",
        lambda n: ending_in("last: f64", "required-after-optional", n - 1, has_defaults=True),
        FEW_RUNGS,
    )


def cases() -> Iterator[Table]:
    yield from successes()
    yield from defaults()
    yield from failures()
