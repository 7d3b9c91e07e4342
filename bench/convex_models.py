"""Four families of large convex programs, and their MPS files."""

from __future__ import annotations

import gzip
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Program:
    """It minimises x'Px / 2 + cost'x + constant, where `curvature` is the upper triangle of P."""

    cost: Array
    rows: Any
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    curvature: Any = None
    constant: float = 0


def _sparse_rows(values: Array, columns: int, draw: Generator) -> Any:
    """Each row of `values` is spread over random columns."""
    places = draw.integers(columns, size=values.size)
    starts = np.arange(0, values.size + 1, values.shape[1])
    rows = sparse.csr_matrix((values.ravel(), places, starts), shape=(len(values), columns))
    rows.sum_duplicates()
    return rows


def packing(columns: int, draw: Generator) -> Program:
    """A linear program whose factor fills in under every order."""
    count = columns // 2
    return Program(
        cost=-draw.uniform(0.5, 1.5, columns),
        rows=_sparse_rows(draw.uniform(0.1, 1, (count, 10)), columns, draw),
        row_lower=np.full(count, -np.inf),
        row_upper=draw.uniform(1, 3, count),
        lower=np.zeros(columns),
        upper=np.ones(columns),
    )


def svm(samples: int, draw: Generator) -> Program:
    """A support vector machine on sparse features: their weights, and then each sample's loss."""
    features = samples // 2
    data = _sparse_rows(draw.normal(size=(samples, 12)), features, draw)
    labels = np.sign(data @ draw.normal(size=features) + 2 * draw.normal(size=samples))
    counts = [features, samples]
    return Program(
        cost=np.repeat([0.0, 1.0], counts),
        rows=sparse.hstack([data.multiply(labels[:, None]), sparse.identity(samples)]),
        row_lower=np.ones(samples),
        row_upper=np.full(samples, np.inf),
        lower=np.repeat([-np.inf, 0], counts),
        upper=np.full(sum(counts), np.inf),
        curvature=sparse.diags(np.repeat([1.0, 0.0], counts)),
    )


def cvar(scenarios: int, draw: Generator) -> Program:
    """The mean of a portfolio's worst 5% of losses. Its 30 assets' columns are dense."""
    assets = 30
    factors = draw.standard_t(5, (scenarios, 4)) @ draw.uniform(0, 0.02, (4, assets))
    returns = factors + draw.normal(draw.uniform(0.002, 0.012, assets), 0.03, (scenarios, assets))
    mandate = np.array([np.ones(assets), returns.mean(axis=0)])
    excesses = sparse.hstack([np.ones((scenarios, 1)), sparse.identity(scenarios)])
    counts = [assets, 1, scenarios]
    return Program(
        cost=np.repeat([0, 1, 1 / (0.05 * scenarios)], counts),
        rows=sparse.bmat([[returns, excesses], [mandate, None]]),
        row_lower=np.repeat([0, 1, 0.008], [scenarios, 1, 1]),
        row_upper=np.repeat([np.inf, 1, np.inf], [scenarios, 1, 1]),
        lower=np.repeat([0, -np.inf, 0], counts),
        upper=np.repeat([0.15, np.inf, np.inf], counts),
    )


def farmer(scenarios: int, draw: Generator) -> Program:
    """Birge and Louveaux's farmer plants three crops, and trades them once the yields are known."""
    yields = draw.uniform(0.7, 1.3, (scenarios, 3, 1)) * np.diag([2.5, 3, 20])
    # Wheat and corn are bought and sold, and beets are sold within their quota and beyond it.
    trades = sparse.block_diag([[[1, -1]], [[1, -1]], [[-1, -1]]])
    prices = np.array([238, -170, 210, -150, -36, -10]) / scenarios
    quotas = [np.inf, np.inf, np.inf, np.inf, 6000, np.inf]
    recourse = sparse.kron(sparse.identity(scenarios), trades, format="csr")
    return Program(
        cost=np.concatenate([[150, 230, 260], np.tile(prices, scenarios)]),
        rows=sparse.bmat([[yields.reshape(-1, 3), recourse], [np.ones((1, 3)), None]]),
        row_lower=np.append(np.tile([200, 240, 0], scenarios), -np.inf),
        row_upper=np.append(np.full(3 * scenarios, np.inf), 500),
        lower=np.zeros(3 + 6 * scenarios),
        upper=np.concatenate([np.full(3, np.inf), np.tile(quotas, scenarios)]),
    )


FAMILIES: dict[str, Callable[[int, Generator], Program]] = {
    family.__name__: family for family in (packing, svm, cvar, farmer)
}


def in_highs(program: Program) -> Any:
    model = highspy.HighsModel()
    linear, columns = model.lp_, sparse.csc_matrix(program.rows)
    linear.num_row_, linear.num_col_ = columns.shape
    linear.col_cost_, linear.offset_ = program.cost, program.constant
    linear.col_lower_, linear.col_upper_ = program.lower, program.upper
    linear.row_lower_, linear.row_upper_ = program.row_lower, program.row_upper
    matrices = [(linear.a_matrix_, columns)]
    if program.curvature is not None:
        model.hessian_.dim_ = linear.num_col_
        matrices.append((model.hessian_, sparse.csc_matrix(program.curvature.T)))
    for theirs, ours in matrices:
        theirs.start_, theirs.index_, theirs.value_ = ours.indptr, ours.indices, ours.data
    solver = _quiet_highs()
    solver.passModel(model)
    return solver


def _quiet_highs() -> Any:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    return solver


def generate_program(folder: Path, family: str, size: int) -> Path:
    path = folder / f"{family}-{size}.mps"
    in_highs(FAMILIES[family](size, np.random.default_rng(1))).writeModel(str(path))
    return path


def read_program(path: Path) -> Program:
    """It takes an MPS or QPS file that minimises, which may be compressed."""
    solver = _quiet_highs()
    with tempfile.NamedTemporaryFile(suffix=".mps") as plain:
        content = path.read_bytes()
        Path(plain.name).write_bytes(gzip.decompress(content) if path.suffix == ".gz" else content)
        if solver.readModel(plain.name) == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS cannot read {path}")
    model = solver.getModel()
    linear, count = model.lp_, model.lp_.num_col_

    def matrix(theirs: Any, rows: int) -> Any:
        return sparse.csc_matrix((theirs.value_, theirs.index_, theirs.start_), (rows, count))

    return Program(
        cost=np.array(linear.col_cost_),
        rows=matrix(linear.a_matrix_, linear.num_row_),
        row_lower=np.array(linear.row_lower_),
        row_upper=np.array(linear.row_upper_),
        lower=np.array(linear.col_lower_),
        upper=np.array(linear.col_upper_),
        curvature=matrix(model.hessian_, count).T if model.hessian_.dim_ else None,
        constant=linear.offset_,
    )
