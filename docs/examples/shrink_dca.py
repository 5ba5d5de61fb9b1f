"""check_solver finds where the plain DC algorithm stops short, and passes a correct solver."""

import numpy as np
from scipy.optimize import linprog

import dpexact as dp
from dpexact.testing import SolverFailure, check_solver


def minimize_f1_less(slope, problem):
    """The x that minimises f1(x) - slope . x, by one LP."""
    A1, b1, _, _ = (np.array(each, float) for each in dp.flatten(problem).arrays())
    rows = np.hstack([A1, -np.ones((len(A1), 1))])
    return linprog([*-np.array(slope, float), 1], rows, b1, bounds=(None, None)).x[:-1]


def dca(problem):
    functions, x = dp.to_numpy(problem), np.zeros(len(problem.variables))
    while True:
        following = minimize_f1_less(functions.subgradient2(x), problem)
        if functions.f(following) >= functions.f(x) - 1e-12:
            return x
        x = following


def every_piece(problem):
    points = [minimize_f1_less(piece.slope, problem) for piece in dp.flatten(problem).f2]
    return min(points, key=dp.to_numpy(problem).f)


for solver in (dca, every_piece):
    try:
        check_solver(solver)
        print(f"{solver.__name__} passes.")
    except SolverFailure as failure:
        print(f"{solver.__name__} fails.\n{failure}\n")
