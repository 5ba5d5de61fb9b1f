"""Section 3: codifferentials."""

from fractions import Fraction

from dpexact import Polyhedron, conditions, strategies
from dpexact.exact.hulls import dot, plus
from proofs.cases import draw_case, support, top
from tests.support.properties import reaching


def parts(case):
    return zip(
        (case.flat.f1, case.flat.f2), conditions.codifferentials(case.problem, case.x), strict=True
    )


@reaching("tie")
def test_equation_3_3(data):
    """The largest gap is 0, and the slopes with gap 0 are the subdifferential."""
    case = draw_case(data)
    subdifferentials = conditions.subdifferentials(case.problem, case.x)
    level = Polyhedron.from_halfspaces([((-1, *[0] * case.n), 0)], case.n + 1)
    for (_, df), subdifferential in zip(parts(case), subdifferentials, strict=True):
        assert max(point[0] for point in df.points) == 0
        assert Polyhedron([point[1:] for point in (df & level).vertices]) == subdifferential
    return "tie" if any(len(each.vertices) > 1 for each in subdifferentials) else "smooth"


@reaching("moved")
def test_proposition_3_1(data):
    """H(df_k(x), df_k(y)) <= 2 L_k |x - y|, compared in squares."""
    case = draw_case(data)
    y = data.draw(strategies.points(case.n))
    step, moved = plus(y, case.x, -1), False
    for (pieces, here), there in zip(
        parts(case), conditions.codifferentials(case.problem, y), strict=True
    ):
        pairs = ((here, there), (there, here))
        hausdorff = max(b.nearest(point).squared_distance for a, b in pairs for point in a.points)
        assert hausdorff <= 4 * max(dot(p.slope, p.slope) for p in pieces) * dot(step, step)
        moved |= hausdorff > 0
    return "moved" if moved else "still"


@reaching()
def test_proposition_3_2(data):
    case = draw_case(data)
    h = data.draw(strategies.points(case.n))
    for pieces, df in parts(case):
        assert top(pieces, plus(case.x, h)) == top(pieces, case.x) + support(df, h)


@reaching("some inactive")
def test_corollary_3_3(data):
    """Within the least gap over 2 L, the active pieces alone give f_k."""
    case = draw_case(data)
    direction, inactive = data.draw(strategies.points(case.n)), False
    for pieces, df in parts(case):
        gaps = [-point[0] for point in df.points if point[0]]
        rate = 1 + max(abs(dot(piece.slope, direction)) for piece in pieces)
        h = [each * min(gaps, default=Fraction(1)) / (2 * rate) for each in direction]
        rise = max(dot(point[1:], h) for point in df.points if not point[0])
        assert top(pieces, plus(case.x, h)) == top(pieces, case.x) + rise
        inactive |= bool(gaps)
    return "some inactive" if inactive else "all active"
