"""Three families of scenario models, with linear, nonconvex and limited recourse."""

from __future__ import annotations

import json
import shutil
from pathlib import Path

import numpy as np

import hard_trees
from harness import ROOT

BLEND_CORE = """Minimize
 cost: 0.3 tank_a + 0.3 tank_b + 0.3 tank_c + 6 feed_a + 14 feed_b + 10 feed_c
       - 9 pool_x - 9 direct_x - 15 pool_y - 15 direct_y
Subject To
 tanks:     tank_a + tank_b + tank_c <= 450
 room_a:    feed_a - tank_a <= 0
 room_b:    feed_b - tank_b <= 0
 room_c:    feed_c - tank_c <= 0
 pool:      feed_a + feed_b - pool_x - pool_y = 0
 mix:       3 feed_a + feed_b + [ - sulphur * pool_x - sulphur * pool_y ] = 0
 bypass:    feed_c - direct_x - direct_y = 0
 demand_x:  pool_x + direct_x <= 100
 demand_y:  pool_y + direct_y <= 200
 quality_x: - 2.5 pool_x - 0.5 direct_x + [ sulphur * pool_x ] <= 0
 quality_y: - 1.5 pool_y + 0.5 direct_y + [ sulphur * pool_y ] <= 0
Bounds
 1 <= sulphur <= 3
End
"""


def acres(folder: Path, size: str) -> Path:
    """The farmer as SMPS. The yields are those of the LP in convex_models."""
    count = int(size)
    path = folder / f"acres-{count}.sto"
    for extension in (".cor", ".tim"):
        shutil.copy(ROOT / "examples" / f"farmer{extension}", path.with_suffix(extension))
    yields = np.random.default_rng(1).uniform(0.7, 1.3, (count, 3)) * [2.5, 3, 20]
    with path.open("w") as file:
        file.write("STOCH FARMER\nSCENARIOS DISCRETE\n")
        for k, (wheat, corn, beets) in enumerate(yields.tolist()):
            file.write(
                f" SC S{k} ROOT {1 / count} AUTUMN\n  SOWWHEAT WHEAT {wheat:.9g}\n"
                f"  SOWCORN CORN {corn:.9g}\n  SOWBEETS BEETS {beets:.9g}\n"
            )
        file.write("ENDATA\n")
    return path


def blend(folder: Path, size: str) -> Path:
    """Tanks are built for Haverly's pooling network, before its demands and prices are known."""
    path = folder / f"blend-{size}.json"
    path.with_suffix(".lp").write_text(BLEND_CORE)
    draws = np.random.default_rng(1).uniform([50, 100, 8, 13], [600, 300, 10, 16], (int(size), 4))
    changes: list[dict[str, object]] = []
    for column, product in enumerate("xy"):
        changes.append({"entry": "side", "row": f"demand_{product}", "values": column})
        changes += [
            {"entry": "cost", "variable": f"{way}_{product}", "values": column + 2, "factor": -1}
            for way in ("pool", "direct")
        ]
    stages = [
        {"variables": ["tank_a", "tank_b", "tank_c"]},
        {"table": draws.round(3).tolist(), "changes": changes},
    ]
    core = {"file": path.with_suffix(".lp").name}
    path.write_text(json.dumps({"problem": "stochastic", "core": core, "stages": stages}))
    return path


def mandate(folder: Path, size: str) -> Path:
    """A rugged tree gets caps, a limit on every other first decision, and a return on each path."""
    path = hard_trees.write(folder, "rugged", size, 1)
    problem = json.loads(path.read_text())
    sizes, children = ([int(word) for word in part.split(",")] for part in size.split(":"))
    for stage in (problem, *problem["stages"]):
        stage["upper"] = round(3 / sum(sizes), 3)
    problem["rows"] = {"A": [[1 - i % 2 for i in range(sizes[0])]], "upper": 0.25}
    noise = np.random.default_rng(2).uniform(-0.05, 0.05, (int(np.prod(children)), 1, sum(sizes)))
    returns = noise + np.linspace(0.8, 1.2, sum(sizes))
    problem["stages"][-1]["rows"] = {"A": returns.tolist(), "lower": 1}
    path.write_text(json.dumps(problem))
    return path


def write(folder: Path, name: str) -> Path:
    """A name is a family and a size, such as "mandate 5,5:1000"."""
    family, size = name.split()
    return {"acres": acres, "blend": blend, "mandate": mandate}[family](folder, size)
