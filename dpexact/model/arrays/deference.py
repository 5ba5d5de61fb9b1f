"""Makes `data @ w` and the like reach our arrays, whichever library the data are from.

pandas, SciPy and np.ma convert the right operand themselves, and heed none of the protocols by
which it could take over. SciPy then fails, pandas rounds mixed columns and returns a Series that
cannot be compared, and np.ma drops terms. So once one of our arrays exists, the methods that go
wrong are wrapped. They act as before on any operand but ours.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

# By module and class: each method, with the method of ours that takes its place. The others
# either call these, as pandas' @ and SciPy's dot do, or reach us through NumPy.
_ARITHMETIC = {"__mul__": "__rmul__", "__add__": "__radd__"}
_COMPARISONS = {"__le__": "__ge__", "__ge__": "__le__", "__eq__": "__eq__"}
_MASKED = {**_ARITHMETIC, **_COMPARISONS, "__sub__": "__rsub__", "dot": "_reflected_dot"}
_OPERATORS = {
    ("numpy.ma.core", "MaskedArray"): _MASKED,
    ("pandas.core.frame", "DataFrame"): {"dot": "__rmatmul__"},
    ("pandas.core.series", "Series"): {"dot": "__rmatmul__"},
    ("scipy.sparse._base", "_spbase"): {**_ARITHMETIC, "__matmul__": "__rmatmul__"},
    ("scipy.sparse._matrix", "spmatrix"): {"__mul__": "__rmul__"},
}


class _ImportWatcher:
    """It finds no module. Being asked lets it see a library that is imported after our array."""

    def __init__(self, ours: type) -> None:
        self.ours = ours
        self.waiting = {key: each for key, each in _OPERATORS.items() if _is_installed(key[0])}

    def find_spec(self, *_: object, **__: object) -> None:
        for module, name in list(self.waiting):
            if theirs := getattr(sys.modules.get(module), name, None):
                for method, reflected in self.waiting.pop((module, name), {}).items():
                    if original := getattr(theirs, method, None):
                        setattr(theirs, method, self._deferring(original, reflected))
        if not self.waiting and self in sys.meta_path:
            # A new list, since the import under way would skip a finder if its own list shrank.
            sys.meta_path = [each for each in sys.meta_path if each is not self]

    def _deferring(self, original: Callable[..., Any], reflected: str) -> Callable[..., Any]:
        @functools.wraps(original)
        def method(data: Any, /, *arguments: Any, **options: Any) -> Any:
            other = arguments[0] if arguments else options.get("other", options.get("b"))
            if isinstance(other, self.ours):
                return getattr(other, reflected)(data)
            return original(data, *arguments, **options)

        return method


def _is_installed(module: str) -> bool:
    library = module.partition(".")[0]
    if library in sys.modules:
        return sys.modules[library] is not None
    try:
        return find_spec(library) is not None
    except ImportError:  # from a finder that blocks it
        return False


@functools.cache
def defer_to(ours: type) -> None:
    """Wrap the libraries that are loaded, and watch for those that are only installed."""
    watcher = _ImportWatcher(ours)
    watcher.find_spec()
    if watcher.waiting:
        sys.meta_path.insert(0, watcher)
