"""Lets the library reduce over an mpi4py communicator."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


class Group:
    """Making one is a collective call."""

    def __init__(self, communicator: Any) -> None:
        from mpi4py import MPI

        self._communicator = communicator
        self._mpi = MPI
        self.rank: int = communicator.Get_rank()
        self.size: int = communicator.Get_size()
        host = communicator.Split_type(MPI.COMM_TYPE_SHARED, self.rank)
        self.rank_on_host: int = host.Get_rank()
        self.size_on_host: int = host.Get_size()
        host.Free()
        self.is_single_threaded = int(MPI.Query_thread() < MPI.THREAD_FUNNELED)

    def all_reduce(self, values: NDArray[np.float64], is_sum: bool) -> None:
        if (
            self._mpi.Query_thread() < self._mpi.THREAD_SERIALIZED
            and not self._mpi.Is_thread_main()
        ):
            raise RuntimeError("MPI's thread level allows calls from its main thread only")
        operation = self._mpi.SUM if is_sum else self._mpi.MIN
        self._communicator.Allreduce(self._mpi.IN_PLACE, values, operation)


def group_of(communicator: Any) -> Group | None:
    return None if communicator is None else Group(communicator)
