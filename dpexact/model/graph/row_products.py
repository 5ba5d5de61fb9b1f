"""Rows of a matrix times a vector of forms, by whichever way suits the forms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import compress, pairwise
from operator import mul
from typing import Any

from .nodes import Affine, reduced

# FLINT multiplies and adds about this many times faster than a loop in Python.
_FLINT_SPEEDUP = 10
_FEWEST_FOR_FLINT = 2000  # products for one row; below this, making its matrix costs more


class RowProducts:
    """Called with a form over the positions of `forms`, it puts those forms in their places."""

    def __init__(self, forms: Sequence[Affine]) -> None:
        self.forms = forms
        self.sizes = [len(form.nodes) for form in forms]
        self.nodes = sorted({node for form in forms for node in form.nodes})
        # Mostly the vector holds distinct variables or maxima, and a row is merely renumbered.
        self.atoms = [form.nodes[0] for form in forms if form[1:] == ((1,), 0, 1)]
        self.is_renumbering = len(self.atoms) == len(forms) == len(self.nodes)
        self.is_ordered = all(first < second for first, second in pairwise(self.atoms))

    def __call__(self, row: Affine) -> Affine:
        if self.is_renumbering:
            return self._renumbered(row)
        forms = [self.forms[position] for position in row.nodes]
        scale = math.lcm(*{form.denominator for form in forms})
        factors = [
            weight * (scale // form.denominator)
            for weight, form in zip(row.weights, forms, strict=True)
        ]
        constant = sum(map(mul, factors, (form.constant for form in forms)))
        products = sum(map(self.sizes.__getitem__, row.nodes))
        dense_products = len(self.forms) * len(self.nodes)
        if products >= _FEWEST_FOR_FLINT and dense_products <= _FLINT_SPEEDUP * products:
            nodes, weights = self.nodes, self._dense_sum(row.nodes, factors)
        else:
            nodes, weights = _sparse_sum(forms, factors)
        nonzero = list(filter(None, weights))
        return reduced(compress(nodes, weights), nonzero, constant, scale * row.denominator)

    def _renumbered(self, row: Affine) -> Affine:
        nodes, weights = tuple(map(self.atoms.__getitem__, row.nodes)), row.weights
        if nodes and not self.is_ordered:
            nodes, weights = zip(*sorted(zip(nodes, weights, strict=True)), strict=True)
        return Affine(nodes, weights, 0, row.denominator)

    def _dense_sum(self, positions: Sequence[int], factors: list[int]) -> list[int]:
        from flint import fmpz_mat

        row = [0] * len(self.forms)
        for position, factor in zip(positions, factors, strict=True):
            row[position] = factor
        return list(map(int, (fmpz_mat([row]) * self._matrix).entries()))

    @cached_property
    def _matrix(self) -> Any:
        from flint import fmpz_mat

        rows = (dict(zip(form.nodes, form.weights, strict=True)) for form in self.forms)
        return fmpz_mat([[row.get(node, 0) for node in self.nodes] for row in rows])


def _sparse_sum(forms: list[Affine], factors: list[int]) -> tuple[list[int], list[int]]:
    totals: dict[int, int] = {}
    for factor, form in zip(factors, forms, strict=True):
        for node, weight in zip(form.nodes, form.weights, strict=True):
            totals[node] = totals.get(node, 0) + factor * weight
    nodes = sorted(totals)
    return nodes, [totals[node] for node in nodes]
