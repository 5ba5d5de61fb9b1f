from fractions import Fraction

import numpy as np
import scipy.sparse

import dpexact as dp
from dpexact.model.problem import graph_of
from dpexact.queries.snapping import Neighbourhood
from dpexact.search.clock import Clock


def test_a_vertex_too_large_for_dense_algebra_is_found():
    # x(k) + x(k+1) >= 1/1234567 round an odd cycle: all are tight only where each x is half that.
    count, ones = 601, np.ones(601)
    cycle = sum(scipy.sparse.eye(count, k=k, dtype=int) for k in (0, 1, 1 - count))
    problem = dp.Problem.from_arrays([ones], [0], A_ub=-1234567 * cycle, b_ub=-ones)
    rounded = (Fraction(1 / 2469134),) * count
    snapped = Neighbourhood(graph_of(problem), rounded, Fraction(1, 10**6)).snapped(Clock())
    assert snapped == (Fraction(1, 2469134),) * count
