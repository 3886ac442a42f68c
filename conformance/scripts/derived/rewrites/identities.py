"""The search for inputs that tell each form of the catalogue from what it might become."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from derived.expressions import Expr, literal
from derived.rewrites.calls import Topic
from derived.rewrites.catalogue import THEMES
from derived.rewrites.findings import Findings
from derived.rewrites.notation import (
    is_condition,
    mirrored,
    operations_in,
    parse,
    split,
    substitute,
    variables_of,
    with_pow,
)
from derived.rewrites.outcomes import Columns, Outcome
from derived.rewrites.packs import Place, Probe
from derived.rewrites.points import ORDINARY, POINTS
from derived.rewrites.reals import Reals
from derived.rewrites.separation import By, Rivalry, Witness, fails, plain_points

STAGED = Topic("identity.staged", "A rewrite that looks through lets.")
FOLDED = Topic("identity.folded", "Constants folded in another order or precision.")
MIXED = Topic("identity.mixed", "A rewrite that needs one operand to be constant.")
PLAIN_LOOKS = 2


def rounded_once(form: Expr, column: Sequence[Outcome], reals: Reals) -> list[Outcome]:
    """The rival that stands for `hypot`, `log1p`, `cbrt`, wide registers and their like."""
    pairs = zip(column, reals.nearest(form))
    return [own if true is None or fails(own) or own == true else true for own, true in pairs]


def variants(witness: Witness) -> Iterator[Probe]:
    """The same arithmetic, with its operands where other passes of an optimiser find them."""
    form, point = witness.form, POINTS[witness.point]
    if operations_in(form) > 1:
        yield Probe(STAGED, form, point, Place.STAGED)
    if any(node.op == "literal" for node in form.walk()):
        yield Probe(MIXED, form, point, Place.NAMED)
    if witness.point < len(ORDINARY):  # the others take hundreds of digits
        yield Probe(FOLDED, form, point, Place.FOLDED)
        *others, last = variables_of(form)
        if others:
            yield Probe(MIXED, substitute(form, {last: literal(point[last])}), point)


def with_literals(topic: Topic, witness: Witness) -> Iterator[Probe]:
    """A condition with one variable left, which an optimiser may solve for."""
    point, variables = POINTS[witness.point], variables_of(witness.form)
    if witness.point < len(ORDINARY) and witness.by is By.VALUE and len(variables) > 1:
        for kept in variables[:2]:
            literals = {other: literal(point[other]) for other in variables if other != kept}
            yield Probe(topic, substitute(witness.form, literals), point)


def record(topic: Topic, witnesses: list[Witness], findings: Findings) -> None:
    for witness in witnesses:
        is_main = witness is witnesses[0] and not is_condition(witness.form)
        # An error takes a whole case, and failures.py has those that differ in their reason alone.
        is_recorded = is_main or witness.by is not By.REASON
        findings.tally(witness, is_recorded)
        if is_recorded:
            place = Place.PRIVATE if is_main else Place.SHARED
            for form in dict.fromkeys([witness.form, with_pow(witness.form)]):
                findings.record(topic, replace(witness, form=form), place)
        if is_condition(witness.form):
            findings.probes += with_literals(topic, witness)
        elif (
            is_main and witness.by in (By.VALUE, By.BITS) and mirrored(witness.form) != witness.form
        ):
            findings.record(topic, replace(witness, form=mirrored(witness.form)))


def search_identity(topic: Topic, identity: str, findings: Findings) -> None:
    subjects = list(map(parse, identity.split("=>")[0].split("~")))
    members = list(map(parse, identity.replace("=>", "~").split("~")))
    evaluate, reals = Columns(POINTS), Reals(POINTS)
    columns = [evaluate.of(form) for form in members]
    is_number = not is_condition(subjects[0])
    if is_number:
        columns += [rounded_once(form, column, reals) for form, column in zip(subjects, columns)]
    rivalry = Rivalry(columns)
    findings.counts["identities"] += 1
    for member, form in enumerate(subjects):
        others = [other for other in range(len(members)) if other != member]
        rivals = sum(1 << other for other in others + [len(members) + member] * is_number)
        twins = rivals & rivalry.inseparable(member)
        findings.counts["forms"] += 1
        findings.counts["pairs that no tried input separates"] += twins.bit_count()
        witnesses = list(rivalry.witnesses(form, member, rivals))
        record(topic, witnesses, findings)
        has_variants = is_number and (member == 0 or topic.name == "identity.fused")
        if has_variants and witnesses and witnesses[0].by in (By.VALUE, By.BITS):
            findings.probes += variants(witnesses[0])
        seen = {witness.point for witness in witnesses if witness.point < len(ORDINARY)}
        plain = (point for point in plain_points(form, columns[member]) if point not in seen)
        for point in itertools.islice(plain, max(0, PLAIN_LOOKS - len(seen))):
            findings.probes.append(Probe(topic, form, POINTS[point]))


def search() -> Findings:
    findings = Findings("identity")
    for theme, (note, identities) in THEMES.items():
        rules = ("num.one-rounding", "cond.compare")[: 1 + (theme == "compared")]
        for identity in split(identities):
            search_identity(Topic(f"identity.{theme}", note, rules), identity, findings)
    return findings
