"""NumPy, numexpr and Numba beside `qomn bench`, on the same plans with the same checks.

Usage: python compare.py [path to qomn]. Everything runs on one thread over 4,096 rows.
"""

import json
import math
import subprocess
import sys
import timeit
from collections.abc import Callable
from typing import Any

import numba
import numexpr
import numpy as np

from plans import PLANS, Plan

ROWS = 4096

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


def qomn(command: str, plan: Plan) -> Any:
    program = sys.argv[1] if len(sys.argv) > 1 else "qomn"
    words = [f"{name}={value}" for name, value in plan.inputs.items()]
    return json.loads(subprocess.check_output([program, command, plan.name, *words, "--json"]))


def main() -> None:
    print("| ns per row | QOMN | NumPy | numexpr | Numba |\n|---|--:|--:|--:|--:|")
    for plan in PLANS:
        expected, times = qomn("run", plan)["outputs"], [qomn("bench", plan)["batch_ns"]]
        inputs = {name: np.full(ROWS, value) for name, value in plan.inputs.items()}
        for prepare in (with_numpy, with_numexpr, with_numba):
            run = prepare(plan, inputs)
            columns = run()
            assert columns["ok"].all()
            for name in plan.outputs:
                assert math.isclose(columns[name][0], expected[name]["value"], rel_tol=1e-12)
            times.append(sorted(timeit.repeat(run, number=200, repeat=15))[7] / 200 / ROWS * 1e9)
        print(f"| `{plan.name}` | " + " | ".join(f"{time:.1f}" for time in times) + " |")


if __name__ == "__main__":
    main()
