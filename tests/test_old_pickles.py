"""Objects about Example 5.13, as the first release pickled them. Its minima are 1 and 12."""

import pickle

import dpexact as dp
from tests.support.places import ROOT


def test_they_open_whole():
    old = pickle.loads((ROOT / "tests" / "fixtures" / "version-1" / "objects.pickle").read_bytes())
    assert all(repr(each) for each in old.values())
    assert old["problem"] == dp.gallery.get("example-5.13").problem
    assert old["problem"].constraint_names == ()
    assert dp.Problem(old["expression"], old["constraint"]).value([1, 2]) == 3.5
    assert dp.check(old["solution"], old["problem"])[0].value == 1 == old["run"].value
    assert old["solution"]["x1"] == old["solution"].point[0]
    assert (old["verdict"].is_local, old["verdict"].is_global) == (True, False)
    assert (old["audit"].finding, old["audit"].borderline) == ("local_only", False)
    assert old["stationarity"].local and not old["condition"].holds and old["condition"].witnesses
    assert old["flat"].value([3, 3]) == 12 == old["numpy"].f([3, 3])
    assert old["numpy"].subgradient([0, 0]).tolist() == [-1, -2]
