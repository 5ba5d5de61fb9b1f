"""Models that people fit to data, and the data sets that come with scikit-learn."""

import random
from fractions import Fraction

import dpexact as dp
from tests.bench.families import box, dot

TARGET = "target"


def table(name, columns, every=1):
    """Rows of a data set, as the decimals in which it was published."""
    from sklearn import datasets

    data = getattr(datasets, f"load_{name}")(**({"scaled": False} if name == "diabetes" else {}))
    picked = [data.target if column == TARGET else data.data[:, column] for column in columns]
    return [[Fraction(str(each)) for each in row] for row in zip(*picked, strict=True)][::every]


def noisy_line(count, seed):
    """Points near y = 2x + 1, a fifth of them far from it, to two decimals."""
    rng = random.Random(seed)
    xs = [rng.uniform(0, 10) for _ in range(count)]
    rows = [(x, 2 * x + 1 + rng.gauss(0, 0.5 if rng.random() < 0.8 else 10)) for x in xs]
    return [[Fraction(round(100 * each), 100) for each in row] for row in rows]


def boxed(objective, variables, radius):
    return dp.Problem(objective, box(variables, radius) if radius else [], variables=variables)


def capped_fit(rows, cap, radius):
    """The last column is fitted by the others and a constant."""
    w = dp.variables("w", len(rows[0]))
    terms = [dp.minimum(abs(dot([*x, 1], w) - y), Fraction(cap)) for *x, y in rows]
    return boxed(sum(terms), w, radius)


def k_medians(rows, count, radius):
    width = len(rows[0])
    x = dp.variables("x", count * width)
    centres = [x[k : k + width] for k in range(0, len(x), width)]

    def distance(centre, row):
        return sum(abs(ours - theirs) for ours, theirs in zip(centre, row, strict=True))

    return boxed(sum(dp.minimum([distance(c, row) for c in centres]) for row in rows), x, radius)


def hinge_fit(rows, radius):
    a, b, c, d = variables = dp.variables("a b c d")
    terms = [abs(dp.maximum(a * x + b, c * x + d) - y) for x, y in rows]
    return boxed(sum(terms), variables, radius)


def ramp_classifier(rows, radius):
    """The last column is the class, and class 0 is told from the rest."""
    w = dp.variables("w", len(rows[0]))
    margins = [(-1 if label else 1) * dot([*x, 1], w) for *x, label in rows]
    losses = [dp.minimum(dp.maximum(1 - margin, 0), 2) for margin in margins]
    return boxed(sum(losses) + sum(map(abs, w[:-1])), w, radius)


def transport(plants, customers, seed):
    """Each lane has a price, and a discount on what it carries past a knee."""
    rng, flows = random.Random(seed), dp.variables("x", plants * customers)
    demands = [rng.randint(10, 40) for _ in range(customers)]
    supply = Fraction(5 * sum(demands), 4 * plants)
    costs = []
    for flow in flows:
        price, discount = rng.randint(4, 20), Fraction(rng.randint(20, 50), 100)
        costs.append(price * flow - price * discount * dp.maximum(flow - rng.randint(5, 20), 0))
    constraints = [side for flow in flows for side in (flow >= 0, flow <= 40)]
    constraints += [sum(flows[k::customers]) >= d for k, d in enumerate(demands)]
    constraints += [
        sum(flows[k : k + customers]) <= supply for k in range(0, len(flows), customers)
    ]
    return dp.Problem(sum(costs), constraints)
