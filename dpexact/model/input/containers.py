"""The one way in for containers: lists, and NumPy, pandas, masked, sparse and SymPy arrays.

Each entry keeps its own type, so that nothing is rounded, and a float keeps its width.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...errors import InputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MOST_AXES = 32


def is_collection(value: object) -> bool:
    """Whether the value is a list, array, generator or the like, and not text or a mapping."""
    if isinstance(value, str | bytes | Mapping):
        return False
    shape = getattr(value, "shape", None)
    return bool(shape) if isinstance(shape, tuple) else isinstance(value, Iterable)


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocsr") and hasattr(value, "nnz")


def axis_labels(value: Any) -> list[list[Any]]:
    """The labels along each axis of a pandas object, and [] for anything else."""
    return [list(axis) for axis in value.axes] if hasattr(value, "iloc") else []


def items_of(value: Any, name: str = "the array") -> list[Any]:
    """A collection's items. Those of a table are its rows, and never its labels."""
    return list(as_array(value, name) if hasattr(value, "shape") else value)


def as_array(value: Any, name: str = "the array") -> NDArray[Any]:
    """A plain NumPy array of the same entries, which may share the value's memory.

    It holds objects unless one dtype holds every entry as it is. `name` is for messages.
    """
    import numpy as np

    refuse_masked(value, name)
    if is_sparse(value):
        array = value.toarray()
    elif hasattr(type(value), "columns") and hasattr(value, "shape"):
        array = _table(value, name)
    elif hasattr(value, "iloc"):
        array = value.to_numpy()
    elif hasattr(value, "__array__") and not type(value).__module__.startswith("sympy."):
        array = np.asarray(value)
    elif is_collection(value):
        array = _nested(value, name)
    else:
        array = object_array([value], ())
    if array.dtype.kind not in "biufOUT":
        raise InputError(f"{name} must hold real numbers, but its dtype is {array.dtype}")
    return np.asarray(array)


def refuse_masked(value: Any, name: str = "the array") -> None:
    """Raise if it is a masked array that hides an entry. NumPy would use what lies beneath."""
    # Asking for np.ma would load it, which takes longer than a small solve.
    if not hasattr(value, "_mask") or "numpy.ma" not in sys.modules:
        return
    import numpy as np

    if isinstance(value, np.ma.MaskedArray) and not value.dtype.names and np.ma.is_masked(value):
        place = index_text(np.argwhere(np.ma.getmaskarray(value))[0])
        raise InputError(f"{name}{place} is masked, and has no value: fill the MaskedArray first")


def refuse_any_masked(arguments: Iterable[Any]) -> None:
    """The same for each argument of a call, and for the lists of arrays that np.stack takes."""
    for each in arguments:
        if type(each) in (list, tuple):
            refuse_any_masked(each)
        else:
            refuse_masked(each)


def object_array(entries: Iterable[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """The entries as they are, which np.array would look into or convert."""
    import numpy as np

    return np.fromiter(entries, dtype=object).reshape(shape)


def flat_entries(array: NDArray[Any]) -> list[Any]:
    """Every entry, as Python's own number where that loses nothing."""
    # tolist() would widen a float32, and with it the decimal that it stands for.
    keeps_width = array.dtype.kind == "f" and array.dtype.itemsize != 8
    return list(array.flat) if keeps_width else array.ravel().tolist()


def index_text(index: Iterable[Any]) -> str:
    """An entry's place in a message, such as [2][0]."""
    return "".join(f"[{position}]" for position in index)


def _table(table: Any, name: str) -> NDArray[Any]:
    """Column by column, since a table's own conversion rounds all columns to one dtype."""
    import numpy as np

    if hasattr(table, "iloc"):
        columns = [column for _, column in table.items()]
    else:
        columns = [table[label] for label in getattr(table, "column_names", table.columns)]
    arrays = [as_array(column, name) for column in columns]
    return _stacked(arrays).T if arrays else np.empty(table.shape)


def _nested(value: Any, name: str) -> NDArray[Any]:
    if isinstance(value, set | frozenset):
        raise InputError(f"{name} is a set, which has no order: give a list")
    if name.count("[") > _MOST_AXES:
        raise InputError(f"{name.partition('[')[0]} is nested too deeply to be an array")
    items = value.tolist() if hasattr(value, "tolist") else list(value)
    samples = dict(zip(map(type, items), items, strict=True)).values()
    if not any(is_collection(each) or hasattr(each, "__len__") for each in samples):
        return object_array(items, (len(items),))
    rows = [as_array(item, f"{name}[{position}]") for position, item in enumerate(items)]
    for position, row in enumerate(rows):
        if row.shape != rows[0].shape:
            raise InputError(
                f"mismatched shapes: {name}[{position}] has {_extent(row.shape)}, "
                f"but {name}[0] has {_extent(rows[0].shape)}"
            )
    return _stacked(rows)


def _extent(shape: tuple[int, ...]) -> str:
    return f"{shape[0]} columns" if len(shape) == 1 else f"the shape {shape}"


def _stacked(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    import numpy as np

    if len({each.dtype for each in arrays}) == 1:
        return np.stack(arrays)
    entries = (entry for each in arrays for entry in flat_entries(each))
    return object_array(entries, (len(arrays), *arrays[0].shape))
