"""A result's numbers as pandas objects, with the labels or the names that its problem had."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from quadbound import _core
from quadbound._axes import POINT_AXES
from quadbound._labels import Alignment

if TYPE_CHECKING:
    from quadbound._result import Duals, Result, Solution


class Labelled:
    """Each vector of the solution is an attribute too, as a Series: `x`, `weights` and so on."""

    def __init__(self, result: Result, labels: Alignment) -> None:
        try:
            import pandas
        except ImportError as error:
            raise ImportError("Result.pandas needs pandas: pip install pandas") from error
        self._pandas = pandas
        self._result = result
        self._labels = labels

    def _index(self, count: int, *choices: Sequence[Hashable] | None) -> Any:
        """It takes the first choice that has an entry for each number."""
        for labels in choices:
            if labels is not None and len(labels) == count:
                return self._pandas.Index(list(labels))
        return self._pandas.RangeIndex(count)

    def _solution(self) -> Solution:
        if self._result.solution is None:
            raise _core.InputError(f"result: is {self._result.status}, and has no solution")
        return self._result.solution

    def _duals(self) -> Duals:
        if self._result.duals is None:
            raise _core.InputError(
                "result: has no duals, which need a convex problem without integers,"
                " and a closed gap"
            )
        return self._result.duals

    def _variables(self, count: int, axis: str = "x") -> Any:
        names = self._solution().get("names") if axis == "x" else None
        return self._index(count, self._labels.order_of(axis), names)

    def _nodes(self, stage: int, count: int) -> Any:
        is_sample = "sample" in self._solution()
        return self._index(
            count, None if is_sample else self._labels.order_of(f"stages[{stage}].nodes")
        )

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._solution():
            raise AttributeError(f"this solution has no {key!r}")
        values = self._solution()[key]
        if not isinstance(values, np.ndarray) or values.ndim != 1:
            return values
        if key == "flows":
            index = self._index(len(values), [tuple(arc) for arc in self._solution()["arcs"]])
        else:
            index = self._variables(len(values), POINT_AXES.get(key, ("",))[0])
        return self._pandas.Series(values, index, name=key)

    @property
    def stages(self) -> list[Any]:
        """A frame for each later stage of a tree, with a row for each node."""
        solution = self._solution()
        if "costs" not in solution:
            raise _core.InputError("result: has no scenarios")
        names = solution.get("y_names", [None] * len(solution["y"]))
        return [
            self._pandas.DataFrame(
                y,
                self._nodes(d, len(y)),
                self._index(y.shape[1], self._labels.order_of(f"stages[{d}].y"), names[d]),
            )
            for d, y in enumerate(solution["y"])
        ]

    @property
    def costs(self) -> Any:
        """The objective in each scenario."""
        index = self.stages[-1].index
        return self._pandas.Series(self._solution()["costs"], index, name="cost")

    @property
    def row_prices(self) -> Any:
        """The duals of the rows: what the optimum changes by if the binding side rises by one."""
        duals = self._duals()
        count = len(duals.rows)
        names = [name or k for k, name in enumerate(duals.row_names)]
        index = self._index(count, self._labels.order_of("rows"), names)
        return self._pandas.Series(duals.rows, index, name="price")

    @property
    def bound_prices(self) -> Any:
        """The same for the bounds of the variables."""
        prices = self._duals().bounds
        return self._pandas.Series(prices, self._variables(len(prices)), name="price")
