"""Nonconvex, stochastic and robust quadratic optimisation with proven bounds.

>>> import quadbound
>>> result = quadbound.solve(quadbound.stqp([[2, 0], [0, 2]]))
>>> result.status, result.solution.x
('optimal', array([0.5, 0.5]))
"""

from quadbound import _core
from quadbound._core import Error, InputError, ResourceError, Stop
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
from quadbound._problem import Cut, Problem, read
from quadbound._result import Duals, Progress, Result, Solution
from quadbound._solve import Evaluation, Interrupted, Options, bound, evaluate, solve

__version__ = _core.version
__all__ = [
    "Block",
    "Change",
    "Cone",
    "Constraint",
    "Cut",
    "Duals",
    "Error",
    "Evaluation",
    "InputError",
    "Interrupted",
    "Objective",
    "Options",
    "Problem",
    "Progress",
    "ResourceError",
    "Result",
    "Rows",
    "Solution",
    "Stage",
    "StochasticStage",
    "Stop",
    "adjustable",
    "bound",
    "conic",
    "deleveraging",
    "evaluate",
    "location_transport",
    "mean_risk",
    "polynomial",
    "pooling",
    "qcqp",
    "read",
    "robust_least_squares",
    "robust_portfolio",
    "robust_qp",
    "solve",
    "stochastic",
    "stqp",
    "systemic_risk",
    "tsaro",
    "wclo",
]
