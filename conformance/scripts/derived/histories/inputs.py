"""Calls of one plan whose inputs a cache of results could take for the same."""

import math
from collections.abc import Iterator

from derived.cases import call, mistyped
from derived.expressions import Value, apply, name
from derived.histories.sequence import history, own_plan, repeated, there_and_back
from derived.plans import Plan, Table
from derived.probes import coarse, output_sums

Inputs = dict[str, Value]
LONG = "".join(f"{k} " for k in range(1, 1200))


def each(*values: Value) -> list[Inputs]:
    return [{"a": value} for value in values]


def pairs(*values: tuple[Value, Value]) -> list[Inputs]:
    return [{"a": a, "b": b} for a, b in values]


# fmt: off
# The type of `a` and `b`, and inputs in which each is much like the next.
NEIGHBOURS: dict[str, tuple[str, list[Inputs]]] = {
    "last-bit": ("f64", each(0.1, math.nextafter(0.1, 1), 1.0, 1 + 2**-52, 1 - 2**-53)),
    "same-as-f32": ("f64", each(16777216.0, 16777217.0, 1.1, 1.10000001, 1e39, 1e40)),
    "same-whole-part": ("f64", each(2.0, 2.25, 2.5, 2.0000001, 2.0000002)),
    "same-low-bits": ("f64", each(1.0, 2.0, 4.0, -4.0, 4294967300.0, 2.0**64, 2.0**65)),
    "same-python-hash": ("f64", each(-1.0, -2.0, 1.0, 2.0**61, 0.5, 2.0**60)),
    "tiny": ("f64", each(0.0, 5e-324, 1e-323, 1e-300, 1e-20, 2e-20)),
    "swapped": ("f64", pairs((1.5, 2.5), (2.5, 1.5), (2.0, 2.0), (3.0, 3.0), (1.0, 3.0))),
    "other-order": ("f64", [{"a": 1.5, "b": 2.5}, {"b": 1.5, "a": 2.5}, {"b": 2.5, "a": 1.5}]),
    "other-name": ("f64", [{"a": 1.5}, {"b": 1.5}, {"c": 1.5}]),
    "f32": ("f32", each(1.0, 1.0000001, 0.1, 0.10000001)),
    "i64": ("i64", each(1, 2**32 + 1, 2**8 + 1, -1, -2, 2**32 - 1, 2**53 - 1, 2**53 - 2)),
    "joined-digits": ("i64", pairs((1, 23), (12, 3), (0, 31), (1, 0))),
    "bool": ("bool", [*pairs((True, False), (False, True), (False, False)), {"a": False}, {}]),
    "joined-strs": ("str", pairs(("ab", "c"), ("a", "bc"), ("", "abc"), ("abc", ""))),
    "separators": ("str", [
        inputs
        for separator in (",", "|", " ", ":", ";", "\0", "\x1f", '","', ",b=", "&b=", '", "b": "')
        for inputs in pairs((f"x{separator}y", "z"), ("x", f"y{separator}z"))
    ]),
    "strs-alike": ("str", each("a", "A", "a ", "a\0", "a\0b", "\xe9", "e\u0301", "Aa", "BB", "1", "1.0")),
    "long-strs": ("str", each(f"{LONG}.{LONG}.", f"{LONG}.{LONG},", f"{LONG},{LONG},")),
}
EXACT_NEIGHBOURS: dict[str, tuple[str, list[Inputs]]] = {
    "sign-of-zero": ("f64", [*each(0.0, -0.0), *pairs((-0.0, 0.0), (0.0, -0.0))]),
    "sign-of-zero-first": ("f64", each(-0.0, 0.0)),
    "sign-of-zero-f32": ("f32", each(0.0, -0.0)),
    "past-2-53": ("i64", each(2**53, 2**53 + 1, 2**63 - 1, 2**63 - 2, -(2**63), 1 - 2**63)),
}
# fmt: on
DEFAULTS: dict[str, Value] = {"f64": 7.5, "f32": 7.1, "i64": 7, "bool": True, "str": "seven"}
FALSY: dict[str, Value] = {"f64": 0.0, "f32": 0.0, "i64": 0, "bool": False, "str": ""}


def echo(topic: str, type_name: str) -> Plan:
    """Both inputs come back, and so does something that is worked out from them."""
    plan = own_plan(topic)
    a, b = (plan.param(variable, type_name, DEFAULTS[type_name]) for variable in "ab")
    plan.output(a)
    plan.output(b)
    plan.output(plan.let("y", a if type_name == "str" else a * 2 - b))
    return plan


def neighbours() -> Iterator[Table]:
    for level, table in (("full", NEIGHBOURS), ("exact", EXACT_NEIGHBOURS)):
        for topic, (type_name, rows) in table.items():
            plan = echo(topic, type_name)
            calls = there_and_back([call(plan, inputs) for inputs in rows])
            note = f"Inputs that a cache's key could merge ({topic})."
            yield history(f"inputs.{topic}", note, calls, level)


def omitted_and_given() -> Iterator[Table]:
    for type_name, falsy in FALSY.items():
        plan = echo(f"omitted-{type_name}", type_name)
        other = "other" if type_name == "str" else falsy if type_name == "bool" else 3
        given = float(other) if type_name[0] == "f" else other
        rows: list[Inputs] = [{}, {"a": falsy}, {}, {"a": given}, {"b": given}, {}]
        calls = [call(plan, inputs) for inputs in rows]
        calls += [mistyped(plan, {}, "a", "null", "null"), call(plan, {})]
        note = "An input is omitted, given and omitted again: the default must come back."
        yield history(f"inputs.omitted.{type_name}", note, calls)


def same_but_for_type() -> Iterator[Table]:
    kinds = {"1": "number", "true": "boolean", '"1"': "string", '"true"': "string", "[1]": "array"}
    ones: dict[str, tuple[Value, str]] = {
        "f64": (1.0, "number"),
        "i64": (1, "number"),
        "bool": (True, "boolean"),
        "str": ("1", "string"),
    }
    for type_name, (one, fitting) in ones.items():
        plan = echo(f"one-{type_name}", type_name)
        calls = [call(plan, {"a": one})]
        for text, received in kinds.items():
            if received != fitting:
                calls += [mistyped(plan, {}, "a", text, received), calls[0]]
        note = 'A host may take 1, true and "1" for one key.'
        yield history(f"inputs.one.{type_name}", note, calls)


def late_parameters() -> Table:
    plan = own_plan("late")
    output_sums(plan, [plan.param(f"p{k}", default=k + 0.5) for k in range(1, 301)])
    positions = (5, 9, 17, 33, 65, 129, 257, 300)
    given = {f"p{k}": k + 0.25 for k in range(1, 301)}
    calls = [call(plan, given), *(call(plan, given | {f"p{k}": 0.0}) for k in positions)]
    for k in positions:
        calls += [call(plan, {f"p{k}": 0.0}), call(plan, {})]
    return history("inputs.late", "Calls that differ in one late input of 300.", calls)


def library_arguments() -> Table:
    """A cache inside one function, or one that several functions share."""
    plan = own_plan("library")
    x, y, places = plan.param("x"), plan.param("y"), plan.param("places", "i64")
    for function in ("sin", "cos", "log", "log10"):
        plan.output(plan.let(f"of_{function}", coarse(apply(function, x), 10**11)))
    for function in ("pow", "atan2"):
        plan.output(plan.let(f"of_{function}", coarse(apply(function, x, y), 10**9)))
    plan.output(plan.let("rounded", apply("round", x, places)))
    plan.output(plan.let("remainder", x % y))
    rows = [(1.2345, 0.7, 1), (1.2345, 0.7, 3), (1.2345, 0.3, 3), (0.3, 1.2345, 3)]
    rows += [(0.300000001, 1.2345, 9), (0.300000002, 1.2345, 9)]
    calls = [call(plan, dict(zip(plan.params, row, strict=True))) for row in rows]
    note = "Functions meet the same first argument with another second, and one that is close."
    return history("inputs.library", note, there_and_back(calls))


def plain() -> Iterator[Table]:
    """These need only the stated rules."""
    for topic, note, rows in (
        ("repeated", "The same call again and again.", each(3.0, 3.0, 3.0)),
        ("changed", "Other inputs, and then the first again.", each(3.0, 5.0, 3.0)),
        ("default", "A default comes back.", [*each(3.0), *pairs((3.0, 4.0)), *each(3.0)]),
        ("failure", "A failed assert leaves nothing behind.", each(3.0, -1.0, 3.0, -2.0, 5.0)),
        ("missing", "An earlier input does not stand in.", [*each(3.0), {}, *each(5.0)]),
    ):
        plan = own_plan(f"plain-{topic}")
        plan.check(apply(">", plan.param("a"), 0.0), "Positive")
        plan.formula("Product", "y = a b")
        plan.output(plan.let("y", name("a") * plan.param("b", default=2.0)), "Product", "m")
        calls = [call(plan, inputs) for inputs in rows]
        yield history(f"plain.{topic}", note, [*calls, repeated(3, calls[0])], "core")


def cases() -> Iterator[Table]:
    yield from plain()
    yield from neighbours()
    yield from omitted_and_given()
    yield from same_but_for_type()
    yield late_parameters()
    yield library_arguments()
