"""Drawn CVXPY models, against CVXPY's own evaluation at random points."""

import random
import warnings

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp

import dpexact as dp
from dpexact.bridges.cvxpy.atoms import MOVES, RULES
from dpexact.model.input.points import as_point
from dpexact.model.problem import graph_of

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(deprecated|nested list|sparse CVXPY)", "error::dpexact.FloatWarning"
)

# Classes of other CVXPY versions, or that its functions no longer make.
NOT_DRAWN = {"power", "trace", "Pnorm"}
NOT_DRAWN |= {"And", "Not", "Or", "Xor"}  # of binaries; see test_integer_translations.py


class Draw:
    """Each method wraps a matrix expression in some atoms."""

    def __init__(self, seed):
        self.random, self.numbers = random.Random(seed), np.random.default_rng(seed)
        self.pick = self.random.choice

    def data(self, *shape):
        values = self.numbers.normal(size=shape).round(2)
        kind = self.pick(["array", "array", "parameter", "computed", "sparse", "smooth"])
        if kind == "sparse" and len(shape) == 2:
            return cp.Constant(sp.csc_array(values.T * (values.T > -0.5))).T
        if kind == "parameter":
            return cp.Parameter(shape, value=values)
        if kind == "computed":
            return cp.abs(cp.Parameter(shape, value=values)) / 3 - 1
        return cp.exp(values) if kind == "smooth" else cp.Constant(values)

    def variable(self, *shape):
        options = [{}, {"nonneg": True}, {"bounds": [-9, 9]}]
        if len(shape) == 2 and shape[0] == shape[1] > 1:
            options += [{"symmetric": True}, {"diag": True}, {"sparsity": ([0, 1], [1, 1])}]
        return cp.Variable(shape, **self.pick(options))

    def broadcastable(self, e):
        rows, columns = e.shape
        return self.pick([(), (columns,), (1, columns), (rows, 1), (rows, columns)])

    def axes(self):
        # With keepdims and no axis, some of CVXPY's values lack the shape that it declares.
        axis = self.pick([None, 0, 1])
        return {"axis": axis, "keepdims": axis is not None and self.pick([True, False])}

    def square(self, e):
        return e @ self.data(*e.shape[::-1])

    def cube(self, e):
        return cp.reshape(cp.hstack([e, -e, 2 * e]), (3, *e.shape), order=self.pick("CF"))

    def steps(self, e):
        pick, data, (rows, columns) = self.pick, self.data, e.shape
        other = self.broadcastable(e)
        flat = cp.vec(e, order=pick("CF"))
        longer = cp.hstack([flat, 1])
        wraps = cp.atoms.affine.wraps
        return {
            "add": lambda: e + self.variable(*other) - data(*other),
            "multiply": lambda: cp.multiply(*pick([(e, data(*other)), (data(*other), e)])),
            "scale": lambda: -2.5 * e * data(),
            "divide": lambda: e / (1 + cp.abs(data(*other))),
            "left": lambda: pick([data(2, rows), data(rows)]) @ e,
            "right": lambda: e @ pick([data(columns, 3), data(columns)]),
            "stacked product": lambda: self.cube(e) @ self.numbers.normal(size=(columns, 2)),
            "slice": lambda: pick([e[::-1], e[:, -1], e[0, ::2], e[-1, 0], e[None, :, 0]]),
            "fancy": lambda: pick([e[[0, -1, 0]], e[np.eye(rows, columns) > 0], e[[0], [-1]]]),
            "reshape C": lambda: cp.reshape(e, (columns, rows), order="C"),
            "reshape F": lambda: cp.reshape(e, (columns, rows), order="F"),
            "transpose": lambda: pick([e.T, cp.transpose(self.cube(e), (1, 2, 0))]),
            "broadcast": lambda: cp.broadcast_to(e, (2, rows, columns)),
            "hstack": lambda: pick([cp.hstack([e, data(rows, 1)]), cp.hstack([flat, 1, e[0, 0]])]),
            "vstack": lambda: pick([cp.vstack([data(columns), e]), cp.bmat([[e, e], [-e, e]])]),
            "concatenate": lambda: cp.concatenate([e, data(rows, columns)], axis=pick([0, 1])),
            "diag": lambda: cp.diag(pick([flat, self.square(e)]), pick([0, 1, -1][: rows + 1])),
            # Its value lacks an axis of the shape that CVXPY declares, so that is dropped.
            "upper_tri": lambda: cp.vec(cp.upper_tri(cp.outer(data(e.size + 1), longer)), "C"),
            "trace": lambda: cp.trace(self.square(e) + 1),
            "kron": lambda: cp.kron(*pick([(data(2, 2), e), (e, data(1, 2))])),
            "convolve": lambda: pick([cp.convolve, cp.conv])(self.numbers.normal(size=3), flat),
            "sum": lambda: cp.sum(e, **self.axes()),
            "sum of axes": lambda: cp.sum(self.cube(e), axis=pick([(0, 2), 1, -1])),
            "mean": lambda: cp.mean(e, **self.axes()),
            "cumsum": lambda: cp.cumsum(e, axis=pick([0, 1])),
            "diff": lambda: cp.diff(cp.vstack([e, 3 * e, -e]), k=pick([1, 2]), axis=0),
            "outer": lambda: cp.outer(data(2), flat),
            "vdot": lambda: cp.vdot(data(rows, columns), e),
            "complex": lambda: cp.real(e) + cp.imag(e) + cp.conj(e),
            "signs": lambda: wraps.nonneg_wrap(cp.abs(e)) + wraps.nonpos_wrap(-cp.pos(e)),
            "wraps": lambda: wraps.psd_wrap(
                wraps.nsd_wrap(
                    wraps.symmetric_wrap(
                        wraps.hermitian_wrap(wraps.skew_symmetric_wrap(self.square(e)))
                    )
                )
            ),
            "power": lambda: e**1 + cp.power(e, 0) + cp.power(e, 1, approx=False),
            "abs": lambda: pick([cp.abs, cp.pos, cp.neg])(e),
            "scalene": lambda: cp.scalene(e, 2, 0.5),
            "maximum": lambda: cp.maximum(e, data(*other), self.variable()),
            "minimum": lambda: cp.minimum(self.variable(*other), e, 0.5),
            "max": lambda: cp.max(pick([e, self.cube(e)]), **self.axes()),
            "min": lambda: cp.min(pick([e, self.cube(e)]), **self.axes()),
            "ptp": lambda: cp.ptp(e, **self.axes()),
            "cummax": lambda: cp.cummax(e, axis=pick([0, 1])),
            "norm1": lambda: cp.norm1(e, axis=pick([None, 0, 1])),
            "norm_inf": lambda: cp.norm_inf(e, axis=pick([None, 0, 1])),
            "norm": lambda: cp.norm(e, pick([1, "inf"]), **self.axes()),
            "norm of one": lambda: cp.pnorm(cp.reshape(flat, (1, e.size), order="C"), 2, axis=0),
            "mixed_norm": lambda: cp.mixed_norm(e, pick([1, "inf"]), pick([1, "inf"])),
            "tv": lambda: cp.tv(longer),
            "sum_largest": lambda: cp.sum_largest(e, pick([1, 2, 2.5, 0.5, 4]), **self.axes()),
            "sum_smallest": lambda: cp.sum_smallest(e, pick([1, 3, 1.25, e.size])),
            "cvar": lambda: cp.cvar(flat, pick([0, 0.5, 0.8])),
            "dotsort": lambda: cp.dotsort(e, data(self.random.randint(1, e.size))),
        }

    def matrix(self, e):
        """Small again, and with two axes, for the next step."""
        if e.ndim != 2:
            e = cp.reshape(e, (e.shape[0] if e.ndim else 1, -1), order=self.pick("CF"))
        return e if e.size <= 24 else e[-4:, :4]

    def expression(self, name):
        e = self.variable(*self.pick([(2, 3), (3, 2), (3, 3), (2, 2)])) + 0.5
        names = list(self.steps(e))
        for step in [name, *self.random.sample(names, 2)]:
            before = self.matrix(e)
            try:
                e = self.steps(before)[step]()
            except ValueError:  # CVXPY does not take this atom on what has become of the shape
                assert step != name
            if step == name:
                first = e
        return first, e

    def model(self, name):
        first, last = self.expression(name)
        goal = cp.sum(cp.multiply(self.numbers.normal(size=last.shape), last))
        constraints = [first <= 1, last >= self.variable(), first == self.data(), last >= 2]
        return cp.Problem(self.pick([cp.Minimize, cp.Maximize])(goal), constraints)


STEPS = list(Draw(0).steps(cp.Variable((2, 2))))


# Broadcasting is drawn on purpose here.
pytestmark = pytest.mark.filterwarnings("ignore:shapes .* broadcast to")


def dense(value):
    return value.toarray() if sp.issparse(value) else np.asarray(value)


def move_to_random_point(model, numbers):
    point = {}
    for variable in model.variables():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            variable.value = dense(variable.project(numbers.normal(size=variable.shape)))
            point[variable] = dense(variable.value)
    return point


def check_agreement(name, seed):
    draw = Draw(1000 * seed + STEPS.index(name))
    model = draw.model(name)
    problem = dp.from_cvxpy(model)
    assert problem.maximize == isinstance(model.objective, cp.Maximize)
    for _ in range(2):
        point = move_to_random_point(model, draw.numbers)
        assert float(problem.value(point)) == pytest.approx(model.objective.value, abs=1e-9)
        theirs = [np.reshape(dense(each.residual), each.shape) for each in model.constraints]
        theirs = np.concatenate([each.ravel() for each in theirs])
        graph = graph_of(problem)
        values = graph.values(as_point(problem.variables, point))
        misses = [
            {"<=": max(values[node], 0), ">=": max(-values[node], 0), "==": abs(values[node])}[sign]
            for node, sign in graph.constraints
        ]
        assert np.array(misses[: len(theirs)], float) == pytest.approx(theirs, abs=1e-9)
        assert not any(misses[len(theirs) :])  # the attributes, which the point was made to meet


@pytest.mark.parametrize("name", STEPS)
def test_cvxpy_computes_what_we_do(name):
    for seed in range(3):
        check_agreement(name, seed)


@pytest.mark.sweep
@pytest.mark.parametrize("name", STEPS)
def test_cvxpy_computes_what_we_do_on_many_models(name):
    for seed in range(3, 30):
        check_agreement(name, seed)


def test_every_supported_atom_is_drawn():
    stack, seen = [Draw(seed).expression(name)[0] for name in STEPS for seed in range(4)], set()
    while stack:
        seen.add(type(node := stack.pop()).__name__)
        stack += node.args
    assert (MOVES | RULES.keys()) - seen <= NOT_DRAWN
