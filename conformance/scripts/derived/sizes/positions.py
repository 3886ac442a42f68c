"""Errors at the places whose number an engine may keep for "none": the first, and each 2^k - 1."""

from collections.abc import Iterator

from derived.cases import call, series
from derived.expressions import apply
from derived.plans import Plan, Table
from derived.sizes.ladder import upto

COUNT = 260
# Counted from 1, with room for an engine that counts from 0 or numbers `k` among them.
PLACES = (1, 2, 15, 16, 17, 63, 64, 65, 126, 127, 128, 129, 254, 255, 256, 257, 258)


def blamed(keyword: str) -> Plan:
    """Assert number `k` fails, and blames variable number `k`."""
    plan = Plan()
    k = plan.param("k")
    bind = {"const": plan.const, "let": plan.let}.get(keyword)
    values = [
        bind(f"v{n}", n + 0.0) if bind else plan.param(f"v{n}", default=n + 0.0)
        for n in upto(COUNT)
    ]
    for n, value in enumerate(values, 1):
        plan.check(apply("!=", value, k), str(n))
    return plan


def divided() -> Plan:
    """Division number `k` fails."""
    plan = Plan()
    k = plan.param("k")
    for n in upto(COUNT):
        plan.let(f"v{n}", k / (k - n))
    return plan


def cases() -> Iterator[Table]:
    for topic, rules, plan in (
        ("parameter", "capacity.parameters error.blame", blamed("parameter")),
        ("const", "capacity.variables error.blame", blamed("const")),
        ("let", "capacity.variables error.blame", blamed("let")),
        ("division", "capacity.variables error.expression", divided()),
    ):
        calls = (call(plan, {"k": float(place)}) for place in PLACES)
        note = f"Of {COUNT}, the {topic} at each place around a power of two is the one that fails."
        yield series(f"size.position.{topic}", rules.split(), note, calls)
