"""Finds out, without the prover, whether two offers of code for a plan behave differently.

Both are really run, on inputs that are drawn for the plan. A difference that is found
is certain, and a rare one may be missed.
"""

from __future__ import annotations

import base64
import ctypes
import functools
import json
import math
import multiprocessing
import random
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parents[2] / "examples" / "c"))

import engine  # first, since it finds the modules of examples/python

# isort: split
import compiler
import tree
from evaluator import variables
from lexer import normalize
from python.engine import compile_source

Json = dict[str, Any]

DRAWS = 3000
SECONDS = 60  # for all of them
DIFFERENT = 3  # an exit status that Python does not use
EDGES = [0.0, 5e-324, 1e-310, sys.float_info.min, 1e-200, 1e-160, 0.1, 0.5, 1.0, 2.0, 3.0]
EDGES += [2.0**31, 2.0**52, 2.0**53, 2.0**63, 1e19, 1e103, 1e160, 1e200, sys.float_info.max]
F32_MAX = float.fromhex("0x1.fffffep127")


def offers(command: list[str], requests: list[Json]) -> list[Json]:
    lines = "".join(json.dumps(request) + "\n" for request in requests)
    done = subprocess.run(command, input=lines, stdout=subprocess.PIPE, text=True, check=True)
    return [json.loads(line)["code"] for line in done.stdout.splitlines()]


class Trial:
    """Inputs for one plan, and what its right code makes of them."""

    def __init__(self, request: Json, right: Json) -> None:
        self.plan = compile_source(normalize(request["source"]))[request["plan"]]
        self.right = right
        self.random = random.Random(request["source"])
        roots = [binding.expression for binding in self.plan.bindings]
        roots += [assertion.condition for assertion in self.plan.asserts]
        values = [value for root in roots for value in literals(root)]
        values += [parameter.default for parameter in self.plan.parameters if parameter.default]
        self.texts = [value for value in values if isinstance(value, str)] + ["one", "another"]
        self.constants = [float(value) for value in values if not isinstance(value, str)] + [1.0]
        self.bounds: dict[str, list[float]] = {}  # the constants of the asserts on each variable
        for condition in (assertion.condition for assertion in self.plan.asserts):
            numbers = [float(it) for it in literals(condition) if not isinstance(it, str)]
            for name in dict.fromkeys(variables(condition)):
                self.bounds.setdefault(name, []).extend(numbers)

    def differs(self, other: Json) -> bool:
        if other == self.right:
            return False
        calls = self.calls

        def compare() -> None:
            function = Function(other, len(self.plan.outputs))
            signal.alarm(SECONDS)
            if any(function(values) != expected for values, expected in calls):
                sys.exit(DIFFERENT)

        # Under -ffast-math a failure is undefined behaviour, so the code may crash or never end.
        child = multiprocessing.get_context("fork").Process(target=compare)
        child.start()
        child.join()
        if child.exitcode == 1:
            sys.exit("the code could not be called")
        return child.exitcode != 0

    @functools.cached_property
    def calls(self) -> list[tuple[engine.Values, bytes | None]]:
        """Most calls change one or two inputs of a call that succeeded, to get past the asserts."""
        function = Function(self.right, len(self.plan.outputs))
        types = [(parameter.variable.name, parameter.type) for parameter in self.plan.parameters]
        calls: list[tuple[engine.Values, bytes | None]] = []
        passing: list[engine.Values] = []
        for _ in range(DRAWS if types else 1):
            if passing and self.random.random() < 0.8:
                changed = self.random.choices(types, k=self.random.randint(1, 2))
                values = self.random.choice(passing) | {it[0]: self.draw(*it) for it in changed}
            else:
                values = {name: self.draw(name, type_, bool(passing)) for name, type_ in types}
            calls.append((values, function(values)))
            if calls[-1][1] is not None:
                passing.append(values)
        return calls

    def draw(self, name: str, type_: str, wild: bool = True) -> tree.Value:
        if type_ == "str":
            return self.random.choice(self.texts)
        if type_ == "bool":
            return self.random.random() < 0.5
        constant = self.random.choice(self.constants)
        choices = [constant, constant * self.random.random(), 10 ** self.random.uniform(-2, 4)]
        if bounds := self.bounds.get(name):
            choices += [self.random.uniform(min(bounds), max(bounds))] * (2 if wild else 20)
        if wild or self.random.random() < 0.1:
            neighbour = math.nextafter(constant, self.random.choice([0.0, sys.float_info.max]))
            choices += [neighbour, self.random.choice(EDGES), 0.0]
            choices += [10 ** self.random.uniform(-323, 308)]
            choices += [-number for number in self.random.sample(choices, 3)]
        number = self.random.choice(choices)
        if type_ == "i64":
            return max(-(2**63), min(round(number), 2**63 - 1))
        if type_ == "f32":
            return ctypes.c_float(max(-F32_MAX, min(number, F32_MAX))).value
        return number


class Function:
    """An offer for this machine, called as spec/code.md says."""

    def __init__(self, offer: Json, outputs: int) -> None:
        code = base64.b64decode(offer["bytes"])
        if not compiler.runs_here(code):
            sys.exit("this check runs the code, so it must be ELF for this machine")
        for name, meaning in offer.get("symbols", {}).items():
            define(name, meaning)
        self.offer = offer
        self.entry = compiler.load(code)[offer["entry"]]
        self.entry.restype = ctypes.c_bool if isinstance(offer["success"], bool) else ctypes.c_int
        self.unwritten = (ctypes.c_double * outputs)(*[math.nan] * outputs)

    def __call__(self, values: engine.Values) -> bytes | None:
        """The bits of the outputs, or None for a failure."""
        numbers = engine.inputs(values, self.offer.get("text_tests", []))
        outputs = type(self.unwritten).from_buffer_copy(self.unwritten)

        def argument(kind: str, _: str, count: str) -> object:
            if kind == "inputs":
                return (ctypes.c_double * len(numbers))(*numbers)
            if kind == "input":
                return ctypes.c_double(numbers[int(count)])
            return outputs if kind == "outputs" else (ctypes.c_double * (int(count) // 8 + 1))()

        result = self.entry(*(argument(*it.partition(":")) for it in self.offer["arguments"]))
        return bytes(outputs) if result == self.offer["success"] else None


@functools.cache
def define(name: str, meaning: str) -> None:
    """Give the example's function another name. One that takes a single double ignores `y`."""
    compiler.runtime()
    if name in (meaning, f"m_{meaning}"):
        return
    target = meaning if meaning in ("sqrt", "floor", "ceil") else f"m_{meaning}"
    source = f"double {target}(double, double);\n"
    source += f"double {name}(double x, double y) {{ return {target}(x, y); }}\n"
    code = compiler.build(["cc", "-shared", "-fPIC", "-fno-builtin"], "name.c", source.encode())
    compiler.open_library(code, ctypes.RTLD_GLOBAL)


def literals(node: tree.Expression) -> Iterator[tree.Value]:
    return (leaf.value for leaf in tree.leaves(node) if isinstance(leaf, tree.Literal))
