"""A problem of any kind."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quadbound import _core
from quadbound._fields import Filler
from quadbound._labels import Alignment
from quadbound._ranks import group_of


class Cut(NamedTuple):
    """The sum of coefficients[k] * x[indices[k]] is at most `side`. Indices may be a mask."""

    indices: ArrayLike
    coefficients: ArrayLike
    side: float


Oracle = Callable[[NDArray[np.float64]], Iterable[tuple[ArrayLike, ArrayLike, float]] | None]
Heuristic = Callable[[NDArray[np.float64]], ArrayLike | None]


class Problem:
    """A problem with the keys of its JSON file. Each solve checks them, and reads them anew.

    Arrays of doubles in C's order, and the values of such CSR matrices, are not copied. They may
    change between solves, but not during one.
    """

    def __init__(
        self,
        kind: str,
        /,
        *,
        oracle: Oracle | None = None,
        heuristic: Heuristic | None = None,
        **fields: object,
    ) -> None:
        #: For mean-risk: gets a point, and returns cuts that every feasible point meets. If the
        #: point is whole and not feasible, it must violate one of them.
        self.oracle = oracle
        #: For mean-risk: gets linear costs, and returns a point that is cheap for them, or None.
        self.heuristic = heuristic
        self._source = _core.Source(kind)
        self._alignment = Alignment(kind)
        stream = fields.pop("stream", None) if kind == "stqp" else None
        if stream is not None and (not isinstance(stream, int) or stream < 0):
            raise _core.InputError("stream: must be the address of a CUDA stream, as an integer")
        self._filler = Filler(self._source.fields(), self._alignment.problem(fields), stream or 0)

    @property
    def kind(self) -> str:
        return self._source.kind()

    @property
    def nodes(self) -> list[list[int]]:
        """Of a share that `read` gave: for each later stage, its nodes' numbers in the file."""
        return self._source.nodes()

    def __repr__(self) -> str:
        return f"<quadbound.Problem of the kind {self.kind}>"


def read(file: str | PathLike[str], *, communicator: Any = None) -> Problem:
    """Reads any file that the command line does. With an mpi4py communicator, this rank's share."""
    return problem_of(_core.Source.read(file, group_of(communicator)))


def problem_of(source: _core.Source) -> Problem:
    problem = Problem(source.kind())
    problem._source = source
    problem._alignment = Alignment(source.kind(), source.names())
    return problem
