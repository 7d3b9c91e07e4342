"""General global solvers on an LP file: one thread, default settings, quadbound's gap."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from pathlib import Path

import gurobipy
import pyscipopt

from harness import GAP


@dataclass(frozen=True)
class PeerRun:
    seconds: float  # without reading the file; the limit, if the gap is still open then
    closed: bool
    objective: float
    bound: float


def versions() -> str:
    gurobi = ".".join(map(str, gurobipy.gurobi.version()))
    return f"SCIP {pyscipopt.Model().version()}, Gurobi {gurobi}"


def solve_with_scip(problem: Path, limit: float, gap: float = GAP) -> PeerRun:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(problem))
    model.setParams({"limits/gap": gap, "limits/time": limit, "lp/threads": 1})
    start = time.perf_counter()
    model.optimize()
    seconds = min(time.perf_counter() - start, limit)
    closed = model.getStatus() in ("optimal", "gaplimit")
    return PeerRun(seconds, closed, model.getPrimalbound(), model.getDualbound())


def solve_with_gurobi(problem: Path, limit: float) -> PeerRun | None:
    """None where the licence that comes with the package refuses the problem."""
    settings = {"OutputFlag": 0, "Threads": 1, "MIPGap": GAP, "TimeLimit": limit, "NonConvex": 2}
    try:
        with gurobipy.Env(params=settings) as env, gurobipy.read(str(problem), env) as model:
            model.optimize()
            closed = model.Status == gurobipy.GRB.OPTIMAL
            objective = model.ObjVal if model.SolCount else math.inf
            bound = objective if closed else model.ObjBound
            return PeerRun(min(model.Runtime, limit), closed, objective, bound)
    except gurobipy.GurobiError as error:
        errors = gurobipy.GRB.Error
        if error.errno in (errors.SIZE_LIMIT_EXCEEDED, errors.NO_LICENSE):
            return None
        raise
