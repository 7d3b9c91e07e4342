"""Solves, bounds and evaluates one problem."""

from __future__ import annotations

import json
import operator
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, NamedTuple, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quadbound import _core
from quadbound._calls import Call
from quadbound._fields import Filler
from quadbound._problem import Heuristic, Oracle, Problem
from quadbound._ranks import group_of
from quadbound._result import Progress, Result

#: A result, its file, or a solution's keys.
Point = Result | str | PathLike[str] | Mapping[str, Any]


class Options(TypedDict, total=False):
    """Those of the command line, with underscores, and three more. None stands for the default."""

    gap: float | None
    abs_gap: float | None
    time_limit: float | None
    memory_limit: float | None
    node_limit: int | None
    iteration_limit: int | None
    threads: int | None
    device: str | None
    simd: str | None
    method: str | None
    seed: int | None
    starts: int | None
    group_size: int | None
    levels: int | None
    without: Sequence[str] | None
    #: For a qcqp: the start is optimal, and each cut and reduction is checked against it.
    audit: bool | None
    level: int | None
    kappa: int | None
    scaling: Literal["auto", "as-written"] | None
    with_: Sequence[str] | None
    #: A result, its file, or the numbers.
    first_stage: Point | ArrayLike | None
    sample: int | None
    engine: Literal["auto", "first-order", "interior-point", "simplex", "admm"] | None
    formulation: Literal["p", "q", "pq"] | None
    largest_shock: bool | None
    checkpoint: str | PathLike[str] | None
    checkpoint_interval: float | None
    resume: str | PathLike[str] | None
    #: Called from another thread. A true value interrupts the solve.
    on_progress: Callable[[Progress], object] | None
    stop: _core.Stop | None
    #: Of mpi4py. The problem is then this rank's share of a scenario tree.
    communicator: Any


class Evaluation(NamedTuple):
    objective: float
    violation: float


def solve(problem: Problem, *, start: Point | None = None, **options: Unpack[Options]) -> Result:
    """The best point and a proven bound, until the gap closes or a limit is reached."""
    return _run(problem, True, start, options)


def bound(problem: Problem, **options: Unpack[Options]) -> Result:
    """One named bound, with no branching."""
    return _run(problem, False, None, options)


def evaluate(problem: Problem, point: Point, *, communicator: Any = None) -> Evaluation:
    """Recomputes a solution's value and feasibility from the problem alone."""
    filler = _filler_of(point, problem)
    oracle = _plain_oracle(problem.oracle)
    problem._filler.wait_for_device()
    return Evaluation(*problem._source.evaluate(filler.fields, oracle, group_of(communicator)))


def _filler_of(point: Point, problem: Problem) -> Filler:
    if isinstance(point, str | PathLike):
        return Filler(_core.Fields.read(point), {})
    fields = _core.Fields()
    fields.set_json("solution", "null")
    if isinstance(point, Result):
        return Filler(fields, {"problem": point.problem, "solution": point.solution})
    is_keyed = isinstance(point, Mapping)
    return Filler(fields, {"solution": problem._alignment.point(point) if is_keyed else point})


def _first_stage_of(plan: Any, problem: Problem) -> Mapping[str, Any]:
    """A result with only what the library reads of it."""
    if isinstance(plan, str | PathLike):
        with open(plan, encoding="utf-8-sig") as file:
            plan = json.load(file).get("solution")
    elif isinstance(plan, Result):
        plan = plan.solution
    elif not isinstance(plan, Mapping):
        plan = {"x": plan}
    if plan is None:
        raise _core.InputError("first_stage: the result has no solution")
    kept = {key: plan[key] for key in ("x", "names") if key in plan}
    return {"solution": problem._alignment.point(kept)}


def _plain_oracle(oracle: Oracle | None) -> _core._Oracle | None:
    if oracle is None:
        return None

    def separate(x: NDArray[np.float64]) -> list[tuple[list[int], list[float], float]]:
        cuts = oracle(x)
        return [
            (_indices(indices, len(x)), _floats(coefficients), float(side))
            for indices, coefficients, side in (() if cuts is None else cuts)
        ]

    return separate


def _plain_heuristic(
    heuristic: Heuristic | None,
) -> Callable[[NDArray[np.float64]], list[float]] | None:
    return None if heuristic is None else lambda costs: _floats(heuristic(costs))


def _indices(values: Any, count: int) -> list[int]:
    entries = np.ravel(values)
    if entries.dtype.kind != "b":
        return [operator.index(j) for j in entries]
    if entries.size != count:
        raise _core.InputError(f"oracle: a mask has {entries.size} entries for {count} variables")
    return [int(j) for j in np.flatnonzero(entries)]


def _floats(values: Any) -> list[float]:
    return [] if values is None else [float(value) for value in np.ravel(values)]


def call_of(problem: Problem, options: Mapping[str, Any]) -> Call:
    if (plan := options.get("first_stage")) is not None:
        options = {**options, "first_stage": _first_stage_of(plan, problem)}
    return Call(options)


def _run(problem: Problem, branches: bool, start: Point | None, options: Options) -> Result:
    group = group_of(options.pop("communicator", None))
    call = call_of(problem, options)
    first = None if start is None else _filler_of(start, problem)
    problem._filler.wait_for_device()

    def work() -> Result:
        solved = problem._source.solve(
            branches,
            call.settings,
            None if first is None else first.fields,
            call.stops,
            call.report,
            _plain_oracle(problem.oracle),
            _plain_heuristic(problem.heuristic),
            group,
        )
        return Result(solved, problem._alignment)

    return call.run(work)
