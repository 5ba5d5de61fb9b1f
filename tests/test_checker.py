import ast
import json
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dpexact as dp
from dpexact import checker, strategies
from tests.support.forgeries import MALFORMED, REJECTED, TRUE, best
from tests.support.forgeries.tight import lines, tight
from tests.support.places import python
from tests.support.properties import reaching
from tests.support.z3_oracle import Oracle

SOURCE = Path(checker.__file__).read_text()
EXPECTED = {0: TRUE, 1: REJECTED, 2: MALFORMED}
CHECKS = [
    (node.lineno, node.col_offset)
    for node in ast.walk(ast.parse(SOURCE))
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("expect", "require")
]


@pytest.mark.parametrize("name", TRUE)
def test_true_claims_are_accepted(name):
    assert [claim.kind for claim in dp.check(TRUE[name])] == [TRUE[name]["claims"][0]["kind"]]


@pytest.mark.parametrize("name", REJECTED)
def test_false_claims_are_rejected(name):
    with pytest.raises(checker.Rejected):
        checker.check(REJECTED[name])


@pytest.mark.parametrize("name", MALFORMED)
def test_malformed_documents(name):
    with pytest.raises(checker.Malformed):
        checker.check(MALFORMED[name])


def test_a_rejection_names_its_claim_and_step():
    document = best()
    document["claims"] += REJECTED["a lemma used after its case"]["claims"]
    with pytest.raises(checker.Rejected, match=r"^claim 2: step 5: a fact is unknown"):
        checker.check(document)


def is_accepted(document):
    try:
        return bool(checker.check(document))
    except checker.Rejected:
        return False


def test_it_accepts_what_the_rules_allow_and_no_better_constant():
    for seed in range(100, 160):
        proof = tight(seed)
        assert proof.is_true and is_accepted(proof.document), seed
        assert not any(is_accepted(json.loads(each)) for each in proof.overreaching()), seed
        assert all(is_accepted(document) == is_true for document, is_true in lines(seed)), seed


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Command lines, each with the exit status that it must give."""
    folder = tmp_path_factory.mktemp("certificates")
    texts = [
        (json.dumps(each), code) for code, group in EXPECTED.items() for each in group.values()
    ]
    texts += [('{"version": 7, ' + json.dumps(best())[1:], 2), ("{", 2), ("[" * 10**5, 2)]
    texts.append((json.dumps(best()) + " " * 2**21, 2))  # past the size that `outcomes` allows
    found = [([str(folder / "absent")], 2), ([str(folder / "0"), "extra"], 2)]
    for number, (text, code) in enumerate(texts):
        (folder / str(number)).write_text(text)
        found.append(([str(folder / str(number))], code))
    return found


def outcomes(runs, without=None):
    """Whether each run ends as it must, in a checker that lacks the check at one place."""
    tree = ast.parse(SOURCE)
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and (node.lineno, node.col_offset) == without:
            node.args[0] = ast.copy_location(ast.Constant(True), node)
    module = {"__name__": "dpexact.checker"}
    exec(compile(tree, "checker", "exec"), module)
    module["MAX_BYTES"] = 2**21
    for arguments, code in runs:
        try:
            yield module["main"](arguments) == code
        except Exception:
            yield False


def test_every_exit_status(runs):
    assert all(outcomes(runs))


def test_checks_are_made_in_one_way():
    # So that the next test misses none: the other raises only add a place to a message.
    assert len(CHECKS) > 30 and SOURCE.count("raise ") == 5 and "assert " not in SOURCE


@pytest.mark.parametrize("place", CHECKS, ids=lambda place: f"line {place[0]}")
def test_deleting_any_check_is_noticed(runs, place):
    assert not all(outcomes(runs, without=place))


@pytest.mark.parametrize("code", EXPECTED)
def test_a_copy_runs_alone(tmp_path, code):
    shutil.copy(checker.__file__, tmp_path)
    (tmp_path / "c.json").write_text(json.dumps(next(iter(EXPECTED[code].values()))))
    result = python("-I", "-S", "checker.py", "c.json", cwd=tmp_path)
    assert result.returncode == code and "Traceback" not in result.stderr
    report = [
        "variables (x)",
        "let #2 = max(x, -x)",
        "minimize -#2",
        "constraint 0: x + 1 >= 0",
        "constraint 1: x - 2 <= 0",
        "valid: global_optimum, point (2), value -2",
    ]
    assert result.stdout.splitlines() == ([] if code else report)


def test_it_is_small_and_uses_no_float_and_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(SOURCE)))
    modules = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    modules += ["." * n.level + n.module for n in nodes if isinstance(n, ast.ImportFrom)]
    assert {name.partition(".")[0] for name in modules} <= sys.stdlib_module_names
    assert not any(isinstance(n, ast.Div) or type(getattr(n, "value", 0)) is float for n in nodes)
    assert SOURCE.count("\n") <= 750


@pytest.mark.parametrize("name", TRUE)
def test_any_tick_can_stop_the_check(name):
    ticks = []
    claims = checker.check(TRUE[name], tick=lambda: ticks.append(0))[1]
    assert len(ticks) >= len(TRUE[name]["problem"]["nodes"]) + len(claims[0].get("proof", []))
    for allowed in range(len(ticks)):
        # A loop could take this exception for its own end, and skip the remaining checks.
        with pytest.raises((StopIteration, RuntimeError)) as raised:  # a generator wraps it
            checker.check(TRUE[name], tick=iter(range(allowed)).__next__)
        assert isinstance(raised.value.__cause__ or raised.value, StopIteration)


@pytest.mark.parametrize("result", [True, False])
def test_no_tick_makes_a_check_pass(result):
    for document in REJECTED.values():
        with pytest.raises(checker.Rejected):
            checker.check(document, tick=lambda: result)


def lengthened(document):
    """Each combination's multipliers and divisor, scaled up so that it ticks at each fact."""
    document = json.loads(json.dumps(document))
    for claim in document["claims"]:
        for step in claim.get("proof", {}).get("steps", []):
            if "combine" in step:
                for holder, key in [(step, "over"), *places(step["combine"])]:
                    holder[key] = str(Fraction(holder[key]) * (checker.LONG + 1))
    return document


def test_long_combinations_get_the_same_verdicts():
    assert all(is_accepted(lengthened(each)) for each in TRUE.values())
    assert not any(is_accepted(lengthened(each)) for each in REJECTED.values())


def test_a_long_combination_can_be_stopped_at_each_fact():
    def ticks(document):
        calls = []
        checker.check(document, tick=lambda: calls.append(0))
        return len(calls)

    document = lengthened(best())
    facts = sum(len(step.get("combine", ())) for step in document["claims"][0]["proof"]["steps"])
    assert ticks(document) == ticks(best()) + 2 * facts > ticks(best())  # to read, and to add
    for allowed in range(ticks(document)):
        with pytest.raises((StopIteration, RuntimeError)):
            checker.check(document, tick=iter(range(allowed)).__next__)


def test_a_name_cannot_forge_the_report():
    document = best()
    document["problem"]["nodes"][0]["variable"] = "x)\nvalid: infeasible"
    assert "\nvalid: infeasible" not in checker.report(*checker.check(document))


def test_names_that_print_alike_are_one_name():
    document = best()
    document["problem"]["nodes"][:2] = [{"variable": "\U0001f600"}, {"variable": "\ud83d\ude00"}]
    with pytest.raises(checker.Malformed, match="same name"):
        checker.check(document)


def test_a_file_means_the_same_here_as_to_the_checker_alone(tmp_path):
    path, spaced = tmp_path / "c.json", best()
    spaced["problem"]["nodes"][0]["variable"] = name = "a\N{NO-BREAK SPACE}b"
    path.write_text(json.dumps(spaced, ensure_ascii=False), "utf-8")
    assert dp.Certificate.load(path)._document["problem"]["nodes"][0]["variable"] == name
    path.write_text(json.dumps(best(value="-\N{ZERO WIDTH SPACE}2"), ensure_ascii=False), "utf-8")
    with pytest.raises(dp.MalformedCertificate):
        dp.check(path)


def test_numbers_of_ten_thousand_digits(tmp_path):
    huge, x = Fraction(10**10_000 + 1, 10**10_000 - 3), dp.variable("x")
    solution = dp.solve(dp.Problem(dp.maximum(huge * x - 1, -x), [x <= huge]))
    solution.certificate.save(tmp_path / "c.json")
    (claim,) = dp.check(dp.Certificate.load(tmp_path / "c.json"), solution.problem)
    assert claim.value == -1 / (huge + 1)
    assert "about -0.5" in repr(solution) + solution.certificate.explain() + repr(claim)
    alone = python("-I", "-S", checker.__file__, tmp_path / "c.json")
    assert alone.returncode == 0 and f"1{'0' * 9_999}1/{'9' * 9_999}7*x" in alone.stdout


def places(value):
    entries = value.items() if isinstance(value, dict) else enumerate(value)
    for key, child in entries:
        yield value, key
        if isinstance(child, dict | list):
            yield from places(child)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 9) | st.floats() | st.text("01-/sc", max_size=3),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["max", "split", "a"]), inner),
    max_leaves=4,
)


@settings(max_examples=500)
@given(st.sampled_from(list(TRUE.values())), st.data())
def test_any_json_gives_claims_or_the_checkers_own_error(original, data):
    document = json.loads(json.dumps(original))
    holder, key = data.draw(st.sampled_from(list(places(document))))
    holder[key] = data.draw(JSON)
    try:
        assert checker.check(document)[1]
    except checker.Invalid as error:
        assert str(error)


@reaching("accepted", "rejected", examples=300, at_least=30)
def test_what_survives_a_change_is_true(data):
    problem = data.draw(strategies.problems(max_dimension=2))
    document = json.loads(dp.solve(problem).certificate.to_json())
    numbers = [(h, k) for h, k in places(document) if checker.NUMBER.fullmatch(str(h[k]))]
    holder, key = data.draw(st.sampled_from(numbers))
    step = data.draw(st.sampled_from([1, -1]))
    holder[key] = type(holder[key])(Fraction(holder[key]) + step)
    try:
        (claim,) = dp.check(document)
    except dp.InvalidCertificate:
        return "rejected"
    oracle = Oracle(dp.Certificate.from_json(json.dumps(document)).problem)
    if claim.kind == "global_optimum":
        assert oracle.attains(claim.point, claim.value) and not oracle.can_beat(claim.value)
    else:
        assert oracle.is_infeasible() if claim.kind == "infeasible" else oracle.is_unbounded()
    return "accepted"
