"""The engine of examples/c, with one planted fault of lowering.

python3 faulty.py FAULT [--shared] CC [FLAG ...]
"""

from __future__ import annotations

import ctypes
import math
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "examples" / "c"))

import engine  # first, since it finds the modules of examples/python

# isort: split
import tree
from generator import Generator

# Wrong C for one operation. The result is still checked.
OPERATIONS = {
    "min-by-less": ("min", "{0} < {1} ? {0} : {1}"),
    "max-by-greater": ("max", "{0} > {1} ? {0} : {1}"),
    "abs-by-less": ("abs", "{0} < 0 ? -{0} : {0}"),
    "reciprocal": ("/", "{0} * (1 / {1})"),
    "zero-minus": ("prefix -", "0 - {0}"),
    "floor-by-cast": ("floor", "(double)(long long){0} - ((double)(long long){0} > {0})"),
    "swapped-atan2": ("atan2", "m_atan2({1}, {0})"),
}
UNCHECKED = {"unchecked-product": "*", "unchecked-quotient": "/"}
COMPARISONS = {"strict-at-least": (">=", ">"), "loose-less": ("<", "<=")}
FAULTS = [
    *OPERATIONS,
    *UNCHECKED,
    *COMPARISONS,
    "reassociated",
    "float-constant",
    "cube-by-products",
    "root-by-sqrt",
    "clamp-order",
    "no-short-circuit",
    "stale-output",
    "swapped-outputs",
]
# No fault by itself. A compiler fuses no product that is also checked, so this leaves a product
# inside a sum to the check of that sum.
FUSABLE = "fusable"


class Faulty(Generator):
    fault = ""

    def value(self, node: tree.Expression) -> str:
        if self.fault == "float-constant" and isinstance(node, tree.Literal):
            exact = super().value(node)
            narrow = ctypes.c_float(float.fromhex(exact)).value
            return narrow.hex() if math.isfinite(narrow) else exact
        if self.fault == "reassociated" and isinstance(node, tree.Operation):
            operator = node.operator
            if operator in ("+", "*") and (inner := operands_of(node.operands[0], operator)):
                a, b, c = map(self.value, [*inner, node.operands[1]])
                return self.operation(operator, [a, self.operation(operator, [b, c])])
        for operator in ("+", "-"):
            if self.fault == FUSABLE and (terms := operands_of(node, operator)):
                return self.operation(operator, [self.term(term) for term in terms])
        return super().value(node)

    def term(self, node: tree.Expression) -> str:
        if factors := operands_of(node, "*"):
            return f"({' * '.join(map(self.value, factors))})"
        return self.value(node)

    def operation(self, operator: str, operands: list[str]) -> str:
        wrong, template = OPERATIONS.get(self.fault, ("", ""))
        if operator == wrong:
            return self.checked(template.format(*operands))
        if operator == UNCHECKED.get(self.fault):
            return self.define(f" {operator} ".join(operands))
        if operator in ("^", "pow"):
            base, exponent = operands
            if self.fault == "cube-by-products" and exponent == (3.0).hex():
                return self.checked(f"{base} * {base} * {base}")
            if self.fault == "root-by-sqrt" and exponent == (0.5).hex():
                return self.operation("sqrt", [base])
        if self.fault == "clamp-order" and operator == "clamp":
            x, low, high = operands
            return self.operation("min", [high, self.operation("max", [x, low])])
        return super().operation(operator, operands)

    def test(self, node: tree.Expression) -> str:
        is_eager = self.fault == "no-short-circuit"
        if is_eager and isinstance(node, tree.Condition) and node.operator in ("&&", "||"):
            left, right = map(self.test, node.operands)
            return self.compare(left, node.operator, right)
        return super().test(node)

    def compare(self, left: str, operator: str, right: str) -> str:
        meant, written = COMPARISONS.get(self.fault, ("", ""))
        return super().compare(left, written if operator == meant else operator, right)

    def store(self, outputs: list[str]) -> None:
        if self.fault == "swapped-outputs":
            outputs = outputs[:-2] + outputs[-2:][::-1]
        if self.fault == "stale-output" and outputs:  # it misses its last operation
            last = self.origin(tree.Variable(0, 0, outputs[-1]))
            if isinstance(last, tree.Operation) and last.operands:
                self.variables[outputs[-1]] = self.value(last.operands[0])
        super().store(outputs)


def operands_of(node: tree.Expression, operator: str) -> list[tree.Expression]:
    """The operands, if the node is that operation."""
    while isinstance(node, tree.Group):
        node = node.inner
    return node.operands if isinstance(node, tree.Operation) and node.operator == operator else []


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in [*FAULTS, FUSABLE]:
        sys.exit(f"usage: faulty.py FAULT CC [FLAG ...]\nfaults: {', '.join([*FAULTS, FUSABLE])}")
    Faulty.fault = sys.argv[1]
    engine.main(sys.argv[2:], Faulty)
