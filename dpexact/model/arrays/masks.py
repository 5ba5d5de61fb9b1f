"""Keeps NumPy from dropping the mask of a masked array that meets one of our arrays.

In np.dot(masked, w), np.stack([masked, w]) and the like, NumPy offers the call to each argument's
`__array_function__` in turn. That of a masked array accepts, and computes with the values beneath
the mask, so ours would never be asked. But NumPy asks an argument first if it is an instance of
the other's class (NEP 18), and `isinstance` believes `__class__`. So once np.ma is loaded, our
arrays give as their `__class__` a stand-in that also derives from MaskedArray. `type(w)` is
unchanged, and so is every class of NumPy's.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from ...errors import InputError
from ..input.containers import refuse_any_masked


def _checking(method: Callable[..., Any]) -> Any:
    @functools.wraps(method)
    def checked(self: Any, /, *arguments: Any, **options: Any) -> Any:
        refuse_any_masked([*arguments, *options.values()])
        return method(self, *arguments, **options)

    return checked


def _refuse_masking(*_: object, **__: object) -> NoReturn:
    raise InputError("np.ma's functions drop masked terms in silence: fill the data, and use @")


class MaskRefusingArray(np.ndarray[Any, Any]):
    @property  # type: ignore[misc]
    def __class__(self) -> type:
        masked = getattr(sys.modules.get("numpy.ma.core"), "MaskedArray", None)
        ours: type = type(self)
        # np.ma itself is told the truth, so that np.ma.array(w, mask) can still mask variables.
        if masked is None or sys._getframe(1).f_globals.get("__name__") == "numpy.ma.core":
            return ours
        return _stand_in(ours, masked)

    def __getattr__(self, name: str) -> Any:
        if name == "filled":  # not a method, which help() and dir() would list
            return _refuse_masking
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    # These take indices or values without offering the call to anyone.
    __getitem__ = _checking(np.ndarray.__getitem__)
    __setitem__ = _checking(np.ndarray.__setitem__)
    compress = _checking(np.ndarray.compress)
    put = _checking(np.ndarray.put)
    repeat = _checking(np.ndarray.repeat)
    take = _checking(np.ndarray.take)


@functools.cache
def _stand_in(ours: type, masked: type) -> type:
    return type(ours.__name__, (ours, masked), {"__module__": ours.__module__})
