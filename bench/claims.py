"""Counts false claims on planted problems, and misread files on a round trip."""

from __future__ import annotations

import json
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import round_trip
from harness import PROGRAM
from parts import Part, Row, Rows, Setup, table

KINDS = [
    "stqp",
    "qcqp",
    "deleveraging",
    "pooling",
    "wclo",
    "systemic-risk",
    "tsaro",
    "location-transport",
    "mean-risk",
    "polynomial",
    "conic",
    "robust-qp",
    "robust-least-squares",
    "robust-portfolio",
    "adjustable",
]
PROBLEMS = 100_000
SECONDS = 0.2


def _tally(kind: str, seconds: float) -> list[int]:
    """Finished, unfinished and false. Each that is not finished is described on stderr."""
    count = -(-PROBLEMS // len(KINDS))
    command = [str(PROGRAM.with_name("quadbound_planted")), kind, "0", str(count), str(seconds)]
    tally: list[int] = json.loads(subprocess.check_output(command))
    return tally


def _row(name: str, tally: list[int]) -> Row:
    return name, sum(tally), tally[2], f"{tally[1] / sum(tally):.1%}"


@table("kind", "problems", "false claims", "unfinished")
def planted(setup: Setup) -> Rows:
    kinds = [kind for kind in KINDS if re.search(setup.only, kind)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        tallies = list(pool.map(lambda kind: _tally(kind, setup.limit or SECONDS), kinds))
    yield from map(_row, kinds, tallies)
    yield _row("all", [sum(column) for column in zip(*tallies, strict=True)])


PARTS: dict[str, Part] = {"planted": planted, "files": round_trip.files}
