"""General global solvers on an LP file: one thread, default settings, quadbound's gap."""

from __future__ import annotations

import math
import statistics
import time
from dataclasses import dataclass
from pathlib import Path

import gurobipy
import highspy
import pyscipopt

from harness import GAP, Run, show_factor, show_time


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
    return run_scip(model, limit, gap)


def run_scip(model: pyscipopt.Model, limit: float, gap: float = GAP) -> PeerRun:
    model.hideOutput()
    model.setParams({"limits/gap": gap, "limits/time": limit, "lp/threads": 1})
    start = time.perf_counter()
    model.optimize()
    seconds = min(time.perf_counter() - start, limit)
    closed = model.getStatus() in ("optimal", "gaplimit", "infeasible")
    return PeerRun(seconds, closed, model.getPrimalbound(), model.getDualbound())


def solve_with_gurobi(problem: Path, limit: float) -> PeerRun | None:
    """None where the licence that comes with the package refuses the problem."""
    settings = {"OutputFlag": 0, "Threads": 1, "MIPGap": GAP, "TimeLimit": limit, "NonConvex": 2}
    try:
        with gurobipy.Env(params=settings) as env, gurobipy.read(str(problem), env) as model:
            model.optimize()
            closed = model.Status in (gurobipy.GRB.OPTIMAL, gurobipy.GRB.INFEASIBLE)
            objective = model.ObjVal if model.SolCount else math.inf
            bound = objective if closed else model.ObjBound
            return PeerRun(min(model.Runtime, limit), closed, objective, bound)
    except gurobipy.GurobiError as error:
        errors = gurobipy.GRB.Error
        if error.errno in (errors.SIZE_LIMIT_EXCEEDED, errors.NO_LICENSE):
            return None
        raise


def solve_with_highs(problem: Path, limit: float) -> PeerRun:
    solver = highspy.Highs()
    settings = {"output_flag": False, "threads": 1, "mip_rel_gap": GAP, "time_limit": float(limit)}
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    solver.readModel(str(problem))
    start = time.perf_counter()
    solver.run()
    seconds = min(time.perf_counter() - start, limit)
    closed = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return PeerRun(seconds, closed, solver.getObjectiveValue(), solver.getInfo().mip_dual_bound)


def show_run(ended: Run | PeerRun | None) -> str:
    if ended is None:
        return "refused"
    if ended.closed:
        return show_time(ended.seconds)
    if None in (ended.objective, ended.bound) or max(abs(ended.objective), abs(ended.bound)) > 1e19:
        return "no point or bound"
    gap = abs(ended.objective - ended.bound) / max(abs(ended.objective), abs(ended.bound))
    return f"gap {gap:.2%}" if gap >= 1e-3 else f"gap {gap:.1e}"


def show_ratio(pairs: list[tuple[Run, PeerRun]]) -> str:
    ours, theirs = (sum(pair[k].closed for pair in pairs) for k in (0, 1))
    alone = statistics.geometric_mean(peer.seconds / our.seconds for our, peer in pairs)
    whole = statistics.geometric_mean(peer.seconds / our.wall for our, peer in pairs)
    ratios = f"{show_factor(alone)} x, or {show_factor(whole)} x our process"
    return f"closed {theirs} of {len(pairs)} (we {ours}); {ratios}"


def show_closed(runs: list[Run]) -> list[object]:
    slowest = max(runs, key=lambda each: (not each.closed, each.wall))
    closed = f"{sum(each.closed for each in runs)} of {len(runs)}"
    return [closed, show_time(slowest.wall) if slowest.closed else show_run(slowest)]


def require_overlap(ours: Run, peer: PeerRun) -> None:
    """Both brackets must hold the optimum, to the peer's tolerances."""
    our_ends, peer_ends = sorted((ours.objective, ours.bound)), sorted((peer.objective, peer.bound))
    slack = 1e-5 * max(1, abs(ours.objective))
    if our_ends[0] > peer_ends[1] + slack or peer_ends[0] > our_ends[1] + slack:
        raise RuntimeError(f"the brackets do not overlap: {ours}, {peer}")
