"""Public instances and random ones, as files that quadbound reads."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

Problem = dict[str, Any]


def boxqp(file: Path) -> Problem:
    """Burer's format: n, c and Q, for max x'Qx / 2 + c'x on the unit box."""
    numbers = np.array(file.read_text().split(), dtype=float)
    n = int(numbers[0])
    halved = numbers[1 + n :].reshape(n, n) / 2
    objective = {"Q": halved.tolist(), "q": numbers[1 : 1 + n].tolist()}
    return {"problem": "qcqp", "sense": "max", "objective": objective, "lower": 0, "upper": 1}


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


def ampl_network(file: Path) -> Problem:
    """Alfaki and Haugland's AMPL data."""
    text = file.read_text()

    def table(heading: str) -> dict[str, list[float]]:
        body = text.split(heading)[1].split(":=")[1].split(";")[0]
        rows = [line.split() for line in body.strip().splitlines()]
        return {
            name: [0 if cell == "." else float(cell) for cell in cells] for name, *cells in rows
        }

    nodes, levels = table("param:"), table("speclevel:")
    least, most = table("minspec:"), table("maxspec:")
    sized = {name: {"name": name, "capacity": row[0]} for name, row in nodes.items()}
    return {
        "problem": "pooling",
        "inputs": [sized[name] | {"quality": levels[name]} for name in levels],
        "pools": [sized[name] for name in nodes if name not in levels and name not in least],
        "outputs": [
            sized[name] | {"quality_min": least[name], "quality_max": most[name]} for name in least
        ],
        "arcs": [
            {"from": source, "to": target, "cost": nodes[source][1] - nodes[target][2]}
            for source, target in re.findall(r"\((\w+),(\w+)\)", text)
        ],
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


def public_instances(data: Path, folder: Path) -> list[Path]:
    """From the folders boxqp, pooling and qcqp of `data`. Converted files go to `folder`."""
    readers = {"boxqp/*.in": boxqp, "pooling/*.json": network, "pooling/*.dat": ampl_network}
    converted = [
        save(read(file), folder / f"{file.stem}.json")
        for pattern, read in readers.items()
        for file in sorted(data.glob(pattern))
    ]
    return converted + sorted(file for file in data.glob("qcqp/*") if file.suffix != ".sol")
