"""Whether level `full` may ask for a response.

It may if an engine stays within the tolerance whichever way each of its transcendentals is one
ulp off, and whatever sign it gives to a zero.
"""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence

from derived.expressions import COMPARISONS, Expr, Value, Variables
from derived.plans import Plan
from derived.rewrites.outcomes import INEXACT, step
from oracle import through_f32

TOLERANCE = 4
Spreads = Mapping[str, Sequence[Value]]


class Unstable(Exception):
    """Right engines may disagree."""


class Stops(Exception):
    """Every right engine gives the same error here."""


def require_close(values: Sequence[Value]) -> None:
    """All within the tolerance of the first, which is the correctly rounded one."""
    if len(values) > 1:
        low = high = float(values[0])
        for _ in range(TOLERANCE):
            low, high = math.nextafter(low, -math.inf), math.nextafter(high, math.inf)
        if not all(low <= float(value) <= high for value in values):
            raise Unstable


def spread(expr: Expr, variables: Spreads) -> Sequence[Value]:
    """Every value that a right engine may find, the correctly rounded one first."""
    if expr.op == "name":
        return variables[expr.text]
    if not expr.args:
        return [expr.value({})]
    choices = itertools.product(*(map(float, spread(arg, variables)) for arg in expr.args))
    outcomes = []
    for operands in choices:
        if expr.op == "atan2" and operands[0] == 0 and operands[1] <= 0:
            raise Unstable
        outcomes.append(step(expr.op, *operands))
    values = [outcome for outcome in outcomes if not isinstance(outcome, tuple)]
    if failures := [outcome for outcome in outcomes if isinstance(outcome, tuple)]:
        if values or len({reason for reason, _ in failures}) > 1:
            raise Unstable
        require_close([value for _, value in failures])
        raise Stops
    if expr.op in INEXACT:
        values += [math.nextafter(x, end) for x in values for end in (-math.inf, math.inf)]
    if not all(map(math.isfinite, values)):
        raise Unstable
    return list(dict.fromkeys(values))


def holds(condition: Expr, variables: Spreads) -> bool:
    op, args = condition.op, condition.args
    if op == "!":
        return not holds(args[0], variables)
    if op in ("&&", "||"):
        return (all if op == "&&" else any)(holds(arg, variables) for arg in args)
    if op in COMPARISONS:
        pairs = itertools.product(*(spread(arg, variables) for arg in args))
        promoted = ([x if isinstance(x, str) else float(x) for x in pair] for pair in pairs)
        verdicts = {COMPARISONS[op](*pair) for pair in promoted}
    else:
        verdicts = {value != 0 for value in spread(condition, variables)}
    if len(verdicts) > 1:
        raise Unstable
    return verdicts.pop()


def is_condition(expr: Expr) -> bool:
    return expr.op in (*COMPARISONS, "!", "&&", "||")


def is_stable(evaluate: Callable[[], object]) -> bool:
    try:
        evaluate()
    except Unstable:
        return False
    except Stops:
        pass
    return True


def is_fair(form: Expr, inputs: Variables) -> bool:
    variables = {variable: [value] for variable, value in inputs.items()}
    if is_condition(form):
        return is_stable(lambda: holds(form, variables))
    return is_stable(lambda: require_close(spread(form, variables)))


def is_fair_call(plan: Plan, inputs: Variables) -> bool:
    def evaluate() -> None:
        variables: dict[str, Sequence[Value]] = {
            variable: [through_f32(float(value)) if plan.params[variable][0] == "f32" else value]
            for variable, value in inputs.items()
        }
        for variable, value in (plan.consts | plan.lets).items():
            variables[variable] = spread(value, variables)
        shown = list(plan.outputs)
        if not all(holds(condition, variables) for condition, _ in plan.asserts):
            blamed = plan.expect(inputs).get("input")
            shown = [blamed] if blamed else []
        for variable in shown:
            require_close(variables[variable])

    return is_stable(evaluate)
