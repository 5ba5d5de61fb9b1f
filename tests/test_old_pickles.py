"""Objects as the releases pickled them."""

import pickle

import dpexact as dp
from tests.support.places import ROOT


def test_those_of_the_first_release_open_whole():
    """About Example 5.13, whose minima are 1 and 12."""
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


def test_those_of_the_second_release_open_too():
    """About |x - 1| - |y| for y in [-1, 2], whose minima are -2 and -1."""
    old = pickle.loads((ROOT / "tests" / "fixtures" / "version-2" / "objects.pickle").read_bytes())
    assert all(repr(each) for each in old.values())
    assert dp.check(old["solution"], old["problem"])[0].value == -2 and old["unique"].holds
    assert list(old["solution"].binding) == ["high"] and old["solution"].statistics is None
    assert old["stopped"].status == "undecided" and old["progress"].phase == "search"
    assert old["lp"][old["array"]].tolist() == [1, 2] and old["lp"].duals["floor[1]"] == 1
    assert (old["verdict"].is_local, old["audit"].finding) == (True, "local_only")
    assert old["proof"].holds and old["conflict"].constraints == ("a", "b")
    assert old["numpy"].f([3, 1]) == 1 and old["numpy"].subgradient([3, 1]).tolist() == [1, -1]
    assert dp.solve(dp.Problem(old["array"].sum(), old["constraints"])).value == 0


def test_so_do_its_objects_about_the_paper():
    """Mostly about Example 8.1, min(|x|, 1). The witnesses were pickled before they were listed."""
    old = pickle.loads((ROOT / "tests" / "fixtures" / "version-2" / "paper.pickle").read_bytes())
    assert all(repr(each) for each in old.values())
    assert old["example"] == dp.gallery.get("example-8.1") and old["flat"].value([2]) == 1
    assert old["run"].path == ((2,), (0,)) and dp.check(old["run"].certificate)[0].value == 0
    assert [each.holds for each in old["unread"].witnesses] == [False, True, True]
    assert len(old["searched"].witnesses) == 2**5 and dp.check(old["searched"].certificate)
    assert [each.holds for each in old["close"].witnesses] == [False, True]
    assert (old["stationarity"].clarke, old["stationarity"].local) == (True, False)
    assert (old["descent"].direction, 2 * old["descent"].step) == ((-1,), 1)
    assert old["sets"][0].vertices == ((-4, -1), (0, 1)) and not old["membership"]
    assert 5 * old["nearest"].squared_distance == 4
    assert dp.solve(old["planted"].problem).value == old["planted"].minimum
