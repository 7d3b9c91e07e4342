"""The worked examples, and the Python that the manual shows."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize

ROOT = Path(__file__).resolve().parents[2]


def run(name):
    return runpy.run_path(str(ROOT / "examples" / "python" / f"{name}.py"))


def test_the_capped_portfolio_keeps_its_caps_and_its_labels():
    result = run("capped_portfolio")["result"]
    now, later = result.pandas.x, result.pandas.stages[0]
    assert result.status == "optimal"
    assert now.index[0] == "utilities" and later.index[0] == "months 1-24"
    assert now.max() <= 0.3 + 1e-9 and later.max(axis=None) <= 0.2 + 1e-9
    assert later.sum(axis=1).tolist() == pytest.approx([0.5] * 7)
    assert result.pandas.costs.mean() == pytest.approx(result.objective)


def test_more_land_never_makes_the_capacity_plan_dearer(capsys):
    first = run("capacity_plan")["result"].objective
    costs = [float(cost) for cost in re.findall(r"land: (\d+)", capsys.readouterr().out)]
    assert costs[0] > costs[1] >= round(first) >= costs[2]


def test_blending_has_haverlys_optimum_less_its_fixed_cost():
    assert run("blending_pyomo")["model"].profit() == pytest.approx(400 - 50, abs=1e-3)


def test_power_flow_agrees_with_a_local_solver():
    example = run("power_flow")
    rows = [
        scipy.optimize.NonlinearConstraint(
            lambda x, Q=row["Q"]: x @ Q @ x, row["lower"], row["upper"]
        )
        for row in example["constraints"]
    ]
    local = scipy.optimize.minimize(
        lambda x: x @ example["cost"] @ x + example["load_cost"],
        np.repeat([1.0, 0.0], 4),
        method="SLSQP",
        constraints=rows,
    )
    assert example["result"].status == "optimal"
    assert example["result"].objective == pytest.approx(local.fun, rel=2e-4)


def test_the_cart_arrives_within_its_speed_limit():
    example = run("control_loop")
    assert abs(example["state"]).max() < 0.05
    assert example["fastest"] == pytest.approx(1.5)


@pytest.mark.parametrize("page", ["tutorial", "solving-again", "modelling-tools", "reports"])
def test_the_manuals_python_prints_what_it_shows(page, tmp_path, monkeypatch, capsys):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / f"{page}.md").read_text()
    code = "".join(re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    exec(code, {})
    shown = re.findall(r"print\(.*\)  # (.*)", code)
    assert shown and set(shown) <= set(capsys.readouterr().out.splitlines())
