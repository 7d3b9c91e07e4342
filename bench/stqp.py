"""The scenario-tree benchmarks of docs/benchmarks.md. Run them with scripts/bench."""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from statistics import geometric_mean, median

import conic_peers
import global_peers
from harness import (
    GAP,
    PROGRAM,
    Run,
    Shape,
    describe_machine,
    generate,
    peak_bytes,
    print_table,
    run,
    show_time,
)

SHAPES: list[Shape] = [(10, 5, 10), (20, 5, 10), (5, 10, 10), (5, 20, 10), (5, 5, 10), (5, 5, 20)]
GLOBAL_PEER_LIMIT = 20.0
CONIC_PEER_LIMIT = 300.0

Row = Sequence[object]
ConicSolver = Callable[[conic_peers.Relaxation, float, float], conic_peers.ConicRun]


def families(folder: Path) -> None:
    def rows() -> Iterator[Row]:
        for family, seeds, limit in [("uniform", 20, 10), ("ties", 5, 30), ("steep", 5, 30)]:
            for method in ["auto", "dnn-search"]:
                options = ["--method", method, "--time-limit", str(limit)]
                runs = [
                    run("solve", generate(folder, family, shape, seed), *options)
                    for shape in SHAPES
                    for seed in range(1, seeds + 1)
                ]
                walls = [each.wall for each in runs]
                closed = f"{sum(each.closed for each in runs)} of {len(runs)}"
                most_nodes = max(each.nodes for each in runs)
                times = show_time(median(walls)), show_time(max(walls))
                yield family, method, closed, *times, most_nodes

    header = ["family", "method", "closed", "median", "longest", "most nodes"]
    print_table("The paper's shapes", header, rows())


def show_peer(peer: global_peers.PeerRun | None, ours: Run) -> str:
    if peer is None:
        return "refused by its licence"
    slack = 1e-5 * abs(ours.bound)  # the peers' points are feasible only to a tolerance
    if peer.objective > ours.bound + slack or peer.bound < ours.objective - slack:
        raise RuntimeError(f"the brackets do not overlap: {peer} and {ours}")
    if peer.closed:
        return show_time(peer.seconds)
    return f"limit, gap {100 * abs(peer.bound - peer.objective) / abs(peer.bound):.2g}%"


def general(folder: Path) -> None:
    ratios: dict[str, list[float]] = {"SCIP": [], "Gurobi": []}

    def rows() -> Iterator[Row]:
        for shape in SHAPES:
            for seed in (1, 2):
                problem = generate(folder, "uniform", shape, seed)
                model = problem.with_suffix(".lp")
                subprocess.run([PROGRAM, "convert", problem, model], check=True)
                ours = run("solve", problem)
                peers = {
                    "SCIP": global_peers.solve_with_scip(model, GLOBAL_PEER_LIMIT),
                    "Gurobi": global_peers.solve_with_gurobi(model, GLOBAL_PEER_LIMIT),
                }
                for name, peer in peers.items():
                    ratios[name] += [peer.seconds / ours.wall] if peer else []
                shown = [show_peer(peer, ours) for peer in peers.values()]
                yield shape, seed, show_time(ours.wall) if ours.closed else "open", *shown

    title = f"Against {global_peers.versions()}, with {GLOBAL_PEER_LIMIT:.0f} s each"
    print_table(title, ["shape", "seed", "quadbound", *ratios], rows())
    for name, found in ratios.items():
        if found:
            print(
                f"\n{name} / quadbound, geometric mean of {len(found)}: {geometric_mean(found):.0f}"
            )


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


def dnn(folder: Path) -> None:
    def rows() -> Iterator[Row]:
        for family in ("distance", "portfolio"):
            shape = (5, 5, 10_000)
            problem = generate(folder, family, shape, 1)
            value = run("bound", problem, "--method", "dnn", "--gap", "1e-6").bound
            ours = [run("bound", problem, "--method", "dnn") for _ in range(5)]
            if abs(ours[0].bound - value) > GAP * abs(value):
                raise RuntimeError(f"the bound {ours[0].bound} is short of {value}")
            wall = median(each.wall for each in ours)
            task = problem, shape[2], value
            scs = best_conic_time(conic_peers.solve_with_scs, *task, CONIC_PEER_LIMIT)
            # Only the faster peer counts, so the second stops when it has lost.
            faster = best_conic_time(conic_peers.solve_with_clarabel, *task, scs)
            clarabel = show_time(faster) if faster < scs else "slower"
            yield family, show_time(wall), show_time(scs), clarabel, f"{faster / wall:.0f}"

    header = ["family", "quadbound", "SCS", "Clarabel", "faster peer / quadbound"]
    print_table(f"The DNN bound against {conic_peers.versions()}", header, rows())


def scaling(folder: Path) -> None:
    sizes = [1_000, 10_000, 100_000, 1_000_000]
    jobs = [
        ("distance", "bound", "dnn"),
        ("distance", "solve", "auto"),
        ("uniform", "solve", "auto"),
        ("portfolio", "solve", "auto"),
    ]

    def rows() -> Iterator[Row]:
        for family, verb, method in jobs:
            problems = [generate(folder, family, (5, 5, size), 1) for size in sizes]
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
            is_same = len({each.answer for runs in rounds for each in runs[-2:]}) == 1
            size = (
                peak_bytes(verb, problems[-1], "--method", method, "--device", "cpu") // sizes[-1]
            )
            speed_up = f"{serial[-1] / parallel:.2f}"
            label = f"{family}, {verb} {method}"
            yield label, *map(show_time, serial), f"{growth:.1f}", size, speed_up, is_same

    header = ["job", *(f"{size:,}" for size in sizes), "worst growth", "bytes a scenario"]
    print_table("Scenarios and threads", [*header, "two threads", "same bits"], rows())


def cliques(graphs: Path | None) -> None:
    def rows() -> Iterator[Row]:
        for graph in sorted(graphs.glob("*.clq")) if graphs else []:
            found = run("solve", graph, "--time-limit", "60")
            size = round(1 / (1 - found.objective))
            yield graph.stem, size, "yes" if found.closed else "no", show_time(found.wall)

    if graphs:
        print_table("Cliques", ["graph", "clique", "proven", "time"], rows())


def main() -> None:
    parts: dict[str, Callable[[Path], None]] = {
        "families": families,
        "cliques": lambda _: cliques(arguments.graphs),
        "general": general,
        "dnn": dnn,
        "scaling": scaling,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--graphs", type=Path, help="a folder of .clq files, for cliques")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    print(describe_machine())
    for name in arguments.parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
