"""A batch of node relaxations, and the same nodes one by one in SCS."""

from __future__ import annotations

import json
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scs
from scipy import sparse

from harness import GAP, PROGRAM

Node = dict[str, Any]

TOLERANCES = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5)
ROUNDS = 5  # the solvers take turns, since a shared machine's speed drifts


@dataclass(frozen=True)
class Comparison:
    our_seconds: float
    scs_seconds: float  # set-up and solve, without building the data
    simplex_seconds: float
    our_error: float  # the largest on a sample of nodes, against SCS at 1e-9
    scs_error: float
    our_iterations: float
    scs_iterations: float


def in_scs_form(node: Node, by_rows: bool = False) -> tuple[dict[str, Any], dict[str, Any]]:
    """Ax + s = b, with s in a zero cone, an orthant, and second-order or semidefinite cones."""
    n = len(node["cost"])
    rows = sparse.csr_matrix(tuple(node["rows"]), shape=(len(node["row_lower"]), n))
    matrix = sparse.vstack([sparse.identity(n), rows]).tocsr()
    lower = np.array(node["lower"] + node["row_lower"], dtype=float)  # NaN where there is none
    upper = np.array(node["upper"] + node["row_upper"], dtype=float)
    sizes = [order if kind == "q" else order * (order + 1) // 2 for kind, order in node["cones"]]
    first = len(lower) - sum(sizes)
    is_equal = lower[:first] == upper[:first]
    parts = [
        (np.flatnonzero(is_equal), np.ones(1), upper),
        (np.flatnonzero(~is_equal & np.isfinite(upper[:first])), np.ones(1), upper),
        (np.flatnonzero(~is_equal & np.isfinite(lower[:first])), -np.ones(1), lower),
    ]
    cone: dict[str, Any] = {"z": len(parts[0][0]), "l": len(parts[1][0]) + len(parts[2][0])}
    for (kind, order), size in zip(node["cones"], sizes, strict=True):
        places, factors = np.arange(size), np.ones(size)
        if kind == "s":  # SCS lists the lower triangle by columns, and Clarabel by rows
            row, column = np.tril_indices(order) if by_rows else np.triu_indices(order)[::-1]
            places, factors = row * (row + 1) // 2 + column, np.where(row == column, 1, 2**0.5)
        parts.append((first + places, -factors, lower))
        cone.setdefault(kind, []).append(order)
        first += size
    chosen = np.concatenate([places for places, _, _ in parts])
    scale = np.concatenate([factor * np.ones(len(places)) for places, factor, _ in parts])
    data = {
        "A": (sparse.diags(scale) @ matrix[chosen]).tocsc(),
        "b": scale * np.concatenate([side[places] for places, _, side in parts]),
        "c": np.array(node["cost"], dtype=float),
    }
    if node["curvature"][0]:
        data["P"] = sparse.triu(sparse.csr_matrix(tuple(node["curvature"]), shape=(n, n))).tocsc()
    return data, cone


def run_scs(node: Node, tolerance: float) -> tuple[float, float, int]:
    """The value, the seconds and the iterations."""
    if node["cones"] and node["cones"][0][0] == "s":
        # The cone implies the bounds of the entries off its diagonal, which would only slow SCS.
        row, column = np.tril_indices(node["cones"][0][1])
        for k in np.flatnonzero(row != column):
            node["lower"][k] = node["upper"][k] = None
    data, cone = in_scs_form(node)
    start = time.perf_counter()
    info = scs.SCS(data, cone, eps_abs=tolerance, eps_rel=tolerance, verbose=False).solve()["info"]
    return info["pobj"] + node["constant"], time.perf_counter() - start, info["iter"]


def run_batch(problem: Path, kind: str, tolerance: float) -> tuple[dict[str, float], list[Node]]:
    command = [str(PROGRAM.with_name("quadbound_nodes")), str(problem), kind, str(tolerance)]
    lines = subprocess.run(command, capture_output=True, check=True, text=True).stdout.splitlines()
    times, *nodes = map(json.loads, lines)
    return times, nodes


def compare(problem: Path, kind: str) -> Comparison:
    """Each solver gets the loosest tolerance that brings a sample of the nodes within the gap."""
    nodes = run_batch(problem, kind, TOLERANCES[0])[1]
    exact = {k: run_scs(nodes[k], 1e-9)[0] for k in range(0, len(nodes), 32)}
    exact = {k: value for k, value in exact.items() if np.isfinite(value)}
    for our_tolerance in TOLERANCES:
        nodes = run_batch(problem, kind, our_tolerance)[1]
        our_error = max(abs(nodes[k]["bound"] / value - 1) for k, value in exact.items())
        if our_error <= GAP:
            break
    for tolerance in TOLERANCES:
        scs_error = max(
            abs(run_scs(nodes[k], tolerance)[0] / value - 1) for k, value in exact.items()
        )
        if scs_error <= GAP:
            break
    ours, theirs = [], []
    for _ in range(ROUNDS):
        ours.append(run_batch(problem, kind, our_tolerance)[0])
        _, seconds, iterations = zip(*(run_scs(node, tolerance) for node in nodes), strict=True)
        theirs.append(sum(seconds))
    return Comparison(
        our_seconds=min(times["seconds"] for times in ours),
        scs_seconds=min(theirs),
        simplex_seconds=min(times["simplex_seconds"] for times in ours),
        our_error=our_error,
        scs_error=scs_error,
        our_iterations=statistics.mean(node["iterations"] for node in nodes),
        scs_iterations=statistics.mean(iterations),
    )
