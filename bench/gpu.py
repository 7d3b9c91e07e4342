"""Compares a GPU's answers and speed with the CPU's. Run it with scripts/gpu-check."""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from harness import (
    PROGRAM,
    ROOT,
    Run,
    describe_processor,
    generate,
    iteration_cost,
    measured_by,
    run,
    show_time,
)
from parts import print_table

Row = Sequence[object]


def agree(first: Run, second: Run) -> bool:
    """Both are closed, and their brackets overlap."""
    lows, highs = zip(
        *(sorted((each.objective, each.bound)) for each in (first, second)), strict=True
    )
    return first.closed and second.closed and max(lows) <= min(highs) + 1e-12


def compare_answers(folder: Path, device: str) -> bool:
    patterns = ("stqp-*.json", "qcqp-quadratic-*.json", "qcqp-box-*.json")
    problems = sorted(file for each in patterns for file in (ROOT / "tests" / "data").glob(each))
    problems += [
        ROOT / "examples" / name for name in ("portfolio.json", "three-stage.json", "graph.clq")
    ]
    for family in ("uniform", "ties", "steep", "distance"):
        shapes = [(10, 5, 10), (5, 20, 33), (5, 5, 1000)]
        problems += [generate(folder, family, shape, 1) for shape in shapes]
    problems.append(generate(folder, "distance", (45, 45, 4), 1))  # through cuSOLVER

    verdicts: list[bool] = []

    def rows() -> Iterator[Row]:
        for problem in problems:
            is_qcqp = problem.name.startswith("qcqp")
            options = ["--method", "sdp-search" if is_qcqp else "dnn-search", "--time-limit", "120"]
            cpu, gpu = (
                run("solve", problem, *options, threads=0, device=each) for each in ("cpu", device)
            )
            verdicts.append(agree(cpu, gpu))
            yield (
                problem.name,
                f"{cpu.bound:.8g}",
                f"{gpu.bound:.8g}",
                "ok" if verdicts[-1] else "FAILED",
            )

    print_table("Answers", ["problem", "bound on cpu", f"bound on {device}", "verdict"], rows())
    return all(verdicts)


def compare_speed(folder: Path, device: str, sizes: list[int]) -> None:
    ceilings = measured_by("quadbound_roofline") if device != "cpu" else None
    if ceilings:
        print(
            f"\nCeilings: {ceilings['bytes'] / 1e9:.0f} GB/s, {ceilings['flops'] / 1e9:.0f} GFLOP/s"
        )

    def rows() -> Iterator[Row]:
        for size in sizes:
            problem = generate(folder, "portfolio", (5, 5, size), 1)
            cpu, gpu = (
                measured_by("quadbound_iteration", str(problem), each, "double")
                for each in ("cpu", device)
            )
            traffic, flops = iteration_cost(gpu["order"], gpu["rank"], gpu["shared_order"])
            share = "-"
            if ceilings:
                least = size * max(traffic / ceilings["bytes"], flops / ceilings["flops"])
                share = f"{least / gpu['seconds']:.0%}"
            solves = [run("solve", problem, threads=0, device=each) for each in ("cpu", device)]
            times = [cpu["seconds"], gpu["seconds"], *(each.seconds for each in solves)]
            shown = list(map(show_time, times))
            yield (
                f"{size:,}",
                *shown[:2],
                f"{times[0] / times[1]:.1f}",
                share,
                *shown[2:],
                f"{times[2] / times[3]:.1f}",
                show_time(solves[1].seconds - solves[1].host),
                show_time(solves[1].host),
            )

    header = [
        "scenarios",
        "iteration, cpu",
        device,
        "ratio",
        "of the roofline",
        "solve, cpu",
        device,
        "ratio",
        "its kernels",
        "its host",
    ]
    print_table("Speed against all CPU cores", header, rows())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--device", default="cuda", help="cpu tries out this script with no GPU")
    parser.add_argument(
        "--scenarios", type=int, nargs="+", default=[1_000, 10_000, 100_000, 1_000_000]
    )
    arguments = parser.parse_args()
    print(describe_processor(), flush=True)
    subprocess.run([PROGRAM, "devices"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        all_agree = compare_answers(Path(folder), arguments.device)
        compare_speed(Path(folder), arguments.device, arguments.scenarios)
    return 0 if all_agree else 1


if __name__ == "__main__":
    sys.exit(main())
