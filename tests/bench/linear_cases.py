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


def from_sparse(costs, A, b):
    return dp.Problem.from_arrays([costs], [0], A_ub=A, b_ub=b)


CASES = {
    "noisy fit, 1,000": (least_deviations, lambda: fit_data(1000, 1)),
    "noise-free fit, 1,000": (least_deviations, lambda: fit_data(1000, 0)),
    "noisy fit, 10,000": (least_deviations, lambda: fit_data(10_000, 1)),
    "noise-free fit, 10,000": (least_deviations, lambda: fit_data(10_000, 0)),
    "monomial minimax, degree 24": (minimax, minimax_data),
    "monomial minimax, degree 45": (minimax, lambda: minimax_data(45)),
    "sparse identity(50,000)": (from_sparse, lambda: identity_data(50_000)),
}
