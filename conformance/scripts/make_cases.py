#!/usr/bin/env python3
"""Write the cases of conformance/derived/, or check that they are up to date.

    pip install -r conformance/scripts/requirements.txt
    python3 conformance/scripts/make_cases.py [--check] [FAMILY...]

Each family is a module of derived/ whose `files` gives, for each file's name, its cases. Expected
values come from derived/plans.py, which follows spec/ with MPFR. Tolerances come from
derived/allowance.py, which runs cargo.
"""

import argparse
import importlib
import sys
from pathlib import Path

import committed
from derived import toml
from derived.allowance import made_fair

DERIVED = Path(__file__).resolve().parent.parent / "derived"
FAMILIES = ("composed", "histories", "hosts", "rewrites", "sizes")
HEADER = "# Written by conformance/scripts/make_cases.py; do not edit.\n"


def update(family: str, check: bool) -> bool:
    files = {
        DERIVED / f"{family}-{name}.toml": "\n".join([HEADER, *map(toml.case, cases)])
        for name, cases in made_fair(importlib.import_module(f"derived.{family}").files()).items()
    }
    return committed.update(files, DERIVED.glob(f"{family}-*.toml"), check)


def main() -> int:
    parser = argparse.ArgumentParser(description="Write the derived cases of the corpus.")
    parser.add_argument("--check", action="store_true", help="write nothing; exit 1 if they differ")
    parser.add_argument("family", nargs="*", help=f"of {', '.join(FAMILIES)}; all by default")
    arguments = parser.parse_args()
    if unknown := set(arguments.family) - set(FAMILIES):
        parser.error(f"there is no family {min(unknown)}")
    # An expression of a thousand operations is a tree as deep.
    sys.setrecursionlimit(20_000)
    current = [update(family, arguments.check) for family in arguments.family or FAMILIES]
    return 0 if all(current) else 1


if __name__ == "__main__":
    sys.exit(main())
