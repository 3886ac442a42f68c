"""`qomn batch` beside Polars, DuckDB and NumPy, on the pump plan with the same checks.

Usage: python tables.py [path to qomn]. The sides of a ratio take turns, and each figure is a median
over the rounds. Our time is that of the whole process; a peer's leaves out Python's start.
"""

import json
import math
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import numpy as np
import polars as pl

from plans import PLANS

QOMN = sys.argv[1] if len(sys.argv) > 1 else "qomn"
PUMP = PLANS[0]
ROUNDS = 7
FILE_ROWS = 2_000_000
FLOWS = 10_000
SWEEP = ["Q_gpm=0.5:5000:0.5", "P_psi=1:1000:1"]
# In the second, three efficiencies of ten are above 1.
CLEAN, FAILING = "eff=0.1:1:0.1", "eff=0.4:1.3:0.1"


class Time(NamedTuple):
    cpu: float
    wall: float


def timed(work: Callable[[], object]) -> Time:
    def now() -> Time:
        usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return Time(sum(usage.ru_utime + usage.ru_stime for usage in usages), time.perf_counter())

    before = now()
    work()
    after = now()
    return Time(after.cpu - before.cpu, after.wall - before.wall)


def ours(words: list[str], output: Path) -> None:
    with output.open("wb") as file:
        command = [QOMN, "batch", PUMP.name, *words]
        status = subprocess.run(command, stdout=file, stderr=subprocess.DEVNULL, check=False)
    assert status.returncode == (FAILING in words)


def with_polars(rows: Path, output: Path) -> None:
    columns: dict[str, Any] = {name: pl.col(name) for name in PUMP.inputs}
    for name, step in PUMP.steps.items():
        columns[name] = eval(step, {}, columns)
    results = [pl.when(columns["ok"]).then(columns[name]).alias(name) for name in PUMP.outputs]
    error = pl.when(~columns["ok"]).then(pl.lit("failed")).alias("error")
    pl.scan_csv(rows).with_columns(*results, error).sink_csv(output)


def with_duckdb(rows: Path, output: Path) -> None:
    steps = ", ".join(f"{step.replace('&', 'AND')} AS {name}" for name, step in PUMP.steps.items())
    results = ", ".join(f"CASE WHEN ok THEN {name} END AS {name}" for name in PUMP.outputs)
    query = f"""
        SELECT {", ".join(PUMP.inputs)}, {results}, CASE WHEN NOT ok THEN 'failed' END AS error
        FROM (SELECT *, {steps} FROM read_csv(?))"""
    table: Any = duckdb.sql(query, params=[str(rows)])
    table.write_csv(str(output))


def with_numpy() -> dict[str, list[float]]:
    """A block is the 10,000 rows of one flow, so two of its three columns are made only once."""
    code = compile("\n".join(f"{name} = {step}" for name, step in PUMP.steps.items()), "", "exec")
    pressures, efficiencies = (
        np.repeat(np.arange(1.0, 1001), 10),
        np.tile(np.arange(1, 11) / 10, 1000),
    )
    columns: dict[str, Any] = {"P_psi": pressures, "eff": efficiencies}
    extremes = {name: [math.inf, -math.inf] for name in PUMP.outputs}
    for flow in range(1, FLOWS + 1):
        columns["Q_gpm"] = np.full(len(pressures), flow / 2)
        exec(code, {}, columns)  # noqa: S102
        assert columns["ok"].all()
        for name, pair in extremes.items():
            pair[:] = min(pair[0], columns[name].min()), max(pair[1], columns[name].max())
    return extremes


def write_rows(path: Path) -> None:
    random = np.random.default_rng(1)
    ranges = {"Q_gpm": (50, 4000, 1), "P_psi": (20, 300, 2), "eff": (0.4, 0.9, 3)}
    columns = {
        name: random.uniform(low, high, FILE_ROWS).round(places)
        for name, (low, high, places) in ranges.items()
    }
    pl.DataFrame(columns).write_csv(path)


def check_agreement(folder: Path) -> None:
    expected = pl.read_csv(folder / "csv").select(PUMP.outputs).to_numpy()
    for peer in ("polars", "duckdb"):
        given = pl.read_csv(folder / peer).select(PUMP.outputs).to_numpy()
        assert np.allclose(given, expected, rtol=1e-12, atol=0)
    clean, failing = (json.loads((folder / name).read_text()) for name in ("sweep", "failing"))
    assert (clean["rows"], clean["failed"], failing["failed"]) == (10**8, 0, 3 * 10**7)
    for name, pair in with_numpy().items():
        ends = [clean["outputs"][name][end]["value"] for end in ("min", "max")]
        assert np.allclose(pair, ends, rtol=1e-12, atol=0)


def measure(folder: Path) -> dict[str, list[Time]]:
    rows = folder / "rows.csv"
    write_rows(rows)
    summary = [*SWEEP, "--summary", "--format", "jsonl"]
    runs = {"csv": ["-i", str(rows)], "sweep": [*summary, CLEAN], "failing": [*summary, FAILING]}
    works: dict[str, Callable[[Path], object]] = {
        "polars": partial(with_polars, rows),
        "duckdb": partial(with_duckdb, rows),
        "numpy": lambda _: with_numpy(),
    }
    for name, words in runs.items():
        works[name] = partial(ours, [*words, "--jobs", "2"])
        works[f"{name} alone"] = partial(ours, [*words, "--jobs", "1"])

    times: dict[str, list[Time]] = {name: [] for name in works}
    for _ in range(ROUNDS):
        for name, work in works.items():
            # Emptying the last round's file is nobody's work.
            (folder / name).unlink(missing_ok=True)
            times[name].append(timed(partial(work, folder / name)))
    check_agreement(folder)
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        times = measure(Path(folder))

    def row(title: str, one: str, other: str, clock: str = "cpu") -> None:
        ones, others = ([getattr(it, clock) for it in times[name]] for name in (one, other))
        ratio = statistics.median(a / b for a, b in zip(ones, others, strict=True))
        seconds = f"{statistics.median(ones):.2f} s over {statistics.median(others):.2f} s"
        print(f"| {title} | {ratio:.2f} | {seconds} |")

    print("| | Ratio | |\n|---|--:|--:|")
    row("CSV, CPU time over Polars", "csv", "polars")
    row("CSV, CPU time over DuckDB", "csv", "duckdb")
    row("Sweep, CPU time over NumPy", "sweep", "numpy")
    row("Sweep with 30% failing, CPU time over the clean one", "failing", "sweep")
    row("CSV, wall time on one thread over two", "csv alone", "csv", "wall")
    row("Sweep, wall time on one thread over two", "sweep alone", "sweep", "wall")


if __name__ == "__main__":
    main()
