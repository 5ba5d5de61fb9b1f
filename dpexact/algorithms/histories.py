"""What a picture shows of a method's progress: a Run, or the iterates or values of a user's own."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Set
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from ..errors import InputError
from ..model.graph import Point
from ..model.input.containers import is_collection, items_of
from ..model.input.points import as_point
from ..model.problem import Problem, graph_of
from ..rationals import brief, rational
from .runs import Run

T = TypeVar("T")


class History(NamedTuple):
    label: str
    values: list[Fraction]
    searched: list[int]  # the steps whose piece the search chose


def path_of(problem: Problem, run: object) -> list[Point]:
    """The points of a Run, or of a list, array or table with one iterate in each row."""
    variables = graph_of(problem).variables
    return _each(
        run.path if isinstance(run, Run) else run, "iterate", lambda x: as_point(variables, x)
    )


def histories(runs: Any, problem: Problem | None) -> list[History]:
    """One for each run. A user's own is its iterates if there is a problem, or else its values."""
    if isinstance(runs, Mapping) or (problem is None and hasattr(runs, "columns")):
        labelled = [(str(label), run) for label, run in runs.items()]
    else:
        listed = enumerate(_several(runs, problem), 1)
        labelled = [(_label(run, number), run) for number, run in listed]
    if not labelled:
        raise _no_runs(runs)
    return [_history(label, run, problem) for label, run in labelled]


def _several(runs: Any, problem: Problem | None) -> list[Any]:
    if isinstance(runs, Run):
        return [runs]
    if not is_collection(runs):
        raise _no_runs(runs)
    if isinstance(runs, Set) and all(isinstance(each, Run) for each in runs):
        return list(runs)
    items = _rows(runs, "run")
    if not items or any(isinstance(each, Run) for each in items):
        return items
    if problem is not None or not all(map(is_collection, items)):
        return [items]
    items = [items_of(each) for each in items]
    if len(set(map(len, items))) == 1 and len(items) >= len(items[0]):
        raise InputError(
            "these may be iterates or several runs' values: give problem= with iterates, or a "
            "mapping from labels to lists of values"
        )
    return items


def _label(run: object, number: int) -> str:
    if isinstance(run, Run):
        return f"{run.method or f'run {number}'}: {run.status}"
    return f"run {number}"


def _history(label: str, run: object, problem: Problem | None) -> History:
    if isinstance(run, Run):
        values = [run.problem.value(run.path[0]), *(step.value for step in run.steps)]
        return History(label, values, [k for k, step in enumerate(run.steps, 1) if step.searched])
    try:
        if problem is None:
            return History(label, _each(run, "value", rational), [])
        return History(label, list(map(problem.value, path_of(problem, run))), [])
    except InputError as error:
        raise type(error)(f"{label}: {error}") from None


def _each(given: object, noun: str, read: Callable[[Any], T]) -> list[T]:
    if not is_collection(given) or not (items := _rows(given, noun)):
        raise InputError(
            f"expected one of the runs from dp.algorithms, or a list of {noun}s, not {brief(given)}"
        )
    found = []
    for step, item in enumerate(items):
        try:
            found.append(read(item))
        except InputError as error:
            raise type(error)(f"{noun} {step}: {error}") from None
    return found


def _rows(given: Any, noun: str) -> list[Any]:
    """A table's rows keep their labels, by which a point is read."""
    if isinstance(given, set | frozenset):
        raise InputError(f"a set has no order: give a list of {noun}s")
    if hasattr(given, "iterrows"):
        return [row for _, row in given.iterrows()]
    return items_of(given, f"the {noun}s")


def _no_runs(given: object) -> InputError:
    return InputError(
        "expected one or more runs from dp.algorithms or lists of values, or a mapping to them, "
        f"not {brief(given)}"
    )
