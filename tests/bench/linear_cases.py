"""Convex problems that floats find hard or that are large. Data are drawn apart from building."""

import numpy as np
import scipy.sparse

import dpexact as dp


def fit_data(count, noise, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=count)
    return np.column_stack([x, np.ones(count)]), 16.8 * x + noise * rng.normal(size=count)


def minimax_data(degree=24, count=100):
    x = -np.cos(np.arange(count) * np.pi / (count - 1))
    return x[:, None] ** np.arange(degree + 1), np.maximum(x, 0)


def least_deviations(X, y):
    return dp.Problem(abs(X @ dp.vector("w", X.shape[1]) - y).sum())


def minimax(X, y):
    return dp.Problem(abs(X @ dp.vector("w", X.shape[1]) - y).max())


def identity_data(count):
    return np.ones(count), -scipy.sparse.identity(count, format="csr"), -np.ones(count)
