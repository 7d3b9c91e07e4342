"""Benchmarks of polynomial problems and conic programs. Prints Markdown; see docs/benchmarks.md."""

from __future__ import annotations

import argparse
import math
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pyscipopt

import conic_peers
from global_peers import PeerRun, require_overlap, run_scip, show_run, versions
from harness import ROOT, Run, describe_machine, generate_kind, print_table, run, show_time
from program_peers import ACCURACY, by_clarabel, by_csdp, by_scs, load_program, time_to_accuracy

Rows = Iterator[list[object]]

POOLING_LEVELS = {
    "haverly1": 3, "haverly2": 3, "haverly3": 3, "bental4": 3, "bental5": 1, "foulds2": 2,
    "foulds3": 1, "foulds4": 1, "adhya1": 2, "adhya2": 2, "adhya3": 2, "adhya4": 2, "rt2": 2,
}  # fmt: skip
POOLING_VARIANTS = {
    "eliminated": ["--method=bsos", "--with=elimination"],
    "and McCormick": ["--method=bsos", "--with=elimination,mccormick,reduced-multipliers"],
    "equations": ["--method=bsos"],
    "sparse, eliminated": ["--method=sparse-bsos", "--with=elimination"],
    "sparse, equations": ["--method=sparse-bsos"],
}


def best_of(count: int, verb: str, problem: Path, *options: str) -> Run:
    return min((run(verb, problem, *options) for _ in range(count)), key=lambda each: each.seconds)


def control_by_scip(steps: int, limit: float) -> PeerRun:
    """With one epigraph variable for each step, which suits it better than one for the sum."""
    model = pyscipopt.Model()
    x = [1, *(model.addVar(lb=0.9, ub=5) for _ in range(steps - 1)), 1]
    for k in range(steps):
        u, cost = model.addVar(lb=-10, ub=10), model.addVar(obj=1 / steps)
        model.addCons(x[k + 1] == x[k] + (x[k] ** 2 - u) / steps)
        model.addCons(cost >= x[k] ** 2 + u**2)
    return run_scip(model, limit)


def control_rows(folder: Path, limit: float) -> Rows:
    seconds = {}
    for steps in (50, 100, 250, 500, 1000, 5000):
        ours = best_of(5, "solve", generate_kind(folder, "optimal-control", steps=steps))
        seconds[steps] = ours.seconds
        growth = f"{ours.seconds / seconds[steps // 10]:.1f}" if steps // 10 in seconds else ""
        peer = ["", ""]
        if steps in (250, 1000):
            scip = control_by_scip(steps, limit)
            require_overlap(ours, scip)
            peer = [show_run(scip), f"{scip.seconds / ours.seconds:.0f}"]
        yield [steps, f"{ours.objective:.6f}", f"{ours.bound:.6f}", show_run(ours), growth, *peer]


def conic_rows(folder: Path, sdplib: Path, limit: float) -> Rows:
    """A peer that does not get there counts with the limit."""
    control = generate_kind(folder, "optimal-control", steps=50)
    cases: list[tuple[Path, list[str]]] = [(path, []) for path in sorted(sdplib.glob("*.dat-s"))]
    cases += [
        (ROOT / "tests/data/polynomial-haverly1-table.json", ["bsos", "3", "1"]),
        (ROOT / "tests/data/polynomial-cubic-a.json", ["bsos", "3", "2"]),
        (control, ["sparse-bsos", "2", "2"]),
    ]
    ratios = []
    for path, level in cases:
        flags = [
            f"--{name}={value}"
            for name, value in zip(("method", "level", "kappa"), level, strict=False)
        ]
        # A level is solved to a hundredth of the gap.
        ours = best_of(3, "bound", path, *flags, f"--gap={100 * ACCURACY if level else ACCURACY}")
        exact = run("bound", path, *flags, "--gap=1e-8", "--abs-gap=0")
        optimum = {"infeasible": math.inf, "unbounded": -math.inf}.get(exact.status, exact.bound)
        if ours.status != exact.status and not ours.closed:
            raise RuntimeError(f"the runs disagree: {ours}, {exact}")
        if math.isfinite(optimum) and not math.isclose(ours.bound, optimum, rel_tol=ACCURACY):
            raise RuntimeError(f"not accurate enough: {ours}, {exact}")
        program = load_program(path, *level)
        times = [
            time_to_accuracy(peer, program, optimum, limit)
            for peer in (by_scs, by_clarabel, by_csdp)
        ]
        ratios.append(min(seconds or limit for seconds in times[:2]) / ours.seconds)
        cells = [show_time(seconds) if seconds else "missed" for seconds in times]
        yield [" ".join([path.stem, *level]), show_time(ours.seconds), *cells, f"{ratios[-1]:.3g}"]
    yield ["geometric mean", "", "", "", "", f"{statistics.geometric_mean(ratios):.3g}"]


def pooling_rows(networks: Path, limit: float) -> Rows:
    for name, highest in POOLING_LEVELS.items():
        path = next(networks.glob(f"*public-{name}.json"))
        optimum = run("solve", path, "--gap=1e-7").objective
        for level in range(1, highest + 1):
            options = ["--formulation=p", f"--level={level}", f"--time-limit={limit}"]
            runs = [run("bound", path, *options, *flags) for flags in POOLING_VARIANTS.values()]
            if any(
                each.bound is not None and each.bound > optimum + 1e-7 * abs(optimum)
                for each in runs
            ):
                raise RuntimeError(f"a bound is above the optimum {optimum}: {runs}")
            cells = [
                "limit"
                if each.bound is None
                else f"{each.bound:.2f}{'' if each.status == 'bounded' else '*'}"
                for each in runs
            ]
            yield [
                name,
                f"{optimum:.2f}",
                level,
                *cells,
                show_time(max(each.seconds for each in runs)),
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=["control", "conic", "pooling"])
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve")
    parser.add_argument("--sdplib", type=Path, help="conic: a folder of .dat-s files")
    parser.add_argument("--networks", type=Path, help="pooling: a folder of *public-NAME.json")
    arguments = parser.parse_args()
    for part, folder in (("conic", "sdplib"), ("pooling", "networks")):
        if part in arguments.parts and getattr(arguments, folder) is None:
            parser.error(f"{part} needs --{folder}")
    print(f"{describe_machine()}{versions()}, {conic_peers.versions()}")
    with tempfile.TemporaryDirectory() as scratch:
        if "control" in arguments.parts:
            header = ["N", "point", "bound", "time", "over N / 10", "SCIP", "ratio"]
            print_table("Optimal control", header, control_rows(Path(scratch), arguments.limit))
        if "conic" in arguments.parts:
            header = ["program", "quadbound", "SCS", "Clarabel", "CSDP", "ratio"]
            rows = conic_rows(Path(scratch), arguments.sdplib, arguments.limit)
            print_table("Conic programs to 1e-6", header, rows)
    if "pooling" in arguments.parts:
        header = ["network", "optimum", "d", *POOLING_VARIANTS, "slowest"]
        print_table("Pooling", header, pooling_rows(arguments.networks, arguments.limit))


if __name__ == "__main__":
    main()
