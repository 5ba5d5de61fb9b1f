"""Solvers write seeded LPs and their answers to files, which are read back and audited."""

import shutil
import subprocess

import highspy
import numpy as np
import pytest

import dpexact as dp
from tests.support.places import OUTSIDE_DATA, needs_outside_data

pytestmark = pytest.mark.filterwarnings("error::dpexact.InputWarning")

OLD_RAW, RAW, PRETTY, GLPK_RAW, GLPK_PRINTED, SPARSE = STYLES = range(-1, 5)
INF = highspy.kHighsInf


def drawn(seed, plain=False):
    """A solved LP with every kind of row and bound. `plain` leaves out a constant and a sense."""
    random, highs = np.random.default_rng(seed), highspy.Highs()
    highs.silent()
    count, scale = int(random.integers(2, 8)), 10.0 ** random.integers(-1, 4)
    inside = random.uniform(-1, 1, count) * scale
    for k, x in enumerate(inside):
        low, high = x - scale * random.random(), x + scale * random.random()
        highs.addVar(*[(low, high), (-INF, high), (low, INF), (-INF, INF), (x, x)][(seed + k) % 5])
        if seed % 3:
            highs.passColName(k, ["x", "COL ", "a_name_too_long_for_a_column_"][k % 3] + str(k))
    columns = np.arange(count, dtype=np.int32)
    for k in range(count):  # whatever their bounds, these rows keep the variables finite
        highs.addRow(inside[k] - 3 * scale, inside[k] + 3 * scale, 1, columns[k:], np.ones(1))
    for k in range(int(random.integers(1, 6))):
        row = random.normal(size=count) * 10.0 ** random.integers(-1, 3)
        level, slack = row @ inside, scale * random.random()
        sides = [(level - slack, INF), (-INF, level + slack), (level - slack, level + slack)]
        highs.addRow(*(sides[k % 3] if k != 3 else (level, level)), count, columns, row)
    highs.changeColsCost(count, columns, random.normal(size=count))
    if not plain:
        highs.changeObjectiveOffset(random.normal() * (seed % 4))
        highs.changeObjectiveSense(highspy.ObjSense(1 if seed % 2 else -1))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs


def written(highs, folder):
    highs.writeModel(str(folder / "p.mps"))
    problem = dp.read(folder / "p.mps")
    solution = dp.solve(problem)
    assert float(solution.value) == pytest.approx(highs.getObjectiveValue(), rel=1e-7, abs=1e-7)
    return problem, solution


def answer(highs, folder, style):
    highs.writeSolution(str(folder / "h.sol"), style)
    return folder / "h.sol"


def seeds(plain, in_all):
    more = (pytest.param(seed, marks=pytest.mark.sweep) for seed in range(plain, in_all))
    return pytest.mark.parametrize("seed", [*range(plain), *more])


@seeds(30, 150)
def test_every_style_of_highs(tmp_path, seed):
    highs = drawn(seed)
    problem, solution = written(highs, tmp_path)
    for style in STYLES:
        result = dp.audit(problem, answer(highs, tmp_path, style), solution=solution)
        assert (result.finding, result.status) == ("optimal", "optimal"), style
        assert np.array(result.point, float) == pytest.approx(
            highs.getSolution().col_value, rel=1e-5, abs=1e-9
        )


@seeds(5, 40)
@pytest.mark.parametrize(
    "command",
    [
        "glpsol --freemps p.mps -w answer",
        "glpsol --freemps p.mps -o answer",
        "cbc p.mps solve solution answer",
        "cbc p.mps printingOptions all solve solution answer",
        "lp_solve -fmps p.mps -S4",
    ],
)
def test_other_solvers(tmp_path, command, seed):
    if not shutil.which(command.split()[0]):
        pytest.skip("the solver is not installed")
    problem, solution = written(drawn(seed, plain=True), tmp_path)
    run = subprocess.run(command.split(), cwd=tmp_path, capture_output=True, timeout=60)
    if "answer" not in command:
        (tmp_path / "answer").write_bytes(run.stdout)
    result = dp.audit(problem, tmp_path / "answer", solution=solution)
    assert (result.finding, result.status) == ("optimal", "optimal")


def small(floor):
    highs = highspy.Highs()
    highs.silent()
    a, b = highs.addVariable(0, 4000, 1, name="COL A"), highs.addVariable(0, 7, 1, name="b")
    highs.addConstr(3 * a + b >= floor)
    text = (
        f'variables "COL A" b\nmin "COL A" + b s.t. 3"COL A" + b >= {floor}, "COL A" >= 0, b >= 0'
    )
    return highs, dp.parse(text + ', "COL A" <= 4000, b <= 7')


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("floor, is_integer", [(0, False), (1000, False), (1000, True)])
def test_zeros_six_digits_and_blank_duals(tmp_path, style, floor, is_integer):
    highs, problem = small(floor)
    if is_integer:
        highs.changeColIntegrality(1, highspy.HighsVarType.kInteger)
    highs.run()
    result = dp.audit(problem, answer(highs, tmp_path, style))
    assert result.finding == "optimal" and (3 * result.snapped[0], result.snapped[1]) == (floor, 0)


def test_a_point_that_was_only_set(tmp_path):
    highs, problem = small(1000)
    start = highspy.HighsSolution()
    start.col_value = [400, 1]
    highs.setSolution(start)
    result = dp.audit(problem, answer(highs, tmp_path, PRETTY))
    assert (result.point, result.status, result.finding) == ((400, 1), "unfinished", "not_optimal")


@pytest.mark.parametrize("style", [RAW, PRETTY, GLPK_RAW, GLPK_PRINTED, SPARSE])
def test_a_true_claim_of_infeasibility(tmp_path, style):
    highs, problem = small(10**6)
    highs.run()
    result = dp.audit(problem, answer(highs, tmp_path, style))
    assert (result.status, result.finding, result.borderline) == ("infeasible", "optimal", False)


@needs_outside_data
def test_a_printed_optimum_is_not_blamed_for_the_slack_that_it_is_given(tmp_path):
    """No point that prints like HiGHS's is exactly feasible, and some tolerated ones are better."""
    path, highs = OUTSIDE_DATA / "netlib" / "large" / "scfxm3.mps.gz", highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert dp.audit(dp.read(path), answer(highs, tmp_path, PRETTY)).finding == "optimal"
