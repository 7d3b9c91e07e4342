"""Least variance under caps, with half the money held back until the market's mood is known.

The returns in examples/returns.csv are made up. Each scenario is one window of two years.
"""

from pathlib import Path

import pandas as pd

import quadbound

returns = pd.read_csv(Path(__file__).parents[1] / "returns.csv", comment="#", index_col="month")
now, later = list(returns.columns[:5]), list(returns.columns[5:])
windows = {f"months {k + 1}-{k + 24}": returns.iloc[k : k + 24].cov() for k in range(0, 37, 6)}

problem = quadbound.stqp(
    returns[now].cov(),  # Its labels name the first stage.
    upper=0.3,
    rows={"A": pd.DataFrame(1.0, ["invested now"], now), "lower": 0.5, "upper": 0.5},
    stages=[
        {
            "B": [window.loc[later, now] for window in windows.values()],
            "C": [window.loc[later, later] for window in windows.values()],
            "probabilities": pd.Series(1 / len(windows), list(windows)),
            "upper": 0.2,
        }
    ],
)
result = quadbound.solve(problem)
print(f"{result.status}: variance {result.objective:.3f}")
print(result.pandas.x.round(3).to_string())
print(result.pandas.stages[0].assign(variance=result.pandas.costs).round(3).to_string())
