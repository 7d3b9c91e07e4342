"""What a benchmark is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

Row = Sequence[object]
Rows = Iterator[Row]


class MissingDataError(Exception):
    """A part needs public files, which are not in this repository."""


@dataclass(frozen=True)
class Setup:
    folder: Path  # for its problems; removed afterwards
    figures: Path
    data: Path | None
    elsewhere: dict[str, Path]  # what is not to be taken from `data`
    limit: float | None  # in place of the part's own seconds for a solve
    only: str  # a regular expression for the names of its cases
    scenarios: int
    repeats: int
    memory: int

    def public(self, name: str) -> Path:
        path = self.elsewhere.get(name, self.data / name if self.data else None)
        if path is None or not path.exists():
            raise MissingDataError(f"it needs --data with a folder that has {name}")
        return path


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Iterable[Row]  # measured as they are asked for


def print_table(title: str, header: Sequence[str], rows: Iterable[Row]) -> str:
    """Prints each row as soon as it is measured, and returns them all."""
    print(f"\n## {title}\n", flush=True)
    lines = []
    for row in chain([header, ["---"] * len(header)], rows):
        lines.append(f"| {' | '.join(map(str, row))} |")
        print(lines[-1], flush=True)
    return "\n".join(lines)


Part = Callable[[Setup], Table]


def table(*header: str) -> Callable[[Callable[[Setup], Rows]], Part]:
    """Makes a part of a function that yields rows."""
    return lambda rows: lambda setup: Table(header, rows(setup))
