"""Many probes to a plan: those with a value in one call, and those that fail in a call each."""

from collections import defaultdict
from collections.abc import Sequence

from derived.allowance import for_exact, unfair
from derived.capacities import fitting
from derived.cases import call, case, series
from derived.composed.facts import Fact
from derived.composed.search import Point, points
from derived.expressions import Expr, apply
from derived.plans import Plan, Table
from derived.rewrites.calls import Topic
from derived.rewrites.notation import is_condition, substitute, type_of
from derived.rewrites.packs import Pack, Place, Probe, as_bound, evenly, has_value

PROBES_OF_A_PLAN, FAILURES_OF_A_PLAN = 60, 24
# A probe that needs more would blur the others in its plan.
MOST_ULPS = 32
VALUE_RULES = ("num.one-rounding", "type.promotion")
FAILURE_RULES = ("num.finite", "error.reason", "num.one-rounding")


def succeeding(probes: Sequence[Probe]) -> Table:
    pack = Pack()
    for probe in probes:
        pack.add(probe)
    return call(fitting(pack.plan), pack.inputs)


def failing(probes: Sequence[Probe]) -> list[Table]:
    """Each probe has parameters of its own, whose defaults let it pass. The last call gives none."""
    plan, calls = Plan(), []
    for number, probe in enumerate(probes, 1):
        usual = harmless(probe)
        assert usual is not None
        operands = {v: plan.param(f"{v}{number}", type_of(v), usual[v]) for v in usual}
        form = substitute(probe.form, operands)
        if is_condition(form):
            plan.check(form if probe.form.holds(as_bound(usual))[0] else apply("!", form))
        else:
            plan.output(plan.let(f"r{number}", form))
        calls.append({operands[v].text: value for v, value in probe.inputs().items()})
    return [call(fitting(plan), inputs) for inputs in [*calls, {}]]


def harmless(probe: Probe) -> Point | None:
    """Inputs that can be defaults, which have no minus sign."""
    unsigned = (at for at in points(list(probe.inputs())) if "-" not in repr(at))
    return next((at for at in unsigned if has_value(probe.form, at)), None)


def table(name: str, fails: bool, probes: Sequence[Probe]) -> Table:
    note = probes[0].topic.note
    if fails:
        return series(name, FAILURE_RULES, note, failing(probes))
    return case(name, VALUE_RULES, note, succeeding(probes))


def cases(fact: Fact, found: list[tuple[Expr, Point]]) -> list[Table]:
    topic = Topic(fact.name, f"One operation feeds another, on operands that are {fact.words}.")
    alone = {}
    for number, (form, point) in enumerate(found):
        probe = Probe(topic, form, point, Place.STAGED if number % 4 == 0 else Place.SHARED)
        fails = not has_value(form, point)
        if not fails or harmless(probe):
            alone[f"probe.{number}"] = fails, probe
    needs = unfair(table(name, fails, [probe]) for name, (fails, probe) in alone.items())

    groups: dict[tuple[bool, str], list[Probe]] = defaultdict(list)
    for name, (fails, probe) in alone.items():
        ulps = needs.get(name, 0)
        kind = "exact" if ulps is None or ulps > MOST_ULPS else "library" if ulps else "basic"
        groups[fails, kind].append(probe)
    tables = []
    for (fails, kind), probes in sorted(groups.items()):
        runs = evenly(probes, FAILURES_OF_A_PLAN if fails else PROBES_OF_A_PLAN)
        for number, run in enumerate(runs, 1):
            name = f"composed.{fact.name}.{'error' if fails else 'value'}.{kind}-{number}"
            whole = table(name, fails, run)
            tables.append(for_exact(whole) if kind == "exact" else whole)
    return tables
