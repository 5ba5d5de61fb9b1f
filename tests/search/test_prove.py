"""Every expected value here is derived by hand."""

import json
import pickle
from fractions import Fraction

import pytest

import dpexact as dp
from dpexact.cli import main
from tests.bench import fits

x, y, z = dp.variables("x y z")


@pytest.mark.parametrize(
    "claim, given",
    [
        (abs(x + y) <= abs(x) + abs(y), ()),
        (dp.maximum(x, y) + dp.minimum(x, y) == x + y, ()),
        # Hlawka's inequality
        (abs(x + y) + abs(y + z) + abs(z + x) <= abs(x) + abs(y) + abs(z) + abs(x + y + z), ()),
        (abs(x) == x, x >= 0),
        (x + y >= 2, {"far": abs(x) >= 3, "rest": [x >= -1, y >= -1]}),
        ([x <= 1, y <= 1, x + y == 1], [x >= 0, y >= 0, x + y == 1]),
        ((x <= -1) | (x >= 1), abs(x) >= 1),
        (x - x <= 0, ()),
    ],
)
def test_what_holds(claim, given):
    proof = dp.prove(claim, given)
    assert (proof.holds, proof.vacuous, proof.counterexample) == (True, False, None)
    assert str(proof) == "It holds." and dp.check(proof, proof.problem)[0].kind == "bound"


@pytest.mark.parametrize(
    "claim, given, fails",
    [
        (abs(x + y) >= abs(x) + abs(y), (), lambda p: p["x"] * p["y"] < 0),
        (abs(x) == x, (), lambda p: p["x"] < 0),
        (x == abs(x), x <= 5, lambda p: p[x] < 0),
        (x <= 10**30, (), lambda p: p["x"] > 10**30),
        (x >= Fraction(1, 10**40), x >= 0, lambda p: 0 <= p["x"] < Fraction(1, 10**40)),
        ([x <= 1, y <= 1], [x <= 1, x + y <= 1], lambda p: p["y"] > 1 >= p["x"] + p["y"]),
        (x - x >= 1, (), lambda p: True),
    ],
)
def test_what_does_not(claim, given, fails):
    proof = pickle.loads(pickle.dumps(dp.prove(claim, given)))
    assert proof.holds is False and fails(proof.counterexample)
    assert str(proof).startswith("It does not hold") and dp.check(proof)[0].kind == "feasible"


@pytest.mark.parametrize("claim", [x >= 5, abs(y) >= 0, abs(y) - abs(y - x) == 7])
def test_constraints_that_nothing_satisfies(claim):
    proof = dp.prove(claim, [abs(x) >= 2, x <= 1, x >= -1])
    assert proof.holds and proof.vacuous and "only because no point" in str(proof)
    assert [each.kind for each in dp.check(proof)] == ["infeasible"]


def test_arrays_of_claims():
    w = dp.vector("w", 3)
    assert dp.prove(abs(w) <= abs(w).sum()).holds
    values = dp.prove(w <= w.sum(), w[:2] >= 0).counterexample[w]
    assert values[2] < 0 <= min(values[:2])


@pytest.mark.filterwarnings("ignore::dpexact.FloatWarning")
def test_floats_can_be_read_as_decimals():
    claim = x * 0.1 + x * 0.2 == x * 0.3
    assert dp.prove(claim).holds is False and dp.prove(claim, floats="decimal").holds


def test_it_stops_once_the_sign_is_settled():
    # Three centres for all of iris are out of reach, yet these two questions are easy.
    problem = fits.k_medians(fits.table("iris", [2, 3]), 3, 7)
    assert dp.prove(problem.objective >= 0, problem.constraints).holds
    assert dp.prove(problem.objective >= 150, problem.constraints).holds is False


def test_no_time_decides_nothing():
    proof = dp.prove(abs(x + y) <= abs(x) + abs(y), time_limit=0)
    assert (proof.holds, proof.counterexample) == (None, None) and "Undecided" in str(proof)
    with pytest.raises(dp.InputError, match=r"\.holds"):
        bool(proof)


@pytest.mark.parametrize("claim", [True, x, "x >= 0", [], dp.Problem(x), None])
def test_what_is_no_claim(claim):
    with pytest.raises(dp.InputError, match="claim"):
        dp.prove(claim)


@pytest.mark.parametrize(
    "options, code",
    [
        ("--at-least -2", 0),
        ("--at-least -1.99", 1),
        ("--at-most 0", 0),
        ("--at-most -1/1000", 1),
        ("--at-least -2 --time-limit 0", 3),
    ],
)
def test_the_command(tmp_path, capsys, options, code):
    (path := tmp_path / "tent.dp").write_text("minimize -|x| s.t. -1 <= x <= 2")
    assert main(["prove", str(path), "--json", *options.split()]) == code
    answer = json.loads(capsys.readouterr().out)
    assert answer["holds"] == {0: True, 1: False, 3: None}[code]
    if code == 1:
        size = abs(Fraction(answer["counterexample"]["x"]))
        assert Fraction(199, 100) < size <= 2 if "least" in options else size < Fraction(1, 1000)


def test_the_gap_option(tmp_path, capsys):
    dp.write(fits.capped_fit(fits.table("iris", [2, 3], 5), "3/10", 5), tmp_path / "fit.dp")
    assert main(["solve", str(tmp_path / "fit.dp"), "--gap", "0.25", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["status"] == "within_gap"
    assert Fraction(answer["bound"]) >= Fraction(answer["value"]) * Fraction(3, 4)
    assert main(["solve", "P11", "--gap", "-1"]) == 2
    assert "gap must be" in capsys.readouterr().err
