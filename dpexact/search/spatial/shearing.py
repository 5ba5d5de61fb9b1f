"""Coordinates that suit the kinks, so that users need not centre their data."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...model.graph import Affine
from ..floats import FloatArray
from ..parameters import LOOSE_BOX, SHEAR_BELOW
from ..system import System
from .boxes import Boxes, Chart
from .layers import Layers
from .linear_bounds import OPEN, enclose
from .regions import Region

_SAMPLES = 4


def sheared(system: System, layers: Layers, region: Region) -> Chart:
    """Coordinates in which the kinks' normals are uncorrelated, as after centring data.

    This is Gram-Schmidt on the variables' columns of normals, the one that moves them most first.
    """
    residual, shear = _normals(system, layers, region), np.eye(system.variable_count)
    widths = np.diff(region.corners[:, : system.variable_count], axis=0)[0]
    lengths, order = np.linalg.norm(residual, axis=0), []
    remaining = list(range(system.variable_count))
    while remaining:
        pivot = max(remaining, key=lambda x: np.linalg.norm(residual[:, x]) * widths[x])
        order.append(pivot)
        remaining.remove(pivot)
        column = residual[:, pivot]
        if column @ column > 1e-18 * lengths[pivot] ** 2:
            shear[pivot, remaining] = column @ residual[:, remaining] / (column @ column)
            residual[:, remaining] -= np.outer(column, shear[pivot, remaining])
    kept = (np.linalg.norm(residual, axis=0) + 1e-300) / (lengths + 1e-300)
    if kept.min() > SHEAR_BELOW:
        return region.chart
    mantissas, exponents = np.frexp(shear)
    bits = 12 - math.frexp(max(kept.min(), 1e-9))[1]  # so that rounding leaves little correlation
    shear = np.ldexp(np.round(mantissas * 2**bits), exponents - bits)
    shear[np.abs(shear) * widths < 2.0**-bits * widths[:, None]] = 0
    np.fill_diagonal(shear, 1)
    forms = [Affine.of(dict(enumerate(map(Fraction, row)))) for row in shear.tolist()]
    return replace(region.chart, forms=forms, order=order, inverse=np.linalg.inv(shear))


def _normals(system: System, layers: Layers, region: Region) -> FloatArray:
    """The normals of the kinks that cross the region, at a few points of it.

    A box that few kinks cross gets none: it is tight, and shearing would only enlarge it.
    """
    low, high = region.corners
    points = np.random.default_rng(0).uniform(low, high, (_SAMPLES, len(low)))
    corners = [region.corners, *(np.array([point, point]) for point in points)]
    boxes = Boxes.of([region.chart] * len(corners), corners)
    found = enclose(layers, boxes, np.full((layers.width, len(corners)), OPEN))
    found.reach[[*found.ranks]] = 0
    is_first = np.array([*system.depths, 0]) == 1
    if (found.reach[is_first, 0] > 0).sum() < LOOSE_BOX * is_first.sum():
        return np.zeros((0, system.variable_count))
    # Deeper kinks turn from point to point, so a few samples of them show false patterns.
    is_open = found.reach[:, 0] > 0
    flat = found.slopes[is_open & is_first, :, 1]
    if len(flat) and np.linalg.matrix_rank(flat) == system.variable_count:
        return np.array(flat)
    normals = found.slopes[is_open, :, 1:]
    return normals.transpose(0, 2, 1).reshape(-1, system.variable_count).copy()
