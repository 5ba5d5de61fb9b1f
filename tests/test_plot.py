import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import dpexact as dp
from dpexact import algorithms, gallery, plot
from tests.support.places import python


def drawn(draw, *arguments, **keywords):
    axes = Figure().subplots()
    draw(*arguments, ax=axes, **keywords)
    handles, labels = axes.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))


def test_a_curve_marks_its_kinks_and_points():
    parts = drawn(plot.function, dp.parse("min min(1, |x|) s.t. x >= -2"), [2])
    assert parts["kinks"].get_xdata() == pytest.approx([-1, 0, 1], abs=0.01)
    assert parts["candidate"].get_xydata().tolist() == [[2, 1]]
    assert parts["better point"].get_ydata()[0] < 1 and "infeasible" in parts


def test_a_map_shows_the_path_and_the_constraints():
    objective = gallery.get("example-8.3").problem.objective
    problem = dp.Problem(objective, [dp.variable("x1") <= 5])
    parts = drawn(plot.function, problem, run=algorithms.global_descent(problem, [4, 4]))
    assert parts["path"].get_xydata()[0].tolist() == [4, 4]
    assert {"kinks", "infeasible", "optimum"} <= parts.keys()


def test_the_end_of_another_problems_run_is_not_marked_as_the_optimum():
    run = algorithms.global_descent(dp.parse("min |x|"), [3])
    parts = drawn(plot.function, dp.parse("min |x| s.t. x >= 1"), run=run)
    assert parts["optimum"].get_xydata().tolist() == [[1, 1]]


def test_no_tick_of_a_distance_is_printed_over_0():
    axes = Figure().subplots()
    plot.convergence([300_000, 20_000, 4_000, 0], minimum=0, ax=axes)
    assert axes.get_yticks().tolist() == [0, 10**3, 10**4, 10**5]


def test_the_sets_of_example_8_1():
    parts = drawn(plot.sets, gallery.get("example-8.1").problem, [2])
    assert np.unique(parts["θ = -1, w = 0"].get_xydata(), axis=0).tolist() == [[-3, -1], [1, 1]]


def test_refusals(tmp_path):
    with pytest.raises(dp.InputError, match="one or two variables"):
        plot.function(dp.parse("min x + y + z"))
    with pytest.raises(dp.InputError, match="window"):
        plot.function(dp.parse("min |x|"), window=(1, 0))
    with pytest.raises(dp.InputError, match=".png"):
        plot.save(Figure(), tmp_path / "picture.txt")


@pytest.mark.parametrize(
    "absent, module, extra",
    [("matplotlib", "plot", "plot"), ("hypothesis", "strategies", "hypothesis")],
)
def test_a_missing_extra_gives_the_install_command(absent, module, extra):
    script = f"import sys; sys.modules[{absent!r}] = None; import dpexact.testing, dpexact.{module}"
    assert f'pip install ".[{extra}]"' in python("-c", script).stderr.splitlines()[-1]


def test_a_path_has_its_ends_marked():
    example = gallery.get("example-8.3")
    run = algorithms.codifferential_descent(example.problem, example.start)
    parts = drawn(plot.function, example.problem, run=run)
    assert parts["start"].get_xydata().tolist() == [[4, 4]]
    assert parts["end"].get_xydata().tolist() == [[2.6, 0.2]]


def test_150_kinks_do_not_black_out_a_map():
    x, y = dp.variables("x y")
    problem = dp.Problem(sum(abs((k - 75) * x + (k * 37 % 101 - 50) * y - k) for k in range(150)))
    axes = Figure().subplots()
    plot.function(problem, ax=axes)
    ink = axes.images[1].get_array()[..., 3]
    assert (ink > 0).mean() > 0.2 and ink.mean() < 0.05


def test_convergence():
    example = gallery.get("example-8.3")
    methods = algorithms.codifferential_descent, algorithms.global_descent
    first, second = (each(example.problem, example.start) for each in methods)
    parts = drawn(plot.convergence, [first, second])
    assert list(parts) == ["6.12: local", "7.7: optimal"]
    assert parts["6.12: local"].get_xydata().tolist() == [[0, 19], [1, 10], [2, 1]]
    gaps = drawn(plot.convergence, {"mine": first}, minimum=1)["mine"]
    assert gaps.get_ydata().tolist() == [18, 9, 0] and gaps.axes.get_yscale() == "symlog"
    for wrong in ([], [first, 3], example.problem):
        with pytest.raises(dp.InputError, match="runs from dp.algorithms"):
            plot.convergence(wrong)


def test_a_users_own_iterates_and_values():
    problem, iterates = dp.parse("min |x - 1| + |y|"), [[3, 2], [2, -0.5], [1, 0.25]]
    table = pd.DataFrame(iterates, columns=["x", "y"])[["y", "x"]]
    for given in iterates, np.array(iterates), table:
        parts = drawn(plot.function, problem, run=given)
        assert parts["path"].get_xydata().tolist() == iterates
        assert parts["optimum"].get_xydata().tolist() == [[1, 0]]
        line = drawn(plot.convergence, given, problem=problem)["run 1"]
        assert line.get_ydata().tolist() == [4, 1.5, 0.25]
    for values in [4, 1.5], np.array([4, 1.5]), pd.Series([4, 1.5]), iter([4, 1.5]):
        assert drawn(plot.convergence, values, minimum=1)["run 1"].get_ydata().tolist() == [3, 0.5]
    run = algorithms.global_descent(problem, [3, 2])
    assert list(drawn(plot.convergence, {"mine": [4, 1], "7.7": run})) == ["mine", "7.7"]
    assert list(drawn(plot.convergence, {run})) == list(drawn(plot.convergence, run))
    assert list(drawn(plot.convergence, [[4, 1], [4, 2, 0]])) == ["run 1", "run 2"]
    assert list(drawn(plot.convergence, pd.DataFrame({"a": [2, 1], "b": [3, 0]}))) == ["a", "b"]
    with pytest.raises(dp.InputError, match="give problem= with iterates"):
        plot.convergence(iterates)
    with pytest.raises(dp.InputError, match="mine: value 1: NaN"):
        plot.convergence({"mine": [1, np.nan]})
    with pytest.raises(dp.InputError, match="iterate 1: the point has the wrong length"):
        plot.function(problem, run=[[1, 2], [3]])
