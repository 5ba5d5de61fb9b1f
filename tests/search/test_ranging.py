"""Ranges by hand, against solving again on both sides of each end, and HiGHS's."""

import math
import pickle
import random
from fractions import Fraction as F

import highspy
import numpy as np
import pulp
import pytest

import dpexact as dp
from dpexact.queries import ranging

HAIR, FAR = F(1, 10**9), 10**9


def workshop():
    """The optimum is (2, 6). Its ranges follow by hand from the two rows that bind."""
    make = dp.vector("make", 2)
    limits = {"hours": np.array([[1, 0], [0, 2], [3, 2]]) @ make <= [4, 12, 18], "sign": make >= 0}
    return make, dp.solve(dp.Problem(make @ [3, 5], limits, maximize=True))


def test_a_small_plan_by_every_kind_of_key():
    make, solution = workshop()
    found = dp.ranging(solution)
    assert found.right_sides["hours"].tolist() == [(2, None), (6, 18), (12, 24)]
    assert found.right_sides["hours[1]"] == found.right_sides[1] == (6, 18)
    assert dict(found.costs) == {"make[0]": (0, F(15, 2)), "make[1]": (2, None)}
    assert found.costs[make].tolist() == found.costs["make"].tolist() == [(0, F(15, 2)), (2, None)]
    assert pickle.loads(pickle.dumps(found)).costs[make[1]] == (2, None)
    assert "make[2]" not in found.costs and "rest" not in found.right_sides
    with pytest.raises(dp.InputError, match="only a variable has a cost"):
        found.costs[2 * make[0]]


def test_another_librarys_keys():
    model = pulp.LpProblem("m", pulp.LpMaximize)
    new = getattr(model, "add_variable", pulp.LpVariable)
    x, y = new("x", 0, 4), new("y", 0)
    model += 3 * x + 5 * y
    model += (oven := 2 * y <= 12), "oven"
    model += 3 * x + 2 * y <= 18, "crew"
    found = dp.ranging(dp.solve(model))
    assert found.right_sides[oven] == (6, 18) and found.costs[y] == (2, None)


def test_a_degenerate_optimum_has_the_range_of_all_its_bases():
    # Each basis at (1, 1) holds for the cost of x on one side of 1 only, or for none above 1.
    solution = dp.solve(dp.parse("max x + y s.t. x <= 1; y <= 1; x + y <= 2"))
    assert dp.ranging(solution).costs["x"] == (0, None)


def test_ranges_are_worked_out_when_read_and_only_once():
    calls = []
    found = dp.ranging(workshop()[1], progress=calls.append)
    assert not calls
    assert found.costs["make[0]"] and (count := len(calls))
    assert found.costs["make[0]"] and len(calls) == count


@pytest.mark.parametrize("stop", [{"time_limit": 0}, {"progress": lambda _: True}])
def test_a_stopped_range_is_undecided_and_never_open(stop):
    found = dp.ranging(workshop()[1], **stop)
    with pytest.raises(dp.LimitError, match="undecided"):
        found.right_sides["hours[1]"]
    assert "undecided" in found.table() and "inf" not in found.table()
    assert "undecided" in repr(found.costs) and found.to_frame()["high"].isna().all()


@pytest.mark.parametrize(
    "text, reason",
    [
        ("min x s.t. 2x >= 1; integer x", "ranging needs continuous variables, but x is"),
        ("min -|x| s.t. x <= 1; x >= 0", "convex as written"),
        ("min x s.t. |x| = 1", "convex as written"),
        ("min median(x, y, z) s.t. x >= 1; y >= 2; z >= 3", "convex as written"),
        ("max sum_largest([x, y, z], 2) s.t. x <= 1; y <= 2; z <= 3", "convex as written"),
        ("min x", "the status is unbounded"),
        ("min x s.t. x >= 1; x <= 0", "the status is infeasible"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(dp.InputError, match=reason):
        dp.ranging(dp.solve(dp.parse(text)))
    with pytest.raises(dp.InputError, match="result of dp.solve"):
        dp.ranging(dp.parse(text))


class Drawn:
    """A feasible problem. Small numbers and rows through one point make most degenerate."""

    def __init__(self, seed, size=2, bends=False, bounds=False, ranks=False):
        draw = random.Random(seed)
        count = draw.randint(2, 4)
        self.x, self.maximize = dp.vector("shift", count), draw.random() < 0.5

        def numbers():
            return np.array([draw.randint(-size, size) for _ in range(count)])

        inside, self.costs = numbers(), numbers().tolist()
        self.rows = [numbers() for _ in range(draw.randint(count, count + 3))]
        self.relations = [draw.choice(["<=", ">=", "<=", ">=", "=="]) for _ in self.rows]
        self.lefts, self.sides, self.bent = [], [], 0
        for row, relation in zip(self.rows, self.relations, strict=True):
            way, normal = {"<=": 1, ">=": -1, "==": 0}[relation], numbers() * bends
            self.lefts.append(row @ self.x + (way * abs(normal @ self.x) if bends else 0))
            room = abs(normal @ inside) + draw.choice([0, draw.randint(0, size), size - 2])
            self.sides.append(int(row @ inside + way * room))
        for _ in range(2 * bends):
            kink = dp.maximum(numbers() @ self.x - 1, abs(numbers() @ self.x), 1)
            self.bent += -kink if self.maximize else kink
        for k in draw.choices(range(count), k=2 * count) if bounds else ():
            weight, relation = draw.choice([1, 2, -3]), draw.choice(["<=", ">="] * 4 + ["=="])
            room = draw.choice([0, 0, 1]) * {"<=": 1, ">=": -1, "==": 0}[relation]
            self.add(weight * self.x[k], relation, int(weight * inside[k]) + room)
        if ranks:
            rows = np.array([numbers() for _ in range(4)])
            top = dp.sum_largest([*self.x, *(rows[:2] @ self.x)], 2)
            self.bent += -top if self.maximize else top
            least = int(sum(sorted(rows @ inside)[:3]))
            self.add(dp.sum_smallest(rows @ self.x, 3), ">=", least - draw.randint(0, 1))

    def add(self, left, relation, side):
        self.lefts.append(left)
        self.relations.append(relation)
        self.sides.append(side)

    def problem(self, costs=None, sides=None):
        parts = zip(self.lefts, self.relations, sides or self.sides, strict=True)
        constraints = [dp.Constraint(left - side, relation) for left, relation, side in parts]
        objective = self.x @ (costs or self.costs) + self.bent
        return dp.Problem(objective, constraints, self.maximize, variables=self.x)


def solved(count, **options):
    for seed in range(100 * count):
        drawn = Drawn(seed, **options)
        if (solution := dp.solve(drawn.problem())).status == "optimal":
            yield drawn, solution
            if not (count := count - 1):
                return
    raise AssertionError("too few have an optimum")


def probes(interval, now):
    """Values at, just inside and just outside each end, and whether each is in the range."""
    low, high = interval
    for end, way in (low, -1), (high, 1):
        if end is None:
            yield now + way * FAR, True
        else:
            yield from ((end, True), (end + way * HAIR, False), (end - way * HAIR, low != high))


def compare_with_solving_again(drawn, solution):
    found = dp.ranging(solution)
    for k, now in enumerate(drawn.sides):
        for side, holds in probes(found.right_sides[k], now):
            again = dp.solve(drawn.problem(sides=[*drawn.sides[:k], side, *drawn.sides[k + 1 :]]))
            assert (again.value == solution.value + solution.duals[k] * (side - now)) == holds
    for k, now in enumerate(drawn.costs):
        for cost, holds in probes(found.costs[drawn.x[k]], now):
            problem = drawn.problem(costs=[*drawn.costs[:k], cost, *drawn.costs[k + 1 :]])
            assert (dp.solve(problem).value == problem.value(solution.point)) == holds


def is_degenerate(solution):
    priced = sum(map(bool, solution.duals.values()))
    return not len(solution.binding) == priced == len(solution.point)


@pytest.mark.parametrize("count", [10, pytest.param(500, marks=pytest.mark.sweep)])
def test_lps_against_solving_again(count):
    cases = list(solved(count))
    assert sum(is_degenerate(solution) for _, solution in cases) > count / 3
    for case in cases:
        compare_with_solving_again(*case)


@pytest.mark.parametrize("count", [2, pytest.param(15, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("kinds", ["bends", "bounds", "bends bounds", "ranks bounds"])
def test_convex_problems_against_solving_again(count, kinds):
    for case in solved(count, **dict.fromkeys(kinds.split(), True)):
        compare_with_solving_again(*case)


def test_a_trimmed_sum_stays_convex_among_its_ties():
    # At x = 1, a fall of x[0] by 1 costs 10/39 in the others, and a rise costs 1 - 9/39.
    x, seen = dp.vector("x", 41), []
    limits = {"total": x[:40].sum() >= 40, "apart": x[40] == 0}
    found = dp.ranging(dp.solve(dp.Problem(dp.sum_largest(x, 10), limits)), progress=seen.append)
    assert found.costs[x[0]] == (F(-10, 13), F(10, 39)) and found.right_sides["total"] == (0, None)
    assert max(each.nodes for each in seen) <= 1


def test_variables_that_rest_on_a_priced_bound_stay_out_of_the_solves(monkeypatch):
    x, sizes, solve = dp.vector("x", 50), [], ranging.solve_from
    limits = {"need": x.sum() >= 4, "sign": x >= 0}
    found = dp.ranging(dp.solve(dp.Problem(x @ np.arange(1, 51), limits)))

    def measured(problem, *rest):
        sizes.append(len(problem.variables))
        return solve(problem, *rest)

    monkeypatch.setattr(ranging, "solve_from", measured)
    assert found.right_sides["need"] == (0, None) and found.right_sides["sign[9]"] == (None, 4)
    assert found.costs[x[9]] == (1, None) and max(sizes) == 3
    assert found.costs[x[0]] == (0, 2)


def test_a_pickle_keeps_what_was_worked_out():
    stop = []
    found = dp.ranging(workshop()[1], progress=lambda _: stop)
    assert found.costs["make[1]"] == (2, None)
    stop.append(True)
    assert "undecided" in found.table()
    assert pickle.loads(pickle.dumps(found)).costs["make[1]"] == (2, None)


def highs_ranging(drawn):
    highs, free = highspy.Highs(), highspy.kHighsInf
    highs.setOptionValue("output_flag", False)
    for cost in drawn.costs:
        highs.addCol(cost, -free, free, 0, [], [])
    for row, relation, side in zip(drawn.rows, drawn.relations, drawn.sides, strict=True):
        low, high = -free if relation == "<=" else side, free if relation == ">=" else side
        highs.addRow(low, high, len(row), range(len(row)), row)
    if drawn.maximize:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.run()
    return highs.getRanging()[1]


@pytest.mark.parametrize("count", [15, pytest.param(200, marks=pytest.mark.sweep)])
def test_against_highs_where_not_degenerate(count):
    def floats(interval):
        pairs = zip(interval, (-math.inf, math.inf), strict=True)
        return pytest.approx([infinity if end is None else float(end) for end, infinity in pairs])

    cases = [case for case in solved(count, size=30) if not is_degenerate(case[1])]
    assert len(cases) > count / 2
    for drawn, solution in cases:
        found, theirs = dp.ranging(solution), highs_ranging(drawn)
        for k, interval in enumerate(found.costs.values()):
            assert [theirs.col_cost_dn.value_[k], theirs.col_cost_up.value_[k]] == floats(interval)
        for k in solution.binding:  # for a slack row, HiGHS ranges the activity instead
            ends = [theirs.row_bound_dn.value_[k], theirs.row_bound_up.value_[k]]
            assert ends == floats(found.right_sides[k])
