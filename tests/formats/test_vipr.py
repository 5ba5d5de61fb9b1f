"""VIPR output, against a reading of its specification and, where it is installed, viprchk."""

import gzip
import json
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from hypothesis import strategies as st

import dpexact as dp
from dpexact import strategies
from dpexact.cli import main
from dpexact.model.problem import graph_of
from tests.support import vipr_reader
from tests.support.places import OUTSIDE_DATA, needs_outside_data
from tests.support.properties import reaching

VIPRCHK = shutil.which("viprchk")
needs_viprchk = pytest.mark.skipif(
    not VIPRCHK, reason="viprchk is not on the PATH: build it from github.com/scipopt/vipr"
)


def viprchk_accepts(text):
    run = subprocess.run([VIPRCHK, "/dev/stdin"], input=text, text=True, capture_output=True)
    return run.returncode == 0 and "Successfully verified" in run.stdout


def confirmed(result):
    text = dp.to_vipr(result)
    assert not VIPRCHK or viprchk_accepts(text)
    return vipr_reader.verified(text)


def with_a_multiplier_changed(text):
    """The first one of the first `lin` row that has two or more, which cannot just be a scale."""
    found = re.search(r"\{ lin (?![01] )\d+ \d+ (\S+)", text)
    return text[: found.start(1)] + str(Fraction(found[1]) * 2) + text[found.end(1) :]


def form(constant, *weights):
    return {"terms": [[k, str(w)] for k, w in enumerate(weights) if w], "constant": str(constant)}


def step(rule, name, *affine):
    return {rule: form(*affine), "name": name}


def combine(over=1, **weights):
    return {"combine": {name: str(w) for name, w in weights.items()}, "over": str(over)}


def by_hand(objective, rows, steps, value=None, point=None, integers=(), sense="minimize"):
    """A certificate in x and y, whose rows (constant, a, b) are >= 0."""
    claim = {"kind": "infeasible", "proof": {"steps": steps}}
    if value is not None:
        claim |= {"kind": "bound", "value": str(value)}
    if point is not None:
        claim |= {"kind": "global_optimum", "point": [*map(str, point)]}
    problem = {
        "nodes": [{"variable": "x"}, {"variable": "y"}, *(form(*r) for r in [objective, *rows])],
        "sense": sense,
        "objective": 2,
        "constraints": [{"node": 3 + k, "relation": ">="} for k in range(len(rows))]
        + [{"node": k, "relation": "integer"} for k in integers],
    }
    document = {"format": "dpexact-certificate", "version": 3, "problem": problem}
    return dp.Certificate.from_json(json.dumps({**document, "claims": [claim]}))


def assert_states(file, problem):
    """The file's rows are the problem's constraints, as both judge points on and off them."""
    count, sign = len(problem.variables), -1 if file.is_negated else 1
    assert {problem.variables[k] for k in file.integers} == set(problem.integers)
    assert file.maximize == (problem.maximize and not file.is_negated)
    rows = len(graph_of(problem).relaxed().constraints)
    assert len(file.constraints) - rows == len(file.variables) - count <= 1
    centre = file.points[0][:count] if file.points else [0] * count
    for k, shift in [(k, shift) for k in range(count) for shift in (0, 1, -1)]:
        point = [each + shift * (j == k) for j, each in enumerate(centre)]
        assert sign * file.value([*point, 1]) == problem.value(point)
        assert file.is_feasible([*point, 1]) == problem.is_feasible(point)


@reaching("optimal", "infeasible", "uns", "max", "dp_one", examples=50)
def test_drawn_problems_are_stated_and_proved(data):
    problem = data.draw(strategies.linear_programs(data.draw(st.booleans()), max_digits=4))
    solution = dp.solve(problem)
    if solution.status == "unbounded":
        return "unbounded"
    file = confirmed(solution)
    assert_states(file, problem)
    value = solution.value and solution.value * (-1 if file.is_negated else 1)
    assert file.range == (None if solution.status == "infeasible" else (value, value))
    return {solution.status.value, *file.rules, *file.variables, "max" if file.maximize else "min"}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("min 0 s.t. x >= 1", 0),
        ("max 5 s.t. x >= 1", 5),
        ("min 3", 3),
        ("max 2x - 1/3 s.t. 3x = 1", Fraction(1, 3)),
        ("min x + 0|x| s.t. x >= -2", -2),
    ],
)
def test_corners(text, value):
    assert confirmed(dp.solve(dp.parse(text))).range == (value, value)


def test_numbers_longer_than_python_prints():
    x = dp.variable("x")
    text = dp.to_vipr(dp.solve(dp.Problem(x, [10**5000 * x >= 1])))
    assert f"RTP range 1/1{'0' * 5000} " in text


def test_parity():
    steps = [step("integer_branch", "b", -1, 1, -2), combine(b=2, c1=1), combine(b=2, c0=1)]
    file = confirmed(by_hand((0, 1), [(-1, 2, -4), (1, -2, 4)], steps, integers=[0, 1]))
    assert file.range is None and file.rules == ["lin", "lin", "uns"]


# Minimise x + y with x whole, 2x >= 1 and y >= 0. The optimum is 1.
ROUNDING = [step("lemma", "up", -1, 1), step("integer_branch", "b", -1, 1)]
ROUNDING += [combine(b=1), combine(b=2, c0=1)]
ROWS = [(-1, 2), (0, 0, 1)]


def test_a_lemma_may_branch_and_an_unused_one_is_left_out():
    unused = [step("lemma", "b", 1, 0, 1), combine(c1=1)]
    steps = [*ROUNDING, *unused, combine(up=3, c1=3, b=0, over=3)]
    file = confirmed(by_hand((0, 1, 1), ROWS, steps, 1, (1, 0), [0]))
    assert file.range == (1, 1) and file.rules == ["lin", "lin", "uns", "lin"]


# Under the cutoff x + y <= 1, x >= 1 gives y <= 0, and x <= 0 is infeasible.
CUT_OFF = [step("lemma", "low", 0, 0, -1), step("integer_branch", "b", -1, 1)]
CUT_OFF += [combine(b=1, cutoff=1), combine(b=2, c0=1), *ROUNDING, combine(up=1, c1=2, low=1)]
# A like lemma, y <= 2, whose two sides give the cutoff different multipliers, so that it cannot be
# eliminated. The second side holds with a cutoff as weak as x + y <= 2, and no weaker.
UNEVEN = [step("lemma", "low", 2, 0, -1), step("integer_branch", "b", -1, 1)]
UNEVEN += [combine(b=1, cutoff=1), combine(c0=2, cutoff=2, c1=1, b=2), *ROUNDING]
UNEVEN += [step("integer_branch", "b", -3, 0, 1), combine(b=1, low=1), combine(up=1, c1=1)]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("constant", [0, 4])
def test_the_cutoff_is_never_a_constraint(sign, constant):
    def written(steps, point=None, feasible=None):
        objective, sense = (sign * constant, sign, sign), "minimize" if sign > 0 else "maximize"
        certificate = by_hand(objective, ROWS, steps, sign * value, point, [0, 1], sense)
        if feasible:
            document = json.loads(certificate.to_json())
            worth, where = str(sign * (constant + sum(feasible))), [*map(str, feasible)]
            document["claims"] += [{"kind": "feasible", "point": where, "value": worth}]
            certificate = dp.Certificate.from_json(json.dumps(document))
        file = confirmed(certificate)
        assert_states(file, certificate.problem)
        return file

    value = 1 + constant
    eliminated = written(CUT_OFF, (1, 0))
    assert eliminated.range == (sign * value,) * 2 and not eliminated.is_negated
    assert written(CUT_OFF).range == ((value, None) if sign > 0 else (None, -value))
    optimum, bound = written(UNEVEN, (1, 0)), written(UNEVEN, feasible=(1, 1))
    assert optimum.range == (value, value) and bound.range == (value, value + 1)
    for file in optimum, bound:
        assert "sol" in file.rules and file.is_negated == (sign < 0)
    for feasible in None, (1, 2):
        with pytest.raises(dp.InputError, match="under a bound's cutoff"):
            written(UNEVEN, feasible=feasible)


def test_a_lemma_from_an_absurdity_under_the_cutoff():
    steps = [step("lemma", "any", -9, 1), combine(cutoff=2, c0=1, c1=2), combine(any=1, c1=1)]
    assert confirmed(by_hand((0, 1, 1), ROWS, steps, 0)).range == (0, None)


ABSOLUTE = [(0, -1, 1), (0, 1, 1)]  # y >= x and y >= -x


@pytest.mark.parametrize("integers", [[], [0]])
@pytest.mark.parametrize(
    "sides",
    [
        [combine(b=2, c0=3, over=3), combine(b=2, c1=3, over=3)],
        [combine(c0=1, c1=1, over=2), combine(b=2, c1=3, over=3)],
        [combine(b=2, c0=3, over=3), combine(c0=1, c1=1, over=2)],
    ],
)
def test_a_branch_on_any_form(sides, integers):
    steps = [step("branch", "b", 0, "3/2"), *sides]
    file = confirmed(by_hand((0, 0, 1), ABSOLUTE, steps, 0, (0, 0), integers))
    assert file.range == (0, 0) and ("uns" in file.rules) == bool(integers)


def test_branches_whose_sides_are_absurd():
    steps = [step("branch", "b", -1, 1), combine(b=1, c0=1), combine(b=3, c1=3)]
    assert confirmed(by_hand((0,), [(0, -1), (-2, 1)], steps)).range is None
    steps = [step("branch", "b", 0, -1), combine(b=2, c0=1), combine(c0=1, over=2)]
    assert confirmed(by_hand((0, 1), ROWS, steps, "1/2")).range == (Fraction(1, 2), None)


def test_a_box_supplies_multipliers():
    box = {"enclose": [], "box": [[0, "c0"], [1, "c2"], [1, "c1"]]}
    rows = [(0, 1, -1), (-2, 0, 1), (5, 0, -1)]  # x >= y, and 2 <= y <= 5
    assert confirmed(by_hand((1, 3), rows, [box, combine()], 7, (2, 2))).range == (7, 7)
    assert confirmed(by_hand((0,), [*rows, (1, -1)], [box, combine(c3=1)])).range is None


def test_integer_branches_inside_a_continuous_one_may_be_refused():
    inner = [step("integer_branch", "k", 0, 0, 1), combine(k=1), combine(b=1, c0=1)]
    steps = [step("branch", "b", 0, 1), *inner, combine(b=1, c1=1)]
    with pytest.raises(dp.InputError, match="inside a branch on continuous"):
        dp.to_vipr(by_hand((0, 0, 1), ABSOLUTE, steps, 0, (0, 0), [1]))


def test_a_deep_proof():
    depth = 1100  # past Python's limit on recursion
    steps = [step("lemma", f"l{k}", -1, 2) for k in range(depth)]
    steps += [combine(c0=1), *(combine(**{f"l{k}": 1}) for k in reversed(range(depth)))]
    assert len(confirmed(by_hand((0, 2), ROWS, steps, 1)).rules) == depth + 1


def test_a_bound_comes_with_the_best_point():
    x, y = dp.variables("x y")
    proof = dp.prove(x + y >= 1, given=[x >= 1, y >= 1])
    file = confirmed(proof)
    assert file.range[0] is not None and file.range[1] == file.value(file.points[0])


def test_a_local_optimum_of_an_lp_is_global_and_with_integers_is_not():
    x = dp.variable("x")
    assert confirmed(dp.certify(dp.Problem(x, [x >= 1]), [1], scope="local")).range == (1, 1)
    with pytest.raises(dp.InputError, match="not local_optimum"):
        dp.to_vipr(dp.certify(dp.Problem(x, [x >= 1, dp.integer(x)]), [2], scope="local"))


def test_names_stay_text():
    names = ["a b", "a_b", "% c", "OBJ", "{", "α", "x INT 1 0", "dp_one", "d9", "w[0]"]
    v = dp.variables(names)
    problem = dp.Problem(sum(v) + 1, {name: x >= 1 for name, x in zip(names, v, strict=True)})
    file = confirmed(dp.solve(problem))
    assert file.range == (11, 11) and not file.integers
    assert len(set(file.variables)) == 11 and {"a_b", "w[0]"} <= {*file.variables} & {*file.names}


def test_the_user_s_names_come_before_ours():
    problem = dp.parse("min x + y + 1 s.t. x >= 1, c0: x + y >= 5, dp_one: x - y >= 7")
    file = confirmed(dp.solve(problem))
    sides = {name: row.right for name, row in zip(file.names, file.constraints, strict=True)}
    assert sides == {"c0_2": 1, "dp_one_2": 1, "c0": 5, "dp_one": 7}


@pytest.mark.parametrize(
    ("subject", "reason"),
    [
        (lambda: dp.solve(dp.parse("min |x|")), "linear problems, and this one has a maximum"),
        (lambda: dp.solve(dp.parse("min x")), "not unbounded"),
        (lambda: dp.solve(dp.parse("min x s.t. x >= 1"), time_limit=0), "nothing was proved"),
        (lambda: dp.parse("min x"), "expected a Certificate"),
    ],
)
def test_refusals(subject, reason):
    with pytest.raises(dp.InputError, match=reason):
        dp.to_vipr(subject())


def test_a_false_certificate_is_not_written():
    with pytest.raises(dp.InvalidCertificate):
        dp.to_vipr(by_hand((0, 1), ROWS, [combine(c0=1, over=2)], 1))


def test_the_command(tmp_path, capsys):
    saved, out = tmp_path / "c.json", tmp_path / "c.vipr.gz"
    dp.solve(dp.parse("min x s.t. 2x >= 1")).certificate.save(saved)
    assert main(["vipr", str(saved)]) == main(["vipr", str(saved), "-o", str(out)]) == 0
    printed = capsys.readouterr().out
    assert vipr_reader.verified(printed).range == (Fraction(1, 2),) * 2
    dp.solve(dp.parse("min |x|")).certificate.save(saved)
    assert main(["vipr", str(saved), "-o", str(out)]) == 2
    assert "linear problems" in capsys.readouterr().err
    assert gzip.decompress(out.read_bytes()).decode() == printed


def shared(*patterns):
    return [path for pattern in patterns for path in sorted(OUTSIDE_DATA.glob(pattern))]


@needs_outside_data
@pytest.mark.parametrize(
    "path", shared("netlib/*.mps", "integer/*.lp", "miplib/egout*"), ids=lambda path: path.name
)
def test_known_models(path):
    solution = dp.solve(dp.read(path))
    ends = confirmed(solution).range
    assert ends is None or abs(ends[0]) == abs(solution.value)
    with pytest.raises(AssertionError):
        vipr_reader.verified(with_a_multiplier_changed(dp.to_vipr(solution)))


@needs_viprchk
def test_viprchk_rejects_a_changed_multiplier():
    text = dp.to_vipr(by_hand((0, 1, 1), ROWS, [*ROUNDING, combine(up=1, c1=1)], 1, (1, 0), [0]))
    assert viprchk_accepts(text) and not viprchk_accepts(with_a_multiplier_changed(text))


@pytest.mark.sweep
@needs_viprchk
@needs_outside_data
@pytest.mark.parametrize(
    "path",
    shared("miplib/[fg][lt]*", "miplib/p0[05]*", "miplib/khb*", "netlib/*/[2cks]*"),
    ids=lambda path: path.name,
)
def test_viprchk_on_larger_models(path):
    text = dp.to_vipr(dp.solve(dp.read(path)))
    assert viprchk_accepts(text) and not viprchk_accepts(with_a_multiplier_changed(text))
