"""Hosts' words where only an error shows the look-up, so that each needs a case of its own."""

from collections.abc import Callable, Iterator
from functools import partial

from derived.cases import STANDARD_META, absent, call, case, mistyped, rejected
from derived.expressions import apply, name
from derived.hosts.words import INHERITED, slug
from derived.plans import Plan, Table

INPUTS = {"x": 0.5}
# The main rule wherever a valid source declares the word.
AS_NAME = "token.unreserved"
# These are no names in QOMN, so only a request or a string can hold them.
SPECIAL = "__proto__ __class__ __dict__ __builtins__ __init__ __defineGetter__"

UNKNOWN_INPUTS = f"""{INHERITED} {SPECIAL} prototype length toJSON then self cls this kwargs args
    keys items get plan source inputs error value name pi sqrt y c plan_t meta X null undefined"""
PARAMETERS = f"""{INHERITED} prototype length name self this class None undefined NaN pi e inputs
    plan value error input message t0"""
ABSENT_PLANS = f"""{INHERITED} {SPECIAL} prototype length size keys get main init self eval sqrt x t
    null undefined plan_constructor plan_main"""
PLANS = "constructor toString self main init class None sqrt plan_t error"
UNDEFINED = f"""{INHERITED} prototype length name self cls this arguments None True False null nil
    NULL undefined NaN Infinity inf nan INFINITY HUGE_VAL M_PI PI E pi e tau Math math sqrt float
    int len id print eval globalThis process errno iota inputs outputs env ctx args result plan_t
    standard t0 t1 r0 v0 x0 tmp X"""
ONE_ARGUMENT = f"""{INHERITED} exp exp2 expm1 log2 log1p ln cbrt fabs trunc rint sign sinh cosh tanh
    asinh erf gamma degrees radians factorial fround isnan isFinite recip sqrtf Sqrt SQRT float int
    bool double f64 float64 Number parseFloat eval print exit neg x"""
TWO_ARGUMENTS = "hypot fmod fmin fmax mod remainder copysign ldexp powf powi imul add div sum"
NO_ARGUMENT = "random rand tau inf nan PI time main plan_t"
TYPES = "constructor toString float double int number string String boolean float64 i32 u64"


def small_plan() -> Plan:
    plan = Plan()
    plan.output(plan.let("y", plan.param("x") + plan.const("c", 1.0)))
    return plan


def with_line(line: str, code: str, word: str) -> Table:
    plan = Plan()
    plan.param("x")
    plan.lines.append(line.replace("WORD", word))
    return rejected(plan.source(), code, INPUTS)


def every_parameter() -> tuple[Plan, dict[str, float]]:
    """One source for all the cases that need a parameter of such a name."""
    plan, words = Plan(), PARAMETERS.split()
    for word in words:
        plan.check(apply(">", plan.param(word), 0), word)
    return plan, {word: k + 0.5 for k, word in enumerate(words)}


def missing(word: str) -> Table:
    plan, inputs = every_parameter()
    del inputs[word]
    return call(plan, inputs)


def blamed(word: str) -> Table:
    plan, inputs = every_parameter()
    return call(plan, inputs | {word: -1.5})


def given_null(word: str) -> Table:
    return mistyped(*every_parameter(), word, "null", "null")


def called_plan(word: str) -> Table:
    plans = {other: Plan(f"plan_{other}") for other in PLANS.split()}
    for k, plan in enumerate(plans.values()):
        plan.output(plan.let("y", apply("sqrt", plan.param("x") + k)))
    return call(plans[word], INPUTS, "".join(map(Plan.source, plans.values())))


def as_type(word: str) -> Table:
    return rejected(f"plan_t(x: {word}) {{ $meta }}", "unknown-type", {"x": 1})


def as_default(word: str) -> Table:
    type_name = "bool" if word in ("True", "False") else "f64"
    return rejected(f"plan_t(x: {type_name} = {word}) {{ $meta }}", "default-not-literal", {})


def repeated_meta_key(word: str) -> Table:
    source = Plan(meta=STANDARD_META | {word: "a"}).source().replace(", }", f', {word}: "b", }}')
    return rejected(source, "duplicate-meta-key", {})


def lone_output(word: str) -> Table:
    """An object with only this key could be taken for something else."""
    plan = Plan()
    plan.let(word, plan.param("x"))
    plan.output(name(word))
    plan.formula(word, "f")
    return call(plan, INPUTS)


def one_each(
    topic: str, rules: str, note: str, words: str, build: Callable[[str], Table]
) -> Iterator[Table]:
    """`rules` are separated by spaces."""
    for word in words.split():
        case_id = f"host.{topic}.{slug(word)}"
        yield case(case_id, rules.split(), note.format(f"`{word}`"), build(word))


def in_requests() -> Iterator[Table]:
    yield from one_each(
        "unknown-input",
        "input.unknown",
        "{} is no parameter.",
        UNKNOWN_INPUTS,
        lambda word: call(small_plan(), INPUTS | {word: 1.5}),
    )
    yield from one_each(
        "absent-plan",
        "call.plan",
        "{} is no plan.",
        ABSENT_PLANS,
        lambda word: absent(small_plan().source(), word, INPUTS),
    )
    for topic, rule, note, words, build in (
        ("missing-input", "input.missing", "{} is not given.", PARAMETERS, missing),
        ("blamed", "error.blame", "{} is blamed.", PARAMETERS, blamed),
        ("null-input", "input.no-conversion", "{} is null.", "constructor self error", given_null),
        ("plan", "plan.name-word", "A plan's name ends in {}.", PLANS, called_plan),
    ):
        yield from one_each(topic, f"{AS_NAME} {rule}", note, words, build)


def in_sources() -> Iterator[Table]:
    few = "constructor toString self NaN"
    for topic, line, words in (
        ("let", "let y = x + WORD;", UNDEFINED),
        ("alone", "let y = WORD;", few),
        ("const", "const y = WORD * 2;", f"{few} pi"),
        ("assert", 'assert WORD != 0 msg "m";', few),
        ("output", 'output WORD label "y";', few),
    ):
        build = partial(with_line, line, "unknown-name")
        yield from one_each(
            f"undefined.{topic}", "name.defined", "{} is no variable.", words, build
        )
    for arguments, words in (("x", ONE_ARGUMENT), ("x, 2", TWO_ARGUMENTS), ("", NO_ARGUMENT)):
        build = partial(with_line, f"let y = WORD({arguments});", "unknown-function")
        yield from one_each("function", "name.defined", "{} is no function.", words, build)
    build = partial(with_line, "let y = WORD;\nlet WORD = x;", "used-before-definition")
    yield from one_each("too-early", "name.let-scope", "{} is declared later.", few, build)
    build = partial(with_line, "let WORD = x;\nlet WORD = x;", "duplicate-name")
    yield from one_each("repeated.let", "name.unique", "{} is declared twice.", few, build)
    note = "{} is there twice."
    build = partial(with_line, 'formula "WORD": "a";\nformula "WORD": "b";', "duplicate-formula")
    yield from one_each("repeated.title", "plan.no-repeats", note, "constructor __proto__ 0", build)
    yield from one_each("repeated.key", "plan.no-repeats", note, "constructor", repeated_meta_key)
    yield from one_each("type", "param.type", "{} is no type.", TYPES, as_type)
    words = "True False None null NaN Infinity"
    yield from one_each("default", "param.default", "{} is no literal.", words, as_default)
    note, words = "{} is the only output and the only title.", "error value length toJSON then"
    yield from one_each("lone-output", f"{AS_NAME} response.success", note, words, lone_output)


def cases() -> Iterator[Table]:
    yield from in_requests()
    yield from in_sources()
