"""On problems that can be flattened, working on the expression changes no set, verdict or step."""

import random
from collections import Counter
from fractions import Fraction

import pytest

import dpexact as dp
from dpexact import algorithms, conditions
from dpexact.conditions import choosing, clarke, optimality, setting, witnesses
from dpexact.conditions.implicit import programs, regions
from dpexact.exact.hulls import dot, membership, plus
from tests.support.flat_route import Flat, FlatView, mixture, seeded_case, squared

LOCAL = ["condition_4_1", "condition_4_2"]
GLOBAL = ["condition_5_1", "proposition_5_5", "condition_5_4", "condition_5_6", "cone_condition"]


def check_witness(witness, view, name):
    target, points, rays = view.inclusion(name, witness.piece)
    assert (witness.theta, *witness.w) == view.df2[witness.piece]
    found = witness.membership
    if witness.is_complete:
        assert (witness.points, witness.rays) == (tuple(points), tuple(rays))
        assert found == membership(target, points, rays)
    assert set(witness.points) <= set(points) and set(witness.rays) <= set(rays)
    assert witness.holds == found.inside
    if found.inside:
        weights = found.weights + found.ray_weights
        assert min(weights) >= 0 and sum(found.weights) == 1
        assert mixture(weights, witness.points + witness.rays) == target
    else:
        assert max(dot(found.normal, p) for p in points) == found.offset < dot(found.normal, target)
        assert all(dot(found.normal, ray) <= 0 for ray in rays)


def check_sets(problem, x, view):
    assert conditions.active_sets(problem, x) == (view.active1, view.active2)
    listed = [*conditions.codifferentials(problem, x), *conditions.subdifferentials(problem, x)]
    expected = [view.df1, view.df2, view.gradients1, view.gradients2]
    assert [list(each.points) for each in listed] == expected
    theta, *w = view.df2[-1]
    assert list(conditions.L_theta_w(problem, x, theta, w).points) == view.l_set(-1)
    d = (1, -2, Fraction(1, 3))[: len(x)]
    first, second = (max(dot(g, d) for g in each) for each in expected[2:])
    slope = conditions.directional_derivative(problem, x, d)
    assert slope == (second - first if problem.maximize else first - second)


def check_conditions(problem, x, view):
    for name in LOCAL + GLOBAL:
        pieces = view.active2 if name in LOCAL else range(len(view.df2))
        holding = {j: membership(*view.inclusion(name, j)).inside for j in pieces}
        found = getattr(conditions, name)(problem, x)
        applies = name != "condition_5_6" or view.flat.has_slater_point()
        assert found.holds == (all(holding.values()) if applies else None)
        assert {each.piece: each.holds for each in found.witnesses} == holding
        assert bool(found.failures) == (found.holds is False)
        for witness in found.failures + found.witnesses:
            check_witness(witness, view, name)
        yield f"{name} {found.holds}"
    distances = [squared(view.z("6.12", j)) for j in view.active2]
    for epsilon in (0, Fraction(1, 2), 1, 3):
        found = conditions.definition_6_10(problem, x, epsilon)
        assert found.holds == (not max(distances) or max(distances) < epsilon**2)
        assert [each.nearest.squared_distance for each in found.witnesses] == distances
    found = conditions.stationarity(problem, x)
    assert (found.critical, found.clarke, found.local) == view.stationarity()
    yield f"stationary {found.critical + found.clarke + found.local}"


def check_choice(view, algorithm, piece, z, searched, exact_rule):
    assert z == view.z(algorithm, piece)
    expected = view.rule(algorithm)
    if exact_rule:
        assert (piece, searched) == (expected, False)
    elif algorithm == "7.7":
        assert not membership(*view.inclusion("proposition_5_5", piece))
    else:
        assert piece in view.active2 and any(z)
        assert searched or squared(z) == squared(view.z(algorithm, expected))


def check_steps(problem, x, flat, exact_rule):
    view, descent = FlatView(flat, x), conditions.steepest_descent(problem, x)
    assert (descent is None) == (view.rule("6.3") is None)
    if descent:
        z = (0, *plus(descent.v, descent.w, -1))
        check_choice(view, "6.3", descent.piece, z, descent.searched, exact_rule)
        assert descent.step == view.step(descent.direction)
    for local in ("6.3", "6.12"):
        run = algorithms.global_descent(problem, x, local, max_bits=128)
        for before, step in zip(run.path, run.steps, strict=False):
            view = FlatView(flat, before)
            check_choice(view, step.algorithm, step.piece, step.z, step.searched, exact_rule)
            assert step.algorithm != "7.7" or view.rule("6.3") is None
            assert problem.is_feasible(step.point) and step.value == problem.value(step.point)
            if step.length is None:  # any of equally good LP solutions will do
                reached = max(dot(a, step.point) - b for a, b in flat.g(step.piece))
                assert reached == flat.least(flat.g(step.piece), flat.constraints)
            else:
                assert step.point == plus(before, step.z[1:], 1 / step.z[0])
            yield step.algorithm + "*" * step.searched
        assert (FlatView(flat, run.point).rule("7.7") is None) == (run.status == "optimal")
        yield run.status.value


def compare(seeds, exact_rule=True):
    seen = Counter()
    for seed in seeds:
        problem, x = seeded_case(seed)
        flat = Flat(problem)
        seen.update(check_steps(problem, x, flat, exact_rule))
        if seed % 3 == 0:
            x = algorithms.subdifferential_descent(problem, x).point
        check_sets(problem, x, FlatView(flat, x))
        seen.update(check_conditions(problem, x, FlatView(flat, x)))
        seen["constrained"] += bool(problem.constraints)
    return seen


@pytest.fixture
def as_if_large(monkeypatch):
    """Take every path that is meant for size: the search, floats, and no lists of generators."""
    monkeypatch.setattr(setting.Setting, "could_be_flat", False)
    monkeypatch.setattr(setting, "_MOST_COMPARED", 2)
    monkeypatch.setattr("dpexact.conditions.view._NODES_BEFORE_PROBES", -1)
    monkeypatch.setattr(choosing, "FEW_PIECES", 1)
    monkeypatch.setattr(optimality, "FEW_PIECES", 1)
    monkeypatch.setattr(witnesses, "MAX_PIECES", 0)
    monkeypatch.setattr(programs, "_MOST_FOR_PIVOTS", 0)
    monkeypatch.setattr(regions, "_MOST_UNGUIDED", 0)


def assert_varied(seen, least):
    verdicts = [f"{name} {holds}" for name in LOCAL + GLOBAL for holds in (True, False)]
    others = ["6.3", "6.12", "7.7", "optimal", "unbounded", "constrained"]
    labels = verdicts + others + [f"stationary {count}" for count in range(4)]
    assert all(seen[label] >= least for label in labels), seen


def test_the_two_routes_agree():
    seen = compare(range(25))
    assert seen["6.3"] and seen["6.12"] and seen["constrained"]


def test_the_paths_for_large_problems_agree(as_if_large):
    seen = compare(range(12), exact_rule=False)
    assert seen["6.3*"] and seen["6.12*"]


@pytest.mark.sweep
def test_the_two_routes_agree_on_500_problems():
    assert_varied(compare(range(1000, 1500)), 5)


@pytest.mark.sweep
def test_the_paths_for_large_problems_agree_on_50(as_if_large):
    seen = compare(range(2000, 2050), exact_rule=False)
    assert seen["7.7*"] and seen["condition_5_1 True"] and seen["unbounded"]


def test_the_search_among_cones_alone_decides_clarke_stationarity(monkeypatch):
    """Every kink passes through the point, and no cell is found by luck."""
    monkeypatch.setattr(clarke, "_SAMPLES_PER_VARIABLE", 0)
    draw, x, seen = random.Random(0), dp.variables("x", 3), Counter()

    def linear():
        return sum(draw.randint(-2, 2) * each for each in x)

    for _ in range(60):
        shared = abs(linear())
        f = abs(linear() - shared) - dp.maximum(linear(), shared) + 2 * linear() / 3
        problem = dp.Problem(f, [linear() <= 0] * draw.randint(0, 1), variables=x)
        found = conditions.stationarity(problem, (0, 0, 0))
        answers = found.critical, found.clarke, found.local
        assert answers == FlatView(Flat(problem), (0, 0, 0)).stationarity()
        seen[sum(answers)] += 1
    assert seen[1] >= 5 and seen[2] >= 5, seen
