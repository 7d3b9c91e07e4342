"""Model predictive control from Python: warm solves, and many at once, beside OSQP and PIQP."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import osqp
import piqp
import scipy.sparse as sp
from numpy.typing import NDArray

from harness import show_factor, show_time
from parts import Part, Rows, Setup, table

STATES, INPUTS = 12, 4
TOLERANCE = 1e-6
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Control:
    """Minimise x'Qx with Ax = side and |x| <= box, for each of the sides."""

    Q: Any
    A: Any
    box: Floats
    sides: Floats


def draw(periods: int, starts: int) -> Control:
    """A stable random plant with tight limits on its inputs, from states that drift."""
    random = np.random.default_rng(0)
    plant = np.eye(STATES) + 0.1 * random.normal(size=(STATES, STATES))
    plant *= 0.99 / max(abs(np.linalg.eigvals(plant)))
    inputs = random.normal(size=(STATES, INPUTS))
    dynamics = sp.eye(STATES * periods) - sp.kron(sp.eye(periods, k=-1), plant)
    rows = sp.hstack([dynamics, -sp.kron(sp.eye(periods), inputs)]).tocsc()
    rows.eliminate_zeros()
    is_state = np.arange(rows.shape[1]) < STATES * periods
    state, sides = 3 * random.normal(size=STATES), np.zeros((starts, STATES * periods))
    for side in sides:
        state = 0.95 * state + 0.5 * random.normal(size=STATES)
        side[:STATES] = plant @ state
    weights = sp.diags(np.where(is_state, 1, 0.1)).tocsc()
    return Control(weights, rows, np.where(is_state, 500, 0.3), sides)


def problem_of(model: Control, side: Floats) -> Any:
    import quadbound

    rows: Any = {"A": model.A, "lower": side, "upper": side}
    return quadbound.qcqp({"Q": model.Q}, rows=rows, lower=-model.box, upper=model.box)


def point_of(result: Any) -> Floats:
    if result.status != "optimal" or not result.certified:
        raise RuntimeError(f"a step has ended as {result}")
    point: Floats = result.solution.x
    return point


def by_solver(model: Control) -> list[Floats]:
    import quadbound

    solver = quadbound.Solver(problem_of(model, model.sides[0]), gap=TOLERANCE, threads=1)
    points = []
    for side in model.sides:
        solver.update(row_lower=side, row_upper=side)
        points.append(point_of(solver.solve()))
    return points


def by_piqp(model: Control) -> list[Floats]:
    solver = piqp.SparseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, TOLERANCE)
    costs = np.zeros(len(model.box))
    solver.setup(2 * model.Q, costs, model.A, model.sides[0], x_l=-model.box, x_u=model.box)
    points = []
    for side in model.sides:
        solver.update(b=side)
        if solver.solve() != piqp.PIQP_SOLVED:
            raise RuntimeError("PIQP has not solved a step")
        points.append(solver.result.x.copy())
    return points


def by_osqp(model: Control) -> list[Floats]:
    solver = osqp.OSQP()
    rows = sp.vstack([model.A, sp.eye(len(model.box))]).tocsc()
    limits = [np.append(model.sides[0], sign * model.box) for sign in (-1, 1)]
    settings = {"eps_abs": TOLERANCE, "eps_rel": TOLERANCE, "max_iter": 100_000, "verbose": False}
    solver.setup(2 * model.Q, np.zeros(len(model.box)), rows, *limits, **settings)
    points = []
    for side in model.sides:
        solver.update(l=np.append(side, -model.box), u=np.append(side, model.box))
        points.append(solver.solve(raise_error=True).x.copy())
    return points


def timed(repeats: int, run: Callable[[], list[Floats]]) -> tuple[float, Floats]:
    """It returns the median of the seconds, and the points."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        points = run()
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)), np.array(points)


def beside_peers(name: str, model: Control, run: Callable[[], list[Floats]], repeats: int) -> Rows:
    own, points = timed(repeats, run)
    values = np.sum(points * (points @ model.Q), axis=1)
    cells, difference = [], 0.0
    for peer in (by_piqp, by_osqp):
        seconds, theirs = timed(repeats, partial(peer, model))
        cells.append(f"{show_time(seconds)} ({show_factor(seconds / own)})")
        their_values = np.sum(theirs * (theirs @ model.Q), axis=1)
        difference = max(difference, np.max(abs(their_values / values - 1)))
    yield [name, show_time(own), *cells, f"{difference:.0e}"]


@table("task", "quadbound", "PIQP", "OSQP", "values differ")
def control(setup: Setup) -> Rows:
    import quadbound

    loop = draw(30, 200)
    name = "30 periods, 200 steps by `Solver`"
    yield from beside_peers(name, loop, lambda: by_solver(loop), setup.repeats)

    many = draw(5, 10_000)
    problems = [problem_of(many, side) for side in many.sides]

    def solve_all(given: list[Any], threads: int = 1) -> list[Floats]:
        results = quadbound.solve_many(given, gap=TOLERANCE, threads=threads)
        return [point_of(each) for each in results]

    name = "5 periods, 10,000 problems by `solve_many`"
    yield from beside_peers(name, many, lambda: solve_all(problems), setup.repeats)
    name = "the same, with two threads for quadbound"
    yield from beside_peers(name, many, lambda: solve_all(problems, 2), setup.repeats)
    name = "on one thread, and making the 10,000 `Problem` objects"
    yield from beside_peers(
        name, many, lambda: solve_all([problem_of(many, side) for side in many.sides]), 1
    )


PARTS: dict[str, Part] = {"": control}
