"""Prints what `ptxas -v` says of each kernel. Needs nvcc, but no GPU."""

from __future__ import annotations

import argparse
import re
import subprocess
from collections import defaultdict

from harness import ROOT
from parts import print_table

USAGE = re.compile(
    r"Function properties for (?P<name>_ZN9quadbound\S+)\s+(?P<stack>\d+) bytes stack frame, "
    r"(?P<spills>\d+) bytes spill stores.*?Used (?P<registers>\d+) registers",
    re.DOTALL,
)


def short_name(mangled: str) -> str:
    """Such as "FusedPass<step> on tiles"."""
    name = subprocess.run(["c++filt", mangled], capture_output=True, text=True, check=True).stdout
    name = re.sub(r"quadbound::cuda::|\(anonymous namespace\)::| ", "", name)
    name = name.replace("(DnnPass)0", "step").replace("(DnnPass)1", "certify")
    team, task = re.findall(r"on_(\w+?)<(.*?)>\(", name)[0]
    return f"`{task}` on {team}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("architectures", nargs="*", default=["75", "80", "90", "120"])
    architectures = parser.parse_args().architectures
    found: dict[str, list[re.Match[str]]] = defaultdict(list)
    for architecture in architectures:
        for source in sorted((ROOT / "cuda").glob("*.cu")):
            command = ["nvcc", "-std=c++20", "-O3", f"-arch=sm_{architecture}", "-Xptxas=-v"]
            command += [f"-I{ROOT / folder}" for folder in (".", "include", "src")]
            command += ['-DQUADBOUND_VERSION=""', "-cubin", "-o", "/dev/null", str(source)]
            log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
            for usage in USAGE.finditer(log):
                found[short_name(usage["name"])].append(usage)

    rows = [
        [name, *(usage["registers"] for usage in usages)]
        + [max(int(usage[key]) for usage in usages) for key in ("stack", "spills")]
        for name, usages in sorted(found.items())
    ]
    header = ["kernel", *(f"sm_{number}" for number in architectures), "stack", "spills"]
    print_table("Registers, and the most bytes of stack and spills", header, rows)


if __name__ == "__main__":
    main()
