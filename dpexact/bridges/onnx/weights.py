"""Stored tensors as NumPy arrays, from the network's file or from one in its folder."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any

import numpy as np
import onnx

from ...errors import InputError
from ...rationals import brief
from .nodes import FLOAT_TYPES, Budget, Tensor


def number_type(code: int) -> np.dtype[Any]:
    try:
        return np.dtype(onnx.helper.tensor_dtype_to_np_dtype(code))
    except KeyError:
        raise InputError(f"{code} is not the number of an ONNX type") from None


class Store:
    """`folder` is None where the network came from no file."""

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._budget = folder, Budget()

    def array(self, stored: Any) -> Tensor:
        if min(stored.dims, default=0) < 0:
            raise InputError(f"{brief(list(stored.dims))} is not a shape")
        self._budget.hold([length or 1 for length in stored.dims])
        try:
            if isinstance(stored, onnx.SparseTensorProto):
                return self._from_sparse(stored)
            return self._from_dense(stored)
        except InputError:
            raise
        except (ValueError, TypeError, IndexError) as error:
            raise InputError(f"its data do not fit its type and shape ({error})") from None

    def _from_dense(self, stored: Any) -> Tensor:
        dtype = number_type(stored.data_type)
        if dtype.name not in FLOAT_TYPES and dtype.kind not in "iub":
            name = onnx.TensorProto.DataType.Name(stored.data_type)
            raise InputError(f"its type {name} is not read: only floats of 16 to 64 bits are")
        if stored.data_location == onnx.TensorProto.EXTERNAL:
            data = self._external(stored, math.prod(stored.dims) * dtype.itemsize)
            stored = onnx.TensorProto(dims=stored.dims, data_type=stored.data_type, raw_data=data)
        array = onnx.numpy_helper.to_array(stored)
        return array.astype(np.float32) if dtype.name == "bfloat16" else array

    def _from_sparse(self, stored: Any) -> Tensor:
        values, indices = self.array(stored.values), self.array(stored.indices)
        dense = np.zeros(tuple(stored.dims), values.dtype)
        if indices.ndim == 2:
            indices = np.asarray(np.ravel_multi_index(tuple(indices.T), dense.shape))
        if values.shape != np.unique(indices).shape or indices.min(initial=0) < 0:
            raise InputError("it needs one distinct position for each of its values")
        dense.reshape(-1)[indices] = values
        return dense

    def _external(self, stored: Any, size: int) -> bytes:
        entries = {entry.key: entry.value for entry in stored.external_data}
        location = entries.get("location", "")
        offset, length = int(entries.get("offset", 0)), int(entries.get("length", size))
        try:
            with self._beside(location).open("rb") as file:
                file.seek(offset)
                data = file.read(size)
        except OSError as error:
            raise InputError(f"cannot read {brief(location)}: {error.strerror}") from None
        if not len(data) == length == size:
            raise InputError(f"{brief(location)} does not hold its {size:,} bytes at {offset:,}")
        return data

    def _beside(self, location: str) -> Path:
        if self._folder is None:
            raise InputError("it is kept in a file of its own, so give the network by its path")
        folder = os.path.realpath(self._folder)
        target = Path(os.path.realpath(os.path.join(folder, location)))
        if os.path.isabs(location) or not target.is_relative_to(folder):
            raise InputError(f"it is kept in {brief(location)}, outside the network's own folder")
        if not target.is_file():
            raise InputError(f"it is kept in {brief(location)}, but there is no such file")
        return target
