"""How well the limits on time and memory are kept."""

from __future__ import annotations

import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

from harness import PROGRAM, peak_bytes
from large_problems import CASES, Maker
from parts import Rows, Setup, Table

PATIENCE = 10.0  # seconds past the limit, after which a solve is killed
MEBIBYTE = 2**20


def overrun(
    problem: Path, options: list[str], seconds: float, stop: signal.Signals | None
) -> float:
    """Until the process has ended, with its result written. Negative if it ended by itself."""
    output = problem.with_suffix(".result")
    limit = [] if stop else [f"--time-limit={seconds}"]
    command = [str(PROGRAM), "solve", str(problem), "--quiet", "--output", str(output)]
    start = time.perf_counter()
    with subprocess.Popen([*command, *limit, *options], stdout=subprocess.DEVNULL) as process:
        try:
            process.wait(seconds)
        except subprocess.TimeoutExpired:
            if stop:
                process.send_signal(stop)
        try:
            process.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            process.kill()
            return PATIENCE
    late = time.perf_counter() - start - seconds
    result = json.loads(output.read_text().split('"solution"')[0] + '"solution": null}')
    sign = 1 if result["sense"] == "min" else -1
    point, bound = result["objective"], result["bound"]
    if process.returncode != 0 or (None not in (point, bound) and sign * bound > sign * point):
        raise RuntimeError(f"{problem.name}: exit status {process.returncode}, {result}")
    return late


def show_overrun(seconds: float) -> str:
    return "ended" if seconds < 0 else "killed" if seconds == PATIENCE else f"{seconds:.2f} s"


def rows(folder: Path, names: list[str], memory: int) -> Rows:
    for name in names:
        make, own_options = CASES[name]
        options = [*own_options, f"--threads={os.cpu_count()}"]
        problem = make(Maker(folder, name))
        moments = [(0.3, None), (1.0, signal.SIGINT), (2.0, None), (4.0, signal.SIGTERM)]
        late = [overrun(problem, options, seconds, stop) for seconds, stop in moments]
        peaks = [
            peak_bytes("solve", problem, *options, "--time-limit=4", f"--memory-limit={limit}")
            // MEBIBYTE
            for limit in ((0, memory) if max(late) < PATIENCE else ())
        ]
        yield name, *map(show_overrun, late), *peaks


def overruns(setup: Setup) -> Table:
    header = ["problem", "limit of 0.3 s", "SIGINT at 1 s", "limit of 2 s", "SIGTERM at 4 s"]
    header += ["MiB under a limit of 0", f"and of {setup.memory}"]
    names = [name for name in CASES if re.search(setup.only, name)]
    return Table(header, rows(setup.folder, names, setup.memory))
