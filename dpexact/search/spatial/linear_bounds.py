"""A floor and a ceiling for every maximum, derived afresh over each of many boxes.

Linear bounds in the coordinates are carried forwards through the layers. Deep in the graph they
are sharpened by substituting back, as the checker does (CROWN, or DeepPoly). Whatever is stated
has room for rounding, so that the checker's exact arithmetic confirms it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..floats import FloatArray, Indices
from ..ranks import WHOLE
from .boxes import FAR, NEARLY_FAR, ROUNDING, Boxes, rounded_up
from .layers import Layer, Layers, one_of
from .ranks import RankBounds, RankLayer

OPEN = -1
_FORWARD_DEPTH = 2  # up to here, substituting back finds nothing that carrying forwards missed
_MOST_ENTRIES = 2**21  # in one array of rows that are substituted back


@dataclass
class Enclosures:
    """For column t in each box, with u and v its arguments at `first` and `second`:

    share * u + (1 - share) * v  <=  t  <=  on_first * u + on_second * v + offset
    """

    layers: Layers
    boxes: Boxes
    ranks: dict[int, RankBounds]  # by column; of the arrays, a rank has only the last four
    fixed: Indices  # the argument that t equals throughout the box, or OPEN
    first: Indices
    second: Indices
    share: FloatArray
    on_first: FloatArray
    on_second: FloatArray
    offset: FloatArray
    reach: FloatArray  # the length of the range of u - v, or 0 if t is fixed
    sizes: FloatArray  # the sum of the sizes of t's terms, which bounds its rounding errors
    slopes: FloatArray  # of u - v along each coordinate
    functions: FloatArray  # a linear function of the coordinates below t, and one above

    def substitute(
        self, rows: FloatArray, owners: Indices | slice, depth: float = np.inf
    ) -> FloatArray:
        """Functions of the coordinates below the rows, which hold columns of less than `depth`.

        Each maximum's place in `rows` is left with the weight that it had when its turn came.
        """
        for layer in reversed(self.layers.all):
            if layer.depth >= depth:
                continue
            if isinstance(layer, RankLayer):
                rows += rows[layer.column] * self.rank_side(layer, rows[layer.column], owners)
            else:
                weights, at = rows[layer.columns], layer.columns
                rising, falling = np.maximum(weights, 0), np.minimum(weights, 0)
                rows[-1] += (falling * self.offset[at][:, owners]).sum(axis=0)
                on_floor = rising * self.share[at][:, owners]
                first = on_floor + falling * self.on_first[at][:, owners]
                second = rising - on_floor + falling * self.on_second[at][:, owners]
                positions = self.positions(layer, owners)
                layer.pull_back(rows, zip(positions, (first, second), strict=True))
        return self.boxes.in_coordinates(rows, owners)

    def rank_side(
        self, layer: RankLayer, weights: FloatArray, owners: Indices | slice
    ) -> FloatArray:
        """A rank's floor, or its ceiling where the weight is negative, as a sum of columns."""
        own, side = self.ranks[layer.column], np.zeros((self.layers.width, len(weights)))
        floor = own.trim.rest(layer.term.k) if own.trim else own.floor
        floor, ceiling = (self.boxes.function_of(each)[:, owners] for each in (floor, own.ceiling))
        side[[*range(len(floor) - 1), -1]] = np.where(weights < 0, ceiling, floor)
        if own.trim:
            layer.arguments.transposed.add_to(side, own.trim.on_argument[:, owners])
        return side

    def positions(self, layer: Layer, owners: Indices | slice) -> tuple[Indices, Indices]:
        first, second = self.first[layer.columns], self.second[layer.columns]
        return (first, second) if layer.arity == 2 else (first[:, owners], second[:, owners])


def enclose(layers: Layers, boxes: Boxes, inherited: Indices) -> Enclosures:
    """`inherited` has the maxima that are known to be fixed, from a larger box."""
    count, shape = layers.variable_count, inherited.shape
    positions = np.zeros(shape, np.intp), np.ones(shape, np.intp)
    numbers = [np.zeros(shape) for _ in range(6)]
    numbers.append(np.zeros((layers.width, count, len(boxes))))
    numbers.append(np.zeros((layers.width, 2, count + 1, len(boxes))))
    found = Enclosures(layers, boxes, {}, inherited.copy(), *positions, *numbers)
    found.functions[:count, :, :count] = boxes.inverse[:, None]
    found.functions[-1, :, -1] = found.sizes[-1] = 1
    extents = np.abs(boxes.middle) + boxes.half
    found.sizes[:count] = np.einsum("ijb,jb->ib", np.abs(boxes.inverse), extents)
    for layer in layers.all:
        if isinstance(layer, RankLayer):
            _enclose_rank(found, layer)
        else:
            _enclose_layer(found, layer)
    return found


def _enclose_rank(found: Enclosures, layer: RankLayer) -> None:
    at, boxes, sizes = layer.column, found.boxes, layer.arguments.absolute @ found.sizes
    functions = layer.arguments.intervals(found.functions)
    found.ranks[at] = own = layer.bound(boxes, functions, sizes)
    # For the choice of an axis, it bends as much as the arguments that may be at the rank.
    steepness = (np.abs(functions[:, :, :-1].mean(axis=1)) * own.is_open[:, None]).sum(axis=0)
    found.reach[at] = np.minimum(own.ceiling[0] - own.floor[0], FAR)
    if trim := own.trim:
        found.sizes[at], found.slopes[at] = (sizes + np.abs(trim.level[0])).sum(axis=0), steepness
        found.functions[at, 0] = np.einsum("ib,ijb->jb", trim.on_argument, functions[:, 0])
        found.functions[at, 0] += boxes.function_of(trim.rest(layer.term.k))
        found.functions[at, 1, -1] = FAR
    else:
        found.sizes[at], found.slopes[at] = sizes.max(axis=0), steepness / own.is_open.sum(axis=0)
        found.functions[at] = boxes.function_of(own.floor), boxes.function_of(own.ceiling)


def _enclose_layer(found: Enclosures, layer: Layer) -> None:
    """`low` and `high` bound u - v, for the two arguments that matter most in each maximum."""
    at, boxes, least = layer.columns, found.boxes, found.boxes.least
    bounds = layer.arguments.intervals(found.functions)
    bounds = bounds.reshape(len(at), layer.arity, *bounds.shape[1:])
    sizes = (layer.arguments.absolute @ found.sizes).reshape(len(at), layer.arity, -1)
    error, fixed = ROUNDING * sizes.sum(axis=1), found.fixed[at]
    if layer.is_forced:
        fixed[:] = 0
    if layer.arity > 2:
        found.first[at], found.second[at] = _rivals(found.boxes, bounds, fixed)
    first, second = found.first[at], found.second[at]
    u, v = layer.pick(bounds, first, second)
    low, high = least(u[:, 0] - v[:, 1]) - error, error - least(v[:, 0] - u[:, 1])
    if layer.depth > _FORWARD_DEPTH:
        _sharpen(found, layer, (fixed == OPEN) & (low < 0) & (high > 0), low, high, error)
    low[fixed == first], high[fixed == first] = 0, 1
    low[fixed == second], high[fixed == second] = -1, 0

    u_slopes, v_slopes = (each[:, :, :-1].mean(axis=1) for each in (u, v))
    share = _floor_share(low, high, u_slopes * boxes.half, v_slopes * boxes.half)
    on_first, on_second, offset = _chord(low, high)
    # Over a long range a constant lies lower than the chord, and over an endless one it may exist.
    chord = on_first * boxes.at_middle(u[:, 1]) + on_second * boxes.at_middle(v[:, 1])
    constant = error - least(-bounds[:, :, 1]).min(axis=1)
    is_level = (constant < chord + offset - 2 * error) & (low < 0) & (high > 0)
    is_level &= layer.depth <= _FORWARD_DEPTH  # deeper, the chord is lower than it looks here
    is_level |= (low < -NEARLY_FAR) & (high > NEARLY_FAR)
    on_first[is_level], on_second[is_level], offset[is_level] = 0, 0, constant[is_level]
    ceiling = on_first[:, None] * u[:, 0] + on_second[:, None] * v[:, 0]
    if layer.arity > 2:  # the ceiling must clear the other arguments too
        over = error[:, None] - least(ceiling[:, None] - bounds[:, :, 1])
        positions = np.arange(layer.arity)[:, None]
        is_other = (positions != first[:, None]) & (positions != second[:, None])
        over = np.where(is_other & (fixed == OPEN)[:, None], over, -FAR)
        offset = np.maximum(offset, over.max(axis=1))
    is_fixed = (offset == 0) & ((low >= 0) | (high <= 0))
    offset = np.where(offset < NEARLY_FAR, rounded_up(offset), FAR)

    found.fixed[at] = np.where(is_fixed, np.where(low >= 0, first, second), OPEN)
    found.share[at], found.offset[at] = share, offset
    found.on_first[at], found.on_second[at] = on_first, on_second
    found.reach[at] = np.where(is_fixed, 0, np.minimum(high - low, FAR))
    found.slopes[at] = u_slopes - v_slopes
    own_size = one_of(sizes, np.where(low >= 0, first, second))
    open_size = sizes.max(axis=1) + np.where(offset < FAR, np.abs(offset), 0)
    found.sizes[at] = np.where(is_fixed, own_size, open_size)
    found.functions[at, 0] = share[:, None] * u[:, 0] + (1 - share)[:, None] * v[:, 0]
    found.functions[at, 1] = on_first[:, None] * u[:, 1] + on_second[:, None] * v[:, 1]
    found.functions[at, 1, -1] += offset


def _rivals(boxes: Boxes, bounds: FloatArray, fixed: Indices) -> tuple[Indices, Indices]:
    """The argument that leads in the middle of the box, and the one that can pass it by most."""
    leading = boxes.at_middle(bounds.sum(axis=2)).argmax(axis=1)
    first = np.where(fixed == OPEN, leading, fixed)
    behind = boxes.least(one_of(bounds, first)[:, None, 0] - bounds[:, :, 1])
    np.put_along_axis(behind, first[:, None], np.inf, axis=1)
    return first, behind.argmin(axis=1)


def _sharpen(
    found: Enclosures,
    layer: Layer,
    wanted: FloatArray,
    low: FloatArray,
    high: FloatArray,
    error: FloatArray,
) -> None:
    """Bound u - v again where it is wanted, by substituting back."""
    pairs, step = np.nonzero(wanted), max(1, _MOST_ENTRIES // (2 * found.layers.width))
    for start in range(0, len(pairs[0]), step):
        terms, boxes = (each[start : start + step] for each in pairs)
        signs = np.zeros((len(layer.columns), len(terms)))
        signs[terms, np.arange(len(terms))] = 1
        rows = np.zeros((found.layers.width, len(terms)))
        layer.pull_back(rows, zip(found.positions(layer, boxes), (signs, -signs), strict=True))
        owners = np.tile(boxes, 2)
        functions = found.substitute(np.hstack([rows, -rows]), owners, layer.depth)
        below, above = found.boxes.take(owners).least(functions).reshape(2, -1)
        low[terms, boxes] = np.maximum(low[terms, boxes], below - error[terms, boxes])
        high[terms, boxes] = np.minimum(high[terms, boxes], error[terms, boxes] - above)


def _floor_share(low: FloatArray, high: FloatArray, u: FloatArray, v: FloatArray) -> FloatArray:
    """The share of u in a floor, from the range of u - v and the slopes of both.

    It is the argument that leads by more, or in a valley the mean that is flattest.
    """
    lead = u - v
    flattest = -(lead * v).sum(axis=1) / np.maximum((lead * lead).sum(axis=1), 1e-300)
    flattest = np.round(flattest.clip(0, 1) * WHOLE) / WHOLE
    is_valley = (flattest > 0) & (flattest < 1) & (low < 0) & (high > 0)
    is_endless = (low < -NEARLY_FAR) & (high > NEARLY_FAR)
    return np.where(is_valley | is_endless, flattest, (low >= 0) | (high > -low))


def _chord(low: FloatArray, high: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The shares of u and v, and the offset, of the secant over max(u, v) for u - v in a range."""
    below, above = (-low).clip(0, FAR), high.clip(0, FAR)
    on_first = np.where(low >= 0, 1, np.round(WHOLE * above / (above + below + 1e-300)) / WHOLE)
    return on_first, 1 - on_first, np.maximum(on_first * below, (1 - on_first) * above)
