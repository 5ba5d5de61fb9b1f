""".npy and .npz files. Pickled objects are never loaded, and sizes are checked before memory is."""

from __future__ import annotations

import io
import math
import zipfile
import zlib
from itertools import takewhile
from typing import Any

from ..errors import LimitError, ParseError
from ..limits import MAX_FILE_BYTES

NPY_MARK, NPZ_MARK = b"\x93NUMPY", b"PK\x03\x04"


def read_npy(data: bytes) -> Any:
    import numpy as np
    from numpy.lib import format as npy

    try:
        file = io.BytesIO(data)
        is_old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(file)
        if dtype.hasobject:
            raise ParseError(
                "the array holds Python objects, which are not loaded because that could run "
                "code: save numbers, with inf in place of None"
            )
        # No rows of any width cost nothing, but a billion rows of nothing are refused.
        size = math.prod(takewhile(bool, shape)) * max(1, dtype.itemsize)
        if size > len(data) + 2**16:
            raise ParseError(f"the array's shape, {shape}, does not fit its data")
        return np.load(io.BytesIO(data), allow_pickle=False)
    except ParseError:
        raise
    except Exception as error:  # NumPy's header reader raises many kinds
        raise ParseError(f"not a readable NumPy array ({error})") from None


def read_npz(data: bytes) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                limit = MAX_FILE_BYTES // 2**20
                raise LimitError(f"the arrays are larger than the limit of {limit} MiB")
            members = {name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()}
    except LimitError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise ParseError(f"not a readable .npz file ({error})") from None
    arrays = {}
    for name, content in members.items():
        try:
            arrays[name] = read_npy(content)
        except ParseError as error:
            raise ParseError(f"{name}: {error}") from None
    return arrays
