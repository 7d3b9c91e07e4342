"""The DNN iteration beside one core's ceilings."""

from __future__ import annotations

import timeit
from pathlib import Path

import numpy as np

from harness import generate, iteration_cost, measured_by
from parts import Rows, Setup, Table


def flops_a_second() -> float:
    """Of OpenBLAS on a large product."""
    square = np.ones((2000, 2000))
    return 2 * 2000**3 / min(timeit.repeat(lambda: square @ square, number=1, repeat=5))


def bytes_a_second() -> float:
    """Of reading and writing back an array that no cache holds, as the iteration does."""
    values = np.ones(10**8)
    best = min(timeit.repeat(lambda: np.negative(values, out=values), number=1, repeat=5))
    return 2 * values.nbytes / best


def rows(folder: Path, flops: float, bandwidth: float) -> Rows:
    for shape in [(5, 5, 1000), (5, 5, 200_000), (10, 10, 20_000)]:
        problem = generate(folder, "uniform", shape, 1)
        runs = [measured_by("quadbound_iteration", str(problem), "cpu", "double") for _ in range(5)]
        found = min(runs, key=lambda run: run["seconds"])
        traffic, work = iteration_cost(found["order"], found["rank"], found["shared_order"])
        seconds = found["seconds"] / shape[2]
        least = [work / flops, traffic / bandwidth]
        shown = [f"{1e6 * each:.2f} µs" for each in (seconds, *least)]
        yield shape, *shown, f"{max(least) / seconds:.0%}"


def iteration(setup: Setup) -> Table:
    flops, bandwidth = flops_a_second(), bytes_a_second()
    ceilings = [f"at {flops / 1e9:.1f} GFLOP/s", f"at {bandwidth / 1e9:.1f} GB/s"]
    header = ["shape", "measured", *ceilings, "of the roofline"]
    return Table(header, rows(setup.folder, flops, bandwidth))
