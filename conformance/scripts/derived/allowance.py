"""What level `full` may ask for. The conformance crate works that out, so this needs cargo.

It gives tolerances and levels only, and never an expected value.
"""

import json
import subprocess
from collections.abc import Iterable
from pathlib import Path

from derived import toml
from derived.plans import Table

ROOT = Path(__file__).resolve().parents[3]
COMMAND = ("cargo", "run", "--quiet", "--example", "allowance")


def unfair(cases: Iterable[Table]) -> dict[str, int | None]:
    """By id, the larger tolerance that a case needs, or None if none will do."""
    text = "".join(map(toml.case, cases)).encode()
    answer = subprocess.run(COMMAND, input=text, stdout=subprocess.PIPE, cwd=ROOT, check=True)
    needs: dict[str, int | None] = json.loads(answer.stdout)
    return needs


def for_exact(case: Table) -> Table:
    rules = dict.fromkeys([*case["rules"], "num.correct-rounding"])
    return case | {"rules": list(rules), "level": "exact"}


def made_fair(files: dict[str, list[Table]]) -> dict[str, list[Table]]:
    needs = unfair(case for cases in files.values() for case in cases)

    def corrected(case: Table) -> Table:
        if case["id"] not in needs:
            return case
        ulps = needs[case["id"]]
        return for_exact(case) if ulps is None else case | {"ulps": ulps}

    return {name: list(map(corrected, cases)) for name, cases in files.items()}
