"""A QOMN engine that speaks the subprocess protocol: one JSON request a line, one response."""

from __future__ import annotations

import functools
import json
import sys
import time
from collections.abc import Callable
from typing import NoReturn

import tree
from checker import check
from errors import CallError, StaticError
from evaluator import Evaluator
from inputs import Number, bind
from lexer import normalize
from parsing import Parser

Response = dict[str, object]
Run = Callable[[str, tree.Plan, dict[str, tree.Value]], dict[str, object]]


def reject_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not JSON")  # Python would accept NaN and Infinity


def read_request(line: bytes) -> tuple[str, str, dict[str, object]]:
    """The source, the plan's name and the inputs (protocol.request), or a ValueError."""
    text = line.decode("utf-8")  # source.utf8
    request = json.loads(text, parse_int=Number, parse_float=Number, parse_constant=reject_constant)
    if isinstance(request, dict):
        source, plan, inputs = map(request.get, ("source", "plan", "inputs"))
        if isinstance(source, str) and isinstance(plan, str) and isinstance(inputs, dict):
            return source, plan, inputs
    raise ValueError("expected an object with the strings source and plan and the object inputs")


@functools.lru_cache(maxsize=64)
def compile_source(source: str) -> dict[str, tree.Plan]:
    """The checked plans. No call changes them, so they can be shared (eval.deterministic)."""
    plans = Parser(source).source()
    for plan in plans.values():  # source.all-or-nothing
        check(plan)
    return plans


def evaluate(source: str, plan: tree.Plan, values: dict[str, tree.Value]) -> dict[str, object]:
    return Evaluator(source, values).run(plan)


def call(source: str, name: str, inputs: dict[str, object], run: Run = evaluate) -> Response:
    source = normalize(source)
    try:
        plan = compile_source(source).get(name)
        if plan is None:  # call.plan
            raise CallError("plan_not_found")
        started = time.perf_counter()
        outputs = run(source, plan, bind(plan.parameters, inputs))
    except StaticError as error:
        return {
            "error": error.error,
            "code": error.code,
            "message": str(error),
            "line": source.count("\n", 0, error.offset) + 1,
            "column": error.offset - source.rfind("\n", 0, error.offset),
        }
    except CallError as error:
        return {"error": error.error, "plan": name, **error.keys}  # error.shape, error.no-status
    return {  # response.success
        "plan": name,
        "status": "ok",
        "outputs": outputs,
        "formulas": plan.formulas,
        "meta": plan.meta,
        "execution_ms": (time.perf_counter() - started) * 1000,
        "assertions_passed": len(plan.asserts),
    }


def respond(line: bytes) -> Response:
    try:
        try:
            request = read_request(line)
        except ValueError as error:
            return {"error": "invalid_request", "message": str(error)}
        return call(*request)
    except RecursionError:
        return {"error": "limit_exceeded", "limit": "nesting", "message": "nested too deeply"}


def main(respond: Callable[[bytes], Response] = respond) -> None:
    sys.setrecursionlimit(4000)  # room for all that limit.nesting and limit.operations allow
    for line in sys.stdin.buffer:  # bytes: no locale applies, and only LF ends a line
        # The text is ASCII, with each float in its shortest form (response.digits).
        sys.stdout.buffer.write(json.dumps(respond(line)).encode() + b"\n")
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
