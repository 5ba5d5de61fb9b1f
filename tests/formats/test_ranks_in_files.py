"""Ranks in .dp text, JSON, LP, MPS and SMT-LIB. Z3 judges the problem as it was built."""

import json
from fractions import Fraction

import highspy
import numpy as np
import pytest
import z3

import dpexact as dp
from dpexact.formats.solver_names import is_helper
from tests.support.ranked import ranked_problem
from tests.support.z3_oracle import Oracle

x, y, z = dp.variables("x y z")
v = dp.array([x, y, z, 1])


@pytest.mark.parametrize(
    "text, f",
    [
        ("kth_smallest([x, y, z, 1], 2)", dp.kth_smallest(v, 2)),
        ("-2 Sum_Smallest({x, y,\n z, 1}, 1 + 2) + x", x - 2 * dp.sum_smallest(v, 3)),
        ("|sum_largest([x, y, z, 1], 2)|", abs(dp.sum_largest(v, 2))),
        ("median(x, y, z, 1) + median([x, y, z])", np.median(v) + np.median(v[:3])),
        ("quantile([x, y, z, 1], 0.4)", np.quantile(v, 0.4)),
        ("percentile([x, y, z, 1], 40)", np.quantile(v, 0.4)),
        ("median(x, median(x, y, z), median)", None),
    ],
)
def test_text(text, f):
    if f is None:
        f = dp.kth_smallest([x, np.median(v[:3]), dp.variable("median")], 2)
    assert dp.parse(f"min {text}") == dp.Problem(f)


def test_a_number_called_median_is_still_a_factor():
    assert dp.parse("let median = 3\nmin median(x + 1)") == dp.Problem(3 * x + 3)


def test_at_least_in_text():
    read = dp.parse("min x\nst\n most: at_least(2, [x <= 1, 0 <= y <= 1, z = 2]), all: x >= 0")
    counted = dp.at_least(2, [x <= 1, (y >= 0) & (y <= 1), z == 2])
    assert read == dp.Problem(x, [counted, x >= 0])
    assert read.constraint_names == ("most", "all")


@pytest.mark.parametrize(
    "text, message",
    [
        ("min kth_smallest(x, y, 2)", "is written as in"),
        ("min kth_smallest([x, y])", "is written as in"),
        ("min kth_smallest([x, y], z)", "is written as in"),
        ("min kth_smallest([x, y], 3)", "from 1 to 2"),
        ("min sum_largest([x, y], 1/2)", "whole number"),
        ("min quantile([x, y], 0,5)", "is written as in"),
        ("min quantile([x, y], 50)", "from 0 to 1"),
        ("min median([x], y)", "is written as in"),
        ("min median([x] + 1, y)", "after a list"),
        ("min median([x, y]", "after a list"),
        ("min median(", "expected a number"),
        ("min at_least(1, [x <= 1])", "is a constraint"),
        ("min x st at_least(1, [x, y])", "is written as in"),
        ("min x st at_least(1, [x <= 1,5y <= 3])", "comma is ambiguous"),
        ("min x st at_least(x, [x <= 1])", "whole number"),
        ("min x st at_least(1, [x <= 1]) <= 2", "after at_least"),
        ("min x st at_least(1, [x <= 1", "is written as in"),
    ],
)
def test_slips_in_text(text, message):
    with pytest.raises(dp.ParseError, match=message):
        dp.parse(text.replace(" st ", "\nst "))


def test_sums_print_as_they_were_written():
    f = dp.sum_largest([x, x, y, 1], 2) - (abs(z) + x)
    assert repr(f) == "sum_largest([x, x, y, 1], 2) - (x + abs(z))"
    assert repr(3 * dp.sum_smallest(v, 2)) == "3*sum_smallest([x, y, z, 1], 2)"
    assert r"\operatorname{kth\,smallest}" in np.median(v)._repr_latex_()


@pytest.mark.parametrize("name", ["p.dp", "p.json"])
def test_files_read_back(name, tmp_path):
    for seed in range(40):
        dp.write(problem := ranked_problem(seed), tmp_path / name)
        assert dp.read(tmp_path / name) == problem


def test_json_with_a_rank_is_version_3(tmp_path):
    dp.write(dp.Problem(np.median(v[:3])), path := tmp_path / "p.json")
    document = json.loads(path.read_text())
    assert document["version"] == 3
    path.write_text(json.dumps({**document, "version": 1}))
    with pytest.raises(dp.ParseError, match="ranks need version 3"):
        dp.read(path)
    document["problem"]["nodes"][3]["rank"] = 4
    path.write_text(json.dumps(document))
    with pytest.raises(dp.InputError, match=r"nodes\[3\]: a rank must be from 1"):
        dp.read(path)


def solved(problem, path):
    dp.write(problem, path)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    return highs


def smtlib_says(problem, **claim):
    solver = z3.Solver()
    solver.from_string(dp.to_smtlib(problem, **claim))
    return solver.check() == z3.unsat


@pytest.mark.filterwarnings("ignore:.*is rounded:dpexact.InputWarning")
@pytest.mark.parametrize("seeds", [range(7), pytest.param(range(7, 70), marks=pytest.mark.sweep)])
def test_highs_and_smtlib_agree_with_z3(seeds, tmp_path):
    for seed in seeds:
        problem = ranked_problem(seed)
        highs, oracle = solved(problem, tmp_path / ("p.lp", "p.mps")[seed % 2]), Oracle(problem)
        assert all(map(is_helper, highs.getLp().col_names_[2:]))
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            assert oracle.is_infeasible() and smtlib_says(problem)
            continue
        value, margin = Fraction(highs.getObjectiveValue()), oracle.sign * Fraction(1, 1000)
        assert oracle.can_beat(value + margin) and not oracle.can_beat(value - margin), seed
        assert smtlib_says(problem, bound=value - margin)
        assert not smtlib_says(problem, bound=value + margin)


def test_a_convex_sum_is_an_lp_and_needs_no_bounds(tmp_path):
    r = abs(np.array([0, 1, 5, 10]) - x)
    highs = solved(dp.Problem(dp.sum_largest(r, 2) - dp.sum_smallest(-r, 3)), tmp_path / "p.lp")
    assert highspy.HighsVarType.kInteger not in highs.getLp().integrality_
    assert highs.getObjectiveValue() == pytest.approx(10 + 12)  # both are least at x = 3


def test_a_least_median_has_a_binary_for_each_row_and_needs_bounds(tmp_path):
    f = np.median(abs(np.array([0, 1, 5, 10, 30]) - x))
    highs = solved(dp.Problem(f, [x >= -50, x <= 50]), tmp_path / "p.lp")
    assert highs.getLp().integrality_.count(highspy.HighsVarType.kInteger) == 5
    assert highs.getObjectiveValue() == pytest.approx(2.5)
    with pytest.raises(dp.InputError, match="needs limits on 'x'"):
        dp.write(dp.Problem(f), tmp_path / "p.lp")
