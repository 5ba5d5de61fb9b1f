import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dpexact as dp
from dpexact import gallery, strategies
from tests.support.z3_oracle import Oracle, satisfiable

x = dp.variable("x")


@settings(max_examples=150)
@given(strategies.problems(max_constraints=0, maximize=False), st.booleans())
def test_the_flat_form_is_the_same_function(problem, reduce):
    flat = dp.flatten(problem).reduced() if reduce else dp.flatten(problem)
    original, flattened = Oracle(problem), Oracle(dp.Problem.from_arrays(*flat.arrays()))
    assert not satisfiable(original.f != flattened.f)


@pytest.mark.parametrize(
    "text, f1, f2",
    [
        ("max(1+x, 1-x) - max(1, x, -x)", "max(x + 1, -x + 1)", "max(1, x, -x)"),
        ("2|x| - |x|", "abs(2*x)", "abs(x)"),
        ("|x| - |x|", "abs(x)", "abs(x)"),
        ("|x - 1| - 3(|x| - x)", "abs(x - 1)", "max(0, -6*x)"),
        ("|x| - max(2x)", "abs(x)", "max(2*x)"),
        ("-|x| + x", "max(x)", "abs(x)"),
        ("min(1, |x|)", "abs(x)", "max(x - 1, -x - 1, 0)"),
    ],
)
def test_convex_parts_stay_as_written_through_files(text, f1, f2, tmp_path):
    problem = dp.parse(f"minimize {text}")
    for name in ("p.dp", "p.json"):
        assert repr(dp.flatten(problem)) == f"f1 = {f1}\nf2 = {f2}"
        dp.write(problem, tmp_path / name)
        problem = dp.read(tmp_path / name)
    assert repr(dp.flatten(problem)) == f"f1 = {f1}\nf2 = {f2}"


def test_redundant_pieces_can_be_removed():
    flat = dp.flatten(dp.maximum(x, 0, -x, x - 1, 2 * x - 9) - abs(x))
    assert len(flat.f1) == 5 and flat.reduced().f1 == (((1,), 0), ((-1,), 0), ((2,), 9))


def test_too_many_pieces_are_refused_with_the_count():
    with pytest.raises(dp.LimitError, match=r"80 pieces in f1 and 1,099,511,627,776 in f2.*solve"):
        dp.flatten(gallery.get("P4(40)").problem)
    chain = x
    for _ in range(500):
        chain = abs(chain - 1)
    with pytest.raises(dp.LimitError, match="over 1e"):
        dp.flatten(chain)
