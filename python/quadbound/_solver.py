"""Solves problems that are alike: one after another, or all together."""

from __future__ import annotations

import gc
from collections.abc import Iterable
from typing import Any, Unpack

from quadbound import _core
from quadbound._calls import Call
from quadbound._fields import Filler
from quadbound._problem import Problem, problem_of
from quadbound._result import Result
from quadbound._solve import Options, call_of


class Solver:
    """Solves a qcqp, an stqp or a stochastic problem again and again as its numbers change.

    Each solve starts where the last has ended, and is proven as that of `solve` is. It serves one
    thread at a time.

    >>> import quadbound
    >>> solver = quadbound.Solver(quadbound.qcqp({"Q": [[1]], "q": [-2]}, upper=3))
    >>> solver.update(q=[-8])
    >>> solver.solve().solution.x
    array([3.])
    """

    def __init__(self, problem: Problem, **options: Unpack[Options]) -> None:
        self._first = problem
        self._options = options
        problem._filler.wait_for_device()
        self._solver = _core.Solver(problem._source)
        #: A tree refers to the arrays that were last given for each key.
        self._fillers: dict[str, Filler] = {}

    def update(self, **changes: Any) -> None:
        """Takes new numbers for any of q, lower, upper, row_lower and row_upper.

        A qcqp and a stochastic problem's core also take constant, Q and A, and an stqp takes A. For
        the later stages of a tree, `stages` has a mapping for each: of B, C, c, probabilities and
        the four limits in an stqp, and of values and probabilities in a stochastic problem, whose
        list begins with the first stage. A bad update changes nothing.
        """
        filler = Filler(
            _core.Fields(), self._first._alignment.update(changes), self._first._filler.stream
        )
        self._solver.update(filler.fields)
        if self._first.kind == "stqp":
            self._fillers.update(dict.fromkeys(filler.keys, filler))

    def solve(self, **options: Unpack[Options]) -> Result:
        """These options hold for this solve, beside those that the solver was given."""
        call = call_of(self._first, {**self._options, **options})
        for filler in (self._first._filler, *self._fillers.values()):
            filler.wait_for_device()
        return call.run(
            lambda: Result(
                self._solver.solve(call.settings, call.stops, call.report), self._first._alignment
            )
        )

    @property
    def problem(self) -> Problem:
        """The problem with its present numbers, for `explain`, `report` or `evaluate`."""
        present = problem_of(self._solver.problem())
        present._alignment = self._first._alignment
        present._filler.keep_alive(self._first._filler, *self._fillers.values())
        return present


def solve_many(problems: Iterable[Problem], **options: Unpack[Options]) -> list[Result]:
    """A result for each problem. The time limit is for all together.

    Problems of the kind qcqp that differ only in costs, bounds and sides share their analysis and
    their factors, or one batch on a GPU.
    """
    given = list(problems)
    for k, problem in enumerate(given):
        if not isinstance(problem, Problem):
            raise _core.InputError(f"problems[{k}]: is a {type(problem).__name__}, not a Problem")
        if problem.oracle is not None or problem.heuristic is not None:
            raise _core.InputError(f"problems[{k}]: has a callback, which only solve can call")
        problem._filler.wait_for_device()
    for key in ("on_progress", "first_stage", "communicator"):
        if options.get(key) is not None:
            raise _core.InputError(f"{key}: belongs to one problem, and not to solve_many")
    call = Call(options)
    sources = [problem._source for problem in given]
    solved = call.run(lambda: _core.solve_many(sources, call.settings, call.stops))
    # So many new objects would set off collections, and each would walk all the problems in vain.
    collects = gc.isenabled()
    gc.disable()
    try:
        return [Result(each, own._alignment) for each, own in zip(solved, given, strict=True)]
    finally:
        if collects:
            gc.enable()
