"""Runs one call of a checked plan."""

import operator
from collections.abc import Iterator

import tree
from arithmetic import MathError, apply
from errors import CallError
from lexer import GAP

COMPARISONS = {  # cond.compare
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


class Evaluator:
    def __init__(self, source: str, parameters: dict[str, tree.Value]) -> None:
        self.source = source
        self.values = dict(parameters)

    def run(self, plan: tree.Plan) -> dict[str, object]:
        """Evaluate in the order of eval.order, and give the outputs (response.value-type)."""
        for keyword in ("const", "let"):  # consts too are evaluated per call (eval.const-errors)
            for binding in plan.bindings:
                if binding.keyword == keyword:
                    self.values[binding.variable.name] = self.value(binding.expression)
        for assertion in plan.asserts:
            holds, last = self.test(assertion.condition)
            if not holds:  # eval.assert
                name = next(variables(last), None)  # error.blame
                blame = {"input": name, "value": self.values[name]} if name else {}
                raise CallError("assertion_failed", message=assertion.message, **blame)
        return {name: {"value": self.values[name], **o.caption} for name, o in plan.outputs.items()}

    def value(self, node: tree.Expression) -> tree.Value:
        if isinstance(node, tree.Literal):
            return node.value
        if isinstance(node, tree.Variable):
            return self.values[node.name]
        if isinstance(node, tree.Group):
            return self.value(node.inner)
        assert isinstance(node, tree.Operation)
        # expr.left-to-right, type.promotion
        operands = [float(self.value(operand)) for operand in node.operands]
        try:
            return apply(node.operator, operands)
        except MathError as error:
            # error.expression. An operation holds no string, so whatever looks like a gap is one.
            text = GAP.sub(" ", self.source[node.start : node.end])
            raise CallError(
                "math_error", expression=text, reason=error.reason, value=error.value
            ) from error

    def test(self, node: tree.Expression) -> tuple[bool, tree.Expression]:
        """Whether a condition holds, and the last comparison or bare condition evaluated."""
        if isinstance(node, tree.Group):
            return self.test(node.inner)
        if not isinstance(node, tree.Condition):
            return self.value(node) != 0, node  # cond.bare
        if node.operator in COMPARISONS:
            left, right = map(self.value, node.operands)
            if not isinstance(left, str):  # cond.compare-str
                left, right = float(left), float(right)  # cond.compare-promoted
            return COMPARISONS[node.operator](left, right), node
        holds, last = self.test(node.operands[0])
        if node.operator == "!":
            return not holds, last
        decided = holds if node.operator == "||" else not holds  # cond.short-circuit
        return (holds, last) if decided else self.test(node.operands[1])


def variables(node: tree.Expression) -> Iterator[str]:
    """The variables of an expression, from left to right."""
    return (leaf.name for leaf in tree.leaves(node) if isinstance(leaf, tree.Variable))
