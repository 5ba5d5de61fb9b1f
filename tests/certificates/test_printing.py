from fractions import Fraction

import dpexact as dp

x, y = dp.variables("x y")


def test_each_name_stands_beside_its_value():
    price, demand = dp.variables("price demand")
    problem = dp.Problem(abs(3 * price - 1) + abs(2 * demand - 5), {"cap": price <= 1})
    named = "(demand = 5/2 = 2.5, price = 1/3 ~ 0.333333)"
    assert str(dp.solve(problem)) == f"{named} is a global minimum, with value 0."
    assert str(dp.certify(problem, [0, 2])) == (
        "(demand = 0, price = 2) is not feasible: it violates constraint cap, price <= 1."
    )


def test_long_fractions_are_shortened():
    tiny = Fraction(1, 3**70)
    text = str(dp.solve(dp.Problem(x, x >= Fraction(1, 4) + tiny)))
    assert text.startswith("(x = ~0.25) is a global minimum, with value about 0.25 (")


def test_a_message_shortens_the_fractions_that_floats_stand_for():
    verdict = dp.certify(dp.Problem(x, [x * Fraction(0.1) <= 1]), [20])
    assert str(verdict).endswith("it violates constraint 1, ~0.1*x <= 1.")


def test_a_long_array_does_not_hide_the_other_variables():
    a = dp.vector("a", 500)
    s = dp.solve(dp.Problem(abs(a - 1).sum() + abs(x - 2) + abs(y - 3)))
    lines = [" ".join(line.split()) for line in str(s).splitlines()]
    assert lines[:2] == ["The point below is a global minimum, with value 0.", "a[0] = 1"]
    assert lines[-3:] == ["x = 2", "y = 3", "(and 478 more)"] and len(lines) == 26


def test_an_infeasible_result_names_the_constraints_in_its_proof():
    problem = dp.Problem(x, [{"spare": y <= 9, "cap": x <= 1}, x >= 2])
    assert str(dp.solve(problem)).splitlines()[1:] == [
        "The proof uses:",
        "  cap:          x <= 1",
        "  constraint 3: x >= 2",
    ]


def test_notebook_tables_keep_names_as_text():
    odd = dp.variable("<b>$")
    feasible = dp.Problem(abs(odd - 2))
    infeasible = dp.Problem(0, {"<b>$": x <= 0, "floor": x >= 1})
    for result in (dp.solve(feasible), dp.certify(feasible, [2]), dp.solve(infeasible)):
        page = result._repr_html_()
        assert "<table>" in page and "&lt;b&gt;<span>$</span>" in page and "<b>" not in page
    assert "<td>2</td>" in dp.solve(feasible)._repr_html_()
