"""Resize and Upsample. Each is linear in the data, and works on one axis at a time.

Weights are exact. The two whole-number choices, of a length and of the nearest entry, are made in
float32 as onnxruntime and PyTorch make them: 10 entries scaled by float32's 0.7 are meant to be 7.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError
from ....model.input.containers import object_array
from ..nodes import Budget, Node, Tensor, axes_within, lengths_of, one_of
from ..tensors import Entry, computable, fixed, number, summed

_HALF = Fraction(1, 2)
_Mix = dict[int, Fraction]  # the weights of the old entries in a new one; none if it lies outside


class _Stretch(NamedTuple):
    """One axis. `start` and `end` are the part of it that is cropped, as shares of its length."""

    old: int
    new: int
    scale: Fraction
    start: Fraction = Fraction(0)
    end: Fraction = Fraction(1)


def resize(node: Node, budget: Budget, data: Tensor, *given: Any) -> Tensor:
    if node.version < 11:
        given = None, given[0] if given else np.array(node.attributes["scales"], np.float32)
    roi, scales, sizes = (
        each if each is not None and each.size else None for each in (*given, None, None, None)[:3]
    )
    axes = axes_within(node.attributes.get("axes", range(data.ndim)), data.ndim)
    stretches = _stretches(node, [data.shape[axis] for axis in axes], scales, sizes)
    if _coordinate_mode(node) == "tf_crop_and_resize":
        if roi is None or roi.shape != (2 * len(axes),) or sizes is None:
            raise InputError("to crop it needs sizes, and a roi with two numbers for each axis")
        crops = zip(stretches, fixed(roi, "roi").reshape(2, -1).T, strict=True)
        stretches = [each._replace(start=start, end=end) for each, (start, end) in crops]
    result = computable(budget, data)
    for axis, stretch in zip(axes, stretches, strict=True):
        result = _along(node, budget, result, axis, stretch)
    return result


def _stretches(node: Node, lengths: list[int], scales: Any, sizes: Any) -> list[_Stretch]:
    given = sizes if scales is None else scales
    if (scales is None) == (sizes is None) or given.shape != (len(lengths),) or not all(lengths):
        raise InputError(f"it needs either scales or sizes, one for each length in {lengths}")
    if sizes is None:
        factors = fixed(scales, "scale").tolist()
        news = [int(np.float32(f) * np.float32(n)) for f, n in zip(factors, lengths, strict=True)]
    else:
        news = lengths_of(sizes, "sizes")
        factors = list(map(Fraction, news, lengths))
        policy = one_of(node, "keep_aspect_ratio_policy", "stretch", "not_larger", "not_smaller")
        if policy != "stretch":
            if min(node.attributes.get("axes", []), default=0) < 0:
                node.warn_once("onnxruntime may skip negative axes when it keeps the aspect ratio")
            factors = [(min if policy == "not_larger" else max)(factors)] * len(lengths)
            news = [math.floor(factors[0] * length + _HALF) for length in lengths]
    if min(news) < 1:
        raise InputError(f"the lengths {lengths} cannot become {news}")
    return list(map(_Stretch, lengths, news, factors))


def _along(node: Node, budget: Budget, data: Tensor, axis: int, stretch: _Stretch) -> Tensor:
    if stretch == _Stretch(stretch.old, stretch.old, Fraction(1)):
        return data
    lines = np.moveaxis(data, axis, -1)
    budget.compute(shape := (*lines.shape[:-1], stretch.new))
    budget.hold([stretch.new])
    if stretch.new == stretch.old:
        node.warn_once("a scale or a crop leaves a length as it is, and onnxruntime may then copy")
    mixes = []
    for place in range(stretch.new):
        budget.step()
        mixes.append(_mix(node, stretch, place))

    def mixed(line: list[Entry], mix: _Mix) -> Entry:
        budget.step()
        terms = [line[at] if weight == 1 else line[at] * weight for at, weight in mix.items()]
        return summed(*terms) if terms else number(node, "extrapolation_value")

    entries = (
        mixed(line, mix) for line in lines.reshape(-1, stretch.old).tolist() for mix in mixes
    )
    return np.moveaxis(object_array(entries, shape), -1, axis)


def _mix(node: Node, stretch: _Stretch, place: int) -> _Mix:
    at, last = _coordinate(node, stretch, place, Fraction), stretch.old - 1
    if _coordinate_mode(node) == "tf_crop_and_resize" and not 0 <= at <= last:
        return {}
    mode = one_of(node, "mode", "nearest", "linear", "cubic")
    if mode == "nearest":
        rounded = Fraction(float(_coordinate(node, stretch, place, np.float32)))
        picked, exactly = (min(max(_nearest(node, stretch, x), 0), last) for x in (rounded, at))
        if picked != exactly:
            node.warn_once(
                "rounding decides which entry is nearest. It is chosen in float32, and a runtime "
                "that rounds otherwise may take its neighbour"
            )
        return {picked: Fraction(1)}
    # Antialiasing widens the filter by as much as the axis shrinks.
    narrowing = min(stretch.scale, Fraction(1)) if node.attributes.get("antialias") else Fraction(1)
    reach = (1 if mode == "linear" else 2) / narrowing
    mix: _Mix = defaultdict(Fraction)
    for source in range(math.floor(at - reach) + 1, math.ceil(at + reach)):
        distance = abs(source - at) * narrowing
        if 0 <= source <= last or not node.attributes.get("exclude_outside"):
            weight = 1 - distance if mode == "linear" else _cubic(node, distance)
            mix[min(max(source, 0), last)] += weight
    if not (whole := sum(mix.values())):
        raise InputError("one of its outputs has no entry of the input within reach")
    return {source: weight / whole for source, weight in mix.items() if weight}


def _cubic(node: Node, distance: Fraction) -> Entry:
    """Keys's kernel for cubic convolution."""
    a = number(node, "cubic_coeff_a")
    if distance <= 1:
        return ((a + 2) * distance - (a + 3)) * distance**2 + 1
    return a * (distance - 1) * (distance - 2) ** 2


def _coordinate_mode(node: Node) -> str:
    halves = "half_pixel", "half_pixel_symmetric", "pytorch_half_pixel"
    others = "align_corners", "tf_crop_and_resize"
    return one_of(node, "coordinate_transformation_mode", "asymmetric", *halves, *others)


def _coordinate(node: Node, stretch: _Stretch, place: int, real: Callable[[Any], Any]) -> Any:
    """Where a new entry lies among the old ones, in the arithmetic of `real`."""
    old, new, scale, start, end, x, half = map(real, (*stretch, place, _HALF))
    one, mode = real(1), _coordinate_mode(node)
    if mode == "asymmetric":
        return x / scale
    if mode == "tf_crop_and_resize":
        if new == 1:
            return half * (start + end) * (old - one)
        return start * (old - one) + x * (end - start) * (old - one) / (new - one)
    if new == 1 and mode in ("align_corners", "pytorch_half_pixel"):
        return real(0)
    if mode == "align_corners":
        return x * (old - one) / (new - one)
    offset = old * half * (one - new / (scale * old)) if mode == "half_pixel_symmetric" else real(0)
    return offset + (x + half) / scale - half


def _nearest(node: Node, stretch: _Stretch, at: Fraction) -> int:
    if node.version < 11:
        return math.ceil(at) if stretch.scale < 1 else math.floor(at)
    choices = {
        "round_prefer_floor": math.ceil(at - _HALF),
        "round_prefer_ceil": math.floor(at + _HALF),
        "floor": math.floor(at),
        "ceil": math.ceil(at),
    }
    return choices[one_of(node, "nearest_mode", *choices)]


OPERATORS: dict[str, Callable[..., Tensor]] = {"Resize": resize, "Upsample": resize}
