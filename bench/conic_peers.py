"""The scenario-wise DNN relaxation of a two-stage problem, for general conic solvers.

They get it in the reduced form that quadbound solves: blocks of order n1 + n2, which have an
interior, and one copy of the entries that all scenarios share.
"""

from __future__ import annotations

import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import clarabel
import numpy as np
import scs
from numpy.typing import NDArray
from scipy import sparse


@dataclass(frozen=True)
class ConicRun:
    seconds: float  # set-up and iterations, without building the matrices
    value: float


def versions() -> str:
    return f"SCS {scs.__version__}, Clarabel {clarabel.__version__}"


def load_array(value: Any, folder: Path) -> NDArray[np.float64]:
    return np.asarray(np.load(folder / value["file"]) if "file" in value else value, dtype=float)


class Relaxation:
    """The variables are the entries of each scenario's Z = zz', then x t and t t for t = e'y."""

    def __init__(self, path: Path, scale: float) -> None:
        problem = json.loads(path.read_text())
        first = load_array(problem["A"], path.parent)
        couplings = load_array(problem["stages"][0]["B"], path.parent)
        curvatures = load_array(problem["stages"][0]["C"], path.parent)
        self.count, n2, self.n1 = couplings.shape
        self.order = self.n1 + n2

        rows, columns = np.tril_indices(self.order)
        shared = self.n1 * (self.n1 + 1) // 2
        own = len(rows) - shared
        numbers = np.arange(len(rows)) + np.outer(np.arange(self.count), (rows >= self.n1) * own)
        self.variable = np.empty((self.count, self.order, self.order), dtype=np.int64)
        self.variable[:, rows, columns] = self.variable[:, columns, rows] = numbers
        self.entries = shared + self.count * own
        self.size = self.entries + self.n1 + 1

        self.factor = scale * (-1 if problem["sense"] == "max" else 1)
        blocks = np.block(
            [
                [np.tile(first, (self.count, 1, 1)), couplings.transpose(0, 2, 1)],
                [couplings, curvatures],
            ]
        )
        weights = blocks.ravel() * self.factor / self.count
        self.cost = np.bincount(self.variable.ravel(), weights, self.size)

    def _sums(self, variables: NDArray[np.int64]) -> Any:
        """A row for each row of `variables`, which adds them up."""
        rows = np.repeat(np.arange(len(variables)), variables.shape[1])
        entries = (np.ones(variables.size), (rows, variables.ravel()))
        return sparse.csr_matrix(entries, shape=(len(variables), self.size))

    def constraints(self, by_columns: bool) -> tuple[Any, NDArray[np.float64], int, int]:
        """A and b of Ax + s = b, and how many rows are equations and inequalities."""
        n1 = self.n1
        masses = self.entries + np.arange(n1 + 1)
        total = np.concatenate([self.variable[0, :n1, :n1].ravel(), masses[:-1], masses])
        equations = [
            self._sums(total[None, :]),
            self._sums(self.variable[:, :n1, n1:].reshape(self.count * n1, -1))
            - self._sums(np.tile(masses[:-1], self.count)[:, None]),
            self._sums(self.variable[:, n1:, n1:].reshape(self.count, -1))
            - self._sums(np.full((self.count, 1), masses[-1])),
        ]
        below = np.tril_indices(self.order, -1)
        signs = -self._sums(np.unique(self.variable[:, below[0], below[1]])[:, None])
        i, j = np.triu_indices(self.order) if by_columns else np.tril_indices(self.order)
        scale = sparse.diags(np.tile(np.where(i == j, 1, np.sqrt(2)), self.count))
        cones = -scale @ self._sums(self.variable[:, i, j].reshape(-1, 1))

        matrix = sparse.vstack([*equations, signs, cones], format="csc")
        right_side = np.zeros(matrix.shape[0])
        right_side[0] = 1
        return matrix, right_side, sum(block.shape[0] for block in equations), signs.shape[0]


def solve_with_scs(relaxation: Relaxation, tolerance: float, limit: float) -> ConicRun:
    matrix, right_side, equations, signs = relaxation.constraints(by_columns=True)
    data = {"A": matrix, "b": right_side, "c": relaxation.cost}
    cone = {"z": equations, "l": signs, "s": [relaxation.order] * relaxation.count}
    start = time.perf_counter()
    result = scs.solve(
        data, cone, eps_abs=tolerance, eps_rel=tolerance, time_limit_secs=limit, verbose=False
    )
    return ConicRun(time.perf_counter() - start, result["info"]["dobj"] / relaxation.factor)


def solve_with_clarabel(relaxation: Relaxation, tolerance: float, limit: float) -> ConicRun:
    matrix, right_side, equations, signs = relaxation.constraints(by_columns=False)
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(signs)]
    cones += [clarabel.PSDTriangleConeT(relaxation.order)] * relaxation.count
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.time_limit = limit
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    nothing = sparse.csc_matrix((relaxation.size, relaxation.size))
    start = time.perf_counter()
    solver = clarabel.DefaultSolver(nothing, relaxation.cost, matrix, right_side, cones, settings)
    result = solver.solve()
    return ConicRun(time.perf_counter() - start, result.obj_val_dual / relaxation.factor)
