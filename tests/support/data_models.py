"""Models on the data that ships with scikit-learn. Numbers mean their decimals."""

from fractions import Fraction

import dpexact as dp


def decimals(rows):
    return [[Fraction(str(each)) for each in row] for row in rows.tolist()]


def diabetes():
    from sklearn.datasets import load_diabetes

    features, targets = load_diabetes(scaled=False, return_X_y=True)
    return [[*row, 1] for row in decimals(features)], list(map(int, targets))


def least_deviations(rows, targets):
    w = dp.variables("w", len(rows[0]))
    fitted = (sum(a * each for a, each in zip(row, w, strict=True)) for row in rows)
    return dp.Problem(sum(abs(y - t) for y, t in zip(fitted, targets, strict=True)), variables=w)


def iris(*columns):
    from sklearn.datasets import load_iris

    return decimals(load_iris().data[:, columns])


def medians(rows, count):
    """The variables are the first centre's coordinates, then the second's."""
    size = len(rows[0])
    c = dp.variables("c", count * size)
    centres = [c[k * size : (k + 1) * size] for k in range(count)]

    def distance(centre, row):
        return sum(abs(a - b) for a, b in zip(centre, row, strict=True))

    total = sum(dp.minimum([distance(each, row) for each in centres]) for row in rows)
    return dp.Problem(total, variables=c)
