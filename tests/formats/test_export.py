"""LP and MPS files that we write, solved by HiGHS."""

import random
from fractions import Fraction as F

import highspy
import pytest

import dpexact as dp
from dpexact.formats.solver_names import written_names

exactly = pytest.mark.filterwarnings("error::dpexact.InputWarning")
rounding = pytest.mark.filterwarnings("ignore:.*is rounded:dpexact.InputWarning")

x, y = dp.variables("x y")
NAMES = ["w[0]", "w(0)", "a b", "a_b", "e1", "info", "nancy", "2x", "st", "End", "free", "α", "-"]
NAMES += ["dp_one", "dp_max4", "x+y", "x<=1", "c: d", "\\", "$a", "*b", "RHS", "NAME", "'MARKER'"]
NAMES += ["obj", "x" * 300, "x" * 301, "1", "max", "Constant", "OBJSENSE"]


@pytest.fixture(params=["p.lp", "p.mps"])
def path(request, tmp_path):
    return tmp_path / request.param


def solved(problem, path):
    dp.write(problem, path)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def check(problem, path):
    """HiGHS finds our optimum, and its own solution file passes the audit. Are there binaries?"""
    highs, ours = solved(problem, path), dp.solve(problem)
    if ours.status == "optimal":
        assert highs.getInfo().objective_function_value == pytest.approx(ours.value, abs=1e-5)
    highs.writeSolution(str(answer := path.with_suffix(".sol")), 0)
    assert dp.audit(problem, answer, tolerance=1e-5, solution=ours).finding == "optimal"
    return highspy.HighsVarType.kInteger in highs.getLp().integrality_


def boxed(problem, radius):
    variables = dp.array(dp.variables(problem.variables))
    limits = [problem.constraints, variables >= -radius, variables <= radius]
    return dp.Problem(problem.objective, limits, problem.maximize, variables=problem.variables)


@rounding
def test_drawn_problems_with_awkward_names(path):
    kinds = []
    for seed in range(40):
        draw = random.Random(seed)
        variables = [dp.variable(name) for name in draw.sample(NAMES, 3)]

        def term(depth, draw=draw, variables=variables):
            if not depth:
                weight = draw.choice([1, -2, F(1, 3), F(0.1)])
                return (
                    weight * draw.choice(variables) + draw.choice(variables) + draw.randint(-2, 2)
                )
            a, b, c = (term(depth - 1) for _ in range(3))
            return draw.choice([abs(a), dp.maximum(a, b, c), a + b, a - b, dp.minimum(a, b), a])

        rows = [term(1) <= 4, draw.choice([term(1) >= -1, term(1) == 0, term(0) <= 9])]
        named = dict(zip(draw.sample(NAMES, 2), rows, strict=True))
        kinds.append(check(boxed(dp.Problem(term(seed % 3), named, seed % 4 == 0), 3), path))
    assert 3 <= sum(kinds) <= 37


@rounding
@pytest.mark.parametrize("name", ["example-5.12", "example-5.13", "P2", "P3", "P4:4", "P11"])
def test_gallery_problems(path, name):
    check(boxed(dp.gallery.get(name).problem, 10), path)


@rounding
def test_a_planted_problem(path):
    assert check(boxed(dp.testing.planted_problem(2, 3, seed=1).problem, 100), path)


@exactly
def test_a_convex_problem_needs_no_box_and_no_binaries(path):
    problem = dp.Problem(dp.minimum(x, 3 - abs(y - 1)) - 7, [abs(x) + abs(y) <= 10], True)
    assert not check(problem, path)
    assert dp.solve(dp.read(path)).value == -4


@pytest.mark.parametrize(
    "limits",
    [
        [x >= 0, y >= 0, x + y == 2],
        [abs(x) + abs(y) <= 2],
        [abs(y) <= 2, x <= y + 1, x >= y],
        [x - y <= 1, x - y >= -1, x >= 0, x + y <= 3],
    ],
)
def test_a_box_may_be_implied(path, limits):
    assert check(dp.Problem(-abs(x - 3 * y) + abs(x), limits), path)


def test_without_a_box_nothing_is_written(path):
    with pytest.raises(dp.InputError, match="big-M model, which needs limits on 'y'"):
        dp.write(dp.Problem(-abs(abs(x) - abs(y)), [abs(x) <= 1, y >= 0]), path)
    assert not path.exists()


@exactly
def test_a_linear_program_comes_back_as_it_was(path):
    rows = {"cap": x + F(1, 8) * y <= F(3, 10), "tie": x - y == F(-1, 10**7)}
    problem = dp.Problem(2 * x - y + 5, [rows, x <= -1, y >= -4], True)
    dp.write(problem, packed := path.with_name(path.name + ".gz"))
    assert dp.read(packed) == problem
    assert dp.read(packed).constraint_names == ("cap", "tie", None, None)


@pytest.mark.parametrize(
    "problem",
    [
        dp.Problem(3),
        dp.Problem(x, [x >= 2, x <= 1]),
        dp.Problem(x, [x - x >= 1]),
        dp.Problem(x, [-2 * x >= 4]),
        dp.Problem(-dp.maximum(x), [3 * x <= 1], variables=[y, x]),
    ],
    ids=range(5),
)
@exactly
def test_corner_cases(path, problem):
    assert not check(problem, path)


def test_rounding_is_said(path):
    message = r"1/3 in the objective is rounded to 0.3333333333333333 \(and 1 more"
    with pytest.warns(dp.InputWarning, match=message):
        dp.write(dp.Problem(x / 3, [x >= F(1, 7)]), path)
    with pytest.warns(dp.InputWarning, match="take it as infinite"):
        dp.write(dp.Problem(x, [x >= -(10**20)]), path)
    with pytest.warns(dp.InputWarning, match="HiGHS drops it"):
        dp.write(dp.Problem(x, [x + y / 10**10 >= 0]), path)
    with pytest.raises(dp.InputError, match="beyond the range of floats"):
        dp.write(dp.Problem(x * 10**400), path)


@exactly
def test_a_float_is_exact_in_lp_and_short_in_mps(tmp_path):
    problem = dp.Problem(x * F(0.1), {"floor": x >= 1})
    dp.write(problem, tmp_path / "p.lp")
    assert dp.read(tmp_path / "p.lp") == problem
    with pytest.warns(dp.InputWarning, match="rounded to 0.1, which solvers read as that float"):
        dp.write(problem, tmp_path / "p.mps")


@exactly
def test_names_stay_text_and_stay_apart(path):
    variables = dp.array([dp.variable(name) for name in NAMES])
    rows = {name: variables[k] >= k for k, name in enumerate(NAMES)}
    problem = dp.Problem(variables.sum(), rows)
    check(problem, path)
    model = solved(problem, path).getLp()
    assert model.num_col_ == model.num_row_ == len(NAMES)
    assert list(dp.read(path).variables) == model.col_names_


def test_only_illegal_names_change():
    assert written_names(["w[0]", "w(0)", "é", "st", "x"], "lp") == [
        "w(0)_2",
        "w(0)",
        "u00e9",
        "_st",
        "x",
    ]
    assert written_names(["w[0]", "a b"], "mps") == ["w[0]", "a_b"]


def test_a_plainly_infeasible_problem_needs_no_limits(path):
    f = dp.maximum(-2 * x - 1, 2 * x - 1, -abs(x - 2), y - 2 * x - 2)
    never = dp.maximum(y - 1, 1, 2 - 2 * x, 0) <= 0
    other = dp.minimum(dp.maximum(x + 2, 1 - 2 * x - y, y + 1, y - 2 * x - 1), 0) <= 2
    problem = boxed(dp.Problem(f, [never, other], True), 2)
    assert solved(problem, path).getModelStatus() == highspy.HighsModelStatus.kInfeasible
