"""The peers for convex programs. Each gets a file and a time limit, one thread, and 1e-6."""

from __future__ import annotations

import gzip
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import piqp
import scs
from scipy import sparse

from convex_models import Program, in_highs, read_program
from program_peers import ACCURACY, run_csdp

# It gives the seconds, without reading, and the optimum. That is infinite for an infeasible or
# unbounded program, and NaN if the peer has failed.
FilePeer = Callable[[Path, float], tuple[float, float]]


def _curvature_of(program: Program) -> Any:
    count = len(program.cost)
    return sparse.csc_matrix((count, count) if program.curvature is None else program.curvature)


def by_highs(path: Path, limit: float, **options: object) -> tuple[float, float]:
    solver = in_highs(read_program(path))
    for name, value in {"threads": 1, "time_limit": limit, **options}.items():
        solver.setOptionValue(name, value)
    start = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - start
    values = {
        highspy.HighsModelStatus.kOptimal: solver.getObjectiveValue(),
        highspy.HighsModelStatus.kInfeasible: math.inf,
        highspy.HighsModelStatus.kUnbounded: -math.inf,
    }
    return seconds, values.get(solver.getModelStatus(), math.nan)


def by_pdlp(path: Path, limit: float) -> tuple[float, float]:
    return by_highs(path, limit, solver="pdlp", kkt_tolerance=ACCURACY)


def by_piqp(path: Path, _limit: float) -> tuple[float, float]:
    """PIQP has no time limit."""
    program = read_program(path)
    rows = sparse.csr_matrix(program.rows)
    is_equation = program.row_lower == program.row_upper
    equations = (rows[is_equation].tocsc(), program.row_lower[is_equation])
    ranges = (
        rows[~is_equation].tocsc(),
        program.row_lower[~is_equation],
        program.row_upper[~is_equation],
    )
    curvature = _curvature_of(program)
    solver = piqp.SparseSolver()
    for name in ("eps_abs", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, ACCURACY)
    start = time.perf_counter()
    solver.setup(curvature, program.cost, *equations, *ranges, program.lower, program.upper)
    has_solved = solver.solve() == piqp.PIQP_SOLVED
    seconds = time.perf_counter() - start
    return seconds, solver.result.info.primal_obj + program.constant if has_solved else math.nan


def by_indirect_scs(path: Path, limit: float) -> tuple[float, float]:
    """This is SCS without a factorisation. Each finite side is an inequality."""
    program = read_program(path)
    rows = sparse.vstack([program.rows, sparse.identity(len(program.cost))])
    sides = np.concatenate([program.row_upper, program.upper, -program.row_lower, -program.lower])
    is_finite = np.isfinite(sides)
    matrix = sparse.vstack([rows, -rows], format="csr")[is_finite].tocsc()
    data = {"P": _curvature_of(program), "c": program.cost, "A": matrix, "b": sides[is_finite]}
    start = time.perf_counter()
    report = scs.solve(
        data,
        {"l": matrix.shape[0]},
        linear_solver=scs.LinearSolver.CPU_INDIRECT,
        eps_abs=ACCURACY,
        eps_rel=ACCURACY,
        time_limit_secs=limit,
        verbose=False,
    )["info"]
    seconds = time.perf_counter() - start
    return seconds, report["pobj"] + program.constant if report["status"] == "solved" else math.nan


def by_csdp(path: Path, limit: float) -> tuple[float, float]:
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return run_csdp(lambda plain: plain.write_bytes(content), ACCURACY, limit)
