"""A problem of each kind that is far too large to solve in seconds."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import generate, generate_kind

Numbers = NDArray[np.float64]


class Maker:
    """Each public method writes one problem."""

    def __init__(self, folder: Path, name: str) -> None:
        self.stem = folder / "".join(letter if letter.isalnum() else "-" for letter in name)
        self.random = np.random.default_rng(1)
        self.arrays = 0

    def _write(self, kind: str, **keys: object) -> Path:
        def to_file(array: Numbers) -> dict[str, str]:
            self.arrays += 1
            file = self.stem.with_suffix(f".{self.arrays}.npy")
            np.save(file, array)
            return {"file": file.name}

        path = self.stem.with_suffix(".json")
        path.write_text(json.dumps({"problem": kind, **keys}, default=to_file))
        return path

    def _normal(self, *shape: int) -> Numbers:
        return self.random.normal(size=shape)

    def _definite(self, n: int) -> Numbers:
        root = self._normal(n, n)
        return np.asarray(root @ root.T / n + np.eye(n))

    def _sparse(self, count: int, *shape: int) -> dict[str, Any]:
        columns = [self.random.integers(size, size=count).tolist() for size in shape]
        entries = zip(*columns, self._normal(count).tolist(), strict=True)
        return {"shape": shape, "entries": list(entries)}

    def tree(self, family: str, shape: tuple[int, int, int]) -> Path:
        return generate(self.stem.parent, family, shape, 1)

    def generated(self, kind: str, **flags: object) -> Path:
        return generate_kind(self.stem.parent, kind, **flags)

    def simplex(self, n: int) -> Path:
        return self._write("stqp", A=self._normal(n, n) / 5 + np.eye(n))

    def graph(self, n: int) -> Path:
        edges = np.argwhere(np.triu(self.random.random((n, n)) < 0.7, 1)) + 1
        path = self.stem.with_suffix(".clq")
        np.savetxt(path, edges, "e %d %d", header=f"p edge {n} {len(edges)}", comments="")
        return path

    def dense_qcqp(self, n: int, is_convex: bool) -> Path:
        curvature = self._definite(n) if is_convex else self._normal(n, n)
        objective = {"Q": curvature, "q": self._normal(n)}
        return self._write("qcqp", objective=objective, lower=-1, upper=1)

    def sparse_qcqp(self, n: int) -> Path:
        rows = [
            {"Q": self._sparse(2, n, n), "q": self._sparse(4, n), "upper": 1} for _ in range(n // 2)
        ]
        objective = {"Q": self._sparse(2 * n, n, n), "q": self._normal(n)}
        return self._write("qcqp", objective=objective, constraints=rows, lower=-1, upper=1)

    def cross_impact(self, n: int) -> Path:
        keys = json.loads(self.generated("deleveraging", assets=n).read_text())
        for impact in ("temporary_impact", "permanent_impact"):
            noise = self.random.random((n, n)) * min(keys[impact]) / n
            keys[impact] = np.diag(keys[impact]) + noise + noise.T
        return self._write(keys.pop("problem"), **keys)

    def pooling(self, n: int) -> Path:
        def arcs(start: str, end: str, cost: float) -> list[dict[str, object]]:
            pairs = np.argwhere(self.random.random((n, n)) < 0.3)
            return [{"from": f"{start}{i}", "to": f"{end}{j}", "cost": cost - i} for i, j in pairs]

        def nodes(start: str, **qualities: float) -> list[dict[str, object]]:
            return [
                {"name": f"{start}{i}", "capacity": 100}
                | {key: (most * self.random.random(8)).tolist() for key, most in qualities.items()}
                for i in range(n)
            ]

        return self._write(
            "pooling",
            inputs=nodes("in", quality=1),
            pools=nodes("pool"),
            outputs=nodes("out", quality_max=2),
            arcs=arcs("in", "pool", 2.0 * n) + arcs("pool", "out", -2.0 * n),
        )

    def worst_case(self, m: int, plans: int = 0) -> Path:
        keys = {
            "c": np.concatenate([1 + self.random.random(m), np.full(m, 10.0)]),
            "A": np.hstack([self._normal(m, m), -np.eye(m)]),
            "b0": self._normal(m),
            "Q": self._normal(m, 30),
            "norm": 2,
        }
        if plans == 0:
            return self._write("wclo", **keys)
        return self._write("tsaro", d=np.ones(plans), D=self._normal(m, plans), **keys)

    def dense_risk(self, n: int) -> Path:
        return self._write("mean-risk", c=self._normal(n), Q=self._definite(n), beta=10)

    def cities(self, n: int) -> Path:
        path = self.stem.with_suffix(".tsp")
        head = f"TYPE: TSP\nDIMENSION: {n}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION"
        table = np.column_stack([np.arange(1, n + 1), 1e4 * self.random.random((n, 2))])
        np.savetxt(path, table, "%d", header=head, comments="")
        return path

    def quartic(self, n: int) -> Path:
        terms = [
            f"{self.random.normal():.3f}*" + "*".join(f"x{j}" for j in self.random.choice(n, 4))
            for _ in range(50 * n)
        ]
        variables = [{"name": f"x{j}", "lower": -1, "upper": 1} for j in range(n)]
        return self._write("polynomial", variables=variables, objective=" + ".join(terms))

    def maximum_cut(self, n: int) -> Path:
        edges = np.argwhere(np.triu(self.random.random((n, n)) < 0.01, 1))
        entries = [(0, 0, i, j, -1) for i, j in edges] + [(i + 1, 0, i, i, 1) for i in range(n)]
        return self._write("conic", c=np.ones(n), blocks=[n], entries=np.array(entries))

    def robust_qp(self, n: int, norm: str) -> Path:
        uncertainty = {"norm": norm, "radius": 0.001}
        objective = {"Q": self._definite(n), "b": self._normal(n), "uncertainty": uncertainty}
        return self._write("robust-qp", objective=objective, lower=-1, upper=1)

    def regression(self, rows: int, norm: str) -> Path:
        data = {"A": self._normal(rows, 10), "b": self._normal(rows)}
        return self._write("robust-least-squares", uncertainty={"norm": norm, "radius": 1}, **data)

    def portfolio(self, assets: int, model: str) -> Path:
        returns = 1 + self._normal(720, 6) @ self._normal(6, assets) + 3 * self._normal(720, assets)
        return self._write("robust-portfolio", returns=returns, risk_aversion=3, model=model)

    def inventory(self, periods: int) -> Path:
        demands = [f"d{t}" for t in range(periods)]
        stocks = [" + ".join(f"x{s} - d{s}" for s in range(t + 1)) for t in range(periods)]
        return self._write(
            "adjustable",
            variables=[
                {"name": f"x{t}", "lower": 0, "adjustable": True, "observes": demands[:t]}
                for t in range(periods)
            ],
            parameters=[{"name": name, "lower": 8, "upper": 12} for name in demands],
            objective=" + ".join(f"{1 + t % 3}*x{t}" for t in range(periods)),
            constraints=[f"{stock} {side}" for stock in stocks for side in (">= 0", "<= 30")],
        )


# By name: what writes the problem, and the options of its solve.
CASES: dict[str, tuple[Callable[[Maker], Path], list[str]]] = {
    "stqp, a million scenarios": (partial(Maker.tree, family="portfolio", shape=(5, 5, 10**6)), []),
    "stqp, wide scenarios": (partial(Maker.tree, family="ties", shape=(100, 200, 200)), []),
    "stqp, order 3000": (partial(Maker.simplex, n=3000), []),
    "stqp, order 300": (partial(Maker.simplex, n=300), []),
    "clique, 2000 vertices": (partial(Maker.graph, n=2000), []),
    "qcqp, dense, 200 variables": (partial(Maker.dense_qcqp, n=200, is_convex=False), []),
    "qcqp, dense, 1000 variables": (partial(Maker.dense_qcqp, n=1000, is_convex=False), []),
    "qcqp, convex, 2000 variables": (partial(Maker.dense_qcqp, n=2000, is_convex=True), []),
    "qcqp, sparse, 20,000 variables": (partial(Maker.sparse_qcqp, n=20_000), []),
    "deleveraging, 200,000 assets": (
        partial(Maker.generated, kind="deleveraging", assets=200_000),
        [],
    ),
    "deleveraging, cross impact of 500": (partial(Maker.cross_impact, n=500), []),
    "pooling, 60 pools": (partial(Maker.pooling, n=60), []),
    "wclo, 600 rows": (partial(Maker.worst_case, m=600), []),
    "systemic-risk, 2000 banks": (
        partial(Maker.generated, kind="systemic-risk", banks=2000, factors=100),
        [],
    ),
    "tsaro, 400 rows": (partial(Maker.worst_case, m=400, plans=100), []),
    "location-transport, 400 x 400": (
        partial(
            Maker.generated, kind="location-transport", facilities=400, customers=400, factors=10
        ),
        [],
    ),
    "mean-risk, 500,000 rows": (
        partial(Maker.generated, kind="mean-risk", family="binary", size=50, rows=500_000),
        [],
    ),
    "mean-risk, 3000 variables": (partial(Maker.dense_risk, n=3000), []),
    "tour, 1000 cities": (partial(Maker.cities, n=1000), []),
    "polynomial, 50,000 steps": (
        partial(Maker.generated, kind="optimal-control", steps=50_000),
        [],
    ),
    "polynomial, quartic in 20": (partial(Maker.quartic, n=20), []),
    "conic, order 2000": (partial(Maker.maximum_cut, n=2000), []),
    "robust-qp, max norm, 100 variables": (partial(Maker.robust_qp, n=100, norm="max"), []),
    "regression, l1, 200,000 rows": (partial(Maker.regression, rows=200_000, norm="l1"), []),
    "regression, inner, 20,000 rows": (
        partial(Maker.regression, rows=20_000, norm="max"),
        ["--method=inner"],
    ),
    "portfolio, chance, 1000 assets": (partial(Maker.portfolio, assets=1000, model="chance"), []),
    "portfolio, sdp, 100 assets": (
        partial(Maker.portfolio, assets=100, model="robust"),
        ["--method=sdp"],
    ),
    "adjustable, 150 periods": (partial(Maker.inventory, periods=150), []),
}
