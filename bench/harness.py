"""Runs quadbound and its generators, for every benchmark."""

from __future__ import annotations

import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "build" / "release" / "quadbound"
GAP = 1e-4

Shape = tuple[int, int, int]  # n1, n2, scenarios


@dataclass(frozen=True)
class Run:
    """One run of quadbound."""

    wall: float  # the whole process: start, reading, solving and writing
    seconds: float  # the solve alone
    host: float  # the part of it outside the kernels
    status: str
    closed: bool
    objective: float
    bound: float
    nodes: int
    answer: str  # the result without its time


def run(
    verb: str,
    problem: Path,
    *options: str,
    threads: int = 1,
    device: str = "cpu",
    program: Path = PROGRAM,
) -> Run:
    command = [str(program), verb, str(problem), "--json", "--quiet", "--threads", str(threads)]
    start = time.perf_counter()
    done = subprocess.run([*command, "--device", device, *options], capture_output=True, check=True)
    wall = time.perf_counter() - start
    head, solution = done.stdout.decode().split('"solution"')
    result = json.loads(head + '"solution": null}')
    seconds = result.pop("seconds")
    result.pop("trace", None)
    timings = result.pop("timings", {"host": seconds})  # Release 0.2 has none.
    return Run(
        wall=wall,
        seconds=seconds,
        host=timings["host"],
        status=result["status"],
        closed=result["status"] == "optimal",
        objective=result["objective"],
        bound=result["bound"],
        nodes=result["nodes"],
        answer=f"{result} {hash(solution)}",
    )


def peak_bytes(verb: str, problem: Path, *options: str) -> int:
    """The most memory that the whole process holds, by GNU time."""
    command = ["time", "-f", "%M", str(PROGRAM), verb, str(problem), "--quiet", "--json", *options]
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return 1024 * int(done.stderr)


def generate(folder: Path, family: str, shape: Shape, seed: int) -> Path:
    """The portfolio family takes the data of examples/portfolio.json."""
    n1, n2, scenarios = shape
    path = folder / f"{family}-{n1}-{n2}-{scenarios}-{seed}.json"
    flags = {"family": family, "n1": n1, "n2": n2, "scenarios": scenarios, "seed": seed}
    if family == "portfolio":
        example = json.loads((ROOT / "examples" / "portfolio.json").read_text())["generator"]
        flags["returns"] = ROOT / "examples" / example["returns"]["file"]
        flags["sigma"] = example["sigma"]
        flags["mean-weight"] = example["mean_weight"]
    if not path.exists():
        options = [f"--{name}={value}" for name, value in flags.items()]
        subprocess.run([PROGRAM, "generate", "stqp", *options, "--output", path], check=True)
    return path


def generate_kind(folder: Path, kind: str, **flags: object) -> Path:
    path = folder / f"{kind}-{'-'.join(map(str, flags.values()))}.json"
    options = [f"--{name.replace('_', '-')}={value}" for name, value in flags.items()]
    if not path.exists():
        subprocess.run([PROGRAM, "generate", kind, *options, "--output", path], check=True)
    return path


def measured_by(program: str, *arguments: str) -> Any:
    return json.loads(subprocess.check_output([PROGRAM.with_name(program), *arguments]))


def iteration_cost(order: int, rank: int, shared_order: int) -> tuple[int, int]:
    """The bytes and flops of one leaf in one iteration; docs/gpu.md derives them."""
    entries, shared = order * (order + 1) // 2, shared_order * (shared_order + 1) // 2
    doubles = 3 * entries + 2 * rank * order + 2 * shared
    products = 2 * order * order * rank + order * rank * (rank + 1)
    sweep = rank * (rank - 1) // 2 * (6 * (order + rank) + 16)
    return 8 * doubles, products + sweep + 7 * entries


def describe_processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(": ")[1] for line in lines if "model name" in line), "unknown")
    flags = next((line.split() for line in lines if line.startswith("flags")), [])
    lanes = " (AVX-512)" if "avx512f" in flags else " (AVX2)" if "avx2" in flags else ""
    return f"{os.cpu_count()} cores of {model}{lanes}"


def show_time(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def show_factor(ratio: float) -> str:
    return f"{ratio:.3g}" if ratio < 999.5 else f"{ratio:.0f}"
