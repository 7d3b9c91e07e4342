"""Mean-risk problems as second-order cone programs, for Clarabel and SCIP."""

from __future__ import annotations

import json
import time
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from pathlib import Path
from typing import Any

import clarabel
import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, Model, quicksum
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from conic_peers import load_array
from global_peers import PeerRun, run_scip
from harness import GAP


def load(problem: Path) -> dict[str, Any]:
    """With `factor`, for which the deviation is the length of factor @ x."""
    data: dict[str, Any] = json.loads(problem.read_text())
    for key in {"c", "Q", "A", "b"} & data.keys():
        data[key] = load_array(data[key], problem.parent)
    data["factor"] = np.linalg.cholesky(data["Q"]).T
    return data


def solve_with_clarabel(problem: Path, limit: float) -> PeerRun:
    data = load(problem)
    m, n = data["A"].shape
    box = sparse.identity(n)
    blocks = [[data["A"], None], [box, None], [-box, None], [None, [[-1]]], [-data["factor"], None]]
    rows = sparse.bmat([[b if b is None else sparse.coo_matrix(b) for b in row] for row in blocks])
    sides = np.concatenate([data["b"], np.ones(n), np.zeros(2 * n + 1)])
    cones = [clarabel.NonnegativeConeT(m + 2 * n), clarabel.SecondOrderConeT(n + 1)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, limit, 1
    settings.tol_gap_rel, settings.tol_feas = GAP, 1e-6
    costs, matrix = np.append(data["c"], data["beta"]), rows.tocsc()
    start = time.perf_counter()
    curvature = sparse.csc_matrix((n + 1, n + 1))
    end = clarabel.DefaultSolver(curvature, costs, matrix, sides, cones, settings).solve()
    seconds = time.perf_counter() - start
    return PeerRun(seconds, str(end.status) == "Solved", end.obj_val, end.obj_val_dual)


class Subtours(Conshdlr):  # type: ignore[misc]
    """Lazy cuts: no component short of the whole graph may have as many edges as nodes."""

    def __init__(self, nodes: int, edges: list[list[int]], x: list[Any]) -> None:
        self.nodes, self.edges, self.x = nodes, np.array(edges), x

    def cuts(self, solution: Any) -> list[Any]:
        used = self.edges[[self.model.getSolVal(solution, x) > 0.5 for x in self.x]]
        graph = sparse.coo_matrix((np.ones(len(used)), used.T), (self.nodes, self.nodes))
        count, labels = connected_components(graph, directed=False)
        found = []
        for members in (labels == k for k in range(count if count > 1 else 0)):
            if members[used[:, 0]].sum() >= members.sum():
                inside = np.flatnonzero(members[self.edges].all(axis=1))
                found.append(quicksum(self.x[e] for e in inside) <= int(members.sum()) - 1)
        return found

    def conscheck(self, _: Any, solution: Any, *flags: bool) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE if self.cuts(solution) else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        cuts = self.cuts(None)
        for cut in cuts:
            self.model.addCons(cut)
        return {"result": SCIP_RESULT.CONSADDED if cuts else SCIP_RESULT.FEASIBLE}

    def conslock(self, _: Any, kind: int, positive: int, negative: int) -> None:
        for x in self.x:
            self.model.addVarLocksType(x, kind, negative, positive)


def add_graph(model: Model, graph: dict[str, Any], x: list[Any]) -> None:
    kind, nodes, edges = graph["type"], graph["nodes"], graph["edges"]
    if kind == "spanning-tree":
        model.addCons(quicksum(x) == nodes - 1)
    for node in range(0 if kind == "spanning-tree" else nodes):
        out, into = (
            quicksum(x[e] for e, ends in enumerate(edges) if ends[k] == node) for k in (0, 1)
        )
        if kind == "shortest-path":
            model.addCons(out - into == (node == graph["source"]) - (node == graph["target"]))
        else:
            model.addCons(out + into == (2 if kind == "tour" else 1))
    if kind in ("spanning-tree", "tour"):
        handler = Subtours(nodes, edges, x)
        model.includeConshdlr(handler, "subtours", "", chckpriority=-10, enfopriority=-10)
        model.addPyCons(model.createCons(handler, "subtours"))


def solve_cone_form(problem: Path, limit: float) -> tuple[PeerRun, bool]:
    """And whether SCIP crashed, as it can in its nonlinear solver, and ran again without that."""
    try:
        with ProcessPoolExecutor(1) as child:
            return child.submit(run_cone_form, problem, limit, True).result(), False
    except BrokenProcessPool:
        return run_cone_form(problem, limit, False), True


def run_cone_form(problem: Path, limit: float, uses_nlp: bool) -> PeerRun:
    data = load(problem)
    model = Model()
    model.setParam("nlp/disable", not uses_nlp)
    x = [model.addVar(vtype="B", obj=cost) for cost in data["c"]]

    def linear(row: Any) -> Any:
        return quicksum(a * variable for a, variable in zip(row, x, strict=True) if a != 0)

    if "graph" in data:
        add_graph(model, data["graph"], x)
    for row, side in zip(data.get("A", []), data.get("b", []), strict=True):
        model.addCons(linear(row) <= side)
    parts = [model.addVar(lb=None) for _ in x]
    for part, row in zip(parts, data["factor"], strict=True):
        model.addCons(part == linear(row))
    deviation = model.addVar(obj=data["beta"])
    model.addCons(quicksum(part * part for part in parts) <= deviation * deviation)
    return run_scip(model, limit)
