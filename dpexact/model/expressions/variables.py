"""`variable` and `variables`: unknowns by name."""

from __future__ import annotations

from collections.abc import Iterable

from ...errors import InputError
from ...rationals import brief, whole_number
from .classes import Variable
from .families import VariableTuple, numbered_family


def variable(name: str) -> Variable:
    """One real variable, with no bounds. Its name may be any printable text.

    >>> 2 * dp.variable("price") + 1
    2*price + 1
    """
    return Variable(name)


def variables(names: str | Iterable[str], count: int | None = None) -> tuple[Variable, ...]:
    """A tuple of variables: one for each name, or `count` numbered ones for a single name.

    `names` is a list, or a string with spaces or commas between them. For arithmetic on many
    variables at once, use `dp.vector`.

    >>> dp.variables("x y")
    (x, y)
    >>> dp.variables("x", 3)
    (x1, x2, x3)
    """
    if not isinstance(names, Iterable):
        raise InputError(f'expected names such as "x y", not {brief(names)}')
    listed = names.replace(",", " ").split() if isinstance(names, str) else list(names)
    if isinstance(names, str) and ":" in names:
        raise InputError('ranges of names are not read: dp.variables("x", 3) gives x1, x2, x3')
    if not listed:
        raise InputError("no variable name was given")
    if count is not None:
        if (number := whole_number(count)) is None or number < 0 or len(listed) != 1:
            raise InputError("a count must be a whole number, 0 or more, and goes with one name")
        return _numbered(f"{listed[0]}", number)
    made = VariableTuple(map(Variable, listed))
    check_distinct(listed)
    return made


def _numbered(stem: str, count: int) -> tuple[Variable, ...]:
    made = VariableTuple(Variable(f"{stem}{number}") for number in range(1, count + 1))
    family = numbered_family(stem, count)
    for each in made:
        each._family = family
    return made


def check_distinct(names: Iterable[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"the variable {brief(name)} is listed twice")
        seen.add(name)
