"""Stochastic programs and trees with limits, beside solvers of their deterministic equivalents."""

from __future__ import annotations

import math
import re
import subprocess
import time
from pathlib import Path

import highspy

import ranks
import scenario_models
from convex import differ
from convex_models import generate_program
from convex_peers import by_piqp
from harness import GAP, PROGRAM, peak_bytes, run, show_factor, show_time
from parts import Part, Rows, Setup, table

NONCONVEX = {
    "mandate 5,5:10000": 1e-4,
    "mandate 10,10:1000": 1e-3,
    "mandate 4,4,4:30,30": 1e-3,
    "blend 1000": 1e-3,
}


def show_outcome(closed: bool, seconds: float, objective: float | None, bound: float | None) -> str:
    if closed:
        return show_time(seconds)
    if objective is None or bound is None or not math.isfinite(objective - bound):
        return "open"
    return f"gap {abs(objective - bound) / max(abs(objective), abs(bound)):.2%}"


def by_highs(equivalent: Path, limit: float) -> tuple[str, float]:
    """It returns the table's cell, and the optimum or NaN."""
    solver = highspy.Highs()
    settings = {"output_flag": False, "threads": 1, "time_limit": limit, "mip_rel_gap": GAP}
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    if solver.readModel(str(equivalent)) == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS cannot read {equivalent}")
    start = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - start
    closed = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    info = solver.getInfo()
    bound = info.mip_dual_bound if info.mip_node_count >= 0 else None
    value = info.objective_function_value
    return show_outcome(closed, seconds, value, bound), value if closed else math.nan


@table("instance", "quadbound", "HiGHS", "values differ")
def smps(setup: Setup) -> Rows:
    limit = setup.limit or 60
    equivalent = setup.folder / "equivalent.lp"
    for path in sorted(setup.public("smps").glob("*.cor*")):
        if not re.search(setup.only, path.name):
            continue
        ours = run("solve", path, f"--time-limit={limit}")
        subprocess.run([PROGRAM, "convert", path, equivalent], capture_output=True, check=True)
        theirs, optimum = by_highs(equivalent, limit)
        yield (
            path.name.split(".")[0],
            show_outcome(ours.closed, ours.seconds, ours.objective, ours.bound),
            theirs,
            "yes" if ours.closed and differ(ours.objective, optimum) else "",
        )


@table("scenarios", "solve", "with reading and writing", "host", "memory", "PIQP", "ratio")
def acres(setup: Setup) -> Rows:
    for count in (10_000, 100_000, 1_000_000):
        path = scenario_models.write(setup.folder, f"acres {count}")
        runs = [run("solve", path, "--gap=1e-6") for _ in range(setup.repeats)]
        ours = sorted(runs, key=lambda each: each.seconds)[len(runs) // 2]
        if not ours.closed:
            raise RuntimeError(f"{path.name} has ended as {ours.status}")
        peer = ["", ""]
        if count <= 100_000:
            program = generate_program(setup.folder, "farmer", count)
            seconds, optimum = sorted(by_piqp(program, math.inf) for _ in runs)[len(runs) // 2]
            if not math.isclose(optimum, ours.objective, rel_tol=1e-5):
                raise RuntimeError(f"{path.name}: {ours.objective}, but PIQP has {optimum}")
            peer = [show_time(seconds), show_factor(seconds / ours.seconds)]
        memory = peak_bytes("solve", path, "--gap=1e-6", "--threads=1") / 2**20
        times = show_time(ours.seconds), show_time(ours.wall)
        yield f"{count:,}", *times, f"{ours.host / ours.seconds:.0%}", f"{memory:.0f} MiB", *peer


@table("model", "gap asked", "two threads", "nodes", "host")
def nonconvex(setup: Setup) -> Rows:
    for name, gap in NONCONVEX.items():
        if not re.search(setup.only, name):
            continue
        options = f"--gap={gap}", f"--time-limit={setup.limit or 60}"
        ours = run("solve", scenario_models.write(setup.folder, name), *options, threads=2)
        outcome = show_outcome(ours.closed, ours.seconds, ours.objective, ours.bound)
        yield name, f"{gap:.0e}", outcome, ours.nodes, f"{ours.host / ours.seconds:.0%}"


@table("model", "one", "two", "speed-up", "by whole process")
def two_ranks(setup: Setup) -> Rows:
    for name in ("acres 1000000", "mandate 5,5:10000"):
        path = scenario_models.write(setup.folder, name)
        pairs = [
            [ranks.measure(count, "solve", path, "auto") for count in (1, 2)]
            for _ in range(setup.repeats)
        ]
        one, two = (min(runs, key=lambda each: each.seconds) for runs in zip(*pairs, strict=True))
        ratios = f"{one.seconds / two.seconds:.2f}", f"{one.wall / two.wall:.2f}"
        yield name, show_time(one.seconds), show_time(two.seconds), *ratios


PARTS: dict[str, Part] = {"smps": smps, "acres": acres, "nonconvex": nonconvex, "ranks": two_ranks}
