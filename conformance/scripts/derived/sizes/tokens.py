"""Long names and long numbers, in which one character decides."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import oracle
from derived.cases import STANDARD_META, absent, call, json_object, rejected
from derived.expressions import apply, name
from derived.plans import Plan, Table
from derived.probes import output_sums
from derived.sizes.ladder import FEW_RUNGS, RUNGS, climb, numbered_text

RULE = "capacity.token"
DIGITS = (18, 21, *RUNGS[2:])


def stem(length: int, start: str = "n") -> str:
    return start + numbered_text(length - len(start), "_#").replace(".", "_")


def look_alikes(length: int, start: str = "n") -> list[str]:
    """The others differ from the first in its last character, in a middle one, or by its lack."""
    first = stem(length - 1, start) + "7"
    middle = (len(start) + length) // 2
    return [first, first[:-1] + "8", first[:middle] + "Z" + first[middle + 1 :], first[:-1]]


def variables(length: int) -> Table:
    plan = Plan(meta=STANDARD_META | {key: f"M{k}" for k, key in enumerate(look_alikes(length))})
    inputs = {variable: k + 0.5 for k, variable in enumerate(look_alikes(length, "p"))}
    values = [plan.param(variable) for variable in inputs]
    values += [plan.const(const, k + 0.25) for k, const in enumerate(look_alikes(length, "c"))]
    values += [plan.let(let, values[k] * 8) for k, let in enumerate(look_alikes(length, "v"))]
    for k, title in enumerate(look_alikes(length)):
        plan.formula(title, f"f = {k}")
    for k, value in enumerate(values):
        plan.output(value, f"L{k}")
    output_sums(plan, values)
    return call(plan, inputs)


def plans(length: int) -> list[Plan]:
    alike = [Plan(plan_name) for plan_name in look_alikes(length, "plan_n")]
    for k, plan in enumerate(alike):
        plan.output(plan.let("y", k + 0.5))
    return alike


def second_plan(length: int) -> Table:
    """Neither the first nor the last of those that a cut would merge."""
    return call(plans(length)[1], {}, "".join(map(Plan.source, plans(length))))


def absent_plan(length: int) -> Table:
    first, second, *_ = plans(length)
    return absent(first.source(), second.name, {})


def pair_plan(length: int) -> tuple[Plan, str, str]:
    first, second, *_ = look_alikes(length)
    plan = Plan()
    plan.param(first)
    return plan, first, second


def unknown_input(length: int) -> Table:
    plan, _, second = pair_plan(length)
    return call(plan, {second: 1.5})


def missing_input(length: int) -> Table:
    plan, first, second = pair_plan(length)
    plan.param(second)
    return call(plan, {first: 1.5})


def blamed(length: int) -> Table:
    plan, first, second = pair_plan(length)
    plan.check(apply("<", plan.param(second), name(first)))
    return call(plan, {first: 1.5, second: 2.5})


def undefined(length: int) -> Table:
    plan, first, second = pair_plan(length)
    plan.let("y", name(second))
    return rejected(plan.source(), "unknown-name", {first: 1.5})


def repeated(length: int) -> Table:
    plan, first, _ = pair_plan(length)
    plan.let(first, 1.0)
    return rejected(plan.source(), "duplicate-name", {first: 1.5})


def longest_tie(digits: int, odd: int) -> str:
    """Half way between two f64 values, with as many of the digits as can be, and all of use."""
    for places in itertools.count(min(digits - 1, 1075), -1):
        text = str((2**53 + odd) * 5**places).zfill(places + 1)
        if len(text) <= digits:
            return f"{text[:-places]}.{text[-places:]}"
    raise AssertionError


def spellings(digits: int) -> dict[str, str]:
    """Numbers of so many digits. A tie goes down to even, or up, unless its last digit moves."""
    down, up = longest_tie(digits, 1), longest_tie(digits, 3)
    whole = min(digits, 300)
    texts = {
        "tie_down": down,
        "above_tie": down[:-1] + "6",
        "tie_up": up,
        "below_tie": up[:-1] + "4",
        "padded_tie": "4503599627370496.5".ljust(digits + 1, "0"),
        "above_padded_tie": "4503599627370496.5".ljust(digits, "0") + "1",
        "nines": "4503599627370497.4".ljust(digits + 1, "9"),
        "small": "0." + "7".zfill(whole - 1),
        "large": "7".ljust(whole, "0"),
    }
    if digits >= 21:
        step = 2 ** (math.floor((whole - 1) * 3.32) - 53)
        texts["above_whole_tie"] = str((2**53 + 1) * step + 1)
    return texts


def numbers(place: str, digits: int) -> Table:
    texts = spellings(digits)
    if place != "input":
        texts["leading_zeros"] = "7.5".zfill(digits + 1)
    values = {key: oracle.nearest(exactly(text), 1) for key, text in texts.items()}
    params = {"literal": "", "default": "{}: f64 = {}", "input": "{}: f64"}[place]
    header = ", ".join(params.format(*entry) for entry in texts.items() if params)
    lets = [f"let {key} = {text};" for key, text in texts.items() if place == "literal"]
    lines = [*lets, *(f'output {key} label "{key}";' for key in texts)]
    return {
        "source": "\n".join([f"plan_t({header}) {{", "$meta", *lines, "}\n"]),
        "inputs_json": json_object(texts) if place == "input" else None,
        "expect": {"outputs": values},
    }


def exactly(text: str) -> Fraction:
    """Digit by digit, since `int` refuses more than 4,300."""
    whole, _, fraction = text.partition(".")
    total = 0
    for digit in whole + fraction:
        total = 10 * total + int(digit)
    return Fraction(total, 10 ** len(fraction))


def whole_numbers(digits: int) -> Table:
    plan = Plan()
    plan.output(plan.param("given", "i64"))
    plan.output(plan.param("omitted", "i64", 77))
    plan.output(plan.let("y", apply("round", 0.123456, 3)))
    source = plan.source().replace("77", "77".zfill(digits)).replace(" 3)", f" {3:0{digits}})")
    inputs = json_object({"given": "42.".ljust(digits + 1, "0")})
    return call(plan, {"given": 42}, source) | {"inputs": None, "inputs_json": inputs}


def cases() -> Iterator[Table]:
    note = "Variables, meta keys and titles of {} characters that differ in one."
    yield from climb("names.alike", RULE, note, variables)
    yield from climb("names.plans", RULE, "Plans' names of {} characters, alike.", second_plan)
    for topic, rule, build, words in (
        ("absent-plan", "call.plan", absent_plan, "The plan called differs from the one there"),
        ("unknown-input", "input.unknown", unknown_input, "The input differs from the parameter"),
        ("missing-input", "input.missing", missing_input, "The two parameters differ"),
        ("blamed", "error.blame", blamed, "The blamed variable differs from another"),
        ("undefined", "name.defined", undefined, "The name differs from a parameter's"),
    ):
        note = f"{words} in character {{}} only."
        yield from climb(f"names.{topic}", f"{RULE} {rule}", note, build, FEW_RUNGS)
    note = "A name of {} characters is declared twice."
    yield from climb("names.repeated", f"{RULE} name.unique", note, repeated, FEW_RUNGS)
    for place, rule in (
        ("literal", "token.number-value"),
        ("default", "token.number-value"),
        ("input", "input.f64"),
    ):
        note = f"Each {place} has about {{}} digits, and the last one decides its value."
        yield from climb(f"digits.{place}", f"{RULE} {rule}", note, partial(numbers, place), DIGITS)
    note = "Small whole numbers, padded with zeros to {} digits."
    yield from climb("digits.whole", RULE, note, whole_numbers, (21, 65, 300))
