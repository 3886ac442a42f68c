"""Lets the kit grade an engine that has its own command line and its own JSON.

    qomn conform --level core -- python3 adapter.py ENGINE...

Copy it and change `ask` and `translate`. Only rename and move what the engine says: whatever the
adapter works out for itself is no longer graded.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any


class Number(str):
    """A JSON number as it was written. Reading it would lose `-0`, `1e400` and long digits."""


def read(text: bytes) -> Any:
    return json.loads(text, parse_int=Number, parse_float=Number)


def write(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{json.dumps(key)}:{write(it)}" for key, it in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(write, value)) + "]"
    return value if isinstance(value, Number) else json.dumps(value)


def ask(engine: list[str], request: dict[str, Any]) -> Any:
    """This engine is run as `ENGINE SOURCE_FILE`, and reads the plan and the inputs on stdin."""
    call = write({"run": request["plan"], "with": request["inputs"]}).encode()
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "source.qomn")
        source.write_bytes(request["source"].encode())
        ran = subprocess.run([*engine, source], input=call, stdout=subprocess.PIPE, check=False)
    if ran.returncode < 0 or not ran.stdout:
        sys.exit(f"the engine ended with status {ran.returncode}")
    return read(ran.stdout)


def translate(plan: str, answer: dict[str, Any]) -> dict[str, Any]:
    """From the engine's JSON to the response of spec/calls.md."""
    if not answer["ok"]:
        return {"error": answer["kind"], **answer["details"]}
    outputs = {
        name: {"value": value, **answer["captions"][name]}
        for name, value in answer["result"].items()
    }
    return {
        "plan": plan,
        "status": "ok",
        "outputs": outputs,
        "formulas": answer["equations"],
        "meta": answer["about"],
        "execution_ms": 0,
        "assertions_passed": answer["checks"],
    }


def main() -> None:
    # The engine starts anew for each call. Answering once tells the kit so, which spares the warm-ups.
    if line := sys.stdin.buffer.readline():
        request = read(line)
        print(write(translate(request["plan"], ask(sys.argv[1:], request))))


if __name__ == "__main__":
    main()
