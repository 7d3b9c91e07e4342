"""Benchmarks of QCQPs, pooling and deleveraging. Prints Markdown; see docs/benchmarks.md."""

from __future__ import annotations

import argparse
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import node_peer
from global_peers import show_ratio, show_run, solve_with_gurobi, solve_with_scip, versions
from harness import (
    PROGRAM,
    describe_machine,
    generate_kind,
    peak_bytes,
    print_table,
    run,
    show_time,
)
from qcqp_instances import public_instances, random_qcqp, save

Rows = Iterator[list[object]]


def as_lp(problem: Path, folder: Path) -> Path:
    """Peers get LP and MPS files as they are, and the rest converted: pooling in the PQ form."""
    if problem.suffix in (".lp", ".mps") and "QSECTION" not in problem.read_text():
        return problem
    converted = folder / f"{problem.name}.lp"
    subprocess.run([PROGRAM, "convert", problem, converted], check=True)
    return converted


def public_rows(data: Path, pattern: str, folder: Path, limit: float) -> Rows:
    beside_scip, beside_gurobi = [], []
    for problem in public_instances(data, folder):
        if not re.search(pattern, problem.name):
            continue
        ours = run("solve", problem, "--time-limit", str(limit))
        scip = solve_with_scip(as_lp(problem, folder), limit)
        gurobi = solve_with_gurobi(as_lp(problem, folder), limit)
        beside_scip.append((ours, scip))
        if gurobi is not None:
            beside_gurobi.append((ours, gurobi))
        yield [problem.name.removesuffix(".json"), *map(show_run, (ours, scip, gurobi))]
    yield ["geometric mean", "", show_ratio(beside_scip), show_ratio(beside_gurobi)]


def deleveraging_rows(folder: Path, limit: float) -> Rows:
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


def node_rows(folder: Path) -> Rows:
    for kind, variables in (
        ("sdp", 10),
        ("sdp", 20),
        ("secant", 20),
        ("secant", 50),
        ("linear", 20),
    ):
        found = node_peer.compare(save(random_qcqp(variables, 3, 1), folder / "nodes.json"), kind)
        yield [
            kind,
            variables,
            f"{show_time(found.our_seconds)} ({found.our_iterations:.0f})",
            f"{show_time(found.scs_seconds)} ({found.scs_iterations:.0f})",
            f"{found.scs_seconds / found.our_seconds:.1f} x",
            f"{found.our_error:.0e}, {found.scs_error:.0e}",
            show_time(found.simplex_seconds) if found.simplex_seconds else "",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=["public", "deleveraging", "nodes"])
    parser.add_argument("--data", type=Path, help="has the folders boxqp, pooling and qcqp")
    parser.add_argument("--only", default="", help="a regular expression for their files' names")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve")
    arguments = parser.parse_args()
    if "public" in arguments.parts and arguments.data is None:
        parser.error("public needs --data")
    print(describe_machine() + versions())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "public" in arguments.parts:
            rows = public_rows(arguments.data, arguments.only, folder, arguments.limit)
            print_table("Public instances", ["instance", "quadbound", "SCIP", "Gurobi"], rows)
        if "deleveraging" in arguments.parts:
            header = ["assets", "gap", "closed", "slowest", "memory", "seed 1", "SCIP", "ratio"]
            print_table("Deleveraging", header, deleveraging_rows(folder, arguments.limit))
        if "nodes" in arguments.parts:
            header = ["relaxation", "variables", "batch", "SCS", "ratio", "errors", "Clp"]
            print_table("256 node relaxations (mean iterations)", header, node_rows(folder))


if __name__ == "__main__":
    main()
