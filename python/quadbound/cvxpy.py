"""A solver for CVXPY: `problem.solve(solver=quadbound.cvxpy.QUADBOUND())`.

It takes linear, quadratic, second-order, semidefinite and mixed-integer problems. Further keywords
of `solve` are quadbound's options. `problem.solver_stats.extra_stats` is the `quadbound.Result`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy.sparse
from cvxpy import settings
from cvxpy.constraints import SOC, NonNeg, Zero
from cvxpy.constraints.psd import SvecPSD
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.psd_utils import TriangleKind
from numpy.typing import NDArray

import quadbound

#: CVXPY's users read the point and the duals, whose error is about the root of the gap.
_CONVEX_GAP = 1e-9
_INTEGER_GAP = 1e-6
#: An answer is optimal at this gap, where rounding keeps the finer one from being proven.
_SUFFICIENT_GAP = 1e-6


def _are_equal(left: Any, right: Any) -> bool:
    if left is None or right is None:
        return left is right
    if scipy.sparse.issparse(left):
        return bool(left.shape == right.shape and (left != right).nnz == 0)
    return bool(np.array_equal(left, right))


@dataclass
class _Program:
    """CVXPY's Ax + s = b, with s in cones, as the keys of a qcqp."""

    vectors: dict[str, Any]
    matrices: dict[str, Any]
    cones: list[quadbound.Cone]
    integer: NDArray[np.int64]

    @staticmethod
    def of(data: Mapping[str, Any]) -> _Program:
        dims, q, b = data[ConicSolver.DIMS], data[settings.C], data[settings.B]
        matrix = scipy.sparse.csr_array(data[settings.A])
        lower, upper = np.full(len(q), -np.inf), np.full(len(q), np.inf)
        for limits, key in ((lower, settings.LOWER_BOUNDS), (upper, settings.UPPER_BOUNDS)):
            if data.get(key) is not None:
                limits[:] = data[key]
        binary = data[settings.BOOL_IDX]
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        vectors = {"q": q, "constant": data[settings.OFFSET], "lower": lower, "upper": upper}
        matrices = {"Q": scipy.sparse.csr_array(data[settings.P]) / 2} if settings.P in data else {}
        first = dims.zero + dims.nonneg
        if first > 0:
            matrices["A"] = matrix[:first]
            vectors["row_lower"] = np.append(b[: dims.zero], np.full(dims.nonneg, -np.inf))
            vectors["row_upper"] = b[:first]
        cones: list[quadbound.Cone] = []
        for k, size in enumerate([*dims.soc, *(order * (order + 1) // 2 for order in dims.psd)]):
            rows = slice(first, first := first + size)
            is_matrix = k >= len(dims.soc)
            cones.append(
                {
                    "type": "semidefinite" if is_matrix else "second-order",
                    "A": -matrix[rows],
                    "b": b[rows].copy(),
                }
            )
        return _Program(vectors, matrices, cones, np.union1d(binary, data[settings.INT_IDX]))

    def problem(self) -> quadbound.Problem:
        vectors, matrices = self.vectors, self.matrices
        rows = None
        if "A" in matrices:
            rows = {key: vectors[f"row_{key}"] for key in ("lower", "upper")} | {"A": matrices["A"]}
        return quadbound.Problem(
            "qcqp",
            objective={"Q": matrices.get("Q"), "q": vectors["q"], "constant": vectors["constant"]},
            rows=rows,
            cones=self.cones,
            lower=vectors["lower"],
            upper=vectors["upper"],
            integer=self.integer.tolist(),
        )

    def update_from(self, old: _Program) -> dict[str, Any] | None:
        """What turns the old one into it, or None if no update can."""
        shapes = [
            {key: np.shape(value) for key, value in (each.vectors | each.matrices).items()}
            for each in (self, old)
        ]
        has_same_cones = len(self.cones) == len(old.cones) and all(
            _are_equal(own.get(key), other.get(key))
            for own, other in zip(self.cones, old.cones, strict=True)
            for key in ("type", "A", "b")
        )
        if (
            shapes[0] != shapes[1]
            or not has_same_cones
            or not _are_equal(self.integer, old.integer)
        ):
            return None
        return self.vectors | {
            key: matrix
            for key, matrix in self.matrices.items()
            if not _are_equal(matrix, old.matrices[key])
        }


def _status_of(result: quadbound.Result) -> str:
    if result.status in ("optimal", "infeasible", "unbounded"):
        return result.status  # CVXPY has the same words.
    if result.objective is None:
        return str(settings.SOLVER_ERROR)
    is_near = result.gap is not None and result.gap <= _SUFFICIENT_GAP
    return str(settings.OPTIMAL_INACCURATE if is_near else settings.USER_LIMIT)


def _show(progress: quadbound.Progress) -> None:
    print(f"{progress.seconds:9.3f} s  objective {progress.objective}  bound {progress.bound}")


class QUADBOUND(ConicSolver):  # type: ignore[misc]
    """The solver to pass to `cvxpy.Problem.solve`."""

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS: ClassVar[list[type]] = [Zero, NonNeg, SOC, SvecPSD]
    MI_SUPPORTED_CONSTRAINTS = SUPPORTED_CONSTRAINTS
    # The upper triangle by columns is our lower triangle by rows.
    PSD_TRIANGLE_KIND = TriangleKind.UPPER
    PSD_SQRT2_SCALING = False

    # CVXPY keeps a problem's warm start only while its solver compares equal.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, QUADBOUND)

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "QUADBOUND"

    def import_solver(self) -> None:
        """This module has imported it."""

    def cite(self, data: object) -> str:
        return f"@misc{{quadbound, title = {{quadbound {quadbound.__version__}}}}}"

    def supports_quad_obj(self) -> bool:
        return True

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        data[settings.BOOL_IDX] = np.array([j for j, *_ in problem.x.boolean_idx], np.int64)
        data[settings.INT_IDX] = np.array([j for j, *_ in problem.x.integer_idx], np.int64)
        # A relative gap is one of the whole objective.
        data[settings.OFFSET] = float(inverse[settings.OFFSET])
        # CVXPY's interface for quadratic programs has this count, and its tests read it.
        data["n_ineq"] = data[ConicSolver.DIMS].nonneg
        data["values"] = utilities.stack_vals(problem.variables, np.nan)
        return data, inverse

    def solve_via_data(
        self,
        data: Mapping[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: Mapping[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> quadbound.Result:
        program = _Program.of(data)
        has_integers = len(program.integer) > 0
        options: Any = {"gap": _INTEGER_GAP if has_integers else _CONVEX_GAP, **solver_opts}
        options.pop("use_quad_obj", None)
        if verbose:
            options.setdefault("on_progress", _show)
        cache = {} if solver_cache is None else solver_cache
        old, solver = cache.get(self.name(), (None, None)) if warm_start else (None, None)
        changes = None if old is None else program.update_from(old)
        if solver is None or changes is None:
            solver = quadbound.Solver(program.problem())
        else:
            solver.update(**changes)
        cache[self.name()] = (program, solver)
        if warm_start and has_integers and np.isfinite(data["values"]).all():
            return quadbound.solve(solver.problem, start={"x": data["values"]}, **options)
        result: quadbound.Result = solver.solve(**options)
        has_stalled = result.status in ("feasible", "bounded", "numerical_failure")
        if has_stalled and not has_integers and "gap" not in solver_opts:
            if options.get("time_limit") is not None:
                options["time_limit"] = max(options["time_limit"] - result.seconds, 0)
            again: quadbound.Result = solver.solve(**{**options, "gap": _SUFFICIENT_GAP})
            return again if again.status == "optimal" else result
        return result

    def invert(self, solution: quadbound.Result, inverse_data: Mapping[str, Any]) -> Any:
        status = _status_of(solution)
        attributes = {
            settings.SOLVE_TIME: solution.seconds,
            settings.NUM_ITERS: solution.nodes,
            settings.EXTRA_STATS: solution,
        }
        if solution.solution is None:
            return failure_solution(status, attributes)
        duals = {}
        if solution.duals is not None:
            # A row's price is the slope in b, and CVXPY's multiplier is its negative.
            prices = np.concatenate([-solution.duals.rows, *solution.duals.cones])
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(prices, utilities.extract_dual_value, constraints)
        point = {inverse_data[self.VAR_ID]: solution.solution.x}
        return Solution(status, solution.objective, point, duals, attributes)
