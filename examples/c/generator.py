"""Writes a checked plan as one C function. No text of the source gets into the C."""

from __future__ import annotations

import math

import tree

# The engine's own math has names of its own. A C compiler knows `pow`, and would work out
# `pow(2.0, 0.3)` with whatever library it has.
OUTSIDE = {"pow": 2, "atan2": 2, "fmod": 2, "round": 2, "log": 1, "log10": 1}
OUTSIDE |= dict.fromkeys(["sin", "cos", "tan", "asin", "acos", "atan"], 1)
# IEEE 754 fixes the other three, so the compiler may inline them or call the C library.
SYMBOLS = {f"m_{name}": name for name in OUTSIDE} | {f: f for f in ("sqrt", "floor", "ceil")}

# An operand is always a variable or a literal, so it can be repeated and needs no parentheses.
OPERATIONS = {
    "+": "{0} + {1}",
    "-": "{0} - {1}",
    "*": "{0} * {1}",
    "/": "{0} / {1}",
    "%": "m_fmod({0}, {1})",
    "^": "m_pow({0}, {1})",
    "prefix -": "-{0}",
    "sqrt": "__builtin_sqrt({0})",
    "abs": "__builtin_fabs({0})",
    "floor": "__builtin_floor({0})",
    "ceil": "__builtin_ceil({0})",
    "min": "{0} < {1} || ({0} == {1} && __builtin_signbit({0})) ? {0} : {1}",  # fn.min-max-zero
    "max": "{0} > {1} || ({0} == {1} && __builtin_signbit({1})) ? {0} : {1}",
    "pi": math.pi.hex(),
    "e": math.e.hex(),
}


def as_double(value: tree.Value) -> float:
    """How a value travels as an input or an output."""
    return 0.0 if isinstance(value, str) else float(value)


class Generator:
    """`text` is the C, and `text_tests` the pairs of strs that its caller must compare."""

    def __init__(self, plan: tree.Plan) -> None:
        self.text_tests: list[list[dict[str, str]]] = []
        self.lines: list[str] = []
        self.types = {parameter.variable.name: parameter.type for parameter in plan.parameters}
        self.bindings = {binding.variable.name: binding.expression for binding in plan.bindings}

        self.variables = {name: self.define(f"in[{i}]") for i, name in enumerate(self.types)}
        for name, expression in self.bindings.items():  # any order fails on the same inputs
            self.variables[name] = self.value(expression)
        for assertion in plan.asserts:
            self.lines.append(f"if (!{self.test(assertion.condition)}) return 1;")
        self.store(list(plan.outputs))

        head = [f"double m_{f}({', '.join(['double'] * n)});\n" for f, n in OUTSIDE.items()]
        body = "".join(f"    {line}\n" for line in [*self.lines, "return 0;"])
        self.text = f"{''.join(head)}\nint plan(const double *in, double *out) {{\n{body}}}\n"

    def define(self, expression: str, type_: str = "double") -> str:
        name = f"t{len(self.lines)}"
        self.lines.append(f"{type_} {name} = {expression};")
        return name

    def store(self, outputs: list[str]) -> None:
        self.lines += [f"out[{i}] = {self.variables[name]};" for i, name in enumerate(outputs)]

    def value(self, node: tree.Expression) -> str:
        if isinstance(node, tree.Literal):
            return as_double(node.value).hex()  # exact, whatever the compiler makes of decimals
        if isinstance(node, tree.Variable):
            return self.variables[node.name]
        if isinstance(node, tree.Group):
            return self.value(node.inner)
        assert isinstance(node, tree.Operation)
        return self.operation(node.operator, [self.value(operand) for operand in node.operands])

    def operation(self, operator: str, operands: list[str]) -> str:
        if operator == "clamp":  # fn.clamp
            x, low, high = operands
            return self.operation("max", [low, self.operation("min", [x, high])])
        template = OPERATIONS.get(operator, f"m_{operator}({', '.join(operands)})")
        return self.checked(template.format(*operands))

    def checked(self, expression: str) -> str:
        """num.finite. An operand outside a function's domain gives infinity or NaN too."""
        result = self.define(expression)
        self.lines.append(f"if (!__builtin_isfinite({result})) return 1;")
        return result

    def test(self, node: tree.Expression) -> str:
        """The name of an int that says whether a condition holds."""
        if isinstance(node, tree.Group):
            return self.test(node.inner)
        if not isinstance(node, tree.Condition):  # cond.bare
            return self.compare(self.value(node), "!=", "0")
        if node.operator == "!":
            return self.define(f"!{self.test(node.operands[0])}", "int")
        left, right = node.operands
        if node.operator in ("&&", "||"):  # cond.short-circuit
            holds = self.test(left)
            self.lines.append(f"if ({holds}) {{" if node.operator == "&&" else f"if (!{holds}) {{")
            self.lines.append(f"{holds} = {self.test(right)}; }}")
            return holds
        if texts := [text for text in map(self.as_text, node.operands) if text]:
            return self.compare(self.texts_equal(texts), node.operator, "1")
        return self.compare(self.value(left), node.operator, self.value(right))

    def compare(self, left: str, operator: str, right: str) -> str:
        return self.define(f"{left} {operator} {right}", "int")

    def texts_equal(self, pair: list[dict[str, str]]) -> str:
        if pair[0] == pair[1] or all("literal" in text for text in pair):
            return "1" if pair[0] == pair[1] else "0"
        if pair not in self.text_tests:
            self.text_tests.append(pair)
        return f"in[{len(self.types) + self.text_tests.index(pair)}]"

    def as_text(self, node: tree.Expression) -> dict[str, str] | None:
        """One side of a text test, or None for a number."""
        node = self.origin(node)
        if isinstance(node, tree.Literal) and isinstance(node.value, str):
            return {"literal": node.value}
        if isinstance(node, tree.Variable) and self.types[node.name] == "str":
            return {"parameter": node.name}
        return None

    def origin(self, node: tree.Expression) -> tree.Expression:
        """The parameter, literal or operation that a value is a copy of."""
        while True:
            if isinstance(node, tree.Group):
                node = node.inner
            elif isinstance(node, tree.Variable) and node.name in self.bindings:
                node = self.bindings[node.name]
            else:
                return node
