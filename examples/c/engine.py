"""A QOMN engine that compiles each plan through C, and offers its code for proof."""

from __future__ import annotations

import argparse
import base64
import ctypes
import functools
import json
import math
import subprocess
import sys
from pathlib import Path

sys.path.extend(str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "python"))

import compiler
import tree
from errors import CallError, StaticError
from generator import SYMBOLS, Generator, as_double
from lexer import normalize
from python import engine as interpreter

Values = dict[str, tree.Value]


class Compiled:
    """One plan. Its code is made when it is first needed, and loaded when it is first run."""

    def __init__(self, generated: Generator, command: list[str]) -> None:
        self.generated = generated
        self.command = command

    @functools.cached_property
    def code(self) -> bytes:
        return compiler.build(self.command, "plan.c", self.generated.text.encode())

    @functools.cached_property
    def library(self) -> ctypes.CDLL:
        return compiler.load(self.code)

    def offer(self) -> dict[str, object]:
        """All that `qomn prove` needs to know: see spec/code.md."""
        return {
            "format": compiler.FORMATS[self.code[:4]],
            "bytes": base64.b64encode(self.code).decode(),
            "entry": "plan",
            "arguments": ["inputs", "outputs"],
            "success": 0,
            "inputs_finite": True,  # `bind` has seen to that
            "text_tests": self.generated.text_tests,
            "symbols": SYMBOLS,
        }

    def run(self, source: str, plan: tree.Plan, values: Values) -> dict[str, object]:
        if not compiler.runs_here(self.code):
            return interpreter.evaluate(source, plan, values)
        numbers = inputs(values, self.generated.text_tests)
        results = (ctypes.c_double * len(plan.outputs))()
        if self.library.plan((ctypes.c_double * len(numbers))(*numbers), results) != 0:
            interpreter.evaluate(source, plan, values)  # raises the error, with its details
            raise CallError("miscompiled", message="the code failed, and the evaluator did not")
        return {
            name: {"value": self.typed(output.variable, result, values), **output.caption}
            for (name, output), result in zip(plan.outputs.items(), results)
        }

    def typed(self, output: tree.Variable, result: float, values: Values) -> tree.Value:
        """response.value-type: an i64, a bool or a str is a copy of a parameter or a literal."""
        node = self.generated.origin(output)
        if isinstance(node, (tree.Literal, tree.Variable)):
            copied = node.value if isinstance(node, tree.Literal) else values[node.name]
            if as_double(copied).hex() == result.hex():
                return copied
        return result if math.isfinite(result) else str(result)  # wrong, but still JSON


def inputs(values: Values, text_tests: list[list[dict[str, str]]]) -> list[float]:
    """One number for each parameter, and then one for each text test."""

    def text(side: dict[str, str]) -> tree.Value:
        return side["literal"] if "literal" in side else values[side["parameter"]]

    equal = [text(left) == text(right) for left, right in text_tests]
    return [as_double(value) for value in [*values.values(), *equal]]


def main(arguments: list[str], generator: type[Generator] = Generator) -> None:
    parser = argparse.ArgumentParser(description=__doc__, usage="%(prog)s [--shared] CC [FLAG ...]")
    parser.add_argument("--shared", action="store_true", help="offer libraries, not objects")
    parser.add_argument("cc", nargs=argparse.REMAINDER, help="a compiler, such as gcc -O2")
    options = parser.parse_args(arguments)
    if not options.cc:
        parser.error("name a C compiler, such as gcc -O2")
    command = compiler.with_flags(options.cc, options.shared)

    @functools.lru_cache(maxsize=1024)
    def compiled(source: str, name: str) -> Compiled:
        return Compiled(generator(interpreter.compile_source(source)[name]), command)

    def respond(line: bytes) -> interpreter.Response:
        try:
            source, name, given = interpreter.read_request(line)
            interpreter.compile_source(normalize(source))[name]
        except (ValueError, StaticError, KeyError, RecursionError):
            return interpreter.respond(line)  # no such plan, and it says why
        plan = compiled(normalize(source), name)
        if json.loads(line, parse_int=str).get("code") is True:
            return {"code": plan.offer()}
        return interpreter.call(source, name, given, plan.run)

    try:
        interpreter.main(respond)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"cannot compile or load a plan: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])
