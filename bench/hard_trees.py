"""Two families of scenario trees that do not close at the root.

A size such as "5,5,5:50,20" has the decisions of each stage, and then the children of each node.
"""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrices = NDArray[np.float64]


def mirrored(upper: Matrices) -> Matrices:
    on_or_above = np.arange(upper.shape[-1])[:, None] <= np.arange(upper.shape[-1])
    return np.where(on_or_above, upper, upper.swapaxes(-1, -2))


def rugged_blocks(random: np.random.Generator, order: int, *count: int) -> Matrices:
    """Mixing two decisions pays for half of all pairs."""
    shape = (*count, order, order)
    pays = random.random(shape) < 0.5
    cheap, dear = random.uniform(0, 0.6, shape), random.uniform(1, 2, shape)
    blocks = mirrored(np.where(pays, cheap, dear))
    np.einsum("...ii->...i", blocks)[...] = random.uniform(0.8, 1.2, (*count, order))
    return blocks


def rugged(random: np.random.Generator, sizes: list[int], children: list[int]) -> dict[str, Any]:
    """Couplings are one path's, plus noise. Every node has its own curvature."""
    path = rugged_blocks(random, sum(sizes))
    stages = []
    for depth, size in enumerate(sizes[1:], 1):
        above, count = sum(sizes[:depth]), math.prod(children[:depth])
        noise = random.normal(size=(count, size, above))
        stage: dict[str, Any] = {"B": path[above : above + size, :above] + 0.3 * noise}
        stage["C"] = rugged_blocks(random, size, count)
        if depth > 1:
            stage["parent"] = [node // children[depth - 1] for node in range(count)]
        stages.append(stage)
    return {"A": path[: sizes[0], : sizes[0]], "stages": stages}


def cliques(random: np.random.Generator, sizes: list[int], children: list[int]) -> dict[str, Any]:
    """Each path is a maximum clique problem on a random graph of density one half."""

    def adjacency(order: int, *count: int) -> Matrices:
        return mirrored(random.integers(2, size=(*count, order, order)) * (1 - np.eye(order)))

    couplings = random.integers(2, size=(children[0], sizes[1], sizes[0])).astype(float)
    stage = {"B": couplings, "C": adjacency(sizes[1], children[0])}
    return {"sense": "max", "A": adjacency(sizes[0]), "stages": [stage]}


def write(folder: Path, family: str, size: str, seed: int) -> Path:
    sizes, children = ([int(word) for word in part.split(",")] for part in size.split(":"))
    draw = {"rugged": rugged, "cliques": cliques}[family]
    problem = {"problem": "stqp", **draw(np.random.default_rng(seed), sizes, children)}
    stem = f"{family}-{size.replace(':', '-').replace(',', '_')}-{seed}"
    files: list[str] = []

    def save(array: Matrices) -> dict[str, str]:
        files.append(f"{stem}-{len(files)}.npy")
        np.save(folder / files[-1], np.ascontiguousarray(array))
        return {"file": files[-1]}

    path = folder / f"{stem}.json"
    path.write_text(json.dumps(problem, default=save))
    return path
