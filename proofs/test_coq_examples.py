"""The library's conditions give the verdicts that coq/paper/Examples.v proves.

The functions and verdicts are read from that file's text, so these tests need no Coq.
"""

import re
from fractions import Fraction
from pathlib import Path

import pytest

import dpexact as dp
from dpexact import conditions, gallery

TEXT = (Path(__file__).parent / "coq" / "paper" / "Examples.v").read_text(encoding="utf-8")
# A row inside a comment is not proved.
SOURCE = re.sub(r"\(\*.*?\*\)", "", TEXT, flags=re.DOTALL)
COLUMNS = (
    conditions.condition_4_1,
    conditions.condition_4_2,
    conditions.condition_5_1,
    conditions.proposition_5_5,
    conditions.condition_5_4,
)
ROW_COUNTS = {"5.3": 5, "5.12": 1, "8.1": 6}


def coq_name(number):
    return "f_" + number.replace(".", "_")


def vector(text):
    return tuple(map(Fraction, text.split(",")))


def pieces(text):
    found = re.findall(r"affine ⟦(.*?)⟧ \(?(-?\d+)", text)
    return {(vector(slope), -Fraction(constant)) for slope, constant in found}


@pytest.mark.parametrize("number", ROW_COUNTS)
def test_coq_has_the_gallerys_function(number):
    definition = rf"Definition {coq_name(number)} := {{\|\s+f1 := (.*);\s+f2 := (.*) \|}}"
    f1, f2 = re.search(definition, SOURCE).groups()
    flat = dp.flatten(gallery.get(f"example-{number}").problem)
    assert (pieces(f1), pieces(f2)) == (set(flat.f1), set(flat.f2))


@pytest.mark.parametrize("number", ROW_COUNTS)
def test_each_condition_holds_where_coq_proves_it(number):
    problem = gallery.get(f"example-{number}").problem
    rows = re.findall(rf"verdicts {coq_name(number)} ⟦(.*?)⟧ +([a-z ]+)", SOURCE)
    assert len(rows) == ROW_COUNTS[number]
    for point, verdicts in rows:
        proved = [{"holds": True, "fails": False}[word] for word in verdicts.split()]
        assert [each(problem, vector(point)).holds for each in COLUMNS] == proved, point
