"""Calls and cases as tables with the keys of docs/cases.md."""

import json
import re
from collections.abc import Iterable, Sequence

from derived.expressions import TRANSCENDENTALS, Variables
from derived.plans import Plan, Table

STANDARD_META = {"standard": "s", "source": "s", "domain": "civil", "version": "2.2"}
EARNS_TOLERANCE = re.compile(rf"\^|\b({'|'.join(TRANSCENDENTALS)})\b", re.ASCII)
STATIC_TYPE_ERRORS = ("str-operand", "str-comparison", "argument-count", "round-places")


def given(inputs: Variables) -> Table:
    """Long inputs are JSON text, which a `fill` can shorten."""
    text = json.dumps(inputs, ensure_ascii=False)
    return {"inputs_json": text} if len(text) > 120 else {"inputs": dict(inputs)}


def call(plan: Plan, inputs: Variables, source: str | None = None) -> Table:
    """A call and its response. `source` is for a plan that is spelled otherwise, or not alone."""
    return {
        "source": plan.source() if source is None else source,
        "plan": None if plan.name == "plan_t" else plan.name,
        **given(inputs),
        "expect": plan.expect(inputs),
    }


def mistyped(plan: Plan, inputs: Variables, parameter: str, text: str, received: str) -> Table:
    """A call in which `parameter` has the JSON `text`, which does not fit it."""
    spelled = {key: json.dumps(value) for key, value in inputs.items()} | {parameter: text}
    types = {"expected": plan.params[parameter][0], "received": received}
    return {
        "source": plan.source(),
        "inputs_json": json_object(spelled),
        "expect": {"error": "type_error", "parameter": parameter, **types},
    }


def absent(source: str, plan_name: str, inputs: Variables) -> Table:
    expect = {"error": "plan_not_found"}
    return {"source": source, "plan": plan_name, **given(inputs), "expect": expect}


def rejected(source: str, code: str, inputs: Variables, plan_name: str | None = None) -> Table:
    """`inputs` would do but for the fault, so an engine that misses it gives no error at all."""
    error = "type_error" if code in STATIC_TYPE_ERRORS else "parse_error"
    expect = {"error": error, "code": code}
    return {"source": source, "plan": plan_name, **given(inputs), "expect": expect}


def json_object(spelled: dict[str, str]) -> str:
    """From values that are JSON text already."""
    return "{" + ", ".join(f"{json.dumps(key)}: {text}" for key, text in spelled.items()) + "}"


def case(case_id: str, rules: Sequence[str], note: str, keys: Table, level: str = "full") -> Table:
    """It has no tolerance, unless derived/allowance.py finds that it needs one."""
    sources = (table.get("source", "") for table in [keys, *keys.get("call", [])])
    ulps = 0 if any(map(EARNS_TOLERANCE.search, sources)) else None
    return {"id": case_id, "rules": list(rules), "level": level, "note": note, "ulps": ulps, **keys}


def series(
    case_id: str, rules: Sequence[str], note: str, calls: Iterable[Table], level: str = "full"
) -> Table:
    """The case holds the first call's source, and the calls that share it inherit it."""
    tables = list(calls)
    source = tables[0]["source"]
    inheriting = [keys | {"source": None} if keys["source"] == source else keys for keys in tables]
    whole = case(case_id, rules, note, {"call": tables}, level)
    return whole | {"source": source, "call": inheriting}
