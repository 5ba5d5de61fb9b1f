"""The sets and optimality conditions of Bagirov and Ugon (2024), by their numbers in that paper.

Each function takes a Problem or an Expression, and most a point, as a list or a mapping by name.
The objective is f1 - f2, where each is a maximum of affine pieces; in a maximisation the two change
places. Constraints that matter to an answer must be convex, except for `minimizers`, and no
variable may be an integer. docs/paper.md has the notation.
"""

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
