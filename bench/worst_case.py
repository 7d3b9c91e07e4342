"""Benchmarks of the worst-case family."""

from __future__ import annotations

import itertools
import json
import statistics
from pathlib import Path

import numpy as np

from global_peers import require_overlap, show_closed, show_ratio, show_run
from harness import generate_kind, peak_bytes, run, show_time
from parts import Rows, Setup, table
from systemic_peer import solve_norm_form


def networks(folder: Path, banks: int, factors: int, norm: str, count: int) -> list[Path]:
    """The first seeds, of 20, whose assets cover every shock. Others are `unbounded` at once."""
    drawn = (
        generate_kind(folder, "systemic-risk", banks=banks, factors=factors, norm=norm, seed=seed)
        for seed in range(1, 21)
    )
    finite = (path for path in drawn if run("bound", path).status != "unbounded")
    return list(itertools.islice(finite, count))


@table("norm", "factors", "banks", "quadbound", "SCIP")
def beside_scip(setup: Setup) -> Rows:
    folder, limit = setup.folder, setup.limit or 20
    pairs = []
    for norm, factors, banks in itertools.product(("2", "inf"), (5, 10), (30, 50, 100)):
        problems = networks(folder, banks, factors, norm, 3)
        here = [(run("solve", path), solve_norm_form(path, limit)) for path in problems]
        for ours, scip in here:
            require_overlap(ours, scip)
        pairs += here
        mean = statistics.geometric_mean(ours.seconds for ours, _ in here)
        yield [norm, factors, banks, show_time(mean), show_ratio(here)]
    yield ["all", "", "", "", show_ratio(pairs)]


@table("banks", "factors", "norm", "closed", "slowest", "memory")
def sizes(setup: Setup) -> Rows:
    shapes = [(500, 10, norm) for norm in ("1", "2", "inf")]
    shapes += [(100, factors, "2") for factors in (50, 100, 200, 300)]
    shapes += [(100, factors, "inf") for factors in (20, 25)] + [(100, 2000, "1")]
    for banks, factors, norm in shapes:
        problems = networks(setup.folder, banks, factors, norm, 5)
        if not problems:
            yield [banks, factors, norm, "every draw is unbounded", "", ""]
            continue
        runs = [run("solve", path, "--time-limit", "60") for path in problems]
        memory = peak_bytes("solve", problems[0], "--time-limit", "60")
        yield [banks, factors, norm, *show_closed(runs), f"{memory / 2**20:.0f} MiB"]


@table("shape", "factors", "norm", "closed", "slowest")
def location(setup: Setup) -> Rows:
    for size, factors, norm in ((20, 5, "2"), (100, 10, "inf"), (100, 10, "1")):
        shape = {"facilities": size, "customers": size, "factors": factors, "norm": norm}
        problems = [
            generate_kind(setup.folder, "location-transport", **shape, seed=s) for s in range(1, 6)
        ]
        runs = [run("solve", path, "--time-limit", "120") for path in problems]
        yield [f"{size} x {size}", factors, norm, *show_closed(runs)]


@table("shape", "factors", "budget", "closed", "slowest")
def budgets(setup: Setup) -> Rows:
    shape = {"facilities": 30, "customers": 30, "factors": 30, "budget": 5}
    problems = [
        generate_kind(setup.folder, "location-transport", **shape, seed=s) for s in range(10)
    ]
    runs = [run("solve", path, "--time-limit", "60") for path in problems]
    yield ["30 x 30", 30, 5, *show_closed(runs)]


def dense_wclo(folder: Path, factors: int, norm: float | str, seed: int, rows: int = 20) -> Path:
    """It has ten more columns than rows. The first lowers every row, so the prices are bounded."""
    random = np.random.default_rng(seed)
    matrix = np.hstack([random.uniform(-1, 1, (rows, rows)), random.uniform(0, 1, (rows, 10))])
    matrix[:, 0] = -random.uniform(0.5, 1, rows)
    problem = {
        "problem": "wclo",
        "c": [6, *random.uniform(0.1, 2, rows + 9)],
        "A": matrix.tolist(),
        "b0": random.uniform(-0.5, 1, rows).tolist(),
        "Q": random.uniform(-1, 1, (rows, factors)).tolist(),
        "norm": norm,
    }
    path = folder / f"wclo-{factors}-{norm}-{seed}.json"
    path.write_text(json.dumps(problem))
    return path


@table(
    "norm",
    "factors",
    "auto",
    "scobb or fbb",
    "cone-search",
    "sco-nlsdr or vertices",
    "scobb or fbb without simplex",
)
def methods(setup: Setup) -> Rows:
    def show(problems: list[Path], *options: str) -> str:
        runs = [run("solve", path, "--time-limit", "10", *options) for path in problems]
        if all(each.closed for each in runs):
            return show_time(statistics.geometric_mean(each.seconds for each in runs))
        return str(show_closed(runs)[1])

    for norm, factors in ((2, 5), (2, 8), (2, 12), ("inf", 6), ("inf", 12)):
        problems = [dense_wclo(setup.folder, factors, norm, seed) for seed in (1, 2, 3)]
        boxes, other = ("scobb", "sco-nlsdr") if norm == 2 else ("fbb", "vertices")
        times = [show(problems, "--method", name) for name in ("auto", boxes, "cone-search", other)]
        yield [norm, factors, *times, show(problems, "--method", boxes, "--without", "simplex")]


@table("rows", "`secant`", "`nlsdr`", "its time")
def semidefinite(setup: Setup) -> Rows:
    for rows in (40, 70, 100):
        problem = dense_wclo(setup.folder, 30, 2, 1, rows)
        runs = [
            run("bound", problem, "--time-limit", "60", "--method", name)
            for name in ("secant", "nlsdr")
        ]
        yield [rows, *map(show_run, runs), show_time(runs[1].seconds)]


PARTS = {
    "scip": beside_scip,
    "sizes": sizes,
    "location": location,
    "budgets": budgets,
    "methods": methods,
    "nlsdr": semidefinite,
}
