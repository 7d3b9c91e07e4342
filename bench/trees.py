"""Scenario trees beside release 0.2.0, and what they would ask of a GPU."""

from __future__ import annotations

import json
import re
import subprocess
from pathlib import Path
from statistics import geometric_mean

import hard_trees
from harness import ROOT, Run, generate, measured_by, run, show_factor, show_time
from parts import Rows, Setup, table

BASELINE = "8c2d976"  # release 0.2.0
HARD_LIMIT = 30.0
ROUNDS = 3
HARD_TREES = [
    *(
        ("rugged", size)
        for size in (
            *("5,5:100000", "10,10:100", "10,10:10000", "20,20:100", "20,20:1000", "40,40:100"),
            *("100,20:50", "10,100:50", "5,5,5:50,50", "10,10,10:30,30", "4,4,4,4,4,4:3,3,3,3,3"),
        )
    ),
    *(("cliques", size) for size in ("10,10:100", "10,10:10000", "20,20:10", "20,20:100")),
]


def baseline(target: str, program: str) -> Path:
    """It builds a program of the baseline from this repository's history."""
    source = ROOT / "build" / f"at-{BASELINE}"
    built = source / "build" / "release"
    if not (built / "build.ninja").exists():
        source.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", BASELINE])
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        configure = ["cmake", "--preset", "release", "-DQUADBOUND_CUDA=OFF", "-DQUADBOUND_MPI=OFF"]
        subprocess.run(configure, cwd=source, check=True, capture_output=True)
    subprocess.run(["cmake", "--build", built, "--target", target], check=True, capture_output=True)
    return built / program


def show_run(found: Run) -> str:
    gap = abs(found.objective - found.bound) / abs(found.objective)
    return show_time(found.seconds) if found.closed else f"gap {gap:.1e}"


def require_overlap(name: str, *runs: Run) -> None:
    lows, highs = zip(*(sorted((each.objective, each.bound)) for each in runs), strict=True)
    if max(lows) > min(highs) + 1e-12:
        raise RuntimeError(f"the brackets of {name} contradict each other")


@table("tree", "0.2.0", "now", "ratio", "seed 2", "seed 3")
def hard(setup: Setup) -> Rows:
    old_program = baseline("quadbound_cli", "quadbound")
    limit = ("--time-limit", str(setup.limit or HARD_LIMIT))
    ratios, closed = [], []
    for family, size in HARD_TREES:
        if not re.search(setup.only, name := f"{family} {size}"):
            continue
        problems = [hard_trees.write(setup.folder, family, size, seed) for seed in (1, 2, 3)]
        old = run("solve", problems[0], *limit, program=old_program)
        new, *others = (run("solve", problem, *limit) for problem in problems)
        require_overlap(name, old, new)
        closed.append([each.closed for each in (old, new, *others)])
        if old.closed:
            ratios.append(old.seconds / new.seconds)
        ratio = show_factor(ratios[-1]) if old.closed else ""
        yield name, show_run(old), show_run(new), ratio, *map(show_run, others)
    counts = [sum(column) for column in zip(*closed, strict=True)]
    mean = show_factor(geometric_mean(ratios)) if ratios else ""
    yield "closed, and the geometric mean", *counts[:2], mean, *counts[2:]


@table("tree", "0.2.0", "now", "its host", "host / 0.2.0", "ceiling of a GPU's gain")
def host(setup: Setup) -> Rows:
    old_program = baseline("quadbound_cli", "quadbound")
    problems = {
        f"{family} 5,5:100000": generate(setup.folder, family, (5, 5, 100_000), 1)
        for family in ("portfolio", "uniform", "ties", "distance")
    }
    for size in ("5,5:100000", "5,5,5:50,50"):
        problems[f"rugged {size}"] = hard_trees.write(setup.folder, "rugged", size, 1)
    for name, problem in problems.items():
        if not re.search(setup.only, name):
            continue
        rounds = [
            (run("solve", problem, program=old_program), run("solve", problem))
            for _ in range(ROUNDS)
        ]
        old, new = (min(runs, key=lambda each: each.seconds) for runs in zip(*rounds, strict=True))
        require_overlap(name, old, new)
        shown = show_run(old), show_run(new), show_time(new.host)
        yield name, *shown, f"{new.host / old.seconds:.1%}", f"{new.seconds / new.host:.0f}"


@table("shape", "0.2.0", "double", "single", "0.2.0 / single")
def iteration(setup: Setup) -> Rows:
    old_program = baseline("quadbound_iteration", "quadbound_iteration")
    shapes = [(5, 5, 1000), (5, 5, 10_000), (5, 5, 100_000), (10, 10, 10_000), (20, 20, 1000)]
    for shape in shapes:
        problem = str(generate(setup.folder, "uniform", shape, 1))
        rounds = [
            (
                json.loads(subprocess.check_output([old_program, problem, "cpu"])),
                measured_by("quadbound_iteration", problem, "cpu", "double"),
                measured_by("quadbound_iteration", problem, "cpu", "single"),
            )
            for _ in range(ROUNDS)
        ]
        best = [min(each["seconds"] for each in runs) for runs in zip(*rounds, strict=True)]
        shown = (f"{1e6 * seconds / shape[2]:.2f} µs" for seconds in best)
        yield shape, *shown, f"{best[0] / best[2]:.2f}"


@table("tree", "nodes", "launches", "waits", "blocks", "point", "other bytes up", "down")
def traffic(setup: Setup) -> Rows:
    for scenarios in (500, 5000):
        for name, problem in (
            ("portfolio", generate(setup.folder, "portfolio", (5, 5, scenarios), 1)),
            ("rugged", hard_trees.write(setup.folder, "rugged", f"5,5:{scenarios}", 1)),
        ):
            counts = measured_by("quadbound_traffic", str(problem))
            yield f"{name} 5,5:{scenarios}", *(f"{count:,}" for count in counts.values())


PARTS = {"hard": hard, "host": host, "iteration": iteration, "traffic": traffic}
