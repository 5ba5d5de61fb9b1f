"""Floats only propose the nearest point's support: the answer is right whatever they do."""

import random
from fractions import Fraction

import numpy as np
import pytest

from dpexact.exact import hulls
from dpexact.exact.hulls import dot, plus
from tests.support.flat_route import mixture


def assert_is_nearest(target, points, rays):
    found = hulls.nearest(target, points, rays)
    weights, away = found.weights + found.ray_weights, plus(found.point, target, -1)
    assert min(weights) >= 0 and sum(found.weights) == 1
    assert mixture(weights, [*points, *rays]) == found.point
    assert all(dot(away, plus(each, found.point, -1)) >= 0 for each in points)
    assert all(dot(away, each) >= 0 for each in rays)


def drawn(seed, scale=1):
    draw = random.Random(seed)
    vectors = [tuple(Fraction(draw.randint(-2, 2)) * scale for _ in range(10)) for _ in range(30)]
    return vectors[0], vectors[1:25] + vectors[1:4], vectors[25:]


@pytest.mark.parametrize("scale", [1, Fraction(1, 10**400), 10**200, 10**400], ids=range(4))
def test_at_any_scale(scale):
    for seed in range(4):
        assert_is_nearest(*drawn(seed, scale))


def test_where_floats_cannot_tell_the_points_apart():
    rows = [tuple(Fraction(1, i + j + 1) for j in range(14)) for i in range(14)]
    assert_is_nearest(
        plus(mixture([Fraction(1, 14)] * 14, rows), rows[0], Fraction(1, 10**30)), rows, []
    )


def test_with_a_guide_that_lies(monkeypatch):
    noise = np.random.default_rng(0)

    def lie(self, direction):
        return int(noise.integers(len(self.vectors))), noise.normal(size=len(direction))

    monkeypatch.setattr(hulls.Listed, "roughly_lowest", lie)
    for seed in range(20):
        assert_is_nearest(*drawn(seed))
