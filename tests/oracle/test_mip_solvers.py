"""Real solvers' answers to MIPs, right and wrong. Expected optima are Z3's, or by hand."""

import json
from fractions import Fraction

import numpy as np
import pytest

import dpexact as dp
from dpexact.cli import main
from tests.support.places import OUTSIDE_DATA, ROOT, needs_outside_data
from tests.support.solver_runs import COMMANDS, solution_file

WRITERS = [*COMMANDS, *range(-1, 5)]  # and HiGHS, in each of its styles
OPTIMA = {
    "switch": "1",
    "fixed-charge": "-7",
    "three-columns": "-2916285/772",
    "shortfall": "3/100",
    "two-demands": "8000",
    "misreported": "79",
}


def answer(writer, problem, folder):
    dp.write(problem, folder / "p.lp")
    return dp.read(folder / "p.lp"), solution_file(writer, folder, mip_rel_gap=0.0)


def depots(seed):
    """Which of three depots to open, and how many whole trucks, for four demands of any scale."""
    random, scale = np.random.default_rng(seed), 10 ** (seed % 5)
    sent, used, trucks = dp.matrix("sent", 3, 4), dp.vector("used", 3), dp.vector("trucks", 3)
    demand = random.integers(5, 40, 4) * scale
    cost = (random.integers(1, 9, (3, 4)) * sent).sum() + 7 * scale * trucks.sum()
    cost += scale * random.integers(20, 90, 3) @ used
    loads = sent.sum(axis=1)
    rows = [3 * sent.sum(axis=0) >= demand, loads <= 11 * scale * trucks, trucks <= 4 * used]
    return dp.Problem(cost, [*rows, sent >= 0, dp.binary(used), dp.integer(trucks), trucks >= 0])


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("seeds", [[3], pytest.param(range(15), marks=pytest.mark.sweep)])
def test_right_answers_are_not_blamed(writer, seeds, tmp_path):
    for seed in seeds:
        result = dp.audit(*answer(writer, depots(seed), tmp_path))
        assert (result.finding, result.status) == ("optimal", "optimal"), seed


@pytest.mark.parametrize("writer", [WRITERS[0], WRITERS[1], 0, 1])
def test_the_guides_model_fools_glpk_and_highs(writer, tmp_path):
    result = dp.audit(*answer(writer, dp.read(ROOT / "docs/examples/workshop.dp"), tmp_path))
    assert result.optimum == 900 + 2 * 40
    if result.value != result.optimum:  # a later release may get it right
        assert (result.finding, result.leak, result.excess) == ("infeasible_point", "open", 40)
    else:
        assert result.finding == "optimal"


@needs_outside_data
@pytest.mark.parametrize("name", OPTIMA)
def test_models_that_released_solvers_have_got_wrong(name):
    problem = dp.read(OUTSIDE_DATA / "integer" / f"{name}.lp")
    solution = dp.solve(problem)
    assert solution.value == Fraction(OPTIMA[name]) and dp.check(solution, problem)
    assert dp.audit(problem, np.array(solution.point, float)).finding == "optimal"


@needs_outside_data
def test_glpks_answer_to_the_switch_is_caught(capsys):
    problem, wrong = (str(OUTSIDE_DATA / "integer" / f"switch.{end}") for end in ("lp", "glpk.sol"))
    assert main(["audit", problem, "--solution", wrong, "--json"]) == 1
    fields = json.loads(capsys.readouterr().out)
    told = [fields[key] for key in ("finding", "constraint", "leak", "excess", "optimum")]
    assert told == ["infeasible_point", "link", "on", "1", "1"]
