"""Random array programs give the same result on our arrays as on NumPy arrays of fractions."""

import operator
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dpexact as dp
from dpexact.model.answers import NamedPoint

as_fractions = np.frompyfunc(Fraction, 1, 1)


class Program:
    """Each step takes pairs (ours, NumPy's) from those made so far, and makes one more."""

    def __init__(self, seed):
        self.draw = random.Random(seed)
        self.values = {}
        self.pairs = [self.unknown(dp.vector("w", 3)), self.unknown(dp.matrix("W", 2, 3))]
        self.pairs += [self.unknown(dp.matrix("V", 3, 3)), self.unknown(dp.variable("b"))]

    def unknown(self, variables):
        for each in np.ravel(variables):
            self.values[each.name] = Fraction(self.draw.randint(-9, 9), self.draw.randint(1, 4))
        return variables, np.frompyfunc(lambda each: self.values[each.name], 1, 1)(
            np.asarray(variables)
        )

    def data(self, shape, choices=(0, 0, 1, -1, 2, -3, 0.5, 0.1, -2.7), is_sparse_allowed=False):
        plain = np.reshape(self.draw.choices(choices, k=int(np.prod(shape))), shape)
        plain = plain.astype(self.draw.choice([float, np.float32]))
        exact = as_fractions(plain.astype(float))
        if not shape:
            return self.draw.choice([plain[()], float(plain), exact]), exact
        containers = [np.asarray, np.ndarray.tolist, lambda _: exact]
        containers += {1: [pd.Series], 2: [pd.DataFrame]}.get(len(shape), [])
        if is_sparse_allowed and len(shape) == 2:
            containers += [sparse.csr_array, sparse.csc_matrix, sparse.coo_array]
        return self.draw.choice(containers)(plain), exact

    def broadcastable(self, shape):
        tail = shape[self.draw.randint(0, len(shape)) :]
        return tuple(self.draw.choice([1, length, length]) for length in tail)

    def partner(self, exact):
        """An earlier result or new data, of a shape that broadcasts with this one's."""
        shape = np.shape(exact)
        fitting = [
            pair
            for pair in self.pairs
            if all(
                a == b or 1 in (a, b)
                for a, b in zip(np.shape(pair[1])[::-1], shape[::-1], strict=False)
            )
        ]
        if self.draw.random() < 0.5:
            return self.draw.choice(fitting)
        return self.data(self.broadcastable(shape))

    def both_ways(self, *pairs):
        return pairs if self.draw.random() < 0.5 else pairs[::-1]

    def step(self):
        """A name, a function, and pairs for its arguments."""
        pick, pair = self.draw.choice, self.draw.choice(self.pairs)
        shape = np.shape(pair[1])
        kinds = ["unary", "arithmetic", "scale", "extreme", "clip"]
        if shape:
            kinds += ["index", "reduce", "scan", "stack", "norm", "matmul", "matmul", "where"]
        kind = pick(kinds)
        axis = self.draw.randrange(-len(shape), len(shape)) if shape else None
        if kind == "unary":
            return kind, pick([abs, np.abs, operator.neg, np.negative, np.transpose]), [pair]
        if kind == "arithmetic":
            function = pick([operator.add, operator.sub, np.add, np.subtract])
            return kind, function, self.both_ways(pair, self.partner(pair[1]))
        if kind == "scale":
            factor = self.data(self.broadcastable(shape), (1, -2, 3, 0.1))
            return kind, *pick(
                [(operator.mul, self.both_ways(pair, factor)), (operator.truediv, [pair, factor])]
            )
        if kind == "extreme":
            return (
                kind,
                pick([np.maximum, np.minimum, largest]),
                self.both_ways(pair, self.partner(pair[1])),
            )
        if kind == "clip":
            return kind, np.clip, [pair, self.data(()), self.partner(pair[1])]
        if kind == "index":
            index = pick([0, -1, slice(None, None, -1), (..., slice(0, 2)), [0, 0], (..., None)])
            return kind, pick([lambda a: a[index], lambda a: a.T[index], np.ravel]), [pair]
        if kind == "reduce":
            name, keepdims = pick(["sum", "mean", "max", "min"]), pick([False, True])
            options = {"axis": pick([axis, None]), "keepdims": keepdims}
            forms = [
                lambda a: getattr(a, name)(**options),
                lambda a: getattr(np, name)(a, **options),
            ]
            return kind, pick(forms), [pair]
        if kind == "scan":
            scans = [np.cumsum, np.maximum.accumulate, lambda a, axis: np.diff(a, 1, axis, 0)]
            scan = pick(scans + [np.diff] * (shape[axis] > 1))
            return kind, lambda a: scan(a, axis=axis), [pair]
        if kind == "stack":
            join = pick([np.stack, np.hstack, np.vstack, lambda a: np.concatenate(a, axis)])
            return kind, lambda *a: join(a), self.both_ways(pair, pick([pair, self.data(shape)]))
        if kind == "norm":
            order, along = pick([1, np.inf]), pick([axis, None if len(shape) < 3 else (-1, 0)])
            return kind, lambda a: np.linalg.norm(a, order, along), [pair]
        if kind == "where":
            mask = np.reshape(self.draw.choices([False, True], k=shape[-1]), -1)
            mask[0] = True
            return kind, lambda a, b: np.where(mask, a, b), [pair, self.data(shape)]
        other, product = pick([(), (2,), (3,)]), pick([operator.matmul, np.matmul])
        if self.draw.random() < 0.5:
            return kind, product, [pair, self.data((shape[-1], *other), is_sparse_allowed=True)]
        inner = shape[max(-2, -len(shape))]
        return kind, product, [self.data((*other, inner), is_sparse_allowed=True), pair]

    def advance(self):
        kind, function, pairs = self.step()
        ours, theirs = zip(*pairs, strict=True)
        if not any(isinstance(each, dp.ExpressionArray) for each in ours):
            # pandas keeps its own results when all that it meets is one expression.
            ours = [each.to_numpy() if hasattr(each, "iloc") else each for each in ours]
        result = function(*ours), function(*theirs)
        if np.size(result[1]) <= 60 and np.ndim(result[1]) <= 3:
            self.pairs.append(result)
        return kind, result


def largest(*operands):
    is_ours = any(isinstance(each, dp.Expression | dp.ExpressionArray) for each in operands)
    return dp.maximum(*operands) if is_ours else np.maximum(*operands)


def run(seeds):
    kinds = Counter()
    for seed in seeds:
        program = Program(seed)
        point = NamedPoint(tuple(program.values), tuple(program.values.values()))
        for _ in range(10):
            kind, (ours, exact) = program.advance()
            kinds[kind] += 1
            assert isinstance(ours, dp.ExpressionArray if np.ndim(exact) else dp.Expression), seed
            assert np.shape(ours) == np.shape(exact), seed
            assert np.array_equal(point[ours], exact), seed
        bound, exact_bound = program.partner(exact)
        for compare in (operator.le, operator.ge, operator.eq):
            constraints = np.ravel(compare(dp.array(ours)[None], bound))
            found = [
                dp.Problem(0, each, variables=list(point)).is_feasible(point)
                for each in constraints[:3]
            ]
            assert found == list(np.ravel(compare(exact, exact_bound))[:3]), seed
    assert len(kinds) == 12 and min(kinds.values()) >= len(seeds) / 5


@pytest.mark.filterwarnings("ignore::dpexact.FloatWarning")
def test_array_programs_agree_with_numpy_on_fractions():
    run(range(300))


@pytest.mark.sweep
@pytest.mark.filterwarnings("ignore::dpexact.FloatWarning")
def test_many_more_array_programs():
    run(range(300, 4000))
