"""The linear operators of the domain ai.onnx.ml, which skl2onnx writes."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

import numpy as np

from ....errors import InputError
from ....rationals import brief
from ..nodes import Budget, Node, Tensor
from ..tensors import entrywise, matrix_product
from .indexing import taken

DOMAIN = "ai.onnx.ml"
NEWEST_OPSET = 5


def scaler(node: Node, budget: Budget, data: Tensor) -> Tensor:
    offset, scale = _stored(node, "offset"), _stored(node, "scale")
    if not data.ndim or len(offset) != len(scale) or len(scale) not in (1, data.shape[-1]):
        raise InputError(f"its offset and scale do not fit an input of shape {data.shape}")
    if data.ndim > 2 and len(scale) > 1:
        raise InputError(f"it is not defined which axis of {data.shape} has the features")
    return entrywise(budget, lambda entry, less, by: (entry - less) * by, data, offset, scale)


def linear_regressor(node: Node, budget: Budget, data: Tensor) -> Tensor:
    _require(node, "post_transform", "NONE")
    rows, targets = _samples(data), node.attributes["targets"]
    weights = _stored(node, "coefficients", targets, rows.shape[1])
    result = matrix_product(budget, rows, weights.T)
    if not node.attributes.get("intercepts"):
        return result
    return entrywise(budget, operator.add, result, _stored(node, "intercepts", targets))


def svm_regressor(node: Node, budget: Budget, data: Tensor) -> Tensor:
    for name, value in (("kernel_type", "LINEAR"), ("post_transform", "NONE"), ("one_class", 0)):
        _require(node, name, value)
    rows, count = _samples(data), node.attributes["n_supports"]
    weights = _stored(node, "coefficients", 1, count or rows.shape[1])
    if count:
        vectors = _stored(node, "support_vectors", count, rows.shape[1])
        weights = matrix_product(budget, weights, vectors)
    result = matrix_product(budget, rows, weights.T)
    return entrywise(budget, operator.add, result, _stored(node, "rho", 1))


def array_feature_extractor(node: Node, budget: Budget, data: Tensor, indices: Tensor) -> Tensor:
    rows = np.atleast_2d(data)
    return taken(budget, rows, indices.ravel(), rows.ndim - 1)


def imputer(node: Node, budget: Budget, data: Tensor) -> Tensor:
    """A real input is never NaN, so nothing is replaced."""
    if data.dtype != object or not math.isnan(node.attributes["replaced_value_float"]):
        raise InputError("replacing one number by another is not continuous")
    return data


def _samples(data: Tensor) -> Tensor:
    if data.ndim not in (1, 2):
        raise InputError(f"it needs a vector or a matrix, but the shape is {data.shape}")
    return np.atleast_2d(data)


def _stored(node: Node, name: str, *shape: int) -> Tensor:
    values = np.array(node.attributes.get(name, []), np.float32)
    if shape and (min(shape) < 1 or values.size != math.prod(shape)):
        raise InputError(f"its {name} must be {' by '.join(map(str, shape))} numbers")
    return values.reshape(shape or -1)


def _require(node: Node, name: str, value: object) -> None:
    if node.attributes[name] != value:
        raise InputError(f"with {name} = {brief(node.attributes[name])} it is not piecewise linear")


OPERATORS: dict[str, Callable[..., Tensor]] = {
    "ArrayFeatureExtractor": array_feature_extractor,
    "Imputer": imputer,
    "LinearRegressor": linear_regressor,
    "SVMRegressor": svm_regressor,
    "Scaler": scaler,
}
