"""The capacities of spec/calls.md that a plan with many parts could pass by accident."""

from collections.abc import Sized

from derived.expressions import ATOM, BINDING, Expr
from derived.plans import Plan


def operations(expr: Expr) -> int:
    return sum(node.op not in ("name", "literal", "()") for node in expr.walk())


def depth(expr: Expr) -> int:
    """The levels of nesting, as `Expr.__str__` spells it."""
    op, args = expr.op, expr.args
    if op in ("name", "literal"):
        return 0
    if op not in BINDING:
        return 1 + max(map(depth, args), default=0)

    def within(arg: Expr, binding: int) -> int:
        return depth(arg) + (BINDING.get(arg.op, ATOM) < binding)

    if op in ("neg", "!"):
        return 1 + within(args[0], ATOM if op == "!" else BINDING[op])
    if op == "^":
        return max(within(args[0], ATOM), 1 + within(args[1], BINDING["neg"]))
    return max(within(args[0], BINDING[op]), within(args[1], BINDING[op] + 1))


def fitting(plan: Plan) -> Plan:
    """The same plan, which every engine must accept."""
    trees = [*plan.consts.values(), *plan.lets.values(), *(tree for tree, _ in plan.asserts)]
    literals = [node.text for tree in trees for node in tree.walk() if node.op == "literal"]
    defaults = [default for _, default in plan.params.values()]
    numbers = sum(text[0].isdigit() for text in literals)
    numbers += sum(type(default) in (int, float) for default in defaults)
    strings = sum(text[0] == '"' for text in literals)
    strings += sum(isinstance(default, str) for default in defaults)
    strings += len(plan.meta or range(4)) + len(plan.asserts) + 2 * len(plan.formulas)
    strings += sum(map(len, plan.outputs.values()))
    parts: list[Sized] = [plan.params, plan.consts, plan.lets, plan.asserts]
    parts += [plan.formulas, plan.outputs, plan.meta or {}]
    assert all(len(part) <= 300 for part in parts)
    assert numbers <= 1000 and strings <= 1000
    assert sum(map(operations, trees)) <= 20_000
    assert all(operations(tree) <= 300 and depth(tree) <= 72 for tree in trees)
    # A default has no minus sign.
    assert not any(str(default).startswith("-") for default in defaults)
    return plan
