#!/usr/bin/env python3
"""Write the numeric vectors of conformance/vectors/, or check that they are up to date.

    pip install -r conformance/scripts/requirements.txt
    python3 conformance/scripts/make_vectors.py [--check]

tables/ lists the tables, inputs.py chooses their inputs and oracle.py gives the answers. Each
table is seeded by its id, so adding a table or raising a count leaves every other row as it is.
"""

import argparse
import json
import math
import sys
from pathlib import Path

import committed
from derived.toml import number
from inputs import Random
from tables import all_tables
from tables.table import Table

VECTORS = Path(__file__).resolve().parent.parent / "vectors"
HEADER = """\
# Written by conformance/scripts/make_vectors.py; do not edit.
# Each row is the inputs and then the correctly rounded result.
"""
TRIES_PER_ROW = 500


def rows(table: Table) -> list[str]:
    """The table's first distinct draws that have a finite result."""
    random = Random(table.id)
    found: dict[str, None] = {}
    for _ in range(table.count * TRIES_PER_ROW):
        try:
            inputs = table.draw(random)
        except ArithmeticError:
            continue
        row = (*inputs, table.subject.answer(*inputs))
        if all(map(math.isfinite, row)):
            found[f"  [{', '.join(map(number, row))}],"] = None
        if len(found) == table.count:
            return list(found)
    sys.exit(f"{table.id}: found {len(found)} of {table.count} rows")


def render(table: Table) -> str:
    subject = table.subject
    keys = {
        "id": table.id,
        "rules": subject.rules.split(),
        "level": table.level,
        "params": subject.params,
        "expr": subject.expr,
        "columns": list(subject.columns),
    }
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items() if value]
    return "\n".join(
        ["", f"# {table.about}", "[[vectors]]", *lines, "rows = [", *rows(table), "]\n"]
    )


def main() -> int:
    parser = argparse.ArgumentParser(description="Write the numeric vectors of the corpus.")
    parser.add_argument("--check", action="store_true", help="write nothing; exit 1 if they differ")
    check = parser.parse_args().check

    files: dict[Path, str] = {}
    for table in all_tables():
        path = VECTORS / f"{table.subject.name}.toml"
        files[path] = files.get(path, HEADER) + render(table)

    return 0 if committed.update(files, VECTORS.glob("*.toml"), check) else 1


if __name__ == "__main__":
    sys.exit(main())
