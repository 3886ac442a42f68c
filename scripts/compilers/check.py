"""Measures `qomn prove` on the code of real C compilers, for the library and for generated plans.

`right` fails unless, in each row, every library plan and 95% of the generated ones are proved and
none is refuted. `wrong` runs unsafe flags and planted faults, and finds the plans that behave
differently by running them. It fails if one of those is proved, or if under 85% of them all are
refuted with a saved case. It needs x86-64 Linux, gcc and `pip install ziglang`.
"""

from __future__ import annotations

import argparse
import fnmatch
import importlib.util
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from behaviour import Json, Trial, offers
from faulty import FAULTS, FUSABLE

HERE = Path(__file__).resolve().parent
GENERATORS = {"example": HERE.parents[1] / "examples/c/engine.py", "second": HERE / "second.py"}
PROVED_PERCENT = 95
REFUTED_PERCENT = 85
FMA = ["-mfma", "-ffp-contract=fast"]

Rows = dict[str, list[str]]  # the command of each row's engine


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("mode", choices=["right", "wrong"])
    add("--rows", nargs="+", default=["*"], metavar="ROW", help="names, or patterns such as 'gcc*'")
    add("--generator", choices=GENERATORS, default="example", help="only `example` has faults")
    add("--plans", type=int, default=1000, help="how many generated plans (default: 1000)")
    add("--seed", type=int, default=0)
    add("--shard", default="1/1", metavar="I/N", help="only part I of N of the plans")
    add("--qomn", default="qomn", help="the program")
    add("--out", type=Path, default="qomn-findings", help="the folder for results and cases")
    options = parser.parse_args()

    every = (right_rows if options.mode == "right" else wrong_rows)(options.generator)
    rows: Rows = {}
    for pattern in options.rows:
        if not (names := fnmatch.filter(every, pattern)):
            parser.error(f"no row is named {pattern}: there are {', '.join(every)}")
        rows |= {name: every[name] for name in names}

    with tempfile.TemporaryDirectory() as folder:
        # Most faults leave most plans as they were, and `wrong` asks for all code twice.
        os.environ.setdefault("QOMN_C_CACHE", folder)
        os.environ.setdefault("QOMN_OBJECT_CACHE", os.environ["QOMN_C_CACHE"])
        misses = (check_right if options.mode == "right" else check_wrong)(rows, options)
    for miss in misses:
        print(f"FAILED: {miss}")
    sys.exit(1 if misses else 0)


def engine(generator: str) -> list[str]:
    return [sys.executable, str(GENERATORS[generator])]


def clang(target: str, level: str = "-O2") -> list[str]:
    """Zig's own program starts faster than Python. Without -Xclang, it makes every level -O2."""
    package = importlib.util.find_spec("ziglang")
    if not package or not package.origin:
        sys.exit("clang is missing: pip install ziglang")
    zig = Path(package.origin).with_name("zig")
    return [str(zig), "cc", "-target", target, level, "-Xclang", level]


def right_rows(generator: str) -> Rows:
    levels = ("-O1", "-O2", "-O3")
    rows = {f"gcc{level}": ["gcc", level] for level in levels}
    rows |= {f"clang{level}": clang("x86_64-linux-gnu", level) for level in levels}
    rows |= {"aarch64": clang("aarch64-linux-gnu"), "wasm32": clang("wasm32-freestanding")}
    return {name: engine(generator) + command for name, command in rows.items()}


def wrong_rows(generator: str) -> Rows:
    faulty = [sys.executable, str(HERE / "faulty.py")]
    fusable = [*faulty, FUSABLE] if generator == "example" else engine(generator)
    rows = {}
    for name, command in {"gcc": ["gcc", "-O2"], "clang": clang("x86_64-linux-gnu")}.items():
        rows[f"{name}-fast-math"] = [*engine(generator), *command, "-ffast-math"]
        rows[f"{name}-fma"] = [*fusable, *command, *FMA]
    if generator == "example":
        rows |= {fault: [*faulty, fault, "gcc", "-O2"] for fault in FAULTS}
    return rows


def check_right(rows: Rows, options: argparse.Namespace) -> list[str]:
    misses, unknown = [], []
    show("row", "library", "generated", "refuted", "seconds")
    for row, command in rows.items():
        started = time.monotonic()
        results = prove(row, command, options)
        shares = []
        for kind, percent in (("library", 100), ("generated", PROVED_PERCENT)):
            part = [it for it in results if ("number" in it) == (kind == "generated")]
            proved = len(having("proved", part))
            shares.append(f"{proved}/{len(part)}")
            if 100 * proved < percent * len(part):
                misses.append(f"{row}: only {shares[-1]} {kind} plans are proved")
        refuted = having("refuted", results)
        misses += [f"{row}: {title(it)} is refuted: {it.get('reason')}" for it in refuted]
        unknown += [(row, it) for it in results if it["verdict"] not in ("proved", "refuted")]
        show(row, *shares, len(refuted), round(time.monotonic() - started))
    show_reasons(unknown)
    return misses


def check_wrong(rows: Rows, options: argparse.Namespace) -> list[str]:
    has_fma = "fma" in Path("/proc/cpuinfo").read_text().split()
    if not has_fma and any(FMA[0] in command for command in rows.values()):
        sys.exit("this CPU cannot run the rows with FMA: leave them out with --rows")
    requests = recorded(options)
    asked = list(requests.values())
    right = offers([*engine(options.generator), "gcc", "-O2"], asked)
    trials = [Trial(request, offer) for request, offer in zip(asked, right, strict=True)]

    misses, unknown = [], []
    all_different = all_refuted = 0
    show("row", "plans", "different", "refuted", "unknown", "PROVED", "seconds")
    for row, command in rows.items():
        started = time.monotonic()
        results = {title(it): it for it in prove(row, command, options)}
        different = []
        for name, trial, offer in zip(requests, trials, offers(command, asked), strict=True):
            if trial.differs(offer):
                different.append(results[name])
            elif offer == trial.right and results[name]["verdict"] == "refuted":
                misses.append(f"{row}: {name} is refuted, though its code has no fault")
        proved = having("proved", different)
        saved = [it for it in having("refuted", different) if os.path.isfile(it.get("case", ""))]
        neither = [it for it in different if it not in proved and it not in saved]
        misses += [f"{row}: {title(it)} behaves differently, and is proved" for it in proved]
        unknown += [(row, it) for it in neither]
        all_different += len(different)
        all_refuted += len(saved)
        counts = map(len, (results, different, saved, neither, proved))
        show(row, *counts, round(time.monotonic() - started))
    show("all", "", all_different, all_refuted)
    show_reasons(unknown)
    if not all_different:
        misses.append("no plan behaves differently, so nothing was measured")
    elif 100 * all_refuted < REFUTED_PERCENT * all_different:
        misses.append(f"only {all_refuted}/{all_different} are refuted with a saved case")
    return misses


def prove(row: str, command: list[str], options: argparse.Namespace) -> list[Json]:
    """The results for the library and then for generated plans, which are also saved."""
    folder = options.out / options.generator / row
    samples: dict[str, list[str]] = {"library": []}
    if options.plans:
        samples["generated"] = ["--plans", str(options.plans), "--seed", str(options.seed)]
    results: list[Json] = []
    for name, sample in samples.items():
        flags = ["--json", "--shard", options.shard, "--out", str(folder / name), *sample]
        arguments = [options.qomn, "prove", *flags, "--", *command]
        done = subprocess.run(arguments, capture_output=True, text=True, check=False)
        if done.returncode not in (0, 1) or not done.stdout:
            sys.exit(f"{row}: qomn prove ended with status {done.returncode}\n{done.stderr}")
        results += json.loads(done.stdout)["results"]
    if not results:
        sys.exit(f"{row}: qomn prove tried no plan")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.json").write_text(json.dumps({"results": results}, indent=1))
    return results


def recorded(options: argparse.Namespace) -> dict[str, Json]:
    """The request for each plan's code."""
    requests = {}
    with tempfile.TemporaryDirectory() as folder:
        for result in prove("record", [sys.executable, str(HERE / "record.py"), folder], options):
            if not (name := re.search(r"request-[0-9a-f]+", result.get("reason", ""))):
                sys.exit(f"qomn prove did not pass on the reason of record.py: {result}")
            requests[title(result)] = json.loads(Path(folder, name[0]).read_bytes())
    return requests


def having(verdict: str, results: list[Json]) -> list[Json]:
    return [result for result in results if result["verdict"] == verdict]


def title(result: Json) -> str:
    return f"generated plan {result['number']}" if "number" in result else str(result["plan"])


def show(row: str, *cells: object) -> None:
    print(f"{row:20}" + "".join(f"{cell!s:>11}" for cell in cells), flush=True)


def show_reasons(unknown: list[tuple[str, Json]]) -> None:
    """Reasons that start alike but for their numbers count as one."""
    kinds = [re.sub(r"0x[0-9a-f]+|\d+", "N", it.get("reason", ""))[:70] for _, it in unknown]
    if kinds:
        print("\nThe commonest reasons for no verdict, each with its first plan:")
    for kind, count in Counter(kinds).most_common(15):
        row, result = unknown[kinds.index(kind)]
        print(f"{count:6}  {row}, {title(result)}: {result.get('reason', '')[:200]}")


if __name__ == "__main__":
    main()
