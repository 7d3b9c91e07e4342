"""Copies a repaired wheel, with the licence of each library that is compiled into it or bundled.

Usage: add_licences.py WHEEL BUILD_FOLDER OUTPUT_FOLDER
"""

from __future__ import annotations

import json
import sys
from importlib.metadata import distribution
from pathlib import Path

from auditwheel.wheeltools import InWheel

#: auditwheel does not list these Debian packages: bzip2 lies in /lib, and the rest is compiled in.
UNLISTED = (
    "libboost1.*-dev",
    "libbz2-1.0",
    "libcli11-dev",
    "libeigen3-dev",
    "libopenblas-serial-dev",
    "libxsimd-dev",
    "libxxhash-dev",
    "nlohmann-json3-dev",
)
DEBIAN_DOCS = Path("/usr/share/doc")
#: Debian's notices refer to these for the full texts.
COMMON_LICENCES = ("Apache-2.0", "GPL-3", "LGPL-2.1", "MPL-2.0")


def notices(unpacked: Path, build: Path) -> dict[str, Path]:
    bill = json.loads(next(unpacked.glob("*.dist-info/sboms/auditwheel.cdx.json")).read_text())
    bundled = {part["name"] for part in bill["components"] if part["purl"].startswith("pkg:deb/")}
    found = {}
    for package in sorted({*bundled, *UNLISTED}):
        notice = max(DEBIAN_DOCS.glob(f"{package}/copyright"), default=None)
        if notice is None:
            sys.exit(f"the licence of {package} is not in {DEBIAN_DOCS}")
        found[notice.parent.name] = notice
    found |= {name: Path("/usr/share/common-licenses", name) for name in COMMON_LICENCES}
    for file in distribution("nanobind").files or ():
        if file.name == "LICENSE":
            found["nanobind"] = Path(file.locate())
    for line in (build / "CMakeCache.txt").read_text().splitlines():
        if line.startswith("CUDAToolkit_BIN_DIR:"):
            toolkit = Path(line.partition("=")[2]).parent
            for place in ("EULA.txt", "dist-info/nvidia_cuda_runtime-*/licenses/*"):
                for terms in toolkit.glob(place):
                    found["cuda-runtime"] = terms
    return found


def main() -> None:
    wheel, build, output = (Path(argument).resolve() for argument in sys.argv[1:])
    with InWheel(wheel, output / wheel.name) as unpacked:
        folder = next(unpacked.glob("*.dist-info")) / "licenses"
        folder.mkdir(exist_ok=True)
        for name, notice in notices(unpacked, build).items():
            (folder / f"{name}.txt").write_bytes(notice.read_bytes())
    print(output / wheel.name)


if __name__ == "__main__":
    main()
