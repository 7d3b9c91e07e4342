"""A typed constructor for each kind of problem. The arguments are the keys of its JSON file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NotRequired, Protocol, TypedDict

from numpy.typing import ArrayLike

from quadbound._problem import Heuristic, Oracle, Problem


class Sparse(Protocol):
    """A matrix or an array of scipy.sparse."""

    def tocoo(self) -> Any: ...


Record = Mapping[str, Any]
#: Also the forms that a file has, such as {"file": "B.npy"}.
Array = ArrayLike | Sparse | Record
#: One number for all, or one for each. None and infinity are no limit.
Limits = ArrayLike | Sequence[float | None] | None
Sense = Literal["min", "max"]
Names = Sequence[str] | None


class Stage(TypedDict):
    """The nodes of one stage after the first."""

    B: Array | Sequence[Sparse]
    C: Array | Sequence[Sparse]
    c: NotRequired[Array]
    probabilities: NotRequired[Array]
    parent: NotRequired[Array]


class Objective(TypedDict, total=False):
    Q: Array
    q: Array
    constant: float


class Constraint(TypedDict, total=False):
    Q: Array
    q: Array
    lower: float | None
    upper: float | None
    name: str


class Rows(TypedDict):
    """Linear constraints as one matrix: lower <= Ax <= upper."""

    A: Array
    lower: NotRequired[Limits]
    upper: NotRequired[Limits]
    names: NotRequired[Names]


class Cone(TypedDict):
    """Ax + b lies in the cone. A matrix has its lower triangle there, row by row."""

    type: Literal["second-order", "rotated", "semidefinite"]
    A: Array
    b: NotRequired[Array]


def stqp(
    A: Array | None = None,
    *,
    a: Array | None = None,
    stages: Sequence[Stage] | None = None,
    sense: Sense | None = None,
    generator: Record | None = None,
) -> Problem:
    """A standard quadratic program on a scenario tree."""
    return Problem("stqp", **locals())


def qcqp(
    objective: Objective,
    *,
    constraints: Sequence[Constraint] = (),
    rows: Rows | None = None,
    cones: Sequence[Cone] = (),
    lower: Limits = None,
    upper: Limits = None,
    integer: Array | None = None,
    names: Names = None,
    sense: Sense = "min",
) -> Problem:
    """A quadratically constrained quadratic program."""
    return Problem("qcqp", **locals())


def deleveraging(
    *,
    holdings: Array,
    prices: Array,
    temporary_impact: Array,
    permanent_impact: Array,
    liabilities: float,
    max_leverage: Array,
    shock: float,
    shock_probability: float,
) -> Problem:
    """Two periods of selling, with a liquidity shock."""
    return Problem("deleveraging", **locals())


def pooling(
    *,
    inputs: Sequence[Record],
    pools: Sequence[Record] = (),
    outputs: Sequence[Record],
    arcs: Sequence[Record],
) -> Problem:
    """Flows that blend in pools."""
    return Problem("pooling", **locals())


def wclo(
    *,
    c: Array,
    A: Array,
    b0: Array,
    Q: Array,
    norm: float,
    P: Array | None = None,
    xi: Array | None = None,
) -> Problem:
    """The worst case of a linear program."""
    return Problem("wclo", **locals())


def systemic_risk(
    *, liabilities: Array, assets: Array, shocks: Array, norm: float, names: Names = None
) -> Problem:
    """The worst shock to a network of banks."""
    return Problem("systemic-risk", **locals())


def tsaro(
    *,
    d: Array,
    B: Array | None = None,
    rho: Array | None = None,
    integer: Array | None = None,
    c: Array,
    A: Array,
    D: Array,
    b0: Array,
    Q: Array,
    norm: float,
) -> Problem:
    """A two-stage adjustable robust program."""
    return Problem("tsaro", **locals())


def location_transport(
    *,
    fixed_cost: Array,
    capacity_cost: Array,
    max_capacity: Array,
    transport_cost: Array,
    demand: Array,
    shocks: Array,
    norm: float,
) -> Problem:
    """Facilities for an uncertain demand."""
    return Problem("location-transport", **locals())


def mean_risk(
    c: Array | None = None,
    Q: Array | None = None,
    *,
    beta: float | None = None,
    epsilon: float | None = None,
    lower: Limits = None,
    upper: Limits = None,
    integer: bool | Array | None = None,
    A: Array | None = None,
    b: Array | None = None,
    Aeq: Array | None = None,
    beq: Array | None = None,
    graph: Record | None = None,
    oracle: Oracle | None = None,
    heuristic: Heuristic | None = None,
) -> Problem:
    """The least c'x + beta sqrt(x'Qx), over rows, a graph or an oracle's cuts."""
    return Problem("mean-risk", **locals())


def polynomial(
    objective: str,
    *,
    variables: Sequence[Record],
    constraints: Sequence[str] = (),
    sense: Sense = "min",
) -> Problem:
    """A polynomial over a box, with polynomial constraints."""
    return Problem("polynomial", **locals())


def conic(*, c: Array, blocks: Array, entries: Array) -> Problem:
    """A semidefinite program in SDPA's form."""
    return Problem("conic", **locals())


def robust_qp(
    objective: Record,
    *,
    constraints: Sequence[Record] = (),
    A: Array | None = None,
    b: Array | None = None,
    Aeq: Array | None = None,
    beq: Array | None = None,
    lower: Limits = None,
    upper: Limits = None,
    names: Names = None,
) -> Problem:
    """Convex quadratic functions that must hold for every member of a set."""
    return Problem("robust-qp", **locals())


def robust_least_squares(
    A: Array, b: Array, *, uncertainty: Record, names: Names = None
) -> Problem:
    """The least worst-case residual."""
    return Problem("robust-least-squares", **locals())


def robust_portfolio(
    returns: Array,
    *,
    risk_aversion: float,
    confidence: float | None = None,
    model: Literal["nominal", "robust", "chance"] = "robust",
    names: Names = None,
    periods_per_year: float | None = None,
) -> Problem:
    """Mean against variance, where both are only estimated."""
    return Problem("robust-portfolio", **locals())


def adjustable(
    objective: str,
    *,
    variables: Sequence[Record],
    parameters: Sequence[Record] = (),
    constraints: Sequence[str] = (),
    couplings: Sequence[Record] = (),
    sense: Sense = "min",
) -> Problem:
    """A robust program in which some variables wait for the parameters."""
    return Problem("adjustable", **locals())
