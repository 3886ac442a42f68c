"""Sizes past the capacities, where an engine may refuse but not be wrong."""

from collections.abc import Callable, Iterator
from functools import partial

from derived.cases import call
from derived.plans import Table
from derived.sizes import (
    declarations,
    layout,
    nesting,
    operations,
    parameters,
    sources,
    strings,
    tokens,
    variables,
)
from derived.sizes.ladder import numbered_text, sized

REFUSAL = {"error": "limit_exceeded"}
COUNTS = (1025, 4097)
DEPTHS = (128, 129, 257)
# The limits of the reference implementation, which refuses what is past them.
NESTING, PARAMETERS, OPERATIONS, UNLIMITED = 128, 1000, 1000, 10**9

Ladder = tuple[Callable[[int], Table], tuple[int, ...], int]


def last_assert_fails(n: int) -> Table:
    return call(declarations.asserts_plan(n), {"x": float(n)})


def ladders() -> dict[str, Ladder]:
    """For each thing that is counted: its builder, its sizes and the reference's limit."""
    return {
        **{
            f"levels of {kind}": (partial(nesting.nested, nesting.LEVELS[kind]), DEPTHS, NESTING)
            for kind in ("parentheses", "negations", "right", "last-argument")
        },
        "levels of conditions": (partial(nesting.grouped_conditions, False), DEPTHS, NESTING),
        "levels of four operands": (partial(nesting.four_pending, True), (128,), NESTING),
        "parameters": (partial(parameters.all_given, "f64"), (513, 1000, 1025), PARAMETERS),
        "mixed parameters": (partial(parameters.all_given, "mixed"), (1000,), PARAMETERS),
        "additions": (partial(operations.one_operator, "+"), (513, 1000, 1025), OPERATIONS),
        "mixed operations": (operations.mixed_operators, (1000, 1001, 4097), OPERATIONS),
        "operations in a plan": (operations.long_plan, (70_000,), UNLIMITED),
        "terms": (partial(operations.decided_last, "&&"), (1000,), OPERATIONS),
        "consts": (partial(variables.all_live, "const"), COUNTS, UNLIMITED),
        "lets": (partial(variables.all_live, "let"), COUNTS, UNLIMITED),
        "outputs": (partial(variables.each_output, "let"), COUNTS, UNLIMITED),
        "numbers": (variables.number_literals, COUNTS, UNLIMITED),
        "asserts": (last_assert_fails, COUNTS, UNLIMITED),
        "formulas": (lambda n: call(declarations.formulas_plan(n), {}), (1025,), UNLIMITED),
        "meta fields": (lambda n: call(declarations.meta_plan(n), {}), (1025,), UNLIMITED),
        "plans": (sources.call_last, COUNTS, UNLIMITED),
        "characters in names": (tokens.variables, (1025,), UNLIMITED),
        "characters in plan names": (tokens.second_plan, (1025,), UNLIMITED),
        "digits in literals": (partial(tokens.numbers, "literal"), (1025, 4400), UNLIMITED),
        "digits in inputs": (partial(tokens.numbers, "input"), (1025, 4400), UNLIMITED),
        **{
            f"bytes in one {place}": (partial(long_string, place), (140_000,), UNLIMITED)
            for place in ("label", "literal", "input")
        },
        "bytes in a comment": (lambda n: layout.with_gap(layout.comment(n)), (140_000,), UNLIMITED),
    }


def long_string(place: str, size: int) -> Table:
    return strings.placed({place: numbered_text(size)})


def cases() -> Iterator[Table]:
    for counted, (build, sizes, limit) in ladders().items():
        for n in sizes:
            keys = build(n)
            first, second = (REFUSAL, keys["expect"]) if n > limit else (keys["expect"], REFUSAL)
            yield sized(
                f"beyond.{counted.replace(' ', '-')}.{n}",
                "capacity.beyond",
                f"{n:,} {counted}: the right response or a refusal, and nothing else.",
                keys | {"expect": first, "or_expect": second},
            )
