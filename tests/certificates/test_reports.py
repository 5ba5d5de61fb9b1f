"""Tables and frames of results. Expected values are worked out by hand."""

import io
import json
import math
import pickle
import sys
from fractions import Fraction as F

import pandas as pd
import pytest

import dpexact as dp
from dpexact.cli import main

PLAN = "max 3x + 5y s.t. kiln: x + 1 <= 5; oven: 2y <= 12; crew: 3x + 2y <= 19; x >= 1"


def cells(table):
    return [[cell.strip() for cell in line.split("  ") if cell] for line in table.splitlines()]


def long_plan(count=60):
    buy = dp.vector("buy", count)
    limits = {"sign": buy >= 0, "cap": buy.sum() <= 99, "need": buy[[40, 50]] >= [2, 3]}
    return dp.Problem(buy.sum(), limits)


def test_a_table_has_values_slacks_and_duals():
    table = dp.solve(dp.parse(PLAN)).table()
    for row in (
        ["x", "7/3 ~ 2.33333"],
        ["kiln", "5/3 ~ 1.66667", "0", "x <= 4"],
        ["oven", "0", "3/2 = 1.5", "2*y <= 12"],
        ["constraint 4", "4/3 ~ 1.33333", "0", "x >= 1"],
    ):
        assert row in cells(table)
    assert repr(table) == table and "<td>3/2 = 1.5</td>" in table._repr_html_()
    assert pickle.loads(pickle.dumps(table))._repr_html_() == table._repr_html_()


def test_names_stay_text_and_money_keeps_its_cents():
    x = dp.variable("<b>")
    table = dp.solve(dp.Problem(x, {"<i>": 4 * x >= 49382713})).table()
    assert "<b>" not in table._repr_html_() and "<i>" not in table._repr_html_()
    assert "= 12345678.25" in table


@pytest.mark.parametrize(
    "text",
    [
        "min x s.t. c: 2x >= 1; integer x",
        "min x s.t. c: |x| >= 1; x >= -1/2",
        "min x s.t. c: x <= 0",
    ],
)
def test_tables_without_duals(text):
    solution = dp.solve(dp.parse(text))
    assert ["constraint", "slack", "as written"] in cells(solution.table())
    frame = solution.to_frame(exact=False)
    assert list(frame.columns) == ["kind", "value", "slack"] and "c" in frame.index
    assert "integer" not in solution.table()


def test_what_has_no_table():
    solution = dp.solve(dp.parse("min x s.t. x <= 0; x >= 1"))
    for ask in solution.table, solution.to_frame:
        with pytest.raises(dp.InputError, match="its status is infeasible"):
            ask()
    for rows in (0, 1.5, "3", True):
        with pytest.raises(dp.InputError, match="rows must be"):
            dp.solve(dp.parse(PLAN)).table(rows)


def test_a_long_answer_shows_its_nonzeros_first():
    solution = dp.solve(long_plan())
    assert repr(solution).splitlines()[1:] == [
        "  buy[40] = 2",
        "  buy[50] = 3",
        "  (and 58 more, all 0)",
    ]
    names = [row[0] for row in cells(solution.table()) if row]
    assert names[2:5] == ["buy[40]", "buy[50]", "buy[0]"] and len(names) == 3 + 60 + 63
    assert set(names[-3:]) == {"cap", "sign[40]", "sign[50]"}
    assert "need[0]" in solution.table(rows=2) and "(and 61 more)" in solution.table(rows=2)
    assert "buy[50]" in repr(dp.ranging(solution))


def test_frames_keep_the_exact_values_through_csv():
    solution = dp.solve(dp.parse(PLAN))
    frame = pd.read_csv(io.StringIO(solution.to_frame().to_csv()), index_col="name")
    assert F(frame.loc["x", "exact value"]) == F(7, 3) and math.isnan(frame.loc["x", "dual"])
    assert frame.loc["crew", ["kind", "value", "slack", "dual"]].tolist() == [
        "constraint",
        19,
        0,
        1,
    ]
    ranges = dp.ranging(solution).to_frame()
    assert ranges.loc["y"].tolist() == ["cost", 5, "5", 2, "2", math.inf, ""]
    assert dp.solve(dp.parse("min x s.t. x >= 1e400")).to_frame()["exact value"]["x"] == str(
        10**400
    )


def test_audits_verdicts_and_runs_are_rows():
    problem = dp.parse("min min(|x - 1| + 1, |x - 4|)")
    audits = pd.concat([dp.audit(problem, [x]).to_frame() for x in (4, 1, 0.1)])
    assert audits["finding"].tolist() == ["optimal", "local_only", "not_optimal"]
    assert audits["gap"].tolist() == pytest.approx([0, 1, 1.9])
    assert all(len(line) < 100 for line in audits.to_latex().splitlines())
    assert F(dp.audit(problem, [0.1]).to_frame(exact=True)["exact gap"][0]) == 2 - F(0.1)
    verdict = dp.certify(problem, [1]).to_frame().iloc[0]
    assert verdict[:4].tolist() == [True, True, False, 1] and verdict["better value"] < 1
    run = dp.algorithms.subdifferential_descent(problem, [0])
    assert run.to_frame().iloc[0].tolist() == ["6.3", "local", 1, 2, 1]
    assert run.to_frame(steps=True)["value"].to_dict() == {0: 2, 1: 1}


def test_pandas_is_needed_only_for_frames(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    solution = dp.solve(dp.parse(PLAN))
    assert "oven" in solution.table()
    with pytest.raises(dp.MissingDependency, match=r"dpexact\[pandas\]"):
        solution.to_frame()


def test_not_global_shows_what_is_better():
    x = dp.vector("x", 30)
    problem = dp.Problem(abs(x[:29] - 1).sum() + dp.minimum(abs(x[29]) + 1, abs(x[29] - 5)))
    point = [1] * 29 + [0]
    verdict = dp.certify(problem, point)
    assert f"x[29] = {verdict.better_point[29]}" in str(verdict) and "better_point" in str(verdict)
    assert f"gives value {problem.value(verdict.better_point)}" in str(verdict)
    assert "optimum is 0.\nIt is attained at" in (audit := str(dp.audit(problem, point)))
    assert "solution.point" in audit
    close = dp.parse("min min(|x| + 1 + 1e-60, |x - 5| + 1)")
    assert "which is better by 1e-60" in str(dp.certify(close, [0]))


def test_a_jump_points_to_a_model_that_works():
    x, cost = dp.variables("x cost")
    with pytest.raises(dp.InputError, match=r"cannot jump.* with \|"):
        dp.piecewise(x, [(0, 0), (0, 5), (1, 7)])
    either = ((x <= 0) & (cost == 0)) | ((x >= 0) & (cost == 5 + 2 * x))
    assert [dp.solve(dp.Problem(cost, [either, x == at])).value for at in (0, 1)] == [0, 7]


def test_the_command_line(tmp_path, capsys):
    def run(text, *options):
        (path := tmp_path / "p.dp").write_text(text)
        return main(["solve", str(path), *options]), capsys.readouterr().out

    status, text = run(PLAN, "--table", "--ranging")
    assert status == 0 and ["crew", "0", "1", "3*x + 2*y <= 19"] in cells(text)
    assert ["crew", "1", "19", "15", "24"] in cells(text)
    fields = json.loads(run(PLAN, "--table", "--ranging", "--json")[1])
    assert fields["ranging"]["costs"] == [["0", "15/2"], ["2", None]]
    assert fields["ranging"]["right_sides"][fields["constraints"].index("oven")] == ["7", "16"]
    text = run("min x s.t. 2x >= 1; integer x", "--table", "--ranging")[1]
    assert ["x", "1"] in cells(text) and "--ranging: ranging needs continuous" in text
    assert "--table: the solution has no point" in run("min x s.t. x <= 0; x >= 1", "--table")[1]


def test_a_verdict_on_a_long_point_opens_with_the_verdict():
    w = dp.vector("w", 40)
    verdict = dp.certify(dp.Problem(abs(w).sum()), [0] * 40)
    assert repr(verdict) == "The point is a global minimum, with value 0."


def test_a_constraint_that_is_cut_short_keeps_its_right_side():
    w = dp.vector("w", 40)
    table = dp.solve(dp.Problem(w.sum(), {"need": w.sum() >= 75})).table()
    assert table.endswith(" ... >= 75")
