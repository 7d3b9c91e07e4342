"""Systemic risk as the maximisation of a norm over the dual set, for SCIP."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pyscipopt import Model, quicksum
from scipy.optimize import linprog

from global_peers import PeerRun, run_scip

Floats = NDArray[np.float64]


def price_limit(balance: Floats) -> float:
    """On the sum of the prices: at a vertex some bank is solvent. Needs a connected network."""
    sums = []
    for solvent in range(len(balance)):
        others = np.delete(np.delete(balance, solvent, 0), solvent, 1)
        sums.append(np.linalg.solve(others.T, np.ones(len(others))).sum())
    return float(max(sums))


def solve_norm_form(problem: Path, limit: float) -> PeerRun:
    """SCIP gets a safe limit on the prices and the exact range of each slope, free of charge."""
    data = json.loads(problem.read_text())
    debts, assets, shocks = (np.array(data[key]) for key in ("liabilities", "assets", "shocks"))
    balance = np.diag(debts.sum(1)) - debts.T
    deficits = balance.sum(1) - assets
    rows = np.vstack([balance.T, np.ones(len(assets))])
    sides = np.append(np.ones(len(assets)), price_limit(balance))

    model = Model()
    prices = [model.addVar(ub=sides[-1]) for _ in assets]
    for row, side in zip(rows, sides, strict=True):
        model.addCons(quicksum(a * y for a, y in zip(row, prices, strict=True)) <= side)
    terms = []
    for column in shocks.T:
        least, most = (sign * linprog(sign * column, rows, sides).fun for sign in (1, -1))
        slope = model.addVar(lb=least, ub=most)
        model.addCons(slope == quicksum(q * y for q, y in zip(column, prices, strict=True)))
        if data["norm"] == 2:
            terms.append(slope * slope)
        else:
            rise, fall, is_rising = model.addVar(), model.addVar(), model.addVar(vtype="B")
            model.addCons(slope == rise - fall)
            model.addCons(rise <= max(most, 0) * is_rising)
            model.addCons(fall <= max(-least, 0) * (1 - is_rising))
            terms.append(rise + fall)
    norm = model.addVar()
    model.addCons((norm * norm if data["norm"] == 2 else norm) <= quicksum(terms))
    loss = quicksum(d * y for d, y in zip(deficits, prices, strict=True))
    model.setObjective(loss + norm, "maximize")
    return run_scip(model, limit)
