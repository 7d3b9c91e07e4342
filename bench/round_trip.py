"""Random models through the LP and MPS files of other tools, and through ours."""

from __future__ import annotations

import math
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import gurobipy
import highspy
import pyscipopt

import model_writers
from drawn_models import Model, draw_model
from harness import PROGRAM, run
from parts import Row, Rows, Setup, table

MODELS = 300
SECONDS = 10
#: What each tool can hold. SCIP's objective is linear, and HiGHS solves no curved integer model.
ABILITIES = {
    "HiGHS": {"curved_objective": True, "curved_rows": False, "mixes": False},
    "SCIP": {"curved_objective": False, "curved_rows": True, "mixes": True},
    "Gurobi": {"curved_objective": True, "curved_rows": True, "mixes": True},
    "PuLP": {"curved_objective": False, "curved_rows": False, "mixes": True},
    "Pyomo": {"curved_objective": True, "curved_rows": True, "mixes": True},
}
WRITERS = {
    "HiGHS": model_writers.write_by_highs,
    "SCIP": model_writers.write_by_scip,
    "Gurobi": model_writers.write_by_gurobi,
    "PuLP": model_writers.write_by_pulp,
    "Pyomo": model_writers.write_by_pyomo,
}

#: The optimum of a file, NaN if it has none, or None if the file is refused.
Reader = Callable[[Path], float | None]


def _optimum_in_gurobi(peer: Any) -> float:
    peer.optimize()
    return float(peer.ObjVal) if peer.SolCount else math.nan


def read_by_gurobi(file: Path) -> float | None:
    environment = gurobipy.Env(
        params={"OutputFlag": 0, "Threads": 1, "MIPGap": 1e-9, "TimeLimit": SECONDS}
    )
    try:
        return _optimum_in_gurobi(gurobipy.read(str(file), environment))
    except gurobipy.GurobiError:
        return None


def read_by_scip(file: Path) -> float | None:
    peer = pyscipopt.Model()
    peer.hideOutput()
    peer.setParam("limits/time", SECONDS)
    try:
        peer.readProblem(str(file))
    except OSError:
        return None
    peer.optimize()
    return float(peer.getObjVal()) if peer.getStatus() == "optimal" else math.nan


def read_by_highs(file: Path) -> float | None:
    peer: Any = highspy.Highs()
    peer.silent()
    peer.setOptionValue("time_limit", float(SECONDS))
    peer.setOptionValue("mip_rel_gap", 1e-9)
    if peer.readModel(str(file)) == highspy.HighsStatus.kError:
        return None
    peer.run()
    is_solved = peer.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return float(peer.getObjectiveValue()) if is_solved else math.nan


def read_by_quadbound(file: Path) -> float | None:
    try:
        result = run("solve", file, "--gap", "1e-6", "--abs-gap", "1e-6", "--time-limit", "10")
    except subprocess.CalledProcessError as refusal:
        print(refusal.stderr.decode().strip(), file=sys.stderr)
        return None
    return result.objective if result.closed else math.nan


def _convert(model: Model, file: Path) -> None:
    source = file.with_suffix(".json")
    model_writers.write_as_json(model, source)
    subprocess.run([PROGRAM, "convert", source, file], check=True)


def _trip(setup: Setup, peer: str, suffix: str, peer_writes: bool) -> Row:
    readers = {"HiGHS": read_by_highs, "SCIP": read_by_scip, "Gurobi": read_by_gurobi}
    read: Reader = read_by_quadbound if peer_writes else readers[peer]
    tally: Counter[str] = Counter()
    for seed in range(MODELS):
        model = draw_model(seed, **ABILITIES[peer])
        if peer == "PuLP":  # It writes no constant.
            model = replace(model, constant=0)
        optimum = _optimum_in_gurobi(model_writers.in_gurobi(model))
        file = setup.folder / f"{peer}-{'out' if peer_writes else 'in'}-{seed}{suffix}"
        (WRITERS[peer] if peer_writes else _convert)(model, file)
        found = read(file)
        is_same = found is not None and math.isclose(found, optimum, rel_tol=1e-5, abs_tol=1e-4)
        tally["refused" if found is None else "same" if is_same else "differs"] += 1
        if found is not None and not is_same:
            print(f"{file}: {found}, but the model has {optimum}", file=sys.stderr)
    writer, reader = (peer, "quadbound") if peer_writes else ("quadbound", peer)
    return writer, suffix, reader, tally["same"], tally["refused"], tally["differs"]


@table("written by", "as", "read by", "same optimum", "refused", "another answer")
def files(setup: Setup) -> Rows:
    for peer in WRITERS:
        if re.search(setup.only, peer):
            yield from (_trip(setup, peer, suffix, True) for suffix in (".lp", ".mps"))
    for peer in ("HiGHS", "SCIP", "Gurobi"):
        if re.search(setup.only, peer):
            yield _trip(setup, peer, ".lp", False)
