"""An engine that writes each plan as C, compiles it and offers the code (spec/code.md).

    python3 second.py [--run] COMPILER [FLAGS...]

The Python example answers ordinary requests. With --run the compiled code answers them, which
tests this generator; COMPILER must then target this host, and `cc` links its objects. If
QOMN_OBJECT_CACHE names a folder, compiled code is kept there.

The C is written for calls that succeed, so it decides once, at its end. Every operation that
fails gives infinity or NaN, and most operations hand such an operand on to their result. A value
therefore needs a test only if no later operation hands it on. The test adds `x - x`, which is
zero or NaN, to one sum.
"""

from __future__ import annotations

import base64
import ctypes
import functools
import hashlib
import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "examples" / "python"))

import engine
import tree
from arithmetic import round_decimal
from lexer import normalize

from inputs import bind

Command = tuple[str, ...]

FLOAT_REGISTERS = 8  # for arguments, on both x86-64 and AArch64
FLAGS = "-std=c11 -g0 -ffreestanding -fno-stack-protector -ffp-contract=off -fno-math-errno"
FLAGS += " -fno-trapping-math"
MODULE_FLAGS = "-nostdlib -Wl,--no-entry -Wl,--export=plan"
FORMATS = {b"\x7fELF": "elf", b"\xcf\xfa\xed\xfe": "macho", b"\0asm": "wasm"}

# The arity of each outside function. A prefix on its name keeps the compiler from folding it.
OUTSIDE = dict.fromkeys(("log", "log10", "sin", "cos", "tan", "asin", "acos", "atan"), 1)
OUTSIDE |= dict.fromkeys(("pow", "atan2", "fmod", "round"), 2)
BUILTIN = ("sqrt", "floor", "ceil")  # exact, so the compiler may inline or call them
TEMPLATES = {
    **{symbol: f"{{0}} {symbol} {{1}}" for symbol in "+-*/"},
    **{name: f"__builtin_{name}({{0}})" for name in BUILTIN},
    **{name: f"qomn_{name}({'{0}, {1}' if n == 2 else '{0}'})" for name, n in OUTSIDE.items()},
    "prefix -": "-{0}",
    "abs": "__builtin_fabs({0})",
    "min": "lesser({0}, {1})",
    "max": "greater({0}, {1})",
    "clamp": "greater({1}, lesser({0}, {2}))",
}
# The operands whose infinity or NaN can vanish from the result.
ABSORBED = {"/": (1,), "fmod": (1,), "round": (1,), "atan": (0,), "clamp": (0, 1, 2)}
ABSORBED |= dict.fromkeys(("pow", "atan2", "min", "max"), (0, 1))
NEVER_FAIL = {"prefix -", "abs", "min", "max", "clamp", "floor", "ceil"}
NEVER_FAIL |= {"sin", "cos", "tan", "atan", "atan2"}

PRELUDE = """\
#include <stdbool.h>
#include <stdint.h>

#ifdef __wasm__
#define OUTSIDE(name) __attribute__((const, import_name(#name))) double name
#else
#define OUTSIDE(name) __attribute__((const)) double name
#endif

typedef union { double number; uint64_t bits; } pun;

/* The two selections differ only for zeros of unlike sign, where the sign bits decide. */
static inline double lesser(double a, double b) {
    pun p = {a < b ? a : b}, q = {b < a ? b : a};
    return (pun){.bits = p.bits | q.bits}.number;
}

static inline double greater(double a, double b) {
    pun p = {a > b ? a : b}, q = {b > a ? b : a};
    return (pun){.bits = p.bits & q.bits}.number;
}
"""


class CompilerError(Exception):
    """The C compiler or the linker gave no code."""


class Text(NamedTuple):
    """A str, which only the caller sees."""

    kind: str  # "parameter" or "literal"
    text: str


class Function:
    """One plan as the C function `plan`. No text of the plan reaches the C."""

    def __init__(self, plan: tree.Plan) -> None:
        self.lines: list[str] = []
        self.values: dict[str, str | Text] = {}
        self.untested: list[str] = []  # values whose infinity or NaN nothing would notice yet
        self.text_tests: list[tuple[Text, Text]] = []
        self.symbols: dict[str, str] = {}
        self.parameters = len(plan.parameters)

        for index, parameter in enumerate(plan.parameters):
            name = parameter.variable.name
            self.values[name] = Text("parameter", name) if parameter.type == "str" else f"x{index}"
            if parameter.type in ("f64", "f32"):
                self.untested.append(f"x{index}")
        for binding in plan.bindings:  # all failures are alike, so eval.order does not matter
            self.values[binding.variable.name] = self.value(binding.expression)
        self.test(*self.untested)
        for assertion in plan.asserts:
            self.lines.append(f"ok &= {self.condition(assertion.condition)};")
        self.lines.append("if (__builtin_expect(!ok | (poison != poison), 0)) return false;")
        for index, name in enumerate(plan.outputs):
            value = self.values[name]
            self.lines.append(f"out[{index}] = {'0.0' if isinstance(value, Text) else value};")

        self.inputs = range(self.parameters + len(self.text_tests))
        self.in_registers = len(self.inputs) <= FLOAT_REGISTERS

    def source(self) -> str:
        if self.in_registers:
            arguments, loads = [f"double x{i}" for i in self.inputs], []
        else:
            arguments = ["const double *restrict in"]
            loads = [f"const double x{i} = in[{i}];" for i in self.inputs]
        body = [*loads, "bool ok = true;", "double poison = 0.0;", *self.lines, "return true;"]
        return "\n".join(
            [
                PRELUDE,
                *(f"OUTSIDE(qomn_{name})({doubles(n)});" for name, n in OUTSIDE.items()),
                f"\nbool plan({', '.join(['double *restrict out', *arguments])}) {{",
                *(f"    {line}" for line in body),
                "}\n",
            ]
        )

    def value(self, node: tree.Expression) -> str | Text:
        if isinstance(node, tree.Literal):
            value = node.value
            return Text("literal", value) if isinstance(value, str) else constant(float(value))
        if isinstance(node, tree.Variable):
            return self.values[node.name]
        if isinstance(node, tree.Group):
            return self.value(node.inner)
        assert isinstance(node, tree.Operation)
        name = {"^": "pow", "%": "fmod"}.get(node.operator, node.operator)
        if name in ("pi", "e"):
            return constant(getattr(math, name))
        operands = [str(self.value(operand)) for operand in node.operands]
        return self.power(*operands) if name == "pow" else self.operation(name, *operands)

    def power(self, base: str, exponent: str) -> str:
        """Where one IEEE operation gives the correctly rounded power, it replaces the call."""
        if exponent == constant(1.0):
            return base
        if exponent == constant(2.0):
            return self.operation("*", base, base)
        if exponent == constant(-1.0):
            return self.operation("/", constant(1.0), base)
        if exponent == constant(0.5):  # fn.pow-domain: adding 0 turns the root of -0 into 0
            return self.operation("+", self.operation("sqrt", base), constant(0.0))
        return self.operation("pow", base, exponent)

    def operation(self, name: str, *operands: str) -> str:
        if name == "prefix -" and operands[0].startswith("("):
            return constant(-float.fromhex(operands[0].strip("()")))
        if name in OUTSIDE or name in BUILTIN:
            self.symbols[f"qomn_{name}" if name in OUTSIDE else name] = name
        self.test(*(operands[index] for index in ABSORBED.get(name, ())))
        result = f"t{len(self.lines)}"
        self.lines.append(f"const double {result} = {TEMPLATES[name].format(*operands)};")
        handed_on = [value for value in self.untested if value in operands]
        for value in handed_on:
            self.untested.remove(value)
        if handed_on or name not in NEVER_FAIL:
            self.untested.append(result)
        return result

    def test(self, *values: str) -> None:
        for value in values:
            if value in self.untested:
                self.untested.remove(value)
                self.lines.append(f"poison += {value} - {value};")

    def condition(self, node: tree.Expression) -> str:
        """Write what the condition computes, and give a C expression of 0 or 1 for it."""
        if isinstance(node, tree.Group):
            return self.condition(node.inner)
        if not isinstance(node, tree.Condition):  # cond.bare
            return self.comparison(self.value(node), "!=", constant(0.0))
        if node.operator not in tree.LOGICAL:
            left, right = map(self.value, node.operands)
            return self.comparison(left, node.operator, right)
        first = self.condition(node.operands[0])
        if node.operator == "!":
            return f"!{first}"
        start = len(self.lines)
        holds = f"c{start}"
        self.lines.append(f"bool {holds} = {first};")
        second = self.condition(node.operands[1])
        if any(line.startswith("poison") for line in self.lines[start:]):
            # cond.short-circuit: a right side that can fail counts only where it is reached.
            self.lines[start] += f" if ({'!' if node.operator == '||' else ''}{holds}) {{"
            self.lines.append(f"{holds} = {second}; }}")
        else:
            self.lines.append(f"{holds} {node.operator[0]}= {second};")
        return holds

    def comparison(self, left: str | Text, operator: str, right: str | Text) -> str:
        if isinstance(left, Text) and isinstance(right, Text):
            if left == right or left.kind == right.kind == "literal":
                return "true" if (left == right) == (operator == "==") else "false"
            if (left, right) not in self.text_tests:
                self.text_tests.append((left, right))
            index = self.parameters + self.text_tests.index((left, right))
            return f"(x{index} {'!=' if operator == '==' else '=='} 0.0)"
        self.test(*self.untested)
        return f"({left} {operator} {right})"


def constant(value: float) -> str:
    return f"({value.hex()})"


def doubles(count: int) -> str:
    return ", ".join(f"double {name}" for name in "xy"[:count])


def build(command: Command, name: str, content: bytes, *libraries: str) -> bytes:
    """What the command makes of one file."""
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, name), Path(folder, "made")
        given.write_bytes(content)
        try:
            arguments = [*command, str(given), *libraries, "-o", str(made)]
            done = subprocess.run(arguments, input=b"", capture_output=True, check=False)
            if done.returncode != 0:
                raise CompilerError(f"{command[0]} failed: {done.stderr.decode(errors='replace')}")
            return made.read_bytes()
        except OSError as error:
            raise CompilerError(f"{command[0]} gave no code: {error}") from error


def compile_c(compiler: Command, source: str) -> bytes:
    is_module = any("wasm32" in word for word in compiler[1:])
    command = (*compiler, *FLAGS.split(), *(MODULE_FLAGS if is_module else "-fPIC -c").split())
    folder = os.environ.get("QOMN_OBJECT_CACHE")
    if not folder:
        return build(command, "plan.c", source.encode())
    kept = Path(folder, hashlib.sha256(json.dumps([command, source]).encode()).hexdigest())
    if not kept.exists():
        kept.parent.mkdir(parents=True, exist_ok=True)
        partial = kept.with_suffix(f".{os.getpid()}")  # other engines may share the folder
        partial.write_bytes(build(command, "plan.c", source.encode()))
        partial.replace(kept)
    return kept.read_bytes()


def offer(compiler: Command, function: Function) -> dict[str, object]:
    code = compile_c(compiler, function.source())
    if code[:4] not in FORMATS:
        raise CompilerError(f"{compiler[0]} made neither ELF, Mach-O nor WebAssembly")
    inputs = [f"input:{i}" for i in function.inputs] if function.in_registers else ["inputs"]
    return {
        "format": FORMATS[code[:4]],
        "bytes": base64.b64encode(code).decode(),
        "entry": "plan",
        "arguments": ["outputs", *inputs],
        "success": True,
        "symbols": function.symbols,
        "text_tests": [[{kind: text} for kind, text in pair] for pair in function.text_tests],
    }


def load(name: str, content: bytes, mode: int) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "library.so")
        library.write_bytes(build(("cc", "-shared", "-fPIC"), name, content, "-lm"))
        return ctypes.CDLL(str(library), mode)


HOST_ROUND = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double, ctypes.c_double)(
    lambda x, places: round_decimal(x, places) if math.isfinite(x) else x
)


@functools.cache
def load_outside_functions() -> None:
    """They are the host's, but for `round`, which is the Python example's."""
    lines = ["#include <math.h>", "double (*host_round)(double, double);"]
    for name, arity in OUTSIDE.items():
        call = f"{'host_round' if name == 'round' else name}({', '.join('xy'[:arity])})"
        lines.append(f"double qomn_{name}({doubles(arity)}) {{ return {call}; }}")
    library = load("outside.c", "\n".join(lines).encode(), ctypes.RTLD_GLOBAL)
    address = ctypes.cast(HOST_ROUND, ctypes.c_void_p).value
    ctypes.c_void_p.in_dll(library, "host_round").value = address


@functools.cache
def load_plan(compiler: Command, source: str) -> Any:
    load_outside_functions()
    entry = load("plan.o", compile_c(compiler, source), ctypes.RTLD_LOCAL).plan
    entry.restype = ctypes.c_bool
    return entry


def run(compiler: Command, plan: tree.Plan, given: dict[str, object]) -> list[float] | None:
    """The compiled code's outputs, or None if it fails."""
    function, values = Function(plan), bind(plan.parameters, given)
    inputs = [encode(value) for value in values.values()]
    for pair in function.text_tests:
        left, right = (values[text] if kind == "parameter" else text for kind, text in pair)
        inputs.append(float(left == right))
    array = (ctypes.c_double * len(inputs))(*inputs)
    arguments: list[object] = [*map(ctypes.c_double, inputs)] if function.in_registers else [array]
    outputs = (ctypes.c_double * len(plan.outputs))(*[math.nan] * len(plan.outputs))
    return list(outputs) if load_plan(compiler, function.source())(outputs, *arguments) else None


def encode(value: tree.Value) -> float:
    return 0.0 if isinstance(value, str) else float(value)


def respond(compiler: Command, runs: bool, line: bytes) -> dict[str, Any]:
    response: dict[str, Any] = engine.respond(line)
    error = response.get("error")
    if error not in (None, "math_error", "assertion_failed", "missing_input"):
        return response
    source, name, given = engine.read_request(line)
    plan = engine.compile_source(normalize(source))[name]
    if json.loads(line, parse_int=float).get("code") is True:
        return {"code": offer(compiler, Function(plan))}
    if not runs or error == "missing_input":
        return response
    # The code gives the verdict and the floats. The example adds the words and the other types.
    numbers = run(compiler, plan, given)
    if (numbers is None) != (error is not None):
        return {"error": "miscompiled", "message": f"the code's verdict is not {error or 'ok'}"}
    for output, number in zip(response.get("outputs", {}).values(), numbers or []):
        if isinstance(output["value"], float) or number != encode(output["value"]):
            output["value"] = number
    return response


def main() -> None:
    runs = sys.argv[1:2] == ["--run"]
    compiler = tuple(sys.argv[1 + runs :])
    if not compiler:
        sys.exit("usage: second.py [--run] COMPILER [FLAGS...]")
    sys.setrecursionlimit(4000)  # as in the Python example
    for line in sys.stdin.buffer:
        try:
            print(json.dumps(respond(compiler, runs, line)), flush=True)
        except CompilerError as error:
            sys.exit(str(error))


if __name__ == "__main__":
    main()
