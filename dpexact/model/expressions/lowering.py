"""From expressions to a Graph, without recursion and in time linear in what was written."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...collector import collector_paused
from ...errors import InputError
from ...rationals import Floats, brief, ratio
from ..graph import (
    Affine,
    Graph,
    GraphBuilder,
    Relation,
    combine,
    split_by_sign,
    unit,
    without_unused,
)
from ..graph.row_products import RowProducts
from ..input.catalogue import with_shapes
from .syntax import (
    Comparison,
    ConstantTerm,
    MatrixProduct,
    MaximumTerm,
    ProductTerm,
    RankTerm,
    Readings,
    RowTerm,
    SumTerm,
    Term,
    VariableTerm,
    dependency_order,
)

Weighted = tuple[Fraction | int, Term]

_DIGITS = re.compile(r"([0-9]+)")
_MOST_KEPT_AT_ONCE = 4


@collector_paused()
def lower(
    objective: Term,
    constraints: Sequence[Comparison] = (),
    maximize: bool = False,
    variables: Sequence[str] | None = None,
    floats: Floats = "exact",
    step: Callable[[], object] = lambda: None,
) -> Graph:
    """The graph of an objective and constraints. By default the variables are in natural order.

    `step` is called for each term, so that a caller with a time limit can end the work.
    """
    order = dependency_order([objective, *(each.expression for each in constraints)])
    used = [each for each in order if isinstance(each, VariableTerm)]
    names = dict.fromkeys(each.name for each in used)
    if variables is None:
        variables = sorted(names, key=natural_key)
    elif unknown := names.keys() - variables:
        raise InputError(f"unknown name {brief(min(unknown))}: it is not among the variables")
    positions = {name: position for position, name in enumerate(variables)}
    lowering = _Lowering(GraphBuilder(variables), positions, order, floats, step)
    builder = lowering.builder
    root = builder.difference(*lowering.written_split(objective))
    rows = list(map(lowering.constraint, constraints))
    variables = with_shapes(variables, {each._array for each in used if hasattr(each, "_array")})
    graph = without_unused(builder.build(root, rows, maximize))
    return replace(graph, variables=variables, floats=floats)


def lower_into(
    builder: GraphBuilder, positions: Mapping[str, int], constraint: Comparison
) -> tuple[int, Relation]:
    """One more constraint for a graph that is being built, whose variables have these positions."""
    order = dependency_order([constraint.expression])
    return _Lowering(builder, positions, order, "exact").constraint(constraint)


def natural_key(name: str) -> tuple[list[Any], str]:
    """Orders x2 before x10."""
    parts: list[Any] = _DIGITS.split(name)
    for position in range(1, len(parts), 2):
        digits = parts[position].lstrip("0")
        parts[position] = len(digits), digits
    return parts, name


class _Lowering:
    """Maxima and matrix products are added in dependency order; sums are collected on demand."""

    def __init__(
        self,
        builder: GraphBuilder,
        positions: Mapping[str, int],
        order: list[Term],
        floats: Floats,
        step: Callable[[], object] = lambda: None,
    ) -> None:
        self.builder, self.floats = builder, floats
        used = (each for each in order if isinstance(each, VariableTerm))
        self.forms = {id(each): unit(positions[each.name]) for each in used}
        self.walked: set[int] = set()
        self.matrices: dict[int, list[Affine]] = {}
        self.products: dict[int, RowProducts] = {}
        for each in order:
            step()
            if isinstance(each, MaximumTerm):
                self.add_maximum(each)
            elif isinstance(each, RankTerm):
                self.forms[id(each)] = self._rank(each)
            elif isinstance(each, MatrixProduct):
                self.add_product(each)

    def add_maximum(self, term: MaximumTerm) -> None:
        self.forms[id(term)] = unit(self.builder.maximum(map(self.node, term.arguments)))

    def _rank(self, term: RankTerm) -> Affine:
        """The first and the last are a plain minimum and maximum."""
        builder, forms = self.builder, map(self.lowered, term.arguments)
        if term.k == len(term.arguments):
            return unit(builder.maximum(map(builder.affine, forms)))
        if term.k == 1:
            return unit(builder.maximum(builder.affine(u.negated()) for u in forms)).negated()
        return unit(builder.rank(term.k, map(builder.affine, forms)))

    def add_product(self, product: MatrixProduct) -> None:
        if id(product.matrix) not in self.matrices:
            self.matrices[id(product.matrix)] = product.matrix.rows(self.floats)
        self.products[id(product)] = RowProducts(list(map(self.lowered, product.vector)))

    def constraint(self, stated: Comparison) -> tuple[int, Relation]:
        assert stated.relation != "binary", "listed_constraints writes a binary out"
        return self.node(stated.expression), stated.relation

    def node(self, term: Term) -> int:
        return self.builder.affine(self.lowered(term))

    def lowered(self, term: Term) -> Affine:
        form = self.forms.get(id(term))
        if form is None:
            form = self.forms[id(term)] = self._new_form(term)
        return form

    def form(self, parts: Sequence[Weighted]) -> Affine:
        """The weighted sum as a form over variables, maxima and ranks.

        A sum that an earlier call also passed through gets its form stored, so that each row of a
        cumulative sum starts from the row before. Storing many at once could take quadratic time.
        """
        roots = [part for _, part in parts]
        order = dependency_order(roots, lambda t: self._is_open_sum(t) and id(t) not in self.walked)
        met_again = [each for each in order if id(each) in self.walked and self._is_open_sum(each)]
        if len(met_again) > _MOST_KEPT_AT_ONCE:
            order = dependency_order(roots, self._is_open_sum)
        else:
            for each in met_again:
                below = dependency_order([each], self._is_open_sum)
                self.forms[id(each)] = self._collected([(1, each)], below)
        return self._collected(parts, order)

    def _collected(self, parts: Sequence[Weighted], order: list[Term]) -> Affine:
        """Weights flow down through shared sums, so that each is visited once."""
        weights: dict[int, Fraction | int] = {}
        for weight, part in parts:
            weights[id(part)] = weights.get(id(part), 0) + weight
        reached: list[tuple[Fraction | int, Affine]] = []
        for each in reversed(order):
            weight = weights[id(each)]
            if not self._is_open_sum(each):
                reached.append((weight, self.lowered(each)))
                continue
            self.walked.add(id(each))
            for factor, term in self._summands(each):
                share = factor if weight == 1 else weight if factor == 1 else weight * factor
                weights[id(term)] = weights[id(term)] + share if id(term) in weights else share
        return combine(reached)

    def written_split(self, objective: Term) -> tuple[Affine, Affine]:
        """f1 and f2: what was subtracted as a sum of maxima stays whole in f2."""
        count = len(self.builder.variables)
        summands: list[Weighted] = []
        while isinstance(objective, SumTerm) and objective.terms and objective.terms[0][0] == 1:
            summands += objective.terms[1:]
            objective = objective.terms[0][1]
        summands += objective.terms if isinstance(objective, SumTerm) else [(1, objective)]
        added: list[Weighted] = []
        subtracted: list[tuple[Fraction | int, Affine]] = []
        for weight, term in summands:
            if weight < 0 and _is_sum_of_maxima(form := self.form([(-weight, term)]), count):
                subtracted.append((1, form))
            else:
                added.append((weight, term))
        first, second = split_by_sign(self.form(added), count)
        return first, combine([(1, second), *subtracted])

    def _new_form(self, term: Term) -> Affine:
        if isinstance(term, ConstantTerm):
            return Affine((), (), *ratio(term.value, self.floats))
        if isinstance(term, RowTerm):
            row = self.matrices[id(term.product.matrix)][term.row]
            return self.products[id(term.product)](row)
        summands = self._summands(term)
        if any(self._is_open_sum(part) for _, part in summands):
            return self.form(summands)
        return combine([(weight, self.lowered(part)) for weight, part in summands])

    def _is_open_sum(self, term: Term) -> bool:
        return isinstance(term, (SumTerm, ProductTerm)) and id(term) not in self.forms

    def _summands(self, term: Term) -> Sequence[Weighted]:
        if isinstance(term, SumTerm):
            return term.terms
        assert isinstance(term, ProductTerm)
        factor = getattr(term.factor, self.floats) if type(term.factor) is Readings else term.factor
        above, below = ratio(factor, self.floats)
        if term.divide:
            above, below = below, above
        return [(above if below == 1 else Fraction(above, below), term.operand)]


def _is_sum_of_maxima(form: Affine, variable_count: int) -> bool:
    on_maxima = form.weights[bisect_left(form.nodes, variable_count) :]
    return bool(on_maxima) and min(on_maxima) > 0
