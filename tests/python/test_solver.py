"""Solver, solve_many, explain, and arrays that lie on a GPU."""

import ctypes
import gc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import quadbound

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def projection(target, total=1.0):
    rows = {"A": sp.csc_array(np.ones((1, 3))), "lower": total, "upper": total}
    return quadbound.qcqp({"Q": sp.eye(3), "q": -2 * np.asarray(target)}, rows=rows, lower=0)


def test_a_solver_follows_its_updates_and_survives_bad_ones():
    solver = quadbound.Solver(projection([1, 0.5, -1]), gap=1e-9)
    assert solver.solve().solution.x == pytest.approx([0.75, 0.25, 0])
    solver.update(q=[0, 0, -2], row_lower=2, row_upper=2, upper=[None, 0.25, None])
    for changes, cause in [
        ({"q": [1, 2]}, "q: "),
        ({"lower": 5, "row_lower": [1, 2]}, "row_lower: has 2 entries"),
        ({"lower": [0]}, "lower: has 1 of 3"),
        ({"q": [0, np.nan, 0]}, r"q\[1\]"),
        ({"row_lowr": 1}, 'did you mean "row_lower"'),
    ]:
        with pytest.raises(quadbound.InputError, match=cause):
            solver.update(**changes)
    result = solver.solve()
    assert result.solution.x == pytest.approx([0.375, 0.25, 1.375])
    assert result.duals.rows == pytest.approx([0.75])
    assert quadbound.evaluate(solver.problem, result).objective == result.objective
    solver.update(upper=0.5)
    assert solver.solve().status == "infeasible"
    assert quadbound.explain(solver.problem).upper == ["x[0]", "x[1]", "x[2]"]


def test_an_update_is_aligned_by_its_labels():
    solver = quadbound.Solver(quadbound.qcqp({"q": pd.Series({"a": 1, "b": 1})}, lower=0, upper=9))
    solver.update(lower=pd.Series({"b": 2, "a": 1}))
    assert solver.solve().pandas.x.to_dict() == pytest.approx({"a": 1, "b": 2})


def test_a_tree_keeps_the_arrays_of_its_updates_alive():
    stage = {"B": np.zeros((2, 1, 1)), "C": np.ones((2, 1, 1))}
    solver = quadbound.Solver(quadbound.stqp([[1]], stages=[stage]), gap=1e-8)
    assert solver.solve().objective == pytest.approx(0.5)
    solver.update(stages=[{"C": np.full((2, 1, 1), 3.0)}])
    solver.update(A=[[3]])
    gc.collect()
    assert [np.zeros((2, 1, 1)) for _ in range(99)]  # These would take freed memory.
    assert solver.solve().objective == pytest.approx(1.5)
    with pytest.raises(quadbound.InputError, match="a solver takes"):
        quadbound.Solver(quadbound.read(EXAMPLES / "can.json"))


def test_many_problems_of_any_kinds_get_their_own_answers():
    targets = np.random.default_rng(0).normal(size=(600, 3))
    problems = [projection(target, 1 + k % 3) for k, target in enumerate(targets)]
    problems[7] = projection(targets[7], -1)
    problems[9] = quadbound.read(EXAMPLES / "diet.lp")
    for given in (problems, [*problems[:12], quadbound.read(EXAMPLES / "can.json")]):
        results = quadbound.solve_many(given, gap=1e-8)
        assert [result.status for result in results[6:10]].count("infeasible") == 1
        for problem, result in [*zip(given, results, strict=True)][9::10]:
            assert result.objective == pytest.approx(quadbound.solve(problem, gap=1e-8).objective)
        assert results[9].solution.names[0] == "oats"
    assert quadbound.solve_many([]) == []
    with pytest.raises(quadbound.InputError, match=r"problems\[1\]: .*is NaN"):
        quadbound.solve_many([problems[0], projection([0, np.nan, 0])])


def test_a_conflict_has_the_labels_of_its_rows():
    matrix = pd.DataFrame([[1, 1], [1, -1], [1, 0]], ["need", "even", "spare"], ["u", "v"])
    rows = {"A": matrix, "lower": [5, 0, None], "upper": [None, 0, 9]}
    conflict = quadbound.explain(quadbound.qcqp({"q": [1, 1]}, rows=rows, upper=[None, 2]))
    assert (conflict.rows, conflict.lower, conflict.upper) == (["need", "even"], [], ["v"])
    assert conflict.minimal and "need: u + v >= 5" in str(conflict)
    assert quadbound.explain(projection([0, 0, 0])).status == "feasible"


class OnDevice:
    """It speaks DLPack as an array on a GPU does, for memory that no GPU has."""

    def __init__(self, values):
        self.values, self.streams = values, []

    def __dlpack_device__(self):
        return 2, 0

    def __dlpack__(self, *, stream=None):
        self.streams.append(stream)
        capsule = self.values.__dlpack__()
        pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
            ("PyCapsule_GetPointer", ctypes.pythonapi)
        )
        ctypes.c_int.from_address(pointer_of(capsule, b"dltensor") + 8).value = 2
        return capsule


def test_a_dlpack_array_is_waited_for_and_never_read_as_the_hosts():
    blocks = OnDevice(np.ones((2, 1, 1)))
    problem = quadbound.stqp([[1]], stages=[{"B": np.zeros((2, 1, 1)), "C": blocks}])
    with pytest.raises(quadbound.Error, match=r"stages\[0\].C: .*on a GPU"):
        quadbound.solve(problem)
    assert blocks.streams == [1, 1]
    stages = [{"B": np.zeros((2, 1, 1)), "C": blocks}]
    quadbound.Solver(quadbound.stqp([[1]], stages=stages, stream=4096)).update(stages=stages)
    assert blocks.streams[2:] == [4096] * 3
    with pytest.raises(quadbound.InputError, match="stream: must be"):
        quadbound.stqp([[1]], stages=stages, stream="default")
    with pytest.raises(quadbound.InputError, match="doubles in C's order"):
        quadbound.stqp([[1]], stages=[{"B": OnDevice(np.ones((2, 1, 1), np.float32)), "C": blocks}])
    with pytest.raises(quadbound.InputError, match="only a stage's B, C and c"):
        quadbound.qcqp({"q": OnDevice(np.ones(2))})
