"""The verified checker and the Python one give the same exit status and the same report."""

import json
import random
from collections import Counter
from functools import partial

import pytest

from dpexact import checker
from tests.coq.mutation import mutant
from tests.coq.seeded import certificates, features
from tests.support.forgeries import (
    DONE,
    MALFORMED,
    REJECTED,
    TENT,
    TRUE,
    best,
    bounded,
    certificate,
    combine,
    enclose,
    lemma,
)
from tests.support.forgeries.tight import lines, tight
from tests.support.places import ROOT

STORED = [*(ROOT / "tests" / "fixtures").rglob("*.json"), *(ROOT / "proofs").glob("*/*.json")]
EVERY_FEATURE = [*checker.FIELDS, *checker.RULES]
# The Python checker's functions for the rules of version 3.
NEW_RULES = ["is_whole", "placings", "enclose_rank", "trimmed"]


def read_whole(document):
    """The Python checker stops at the first fault, and the verified one reads everything first."""
    block, items = checker.read_header(document)
    problem = checker.read_problem(block)
    for item in checker.array(items):
        claim = checker.read_claim(item, problem, document["version"])
        list(checker.read_steps(claim.get("proof", []), problem))


def python_verdict(content):
    try:
        document = checker.load(content)
        try:
            return 0, checker.report(*checker.check(document)) + "\n"
        except checker.Rejected:
            read_whole(document)
            return 1, ""
    except checker.Malformed:
        return 2, ""


def status_agreed(verify, document):
    """The exit status that both give to a document, or to a file's content."""
    content = document if isinstance(document, bytes) else json.dumps(document).encode()
    verdict = verify(content)
    assert verdict == python_verdict(content), content[:20_000]
    return verdict[0]


@pytest.fixture
def agreed(verify):
    return partial(status_agreed, verify)


@pytest.fixture
def agreed_in_bulk(verify_many):
    return partial(status_agreed, verify_many)


@pytest.mark.parametrize("status, group", [(0, TRUE), (1, REJECTED), (2, MALFORMED)])
def test_forgeries(agreed, status, group):
    assert {name: agreed(each) for name, each in group.items()} == dict.fromkeys(group, status)


def test_stored_certificates(agreed):
    assert len(STORED) > 20
    for path in STORED:
        assert agreed(path.read_bytes()) == (2 if path.stem == "problem" else 0), path


def test_seeded_certificates(agreed_in_bulk):
    seen = Counter()
    for seed in range(100):
        for document in [*certificates(seed), tight(seed).document]:
            assert agreed_in_bulk(document) == 0
            seen.update(features(document))
    assert all(seen[each] >= 3 for each in EVERY_FEATURE), seen


def test_no_constant_of_a_tight_proof_can_be_bettered(agreed_in_bulk):
    files = [content for seed in range(30) for content in tight(seed).overreaching()]
    assert len(files) > 300 and set(map(agreed_in_bulk, files)) == {1}


def test_directions_and_rays_through_a_rank(agreed_in_bulk):
    seen = Counter()
    for seed in range(100):
        for document, is_true in lines(seed):
            assert agreed_in_bulk(document) == (0 if is_true else 1)
            seen[document["claims"][0]["kind"], is_true] += 1
    assert len(seen) == 4 and min(seen.values()) > 10, seen


def compare_mutants(agreed, seed, count):
    """Counts by exit status, and by exit status and a feature of the original."""
    rng, seen = random.Random(seed), Counter()
    originals = [*TRUE.values()]
    for each in range(count // 25):
        originals += certificates(1000 * seed + each)
    originals += [tight(1000 * seed + each).document for each in range(count // 50)]
    for original in rng.choices(originals, k=count):
        status = agreed(mutant(rng, original))
        seen.update([status, *((status, each) for each in features(original))])
    return seen


def test_some_mutants(agreed_in_bulk):
    seen = compare_mutants(agreed_in_bulk, 1, 500)
    assert min(seen[0], seen[1]) > 70 and seen[2] > 25, seen


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(2, 10))
def test_twenty_thousand_mutants(agreed_in_bulk, seed):
    seen = compare_mutants(agreed_in_bulk, seed, 2500)
    assert min(seen[0], seen[1]) > 400 and seen[2] > 125, seen
    assert all(seen[status, each] for status in (0, 1) for each in EVERY_FEATURE), seen


@pytest.fixture
def reached(monkeypatch):
    """A set that gains the name of each rule of version 3 as the Python checker applies it."""
    names = set()

    def watched(name, function):
        return lambda *arguments: names.add(name) or function(*arguments)

    for name in NEW_RULES:
        monkeypatch.setattr(checker, name, watched(name, getattr(checker, name)))
    return names


def compare_new_mutants(agreed, reached, seed, count):
    """Counts by exit status and rule, once that many different mutants have reached a rule."""
    rng, seen, tried = random.Random(seed), Counter(), set()
    originals = [each for each in TRUE.values() if each["version"] == 3]
    originals += [tight(1000 * seed + each).document for each in range(count // 20)]
    while seen["any"] < count:
        content = mutant(rng, rng.choice(originals))
        if content not in tried:
            tried.add(content)
            reached.clear()
            status = agreed(content)
            seen.update([*((status, name) for name in reached), "any" if reached else "none"])
    return seen


def test_some_mutants_of_version_3(agreed_in_bulk, reached):
    seen = compare_new_mutants(agreed_in_bulk, reached, 1, 300)
    assert all(seen[status, name] > 10 for status in (0, 1) for name in NEW_RULES), seen


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(2, 10))
def test_twenty_thousand_mutants_that_reach_a_rule_of_version_3(agreed_in_bulk, reached, seed):
    seen = compare_new_mutants(agreed_in_bulk, reached, seed, 2500)
    assert all(seen[status, name] > 200 for status in (0, 1) for name in NEW_RULES), seen


TEXT = json.dumps(best()).encode()


def named(spelling):
    return TEXT.replace(b'"x"', b'"' + spelling + b'"')


def with_variables(*spellings):
    extra = b"".join(b', {"variable": "' + each + b'"}' for each in spellings)
    return json.dumps(TRUE["bound"]).encode().replace(b'], "sense"', extra + b'], "sense"')


SPELLINGS = {
    "a byte order mark": (0, b"\xef\xbb\xbf" + TEXT),
    "white space": (0, b" \t\r\n" + TEXT.replace(b", ", b"\r\n,\t") + b"\n"),
    "an index of minus zero": (0, TEXT.replace(b"[0, 1]", b"[-0, 1]")),
    "an escaped key and digit": (0, TEXT.replace(b'"over": "1"', b'"\\u006Fver": "\\u0031"')),
    "every short escape": (0, named(rb"\"\\\/\b\f\n\r\t")),
    "a name that forges a line": (0, named(rb"x)\nvalid: infeasible")),
    "wide characters": (0, named("\x7f\xe9\u2028\uffff\U0001f600\U0010ffff".encode())),
    "a lone surrogate": (0, named(rb"\ud83d")),
    "an empty name": (0, named(b"")),
    "a name like a number": (0, named(b"1")),
    "two names": (0, with_variables(rb"\n", rb"\\n")),
    "one name in two spellings": (2, with_variables("\U0001f600".encode(), rb"\uD83D\ude00")),
    "one key in two spellings": (2, TEXT.replace(b'"c1": "1"', b'"c1": "1", "c\\u0031": "0"')),
    "nothing": (2, b""),
    "UTF-16": (2, TEXT.decode().encode("utf-16")),
    "a comment": (2, b"/* */" + TEXT),
    "a second document": (2, TEXT + TEXT),
    "a final NUL": (2, TEXT + b"\0"),
    "a trailing comma": (2, TEXT.replace(b"[0, 1]", b"[0, 1,]")),
    "a leading zero": (2, TEXT.replace(b"[0, 1]", b"[0, 01]")),
    "a float index": (2, TEXT.replace(b"[0, 1]", b"[0, 1.0]")),
    "an index that would wrap round": (2, TEXT.replace(b"[0, 1]", b"[0, %d]" % (2**64 + 1))),
    "a hexadecimal number": (2, TEXT.replace(b'"over": "1"', b'"over": "0x1"')),
    "an underscore in a number": (2, TEXT.replace(b'"over": "1"', b'"over": "1_0/10"')),
    "a raw tab": (2, named(b"\t")),
    "an unknown escape": (2, named(rb"\x41")),
    "a short escape": (2, named(rb"\u41")),
    "overlong UTF-8": (2, named(b"\xc1\xb8")),
    "a surrogate in UTF-8": (2, named(b"\xed\xa0\xbd")),
    "UTF-8 past the last character": (2, named(b"\xf4\x90\x80\x80")),
    "UTF-8 cut short": (2, named(b"\xe2\x80")),
    "deep nesting": (2, b"[" * 10**6),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(agreed, name):
    status, content = SPELLINGS[name]
    assert content != TEXT and agreed(content) == status


def test_every_truncation(agreed):
    assert {agreed(TEXT[:size]) for size in range(0, len(TEXT), 3)} == {2}


CAPPED = [2, 0, 0, 0, 0, 0, "2"]  # |x| <= 2
FINE_POINTS = {
    "a short entry keeps the ceiling": (0, [enclose("c0 c1", CAPPED, [2, 0, 1, 512]), DONE]),
    "the name of no given fact is free": (
        0,
        [lemma("c2", "0"), DONE, enclose("c0 c1", CAPPED), DONE],
    ),
    "a zero multiplier needs its fact": (1, [enclose("c0 c1", CAPPED), combine(c2="0")]),
    "the box cannot stand in for a ceiling": (
        1,
        [
            lemma("cap", "2", (2, "-1")),
            enclose("c0 c1", CAPPED),
            DONE,
            {"enclose": [], "box": [[2, "cap"]]},
            DONE,
        ],
    ),
}


@pytest.mark.parametrize("name", FINE_POINTS)
def test_fine_points(agreed, name):
    status, steps = FINE_POINTS[name]
    assert agreed(bounded(TENT, "-2", *steps)) == status


def test_a_problem_without_variables(agreed):
    problem = {**TENT, "nodes": [{"terms": [], "constant": "3"}], "objective": 0, "constraints": []}
    assert agreed(certificate(problem, "global_optimum", [DONE], point=[], value="3")) == 0
    assert agreed(certificate(problem, "not_local", point=[], value="3", direction=[])) == 1
