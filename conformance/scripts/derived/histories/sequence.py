"""Calls to one process, as a case."""

from collections.abc import Iterable

from derived.cases import STANDARD_META, series
from derived.plans import Plan, Table


def own_plan(topic: str, plan_name: str = "plan_t") -> Plan:
    """Its source is no other case's, so it starts cold."""
    return Plan(plan_name, STANDARD_META | {"source": topic})


def history(topic: str, note: str, calls: Iterable[Table], level: str = "full") -> Table:
    return series(f"history.{topic}", ["eval.deterministic"], note, calls, level)


def there_and_back(calls: list[Table]) -> list[Table]:
    """Each call comes right after each of its neighbours in the list."""
    return calls + calls[-2::-1]


def repeated(times: int, keys: Table) -> Table:
    return {"times": times, **keys}
