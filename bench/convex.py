"""The convex engines: public sets, large programs, a step's share of the roofline, the factor."""

from __future__ import annotations

import gzip
import json
import math
import re
import statistics
import subprocess
from pathlib import Path
from typing import Any

from convex_models import generate_program
from convex_peers import FilePeer, by_csdp, by_highs, by_indirect_scs, by_pdlp, by_piqp
from harness import PROGRAM, measured_by, show_factor, show_time
from parts import Part, Rows, Setup, table
from program_peers import ACCURACY
from roofline import bytes_a_second

SHIFT = 0.01  # So many seconds are added to each time, so that the tiniest do not decide a mean.
SETS: dict[str, tuple[str, FilePeer | None]] = {
    "maros": ("PIQP", by_piqp),
    "netlib": ("HiGHS", by_highs),
    "sdplib": ("CSDP", by_csdp),
    "cblib": ("", None),
}
LARGE: list[tuple[str, int, str, FilePeer]] = [
    ("packing", 20_000, "PDLP", by_pdlp),
    ("svm", 20_000, "SCS", by_indirect_scs),
    ("cvar", 10_000, "PIQP", by_piqp),
    ("farmer", 100_000, "PIQP", by_piqp),
]


def solve(path: Path, limit: float, gap: float = ACCURACY, threads: int = 1) -> dict[str, Any]:
    """It returns the result, with the peak memory of the process in `bytes`."""
    flags = {"gap": gap, "abs-gap": ACCURACY, "time-limit": limit, "threads": threads}
    command = ["time", "-f", "%M", str(PROGRAM), "solve", str(path), "--json", "--quiet"]
    command += [f"--{name}={value}" for name, value in flags.items()]
    done = subprocess.run(command, capture_output=True, check=True)
    result: dict[str, Any] = json.loads(done.stdout)
    return result | {"bytes": 1024 * int(done.stderr)}


def optimum_of(result: dict[str, Any]) -> float:
    """It is in the form that a FilePeer gives."""
    values = {"optimal": result["objective"], "infeasible": math.inf, "unbounded": -math.inf}
    return float(values.get(result["status"], math.nan))


def differ(ours: float, theirs: float) -> bool:
    return not (
        math.isnan(ours)
        or math.isnan(theirs)
        or math.isclose(ours, theirs, rel_tol=1e-4, abs_tol=1e-4)
    )


def instances(setup: Setup, name: str) -> list[Path]:
    """CBLIB's instances with integers are left out."""
    paths = sorted(setup.public(name).glob("*.gz"))
    if name == "cblib":
        paths = [path for path in paths if b"\nINT" not in gzip.decompress(path.read_bytes())]
    return [path for path in paths if re.search(setup.only, path.name)]


@table(
    "set",
    "instances",
    "solved",
    "certified",
    "peer",
    "it solves",
    "ratio",
    "where both solve",
    "values differ",
)
def public_sets(setup: Setup) -> Rows:
    limit = setup.limit or 10

    def time_taken(seconds: float, optimum: float) -> float:
        return limit if math.isnan(optimum) else min(seconds, limit)

    for name, (peer_name, peer) in SETS.items():
        paths = instances(setup, name)
        results = [solve(path, limit) for path in paths]
        ours = [time_taken(result["seconds"], optimum_of(result)) for result in results]
        solved = [result for result, seconds in zip(results, ours, strict=True) if seconds < limit]
        row = [name, len(paths), len(solved), sum(result["certified"] for result in solved)]
        if peer is None or not paths:
            yield [*row, *[""] * 5]
            continue
        answers = [peer(path, limit) for path in paths]
        pairs = list(zip(ours, [time_taken(*answer) for answer in answers], strict=True))
        ratios = [
            show_factor(statistics.geometric_mean((b + SHIFT) / (a + SHIFT) for a, b in some))
            for some in (pairs, [pair for pair in pairs if max(pair) < limit])
        ]
        disputed = [
            path.name.split(".")[0]
            for path, result, (_, theirs) in zip(paths, results, answers, strict=True)
            if differ(optimum_of(result), theirs)
        ]
        yield [
            *row,
            peer_name,
            sum(b < limit for _, b in pairs),
            *ratios,
            ", ".join(disputed) or "none",
        ]


@table("program", "quadbound", "certified", "peer", "its time", "ratio")
def large(setup: Setup) -> Rows:
    limit = setup.limit or 120
    for family, size, peer_name, peer in LARGE:
        path = generate_program(setup.folder, family, size)
        ours = min((solve(path, limit) for _ in range(3)), key=lambda result: result["seconds"])
        seconds, theirs = min(peer(path, limit) for _ in range(3))
        if ours["status"] != "optimal" or differ(ours["objective"], theirs):
            raise RuntimeError(
                f"{path.name}: {ours['status']} at {ours['objective']}, not {theirs}"
            )
        shown = "missed" if math.isnan(theirs) else show_time(seconds)
        certified = "yes" if ours["certified"] else "no"
        yield (
            f"{family} {size:,}",
            show_time(ours["seconds"]),
            certified,
            peer_name,
            shown,
            show_factor(seconds / ours["seconds"]),
        )


@table(
    "columns",
    "status",
    "time",
    "peak memory",
    "host's share",
    "a step",
    "its bytes",
    "roofline",
    "share",
)
def million(setup: Setup) -> Rows:
    """The solve has two threads. The step and the roofline have one."""
    path = generate_program(setup.folder, "packing", 1_000_000)
    result = solve(path, setup.limit or 120, gap=1e-4, threads=2)
    step, bandwidth = measured_by("quadbound_halpern_step", str(path)), bytes_a_second()
    yield [
        "1,000,000",
        result["status"],
        show_time(result["seconds"]),
        f"{result['bytes'] / 2**20:.0f} MiB",
        f"{result['timings']['host'] / result['seconds']:.0%}",
        show_time(step["seconds"]),
        f"{step['bytes'] / 1e6:.0f} MB",
        f"{bandwidth / 1e9:.1f} GB/s",
        f"{step['bytes'] / bandwidth / step['seconds']:.0%}",
    ]


@table("matrix", "order", "entries of L", "factor", "MUMPS", "ratio", "solve", "MUMPS", "ratio")
def factor(setup: Setup) -> Rows:
    sizes = {"packing": 10_000, "svm": 5000, "cvar": 10_000, "farmer": 100_000}
    cases = {
        f"{name} {size:,}": [str(generate_program(setup.folder, name, size))]
        for name, size in sizes.items()
    }
    cases |= {"grid 500²": ["500", "2"], "grid 40³": ["40", "3"]}
    for name, arguments in cases.items():
        found = measured_by("quadbound_factor", *arguments)
        row = [name, f"{found['order']:,}", f"{found['entries']:,.0f}"]
        for ours, theirs in (found["factor"], found["solve"]):
            row += [show_time(ours), show_time(theirs), show_factor(theirs / ours)]
        yield row


PARTS: dict[str, Part] = {"sets": public_sets, "large": large, "million": million, "factor": factor}
