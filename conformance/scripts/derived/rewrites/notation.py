"""Expressions and plans from text, read by Python's parser, whose precedence is QOMN's."""

import ast
import functools
import re
from collections.abc import Mapping

from derived.expressions import COMPARISONS, Expr, Variables, apply, literal, name
from derived.plans import Plan

OPERATORS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Mod: "%",
    ast.Pow: "^",
    ast.USub: "neg",
    ast.Not: "!",
    ast.And: "&&",
    ast.Or: "||",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
PYTHON = {"^": "**", "&&": " and ", "||": " or ", "!": " not ", "true": "True", "false": "False"}
TYPES = {"i": "i64", "j": "i64", "p": "bool", "q": "bool", "u": "f32", "v": "f32", "s": "str"}


def type_of(parameter: str) -> str:
    """A parameter's first letter gives its type."""
    return TYPES.get(parameter[0], "f64")


@functools.cache
def parse(text: str) -> Expr:
    """A number may have an exponent here, and `group(x)` is `(x)` with its parentheses kept."""
    python = re.sub(r"\^|&&|\|\||!(?!=)|true|false", lambda token: PYTHON[token[0]], text)
    return from_python(ast.parse(python.strip(), mode="eval").body)


def from_python(node: ast.expr) -> Expr:
    match node:
        case ast.Name(id=variable):
            return name(variable)
        case ast.Constant(value=int() | float() | str() as value):
            return literal(value)
        case ast.UnaryOp(op=op, operand=operand):
            return apply(OPERATORS[type(op)], from_python(operand))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return apply(OPERATORS[type(op)], from_python(left), from_python(right))
        case ast.BoolOp(op=op, values=values):
            join = functools.partial(apply, OPERATORS[type(op)])
            return functools.reduce(join, map(from_python, values))
        case ast.Call(func=ast.Name(id=function), args=args):
            return apply("()" if function == "group" else function, *map(from_python, args))
    raise ValueError(f"QOMN has no {ast.unparse(node)}")


def split(text: str) -> list[str]:
    """Items with a semicolon or a line break after each. An indented line goes on with the last."""
    items = re.split(r"[;\n]", text.replace("\n  ", " "))
    return [item.strip() for item in items if item.strip()]


def parsed(text: str) -> list[Expr]:
    return list(map(parse, split(text)))


def variables_of(expr: Expr) -> list[str]:
    """In the order of their first use."""
    return list(dict.fromkeys(node.text for node in expr.walk() if node.op == "name"))


def is_condition(expr: Expr) -> bool:
    return expr.op in (*COMPARISONS, "!", "&&", "||")


def operations_in(expr: Expr) -> int:
    return sum(bool(node.args) for node in expr.walk())


def substitute(expr: Expr, replacements: Mapping[str, Expr]) -> Expr:
    if expr.op == "name":
        return replacements.get(expr.text, expr)
    return Expr(expr.op, tuple(substitute(arg, replacements) for arg in expr.args), expr.text)


def with_pow(expr: Expr) -> Expr:
    """Each `^` as a call, since an engine may rewrite one spelling only."""
    return Expr("pow" if expr.op == "^" else expr.op, tuple(map(with_pow, expr.args)), expr.text)


def mirrored(expr: Expr) -> Expr:
    """With the operands of each commutative operation exchanged, which keeps its value."""
    args = tuple(map(mirrored, expr.args))
    return Expr(expr.op, args[::-1] if expr.op in ("+", "*", "min", "max") else args, expr.text)


def plan_of(body: str, inputs: Variables) -> Plan:
    """From declarations such as `let y = a / b; assert y > 0; output y`.

    The parameters are those of `inputs` that the body names. Asserts are numbered as messages.
    """
    plan = Plan()
    for parameter in inputs:
        if re.search(rf"\b{parameter}\b", body):
            plan.param(parameter, type_of(parameter))
    for declaration in split(body):
        keyword, rest = declaration.split(" ", 1)
        if keyword == "assert":
            plan.check(parse(rest), str(len(plan.asserts) + 1))
        elif keyword == "output":
            plan.output(name(rest))
        else:
            variable, value = rest.split(" = ", 1)
            {"const": plan.const, "let": plan.let}[keyword](variable, parse(value))
    return plan
