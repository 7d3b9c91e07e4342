"""One conic program in SCS, Clarabel and CSDP."""

from __future__ import annotations

import json
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import clarabel
import numpy as np
import scs
from scipy import sparse

from harness import PROGRAM
from node_peer import Node, in_scs_form

ACCURACY = 1e-6

# Takes the program, a tolerance and a time limit. Gives the seconds and the value, which is
# infinite for an infeasible or unbounded program.
Peer = Callable[[Node, float, float], tuple[float, float]]


def load_program(problem: Path, *level: str) -> Node:
    command = [str(PROGRAM.with_name("quadbound_program")), str(problem), *level]
    program: Node = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return program


def by_scs(program: Node, tolerance: float, limit: float) -> tuple[float, float]:
    data, cone = in_scs_form(program)
    settings = {"eps_abs": tolerance, "eps_rel": tolerance, "time_limit_secs": limit}
    start = time.perf_counter()
    info = scs.SCS(data, cone, max_iters=10**9, verbose=False, **settings).solve()["info"]
    is_decided = info["status"] in ("solved", "infeasible", "unbounded")
    return time.perf_counter() - start, info["pobj"] + program["constant"] if is_decided else np.nan


def by_clarabel(program: Node, tolerance: float, limit: float) -> tuple[float, float]:
    data, cone = in_scs_form(program, by_rows=True)
    cones = [clarabel.ZeroConeT(cone["z"]), clarabel.NonnegativeConeT(cone["l"])]
    cones += [clarabel.PSDTriangleConeT(order) for order in cone.get("s", [])]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.time_limit = False, 1, limit
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    zero = sparse.csc_matrix((len(data["c"]),) * 2)
    start = time.perf_counter()
    found = clarabel.DefaultSolver(zero, data["c"], data["A"], data["b"], cones, settings).solve()
    seconds = time.perf_counter() - start
    if "Infeasible" in str(found.status):
        return seconds, np.inf if "Primal" in str(found.status) else -np.inf
    return seconds, found.obj_val + program["constant"]


def write_sdpa(program: Node, path: Path) -> None:
    """With no free variables on its other side, an equation has to be two inequalities."""
    data, cone = in_scs_form(program, by_rows=True)
    rows = sparse.hstack([-data["b"][:, None], -data["A"]]).tocsr()
    rows = sparse.vstack([-rows[: cone["z"]], rows]).tocoo()
    scalars = 2 * cone["z"] + cone["l"]
    orders = ([-scalars] if scalars else []) + cone.get("s", [])
    cells = [
        (block + 1, j + 1, i + 1)
        for block, order in enumerate(orders)
        for i in range(abs(order))
        for j in range(0 if order > 0 else i, i + 1)
    ]
    lines = [
        str(len(data["c"])),
        str(len(orders)),
        *(" ".join(map(str, v)) for v in (orders, data["c"])),
    ]
    for row, matrix, value in zip(rows.row, rows.col, rows.data, strict=True):
        block, i, j = cells[row]
        if value != 0:
            lines.append(f"{matrix} {block} {i} {j} {value if i == j else value / 2**0.5}")
    path.write_text("\n".join(lines) + "\n")


def run_csdp(
    write: Callable[[Path], object], tolerance: float, limit: float
) -> tuple[float, float]:
    """It times the whole process, since CSDP reports no time."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / "program.dat-s")
        names = ("axtol", "atytol", "objtol")
        (Path(folder) / "param.csdp").write_text("".join(f"{name}={tolerance}\n" for name in names))
        start = time.perf_counter()
        command = ["timeout", str(limit), "csdp", "program.dat-s"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
    value = re.search(r"Dual objective value: (\S+)", done.stdout)
    if value and done.returncode in (0, 3):  # With 3, it has come near the tolerance.
        return seconds, float(value[1])
    return seconds, {1: -np.inf, 2: np.inf}.get(done.returncode, np.nan)


def by_csdp(program: Node, tolerance: float, limit: float) -> tuple[float, float]:
    seconds, value = run_csdp(lambda path: write_sdpa(program, path), tolerance, limit)
    return seconds, value + program["constant"]


def time_to_accuracy(peer: Peer, program: Node, optimum: float, limit: float) -> float | None:
    """At the loosest tolerance that gets there; the best of three runs, if they are short."""
    for tolerance in (1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10):
        seconds, value = peer(program, tolerance, limit)
        if np.isclose(value, optimum, rtol=ACCURACY, atol=0):
            repeats = [peer(program, tolerance, limit)[0] for _ in range(2 if seconds < 1 else 0)]
            return min([seconds, *repeats])
        if seconds >= limit:
            break
    return None
