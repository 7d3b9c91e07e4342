"""Says why a problem is infeasible, and shows what a result is."""

from __future__ import annotations

import json
from dataclasses import dataclass
from os import PathLike
from typing import Literal, Unpack

from quadbound import _core
from quadbound._calls import Call
from quadbound._problem import Problem
from quadbound._result import Result, Status
from quadbound._solve import Options

File = str | PathLike[str]


@dataclass(frozen=True)
class Conflict:
    """Rows and bounds that no point can meet together. `print` shows them in words."""

    #: "infeasible" if they are proven to clash, and "feasible" if the problem has a point.
    status: Status
    rows: list[str]
    #: The variables whose lower bounds take part.
    lower: list[str]
    upper: list[str]
    #: The integers among their variables, unless they clash without being whole.
    integer: list[str]
    #: Whether a point was found for the rest without each member.
    minimal: bool
    lines: list[str]
    warnings: list[str]

    def __str__(self) -> str:
        return "\n".join([*self.lines, *self.warnings]) or f"no conflict: {self.status}"


def explain(problem: Problem, **options: Unpack[Options]) -> Conflict:
    """For an infeasible problem, a minimal set of rows and bounds that clash."""
    call = Call(options)
    problem._filler.wait_for_device()
    keys = json.loads(call.run(lambda: problem._source.explain(call.settings, call.stops)))
    members = keys["conflict"] or {"rows": [], "lower": [], "upper": []}
    rest = {key: keys[key] for key in ("status", "integer", "minimal", "lines", "warnings")}
    return Conflict(**members, **rest)


def _document_of(result: Result | File) -> _core.Fields:
    return result._solved.document() if isinstance(result, Result) else _core.Fields.read(result)


def report(
    problem: Problem, result: Result | File, output: File | None = None, *, title: str = ""
) -> str:
    """One page of static HTML about a result. It is also written to `output`, if that is given."""
    problem._filler.wait_for_device()
    page = problem._source.report(_document_of(result), title)
    if output is not None:
        _core.write_file(output, page)
    return page


def write_csv(
    problem: Problem,
    result: Result | File,
    output: File,
    table: Literal["solution", "duals", "costs"] = "solution",
) -> None:
    """Writes a table as the command line does. A name that looks like a formula stays text."""
    text = problem._source.csv(_document_of(result), table)
    if text is None:
        raise _core.InputError(f"result: has no {table}")
    _core.write_file(output, text)
