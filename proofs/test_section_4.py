"""Section 4: local optimality."""

from fractions import Fraction

from hypothesis import strategies as st

import dpexact as dp
from dpexact import conditions, strategies
from dpexact.exact.hulls import plus
from proofs.cases import Case, draw_case
from tests.support.properties import reaching


def inclusion_by_ppl(case):
    first, second = conditions.subdifferentials(case.problem, case.x)
    return second <= first


@reaching(True, at_least=15)
def test_theorem_4_1(data):
    """For polyhedral f1 and f2, the only ones that can be stated here."""
    case = draw_case(data)
    assert not case.is_local or inclusion_by_ppl(case)
    return case.is_local


@reaching(True, False, at_least=15)
def test_proposition_4_2(data):
    case = draw_case(data)
    assert conditions.condition_4_1(case.problem, case.x).holds == case.is_local
    return case.is_local


@reaching(True, at_least=15)
def test_proposition_4_3(data):
    """Also for w between the generators."""
    case = draw_case(data)
    gradients = st.sampled_from(conditions.subdifferentials(case.problem, case.x)[1].points)
    a, b = data.draw(gradients), data.draw(gradients)
    w = plus(a, plus(b, a, -1), Fraction(1, 3))
    assert not case.is_local or (0,) * (case.n + 1) in conditions.L_0w(case.problem, case.x, w)
    return case.is_local


@reaching(True, False, at_least=15)
def test_proposition_4_5(data):
    case = draw_case(data)
    assert conditions.condition_4_2(case.problem, case.x).holds == case.is_local
    return case.is_local


@reaching(True, False, at_least=15)
def test_remark_4_6_corrected(data):
    """Neither condition is tighter: they are equivalent."""
    case = draw_case(data)
    holds = conditions.condition_4_2(case.problem, case.x).holds
    assert holds == inclusion_by_ppl(case)
    return holds


@reaching("critical only", "Clarke only", "local", "none", examples=300)
def test_the_three_kinds_of_stationary_point(data):
    """Criticality is compared with PPL's intersection, and local optimality with Z3."""
    n = data.draw(st.integers(1, 2))
    slopes = st.lists(strategies.points(n), min_size=1, max_size=3)
    A1, A2 = data.draw(slopes), data.draw(slopes)
    case = Case(dp.Problem.from_arrays(A1, [0] * len(A1), A2, [0] * len(A2)), (Fraction(0),) * n)
    found = conditions.stationarity(case.problem, case.x)
    first, second = conditions.subdifferentials(case.problem, case.x)
    assert (found.critical, found.local) == (not (first & second).is_empty, case.is_local)
    if case.n == 1:
        right, left = (case.change([d], Fraction(1, 10**9)) for d in (1, -1))
        assert found.clarke == (right * left >= 0)
    return ["none", "critical only", "Clarke only", "local"][
        found.critical + found.clarke + found.local
    ]


def test_a_critical_point_need_not_be_clarke_stationary():
    found = conditions.stationarity(dp.parse("minimize max(2x, 0) - |x|"), [0])
    assert found.critical and not found.clarke
