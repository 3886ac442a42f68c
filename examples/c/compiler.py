"""Turns C into code, and loads code that is for this machine."""

from __future__ import annotations

import ctypes
import functools
import hashlib
import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

from arithmetic import round_decimal

FORMATS = {b"\x7fELF": "elf", b"\xcf\xfa\xed\xfe": "macho", b"\0asm": "wasm"}
ELF_MACHINES = {"x86_64": 62, "aarch64": 183}
ELF_OBJECT = 1
ROUND = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double, ctypes.c_double)(round_decimal)


def with_flags(compiler: list[str], shared: bool) -> list[str]:
    """The command that makes an object, a shared library or a linked WebAssembly module."""
    flags = ["-g0", "-w"]  # a plan may well divide by a literal zero
    if not any(word.startswith("-ffp-contract") for word in compiler):
        flags.append("-ffp-contract=off")  # num.one-rounding: gcc and clang fuse by default
    if any("wasm32" in word for word in compiler):
        flags += ["-nostdlib", "-Wl,--no-entry", "-Wl,--export=plan", "-Wl,--import-symbols"]
    else:  # without -nostdlib, a library made with -ffast-math may turn on flush-to-zero
        flags += ["-fPIC", *(["-shared", "-nostdlib", "-s"] if shared else ["-c"])]
    return compiler + flags


def build(command: list[str], name: str, content: bytes, *libraries: str) -> bytes:
    """What a command makes of one file. The folder QOMN_C_CACHE keeps it, if that is set."""
    cache = os.environ.get("QOMN_C_CACHE") or None
    if cache:
        os.makedirs(cache, exist_ok=True)
    key = hashlib.sha256(repr((command, name, content, libraries)).encode()).hexdigest()
    with tempfile.TemporaryDirectory(dir=cache) as folder:
        source, made = Path(folder, name), Path(cache or folder, key)
        if not made.exists():
            source.write_bytes(content)
            unfinished = Path(folder, "made")
            arguments = [*command, str(source), "-o", str(unfinished), *libraries]
            subprocess.run(arguments, stdin=subprocess.DEVNULL, stdout=sys.stderr, check=True)
            unfinished.replace(made)
        return made.read_bytes()


def runs_here(code: bytes) -> bool:
    is_native = sys.platform == "linux" and FORMATS[code[:4]] == "elf"
    return is_native and code[18] == ELF_MACHINES.get(platform.machine())


def load(code: bytes) -> ctypes.CDLL:
    """Load the very code that is offered. An object is linked, but not compiled again."""
    runtime()
    if code[16] == ELF_OBJECT:
        code = build(["cc", "-shared", "-nostdlib"], "plan.o", code)
    return open_library(code, ctypes.RTLD_LOCAL)


@functools.cache
def runtime() -> ctypes.CDLL:
    source = Path(__file__).with_name("runtime.c").read_bytes()
    code = build(["cc", "-shared", "-fPIC"], "runtime.c", source, "-lm")
    library = open_library(code, ctypes.RTLD_GLOBAL)
    pointer = ctypes.c_void_p.in_dll(library, "round_decimal")
    pointer.value = ctypes.cast(ROUND, ctypes.c_void_p).value
    return library


def open_library(code: bytes, mode: int) -> ctypes.CDLL:
    with tempfile.NamedTemporaryFile(suffix=".so") as file:
        Path(file.name).write_bytes(code)
        return ctypes.CDLL(file.name, mode)
