import pickle
import random

import pytest

import dpexact as dp
from tests.support.places import OUTSIDE_DATA, needs_outside_data
from tests.support.z3_oracle import Oracle

x, y, z = dp.variables("x y z")


def of_those(problem, positions):
    constraints = problem.constraints
    return dp.Problem(0, [constraints[k] for k in positions], variables=problem.variables)


def assert_z3_confirms(problem, found):
    assert found.is_minimal and Oracle(of_those(problem, found.positions)).is_infeasible()
    assert dp.check(found, of_those(problem, found.positions))[0].kind == "infeasible"
    for position, witness in zip(found.positions, found.witnesses, strict=True):
        others = of_those(problem, [each for each in found.positions if each != position])
        assert Oracle(others).attains(witness, 0 * witness[0])


def drawn_problem(seed, is_linear):
    draw = random.Random(seed)

    def form():
        return sum(draw.randint(-3, 3) * each for each in (x, y, z)) + draw.randint(-4, 4)

    def constraint():
        shapes = [form(), abs(form()) + form(), dp.minimum(form(), form()), 2 - abs(form())]
        left = shapes[0] if is_linear else draw.choice(shapes)
        return draw.choices([left <= 0, left >= 0, left == 0], [4, 4, 1])[0]

    return dp.Problem(form(), [constraint() for _ in range(8)], maximize=seed % 2)


@pytest.mark.parametrize("is_linear", [True, False])
def test_z3_confirms_conflicts_and_their_minimality(is_linear):
    sizes = []
    for seed in range(40):
        problem = drawn_problem(seed, is_linear)
        if Oracle(problem).is_infeasible():
            assert_z3_confirms(problem, found := dp.conflict(problem))
            sizes.append(len(found.constraints))
        else:
            with pytest.raises(dp.InputError, match="there is no conflict"):
                dp.conflict(problem)
    assert 15 <= len(sizes) < 40 and len(set(sizes)) >= 3


def test_a_conflict_is_given_by_name_or_else_position():
    w = dp.vector("w", 3)
    problem = dp.Problem(w[2], [{"floor": w >= 1, "wide": w <= 9}, w[:2].sum() <= 1])
    found = dp.conflict(problem)
    assert found.constraints == ("floor[0]", "floor[1]", 6) and found.positions == (0, 1, 6)
    assert str(found).splitlines()[1:] == [
        "  floor[0]:     w[0] >= 1",
        "  floor[1]:     w[1] >= 1",
        "  constraint 7: w[0] + w[1] <= 1",
    ]
    assert pickle.loads(pickle.dumps(found)) == found and "<table>" in found._repr_html_()
    with pytest.raises(dp.InputError, match="no truth value"):
        bool(found)


def test_one_constraint_can_be_the_conflict():
    assert dp.conflict(dp.Problem(x, [x >= 0, abs(y) <= -1])).constraints == (1,)


def test_a_stop_claims_no_more_than_was_proved(monkeypatch):
    problem = dp.Problem(0, [x >= 1, y >= x + 1, z >= y + 1, z <= 1, y <= 9])
    nothing = dp.conflict(problem, time_limit=0)
    assert (nothing.constraints, nothing.is_minimal, nothing.certificate) == (None, None, None)
    assert str(nothing).startswith("Undecided")
    limits = iter([None, None, 0, 0])
    monkeypatch.setattr(
        "dpexact.queries.conflicts.solve_from",
        lambda part, *_: dp.solve(part, time_limit=next(limits)),
    )
    partial = dp.conflict(problem)
    assert partial.constraints == (0, 1, 2, 3) and partial.is_minimal is None
    assert "undecided" in str(partial) and dp.check(partial)[0].kind == "infeasible"


@needs_outside_data
def test_a_netlib_conflict():
    problem = dp.read(OUTSIDE_DATA / "netlib" / "galenet.mps")
    assert_z3_confirms(problem, dp.conflict(problem))


def test_a_conflict_has_the_integrality_that_it_needs_and_no_other():
    problem = dp.Problem(0, [dp.integer(x), 2 * x == 1, y >= 0, dp.integer(y)])
    assert "integer x" in repr(dp.solve(problem)) and "integer y" not in repr(dp.solve(problem))
    found = dp.conflict(problem)
    assert (found.positions, found.is_minimal) == ((0, 1), True)
    parity = dp.Problem(0, [dp.integer(x, y, z), 2 * x - 4 * y == 1, z <= x])
    assert dp.conflict(parity).positions == (0, 1, 3)
