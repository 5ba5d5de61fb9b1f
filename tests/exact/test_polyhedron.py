import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import strategies as st

import dpexact as dp
from dpexact import Polyhedron, strategies
from dpexact.exact.hulls import dot, plus
from tests.support.places import python
from tests.support.properties import reaching

SQUARE = Polyhedron([(0, 0), (1, 0), (0, 1), (1, 1), ("1/2", "1/2")])


def polyhedron_and_point(data):
    polytope = data.draw(strategies.polytopes())
    vectors = strategies.points(polytope.dimension)
    shape = Polyhedron(polytope.points, data.draw(st.lists(vectors, max_size=2)))
    a, b = (data.draw(st.sampled_from(shape.points)) for _ in range(2))
    return shape, data.draw(vectors | st.just(plus(a, plus(b, a, -1), Fraction(1, 3))))


def mixture(shape, found):
    assert sum(found.weights) == 1 and min(found.weights + found.ray_weights) >= 0
    columns = zip(*shape.points, *shape.rays, strict=True)
    return tuple(dot(found.weights + found.ray_weights, column) for column in columns)


@reaching(True, False, examples=500, at_least=80)
def test_the_lp_and_ppl_agree_on_membership(data):
    shape, point = polyhedron_and_point(data)
    found = shape.membership(point)
    by_facets = all(dot(normal, point) <= offset for normal, offset in shape.facets)
    by_facets &= all(dot(normal, point) == offset for normal, offset in shape.equalities)
    assert found.inside == by_facets == (Polyhedron([point]) <= shape)
    if found.inside:
        assert mixture(shape, found) == point
    else:
        assert shape <= Polyhedron.from_halfspaces([(found.normal, found.offset)], len(point))
        assert dot(found.normal, point) > found.offset
    return found.inside


@reaching(True, False, examples=300, at_least=40)
def test_the_nearest_point_meets_its_optimality_condition(data):
    shape, target = polyhedron_and_point(data)
    found = shape.nearest(target)
    away = plus(found.point, target, -1)
    assert mixture(shape, found) == found.point and found.squared_distance == dot(away, away)
    assert all(dot(away, plus(point, found.point, -1)) >= 0 for point in shape.points)
    assert all(dot(away, ray) >= 0 for ray in shape.rays)
    return any(away)


def test_vertices_and_facets():
    assert SQUARE.vertices == ((0, 0), (0, 1), (1, 0), (1, 1))
    assert set(SQUARE.facets) == {((-1, 0), 0), ((0, -1), 0), ((1, 0), 1), ((0, 1), 1)}
    strip = Polyhedron.from_halfspaces([((1, 0), 1), ((-1, 0), 0)], 2)
    assert strip.vertices == () and not strip.is_bounded and (1, -99) in strip
    assert Polyhedron([(0, 0)], [(1, 0), (0, 1)]).vertices == ((0, 0),)


def test_operations():
    diagonal = Polyhedron([(0, 0), (1, 1)])
    assert (SQUARE + diagonal).vertices == ((0, 0), (0, 1), (1, 0), (1, 2), (2, 1), (2, 2))
    assert SQUARE.translate((1, 1)) & SQUARE == Polyhedron([(1, 1)])
    assert diagonal.hull(Polyhedron([(1, 0), (0, 1)])) == SQUARE
    assert diagonal <= SQUARE and not diagonal >= SQUARE
    assert pickle.loads(pickle.dumps(SQUARE)) == SQUARE
    assert repr(Polyhedron([("1/2",)], [(1,)])) == 'Polyhedron([("1/2",)], [(1,)])'


def test_the_empty_set():
    empty = SQUARE & SQUARE.translate((5, 0))
    assert empty.is_empty and empty <= SQUARE and (0, 0) not in empty
    assert (empty + SQUARE).is_empty and empty.hull(SQUARE) == SQUARE
    with pytest.raises(dp.InputError, match="empty"):
        empty.nearest()
    with pytest.raises(dp.InputError, match="dimension"):
        SQUARE.membership((1, 2, 3))


@pytest.mark.parametrize("vector", [{0: 9, 1: 9}, {1, 0}, b"\0\1", "01", np.array(1)], ids=repr)
def test_what_is_no_vector_is_not_read_as_one(vector):
    for use in (SQUARE.membership, lambda each: Polyhedron([each])):
        with pytest.raises(dp.InputError, match="expected a vector"):
            use(vector)


def test_generators_may_be_iterators():
    assert Polyhedron(iter([iter([1, 2])]), iter([iter([0, 1])])) == Polyhedron([(1, 2)], [(0, 1)])


def test_bad_dimensions_and_halfspaces():
    for make in (lambda: Polyhedron([], dimension=-1), lambda: Polyhedron.from_halfspaces([], "2")):
        with pytest.raises(dp.InputError, match="dimension must be a whole number"):
            make()
    with pytest.raises(dp.InputError, match=r"pairs \(normal, offset\)"):
        Polyhedron.from_halfspaces([(1, 0, 3)], 2)


SIGNALS = """
import os, signal, threading, time
import dpexact as dp

rings = []
signal.signal(signal.SIGALRM, lambda *_: rings.append(1))
signal.signal(signal.SIGINT, signal.default_int_handler)
use = lambda: print(len(dp.Polyhedron([(0,), (1,), (2,)]).vertices))
{call}
signal.setitimer(signal.ITIMER_REAL, 0.01)
while not rings:
    time.sleep(0.01)
try:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(30)
except KeyboardInterrupt as error:
    print(type(error).__name__, signal.getsignal(signal.SIGINT) is signal.default_int_handler)
print(0.1 + 0.7 * len(rings))
"""


@pytest.mark.parametrize("call", ["use()", "t = threading.Thread(target=use); t.start(); t.join()"])
def test_ppl_leaves_signal_handlers_and_rounding_alone(call):
    result = python("-c", SIGNALS.format(call=call))
    assert result.stdout.split() == ["2", "KeyboardInterrupt", "True", "0.7999999999999999"]
