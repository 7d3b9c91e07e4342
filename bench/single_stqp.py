"""Single standard quadratic programs, beside Gondzio and Yildirim's two MILP forms of them."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from global_peers import (
    PeerRun,
    require_overlap,
    show_ratio,
    show_run,
    solve_with_gurobi,
    solve_with_highs,
)
from harness import Run, run
from parts import Rows, Setup, table

Matrix = NDArray[np.float64]
CASES = [
    ("uniform", 100),
    ("uniform", 300),
    ("heavy diagonal", 50),
    ("heavy diagonal", 100),
    ("clique", 40),
    ("clique", 80),
]


def draw(family: str, order: int) -> Matrix:
    random = np.random.default_rng(1)
    entries = np.triu(random.uniform(0, 1, (order, order)), 1)
    if family == "clique":  # The minimum is one over the clique number.
        return np.eye(order) + ((entries + entries.T) < 0.5) * (1 - np.eye(order))
    diagonal = random.uniform(0, 1, order) + (family == "heavy diagonal")
    return np.asarray(entries + entries.T + np.diag(diagonal))


def write_milp(matrix: Matrix, path: Path, *, is_exact: bool) -> None:
    """The KKT conditions, with a binary for each sign. The second form relaxes their equations."""
    order, least = len(matrix), matrix.min()
    excess = np.diag(matrix) - least
    floor = least + (1 / np.sum(1 / excess) if excess.min() > 0 else 0)
    lines = ["Minimize", "value", "Subject To", " + ".join(f"x{j}" for j in range(order)) + " = 1"]
    for j, row in enumerate(matrix):
        terms = " ".join(f"{entry:+.17g} x{i}" for i, entry in enumerate(row) if entry)
        reach = row.max() - floor
        lines += [
            f"{terms} - value - s{j} {'=' if is_exact else '<='} 0",
            f"x{j} - y{j} <= 0",
            f"s{j} + {reach:.17g} y{j} <= {reach:.17g}",
        ]
    lines += ["Bounds", f"value >= {floor:.17g}", "Binaries", *(f"y{j}" for j in range(order))]
    path.write_text("\n".join([*lines, "End\n"]))


def faster_form(
    solve: Callable[[Path, float], PeerRun | None], forms: list[Path], limit: float
) -> PeerRun | None:
    best = solve(forms[0], limit)
    second = solve(forms[1], best.seconds) if best else None
    return second if second and second.closed else best


@table("matrix", "order", "quadbound", "HiGHS", "Gurobi")
def beside_milp(setup: Setup) -> Rows:
    limit = setup.limit or 10
    problem = setup.folder / "single.json"
    forms = [setup.folder / "relaxed.lp", setup.folder / "exact.lp"]
    pairs: list[list[tuple[Run, PeerRun]]] = [[], []]
    for family, order in CASES:
        matrix = draw(family, order)
        problem.write_text(json.dumps({"problem": "stqp", "A": matrix.tolist()}))
        for form in forms:
            write_milp(matrix, form, is_exact=form.stem == "exact")
        ours = run("solve", problem, "--time-limit", str(limit))
        peers = [
            faster_form(solve, forms, limit) for solve in (solve_with_highs, solve_with_gurobi)
        ]
        for found, peer in zip(pairs, peers, strict=True):
            if peer:
                require_overlap(ours, peer)
                found.append((ours, peer))
        yield family, order, show_run(ours), *map(show_run, peers)
    yield "all", "", "", *(show_ratio(found) if found else "" for found in pairs)
