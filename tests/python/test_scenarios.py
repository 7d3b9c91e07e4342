"""Stochastic programs, and scenario trees with limits."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import quadbound

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def newsvendor(**stage):
    """A paper costs 1 and sells at 3, so the best order is the demand's quantile of 2/3."""
    core = {
        "objective": {"q": [1, -3]},
        "rows": {"A": [[-1, 1]], "upper": [0]},
        "lower": 0,
        "upper": 100,
        "names": ["order", "sales"],
    }
    return quadbound.stochastic(core, [{"variables": ["order"]}, stage])


def demand(values):
    return [{"entry": "upper", "variable": "sales", "values": values}]


def test_scenarios_come_from_an_array_or_a_data_frame():
    table = pd.DataFrame({"chance": [0.5, 0.25, 0.25], "demand": [10.0, 20.0, 60.0]})
    for problem in (
        newsvendor(table=table, changes=demand("demand"), probabilities="chance"),
        newsvendor(changes=demand(np.array([10, 20, 60])), probabilities=[0.5, 0.25, 0.25]),
    ):
        result = quadbound.solve(problem, gap=1e-7, with_=["evpi"])
        assert result.status == "optimal"
        assert result.solution.x == pytest.approx([20])
        assert result.solution.y[0].ravel() == pytest.approx([10, 20, 20])
        assert result.solution.costs == pytest.approx([-10, -40, -40])
        assert list(result.details["evpi"]) == pytest.approx([25, 25], abs=1e-3)


def test_a_first_stage_is_numbers_or_an_earlier_result():
    problem = newsvendor(changes=demand([10, 20, 60, 70]))
    fixed = quadbound.solve(problem, first_stage=[10])
    assert fixed.objective == pytest.approx(-20)
    assert quadbound.solve(problem, first_stage=fixed).objective == pytest.approx(-20)
    with pytest.raises(quadbound.InputError, match="first_stage"):
        quadbound.solve(problem, first_stage=[10, 10])


def test_an_smps_model_is_read():
    result = quadbound.solve(quadbound.read(EXAMPLES / "farmer.cor"), gap=1e-8, with_=["vss"])
    assert result.objective == pytest.approx(-108390)
    assert list(result.details["vss"]) == pytest.approx([1150, 1150], abs=0.01)


def test_a_tree_takes_caps_and_rows():
    stage = {"B": np.zeros((2, 1, 2)), "C": np.ones((2, 1, 1)), "upper": [[0.2], [0.1]]}
    rows = {"A": [[1, 0]], "upper": [0.3]}
    result = quadbound.solve(quadbound.stqp(np.eye(2), stages=[stage], rows=rows))
    assert result.solution.x == pytest.approx([0.3, 0.6], abs=1e-6)
    assert result.objective == pytest.approx(0.46, abs=1e-6)
