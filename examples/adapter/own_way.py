"""Stands in for an engine with its own command line and JSON. It borrows the Python example.

echo '{"run": "plan_t", "with": {"x": 2}}' | python3 own_way.py source.qomn
"""

from __future__ import annotations

import importlib
import json
import sys
from pathlib import Path


def main() -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "python"))
    sys.setrecursionlimit(4000)
    engine = importlib.import_module("engine")
    call = json.loads(sys.stdin.buffer.read(), parse_int=engine.Number, parse_float=engine.Number)
    response = engine.call(Path(sys.argv[1]).read_bytes().decode(), call["run"], call["with"])
    if "error" in response:
        print(json.dumps({"ok": False, "kind": response.pop("error"), "details": response}))
        sys.exit(1)
    outputs = response["outputs"]
    answer = {
        "ok": True,
        "result": {name: output.pop("value") for name, output in outputs.items()},
        "captions": outputs,
        "equations": response["formulas"],
        "about": response["meta"],
        "checks": response["assertions_passed"],
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
