"""QOMN expressions and conditions as trees, which print themselves and have a value by the spec."""

from __future__ import annotations

import decimal
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import oracle

Value = float | int | bool | str
Variables = Mapping[str, Value]

TRANSCENDENTALS = ("pow", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2")
COMPARISONS: dict[str, Callable[[object, object], bool]] = {
    name: getattr(operator, function)
    for name, function in {
        "<": "lt",
        "<=": "le",
        ">": "gt",
        ">=": "ge",
        "==": "eq",
        "!=": "ne",
    }.items()
}
BINDING = {"||": 1, "&&": 2, "!": 3, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5}
BINDING |= {"*": 6, "/": 6, "%": 6, "neg": 7, "^": 8}
ATOM = 9


def signed_order(x: float) -> tuple[float, float]:
    """A key that puts -0 below +0."""
    return x, math.copysign(1, x)


OPERATIONS: dict[str, oracle.Operation] = {
    **{name: oracle.correctly_rounded(name) for name in (*TRANSCENDENTALS, "sqrt")},
    "^": oracle.correctly_rounded("pow"),
    "+": oracle.correctly_rounded("add"),
    "-": oracle.correctly_rounded("sub"),
    "*": oracle.correctly_rounded("mul"),
    "/": oracle.correctly_rounded("div"),
    "%": oracle.remainder,
    "neg": operator.neg,
    "abs": math.fabs,
    "floor": oracle.floor,
    "ceil": oracle.ceil,
    # No shortest decimal has a digit 400 places from the point.
    "round": lambda x, places: oracle.round_decimal(x, int(max(-400, min(places, 400)))),
    "min": lambda a, b: min(a, b, key=signed_order),
    "max": lambda a, b: max(a, b, key=signed_order),
    "clamp": lambda x, low, high: max(low, min(x, high, key=signed_order), key=signed_order),
    "pi": lambda: float(oracle.BINARY64.const_pi()),
    "e": lambda: oracle.correctly_rounded("exp")(1.0),
}


class MathError(Exception):
    """An operation that fails, with the keys of its response."""

    def __init__(self, expression: Expr, reason: str, value: float) -> None:
        super().__init__(reason)
        self.expression, self.reason, self.value = expression, reason, value


@dataclass(frozen=True)
class Expr:
    """An operator or function with its operands, or else a leaf: a `name` or a `literal`."""

    op: str
    args: tuple[Expr, ...] = ()
    text: str = ""

    def __str__(self) -> str:
        op, args = self.op, self.args
        if op in ("name", "literal"):
            return self.text
        if op == "()":
            return f"({args[0]})"
        if op not in BINDING:
            return f"{op}({', '.join(map(str, args))})"
        binding = BINDING[op]
        if op == "neg":
            return "-" + args[0].within(binding)
        if op == "!":
            return "!" + args[0].within(ATOM)
        left, right = (ATOM, BINDING["neg"]) if op == "^" else (binding, binding + 1)
        return f"{args[0].within(left)} {op} {args[1].within(right)}"

    def within(self, binding: int) -> str:
        """As an operand of something that binds so tightly."""
        return f"({self})" if BINDING.get(self.op, ATOM) < binding else str(self)

    def walk(self) -> Iterator[Expr]:
        """Every subexpression, leaves from left to right."""
        yield self
        for arg in self.args:
            yield from arg.walk()

    def is_transcendental(self) -> bool:
        return any(node.op in (*TRANSCENDENTALS, "^") for node in self.walk())

    def value(self, variables: Variables) -> Value:
        """Typed as `type.binding` says. It raises `MathError` where an operation fails."""
        if self.op == "name":
            return variables[self.text]
        if self.op == "literal":
            return literal_value(self.text)
        if self.op == "()":
            return self.args[0].value(variables)
        operands = [float(arg.value(variables)) for arg in self.args]
        if outside := outside_domain(self.op, operands):
            raise MathError(self, *outside)
        result = OPERATIONS[self.op](*operands)
        if not math.isfinite(result):
            raise MathError(self, "overflow", operands[0])
        return result

    def holds(self, variables: Variables) -> tuple[bool, Expr]:
        """Whether a condition holds, and the last comparison or bare condition evaluated."""
        if self.op in ("()", "!"):
            held, last = self.args[0].holds(variables)
            return held != (self.op == "!"), last
        if self.op in ("&&", "||"):
            left = self.args[0].holds(variables)
            return left if left[0] == (self.op == "||") else self.args[1].holds(variables)
        if self.op in COMPARISONS:
            sides = [arg.value(variables) for arg in self.args]
            promoted = [side if isinstance(side, str) else float(side) for side in sides]
            return COMPARISONS[self.op](*promoted), self
        return self.value(variables) != 0, self

    def __add__(self, other: Operand) -> Expr:
        return apply("+", self, other)

    def __sub__(self, other: Operand) -> Expr:
        return apply("-", self, other)

    def __mul__(self, other: Operand) -> Expr:
        return apply("*", self, other)

    def __truediv__(self, other: Operand) -> Expr:
        return apply("/", self, other)

    def __mod__(self, other: Operand) -> Expr:
        return apply("%", self, other)

    def __pow__(self, other: Operand) -> Expr:
        return apply("^", self, other)

    def __neg__(self) -> Expr:
        return apply("neg", self)


Operand = Expr | Value


def name(text: str) -> Expr:
    return Expr("name", text=text)


def literal(value: Value) -> Expr:
    """A value as a source spells it. A negative number is a negation."""
    if isinstance(value, bool):
        return Expr("literal", text=str(value).lower())
    if isinstance(value, str):
        return Expr("literal", text=quoted(value))
    if math.copysign(1, value) < 0:
        return -literal(-value)
    digits = format(decimal.Decimal(repr(value)), "f")
    needs_point = isinstance(value, float) and "." not in digits
    return Expr("literal", text=digits + ".0" * needs_point)


def apply(op: str, *operands: Operand) -> Expr:
    """An operator, `neg`, `!`, a function, or `()` for parentheses that change nothing."""
    return Expr(op, tuple(arg if isinstance(arg, Expr) else literal(arg) for arg in operands))


ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"}


def quoted(text: str) -> str:
    return '"' + text.translate(str.maketrans(ESCAPES)) + '"'


def literal_value(text: str) -> Value:
    if text.startswith('"'):
        pieces = text[1:-1].split("\\\\")
        return "\\".join(
            piece.replace('\\"', '"').replace("\\n", "\n").replace("\\t", "\t") for piece in pieces
        )
    return text == "true" if text in ("true", "false") else float(text)


def outside_domain(op: str, operands: list[float]) -> tuple[str, float] | None:
    """The row of the table of reasons in spec/calls.md, but for `overflow`."""
    match op, operands:
        case "/", [_, divisor] if divisor == 0:
            return "division by zero", divisor
        case "%", [_, divisor] if divisor == 0:
            return "modulo by zero", divisor
        case "sqrt", [x] if x < 0:
            return "sqrt of negative number", x
        case "log" | "log10", [x] if x <= 0:
            return f"{op} of non-positive number", x
        case "asin" | "acos", [x] if abs(x) > 1:
            return f"{op} argument outside [-1, 1]", x
        case "^" | "pow", [base, exponent] if base == 0 and exponent < 0:
            return "zero to a negative power", base
        case "^" | "pow", [base, exponent] if base < 0 and not exponent.is_integer():
            return "negative base with fractional exponent", base
    return None
