"""The syntax tree."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Union

Value = Union[float, int, bool, str]  # f64 or f32, i64, bool, str


@dataclass
class Expression:
    """Spans `source[start:end]`, from its first token to its last."""

    start: int
    end: int


@dataclass
class Literal(Expression):
    value: Value  # a number is always a float here; `text` keeps its exact digits
    text: str


@dataclass
class Variable(Expression):
    name: str


@dataclass
class Group(Expression):
    """Parentheses. They are kept because error.expression quotes those of an operand."""

    inner: Expression


@dataclass
class Operation(Expression):
    """Gives a number: `operator` is an arithmetic symbol, "prefix -" or a function's name."""

    operator: str
    operands: list[Expression]


@dataclass
class Condition(Expression):
    """Holds or does not: `operator` is a comparison or one of LOGICAL."""

    operator: str
    operands: list[Expression]


LOGICAL = ("!", "&&", "||")


def leaves(node: Expression) -> Iterator[Expression]:
    """The literals and variables of an expression, from left to right."""
    if isinstance(node, Group):
        yield from leaves(node.inner)
    elif isinstance(node, (Operation, Condition)):
        for operand in node.operands:
            yield from leaves(operand)
    else:
        yield node


@dataclass
class Parameter:
    variable: Variable
    type: str
    literal: Literal | None
    default: Value | None = None  # the literal as a value of `type`, set by the checker


@dataclass
class Binding:
    keyword: str  # "const" or "let"
    variable: Variable
    expression: Expression


@dataclass
class Output:
    variable: Variable
    caption: dict[str, str]  # "label", and "unit" if there is one (response.empty)


@dataclass
class Assert:
    condition: Expression
    message: str


@dataclass
class Plan:
    parameters: list[Parameter] = field(default_factory=list)
    meta: dict[str, str] = field(default_factory=dict)
    formulas: dict[str, str] = field(default_factory=dict)
    bindings: list[Binding] = field(default_factory=list)
    asserts: list[Assert] = field(default_factory=list)
    outputs: dict[str, Output] = field(default_factory=dict)
