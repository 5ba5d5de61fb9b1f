"""Integer problems whose numbers floats cannot hold, and proofs that are cut short or pruned."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import dpexact as dp
from dpexact.certificates.certificate import issue
from dpexact.model.problem import graph_of
from dpexact.search import budget
from dpexact.search.bnb.cuts import disjunctive, mir
from dpexact.search.bnb.nodes import Node
from dpexact.search.bnb.propagators.activity import ActivityPropagation
from dpexact.search.bnb.solver import Solver
from dpexact.search.clock import Clock, Stop
from dpexact.search.context import Context
from dpexact.search.facts import NOTHING_PROVED, Lemma, assemble, bound_fact
from dpexact.search.incumbent import Incumbent
from dpexact.search.system import System
from tests.bench import choices, peers
from tests.support.z3_oracle import assert_solution_agrees

pytestmark = pytest.mark.filterwarnings("error")
TINY, HUGE = Fraction(1, 10**400), 10**400
VALUES, SIZES = (10, 13, 7, 8, 9, 4), (5, 7, 4, 5, 6, 3)


def dot(weights, x):
    return sum(weight * each for weight, each in zip(weights, x, strict=True))


@pytest.mark.parametrize("first, scale", [(TINY, 1), (0, TINY), (0, HUGE)], ids=range(3))
def test_a_knapsack_with_numbers_past_floats(first, scale):
    x, sizes = dp.variables("x", 6), (SIZES[0] + first, *SIZES[1:])
    problem = dp.Problem(scale * dot(VALUES, x), [dp.binary(x), dot(sizes, x) <= 15], maximize=True)
    best = max(dot(VALUES, p) for p in product((0, 1), repeat=6) if dot(sizes, p) <= 15)
    assert dp.solve(problem).value == scale * best


def test_a_step_of_the_objective_past_floats():
    n = dp.variable("n")
    objective = HUGE * n + HUGE - HUGE // 1024  # the goal under n = 0 is 0, which a float holds
    assert dp.solve(dp.Problem(objective, [dp.binary(n)])).point == (0,)


@pytest.mark.parametrize("state", ["warn", "raise"])
def test_numpy_says_nothing_and_is_left_as_it_was(state):
    x, y = dp.variables("x y")
    either = (x >= 2) | (y >= 3)
    rows = [dp.integer(x), x >= 0, y >= 0, x <= 9, y <= 9, TINY * (x - y) <= TINY * 5, either]
    with np.errstate(all=state):
        assert dp.solve(dp.Problem(2 * x + y, rows)).value == 3
        assert set(np.geterr().values()) == {state}


def test_a_bound_that_the_lp_clips_is_not_propagated():
    b, c = dp.variables("b c")
    problem = dp.Problem(c, [dp.integer([b, c]), b >= 10**9 * c, c >= 10**6])
    rule = ActivityPropagation(Solver(Context(Incumbent(System(graph_of(problem))), Clock())))
    assert rule.applies()
    roomy = Node((bound_fact("i0", 0, -1, 10**16),), NOTHING_PROVED)  # it holds (10^15, 10^6)
    assert all(lemma.fact.form.nodes for lemma in rule.apply(roomy))


def test_a_disjunctive_cut_does_not_split_a_rank_as_if_it_were_a_maximum():
    x = dp.variables("x", 6)
    system = System(graph_of(dp.Problem(0, [dp.maximum(dp.kth_smallest(x[:5], 3), x[5]) >= 1])))
    (term,) = system.nonconvex
    cases = [(case,) for case in term.cases]
    assert [*disjunctive._outline(system, term, (), 8)] == [term.split_step(), *cases]


def test_the_checker_is_timed_on_real_leaves_however_low_the_objective(monkeypatch):
    def spy(graph, written, tick):
        longest.extend(max(len(s.get("combine", ())) for s in steps) for _, steps in written)
        return issue(graph, written, tick)

    longest, plain = [], choices.knapsacks(14, 3, 1)
    for name, value in (("_FIRST_PIECE", 500), ("_FIRST_LOOK", 0), ("issue", spy)):
        monkeypatch.setattr(budget, name, value)
    monkeypatch.setattr("dpexact.search.bnb.tree.FIRST_PLUNGE", 4)
    scaled = dp.Problem(plain.objective * 10**20, plain.constraints, maximize=True)
    assert dp.solve(scaled, time_limit=1000).value == dp.solve(plain).value * 10**20
    assert max(longest) > 2


def test_a_late_proof_of_vacuity_is_not_taken_for_a_bound(monkeypatch):
    def late(graph, written, tick):
        if any(claim.kind == "infeasible" for claim, _ in written):
            raise Stop
        return issue(graph, written, tick)

    monkeypatch.setattr("dpexact.queries.answering.issue", late)
    x = dp.variable("x")
    assert dp.prove(x >= -9, [abs(x) >= 2, x >= -1, x <= 1]).holds is None


def test_mir_cuts_start_from_no_more_rows_than_memory_holds(monkeypatch):
    problem, sizes = choices.knapsacks(6, 30, 0), []
    monkeypatch.setattr(mir, "_MOST_ENTRIES", 400)
    monkeypatch.setattr(mir._Aggregations, "add_rows", lambda s: sizes.append(s.multiples.size))
    assert_solution_agrees(problem, dp.solve(problem))
    assert 0 < max(sizes) <= 400


def test_a_lemma_is_not_written_for_the_sake_of_its_namesake():
    def rounding(column):
        steps = [{"integer_branch": column, "name": "p"}, {"combine": {"p": "1"}}]
        return Lemma(bound_fact("p", column, 1, 0), lambda: steps)

    unused, used = {"combine": {"c0": "1"}}, {"combine": {"p": "2"}}
    steps = assemble([rounding(0), unused, rounding(1), used])
    assert steps == [unused, *rounding(1).steps(), used]


def test_a_thin_region_in_a_huge_box_is_cut_across():
    y, n = dp.variable("y"), dp.vector("n", 2)
    rows = [dp.integer(n), n >= -100_001, n <= 0, y >= -99_990_002, y <= 9998]
    problem = dp.Problem(1000 * n.sum() + 2 * y, [rows, 1000 * n.sum() - y >= -11_999])
    # y is at its least, so the sum is at least -100,002.001, and is whole.
    solution = dp.solve(problem)
    assert solution.value == 1000 * -100_002 + 2 * -99_990_002 and solution.statistics.nodes < 200


def test_a_fixed_charge_network_is_nearly_closed_by_its_cuts():
    problem = choices.fixed_charges(20, 80, 1)
    solution = dp.solve(problem)
    assert solution.value == round(peers.highs_as_written(problem))
    assert solution.statistics.nodes < 60
