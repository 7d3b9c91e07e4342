"""The figures of docs/benchmarks.md."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any


@contextmanager
def _axes(file: Path, **labels: object) -> Iterator[Any]:
    """The same figures give the same file."""
    import matplotlib.figure  # here, so that the tests need no matplotlib

    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "quadbound"}):
        figure = matplotlib.figure.Figure(figsize=(6.4, 3.6), layout="constrained")
        axes = figure.add_subplot(xscale="log", **labels)
        yield axes
        axes.grid(alpha=0.3)
        axes.legend()
        file.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(file, metadata={"Date": None, "Creator": None})


def plot_scaling(file: Path, sizes: Sequence[int], seconds: Mapping[str, Sequence[float]]) -> None:
    with _axes(file, xlabel="scenarios", ylabel="seconds on one thread", yscale="log") as axes:
        for (job, times), marker in zip(seconds.items(), cycle("os^D")):
            axes.plot(sizes, times, marker=marker, label=job)
        slowest = max(times[-1] for times in seconds.values())
        linear = [2 * slowest * size / sizes[-1] for size in sizes]
        axes.plot(sizes, linear, color="grey", linestyle=":", label="slope of linear growth")


def profile_factors(seconds: Mapping[str, Sequence[float]]) -> dict[str, list[float]]:
    """Each solver's times over the fastest solver's, sorted. An infinite time is a failure."""
    fastest = [min(times) for times in zip(*seconds.values(), strict=True)]
    return {
        solver: sorted(
            time / best for time, best in zip(times, fastest, strict=True) if math.isfinite(time)
        )
        for solver, times in seconds.items()
    }


def plot_profile(file: Path, seconds: Mapping[str, Sequence[float]]) -> None:
    """Dolan and Moré's performance profile."""
    factors = profile_factors(seconds)
    count = len(next(iter(seconds.values())))
    end = 2 * max((own[-1] for own in factors.values() if own), default=1)
    labels = {"xlabel": "time over the fastest solver's", "ylabel": f"solved, of {count}"}
    with _axes(file, xlim=(1, end), ylim=(0, 1.03 * count), **labels) as axes:
        for (solver, own), style in zip(factors.items(), cycle(("-", "--", "-.", ":"))):
            solved = [*range(len(own) + 1), len(own)]
            axes.step([1, *own, end], solved, where="post", linestyle=style, label=solver)
