"""Benchmarks of polynomial problems and conic programs."""

from __future__ import annotations

import math
import statistics
from pathlib import Path

import pyscipopt

from global_peers import PeerRun, require_overlap, run_scip, show_run
from harness import ROOT, Run, generate_kind, run, show_factor, show_time
from parts import Rows, Setup, table
from plots import plot_profile
from program_peers import ACCURACY, by_clarabel, by_csdp, by_scs, load_program, time_to_accuracy
from qcqp_instances import network, save
from thesis import POOLING_BOUNDS

PEER_LIMIT = 20
CONIC_SOLVERS = ("quadbound", "SCS", "Clarabel", "CSDP")
POOLING_VARIANTS = {
    "eliminated": ["--method=bsos", "--with=elimination"],
    "and McCormick": ["--method=bsos", "--with=elimination,mccormick,reduced-multipliers"],
    "with equations": ["--method=bsos"],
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


@table("N", "point", "bound", "time", "over that of N / 10", "SCIP", "ratio")
def control(setup: Setup) -> Rows:
    folder, limit = setup.folder, setup.limit or PEER_LIMIT
    seconds = {}
    for steps in (50, 100, 250, 500, 1000, 5000):
        ours = best_of(5, "solve", generate_kind(folder, "optimal-control", steps=steps))
        seconds[steps] = ours.seconds
        growth = f"{ours.seconds / seconds[steps // 10]:.1f}" if steps // 10 in seconds else ""
        peer = ["", ""]
        if steps in (250, 1000):
            scip = control_by_scip(steps, limit)
            require_overlap(ours, scip)
            peer = [
                show_run(scip),
                f"{'' if scip.closed else 'over '}{scip.seconds / ours.seconds:.0f}",
            ]
        yield [steps, f"{ours.objective:.6f}", f"{ours.bound:.6f}", show_run(ours), growth, *peer]


@table("program", *CONIC_SOLVERS, "ratio")
def conic(setup: Setup) -> Rows:
    """A peer that does not get there counts with the limit."""
    sdplib, limit = setup.public("sdp"), setup.limit or PEER_LIMIT
    cases: list[tuple[Path, list[str]]] = [(path, []) for path in sorted(sdplib.glob("*.dat-s"))]
    cases += [
        (ROOT / "tests/data/polynomial-haverly1-table.json", ["bsos", "3", "1"]),
        (ROOT / "tests/data/polynomial-cubic-a.json", ["bsos", "3", "2"]),
        (generate_kind(setup.folder, "optimal-control", steps=50), ["sparse-bsos", "2", "2"]),
    ]
    ratios, solved = [], []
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
        solved.append([ours.seconds, *(seconds or math.inf for seconds in times)])
        cells = [show_time(seconds) if seconds else "missed" for seconds in times]
        name = " ".join([path.stem, *level])
        yield [name, show_time(ours.seconds), *cells, show_factor(ratios[-1])]
    yield ["geometric mean", "", "", "", "", show_factor(statistics.geometric_mean(ratios))]
    by_solver = dict(zip(CONIC_SOLVERS, zip(*solved, strict=True), strict=True))
    plot_profile(setup.figures / "conic-profile.svg", by_solver)


def pooling_network(setup: Setup, name: str) -> Path:
    """One in our format, or else the public one."""
    networks = setup.public("pooling")
    own = next(networks.glob(f"*public-{name}.json"), None)
    return own or save(network(networks / f"{name}.json"), setup.folder / f"{name}.json")


def show_bound(ours: Run, published: float | None) -> str:
    star = "" if ours.status == "bounded" else r"\*"
    shown = "limit" if ours.bound is None else f"{ours.bound:.2f}".removesuffix(".00") + star
    return shown if published is None else f"{shown} ({published:.2f})".replace(".00)", ")")


@table("network", "optimum", "d", *POOLING_VARIANTS)
def pooling(setup: Setup) -> Rows:
    limit = setup.limit or PEER_LIMIT
    for name, levels in POOLING_BOUNDS.items():
        path = pooling_network(setup, name)
        optimum = run("solve", path, "--gap=1e-7").objective
        for level, published in enumerate(levels, start=1):
            options = ["--formulation=p", f"--level={level}", f"--time-limit={limit}"]
            runs = [run("bound", path, *options, *flags) for flags in POOLING_VARIANTS.values()]
            if any(
                each.bound is not None and each.bound > optimum + 1e-7 * abs(optimum)
                for each in runs
            ):
                raise RuntimeError(f"a bound is above the optimum {optimum}: {runs}")
            shown = f"{optimum:.2f}".removesuffix(".00")
            yield name, shown, level, *map(show_bound, runs, published)


PARTS = {"control": control, "pooling": pooling, "conic": conic}
