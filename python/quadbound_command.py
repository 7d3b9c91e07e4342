"""Starts the program that the wheel holds. It does not import the package, which takes longer."""

import os
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "quadbound", "quadbound")
    os.execv(program, ["quadbound", *sys.argv[1:]])
