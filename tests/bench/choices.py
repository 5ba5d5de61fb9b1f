"""Models with discrete choices: schedules, tiers of prices, and portfolios."""

import itertools
import random
from fractions import Fraction

import numpy as np

import dpexact as dp

DEMANDS = [90, 120, 80, 70, 60, 150, 40, 110, 95, 130, 75, 85]


def read_jobs(path):
    """A line is a job: pairs of machine and duration."""
    lines = [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]
    numbers = [[*map(int, line)] for line in lines if len(line) > 2]
    return [list(zip(line[::2], line[1::2], strict=True)) for line in numbers]


def drawn_jobs(count, machines, seed):
    rng = random.Random(seed)
    orders = [rng.sample(range(machines), machines) for _ in range(count)]
    return [[(machine, rng.randint(1, 10)) for machine in order] for order in orders]


def job_shop(jobs):
    """The least makespan, where two operations on one machine go in either order."""
    horizon = sum(duration for job in jobs for _, duration in job)
    starts = dp.matrix("s", len(jobs), len(jobs[0]))
    constraints, on_machine, ends = [], {}, []
    for job, row in zip(jobs, starts, strict=True):
        end = 0
        for (machine, duration), start in zip(job, row, strict=True):
            constraints += [start >= end, start + duration <= horizon]
            end = start + duration
            on_machine.setdefault(machine, []).append((start, end))
        ends.append(end)
    for operations in on_machine.values():
        pairs = itertools.combinations(operations, 2)
        constraints += [(end_a <= b) | (end_b <= a) for (a, end_a), (b, end_b) in pairs]
    return dp.Problem(dp.maximum(ends), constraints)


def discounted_lots(demands):
    """An order costs 54 and 10 a unit, or less on all units from 150 and from 300."""
    orders, costs = (dp.vector(name, len(demands)) for name in "qc")
    stock = np.cumsum(orders - np.array(demands))
    tiers = [
        (q <= 0) & (c >= 0)
        | (c >= 54 + 10 * q)
        | (q >= 150) & (c >= 54 + Fraction(19, 2) * q)
        | (q >= 300) & (c >= 54 + 9 * q)
        for q, c in zip(orders, costs, strict=True)
    ]
    constraints = [orders >= 0, orders <= sum(demands), stock >= 0, tiers]
    return dp.Problem(costs.sum() + Fraction(2, 5) * stock.sum(), constraints)


def gross_exposure(assets, seed, days=250):
    """The least conditional value at risk at 4%, of long and short positions that add up to 1."""
    returns = np.random.default_rng(seed).standard_t(4, (days, assets)) + 0.05
    w, level = dp.vector("w", assets), dp.variable("level")
    excess = np.maximum(-(returns.round(2) @ w) - level, 0)
    constraints = [abs(w).sum() == 1, w >= -1, w <= 1]
    return dp.Problem(level + excess.sum() * Fraction(25, days), constraints, floats="decimal")


def knapsacks(items, count, seed):
    """Binaries under several capacities, with values that go with the weights."""
    rng, x = np.random.default_rng(seed), dp.vector("x", items)
    weights = rng.integers(1, 100, (count, items))
    values = weights.mean(axis=0).astype(int) + rng.integers(0, 20, items)
    constraints = [dp.binary(x), weights @ x <= weights.sum(axis=1) // 2]
    return dp.Problem(values @ x, constraints, maximize=True)


def warehouses(sites, customers, seed):
    """Open some sites, each with a capacity, and meet every demand from them."""
    rng = np.random.default_rng(seed)
    is_open, sent = dp.vector("open", sites), dp.matrix("sent", sites, customers)
    demands = rng.integers(5, 35, customers)
    capacities = rng.integers(2, 6, sites) * demands.sum() // sites
    cost = rng.integers(200, 600, sites) @ is_open + (rng.integers(1, 20, sent.shape) * sent).sum()
    flows = [sent >= 0, sent.sum(axis=0) >= demands, sent.sum(axis=1) <= capacities * is_open]
    return dp.Problem(cost, [dp.binary(is_open), flows])


def fixed_charges(places, arcs, seed):
    """Place 0 supplies a third of the others, over a ring and drawn arcs that each cost to open."""
    random = np.random.default_rng(seed)
    ends = [(k, (k + 1) % places) for k in range(places)]
    ends += [random.choice(places, 2, replace=False) for _ in range(arcs - places)]
    incidence = np.zeros((places, arcs), int)
    for arc, (tail, head) in enumerate(ends):
        incidence[[tail, head], arc] = -1, 1
    demands = random.integers(5, 30, places) * (np.arange(places) % 3 == 1)
    demands[0] = -demands.sum()
    flow, is_open = dp.vector("flow", arcs), dp.vector("open", arcs)
    cost = random.integers(1, 6, arcs) @ flow + random.integers(100, 400, arcs) @ is_open
    rows = [incidence @ flow == demands, flow >= 0, flow <= -demands[0] * is_open]
    return dp.Problem(cost, [dp.binary(is_open), rows])
