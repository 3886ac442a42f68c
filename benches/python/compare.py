"""NumPy, numexpr and Numba beside `qomn bench`, on the same plans with the same checks.

Usage: python compare.py [path to qomn]. Everything runs on one thread over 4,096 rows, whose
inputs vary by a fifth to either side.
"""

import functools
import json
import math
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numexpr
import numpy as np

from plans import PLANS, Plan

ROWS = 4096
META = 'meta { standard: "s", source: "s", domain: "civil", version: "2.2", }'
# Each with NumPy's version, and the middle of its arguments.
FUNCTIONS: dict[str, tuple[Any, dict[str, float]]] = {
    "log": (np.log, {"a": 50.0}),
    "log10": (np.log10, {"a": 50.0}),
    "sin": (np.sin, {"a": 8.0}),
    "cos": (np.cos, {"a": 8.0}),
    "tan": (np.tan, {"a": 8.0}),
    "asin": (np.arcsin, {"a": 0.5}),
    "acos": (np.arccos, {"a": 0.5}),
    "atan": (np.arctan, {"a": 1.0}),
    "atan2": (np.arctan2, {"a": 3.0, "b": -3.0}),
    "pow": (np.power, {"a": 50.0, "b": 1.85}),
}

Columns = dict[str, Any]
Run = Callable[[], Columns]


def with_numpy(plan: Plan, inputs: Columns) -> Run:
    code = compile("\n".join(f"{name} = {step}" for name, step in plan.steps.items()), "", "exec")

    def run() -> Columns:
        columns = dict(inputs)
        exec(code, {}, columns)  # noqa: S102
        return columns

    return run


def with_numexpr(plan: Plan, inputs: Columns) -> Run:
    numexpr.set_num_threads(1)
    columns = inputs | {
        name: np.empty(ROWS, bool if name == "ok" else float) for name in plan.steps
    }

    def run() -> Columns:
        for name, step in plan.steps.items():
            numexpr.evaluate(step, local_dict=columns, out=columns[name])
        return columns

    return run


def with_numba(plan: Plan, inputs: Columns) -> Run:
    results = {name: np.empty(ROWS) for name in plan.outputs} | {"ok": np.empty(ROWS, bool)}
    body = [f"{name} = {name}_[row]" for name in inputs]
    body += [f"{name} = {step}" for name, step in plan.steps.items()]
    body += [f"{name}_[row] = {name}" for name in results]
    columns = inputs | results
    source = f"def loop({', '.join(name + '_' for name in columns)}):\n"
    source += "    for row in range(len(ok_)):\n" + "".join(f"        {line}\n" for line in body)
    scope: Columns = {}
    exec(source, scope)  # noqa: S102
    loop, arrays = numba.njit(error_model="numpy")(scope["loop"]), tuple(columns.values())

    def run() -> Columns:
        loop(*arrays)
        return columns

    return run


def qomn(command: str, target: str, inputs: dict[str, float], *flags: str) -> Any:
    program = sys.argv[1] if len(sys.argv) > 1 else "qomn"
    words = [f"{name}={value}" for name, value in inputs.items()]
    return json.loads(subprocess.check_output([program, command, target, *words, "--json", *flags]))


def ours(target: str, inputs: dict[str, float]) -> float:
    return float(qomn("bench", target, inputs, "--backend", "jit")["batch_ns"])


def nanoseconds(run: Callable[[], object]) -> float:
    return sorted(timeit.repeat(run, number=200, repeat=15))[7] / 200 / ROWS * 1e9


def varied(inputs: dict[str, float]) -> Columns:
    """The first row has the given values."""
    factors = np.random.default_rng(0).uniform(0.8, 1.2, (len(inputs), ROWS))
    factors[:, 0] = 1.0
    return {name: value * row for (name, value), row in zip(inputs.items(), factors, strict=True)}


def compare_plans() -> None:
    print("| ns per row | QOMN | NumPy | numexpr | Numba |\n|---|--:|--:|--:|--:|")
    for plan in PLANS:
        expected = qomn("run", plan.name, plan.inputs)["outputs"]
        times = [ours(plan.name, plan.inputs)]
        for prepare in (with_numpy, with_numexpr, with_numba):
            run = prepare(plan, varied(plan.inputs))
            columns = run()
            assert columns["ok"].all()
            for name in plan.outputs:
                assert math.isclose(columns[name][0], expected[name]["value"], rel_tol=1e-12)
            times.append(nanoseconds(run))
        print(f"| `{plan.name}` | " + " | ".join(f"{time:.1f}" for time in times) + " |")


def compare_functions(source: Path) -> None:
    print("\n| ns per row | QOMN | NumPy | Ratio |\n|---|--:|--:|--:|")
    for name, (function, inputs) in FUNCTIONS.items():
        parameters = ", ".join(f"{parameter}: f64" for parameter in inputs)
        body = f'let z = {name}({", ".join(inputs)}); output z label "z";'
        source.write_text(f"plan_t({parameters}) {{ {META} {body} }}")
        run = functools.partial(function, *varied(inputs).values(), out=np.empty(ROWS))
        pairs = [(ours(str(source), inputs), nanoseconds(run)) for _ in range(5)]
        a, b = sorted(pairs, key=lambda pair: pair[0] / pair[1])[2]
        print(f"| `{name}` | {a:.1f} | {b:.1f} | {a / b:.2f} |")


if __name__ == "__main__":
    compare_plans()
    with tempfile.TemporaryDirectory() as folder:
        compare_functions(Path(folder) / "function.qomn")
