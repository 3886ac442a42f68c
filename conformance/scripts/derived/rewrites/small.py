"""The search for inputs that tell each small expression from the others of its class."""

import itertools

from derived.rewrites.calls import Topic
from derived.rewrites.enumeration import VOCABULARIES, Form, Vocabulary, classes, forms
from derived.rewrites.findings import Findings
from derived.rewrites.outcomes import Columns
from derived.rewrites.packs import Probe
from derived.rewrites.points import ORDINARY, POINTS
from derived.rewrites.separation import By, Rivalry, Witness, plain_points


def is_worth_a_case(form: Form, witness: Witness) -> bool:
    """An error shows one thing and takes a whole case, so only the smallest forms get theirs."""
    most_operations = {By.FAILING: 2, By.REASON: 1}
    return form.operations <= most_operations.get(witness.by, form.operations)


def search_vocabulary(vocabulary: Vocabulary, findings: Findings) -> None:
    topic = Topic(f"small.{vocabulary.theme}", "A small expression, taken for another like it.")
    found = forms(vocabulary)
    columns = Columns(POINTS)
    findings.counts["expressions"] += len(found)
    for group in classes(found):
        subjects = [
            (member, form)
            for member, form in enumerate(group)
            if form.is_canonical() and vocabulary.is_about(form.expr)
        ]
        if not subjects:
            continue
        findings.counts["classes of two or more"] += len(group) > 1
        rivalry = Rivalry([columns.of(form.expr) for form in group])
        for member, form in subjects:
            rivals = sum(1 << m for m, other in enumerate(group) if form.could_become(other))
            twins = rivals & rivalry.inseparable(member)
            findings.counts["expressions, up to the names of variables"] += 1
            findings.counts["pairs that no tried input separates"] += twins.bit_count()
            is_seen = False
            for witness in rivalry.witnesses(form.expr, member, rivals):
                is_recorded = is_worth_a_case(form, witness)
                findings.tally(witness, is_recorded)
                if is_recorded:
                    findings.record(topic, witness)
                    is_seen |= witness.by is By.VALUE and witness.point < len(ORDINARY)
            # A rewrite may be simply wrong, so a form without a rival is seen too.
            looks = 2 if form.operations == 1 else int(not is_seen)
            for point in itertools.islice(plain_points(form.expr, rivalry.columns[member]), looks):
                findings.probes.append(Probe(topic, form.expr, POINTS[point]))


def search() -> Findings:
    findings = Findings("small")
    for vocabulary in VOCABULARIES:
        search_vocabulary(vocabulary, findings)
    return findings
