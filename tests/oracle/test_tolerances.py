"""Where the tolerance ends. Each limit is worked out by hand, for the default of 1e-6."""

from fractions import Fraction

import pytest

import dpexact as dp

HAIR = Fraction(1, 10**30)


@pytest.mark.parametrize("scope", ["global", "local"])
@pytest.mark.parametrize(
    "text, x, y, step",
    [
        ("min 0 s.t. y >= 17000", 0, "16999.983", -1),  # the constant
        ("min 0 s.t. 1000y >= 17000", 0, "16.999983", -1),  # the row's unit does not matter
        ("min 0 s.t. y >= 0.01", 0, "0.009999", -1),  # below 1 it is absolute
        ("min 0 s.t. y - 2x >= 1", 500000, 1000000, -1),  # a variable's term
        ("min 0 s.t. y = 3x", 1000, "2999.997", -1),
        ("min 0 s.t. y = 3x + 1000", -1000, "-1999.997", 1),
        ("min 0 s.t. |y - 5000| <= 0", 0, "4999.995", -1),  # a term inside a maximum
        ("min 0 s.t. -2min(y - 5000, 1) <= 0", 0, "4999.995", -1),
        # Large terms elsewhere excuse nothing.
        ("min 0 s.t. x <= 1e7, y >= 0", 10**7, "-1e-6", -1),
        ("min 0 s.t. x + y <= 1e7, y >= 1", 9 * 10**6, "0.999999", -1),
        ("min 0 s.t. x <= 1e7, 0 <= y <= 1e9", 10**7, "-1e-6", -1),
        ("min 0 s.t. max(1e7 - x, 1 - y) <= 0", 10**7 - 5, "0.999999", -1),
        # A sign has no size of its own, and borrows a twentieth of its variable's.
        ("min 0 s.t. x + y <= 1e6, y >= 0", 10**6, "-0.05", -1),
        ("min 0 s.t. x + 100y <= 1e6, y >= 0", 10**6, "-0.0005", -1),
        ("min 0 s.t. x + y <= 1e6, 0 <= y <= 1", 10**6, "-1e-6", -1),
        ("min y s.t. x + y <= 1e6, y >= 0", 10**6, "-1e-6", -1),
        # It borrows from the data of a fit too, where every variable may be 0.
        ("min |x + 1e6| + |2y + 2e6| s.t. x >= 0, y >= 0", 0, "-0.05", -1),
        ("min |y + 1e6| s.t. |y| <= 1, y >= 0", 0, "-1e-6", -1),
        # Large terms excuse no gain in the objective.
        ("max y s.t. y + 1e7x <= 1e7, x = 1", 1, "1e-6", 1),
    ],
)
def test_the_last_point_that_is_tolerated(text, x, y, step, scope):
    problem, y = dp.parse(f"variables x y\n{text}"), Fraction(y)
    assert dp.audit(problem, [x, y], scope=scope).finding == "optimal"
    assert dp.audit(problem, [x, y + step * HAIR], scope=scope).finding == "infeasible_point"


@pytest.mark.parametrize("scope", ["global", "local"])
@pytest.mark.parametrize(
    "text, point",
    [
        # The big weight of z, which has a large neighbour, lends nothing to y.
        ("min 0 s.t. y <= 1e7z, x + z <= 1e6", {"x": 10**6, "y": 1000, "z": 0}),
        # z may not borrow so much that it carries another row.
        ("min 0 s.t. y + 1e7z <= 0, z >= 0, x + z <= 1e6", {"x": 10**6, "y": 1e5, "z": -0.02}),
        # No fit has an error below 1, though each row is met to a millionth of its terms.
        ("min t s.t. |x - 9999999| <= t, |x - 10000001| <= t", {"x": 10**7, "t": 0}),
    ],
)
def test_a_big_constant_passes_no_wrong_answer(text, point, scope):
    assert dp.audit(dp.parse(text), point, scope=scope).finding == "infeasible_point"


def test_the_measures_stay_absolute_and_the_evidence_is_what_is_not_tolerated():
    problem = dp.parse("max x + y s.t. x <= 1e7, y <= 1")
    passed = dp.audit(problem, [10**7 + 5, 1])
    assert (passed.finding, passed.violation, passed.constraint) == ("optimal", 5, None)
    assert "within the tolerance, for the size of the terms" in str(passed)
    blamed = dp.audit(problem, [10**7 + 5, 1.5])
    assert (blamed.violation, blamed.constraint, blamed.excess) == (5, 1, 0.5)
    assert "within the tolerance" not in str(blamed)


def test_large_data_may_be_infeasible_by_their_own_rounding():
    problem = dp.parse("min x s.t. x = 1e12, y = 2e12, x + y = 3000000000000.003")
    for scope in ("global", "local"):
        result = dp.audit(problem, [1e12, 2e12], scope=scope)
        assert (result.finding, result.margin) == ("optimal", Fraction(1, 1000))


def test_a_far_point_does_not_make_a_contradiction_borderline():
    problem, far = dp.parse("min 0 s.t. x - y >= 1, x - y <= 0"), [10**9, 10**9]
    assert dp.audit(problem, far).finding == "wrong_status"
    assert dp.audit(problem, far, scope="local").finding == "infeasible_point"


@pytest.mark.parametrize("scope", ["global", "local"])
@pytest.mark.parametrize("text", ["min 1e-7x s.t. x >= 1", "max -1e-7x s.t. x >= 1"])
def test_a_tolerance_that_dwarfs_the_optimum_is_named(text, scope):
    result = dp.audit(dp.parse(text), [2], scope=scope)
    assert (result.finding, result.gap) == ("optimal", Fraction(1, 10**7))
    assert "relative gap is 100%: the tolerance is larger than the optimum" in str(result)
    assert "answer is right" not in str(result)
    assert dp.audit(dp.parse(text), [2], tolerance=1e-9).finding == "not_optimal"


def test_the_relative_gap_is_named_only_where_it_is_large():
    assert "gap is 5%: the tolerance is coarse" in str(
        dp.audit(dp.parse("min 1e-5x s.t. x >= 1"), [1.05])
    )
    for text, x in [("min 1e-7x s.t. x >= 1", 1.000001), ("min |x|", 1e-9), ("min 1 + |x|", 1e-6)]:
        assert "the answer is right" in str(dp.audit(dp.parse(text), [x]))
