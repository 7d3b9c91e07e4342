"""What a solve returns."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quadbound import _core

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


def _duals(keys: Mapping[str, Any]) -> Duals:
    return Duals(
        np.array(keys["rows"], dtype=np.float64),
        np.array(keys["bounds"], dtype=np.float64),
        keys.get("row_names", []),
        [np.array(cone, dtype=np.float64) for cone in keys.get("cones", [])],
    )


def _figure(value: float | None) -> float | None:
    return None if value is None else float(value)


class Result:
    """The keys of a result file, as attributes. The optimum lies between objective and bound."""

    def __init__(self, solved: _core.Solved) -> None:
        self._solved = solved
        keys = json.loads(solved.outline())
        self.version: int = keys["version"]
        self.problem: str = keys["problem"]
        self.status: Status = keys["status"]
        self.sense: Literal["min", "max"] = keys["sense"]
        self.objective = _figure(keys["objective"])
        self.bound = _figure(keys["bound"])
        self.gap = _figure(keys["gap"])
        self.certified: bool = keys["certified"]
        self.method: str = keys["method"]
        self.device: str = keys["device"]
        self.ranks: int = keys["ranks"]
        self.nodes: int = keys["nodes"]
        self.seconds = float(keys["seconds"])
        #: The seconds in `kernels`, which a GPU would run, and those on the `host`.
        self.timings = {key: float(value) for key, value in keys["timings"].items()}
        self.warnings: list[str] = keys["warnings"]
        self.details: dict[str, list[float]] = keys["details"]
        self.diagnosis: dict[str, Any] | None = keys.get("diagnosis")
        self.duals = _duals(keys["duals"]) if "duals" in keys else None
        self.solution: Solution | None = None
        if keys["solution"] is not None:
            members = {key: _with_arrays(key, value) for key, value in keys["solution"].items()}
            if self.problem in ("stqp", "stochastic"):
                *members["y"], costs = solved.later_stages()
                if "costs" in members:
                    members["costs"] = costs
            self.solution = Solution(members)
        #: The changes of the point and of the bound, and then the end.
        self.history = [Progress(*figures) for figures in solved.history()]
        self.history.append(
            Progress(self.nodes, self.objective, self.bound, self.gap, self.seconds)
        )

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
