"""What a search has found: the probes and failing calls to write, and its counts."""

from collections import Counter
from dataclasses import dataclass, field

from derived.expressions import Expr
from derived.plans import Plan, Table
from derived.rewrites import calls, packs
from derived.rewrites.calls import Call, Topic
from derived.rewrites.notation import is_condition, variables_of
from derived.rewrites.packs import Place, Probe
from derived.rewrites.points import POINTS
from derived.rewrites.separation import By, Witness


@dataclass
class Findings:
    family: str
    probes: list[Probe] = field(default_factory=list)
    failures: list[Call] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    def record(self, topic: Topic, witness: Witness, place: Place = Place.SHARED) -> None:
        """Under `topic`, unless another rule is the one that a wrong engine would break."""
        form, point = witness.form, POINTS[witness.point]
        if witness.by is By.ZERO:
            note = "A rewrite that changes the sign of a zero."
            topic = Topic(f"{self.family}.zero", note, ("num.signed-zero", "num.one-rounding"))
        if witness.by is By.FAILING:
            note = "A rewrite that loses an error."
            topic = Topic(f"{self.family}.lost", note, ("num.finite", "num.one-rounding"))
        if witness.by is By.REASON:
            note = "A rewrite that changes an error."
            topic = Topic(f"{self.family}.reason", note, ("error.reason", "num.one-rounding"))
        if witness.by in (By.FAILING, By.REASON):
            inputs = {variable: point[variable] for variable in variables_of(form)}
            self.failures.append(Call(topic, plan_for(form), inputs))
        else:
            self.probes.append(Probe(topic, form, point, place))

    def tally(self, witness: Witness, is_recorded: bool) -> None:
        verdict = "told apart" if is_recorded else "left out, that differ"
        self.counts[f"pairs {verdict} by {witness.by.value}"] += witness.rivals

    def cases(self) -> list[Table]:
        return packs.cases(self.probes) + calls.cases(self.failures)


def plan_for(form: Expr) -> Plan:
    plan = Plan()
    for variable in variables_of(form):
        plan.param(variable)
    if is_condition(form):
        plan.check(form)
    else:
        plan.output(plan.let("y", form))
    return plan
