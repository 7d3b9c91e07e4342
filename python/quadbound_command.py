"""Starts the program that the wheel holds. It does not import the package, which takes longer."""

import os
import sys


def main() -> None:
    folder = os.path.join(os.path.dirname(os.path.abspath(__file__)), "quadbound")
    # Without /proc, as in a chroot, the loader needs this to find the bundled libraries.
    environment = {**os.environ, "LD_ORIGIN_PATH": folder}
    os.execve(os.path.join(folder, "quadbound"), ["quadbound", *sys.argv[1:]], environment)
