"""Pyomo through the AMPL protocol, and CVXPY."""

import itertools

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest
from cvxpy.tests import solver_test_helpers as standard
from pyomo.common.errors import ApplicationError

import quadbound.cvxpy

SUITES = ("StandardTestLPs", "StandardTestQPs", "StandardTestSOCPs", "StandardTestSDPs")


def solve(model, **keywords):
    return pyo.SolverFactory("quadbound").solve(model, **keywords).solver


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_pyomo_gets_the_duals_of_a_linear_program(sense):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.cost = pyo.Objective(expr=int(sense) * (2 * model.x + 3 * model.y + 1), sense=sense)
    model.need = pyo.Constraint(expr=model.x + model.y >= 4)
    model.cap = pyo.Constraint(expr=model.x + 1 <= 2)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert solve(model).termination_condition == "optimal"
    assert (model.x(), model.y()) == pytest.approx((1, 3), abs=1e-6)
    prices = model.dual[model.need], model.dual[model.cap]
    assert prices == pytest.approx((3 * int(sense), -int(sense)), abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_pyomo_polynomials_in_integers_have_their_enumerated_optima(seed):
    """Each variable takes one of the places that an .nl file has for it."""
    a = np.random.default_rng(seed).integers(-4, 5, 12).tolist()

    def functions(both, in_row, in_objective, linear, binary, shared):
        cubic = (a[0] * both + a[1]) ** 3 / 4 + a[2] * both * in_objective**2 + a[3] * shared**2
        row = a[4] * both * in_row - a[5] * in_row**3 + shared + a[6] * linear - 3 * binary
        return cubic + a[7] * in_row + a[8] * linear + a[9] * binary, row

    def shared_of(both):
        return both * (both - a[10]) + 1

    model = pyo.ConcreteModel()
    model.v = pyo.Var(range(4), domain=pyo.Integers, bounds=(-2, 2), initialize=seed % 3)
    model.b = pyo.Var(domain=pyo.Binary)
    model.shared = pyo.Expression(expr=shared_of(model.v[0]))
    objective, row = functions(*model.v.values(), model.b, model.shared)
    model.objective = pyo.Objective(expr=objective)
    model.row = pyo.Constraint(expr=(-3, row, 4))
    points = itertools.product(*[range(-2, 3)] * 4, range(2))
    values = [functions(*point, shared_of(point[0])) for point in points]
    ended = solve(model, options={"gap": 1e-9}, symbolic_solver_labels=seed % 2 == 0)
    assert ended.termination_condition == "optimal"
    assert model.objective() == pytest.approx(min(f for f, g in values if -3 <= g <= 4))


def small_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, 1))
    model.objective = pyo.Objective(expr=-model.x[0] - model.x[1] / 2 - 2 * model.x[2])
    return model


@pytest.mark.parametrize(("kind", "optimum"), [(1, -2), (2, -2.5)])
def test_pyomo_ordered_sets_are_kept(kind, optimum):
    model = small_model()
    model.set = pyo.SOSConstraint(var=model.x, sos=kind)
    solve(model)
    assert model.objective() == pytest.approx(optimum)


def test_pyomo_learns_why_a_solve_ended():
    model = small_model()
    model.row = pyo.Constraint(expr=model.x[0] * model.x[1] >= 2)
    assert solve(model, load_solutions=False).termination_condition == "infeasible"
    model.row.deactivate()
    model.x[2].setub(None)
    assert solve(model, load_solutions=False).termination_condition == "unbounded"
    model.row.activate()
    ended = solve(model, load_solutions=False, options={"timelim": 0})
    assert ended.id in (200, 402, 472)


def test_pyomo_shows_what_was_refused(caplog):
    model = small_model()
    with pytest.raises(ApplicationError):
        solve(model, options={"gpa": 1})
    assert 'did you mean "gap"' in caplog.text
    model.growth = pyo.Constraint(expr=pyo.exp(model.x[0]) <= 2)
    with pytest.raises(ApplicationError):
        solve(model, symbolic_solver_labels=True)
    assert '("growth"): has the operator exp' in caplog.text


@pytest.mark.parametrize(
    ("suite", "name"),
    [
        (suite, name)
        for suite in SUITES
        for name in vars(getattr(standard, suite))
        if name.startswith("test") and name != "test_lp_7"
    ],
)
def test_the_standard_tests_of_cvxpy_pass(suite, name):
    getattr(getattr(standard, suite), name)(solver=quadbound.cvxpy.QUADBOUND())


def test_cvxpys_ill_posed_program_is_solved():
    """Its own test, test_lp_7, runs only beside SDPA."""
    helper = standard.lp_7()
    helper.solve(quadbound.cvxpy.QUADBOUND())
    helper.verify_objective(4)


def test_cvxpy_keeps_its_solver_as_parameters_change():
    x, target, weight = cp.Variable(3), cp.Parameter(3), cp.Parameter(nonneg=True)
    budget = weight * cp.sum(x) == 1
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - target)), [budget, x >= -10])
    solvers = set()
    for step in range(1, 5):
        target.value, weight.value = np.array([step, 0.0, -1]), 1 + step // 3
        problem.solve(solver=quadbound.cvxpy.QUADBOUND(), warm_start=True)
        shift = (1 / weight.value - target.value.sum()) / 3
        assert x.value == pytest.approx(target.value + shift)
        assert budget.dual_value == pytest.approx(-2 * shift / weight.value)
        solvers.add(problem._solver_cache["QUADBOUND"][1])
    assert len(solvers) == 1


def test_cvxpy_takes_integers_beside_a_matrix_and_a_start():
    k, t = cp.Variable(integer=True), cp.Variable()
    problem = cp.Problem(cp.Minimize(t + k), [cp.bmat([[k, 2.5], [2.5, t]]) >> 0, k <= 9, t <= 9])
    for start in (None, 5):
        k.value = t.value = start
        problem.solve(solver=quadbound.cvxpy.QUADBOUND())
        assert problem.value == pytest.approx(3 + 6.25 / 3, rel=1e-5)
        assert problem.solver_stats.extra_stats.bound <= problem.value + 1e-9
