"""A typed constructor for each kind of problem. The arguments are the keys of its JSON file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NotRequired, Protocol, TypedDict

from numpy.typing import ArrayLike

from quadbound._labels import with_columns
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


class Rows(TypedDict):
    """Linear constraints as one matrix: lower <= Ax <= upper."""

    A: Array
    lower: NotRequired[Limits]
    upper: NotRequired[Limits]
    names: NotRequired[Names]


class Stage(TypedDict):
    """The nodes of one stage after the first."""

    B: Array | Sequence[Sparse]
    C: Array | Sequence[Sparse]
    c: NotRequired[Array]
    probabilities: NotRequired[Array]
    parent: NotRequired[Array]
    lower: NotRequired[Limits]
    upper: NotRequired[Limits]
    rows: NotRequired[Rows]
    names: NotRequired[Names]


class Change(TypedDict):
    """One number of the core becomes offset + factor * value, in each node."""

    entry: Literal[
        "cost", "coefficient", "side", "row-lower", "row-upper", "lower", "upper", "constant"
    ]
    row: NotRequired[int | str]
    variable: NotRequired[int | str]
    partner: NotRequired[int | str]
    #: The numbers, or the name or the number of a column of the table.
    values: NotRequired[Array | str | int]
    nodes: NotRequired[Array]
    factor: NotRequired[float]
    offset: NotRequired[float]


class Block(TypedDict, total=False):
    """Numbers that are drawn together, and independently of everything else."""

    changes: Sequence[Change]
    table: Array
    probabilities: Array | str
    distribution: Literal["discrete", "uniform", "normal", "lognormal"]
    parameters: Array


class StochasticStage(TypedDict, total=False):
    """What one stage decides, and what becomes known before it does."""

    variables: Sequence[int | str] | ArrayLike
    #: It has a row for each node, and may be a DataFrame.
    table: Array
    changes: Sequence[Change]
    probabilities: Array | str
    parent: Array | str
    blocks: Sequence[Block]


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
    lower: Limits = None,
    upper: Limits = None,
    rows: Rows | None = None,
    names: Names = None,
    stream: int | None = None,
) -> Problem:
    """A standard quadratic program on a scenario tree.

    If blocks lie on a GPU, a solve runs on `stream`: CuPy's `stream.ptr`, or PyTorch's
    `stream.cuda_stream`.
    """
    return Problem("stqp", **locals())


def stochastic(
    core: Record, stages: Sequence[StochasticStage], *, cvar: Record | None = None
) -> Problem:
    """A program with recourse. The core has the keys of a qcqp, or is {"file": ...}."""
    problem = Problem("stochastic", core=core, stages=list(map(with_columns, stages)), cvar=cvar)
    for later, stage in enumerate(stages[1:]):
        problem._alignment.label_nodes(later, stage.get("table"))
    return problem


def qcqp(
    objective: Objective,
    *,
    constraints: Sequence[Constraint] = (),
    rows: Rows | None = None,
    cones: Sequence[Cone] = (),
    sos: Sequence[Record] | None = None,
    indicators: Sequence[Record] | None = None,
    general: Sequence[Record] | None = None,
    lower: Limits = None,
    upper: Limits = None,
    integer: Array | None = None,
    semicontinuous: Array | None = None,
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
    norm: float | None = None,
    P: Array | None = None,
    xi: Array | None = None,
    budget: float | None = None,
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
    norm: float | None = None,
    P: Array | None = None,
    xi: Array | None = None,
    budget: float | None = None,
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
    norm: float | None = None,
    P: Array | None = None,
    xi: Array | None = None,
    budget: float | None = None,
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
    loadings: Array | None = None,
    factor_covariance: Array | None = None,
    specific_variances: Array | None = None,
) -> Problem:
    """The least c'x + beta sqrt(x'Qx), over rows, a graph or an oracle's cuts.

    A factor model adds loadings @ factor_covariance @ loadings.T to Q, for which
    `specific_variances` may give a diagonal.
    """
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
