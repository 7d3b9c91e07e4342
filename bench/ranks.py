"""Two MPI ranks against one process."""

from __future__ import annotations

import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from harness import PROGRAM, generate, show_time
from parts import Rows, Setup, table

CASES = [
    ("portfolio", "solve", "auto"),
    ("uniform", "solve", "auto"),
    ("ties", "solve", "auto"),
    ("distance", "solve", "auto"),
    ("uniform", "bound", "dnn"),
]


@dataclass(frozen=True)
class Cost:
    seconds: float  # the solve alone
    wall: float  # with mpirun, reading and writing
    mebibytes: float  # the peak of the largest rank
    objective: float


def measure(ranks: int, verb: str, problem: Path, method: str) -> Cost:
    """One rank is a plain run, and so pays nothing for MPI."""
    peaks = problem.with_suffix(".peaks")
    peaks.write_text("")
    launcher = ["mpirun", "--allow-run-as-root", "-n", str(ranks)] if ranks > 1 else []
    timer = ["time", "--append", "--output", str(peaks), "--format", "%M"]
    options = ["--method", method, "--threads=1", "--device=cpu", "--quiet"]
    output = problem.with_suffix(".result")
    command = [
        *launcher,
        *timer,
        str(PROGRAM),
        verb,
        str(problem),
        *options,
        "--output",
        str(output),
    ]
    start = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    wall = time.perf_counter() - start
    result = json.loads(output.read_text().split('"solution"')[0] + '"solution": null}')
    if result["ranks"] != ranks or (verb == "solve" and result["status"] != "optimal"):
        raise RuntimeError(f"{problem.name} on {ranks} ranks: {result}")
    peak = max(map(int, peaks.read_text().split())) / 1024
    return Cost(result["seconds"], wall, peak, result["objective"])


@table(
    "family",
    "command",
    "one",
    "two",
    "speed-up",
    "by whole process",
    "memory of one",
    "of the larger rank",
)
def two_against_one(setup: Setup) -> Rows:
    for family, verb, method in CASES:
        problem = generate(setup.folder, family, (5, 5, setup.scenarios), 1)
        pairs = [
            [measure(ranks, verb, problem, method) for ranks in (1, 2)]
            for _ in range(setup.repeats)
        ]
        if any(abs(two.objective / one.objective - 1) > 1e-4 for one, two in pairs):
            raise RuntimeError(f"{problem.name}: the objectives differ: {pairs}")
        alone, shared = pairs[0]
        yield (
            family,
            f"{verb}, {method}",
            *(show_time(median(pair[k].seconds for pair in pairs)) for k in (0, 1)),
            f"{median(one.seconds / two.seconds for one, two in pairs):.2f}",
            f"{median(one.wall / two.wall for one, two in pairs):.2f}",
            f"{alone.mebibytes:.0f} MiB",
            f"{shared.mebibytes / alone.mebibytes:.0%}",
        )
