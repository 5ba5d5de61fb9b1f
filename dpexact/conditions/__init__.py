"""The paper's sets and optimality conditions, on a problem as it is written."""

from .first_order import (
    Stationarity,
    SteepestDescent,
    directional_derivative,
    stationarity,
    steepest_descent,
)
from .optimal_set import minimizers
from .optimality import (
    Condition,
    condition_4_1,
    condition_4_2,
    condition_5_1,
    condition_5_4,
    condition_5_6,
    cone_condition,
    definition_6_10,
    proposition_5_5,
)
from .sets import (
    L_0w,
    L_plus,
    L_theta_w,
    active_sets,
    codifferentials,
    epsilon_subdifferentials,
    subdifferentials,
)
from .witnesses import Witness

__all__ = [
    "Condition",
    "L_0w",
    "L_plus",
    "L_theta_w",
    "Stationarity",
    "SteepestDescent",
    "Witness",
    "active_sets",
    "codifferentials",
    "condition_4_1",
    "condition_4_2",
    "condition_5_1",
    "condition_5_4",
    "condition_5_6",
    "cone_condition",
    "definition_6_10",
    "directional_derivative",
    "epsilon_subdifferentials",
    "minimizers",
    "proposition_5_5",
    "stationarity",
    "steepest_descent",
    "subdifferentials",
]
