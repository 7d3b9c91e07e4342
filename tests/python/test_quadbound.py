"""The installed package. tests/package/check.sh builds it, and runs these."""

import _thread
import doctest
import gc
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import quadbound

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests" / "samples" / "v1"
KINDS = "inline mixed trades blending budget banks hiring sites knapsack grid can sets coupled"


def endless():
    """A solve of it does not end in any test's lifetime."""
    generator = {"family": "steep", "n1": 30, "n2": 30, "scenarios": 50}
    return quadbound.stqp(generator=generator), {"gap": 0, "method": "dnn-search"}


def as_arrays(value):
    """Each list of numbers, to any depth, as an array."""
    if isinstance(value, dict):
        return {key: as_arrays(member) for key, member in value.items()}
    if not isinstance(value, list):
        return value
    flat = np.ravel(np.array(value, dtype=object))
    is_numeric = all(type(item) in (int, float) for item in flat)
    return np.array(value) if is_numeric else [as_arrays(item) for item in value]


def test_the_package_is_outside_the_checkout_and_solves_the_portfolio_example():
    assert ROOT not in Path(quadbound.__file__).resolve().parents
    assert (Path(quadbound.__file__).parent / "py.typed").exists()
    result = quadbound.solve(quadbound.read(ROOT / "examples" / "portfolio.json"), gap=1e-4)
    assert (result.status, result.objective) == ("optimal", pytest.approx(3.63749, abs=1e-4))
    assert result.solution.y[0].shape == (10_000, 5)
    assert all(hasattr(result, key) for key in json.loads(result.to_json()))


def test_the_examples_print_what_they_should():
    def output(name):
        return subprocess.check_output([sys.executable, ROOT / "examples" / "python" / name])

    assert output("two_scenarios.py") == b"optimal: 0.200 at x = 0.400\n"
    assert output("oracle.py") == b"optimal: mean profit 27\n"
    assert doctest.testmod(quadbound) == (0, 3)


@pytest.mark.parametrize("name", KINDS.split())
def test_a_constructor_with_arrays_gives_the_answer_of_the_file(name, tmp_path):
    file = SAMPLES / f"{name}.json"
    fields = json.loads(file.read_text())
    build = getattr(quadbound, fields.pop("problem").replace("-", "_"))
    for key in ("version", "name", "comment"):
        fields.pop(key, None)
    problem = build(**as_arrays(fields))
    result = quadbound.solve(problem)
    assert result.objective == quadbound.solve(quadbound.read(file)).objective

    result.save(tmp_path / "result.json")
    for point in (result, result.solution, tmp_path / "result.json"):
        objective, violation = quadbound.evaluate(problem, point)
        assert objective == pytest.approx(result.objective, rel=1e-6) and violation <= 1e-6
        assert quadbound.solve(problem, start=point).warnings == result.warnings


def test_the_other_constructors():
    entries = [[0, 0, 0, 1, 1], [1, 0, 0, 0, 1], [1, 0, 1, 1, 1]]
    fit = {"norm": "frobenius", "radius": 0.5}
    for problem, optimum in [
        (quadbound.conic(c=[1], blocks=[2], entries=entries), 1),
        (quadbound.robust_least_squares([[1.0]], [1.0], uncertainty=fit), 0.5),
        (quadbound.robust_portfolio([[1, 2], [1, 4]], risk_aversion=0, model="nominal"), 3),
    ]:
        assert quadbound.solve(problem).objective == pytest.approx(optimum, rel=2e-4)


@pytest.mark.parametrize("wrap", [np.array, scipy.sparse.csr_array, scipy.sparse.csr_matrix])
def test_doubles_in_the_right_layout_are_not_copied(wrap):
    matrix = wrap(np.diag([1.0, 1.0]))
    problem = quadbound.stqp(matrix)
    assert quadbound.solve(problem).objective == pytest.approx(0.5)
    (matrix if wrap is np.array else matrix.data)[:] *= 4
    del matrix
    gc.collect()
    assert quadbound.solve(problem).objective == pytest.approx(2)


def test_every_layout_and_format_gives_the_same_problem():
    B = np.arange(12.0).reshape(2, 2, 3) - 7
    C = np.array([[[2.0, 1], [0, 3]]] * 2)
    A = np.array([[4.0, 0, 1], [0, 5, 0], [2, 0, 3]])
    repeats = scipy.sparse.coo_array(([2, 2, 1, 5, 2, 3], ([0, 0, 0, 1, 2, 2], [0, 0, 2, 1, 0, 2])))

    def optimum(first, couplings):
        problem = quadbound.stqp(first, stages=[{"B": couplings, "C": C}])
        return quadbound.solve(problem, gap=1e-9).objective

    expected = pytest.approx(optimum(A, B), rel=1e-8)
    for first in (A.tolist(), A.astype(">f4"), A.astype(int), scipy.sparse.csc_array(A), repeats):
        assert optimum(first, B) == expected
    strided = np.repeat(B, 2, axis=2)[:, :, ::2]
    sparse_list = [scipy.sparse.csc_array(block) for block in B]
    for couplings in (
        np.asfortranarray(B),
        strided,
        list(B),
        sparse_list,
        scipy.sparse.coo_array(B),
    ):
        assert optimum(A, couplings) == expected


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({"A": [[1, np.nan], [0, 1]]}, {}, r"A\[0\]\[1\]: is NaN"),
        ({"A": [[1, 2], [3]]}, {}, r"A\[1\]: has 1 entries"),
        ({"A": np.eye(2) * 1j}, {}, "A: has the type complex128"),
        ({"A": np.ma.masked_equal(np.eye(2), 0)}, {}, "A: has masked entries"),
        ({"A": np.zeros((1, 1, 1, 1))}, {}, "A: shape: an array has 1 to 3 axes"),
        ({"A": {1, 2}}, {}, "A: cannot be a set"),
        ({"A": [[1]], "stage": []}, {}, "stages"),
        ({"A": [[1]]}, {"time_limt": 1}, "time_limit"),
        ({"A": [[1]]}, {"gap": -1}, "gap: must be at least 0"),
        ({"A": [[1]]}, {"with_": ["merging"]}, "with: is only for"),
    ],
)
def test_bad_input_names_its_place(fields, options, message):
    with pytest.raises(quadbound.InputError, match=message) as caught:
        quadbound.solve(quadbound.Problem("stqp", **fields), **options)
    assert isinstance(caught.value, ValueError) and isinstance(caught.value, quadbound.Error)


def test_a_missing_device_is_a_resource_error():
    with pytest.raises(quadbound.ResourceError, match="device cuda:99"):
        quadbound.solve(quadbound.stqp([[1]]), device="cuda:99")


def test_an_infeasible_problem_has_no_solution():
    problem = quadbound.qcqp({"q": [1]}, lower=0, constraints=[{"q": [1], "upper": -1}])
    result = quadbound.solve(problem)
    assert (result.status, result.objective, result.solution) == ("infeasible", None, None)
    assert quadbound.solve(problem, start=result).warnings == ["the start has no solution"]


def test_python_runs_during_a_solve_and_can_stop_it():
    problem, options = endless()
    stop = quadbound.Stop()
    threading.Timer(0.3, stop.request).start()  # which needs the GIL
    assert quadbound.solve(problem, stop=stop, **options).status == "interrupted"


@pytest.mark.parametrize(
    "press", [lambda: os.kill(os.getpid(), signal.SIGINT), _thread.interrupt_main]
)
def test_ctrl_c_raises_and_keeps_the_answer(press):
    problem, options = endless()
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, press).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        quadbound.solve(problem, **options)
    signal.signal(signal.SIGINT, usual)
    result = caught.value.result
    assert result.status == "interrupted" and result.bound <= result.objective


def test_a_progress_callback_can_stop_the_solve_or_raise():
    problem, options = endless()
    seen = []
    result = quadbound.solve(
        problem, on_progress=lambda now: seen.append(now) or now.gap, **options
    )
    assert result.status == "interrupted" and seen[-1].objective == pytest.approx(result.objective)
    with pytest.raises(ZeroDivisionError):
        quadbound.solve(problem, on_progress=lambda now: 1 / 0, **options)


def test_an_oracle_on_several_threads_matches_its_rows():
    random = np.random.default_rng(1)
    c, A, spread = -random.random(24), random.random((6, 24)), random.random((24, 24))
    b = A.sum(axis=1) / 2
    risk = {"Q": spread @ spread.T / 50, "beta": 0.5}
    asked = []

    def violated(x):
        return [(range(24), row, side) for row, side in zip(A, b, strict=True) if row @ x > side]

    by_rows = quadbound.solve(quadbound.mean_risk(c, A=A, b=b, **risk))
    problem = quadbound.mean_risk(c, oracle=violated, heuristic=asked.append, **risk)
    result = quadbound.solve(problem, threads=2)
    assert result.objective == pytest.approx(by_rows.objective, rel=2e-4) and asked
    assert quadbound.evaluate(problem, {"x": np.ones(24)}).violation > 0.5

    problem.oracle = lambda x: {}["absent"]
    with pytest.raises(KeyError, match="absent"):
        quadbound.solve(problem, threads=2)


def test_a_checkpoint_resumes(tmp_path):
    problem = quadbound.read(ROOT / "examples" / "points.lp")
    first = quadbound.solve(problem, node_limit=5, checkpoint=tmp_path / "state")
    again = quadbound.solve(problem, time_limit=0, resume=tmp_path / "state")
    assert (again.objective, again.bound, again.nodes) == (
        first.objective,
        first.bound,
        first.nodes,
    )


def test_the_plot_shows_the_point_and_the_bound_closing():
    from matplotlib.figure import Figure

    result = quadbound.solve(quadbound.read(ROOT / "examples" / "points.lp"))
    point, bound = result.plot(Figure().subplots()).lines
    assert (point.get_ydata()[-1], bound.get_ydata()[-1]) == (result.objective, result.bound)
    assert len(set(bound.get_ydata())) > 3 and np.all(np.diff(bound.get_xdata()) >= 0)


@pytest.mark.skipif(shutil.which("mpirun") is None, reason="there is no MPI")
def test_ranks_share_a_file_or_their_own_arrays():
    script = f"""
import numpy as np, quadbound
from mpi4py import MPI
world = MPI.COMM_WORLD
share = quadbound.read({str(SAMPLES / "inline.json")!r}, communicator=world)
first = quadbound.solve(share, communicator=world)
count = world.rank  # so that the first has no scenario
stage = dict(B=-np.ones((count, 1, 1)), C=np.ones((count, 1, 1)))
second = quadbound.solve(quadbound.stqp([[2]], stages=[stage]), communicator=world)
if world.rank == 1:
    print(first.ranks, round(first.objective, 4), share.nodes[0], round(second.objective, 4))
"""
    mpirun = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "3"]
    output = subprocess.check_output([*mpirun, sys.executable, "-c", script], timeout=300)
    assert output == b"3 -0.0679 [1] 0.2\n"


def test_rows_and_cones_have_their_multipliers():
    # It minimises t, which is at least the length of (x, y), with x + y >= 2.
    problem = quadbound.qcqp(
        {"q": [1, 0, 0]},
        rows={"A": scipy.sparse.csr_array([[0.0, 1, 1]]), "lower": 2, "names": ["sum"]},
        cones=[{"type": "second-order", "A": np.eye(3)}],
    )
    duals = quadbound.solve(problem, gap=1e-8).duals
    assert duals.row_names == ["sum"]
    assert duals.rows == pytest.approx([0.5**0.5], abs=1e-4)
    assert duals.cones[0] == pytest.approx([1, -(0.5**0.5), -(0.5**0.5)], abs=1e-4)
    assert (
        quadbound.solve(quadbound.read(ROOT / "examples" / "points.lp"), node_limit=1).duals is None
    )
