"""Every rule of branch and cut fires, and the answer is Z3's with it alone and with all of them."""

import random
from fractions import Fraction

import highspy
import numpy as np
import pytest

import dpexact as dp
from dpexact.search.bnb import rules, solver
from tests.bench import choices, families, fits, peers, ranks
from tests.search.test_against_z3 import FAULTY
from tests.support.z3_oracle import assert_solution_agrees

KINDS = "PRESOLVERS", "SEPARATORS", "HEURISTICS", "PROPAGATORS", "FIXERS", "BRANCHING_RULES"
RULES = {rule.name: rule for kind in KINDS for rule in getattr(rules, kind)}
NEEDED = "partings"  # without it, a rank whose arguments are all placed has no bound


def mixed(seed):
    """General integers, fixed charges through a large constant, a kink, and an either/or."""
    rng, n, y, x = random.Random(seed), *(dp.vector(name, 4) for name in "nyx")

    def drawn(low, high):
        return np.array([rng.randint(low, high) for _ in range(4)])

    constraints = [dp.integer(n), n >= -2, n <= 9, dp.binary(y), x >= 0, 3 * x <= 20, x <= 500 * y]
    constraints += [drawn(1, 9) @ n + drawn(1, 5) @ x >= rng.randint(40, 90) for _ in range(3)]
    constraints += [2 * drawn(1, 5) @ n <= 2 * rng.randint(10, 30) + 1]
    constraints += [(n[0] + x[0] <= 2) | (n[1] - x[1] >= 3)]
    objective = drawn(3, 9) @ n + drawn(5, 20) @ y + drawn(1, 5) @ x - abs(n[2] - x[2]) / 3
    return dp.Problem(objective, constraints)


def shared_kinks(seed):
    """Each subtracted term is dominated by the maximum of them all."""
    rng, x = random.Random(seed), dp.variables("x", 5)
    tilt = families.dot([Fraction(rng.randint(-9, 9), 10) for _ in x], x)
    objective = 5 * dp.maximum([*x, *(-each for each in x)]) - sum(map(abs, x)) + tilt
    return dp.Problem(objective, families.box(x, 2))


def flat(seed):
    return dp.Problem.from_arrays(*families.flat_data(8, 60, 20, seed, bits=6))


def trimmed_line(seed):
    return ranks.robust_fit(dp.sum_smallest, np.array(fits.noisy_line(5, seed)))


PROBLEMS = {
    "partings": trimmed_line,
    "placing": trimmed_line,
    "cover cuts": lambda seed: choices.knapsacks(12, 2, seed),
    "reduced-cost fixing": lambda seed: choices.knapsacks(12, 2, seed),
    "disjunctive cuts": lambda seed: choices.job_shop(choices.drawn_jobs(3, 3, seed)),
    "dominating maxima": shared_kinks,
    "secants": lambda seed: families.absolute(3, 7, 6, seed),
    "secants along rows": lambda seed: fits.transport(2, 3, seed),
    "majorants": lambda seed: families.absolute(3, 10, 8, seed),
    "sharp minimum": flat,
}


def solved(name, seed):
    problem = PROBLEMS.get(name, mixed)(seed)
    solution = dp.solve(problem)
    if name == "sharp minimum":  # Z3 takes minutes to prove these optimal
        assert solution.value == peers.ppl_flat(*families.flat_data(8, 60, 20, seed, bits=6))
    else:
        assert_solution_agrees(problem, solution)
    return solution


@pytest.fixture(autouse=True)
def _no_wait_for_highs(monkeypatch):
    monkeypatch.setattr("dpexact.search.bnb.heuristics.highs_mip.WORK_BEFORE_MIP", 0)


def keep_only(monkeypatch, name):
    for kind in KINDS:
        listed = getattr(rules, kind)
        for module in ("root", "processing"):
            kept = [rule for rule in listed if rule.name in (name, NEEDED)]
            monkeypatch.setattr(f"dpexact.search.bnb.{module}.{kind}", kept, raising=False)
    if name in ("reduced-cost fixing", "sharp minimum"):  # they work beside a branching by floats
        monkeypatch.setattr("dpexact.search.bnb.processing.BRANCHING_RULES", rules.BRANCHING_RULES)


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 9), marks=pytest.mark.sweep)])
def test_each_rule_fires_and_is_right_alone(name, seeds, monkeypatch):
    keep_only(monkeypatch, name)
    tables = [solved(name, seed).statistics.rules for seed in seeds]
    assert sum(table[name].successes for table in tables if name in table)
    used = {each for table in tables for each in table} & RULES.keys()
    assert used <= {name, NEEDED, *_branching()}


def _branching():
    return [rule.name for rule in rules.BRANCHING_RULES]


@pytest.mark.parametrize("highs", [highspy.Highs, *FAULTY])
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(k, marks=pytest.mark.sweep) for k in (1, 2, 3))]
)
def test_all_rules_together(highs, seed, monkeypatch):
    monkeypatch.setattr(highspy, "Highs", highs)
    for name in ("mixed", "disjunctive cuts", "secants along rows", "dominating maxima"):
        assert solved(name, seed).status in ("optimal", "infeasible")


@pytest.mark.parametrize(
    "name, problem",
    [
        ("bound tightening", mixed(0)),
        ("first descent", families.medians(8, 1)),
        ("root fixing", choices.knapsacks(20, 2, 0)),
        ("cut pool", choices.knapsacks(20, 3, 1)),
        ("strong branching", choices.knapsacks(20, 3, 1)),
        ("exact LP", dp.parse("min a s.t. 1 <= 3a - 3b + |c| <= 2, c = 0\ninteger a b")),
        ("spatial branching", fits.capped_fit(fits.noisy_line(40, 0), 1, 20)),
        ("sampling", fits.capped_fit(fits.noisy_line(40, 0), 1, 20)),
        ("finishing by LPs", fits.capped_fit(fits.noisy_line(40, 0), 1, 20)),
    ],
)
def test_the_steps_that_are_always_there_fire(name, problem):
    solution = dp.solve(problem)
    assert solution.status != "undecided" and solution.statistics.rules[name].successes


def test_bounds_that_only_several_rows_imply_are_found_by_lp():
    x, y = dp.variables("x y")
    kinks = sum(abs(x + k * y - 1) for k in range(-3, 4))
    problem = dp.Problem(-kinks, [a * x + b * y <= 3 for a in (1, -1) for b in (1, -1)])
    assert_solution_agrees(problem, solution := dp.solve(problem))
    assert solution.statistics.rules["bound tightening by LP"].successes


def test_the_rule_in_the_architecture_page_can_be_enlisted(monkeypatch):
    from tests.test_docs import ROOT, blocks

    (source,) = blocks(ROOT / "docs" / "architecture.md", "python")
    names = {"__package__": f"{solver.__package__}.branching", "__name__": "first"}
    exec(source, names)
    monkeypatch.setattr("dpexact.search.bnb.processing.BRANCHING_RULES", [names["FirstViolated"]])
    assert solved("mixed", 0).statistics.rules["first violated"].successes
