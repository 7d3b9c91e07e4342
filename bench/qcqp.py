"""Benchmarks of QCQPs and deleveraging."""

from __future__ import annotations

import subprocess
from pathlib import Path

import node_peer
import pooling_files
import public_sets
from global_peers import show_run, solve_with_scip
from harness import (
    PROGRAM,
    generate_kind,
    peak_bytes,
    run,
    show_time,
)
from parts import Rows, Setup, table
from qcqp_instances import random_qcqp, save


def as_lp(problem: Path, folder: Path) -> Path:
    """Peers get LP and MPS files as they are, and the rest converted: pooling in the PQ form."""
    if problem.suffix in (".lp", ".mps") and "QSECTION" not in problem.read_text():
        return problem
    converted = folder / f"{problem.name}.lp"
    subprocess.run([PROGRAM, "convert", problem, converted], check=True)
    return converted


@table("assets", "gap", "closed", "slowest", "memory", "seed 1", "SCIP", "ratio")
def deleveraging(setup: Setup) -> Rows:
    folder, limit = setup.folder, setup.limit or 60
    for assets, gap in ((100, 1e-6), (200, 1e-6), (500, 1e-6), (5000, 1e-4)):
        problems = [
            generate_kind(folder, "deleveraging", assets=assets, seed=seed) for seed in range(1, 11)
        ]
        options = ("--gap", str(gap), "--time-limit", str(limit))
        ours = [run("solve", problem, *options) for problem in problems]
        scip = solve_with_scip(as_lp(problems[0], folder), limit, gap) if assets < 5000 else None
        yield [
            assets,
            gap,
            f"{sum(each.closed for each in ours)} of {len(ours)}",
            show_time(max(each.wall for each in ours)),
            f"{peak_bytes('solve', problems[0], *options) / 2**20:.0f} MiB",
            show_time(ours[0].wall),
            show_run(scip) if scip else "",
            f"{scip.seconds / ours[0].wall:.0f} x" if scip else "",
        ]


@table("assets", "seed 0", "seed 1", "seed 2", "seed 3")
def cross_impact(setup: Setup) -> Rows:
    def show(assets: int, seed: int) -> str:
        problem = generate_kind(
            setup.folder, "deleveraging", assets=assets, cross_impact=0.3, seed=seed
        )
        return show_run(run("solve", problem, "--time-limit", "60"))

    for assets in (30, 60, 100):
        yield [assets, *(show(assets, seed) for seed in range(4))]


@table("limit", "point", "bound", "result")
def pooling(setup: Setup) -> Rows:
    problem = pooling_files.convert(setup.public("pooling") / "stdA0.dat", setup.folder / "a0.json")
    ours = run("solve", problem, "--time-limit", "60")
    yield ["60 s", f"{ours.objective:.2f}", f"{ours.bound:.2f}", show_run(ours)]


@table("relaxation", "variables", "batch", "SCS", "ratio", "errors", "Clp")
def nodes(setup: Setup) -> Rows:
    for kind, variables in (
        ("sdp", 10),
        ("sdp", 20),
        ("secant", 20),
        ("secant", 50),
        ("linear", 20),
    ):
        problem = save(random_qcqp(variables, 3, 1), setup.folder / "nodes.json")
        found = node_peer.compare(problem, kind)
        yield [
            kind,
            variables,
            f"{show_time(found.our_seconds)} ({found.our_iterations:.0f})",
            f"{show_time(found.scs_seconds)} ({found.scs_iterations:.0f})",
            f"{found.scs_seconds / found.our_seconds:.1f} x",
            f"{found.our_error:.0e}, {found.scs_error:.0e}",
            show_time(found.simplex_seconds) if found.simplex_seconds else "",
        ]


PARTS = {
    "sets": public_sets.sets,
    "resolves": public_sets.resolves,
    "deleveraging": deleveraging,
    "cross-impact": cross_impact,
    "pooling": pooling,
    "nodes": nodes,
}
