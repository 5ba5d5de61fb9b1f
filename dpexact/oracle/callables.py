"""A problem as NumPy functions, for solvers that work in floating point."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.expressions.integers import require_continuous
from ..model.graph import Affine, Graph
from ..model.graph.decomposition import Decomposition
from ..model.input.points import as_point
from ..model.problem import Problem, graph_of
from ..rationals import to_float
from ..search.floats import FloatArray, FloatSystem, float_weights
from ..search.system import System
from .float_ranks import RankedFloats


class _Function:
    """The objective of a graph, negated if it is maximised."""

    def __init__(self, graph: Graph) -> None:
        self.variables, self.count = graph.variables, len(graph.variables)
        self.floats = FloatSystem(System(replace(graph, constraints=())), limit=math.inf)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Built again from the graph, so that pickles do not depend on how the floats are kept."""
        _Function.__init__(self, state["floats"].system.graph)

    def value(self, x: Any) -> float:
        return float(self.floats.objective.values(self._completed(x))[0])

    def gradient(self, x: Any) -> FloatArray:
        weights = self.floats.objective.transposed(np.ones(1))
        return self.floats.pulled_back(self._completed(x), weights)[0][: self.count]

    def coordinates(self, x: Any) -> FloatArray:
        if hasattr(x, "keys") or hasattr(x, "toarray") or np.ma.is_masked(x):
            x = [to_float(*each.as_integer_ratio()) for each in as_point(self.variables, x)]
        try:
            given = np.asarray(x, np.float64).ravel()
        except (TypeError, ValueError) as error:
            raise InputError(f"the point is not an array of numbers: {error}") from None
        if len(given) != self.count:
            raise InputError(f"the point has the wrong length: {len(given)}, not {self.count}")
        return given

    def _completed(self, x: Any) -> FloatArray:
        point = np.zeros(self.floats.system.size)
        point[: self.count] = self.coordinates(x)
        return self.floats.completed(point)


class _RankedFunction(_Function):
    def __init__(self, graph: Graph) -> None:
        self.variables, self.count = graph.variables, len(graph.variables)
        self._graph = replace(graph, constraints=(), names=())
        self._ranked = RankedFloats(self._graph)

    def __reduce__(self) -> tuple[Any, ...]:
        return _RankedFunction, (self._graph,)

    def value(self, x: Any) -> float:
        return self._ranked.value(self.coordinates(x))

    def gradient(self, x: Any) -> FloatArray:
        return self._ranked.gradient(self.coordinates(x))


def _function(graph: Graph) -> _Function:
    return _RankedFunction(graph) if graph.has_ranks else _Function(graph)


class _Linear:
    """A form in the variables alone. Unlike a _Function, it costs only its own nonzeros."""

    def __init__(self, form: Affine, reader: _Function) -> None:
        self.reader, self.columns = reader, np.array(form.nodes, np.intp)
        self.weights = np.array(float_weights(form), np.float64)
        self.constant = to_float(form.constant, form.denominator)

    def value(self, x: Any) -> float:
        return float(self.weights @ self.reader.coordinates(x)[self.columns] + self.constant)

    def gradient(self, x: Any) -> FloatArray:
        gradient = np.zeros(len(self.reader.coordinates(x)))
        gradient[self.columns] = self.weights
        return gradient


class NumpyProblem:
    """The function to minimise, f = f1 - f2 with f1 and f2 convex, in floats. From `dp.to_numpy`.

    For a maximisation, f is minus the objective. A point x is an array in the order of
    `problem.variables`, or a mapping by name. On a kink, a subgradient follows the first active
    argument of each maximum.
    """

    def __init__(self, problem: Problem) -> None:
        self._graph = graph_of(problem)
        require_continuous(self._graph, "to_numpy needs", "dp.write gives a file for a MIP solver")
        self._whole = _function(self._graph)

    def f(self, x: Any) -> float:
        """The function to minimise, at x."""
        return self._whole.value(x)

    def subgradient(self, x: Any) -> FloatArray:
        """The gradient of f at x; on a kink, the one that the chain rule gives."""
        return self._whole.gradient(x)

    def f1(self, x: Any) -> float:
        """The convex part of f that is added, at x."""
        return self._parts[0].value(x)

    def f2(self, x: Any) -> float:
        """The convex part of f that is subtracted, at x."""
        return self._parts[1].value(x)

    def subgradient1(self, x: Any) -> FloatArray:
        """A subgradient of f1 at x."""
        return self._parts[0].gradient(x)

    def subgradient2(self, x: Any) -> FloatArray:
        """A subgradient of f2 at x."""
        return self._parts[1].gradient(x)

    @cached_property
    def constraints(self) -> list[dict[str, Any]]:
        """Every constraint, bounds included, as `scipy.optimize.minimize` takes them."""
        listed = []
        for node, relation in self._graph.constraints:
            form, is_ceiling = self._graph.form(node), relation == "<="
            side: _Function | _Linear
            if max(form.nodes, default=-1) < self._whole.count:
                side = _Linear(form.negated() if is_ceiling else form, self._whole)
            else:
                side = _function(replace(self._graph, objective=node, maximize=is_ceiling))
            kind = "eq" if relation == "==" else "ineq"
            listed.append({"type": kind, "fun": side.value, "jac": side.gradient})
        return listed

    @cached_property
    def bounds(self) -> list[tuple[float, float]]:
        """The constraints on single variables, as a (lower, upper) pair for each variable."""
        lower, upper = ([side] * self._whole.count for side in (-math.inf, math.inf))
        for node, relation in self._graph.constraints:
            columns, weights, constant, _ = self._graph.form(node)
            if len(columns) == 1 and columns[0] < self._whole.count:
                value, is_floor = (
                    to_float(-constant, weights[0]),
                    (relation == ">=") == (weights[0] > 0),
                )
                if is_floor or relation == "==":
                    lower[columns[0]] = max(lower[columns[0]], value)
                if not is_floor or relation == "==":
                    upper[columns[0]] = min(upper[columns[0]], value)
        return list(zip(lower, upper, strict=True))

    @cached_property
    def _parts(self) -> list[_Function]:
        decomposition = Decomposition(self._graph)
        builder = decomposition.builder
        nodes = [builder.affine(part) for part in decomposition.objective()]
        return [_Function(builder.build(node)) for node in nodes[:: self._graph.sign]]


def to_numpy(problem: Problem) -> NumpyProblem:
    """The problem as NumPy functions for a floating-point solver: a `NumpyProblem`.

    A problem with integers is an InputError.

    >>> import dpexact as dp
    >>> functions = dp.to_numpy(dp.parse("minimize |x - 1| - |y| s.t. -1 <= y <= 2"))
    >>> functions.f([3, 1]), functions.subgradient([3, 1]).tolist(), functions.bounds[1]
    (1.0, [1.0, -1.0], (-1.0, 2.0))
    """
    return NumpyProblem(problem)
