"""python -m tests.bench.ranks: ranks and fits with no box, in processor seconds, as a table."""

import argparse
import csv
import time
from fractions import Fraction

import highspy
import numpy as np

import dpexact as dp
from tests.bench import fits
from tests.bench.networks import print_table
from tests.support.places import OUTSIDE_DATA

REGRESSION = OUTSIDE_DATA / "regression"


def read_rows(name):
    lines = (REGRESSION / f"{name}.csv").read_text().splitlines()[1:]
    return np.array([[*map(Fraction, row)] for row in csv.reader(lines)], object)


def fitted(rows, name="w"):
    """The last column as an intercept and the other columns predict it."""
    w = dp.vector(name, rows.shape[1])
    return w[0] + rows[:, :-1] @ w[1:]


def robust_fit(statistic, rows):
    half = (len(rows) + rows.shape[1] + 1) // 2
    return dp.Problem(statistic(abs(fitted(rows) - rows[:, -1]), half))


def two_lines(rows):
    return dp.Problem(dp.minimum(*(abs(fitted(rows, w) - rows[:, -1]) for w in "vw")).sum())


def censored_fit(rows, cap):
    return dp.Problem(abs(np.minimum(rows[:, -1], cap) - dp.minimum(fitted(rows), cap)).sum())


def returns(days, assets, seed=1):
    spreads = np.resize([1, 1.5, 2, 1.2, 0.8], assets)
    means = np.resize([0.3, 0.5, 0.7, 0.4, 0.1], assets)
    return (np.random.default_rng(seed).standard_t(4, (days, assets)) * spreads + means).round(2)


def portfolio(statistic, table, k):
    w = dp.vector("w", table.shape[1])
    return dp.Problem(statistic(-table @ w, k), [w >= 0, w.sum() == 1], floats="decimal")


def highs_value_at_risk(table, k):
    """The usual big-M model: a binary for each day lets its loss pass the level."""
    highs, losses = highspy.Highs(), -table
    for option, value in ("output_flag", False), ("mip_rel_gap", 0):
        highs.setOptionValue(option, value)
    lowest = np.sort(losses.min(axis=1))[k - 1]
    w, level = highs.addVariables(table.shape[1], lb=0), highs.addVariable(lowest)
    passes = highs.addBinaries(len(table))
    for row, may_pass in zip(losses, passes, strict=True):
        highs.addConstr((row * w).sum() - level <= (row.max() - lowest) * may_pass)
    highs.addConstrs(w.sum() == 1, passes.sum() <= len(table) - k)
    highs.minimize(level)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def robust(statistic, name):
    return lambda: robust_fit(statistic, read_rows(name))


STATISTICS = {"least median": dp.kth_smallest, "trimmed sum": dp.sum_smallest}
CASES = {
    f"{kind}, {name}": robust(statistic, name)
    for name in ("stars", "telef", "delivery", "stackloss")
    for kind, statistic in STATISTICS.items()
}
CASES |= {
    f"{kind}, 500 drawn rows": lambda s=statistic: robust_fit(s, np.array(fits.noisy_line(500, 1)))
    for kind, statistic in STATISTICS.items()
}
CASES |= {
    "value at risk": lambda: portfolio(dp.kth_smallest, returns(100, 5), 95),
    "100 largest of 2,000": lambda: portfolio(dp.sum_largest, returns(2000, 10), 100),
    "two lines, stars": lambda: two_lines(read_rows("stars")),
    "censored fit, diabetes": lambda: censored_fit(
        np.array(fits.table("diabetes", [2, 3, 8, fits.TARGET])), 200
    ),
}
PEERS = {"value at risk": lambda: highs_value_at_risk(returns(100, 5), 95)}


def row(name, limit):
    try:
        problem, start = CASES[name](), time.process_time()
    except FileNotFoundError:
        return {"case": name, "dpexact": "its data are missing"}
    solution = dp.solve(problem, time_limit=limit)
    seconds, statistics = time.process_time() - start, solution.statistics
    cells = {"case": name, "dpexact": f"{seconds:.2f} s", "nodes": f"{statistics.nodes:,}"}
    cells["value"] = f"{float(solution.value):.7g}"
    if solution.status != "optimal":
        bound = "none" if solution.bound is None else f"{float(solution.bound):.7g}"
        cells["value"] += f", bound {bound}"
    elif name in PEERS:
        start, value = time.process_time(), PEERS[name]()
        theirs = time.process_time() - start
        if abs(value - solution.value) > 1e-5:
            raise SystemExit(f"HiGHS disagrees with dpexact on {name}")
        cells |= {"HiGHS": f"{theirs:.2f} s", "ratio": f"{seconds / theirs:.2f}"}
    return cells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases whose names hold one")
    parser.add_argument("--limit", type=float, default=120, help="seconds for each case")
    options = parser.parse_args()
    dp.solve(dp.parse("min |x| - |x - 1|/2"))  # loads the libraries
    names = [name for name in CASES if any(word in name for word in options.words or [""])]
    columns = ["case", "value", "dpexact", "nodes", "HiGHS", "ratio"]
    print_table(columns, (row(name, options.limit) for name in names))


if __name__ == "__main__":
    main()
