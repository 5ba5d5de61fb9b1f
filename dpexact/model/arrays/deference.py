"""Makes `data @ w` and the like reach our arrays, whichever library the data are from.

pandas, SciPy and np.ma convert the right operand themselves, and heed none of the protocols by
which it could take over. SciPy then fails, pandas rounds mixed columns and returns a Series that
cannot be compared, and np.ma drops terms. So their operators are wrapped, and act as before on
any operand but ours.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import Any

# By module and class: each method, with the method of ours that takes its place.
_PANDAS = {"__matmul__": "__rmatmul__", "dot": "__rmatmul__"}
_ALL = {f"__{name}__": f"__r{name}__" for name in ("matmul", "mul", "add", "sub")}
_ALL |= {"__le__": "__ge__", "__ge__": "__le__", "__eq__": "__eq__"}
_OPERATORS = {
    ("numpy.ma.core", "MaskedArray"): _ALL,
    ("pandas.core.frame", "DataFrame"): _PANDAS,
    ("pandas.core.series", "Series"): _PANDAS,
    ("scipy.sparse._base", "_spbase"): _ALL,
    ("scipy.sparse._matrix", "spmatrix"): {"__mul__": "__rmul__"},
}


class _ImportWatcher:
    """It finds no module. Being asked lets it see a library that is imported after us."""

    def __init__(self, ours: type) -> None:
        self.ours, self.waiting = ours, dict(_OPERATORS)

    def find_spec(self, *_: object, **__: object) -> None:
        for module, name in list(self.waiting):
            if theirs := getattr(sys.modules.get(module), name, None):
                for method, reflected in self.waiting.pop((module, name), {}).items():
                    if original := getattr(theirs, method, None):
                        setattr(theirs, method, self._deferring(original, reflected))

    def _deferring(self, original: Callable[..., Any], reflected: str) -> Callable[..., Any]:
        @functools.wraps(original)
        def operator(data: Any, other: Any) -> Any:
            if isinstance(other, self.ours):
                return getattr(other, reflected)(data)
            return original(data, other)

        return operator


def defer_to(ours: type) -> None:
    watcher = _ImportWatcher(ours)
    watcher.find_spec()
    if watcher.waiting:
        sys.meta_path.insert(0, watcher)
