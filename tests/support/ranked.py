"""Small boxed problems in x and y, with nested ranks, trimmed sums, repeats and ties."""

import random

import dpexact as dp

x, y = dp.variables("x y")


def ranked_function(draw, depth=1):
    def entry():
        line = draw.randint(-2, 2) * x + draw.randint(-2, 2) * y + draw.randint(-2, 2)
        return abs(line) if draw.random() < 0.3 else line

    entries = [entry() for _ in range(draw.randint(3, 4))]
    if draw.random() < 0.3:
        entries.append(ranked_function(draw, depth - 1) if depth else entries[0])
    k, f = draw.randint(2, len(entries) - 1), entry()
    for function in draw.sample([dp.kth_smallest, dp.sum_smallest, dp.sum_largest], 1 + k % 2):
        f = f + draw.choice([1, 1, -1, 2]) * function(entries, k)
    if draw.random() < 0.15:  # one of a sum's hinges, used by itself
        f = f + dp.maximum(entries[0], dp.kth_smallest(entries, len(entries) - k + 1))
    return f - (abs(y) + x) if draw.random() < 0.2 else f


def ranked_problem(seed, constrained=True):
    draw = random.Random(seed)
    rows = [x >= -2, x <= 2, y >= -2, y <= 2]
    if constrained and seed % 3 == 0:
        side = ranked_function(draw, 0)
        counted = dp.at_least(2, [x <= -1, y >= 1, x + y == 1])
        rows.append(draw.choice([side <= 0, side >= 1, side == 0, counted]))
    return dp.Problem(ranked_function(draw), rows, draw.random() < 0.3, variables=[x, y])
