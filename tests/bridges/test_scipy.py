import numpy as np
import pytest
from scipy import optimize

import dpexact as dp


def test_a_model_error_is_no_claim():
    result = optimize.linprog([-1], [[1e16]], [1e16])
    assert result.status == 2 and "Model error" in result.message
    with pytest.raises(dp.InputError, match="no claim.*Model error"):
        dp.audit(dp.parse("min -x s.t. 1e16x <= 1e16"), result)


def test_unbounded_or_infeasible_is_true_of_either():
    message = "The problem is unbounded or infeasible. (HiGHS Status 9)"
    result = optimize.OptimizeResult(x=None, success=False, status=4, message=message)
    texts = ["min x", "min x s.t. |x| <= -1", "min |x|"]
    findings = [dp.audit(dp.parse(text), result).finding for text in texts]
    assert findings == ["optimal", "optimal", "wrong_status"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_evolution_that_ends_infeasible_is_graded_on_its_point():
    floor = optimize.LinearConstraint([[1]], 5, np.inf)
    result = optimize.differential_evolution(
        lambda x: x[0], [(0, 1)], constraints=floor, seed=0, maxiter=3, polish=False
    )
    assert result.fun == np.inf
    graded = dp.audit(dp.parse("min x s.t. x >= 5"), result)
    assert (graded.status, graded.finding) == ("unfinished", "infeasible_point")


@pytest.mark.parametrize("solver", [optimize.least_squares, optimize.root])
def test_one_residual_is_not_a_value(solver):
    result = solver(lambda x: x - 2, [0.0])
    graded = dp.audit(dp.parse("min |x - 2| + 7"), result)
    assert (graded.finding, graded.value_error) == ("optimal", None)


def test_json_of_a_result_may_hold_minus_the_maximum(tmp_path):
    (tmp_path / "r.json").write_text('{"x": [2], "fun": -2, "success": true}')
    assert dp.audit(dp.parse("max x s.t. x <= 2"), tmp_path / "r.json").finding == "optimal"
    assert dp.audit(dp.parse("min x s.t. x >= 2"), tmp_path / "r.json").finding == "wrong_value"
