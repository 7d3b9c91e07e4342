"""Prints each kernel's registers, from `ptxas -v`, and its occupancy. Needs nvcc, but no GPU."""

from __future__ import annotations

import re
import subprocess
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

from harness import PROGRAM, ROOT, measured_by
from parts import print_table

USAGE = re.compile(
    r"Function properties for (?P<name>_ZN9quadbound\S+)\s+(?P<stack>\d+) bytes stack frame, "
    r"(?P<spills>\d+) bytes spill stores.*?Used (?P<registers>\d+) registers",
    re.DOTALL,
)


ARCHITECTURES = ("80", "90", "120")

Usages = dict[str, re.Match[str]]  # by team


def task_and_team(mangled: str) -> tuple[str, str]:
    """Such as ("FusedStep<float>", "tiles")."""
    name = subprocess.run(["c++filt", mangled], capture_output=True, text=True, check=True).stdout
    name = re.sub(r"quadbound::(cuda::|kernels::)?|\(anonymous namespace\)::| ", "", name)
    name = name.replace("(DnnPass)0", "step").replace("(DnnPass)1", "certify")
    team, task = re.findall(r"on_(\w+?)<(.*?)>\(", name)[0]
    return re.sub(r"^ForNodes<(.*)>$", r"\1", task), team


def compile_for(architecture: str) -> dict[str, Usages]:
    found: dict[str, Usages] = defaultdict(dict)
    for source in sorted((ROOT / "cuda").glob("*.cu")):
        command = ["nvcc", "-std=c++20", "-O3", f"-arch=sm_{architecture}", "-Xptxas=-v"]
        command += [f"-I{ROOT / folder}" for folder in (".", "include", "src")]
        command += ['-DQUADBOUND_VERSION=""', "-cubin", "-o", "/dev/null", str(source)]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        for usage in USAGE.finditer(log):
            task, team = task_and_team(usage["name"])
            found[task][team] = usage
    return found


def describe(architecture: str, task: str, usages: Usages) -> str:
    registers = [
        usages[team]["registers"] if team in usages else "0"
        for team in ("threads", "tiles", "blocks")
    ]
    occupancy = measured_by("quadbound_occupancy", architecture, task, *registers)
    return f"{max(map(int, registers))}, {occupancy:.0%}"


def main() -> None:
    build = ["cmake", "--build", str(PROGRAM.parent), "--target", "quadbound_occupancy"]
    subprocess.run(build, check=True, capture_output=True)
    with ThreadPoolExecutor() as pool:
        found = dict(zip(ARCHITECTURES, pool.map(compile_for, ARCHITECTURES), strict=True))
    rows = []
    for task in sorted(found[ARCHITECTURES[0]]):
        usages = [usage for tasks in found.values() for usage in tasks[task].values()]
        cells = [describe(number, task, tasks[task]) for number, tasks in found.items()]
        rows.append([f"`{task}`", *cells, max(int(usage["spills"]) for usage in usages)])
    header = ["kernel", *(f"sm_{number}" for number in ARCHITECTURES), "bytes spilt"]
    print_table("The most registers, and the least occupancy up to order 40", header, rows)


if __name__ == "__main__":
    main()
