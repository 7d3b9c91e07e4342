"""Masks, and the labels of pandas objects."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import quadbound

ABC = list("abc")
COSTS = pd.Series([1.0, 2.0, 3.0], index=ABC)


def point_of(problem):
    return quadbound.solve(problem).solution.x.tolist()


@pytest.mark.parametrize("mask", [list, np.array, pd.Series])
def test_a_mask_is_no_list_of_indices(mask):
    chosen = mask([False, False, True])
    linear = quadbound.qcqp({"q": [1, 1, 1]}, lower=0.5, upper=2, integer=chosen)
    assert point_of(linear) == [0.5, 0.5, 1]
    risky = quadbound.mean_risk([1, 1, 1], np.eye(3), beta=1, lower=0.5, upper=2, integer=chosen)
    assert point_of(risky) == pytest.approx([0.5, 0.5, 1])
    with pytest.raises(quadbound.InputError, match="integer: is a mask of 3 entries"):
        point_of(quadbound.qcqp({"q": [1, 1]}, lower=0, integer=chosen))


def test_a_cut_may_have_a_mask():
    def oracle(x):
        return [(np.array([False, True, True]), [1, 1], 1)] if x[1] + x[2] > 1.5 else []

    problem = quadbound.mean_risk([-1, -2, -3], np.zeros((3, 3)), lower=0, upper=1, oracle=oracle)
    assert point_of(problem) == [1, 0, 1]


def test_vectors_and_masks_are_aligned():
    lower = pd.Series({"c": 3.5, "a": 1.5, "b": 2.5})
    integer = pd.Series({"b": True, "c": False, "a": False})
    assert point_of(quadbound.qcqp({"q": COSTS}, lower=lower, integer=integer)) == [1.5, 3, 3.5]


def test_both_axes_of_a_table_are_aligned():
    Q = pd.DataFrame(np.diag([1.0, 2.0, 4.0]), index=ABC, columns=ABC)
    shuffled = Q.loc[list("cab"), list("bca")]
    problem = quadbound.qcqp({"Q": shuffled, "q": -COSTS}, lower=-9, upper=9)
    assert quadbound.evaluate(problem, {"x": [1, 0, 2]}).objective == 1 + 16 - 1 - 6

    A = pd.DataFrame([[0, 0, -1], [-1, 0, 0]], index=["on a", "on c"], columns=list("cba"))
    b = pd.Series({"on c": -2, "on a": -1})
    risky = quadbound.mean_risk(COSTS, Q, beta=0, lower=0, upper=5, A=A, b=b)
    assert point_of(risky) == [1, 0, 2]


def test_names_give_the_order():
    lower = pd.Series({"a": 1, "b": 2, "c": 3})
    assert point_of(quadbound.qcqp({"q": COSTS}, lower=lower, names=list("cab"))) == [3, 1, 2]


@pytest.mark.parametrize(
    ("labels", "cause"), [("abd", "lacks 'c' and has 'd'"), ("ab", "lacks 'c'"), ("aab", "repeats")]
)
def test_labels_that_do_not_match_are_refused(labels, cause):
    with pytest.raises(quadbound.InputError, match=f"lower: .*objective.q.*{cause}"):
        quadbound.qcqp({"q": COSTS}, lower=pd.Series(0.0, index=list(labels)))


def test_a_default_index_is_positional():
    assert point_of(quadbound.qcqp({"q": COSTS}, lower=pd.Series([3, 1, 2]))) == [3, 1, 2]
    ordered = pd.Series([3, 1, 2]).sort_values()
    assert point_of(quadbound.qcqp({"q": pd.Series([1, 1, 1])}, lower=ordered)) == [3, 1, 2]


def test_a_point_is_aligned_too(tmp_path: Path):
    point = {"x": pd.Series({"c": 1, "b": 0, "a": 0})}
    assert quadbound.evaluate(quadbound.qcqp({"q": COSTS}), point).objective == 3
    (tmp_path / "p.lp").write_text("min a + 2 b + 3 c\nend\n")
    assert quadbound.evaluate(quadbound.read(tmp_path / "p.lp"), point).objective == 3


def test_labels_that_nothing_can_be_matched_with_are_not_passed_in_silence():
    with pytest.warns(UserWarning, match="blocks: .*by position"):
        quadbound.conic(c=[1], blocks=pd.Series({"one": 1}), entries=[[1, 1, 1, 1, 1]])


def test_labels_come_back_on_the_solution_and_the_prices(tmp_path):
    years = pd.Series([2.0, 3.0], [2030, 2025])
    matrix = pd.DataFrame([[1, 1]], ["=demand"], [2025, 2030])
    problem = quadbound.qcqp({"q": years}, rows={"A": matrix, "lower": 4}, lower=0, upper=3)
    result = quadbound.solve(problem, gap=1e-9)
    assert result.pandas.x.to_dict() == pytest.approx({2030: 3, 2025: 1})
    assert result.pandas.row_prices.to_dict() == pytest.approx({"=demand": 3})
    assert result.pandas.bound_prices.to_dict() == pytest.approx({2030: -1, 2025: 0}, abs=1e-7)
    assert result.solution.names == ["2030", "2025"]
    quadbound.write_csv(problem, result, tmp_path / "duals.csv", "duals")
    assert pd.read_csv(tmp_path / "duals.csv")["name"].tolist() == ["'=demand", "2030", "2025"]
    with pytest.raises(quadbound.InputError, match="has no scenarios"):
        result.pandas.costs  # noqa: B018


def test_scenarios_come_back_with_the_labels_of_their_table():
    demand = pd.DataFrame({"demand": [1.0, 3.0]}, ["mild", "cold"])
    row = pd.DataFrame([[1, 1]], ["need"], ["stock", "rush"])
    costs = pd.Series({"stock": 1, "rush": 1.5})
    core = {"objective": {"q": costs}, "rows": {"A": row, "lower": 0}, "lower": 0}
    change = {"entry": "row-lower", "row": "need", "values": "demand"}
    stages = [{"variables": ["stock"]}, {"table": demand, "changes": [change]}]
    tables = quadbound.solve(quadbound.stochastic(core, stages), gap=1e-9).pandas
    assert tables.x.to_dict() == pytest.approx({"stock": 1})
    assert tables.costs.to_dict() == pytest.approx({"mild": 1, "cold": 4})
    assert tables.stages[0].loc["cold", "rush"] == pytest.approx(2)
