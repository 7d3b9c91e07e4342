"""Branch and cut on public sets, beside the general solvers."""

from __future__ import annotations

import csv
import gzip
import math
import os
import re
import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from convex import SHIFT, solve
from global_peers import PeerRun, solve_with_gurobi, solve_with_highs, solve_with_scip
from harness import GAP, measured_by, show_factor, show_time
from parts import Rows, Setup, table
from plots import plot_profile

PEERS: dict[str, Callable[[Path, float], PeerRun | None]] = {
    "SCIP": solve_with_scip,
    "Gurobi": solve_with_gurobi,
    "HiGHS": solve_with_highs,
}
#: Each set has its seconds for a solve, and its peers.
SETS: dict[str, tuple[float, Sequence[str]]] = {
    "minlplib": (10, ("SCIP", "Gurobi")),
    "boxqp": (10, ("Gurobi",)),
    "miplib": (10, ("HiGHS",)),
    "qplib": (10, ()),
    "cblib": (30, ()),
}
LOST = 3  # An instance is lost if a peer is so many times as fast.
RESOLVED = {
    "miplib": ("lseu.mps", "vpm2.mps", "gesa2.mps", "qiu.mps"),
    "minlplib": ("tln5.lp", "wastewater14m1.lp", "slay07h.lp", "portfol_classical050_1.lp"),
}


@dataclass(frozen=True)
class Raced:
    name: str
    seconds: dict[str, float]  # infinite if the gap stays open; missing if a peer refuses
    certified: bool
    has_point: bool
    is_near: bool  # within 1% of the reference value, or better
    is_wrong: bool


def race(
    case: dict[str, str], folder: Path, scratch: Path, limit: float, peers: Sequence[str]
) -> Raced:
    path = folder / case["file"]
    result = solve(path, limit, GAP)
    closed = result["status"] in ("optimal", "infeasible")
    seconds = {"quadbound": result["seconds"] if closed else math.inf}
    plain = scratch / path.stem
    plain.write_bytes(gzip.decompress(path.read_bytes()))
    for peer in peers:
        if ended := PEERS[peer](plain, limit):
            seconds[peer] = ended.seconds if ended.closed else math.inf

    objective, bound = result["objective"], result["bound"]
    is_near, is_wrong = (
        closed,
        (result["status"] == "infeasible") != (not case["optimum"]) and closed,
    )
    if case["optimum"]:
        sign, known = -1 if result["sense"] == "max" else 1, float(case["optimum"])
        slack = 2 * float(case["tolerance"]) * max(1, abs(known))
        excess = math.inf if objective is None else sign * (objective - known)
        is_near |= excess <= 0.01 * abs(known) + 1e-6
        is_wrong |= bound is not None and sign * (bound - known) > slack
        is_wrong |= case["status"] == "optimal" and excess < -slack
    has_point = closed or objective is not None
    return Raced(
        Path(path.stem).stem, seconds, closed and result["certified"], has_point, is_near, is_wrong
    )


def beside(peer: str, raced: list[Raced], limit: float) -> list[object]:
    """It returns the cells of a peer, on the instances that the peer takes."""
    pairs = [
        (each.name, each.seconds["quadbound"], each.seconds[peer])
        for each in raced
        if peer in each.seconds
    ]
    ratios = {
        name: (min(theirs, limit) + SHIFT) / (min(ours, limit) + SHIFT)
        for name, ours, theirs in pairs
    }
    lost = Counter(
        re.sub(r"(?<=[a-z]{2})[\d_].*", "", name)
        for name, ours, theirs in pairs
        if ratios[name] < 1 / LOST or math.isinf(ours) > math.isinf(theirs)
    )
    closed_by_us = sum(math.isfinite(ours) for _, ours, _ in pairs)
    closed_by_peer = sum(math.isfinite(theirs) for _, _, theirs in pairs)
    return [
        peer,
        f"{closed_by_peer} of {len(pairs)} (we {closed_by_us})",
        show_factor(statistics.geometric_mean(ratios.values())),
        ", ".join(name + (f" ({count})" if count > 1 else "") for name, count in lost.items()),
    ]


@table(
    "set",
    "instances",
    "closed",
    "certified",
    "with a point",
    "within 1%",
    "wrong",
    "peer",
    "it closes",
    "ratio",
    "we lose on",
)
def sets(setup: Setup) -> Rows:
    for name, (usual_limit, peers) in SETS.items():
        folder, limit = setup.public(name), setup.limit or usual_limit
        listed = csv.DictReader((folder / "expected.csv").read_text().splitlines())
        cases = [case for case in listed if re.search(setup.only, f"{name}/{case['file']}")]
        if not cases:
            continue
        with ProcessPoolExecutor(min(os.cpu_count() or 1, 2)) as pool:
            raced = list(
                pool.map(
                    partial(race, folder=folder, scratch=setup.folder, limit=limit, peers=peers),
                    cases,
                )
            )
        ours: list[object] = [
            name,
            len(raced),
            sum(math.isfinite(each.seconds["quadbound"]) for each in raced),
            sum(each.certified for each in raced),
            sum(each.has_point for each in raced),
            sum(each.is_near for each in raced),
            ", ".join(each.name for each in raced if each.is_wrong) or 0,
        ]
        if not peers:
            yield [*ours, "", "", "", ""]
        for peer in peers:
            yield [*ours, *beside(peer, raced, limit)]
            ours = [""] * len(ours)
            taken = [each.seconds for each in raced if peer in each.seconds]
            times = {
                solver: [each[solver] + SHIFT for each in taken] for solver in ("quadbound", peer)
            }
            plot_profile(setup.figures / f"{name}-{peer.lower()}.svg", times)


@table("instance", "rows", "columns", "a solve", "pivots", "by Clp", "pivots", "ratio")
def resolves(setup: Setup) -> Rows:
    for name, files in RESOLVED.items():
        for file in files:
            found = measured_by("quadbound_resolves", str(setup.public(name) / f"{file}.gz"))
            ours, clp, solves = found["ours"], found["clp"], found["solves"]
            if not math.isclose(ours["total"], clp["total"], rel_tol=1e-2, abs_tol=1e-3):
                raise RuntimeError(f"the two methods disagree on {file}: {found}")
            yield [
                Path(file).stem,
                found["rows"],
                found["columns"],
                show_time(ours["seconds"] / solves),
                f"{ours['pivots'] / solves:.1f}",
                show_time(clp["seconds"] / solves),
                f"{clp['pivots'] / solves:.1f}",
                show_factor(clp["seconds"] / ours["seconds"]),
            ]
