"""Nonconvex, stochastic and robust quadratic optimisation with proven bounds.

>>> import quadbound
>>> result = quadbound.solve(quadbound.stqp([[2, 0], [0, 2]]))
>>> result.status, result.solution.x
('optimal', array([0.5, 0.5]))
"""

from quadbound import _core
from quadbound._calls import Interrupted
from quadbound._core import Error, InputError, ResourceError, Stop
from quadbound._explain import Conflict, explain, report, write_csv
from quadbound._kinds import (
    Block,
    Change,
    Cone,
    Constraint,
    Objective,
    Rows,
    Stage,
    StochasticStage,
    adjustable,
    conic,
    deleveraging,
    location_transport,
    mean_risk,
    polynomial,
    pooling,
    qcqp,
    robust_least_squares,
    robust_portfolio,
    robust_qp,
    stochastic,
    stqp,
    systemic_risk,
    tsaro,
    wclo,
)
from quadbound._labelled import Labelled
from quadbound._problem import Cut, Problem, read
from quadbound._result import Duals, Progress, Result, Solution
from quadbound._solve import Evaluation, Options, bound, evaluate, solve
from quadbound._solver import Solver, solve_many

__version__ = _core.version
__all__ = [
    "Block",
    "Change",
    "Cone",
    "Conflict",
    "Constraint",
    "Cut",
    "Duals",
    "Error",
    "Evaluation",
    "InputError",
    "Interrupted",
    "Labelled",
    "Objective",
    "Options",
    "Problem",
    "Progress",
    "ResourceError",
    "Result",
    "Rows",
    "Solution",
    "Solver",
    "Stage",
    "StochasticStage",
    "Stop",
    "adjustable",
    "bound",
    "conic",
    "deleveraging",
    "evaluate",
    "explain",
    "location_transport",
    "mean_risk",
    "polynomial",
    "pooling",
    "qcqp",
    "read",
    "report",
    "robust_least_squares",
    "robust_portfolio",
    "robust_qp",
    "solve",
    "solve_many",
    "stochastic",
    "stqp",
    "systemic_risk",
    "tsaro",
    "wclo",
    "write_csv",
]
