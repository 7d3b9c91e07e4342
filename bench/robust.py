"""Benchmarks of robust portfolios."""

from __future__ import annotations

import json
import math
from pathlib import Path

import numpy as np

from harness import peak_bytes, run, show_factor, show_time
from parts import Rows, Setup, table
from portfolio_peer import Portfolio, Table, time_to_gap
from thesis import PORTFOLIO_FIGURES

INDUSTRIES = "returns/30_Industry_Portfolios.CSV"
LIMIT = 30
AVERSION = 3
YEARS = (1956, 2015)
MONTHS = 12 * (YEARS[1] - YEARS[0] + 1)
SOLUTIONS = (("nominal", 0.95), ("robust", 0.95), ("robust", 0.02), ("chance", 0.95))


def write_problem(folder: Path, returns: object, model: str, confidence: float = 0.95) -> Path:
    problem = {"problem": "robust-portfolio", "returns": returns, "risk_aversion": AVERSION}
    path = folder / "portfolio.json"
    path.write_text(json.dumps({**problem, "model": model, "confidence": confidence}))
    return path


def as_downloaded(industries: Path) -> object:
    return {"file": str(industries.resolve()), "from": YEARS[0], "to": YEARS[1]}


def read_months(industries: Path) -> Table:
    """The file's first table. The peer's data owes nothing to our reader."""
    lines = industries.read_text().splitlines()
    first = next(k for k, line in enumerate(lines) if line.startswith(f"{YEARS[0]}01"))
    return np.loadtxt(lines[first : first + MONTHS], delimiter=",")[:, 1:]


@table("case", "figure", "nominal", "robust at 95%", "robust at 2%", "chance")
def beside_thesis(setup: Setup) -> Rows:
    """Our weights, judged as in Table 4.1."""
    folder, industries = setup.folder, setup.public(INDUSTRIES)
    returns = read_months(industries)
    result = folder / "result.json"
    weights = []
    for model, confidence in SOLUTIONS:
        path = write_problem(folder, as_downloaded(industries), model, confidence)
        run("solve", path, "--gap=1e-8", f"--output={result}")
        weights.append(np.array(json.loads(result.read_text())["solution"]["weights"]))
    for case, confidence in zip(PORTFOLIO_FIGURES, (0, 0.95, 0.02), strict=True):
        figures = [Portfolio(returns, AVERSION, confidence).worst_case(each) for each in weights]
        for k, name in enumerate(("objective", "risk", "return")):
            pairs = zip(figures, PORTFOLIO_FIGURES[case][k], strict=True)
            yield [case, name, *(f"{ours[k]:.2f} ({theirs:.2f})" for ours, theirs in pairs)]


@table("model", "method", "quadbound", "SCS", "Clarabel", "ratio")
def beside_peers(setup: Setup) -> Rows:
    """A peer that does not get there counts with the limit."""
    folder, industries, limit = setup.folder, setup.public(INDUSTRIES), setup.limit or LIMIT
    portfolio = Portfolio(read_months(industries), AVERSION, 0.95)
    for model in ("robust", "chance"):
        path = write_problem(folder, as_downloaded(industries), model)
        optimum = run("solve", path, "--gap=1e-8").objective
        peers = [time_to_gap(portfolio, model, by, optimum, limit) for by in ("SCS", "CLARABEL")]
        cells = [f"{show_time(p.solver)} ({show_time(p.whole)})" if p else "missed" for p in peers]
        solver = min(peer.solver if peer else limit for peer in peers)
        whole = min(peer.whole if peer else limit for peer in peers)
        for method in ("auto", "sdp"):
            runs = [run("solve", path, f"--method={method}") for _ in range(3)]
            ours = min(runs, key=lambda each: each.wall)
            if not (ours.closed and math.isclose(ours.objective, optimum, rel_tol=1e-4)):
                raise RuntimeError(f"not closed at {optimum}: {ours}")
            times = f"{show_time(ours.seconds)} ({show_time(ours.wall)})"
            ratios = f"{show_factor(solver / ours.seconds)} ({show_factor(whole / ours.wall)})"
            yield [model, method, times, *cells, ratios]


def draw_returns(assets: int) -> Table:
    """In per cent: a market, five sectors and each asset's own noise, all with heavy tails."""
    random = np.random.default_rng(1)
    loadings = np.vstack([random.uniform(3, 5, assets), random.normal(0, 1, (5, assets))])
    own = random.standard_t(6, (MONTHS, assets)) * random.uniform(2, 5, assets)
    table: Table = 1 + random.standard_t(6, (MONTHS, 6)) @ loadings + own
    return table


@table("assets", "model", "method", "status", "time", "memory")
def sizes(setup: Setup) -> Rows:
    folder, limit = setup.folder, setup.limit or LIMIT
    for assets, method in ((60, "auto"), (100, "auto"), (100, "sdp"), (300, "auto")):
        np.save(folder / "returns.npy", draw_returns(assets))
        for model in ("robust", "chance"):
            path = write_problem(folder, {"file": "returns.npy"}, model)
            options = [f"--method={method}", f"--time-limit={limit}"]
            ours = run("solve", path, *options)
            memory = peak_bytes("solve", path, "--threads=1", *options) / 2**20
            yield [assets, model, method, ours.status, show_time(ours.seconds), f"{memory:.0f} MiB"]


PARTS = {"peers": beside_peers, "sizes": sizes, "thesis": beside_thesis}
