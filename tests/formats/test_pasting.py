"""Characters that come from pasting never make a new name in silence."""

import pytest

import dpexact as dp
from dpexact.formats.problems.lp import parse_lp
from dpexact.formats.problems.mps import parse_mps

pytestmark = pytest.mark.filterwarnings("error::dpexact.InputWarning")

CYRILLIC_X = "\N{CYRILLIC SMALL LETTER HA}"
PULP = "\\* plan *\\\n"


def lp(row, header=""):
    return parse_lp(f"{header}Minimize\nOBJ: x + y\nSubject To\n {row}\nEnd\n")


def mps(column="x", number="-4"):
    entries = f"COLUMNS\n x goal 1\n {column} r {number}\n"
    return parse_mps(f"NAME\nROWS\n N goal\n G r\n{entries}BOUNDS\n LO b x {number}\nENDATA")


@pytest.mark.parametrize("dash", "−–—‒‐‑﹣－")
def test_every_dash_is_a_minus(dash):
    row = "-x - y-2e-1x >= -4"
    pasted = row.replace("-", dash)
    assert lp(pasted) == lp(row) and lp(row).variables == ("x", "y")
    assert lp(f"{dash}x {dash} y >= {dash}4", PULP) == lp("-x - y >= -4")
    assert dp.parse(f"min 0 s.t. {pasted}") == dp.parse(f"min 0 s.t. {row}")
    assert mps(number=f"{dash}4e{dash}1") == mps(number="-0.4")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2×x >= 1", "line 4, column 3: .*MULTIPLICATION SIGN"),
        ("y + x×2 >= 1", "line 4, column 7: .*MULTIPLICATION SIGN"),
        ("2·x >= 1", "MIDDLE DOT"),
        ("x÷2 >= 1", "DIVISION SIGN"),
        ("x² >= 1", "SUPERSCRIPT TWO"),
        ("cᵀx >= 1", "MODIFIER LETTER CAPITAL T"),
        ("½x >= 1", "ONE HALF"),
        ("２x >= 1", "FULLWIDTH DIGIT TWO"),
        ("x＋y >= 1", "FULLWIDTH PLUS"),
        ("2,5x >= 1", "column 3: .*COMMA.*a decimal takes a point"),
        ("x >= 2,5", "^line 4, column 8: unexpected ',' .*a decimal takes a point"),
        ("1’000x >= 1", "thousands take no mark"),
        ("1_000x >= 1", "thousands take no mark"),
        ("x + 5% >= 1", "PERCENT SIGN"),
        ("5€x >= 1", "EURO SIGN"),
    ],
)
def test_an_lp_file_names_the_character(row, message):
    with pytest.raises(dp.ParseError, match=message):
        lp(row)


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (lambda: lp(f"{CYRILLIC_X} >= 1"), "line 4: .* look alike.*CYRILLIC SMALL LETTER HA"),
        (lambda: lp("\N{MATHEMATICAL ITALIC SMALL X} >= 1"), "look alike"),
        (lambda: lp("z1 + z₁ >= 1"), "look alike"),
        (lambda: lp("é + e\N{COMBINING ACUTE ACCENT} >= 1"), "look alike"),
        (lambda: lp("“x” >= 1"), "one name, though it holds '“'"),
        (lambda: lp("2 ,5x >= 1"), "',5x' is read as one name"),
        (lambda: lp("x + ... + y >= 1"), "'...' is read as one name"),
        (lambda: lp("x!=1"), "'x!' is read as one name"),
        (lambda: lp("#old: x >= 1"), "line 4: '#old:' is read as a name: a comment begins with"),
        (lambda: lp("x >= 0\n%y >= 1"), "line 5: '%y' is read as a name"),
        (lambda: lp("e1 >= 2e1"), "'2e1' is read as a number, though 'e1' is a variable"),
        (lambda: lp("Bounds\n x,y free"), "line 5: 'x,y' is read as one new name"),
        (lambda: lp("Oslo–Bergen >= 1", PULP), "one name, though it holds .*EN DASH"),
        (lambda: mps(column=CYRILLIC_X), "line 7: .* look alike"),
        (lambda: dp.parse(f"min x\nst {CYRILLIC_X} >= 1"), "line 2: .* look alike"),
        (lambda: dp.parse("min cᵀx"), "one name, though it holds 'ᵀ'"),
        (lambda: dp.parse("min xˆ2"), "CIRCUMFLEX"),
    ],
)
def test_a_doubtful_name_gives_a_warning(read, message):
    with pytest.warns(dp.InputWarning, match=message) as caught:
        read()
    assert len(caught) == 1


def test_names_in_any_alphabet_are_read_in_silence():
    assert lp("2größe + λ₁ + 3цена + 数量⩾1").variables[2:] == ("größe", "λ₁", "цена", "数量")
    assert len(dp.parse(f"variables x {CYRILLIC_X}\nmin x + {CYRILLIC_X}").variables) == 2
