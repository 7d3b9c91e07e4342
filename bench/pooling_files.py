"""Alfaki and Haugland's pooling networks, which come as AMPL data."""

from __future__ import annotations

import json
import re
from pathlib import Path


def convert(source: Path, target: Path) -> Path:
    """The tables are the nodes', and then the qualities of inputs and the limits of outputs."""
    statements = [each.strip() for each in source.read_text().split(";")]
    sets = {
        each.split()[1]: each.split(":=")[1].split()
        for each in statements
        if each.startswith("set")
    }
    nodes, quality, least, most = (
        {
            words[0]: [0.0 if word == "." else float(word) for word in words[1:]]
            for words in map(str.split, each.split(":=")[1].splitlines())
            if words
        }
        for each in statements
        if each.startswith("param")
    )

    def node(name: str, **keys: object) -> dict[str, object]:
        return {"name": name, "capacity": nodes[name][0], **keys}

    network = {
        "problem": "pooling",
        "inputs": [node(name, quality=quality[name]) for name in sets["INPUTS"]],
        "pools": [node(name) for name in sets["POOLS"]],
        "outputs": [
            node(name, quality_min=least[name], quality_max=most[name]) for name in sets["BLENDS"]
        ],
        "arcs": [
            {"from": tail, "to": head, "cost": nodes[tail][1] - nodes[head][2]}
            for tail, head in re.findall(r"\((\w+),(\w+)\)", source.read_text())
        ],
    }
    target.write_text(json.dumps(network))
    return target
