"""Benchmarks of the mean-risk family."""

from __future__ import annotations

import itertools
import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from global_peers import require_overlap, show_closed, show_ratio, show_run
from harness import generate_kind, peak_bytes, run, show_time
from mean_risk_peers import solve_cone_form, solve_with_clarabel
from parts import Rows, Setup, table

RISK_LEVELS = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
# The smallest size of each of the paper's Tables 5 to 9, its largest, and then larger ones.
GRAPH_SIZES = {
    "path": (10, 15, 24, 32),
    "assignment": (20, 30, 44, 60, 88),
    "tree": (12, 16, 24, 32, 44),
    "grid-tree": (6, 8, 11, 14, 18),
    "tour": (14, 18, 24, 32, 44),
}


@contextmanager
def instance(family: str, size: int, seed: int, **flags: object) -> Iterator[Path]:
    """Removed afterwards, because a million rows take 400 MB."""
    with tempfile.TemporaryDirectory() as folder:
        yield generate_kind(Path(folder), "mean-risk", family=family, size=size, seed=seed, **flags)


@table("variables", "rows", "closed", "slowest", "Clarabel")
def continuous(setup: Setup) -> Rows:
    """Clarabel gets seed 1: at every risk level up to 10,000 rows, and at the first beyond."""
    pairs = []
    for size, rows in itertools.product((25, 50), (10**3, 10**4, 10**5, 10**6)):
        runs, here = [], []
        for level, seed in itertools.product(RISK_LEVELS, range(1, 2 if rows == 10**6 else 11)):
            with instance("continuous", size, seed, rows=rows, epsilon=level) as problem:
                runs.append(run("solve", problem))
                if seed == 1 and (rows <= 10**4 or (rows == 10**5 and level == 0.5)):
                    peer = solve_with_clarabel(problem, setup.limit or 60)
                    if peer.closed:
                        require_overlap(runs[-1], peer)
                        here.append((runs[-1], peer))
        pairs += here
        yield [size, rows, *show_closed(runs), show_ratio(here) if here else ""]
    yield ["all", "", "", "", show_ratio(pairs)]


@table("family", "size", "rows", "risk level", "quadbound", "SCIP")
def beside_scip(setup: Setup) -> Rows:
    limit = setup.limit or 60
    shapes: list[tuple[str, int, dict[str, object]]] = [
        ("binary", size, {"rows": rows}) for size in (25, 50) for rows in (10**3, 10**4)
    ]
    shapes += [(family, sizes[0], {}) for family, sizes in GRAPH_SIZES.items()]
    pairs = []
    for (family, size, flags), (seed, level) in itertools.product(shapes, ((1, 0.5), (2, 0.1))):
        with instance(family, size, seed, epsilon=level, **flags) as problem:
            ours = run("solve", problem, "--time-limit", str(limit))
            scip, has_crashed = solve_cone_form(problem, limit)
        require_overlap(ours, scip)
        pairs.append((ours, scip))
        theirs = show_run(scip) + (" (*)" if has_crashed else "")
        yield [family, size, flags.get("rows", ""), level, show_run(ours), theirs]
    yield ["all", "", "", "", "", show_ratio(pairs)]


@table("seed", "solve", "process", "nodes", "memory over the matrix's")
def million(_: Setup) -> Rows:
    for seed in (1, 2, 3):
        with instance("binary", 25, seed, rows=10**6) as problem:
            ours = run("solve", problem, "--time-limit", "60")
            memory = peak_bytes("solve", problem, "--time-limit", "60")
        yield [seed, show_run(ours), show_time(ours.wall), ours.nodes, f"{memory / 2e8:.2f}"]


@table("family", "size: time")
def graphs(_: Setup) -> Rows:
    for family, sizes in GRAPH_SIZES.items():
        cells = []
        for size in sizes:
            with instance(family, size, 1) as problem:
                ours = run("solve", problem, "--time-limit", "120")
            cells.append(f"{size}: {show_run(ours)}")
            if not ours.closed:
                break
        yield [family, "; ".join(cells)]


@table("family", "size", "limit", "closed", "slowest", "`ellas` on seed 1")
def high_risk(_: Setup) -> Rows:
    for family, size, limit, seeds in (
        ("assignment", 30, 10, 10),
        ("tree", 16, 10, 10),
        ("tour", 18, 10, 10),
        ("path", 24, 60, 1),
    ):
        runs, plain = [], None
        for seed in range(1, seeds + 1):
            with instance(family, size, seed, epsilon=0.02) as problem:
                runs.append(run("solve", problem, "--time-limit", str(limit)))
                plain = plain or run("solve", problem, "--time-limit", "10", "--method", "ellas")
        yield [family, size, f"{limit} s", *show_closed(runs), show_run(plain)]


def diagonal_risk(deviations: NDArray[np.float64]) -> dict[str, object]:
    return {"specific_variances": (deviations**2).tolist(), "beta": 3}


def knapsack(items: int, random: np.random.Generator) -> dict[str, object]:
    weights = random.integers(1, 100, items)
    rows = {"A": [weights.tolist()], "b": [int(weights.sum()) // 2]}
    costs = {"c": (-random.uniform(1, 100, items)).tolist()}
    return rows | costs | diagonal_risk(random.uniform(1, 100, items))


def roads(side: int, random: np.random.Generator) -> dict[str, object]:
    grid = np.arange(side * side).reshape(side, side)
    edges = np.vstack([np.c_[each[:-1].ravel(), each[1:].ravel()] for each in (grid, grid.T)])
    edges = np.vstack([edges, edges[:, ::-1]])
    graph = {"type": "shortest-path", "nodes": grid.size, "edges": edges.tolist()}
    return {
        "c": random.uniform(0.5, 1.5, len(edges)).tolist(),
        "graph": graph | {"source": 0, "target": grid.size - 1},
        **diagonal_risk(random.uniform(0, 2, len(edges))),
    }


def assets(count: int, random: np.random.Generator) -> dict[str, object]:
    """One in twenty is chosen, under ten factors."""
    return {
        "c": (-random.uniform(0, 1, count)).tolist(),
        "loadings": (0.3 * random.normal(size=(count, 10)) + 0.2 * np.eye(10)[0]).tolist(),
        "specific_variances": (random.uniform(0.2, 1, count) ** 2).tolist(),
        "beta": 2,
        "Aeq": [[1] * count],
        "beq": [count // 20],
    }


@table("problem", "size", "closed", "slowest")
def structured(setup: Setup) -> Rows:
    problem = setup.folder / "structured.json"
    for draw, size in ((knapsack, 20_000), (roads, 100), (assets, 1000)):
        runs = []
        for seed in (1, 2, 3):
            keys = draw(size, np.random.default_rng(seed))
            problem.write_text(json.dumps({"problem": "mean-risk", **keys}))
            runs.append(run("solve", problem, "--time-limit", "10"))
        yield [draw.__name__, size, *show_closed(runs)]


PARTS = {
    "continuous": continuous,
    "scip": beside_scip,
    "million": million,
    "graphs": graphs,
    "high-risk": high_risk,
    "structured": structured,
}
