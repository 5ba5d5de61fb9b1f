"""Stationarity of the exact point that a floating one stands for."""

from fractions import Fraction as F

import pytest

import dpexact as dp
from dpexact.conditions import stationarity

PROBLEM = dp.parse("min |3x - 1| + y s.t. 7y >= 2")
NEAR = [1 / 3 + 1e-9, 2 / 7 - 1e-9]  # off the kink, and outside the constraint


def test_a_near_miss_is_judged_where_it_snaps():
    assert stationarity(PROBLEM, NEAR).critical is False
    found = stationarity(PROBLEM, NEAR, tolerance=1e-6)
    assert found.point == (F(1, 3), F(2, 7)) and found.given == tuple(map(F, NEAR))
    assert found.critical and found.clarke and found.local
    assert dp.check(found.certificate, PROBLEM)[0].point == found.point
    assert "1e-9 away.\n(1/3, 2/7)" in str(found)


def test_snapping_does_not_make_a_point_stationary():
    for tolerance in (0, 1e-12):
        assert stationarity(PROBLEM, NEAR, tolerance=tolerance).critical is False
    x = dp.variable("x")
    peak = stationarity(-abs(x), [1e-9], tolerance=1e-6)
    assert (peak.point, peak.clarke, peak.local) == ((0,), True, False)
    assert "snaps" not in str(stationarity(abs(x), [0], tolerance=1e-6))


@pytest.mark.parametrize("tolerance", [-1, 1, "small", float("nan")])
def test_bad_tolerances(tolerance):
    with pytest.raises(dp.InputError, match="tolerance must be|not a number|finite"):
        stationarity(PROBLEM, NEAR, tolerance=tolerance)
