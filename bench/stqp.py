"""Benchmarks of the scenario-tree solver."""

from __future__ import annotations

import subprocess
from collections.abc import Callable
from itertools import pairwise, product
from pathlib import Path
from statistics import geometric_mean, median

import conic_peers
import global_peers
import single_stqp
from harness import GAP, PROGRAM, Run, Shape, generate, peak_bytes, run, show_time
from parts import Rows, Setup, table
from plots import plot_scaling

SHAPES: list[Shape] = [(10, 5, 10), (20, 5, 10), (5, 10, 10), (5, 20, 10), (5, 5, 10), (5, 5, 20)]
GLOBAL_PEER_LIMIT = 20.0
CONIC_PEER_LIMIT = 300.0
SCENARIOS = (1_000, 10_000, 100_000, 1_000_000)

ConicSolver = Callable[[conic_peers.Relaxation, float, float], conic_peers.ConicRun]


@table("family", "method", "closed", "median", "longest", "most nodes")
def families(setup: Setup) -> Rows:
    for family, seeds, limit in [
        ("uniform", 20, 10),
        ("ties", 5, 30),
        ("two-point", 5, 30),
        ("steep", 5, 30),
    ]:
        for method in ["auto", "dnn-search"]:
            options = ["--method", method, "--time-limit", str(limit)]
            runs = [
                run("solve", generate(setup.folder, family, shape, seed), *options)
                for shape in SHAPES
                for seed in range(1, seeds + 1)
            ]
            walls = [each.wall for each in runs]
            closed = f"{sum(each.closed for each in runs)} of {len(runs)}"
            most_nodes = max(each.nodes for each in runs)
            times = show_time(median(walls)), show_time(max(walls))
            yield family, method, closed, *times, most_nodes


def show_peer(peer: global_peers.PeerRun | None, ours: Run) -> str:
    if peer is None:
        return "refused by its licence"
    slack = 1e-5 * abs(ours.bound)  # the peers' points are feasible only to a tolerance
    if peer.objective > ours.bound + slack or peer.bound < ours.objective - slack:
        raise RuntimeError(f"the brackets do not overlap: {peer} and {ours}")
    return global_peers.show_run(peer)


@table("shape", "seed", "quadbound", "SCIP", "Gurobi")
def general(setup: Setup) -> Rows:
    solvers = (global_peers.solve_with_scip, global_peers.solve_with_gurobi)
    ratios: list[list[float]] = [[], []]
    for shape, seed in product(SHAPES, (1, 2)):
        problem = generate(setup.folder, "uniform", shape, seed)
        model = problem.with_suffix(".lp")
        subprocess.run([PROGRAM, "convert", problem, model], check=True)
        ours = run("solve", problem)
        peers = [solve(model, setup.limit or GLOBAL_PEER_LIMIT) for solve in solvers]
        for found, peer in zip(ratios, peers, strict=True):
            found.extend([peer.seconds / ours.wall] if peer else [])
        shown = [show_peer(peer, ours) for peer in peers]
        yield shape, seed, show_time(ours.wall) if ours.closed else "open", *shown
    means = [f"{geometric_mean(found):.0f} x" if found else "" for found in ratios]
    yield "geometric mean", "", "", *means


def best_conic_time(
    solve: ConicSolver, problem: Path, scenarios: int, value: float, limit: float
) -> float:
    """The peer's fastest run that is within the gap of `value`, over scales and tolerances."""
    best = limit
    for scale in (1, scenarios):
        relaxation = conic_peers.Relaxation(problem, scale)
        for tolerance in (1e-3, 1e-4, 1e-5, 1e-6, 1e-7):
            result = solve(relaxation, tolerance, best)
            if result.seconds >= best or abs(result.value - value) <= GAP * abs(value):
                best = min(best, result.seconds)
                break
    return best


@table("family", "quadbound", "SCS", "Clarabel", "faster peer / quadbound")
def dnn(setup: Setup) -> Rows:
    for family in ("distance", "portfolio"):
        shape = (5, 5, 10_000)
        problem = generate(setup.folder, family, shape, 1)
        value = run("bound", problem, "--method", "dnn", "--gap", "1e-6").bound
        ours = [run("bound", problem, "--method", "dnn") for _ in range(5)]
        if abs(ours[0].bound - value) > GAP * abs(value):
            raise RuntimeError(f"the bound {ours[0].bound} is short of {value}")
        wall = median(each.wall for each in ours)
        task = problem, shape[2], value
        scs = best_conic_time(conic_peers.solve_with_scs, *task, setup.limit or CONIC_PEER_LIMIT)
        # Only the faster peer counts, so the second stops when it has lost.
        faster = best_conic_time(conic_peers.solve_with_clarabel, *task, scs)
        clarabel = show_time(faster) if faster < scs else "slower"
        yield family, show_time(wall), show_time(scs), clarabel, f"{faster / wall:.0f}"


@table(
    "job",
    *(f"{size:,}" for size in SCENARIOS),
    *("worst growth", "bytes a scenario", "two threads", "same bits"),
)
def scaling(setup: Setup) -> Rows:
    jobs = [
        ("distance", "bound", "dnn"),
        ("distance", "solve", "auto"),
        ("uniform", "solve", "auto"),
        ("portfolio", "solve", "auto"),
    ]
    curves = {}
    for family, verb, method in jobs:
        problems = [generate(setup.folder, family, (5, 5, size), 1) for size in SCENARIOS]
        cases = [(problem, 1) for problem in problems] + [(problems[-1], 2)]
        # Rounds, so that a slow spell of the machine meets every case alike.
        rounds = [
            [run(verb, problem, "--method", method, threads=count) for problem, count in cases]
            for _ in range(5)
        ]
        if not all(each.closed for runs in rounds for each in runs):
            raise RuntimeError(f"{family} was not closed")
        *serial, parallel = (
            min(each.seconds for each in runs) for runs in zip(*rounds, strict=True)
        )
        growth = max(later / earlier for earlier, later in pairwise(serial))
        same = "yes" if len({each.answer for runs in rounds for each in runs[-2:]}) == 1 else "no"
        size = peak_bytes(verb, problems[-1], "--method", method, "--device=cpu") // SCENARIOS[-1]
        label = f"{family}, {verb} {method}"
        curves[label] = serial
        speed_up = f"{serial[-1] / parallel:.2f}"
        yield label, *map(show_time, serial), f"{growth:.1f}", size, speed_up, same
    plot_scaling(setup.figures / "scenarios.svg", SCENARIOS, curves)


@table("graph", "clique", "proven", "time")
def cliques(setup: Setup) -> Rows:
    for graph in sorted(setup.public("clique").glob("*.clq")):
        found = run("solve", graph, "--time-limit", "60")
        size = round(1 / (1 - found.objective))
        yield graph.stem, size, "yes" if found.closed else "no", show_time(found.wall)


PARTS = {
    "scaling": scaling,
    "families": families,
    "general": general,
    "dnn": dnn,
    "cliques": cliques,
    "milp": single_stqp.beside_milp,
}
