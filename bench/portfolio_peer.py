"""The portfolio models (4.24) and (4.25) of Marandi's thesis, in CVXPY."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy import stats

import conic_peers
from harness import GAP

Table = NDArray[np.float64]


@dataclass(frozen=True)
class PeerTime:
    solver: float  # its set-up and iterations
    whole: float  # with CVXPY's translation, but without the data's moments


def versions() -> str:
    return f"CVXPY {cp.__version__}, {conic_peers.versions()}"


class Portfolio:
    def __init__(self, returns: Table, aversion: float, confidence: float) -> None:
        self.periods, self.assets = returns.shape
        self.aversion, self.confidence = aversion, confidence
        self.means = returns.mean(axis=0)
        self.centred = returns - self.means
        self.covariance = self.centred.T @ self.centred / self.periods
        self.pairs = i, j = np.triu_indices(self.assets)
        products = self.centred[:, i] * self.centred[:, j] * np.where(i == j, 1, 2)
        moments = np.hstack([self.centred, products - products.mean(axis=0)])
        # A triangular root of V has the fewest entries.
        self.root = np.linalg.qr(moments / math.sqrt(self.periods), mode="r")
        rank = np.linalg.matrix_rank(moments)
        self.radius = math.sqrt(stats.chi2.ppf(confidence, rank) / self.periods)

    def worst_case(self, weights: Table) -> tuple[float, float, float]:
        """The objective, and the risk and return of twelve periods."""
        moves = self.centred @ weights
        losses = self.aversion * moves**2 - moves
        shares = (1 + self.radius * (losses - losses.mean()) / losses.std()) / self.periods
        mean, variance = self.means @ weights + shares @ moves, shares @ moves**2
        return mean - self.aversion * variance, math.sqrt(12 * variance), 12 * mean

    def program(self, model: str) -> Any:
        bordered = cp.Variable((self.assets + 1, self.assets + 1), PSD=True)
        weights, lifted = bordered[:-1, -1], bordered[:-1, :-1]
        deviation = cp.norm(self.root @ cp.hstack([weights, -self.aversion * lifted[self.pairs]]))
        if model == "robust":
            variance, factor = cp.sum(cp.multiply(self.covariance, lifted)), self.radius
        else:
            variance = cp.quad_form(weights, self.covariance)
            factor = stats.norm.ppf(self.confidence) / math.sqrt(self.periods)
        value = self.means @ weights - self.aversion * variance - factor * deviation
        constraints = [bordered[-1, -1] == 1, cp.sum(weights) == 1, weights >= 0]
        return cp.Problem(cp.Maximize(value), constraints)


def solve(program: Any, solver: str, tolerance: float, limit: float) -> tuple[PeerTime, float]:
    if solver == "SCS":
        settings = {"eps_abs": tolerance, "eps_rel": tolerance, "time_limit_secs": limit}
    else:
        settings = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), tolerance)
        settings |= {"time_limit": limit, "max_threads": 1}
    start = time.perf_counter()
    try:
        value = program.solve(solver=solver, **settings)
    except cp.SolverError:
        return PeerTime(limit, limit), math.nan
    whole = time.perf_counter() - start
    spent = program.solver_stats
    return PeerTime(spent.solve_time + (spent.setup_time or 0), whole), value


def time_to_gap(
    portfolio: Portfolio, model: str, solver: str, optimum: float, limit: float
) -> PeerTime | None:
    """At the loosest tolerance whose value is within the gap; the best of three runs."""
    for tolerance in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8):
        first, value = solve(portfolio.program(model), solver, tolerance, limit)
        if math.isclose(value, optimum, rel_tol=GAP):
            again = [solve(portfolio.program(model), solver, tolerance, limit)[0] for _ in range(2)]
            return min([first, *again], key=lambda each: each.solver)
        if first.solver >= limit:
            break
    return None
