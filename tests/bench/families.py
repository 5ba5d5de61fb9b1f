"""Seeded benchmark problems. Each is drawn as plain data; building the Problem is timed."""

import random
from fractions import Fraction

import numpy as np

import dpexact as dp


def flat_data(n, first, second, seed, bits=None):
    """A1, b1 uniform in [-1, 1] and A2, b2 in [-1/8, 1/8]: doubles, or cut to some bits."""
    rng = np.random.default_rng(seed)
    arrays = [rng.uniform(-1, 1, shape) for shape in ((first, n), first, (second, n), second)]
    if bits:
        arrays = [np.round(each * 2**bits) / 2**bits for each in arrays]
    return arrays[0], arrays[1], arrays[2] / 8, arrays[3] / 8


def box(variables, radius):
    return [side for x in variables for side in (x >= -radius, x <= radius)]


def dot(weights, terms):
    return sum(weight * term for weight, term in zip(weights, terms, strict=True))


def absolute(n, added, subtracted, seed):
    rng, x = random.Random(seed), dp.variables("x", n)
    terms = [
        abs(dot([rng.randint(-9, 9) for _ in x], x) + rng.randint(-9, 9))
        for _ in range(added + subtracted)
    ]
    return dp.Problem(sum(terms[:added]) - sum(terms[added:]), box(x, 1))


def network(n, widths, seed):
    rng, x = random.Random(seed), dp.variables("x", n)

    def neuron(inputs):
        weights = [Fraction(rng.randint(-99, 99), 100) for _ in inputs]
        return dot(weights, inputs) + Fraction(rng.randint(-50, 50), 100)

    layer = x
    for width in widths:
        layer = [dp.maximum(neuron(layer), 0) for _ in range(width)]
    return dp.Problem(neuron(layer), box(x, 1))


def medians(count, seed):
    rng, x = random.Random(seed), dp.variables("x", 4)
    points = [(rng.randint(-50, 50), rng.randint(-50, 50)) for _ in range(count)]
    nearer = [
        dp.minimum(abs(x[0] - a) + abs(x[1] - b), abs(x[2] - a) + abs(x[3] - b)) for a, b in points
    ]
    return dp.Problem(sum(nearer), box(x, 50))
