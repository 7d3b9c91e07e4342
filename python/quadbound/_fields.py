"""Turns Python's values into the fields of a problem, of options or of a start."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quadbound import _core

_CUDA_DEVICES = (2, 13)  # These are DLPack's numbers for device memory and for managed memory.
_LEGACY_STREAM = 1


class Filler:
    """Fills `fields`, and keeps alive the arrays that they refer to."""

    def __init__(self, fields: _core.Fields, values: Mapping[str, object], stream: int = 0) -> None:
        self.fields = fields
        self.stream = stream or _LEGACY_STREAM
        self._arrays: dict[str, NDArray[np.float64]] = {}
        self._others: tuple[Filler, ...] = ()
        self._on_device: dict[str, tuple[Any, _core.DeviceTensor]] = {}
        for key, value in values.items():
            if value is not None:
                self._set(key, value)

    @property
    def keys(self) -> list[str]:
        """The places of the arrays that it keeps alive."""
        return [*self._arrays, *self._on_device]

    def keep_alive(self, *others: Filler) -> None:
        self._others = others

    def wait_for_device(self) -> None:
        """Has each array's owner order its pending work before the stream of the solve."""
        for value, _ in self._on_device.values():
            value.__dlpack__(stream=self.stream)
        for other in self._others:
            other.wait_for_device()

    def _set(self, key: str, value: Any) -> None:
        if type(value) is np.ndarray and value.ndim > 0:
            self._set_dense(key, value)
            return
        if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
            value = value.item()
        if value is None or isinstance(value, int):
            self.fields.set_json(key, json.dumps(value))
        elif isinstance(value, numbers.Real):
            self.fields.set_number(key, float(value))
        elif isinstance(value, str | os.PathLike):
            self.fields.set_text(key, os.fspath(value))
        elif hasattr(value, "tocoo"):
            self._set_sparse(key, value)
        elif isinstance(value, Mapping):
            self.fields.set_json(key, "{}")
            for name, member in value.items():
                self._set(f"{key}.{name}", member)
        elif isinstance(value, Sequence) and not isinstance(value, bytes):
            self._set_list(key, value)
        elif hasattr(value, "__dlpack_device__") and value.__dlpack_device__()[0] in _CUDA_DEVICES:
            self._set_device(key, value)
        elif hasattr(value, "__array__"):
            self._set_dense(key, value)
        else:
            raise _core.InputError(f"{key}: cannot be a {type(value).__name__}")

    def _set_list(self, key: str, items: Sequence[Any]) -> None:
        if key.endswith((".B", ".C", "matrices")) and any(hasattr(m, "tocoo") for m in items):
            self._set_stack(key, items)
        elif items and all(type(item) is float for item in items):
            self._set_dense(key, items)
        else:
            self.fields.set_json(key, "[]")
            for index, item in enumerate(items):
                self._set(f"{key}[{index}]", item)

    def _set_dense(self, key: str, value: Any) -> None:
        if type(value) is not np.ndarray and np.ma.is_masked(value):
            raise _core.InputError(f"{key}: has masked entries")
        array = np.asarray(value)
        # As numbers, a mask would read as the indices 0 and 1.
        if array.dtype.kind in "OU" or (array.dtype.kind == "b" and key.endswith("integer")):
            self._set_list(key, array.tolist())
        else:
            self.fields.set_dense(key, self._keep(key, array))

    def _set_device(self, key: str, value: Any) -> None:
        if not key.endswith(("].B", "].C", "].c")):
            raise _core.InputError(f"{key}: lies on a GPU, which only a stage's B, C and c may")
        capsule = value.__dlpack__(stream=self.stream)
        try:
            self._on_device[key] = (value, self.fields.set_device(key, capsule, self.stream))
        except TypeError:
            message = f"{key}: lies on a GPU, and so must have doubles in C's order"
            raise _core.InputError(message) from None

    def _set_sparse(self, key: str, matrix: Any) -> None:
        if matrix.format == "csc":
            matrix = matrix.tocsr()
        if matrix.format == "csr" and matrix.ndim == 2 and matrix.has_canonical_format:
            rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int64), np.diff(matrix.indptr))
            offsets, values = rows * matrix.shape[1] + matrix.indices, matrix.data
        else:
            offsets, values = _sorted_entries(matrix)
        self.fields.set_sparse(key, matrix.shape, offsets, self._keep(key, values))

    def _set_stack(self, key: str, matrices: Sequence[Any]) -> None:
        shape = np.shape(matrices[0])
        if not all(hasattr(matrix, "tocoo") and matrix.shape == shape for matrix in matrices):
            raise _core.InputError(f"{key}: its matrices must all be sparse, and of one shape")
        entries = [_sorted_entries(matrix) for matrix in matrices]
        size = int(np.prod(shape))
        offsets = np.concatenate([k * size + own for k, (own, _) in enumerate(entries)])
        values = self._keep(key, np.concatenate([own for _, own in entries]))
        self.fields.set_sparse(key, (len(matrices), *shape), offsets, values)

    def _keep(self, key: str, array: NDArray[Any]) -> NDArray[np.float64]:
        """The array itself if it has doubles in C's order, and otherwise such a copy."""
        if array.dtype.kind not in "biuf":
            raise _core.InputError(f"{key}: has the type {array.dtype}, but must be real numbers")
        if array.dtype != np.float64 or not (array.flags.c_contiguous and array.flags.aligned):
            array = np.array(array, np.float64, order="C")
        self._arrays[key] = array
        return array


def _sorted_entries(matrix: Any) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """With repeats summed."""
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    indices = getattr(entries, "coords", None) or (entries.row, entries.col)
    offsets = np.asarray(np.ravel_multi_index(indices, entries.shape), dtype=np.int64)
    order = np.argsort(offsets)
    return offsets[order], entries.data[order]
