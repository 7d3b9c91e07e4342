"""What a solve returns."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quadbound import _core
from quadbound._labelled import Labelled
from quadbound._labels import Alignment

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Status = Literal[
    "optimal",
    "feasible",
    "bounded",
    "infeasible",
    "unbounded",
    "time_limit",
    "memory_limit",
    "interrupted",
    "numerical_failure",
]

#: These hold indices or names, and stay lists.
_LABELS = frozenset(
    {"arcs", "clique", "defaults", "edges", "names", "own_nodes", "parameters", "route", "y_names"}
)


class Progress(NamedTuple):
    """The state of a running solve. What is not known yet is None."""

    nodes: int
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float


class Duals(NamedTuple):
    """The derivatives of a convex problem's optimum with respect to its active sides."""

    rows: NDArray[np.float64]
    bounds: NDArray[np.float64]
    row_names: list[str]
    cones: list[NDArray[np.float64]]


class Solution(Mapping[str, Any]):
    """Its keys depend on the problem's kind, and are also attributes. Numbers come as arrays."""

    def __init__(self, members: Mapping[str, Any]) -> None:
        self._members = dict(members)

    def __getitem__(self, key: str) -> Any:
        return self._members[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._members:
            raise AttributeError(f"this solution has no {key!r}")
        return self._members[key]

    def __repr__(self) -> str:
        return f"Solution({self._members})"


def _with_arrays(key: str, value: Any) -> Any:
    if key in _LABELS or not isinstance(value, list):
        return value
    if key == "worst_cases":
        return [_with_arrays("", case) for case in value]
    return np.array(value, dtype=np.float64)


class Result:
    """The keys of a result file, as attributes. The optimum lies between objective and bound."""

    status: Status
    #: The value of the solution, recomputed from the problem.
    objective: float | None
    #: Proven, with rounding errors allowed for, if the result is `certified`.
    bound: float | None
    gap: float | None
    certified: bool
    seconds: float

    # The rest is read on first use, since its text would cost more than a warm solve.
    version: int
    problem: str
    sense: Literal["min", "max"]
    method: str
    device: str
    ranks: int
    nodes: int
    #: The seconds in `kernels`, which a GPU would run, and those on the `host`.
    timings: dict[str, float]
    warnings: list[str]
    details: dict[str, list[float]]
    diagnosis: dict[str, Any] | None
    #: Up to 200 entries [seconds, objective, bound].
    trace: list[list[float | None]]
    #: For an unbounded qcqp: a direction in which the objective improves without limit.
    ray: NDArray[np.float64] | None

    def __init__(self, solved: _core.Solved, labels: Alignment | None = None) -> None:
        self._solved = solved
        self._labels = labels
        self.status, self.objective, self.bound, self.gap, self.certified, self.seconds = (
            solved.verdict()
        )

    @cached_property
    def _keys(self) -> dict[str, Any]:
        keys: dict[str, Any] = json.loads(self._solved.outline())
        keys["timings"] = {key: float(value) for key, value in keys["timings"].items()}
        keys["ray"] = np.array(keys["ray"], dtype=np.float64) if "ray" in keys else None
        keys.setdefault("diagnosis", None)
        return keys

    if not TYPE_CHECKING:  # A type checker knows the keys from the list above.

        def __getattr__(self, key: str) -> Any:
            if key not in Result.__annotations__:
                raise AttributeError(f"a result has no {key!r}")
            return self._keys[key]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *Result.__annotations__})

    @cached_property
    def solution(self) -> Solution | None:
        """It is None where there is no point."""
        if (x := self._solved.plain_x()) is not None:
            names = self._solved.names()
            return Solution({"x": x, "names": names} if names else {"x": x})
        if self._keys["solution"] is None:
            return None
        members = {key: _with_arrays(key, value) for key, value in self._keys["solution"].items()}
        if self.problem in ("stqp", "stochastic"):
            *members["y"], costs = self._solved.later_stages()
            if "costs" in members:
                members["costs"] = costs
        return Solution(members)

    @cached_property
    def duals(self) -> Duals | None:
        """A convex problem without integers has them, once its gap is closed."""
        prices = self._solved.duals()
        return None if prices is None else Duals(*prices)

    @cached_property
    def history(self) -> list[Progress]:
        """The changes of the point and of the bound, and then the end."""
        end = Progress(self.nodes, self.objective, self.bound, self.gap, self.seconds)
        return [*(Progress(*figures) for figures in self._solved.history()[:-1]), end]

    @property
    def pandas(self) -> Labelled:
        """The solution, the duals and the scenarios' costs as Series and frames."""
        return Labelled(self, self._labels or Alignment(self.problem))

    def to_json(self) -> str:
        """The text of its file."""
        return self._solved.json()

    def save(self, file: str | PathLike[str]) -> None:
        """An earlier file is replaced only by a complete one."""
        self._solved.save(file)

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draws the point and the bound over time. It needs matplotlib."""
        if axes is None:
            try:
                from matplotlib import pyplot
            except ImportError as error:
                raise ImportError("Result.plot needs matplotlib: pip install matplotlib") from error
            axes = pyplot.subplots()[1]
        _, objectives, bounds, _, seconds = np.array(self.history, dtype=np.float64).T
        axes.step(seconds, objectives, where="post", marker=".", label="point")
        axes.step(seconds, bounds, where="post", marker=".", label="bound")
        axes.set(xlabel="seconds", ylabel="objective", title=f"{self.problem}: {self.status}")
        axes.legend()
        return axes

    def __repr__(self) -> str:
        figures = f"objective={self.objective}, bound={self.bound}, gap={self.gap}"
        return f"<quadbound.Result {self.status}: {figures}>"
