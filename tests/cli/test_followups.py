import json

import pytest

from dpexact.cli import main

PLAN = "max 3x + 5y s.t. oven: 2y <= 12; crew: 3x + 2y <= 18; x >= 0"
CLASH = "min x s.t. cap: x + y <= 1; wide: y <= 9; floor: x >= 2; y >= 0"


@pytest.fixture
def solve(capsys, tmp_path):
    def call(text, *options):
        (tmp_path / "p.dp").write_text(text)
        code = main(["solve", str(tmp_path / "p.dp"), *options])
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in options else out + err

    return call


def test_binding_duals_and_uniqueness(solve):
    code, fields = solve(PLAN, "--json", "--binding", "--duals", "--unique")
    assert code == 0 and fields["binding"] == ["oven", "crew"]
    assert (fields["constraints"], fields["duals"]) == (["oven", "crew", 2], ["3/2", "1", "0"])
    assert (fields["unique"], fields["other_point"]) == (True, None)
    assert solve(PLAN, "--binding")[1].splitlines()[1:] == [
        "Binding constraints:",
        "  oven: 2*y <= 12",
        "  crew: 3*x + 2*y <= 18",
    ]


def test_another_optimum(solve):
    code, fields = solve("max |x| s.t. -1 <= x <= 1", "--json", "--unique")
    assert (code, fields["unique"]) == (0, False)
    assert sorted(fields["point"] + fields["other_point"]) == ["-1", "1"]


def test_an_infeasible_model_names_its_constraints(solve):
    assert solve(CLASH, "--json")[1]["uses"] == ["cap", "floor", 3]
    assert "floor:" in solve(CLASH)[1] and "wide" not in solve(CLASH)[1]
    code, fields = solve(CLASH, "--json", "--conflict")
    assert (code, fields["conflict"], fields["minimal"]) == (0, ["cap", "floor", 3], True)


@pytest.mark.parametrize(
    "text, question, reason",
    [
        (PLAN, "conflict", "there is no conflict"),
        (CLASH, "duals", "the status is infeasible"),
        (CLASH, "binding", "its status is infeasible"),
        (CLASH, "unique", "the status is infeasible"),
        ("min -|x| s.t. -1 <= x <= 2", "duals", "needed cases"),
    ],
)
def test_a_question_that_does_not_apply_says_why(solve, text, question, reason):
    code, output = solve(text, f"--{question}")
    assert code == 0 and reason in output.splitlines()[-1]
    assert solve(text, f"--{question}", "--json")[1][question] is None


def test_time_limits_and_methods(solve):
    code, fields = solve(CLASH, "--json", "--conflict", "--time-limit", "0")
    assert (code, fields["conflict"], fields["minimal"]) == (3, None, None)
    code, output = solve(PLAN, "--duals", "--method", "6.3")
    assert code == 2 and "leave out --method" in output


@pytest.mark.parametrize("options, is_open", [([], False), (["--time-limit", "0"], True)])
def test_a_local_question_says_nothing_of_the_global_one(capsys, options, is_open):
    main(["certify", "example-5.13", "--at", "3,3", "--local", *options])
    output = capsys.readouterr().out
    assert "global" not in output and ("undecided" in output) == is_open
