"""The tuples that `dp.variables` gives, which warn where they are taken for vectors."""

from __future__ import annotations

import numbers
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from ...errors import warn
from ..input.containers import object_array, refuse_any_masked

T = TypeVar("T")

_ADVICE = 'for arithmetic on whole arrays, use dp.vector("x", n)'


class VariableTuple(tuple[T, ...]):
    __slots__ = ()
    __array_priority__ = -1  # NumPy's scalars then leave `*` to us, and its arrays do not

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        """NumPy's own code, unless it would drop a mask or another argument has its own version."""
        import numpy as np

        refuse_any_masked([*arguments, *options.values()])
        versions = {each.__array_function__ for each in types}
        if versions - {VariableTuple.__array_function__, np.ndarray.__array_function__}:
            return NotImplemented
        return np.empty(0).__array_function__(function, (np.ndarray,), arguments, options)

    def __add__(self, other: Any) -> Any:
        return _Joined((*self, *other)) if isinstance(other, tuple) else NotImplemented

    def __radd__(self, other: Any) -> Any:
        if isinstance(other, tuple):
            return _Joined((*other, *self))
        return other + self._entries() if hasattr(other, "dtype") else NotImplemented

    def __rsub__(self, other: Any) -> Any:
        return other - self._entries() if hasattr(other, "dtype") else NotImplemented

    def _entries(self) -> Any:
        return object_array(self, (len(self),))

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, numbers.Number):
            return NotImplemented
        warn(f"dp.variables gives a tuple, which * repeats and does not scale: {_ADVICE}")
        return tuple(self) * other  # type: ignore[operator]

    __rmul__ = __mul__

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)


class _Joined(VariableTuple[T]):
    """The result of +. If NumPy then takes it for a vector, a sum was probably meant."""

    __slots__ = ()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        warn(f"dp.variables gives tuples, which + joins end to end and does not add: {_ADVICE}")
        return object_array(self, (len(self),))


class Family:
    """The names stem1, stem2 and so on. It lasts as long as one of its variables does."""

    __slots__ = ("__weakref__", "count", "stem")

    def __init__(self, stem: str, count: int) -> None:
        self.stem, self.count = stem, count

    def __str__(self) -> str:
        return f"dp.variables({self.stem!r}, {self.count})"


_living: WeakValueDictionary[tuple[str, int], Family] = WeakValueDictionary()


def numbered_family(stem: str, count: int) -> Family:
    """The family, after a warning if one with another stem has any of its names."""
    family = _living.setdefault((stem, count), Family(stem, count))
    for other in list(_living.values()):
        if name := _shared_name(family, other) or _shared_name(other, family):
            warn(
                f"{other} and {family} both have a variable {name}, and in one problem those are "
                "the same unknown. The names that dp.vector and dp.matrix give never collide"
            )
            break
    return family


def _shared_name(shorter: Family, longer: Family) -> str | None:
    """A name that both have, if any. Only the first name of the longer stem need be tried."""
    if not longer.count or longer.stem == shorter.stem or not longer.stem.startswith(shorter.stem):
        return None
    digits, last = f"{longer.stem.removeprefix(shorter.stem)}1", str(shorter.count)
    is_number = digits.isascii() and digits.isdigit() and not digits.startswith("0")
    return f"{longer.stem}1" if is_number and (len(digits), digits) <= (len(last), last) else None
