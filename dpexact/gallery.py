"""Problems with known answers: the paper's examples and test problems from the literature.

`table()` lists them, and `get(name)` builds one.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from .errors import InputError
from .model.display.tables import aligned
from .model.expressions.classes import Expression, Variable
from .model.expressions.extremes import maximum
from .model.expressions.variables import variables
from .model.graph import Point
from .model.input.points import as_point
from .model.problem import Problem
from .rationals import brief, exact_text

__all__ = ["Example", "get", "names", "table"]

_LARGEST_SIZE = 1000
_PAPER = 'Bagirov and Ugon, "DP optimization: optimality conditions and numerical methods" (2024)'
_DC_SET = "the DC test set of Joki, Bagirov, Karmitsa, Mäkelä and Taheri"
_CLASSIC = "a classic convex test problem of nonsmooth optimization"
_IN_BRIEF = {
    _PAPER: "Bagirov and Ugon (2024)",
    _DC_SET: "Joki et al., DC test set",
    _CLASSIC: "classic convex test problem",
    f"Goffin; {_CLASSIC}": "Goffin",
}

_Variables = Sequence[Variable]
_Numbers = Sequence[Fraction | int | str]


@dataclass(frozen=True, kw_only=True)
class Example:
    """A named `problem` with its usual `start`, and the `credit` for it.

    `minimum` and `minimizer` are None if it is unbounded. They are the published answers, not
    results: `solve` or `certify` proves them.
    """

    name: str
    problem: Problem
    start: Point
    minimum: Fraction | None
    minimizer: Point | None
    credit: str


class _Parts(NamedTuple):
    objective: object
    start: _Numbers
    minimum: Fraction | int | None
    minimizer: _Numbers | None


class _Recipe(NamedTuple):
    build: Callable[[_Variables], _Parts]
    size: int
    resizable: bool
    credit: str


def _plus(term: object) -> Expression:
    return maximum(term, 0)


def _example_5_3(x: _Variables) -> _Parts:
    return _Parts(maximum(-2 * x[0], 0) - maximum(-x[0], -1), [0], 0, [0])


def _example_5_12(x: _Variables) -> _Parts:
    a, b = x
    first = maximum(3 * a + 3 * b - 6, -6 * a + 3 * b - 12, 3 * a - 9 * b - 6, -9 * a + 3 * b - 6)
    second = maximum(-a - b - 3, -3 * a - 3 * b - 3, -4 * a + 3 * b - 5)
    return _Parts(first - second, [0, 0], -3, [0, 0])


def _example_5_13(x: _Variables) -> _Parts:
    a, b = x
    pieces = -a - 2 * b + 4, 2 * a + 4 * b - 5, -2 * a - b + 21, 6 * a + 3 * b - 15
    return _Parts(maximum(pieces[:2]) + maximum(pieces[2:]) - maximum(pieces), [4, 4], 1, [1, 1])


def _example_8_1(x: _Variables) -> _Parts:
    return _Parts(maximum(1 + x[0], 1 - x[0]) - maximum(1, x[0], -x[0]), [2], 0, [0])


def _example_8_2(x: _Variables) -> _Parts:
    return _Parts(maximum(0, 2 * (x[0] - 1)) - maximum(-x[0], x[0]), [2], None, None)


def _p2(x: _Variables) -> _Parts:
    gap = abs(x[0]) - x[1]
    return _Parts(abs(x[0] - 1) + 200 * _plus(gap) - 100 * gap, ["-1.2", 1], 0, [1, 1])


def _p3(x: _Variables) -> _Parts:
    a, b, c, d = x
    left, right, weight = abs(a) - b, abs(c) - d, Fraction("4.95")
    first = abs(a - 1) + 200 * _plus(left) + 180 * _plus(right) + abs(c - 1)
    first += Fraction("10.1") * (abs(b - 1) + abs(d - 1)) + weight * abs(b + d - 2)
    second = 100 * left + 90 * right + weight * abs(b - d)
    return _Parts(first - second, [1, 3, 3, 1], 0, [1] * 4)


def _spread(terms: Sequence[Expression]) -> Expression:
    sizes = [abs(term) for term in terms]
    return len(sizes) * maximum(sizes) - sum(sizes)


def _total(weights: Sequence[Fraction], terms: Sequence[Expression]) -> Expression:
    first, *rest = (weight * term for weight, term in zip(weights, terms, strict=True))
    return sum(rest, first)


def _hilbert(x: _Variables) -> list[Expression]:
    rows = range(1, len(x) + 1)
    return [_total([Fraction(1, i + j - 1) for j in rows], x) for i in rows]


def _p4(x: _Variables) -> _Parts:
    n = len(x)
    return _Parts(_spread(x), [i if 2 * i <= n else -i for i in range(1, n + 1)], 0, [0] * n)


def _p5(x: _Variables) -> _Parts:
    n = len(x)
    shifted = [each - Fraction(1, n) for each in x]
    sums = [_total([Fraction(j, 20) ** i for i in range(n)], shifted) for j in range(1, 21)]
    return _Parts(_spread(sums), [0] * n, 0, [Fraction(1, n)] * n)


def _p11(x: _Variables) -> _Parts:
    a, b, c = x
    first = 4 * abs(a) + 2 * abs(b) + 2 * abs(c) - 33 * a + 16 * b - 24 * c
    first += 100 * _plus(2 * abs(b) - 3 * a - 7) + 100 * _plus(abs(c) - 4 * a - 11)
    second = 20 * (-7 * a + 2 * abs(b) - abs(c) - 18)
    return _Parts(first - second, [10] * 3, Fraction(349, 3), ["-7/3", 0, "5/3"])


def _p13(x: _Variables) -> _Parts:
    edges = [(i, i + step) for step in (1, 2) for i in range(1, 11 - step)]
    edges += [(1, 9), (1, 10), (2, 10), (1, 5), (4, 7)]
    pairs = [(x[i - 1], x[j - 1]) for i, j in edges]
    first = 10 * _plus(sum(x) - 1) + sum(abs(a + b) for a, b in pairs)
    first += 10 * sum(_plus(-each) for each in x)
    return _Parts(first - sum(abs(a) + abs(b) for a, b in pairs), [10] * 10, 0, [0] * 10)


def _chebyshev_rosenbrock(x: _Variables) -> _Parts:
    objective = abs(x[0] - 1) / 4 + sum(abs(b - 2 * abs(a) + 1) for a, b in pairwise(x))
    return _Parts(objective, [-1] + [1] * (len(x) - 1), 0, [1] * len(x))


def _goffin(x: _Variables) -> _Parts:
    n = len(x)
    start = [i - Fraction(n + 1, 2) for i in range(1, n + 1)]
    return _Parts(n * maximum(x) - sum(x), start, 0, [0] * n)


def _of_hilbert(outer: Callable[[list[Expression]], object]) -> Callable[[_Variables], _Parts]:
    return lambda x: _Parts(outer(_hilbert(x)), [1] * len(x), 0, [0] * len(x))


_RECIPES = {
    "example-5.3": _Recipe(_example_5_3, 1, False, _PAPER),
    "example-5.12": _Recipe(_example_5_12, 2, False, _PAPER),
    "example-5.13": _Recipe(_example_5_13, 2, False, _PAPER),
    "example-8.1": _Recipe(_example_8_1, 1, False, _PAPER),
    "example-8.2": _Recipe(_example_8_2, 1, False, _PAPER),
    "example-8.3": _Recipe(_example_5_13, 2, False, _PAPER),
    "P2": _Recipe(_p2, 2, False, _DC_SET),
    "P3": _Recipe(_p3, 4, False, _DC_SET),
    "P4": _Recipe(_p4, 10, True, _DC_SET),
    "P5": _Recipe(_p5, 10, True, _DC_SET),
    "P11": _Recipe(_p11, 3, False, _DC_SET),
    "P13": _Recipe(_p13, 10, False, _DC_SET),
    "P14": _Recipe(_of_hilbert(_spread), 10, True, _DC_SET),
    "Chebyshev-Rosenbrock": _Recipe(_chebyshev_rosenbrock, 5, True, "Nesterov"),
    "Goffin": _Recipe(_goffin, 50, True, f"Goffin; {_CLASSIC}"),
    "MXHILB": _Recipe(_of_hilbert(lambda rows: maximum(map(abs, rows))), 50, True, _CLASSIC),
    "L1HILB": _Recipe(_of_hilbert(lambda rows: sum(map(abs, rows))), 50, True, _CLASSIC),
}


def names() -> tuple[str, ...]:
    """Every name that `get` takes. A family is listed with its default size, as in "P4(10)"."""
    return tuple(f"{name}({r.size})" if r.resizable else name for name, r in _RECIPES.items())


def table() -> str:
    """Each problem's name, number of variables, minimum and source, one a line."""
    rows = [("name", "variables", "minimum", "source")]
    for name, recipe in zip(names(), _RECIPES.values(), strict=True):
        minimum = recipe.build(variables("x", recipe.size)).minimum
        value = "unbounded" if minimum is None else exact_text(minimum)
        rows.append((name, str(recipe.size), value, _IN_BRIEF.get(recipe.credit, recipe.credit)))
    return "\n".join(aligned(rows))


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).lower().removeprefix("gallery:")


def _look_up(name: str) -> tuple[str | None, str | None]:
    """The recipe's title and the size in the name, each if there is one."""
    match = re.fullmatch(r"(.*?)(?:[(:]([0-9]{1,9})\)?)?", _key(str(name)))
    assert match is not None
    return next((title for title in _RECIPES if _key(title) == match[1]), None), match[2]


def is_listed(name: str) -> bool:
    return _look_up(name)[0] is not None


def get(name: str, size: int | None = None) -> Example:
    """The Example of that name, in any letter case. A family's size goes in `size` or in the name.

    >>> example = dp.gallery.get("P4(8)")
    >>> dp.solve(example.problem).value == example.minimum
    True
    """
    title, size_in_name = _look_up(name)
    if title is None:
        raise InputError(f"the gallery has no {brief(name)}; it has {', '.join(names())}")
    recipe = _RECIPES[title]
    count = size if size is not None else int(size_in_name or recipe.size)
    if count != recipe.size and not recipe.resizable:
        raise InputError(f"{title} has {recipe.size} variables, and no other size")
    if count not in range(1, _LARGEST_SIZE + 1):
        raise InputError(f"the size of {title} must be a whole number from 1 to {_LARGEST_SIZE}")
    x = variables("x", int(count))
    parts = recipe.build(x)
    problem = Problem(parts.objective, variables=x)
    return Example(
        name=f"{title}({len(x)})" if recipe.resizable else title,
        problem=problem,
        start=as_point(problem.variables, parts.start),
        minimum=None if parts.minimum is None else Fraction(parts.minimum),
        minimizer=None if parts.minimizer is None else as_point(problem.variables, parts.minimizer),
        credit=recipe.credit,
    )
