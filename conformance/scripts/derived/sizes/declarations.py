"""Many outputs, asserts, formulas and meta fields."""

from collections.abc import Iterator

from derived.cases import STANDARD_META, call, rejected
from derived.expressions import apply, name
from derived.plans import Plan, Table
from derived.sizes.ladder import FEW_RUNGS, climb, flag, repeats, upto

RULE = "capacity.declarations"
INPUTS = {"x": 0.5}


def outputs_plan(n: int) -> Plan:
    """In the reverse order of their lets, and half of them with a unit."""
    plan = Plan()
    x = plan.param("x")
    for k in upto(n):
        plan.let(f"v{k}", x + k)
    for k in reversed(upto(n)):
        plan.output(name(f"v{k}"), f"L{k}", f"U{k}" if flag(k) else None)
    return plan


def asserts_plan(n: int) -> Plan:
    plan = Plan()
    x = plan.param("x")
    for k in upto(n):
        plan.check(apply("!=", x, k), f"Check {k}")
    return plan


def formulas_plan(n: int) -> Plan:
    plan = Plan()
    for k in upto(n):
        plan.formula(f"T{k}", f"f = {k}")
    return plan


def meta_plan(n: int) -> Plan:
    """The required keys come last."""
    return Plan(meta={f"k{k}": f"M{k}" for k in upto(n - 4)} | STANDARD_META)


def failing_assert(k: int) -> Table:
    """The last one fails too."""
    plan = Plan()
    for j in upto(300):
        plan.check(apply(">", plan.param(f"p{j}", default=j + 0.5), j), f"Check {j}")
    return call(plan, {"p300": 0.25, f"p{k}": k - 0.25})


def blamed_let(k: int) -> Table:
    plan = Plan()
    x = plan.param("x")
    for j in upto(300):
        plan.check(apply("<", plan.let(f"v{j}", x + j), 1000), f"Check {j}")
    return call(plan, {"x": 1000.25 - k})


def error_in_assert(n: int) -> Table:
    plan = asserts_plan(n - 1)
    plan.check(apply(">", apply("sqrt", -name("x")), 0))
    return call(plan, INPUTS)


def everything(n: int) -> Table:
    """The kinds take turns, and so many strings are as many as a plan may have."""
    texts = min(n, 130)
    plan = meta_plan(texts)
    for k in upto(n):
        value = plan.param(f"p{k}") * plan.const(f"c{k}", k + 0.25)
        plan.output(plan.let(f"v{k}", value))
        plan.check(apply(">", name(f"v{k}"), name(f"c{k}")), f"Check {k}")
        if k <= texts:
            plan.formula(f"T{k}", f"f = {k}")
    return call(plan, {f"p{k}": k + 0.5 for k in upto(n)})


def followed_by(plan: Plan, line: str, code: str) -> Table:
    plan.lines.append(line)
    return rejected(plan.source(), code, INPUTS if plan.params else {})


def repeated_output(n: int, k: int) -> Table:
    plan = Plan()
    for j in upto(n):
        plan.output(plan.let(f"v{j}", j))
    return followed_by(plan, f'output v{k} label "again";', "duplicate-output")


def repeated_formula(n: int, k: int) -> Table:
    return followed_by(formulas_plan(n), f'formula "T{k}": "again";', "duplicate-formula")


def repeated_meta_key(n: int, k: int) -> Table:
    plan = Plan(meta=STANDARD_META | {f"k{j}": f"M{j}" for j in upto(n - 4)})
    key = list(plan.meta or {})[k - 1]
    return rejected(plan.source().replace(", }", f', {key}: "again", }}'), "duplicate-meta-key", {})


def without_domain(n: int) -> Table:
    return rejected(meta_plan(n).source().replace("domain", "field"), "missing-meta-field", {})


def cases() -> Iterator[Table]:
    note = "{} outputs, each with a value, a label and perhaps a unit of its own."
    yield from climb("outputs", RULE, note, lambda n: call(outputs_plan(n), INPUTS))
    note = "{} asserts pass, and are counted."
    yield from climb("asserts.passing", RULE, note, lambda n: call(asserts_plan(n), INPUTS))
    note = "Only the last of {} asserts fails."
    rules = f"{RULE} eval.assert"
    yield from climb("asserts.last", rules, note, lambda n: call(asserts_plan(n), {"x": n + 0.0}))
    rules = f"{RULE} error.blame"
    note = "Assert {} of 300 is the first to fail, with a message and a parameter of its own."
    yield from climb("asserts.failing", rules, note, failing_assert)
    note = "Assert {} of 300 is the first to fail, and blames a let of its own."
    yield from climb("asserts.blamed-let", rules, note, blamed_let)
    note = "An operation fails in assert {}."
    rules = f"{RULE} error.expression"
    yield from climb("asserts.math-error", rules, note, error_in_assert, FEW_RUNGS)
    yield from climb("formulas", RULE, "{} formulas.", lambda n: call(formulas_plan(n), {}))
    yield from climb("meta", RULE, "{} meta fields.", lambda n: call(meta_plan(n), {}))
    note = "None of {} meta fields is `domain`."
    yield from climb("meta.lacking", f"{RULE} meta.required", note, without_domain, (17, 300))
    rules = f"{RULE} capacity.variables capacity.parameters"
    note = "{} each of parameters, consts, lets, outputs and asserts, in one plan."
    yield from climb("everything", rules, note, everything, (9, 33, 129, 300))
    rules = f"{RULE} plan.no-repeats"
    yield from repeats("outputs", rules, repeated_output)
    yield from repeats("formulas", rules, repeated_formula)
    yield from repeats("meta", rules, repeated_meta_key)
