"""Public instances and random ones, as files that quadbound reads."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np

Problem = dict[str, Any]


def network(file: Path) -> Problem:
    """The JSON of the pooling-network package. Arcs with a bound of 0 are closed."""
    data = json.loads(file.read_text())
    keys = list(data["components"][0]["quality"])
    price = {node["name"]: node["price"] for node in data["components"]}
    price |= {node["name"]: -node["price"] for node in data["products"]}

    def node(given: Problem, **qualities: str) -> Problem:
        listed = {
            ours: [given[theirs].get(key) for key in keys]
            for ours, theirs in qualities.items()
            if given[theirs]
        }
        return {
            "name": given["name"],
            "minimum": given["lower"],
            "capacity": given["upper"],
        } | listed

    def arcs(key: str, source: str, target: str) -> list[Problem]:
        return [
            {
                "from": arc[source],
                "to": arc[target],
                "cost": price.get(arc[source], 0) + price.get(arc[target], 0) + arc.get("cost", 0),
                "capacity": arc.get("bound"),
            }
            for arc in data[key]
            if arc.get("bound") != 0 and arc.get("fraction") != 0
        ]

    return {
        "problem": "pooling",
        "inputs": [node(given, quality="quality") for given in data["components"]],
        "pools": [{"name": name, "capacity": size} for name, size in data["pool_size"].items()],
        "outputs": [
            node(given, quality_min="quality_lower", quality_max="quality_upper")
            for given in data["products"]
        ],
        "arcs": arcs("component_to_pool_fraction", "component", "pool")
        + arcs("pool_to_product_bound", "pool", "product")
        + arcs("component_to_product_bound", "component", "product"),
    }


def random_qcqp(variables: int, constraints: int, seed: int) -> Problem:
    """Dense and indefinite, on [-1, 1]^n. The origin is strictly feasible."""
    random = np.random.default_rng(seed)

    def function() -> Problem:
        matrix = random.normal(size=(variables, variables))
        return {"Q": matrix.tolist(), "q": random.normal(size=variables).tolist()}

    rows = [function() | {"upper": 1} for _ in range(constraints)]
    return {
        "problem": "qcqp",
        "objective": function(),
        "constraints": rows,
        "lower": -1,
        "upper": 1,
    }


def save(problem: Problem, file: Path) -> Path:
    file.write_text(json.dumps(problem))
    return file
