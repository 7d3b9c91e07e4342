"""Chooses projects for a high and safe profit. An oracle checks that no three run at one time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import quadbound

first_day = np.array([0, 1, 2, 4, 5, 6])
last_day = np.array([3, 5, 4, 7, 8, 9])
profit = np.array([5.0, 9, 6, 7, 8, 4])


def crowded_days(x: NDArray[np.float64]) -> Iterator[quadbound.Cut]:
    for day in first_day:
        running = np.flatnonzero((first_day <= day) & (day <= last_day))
        if x[running].sum() > 2:
            yield quadbound.Cut(running, np.ones(len(running)), side=2)


covariance = 0.5 + np.diag(profit / 2 - 0.5)
result = quadbound.solve(quadbound.mean_risk(-profit, covariance, epsilon=0.2, oracle=crowded_days))
assert result.solution is not None
print(f"{result.status}: mean profit {-result.solution.mean:g}")
