"""Version 3: integer variables."""

from fractions import Fraction

from .maxima import LEFT, RIGHT, SPLIT, best
from .writing import (
    DONE,
    affine,
    bounded,
    certificate,
    changed,
    combine,
    integer_branch,
    lemma,
    problem,
)

# minimize y - 2n subject to 2n <= 3 and y >= n. That is -1 if n is an integer, and else -3/2.
NODES = [
    {"variable": "n"},
    {"variable": "y"},
    affine("-3", (0, "2")),
    affine("0", (1, "1"), (0, "-1")),
    affine("0", (1, "1"), (0, "-2")),
]
MIXED = problem(NODES, 4, (2, "<="), (3, ">="), (0, "integer"))
RELAXED = problem(NODES, 4, (2, "<="), (3, ">="))
ONLY_Y = problem(NODES, 4, (2, "<="), (3, ">="), (1, "integer"))
OPEN = problem(NODES, 4, (3, ">="), (0, "integer"))
# 2a - 4b == 1, and 2a - 4b == 2
PARITY = [{"variable": "a"}, {"variable": "b"}, affine("-1", (0, "2"), (1, "-4"))]
ODD = problem(PARITY, 0, (0, "integer"), (1, "integer"), (2, "=="))
EVEN = changed(ODD, "nodes/2/constant", "-2")

AT_TWO = integer_branch("b", "-2", (0, "1"))  # n >= 2 or n <= 1
TOO_MANY, FEW_ENOUGH = combine(b="2", c0="1"), combine(b="1", c1="1")
HELD = combine(c1="1", c2="-1")  # the objective is y - n, less n
HALVES = [
    integer_branch("b", "-1", (0, "1"), (1, "-2")),
    combine(b="2", c2="-1"),
    combine(b="2", c2="1"),
]


def at(n, y, kind, steps=None, problem=MIXED, **fields):
    value = str(Fraction(y) - 2 * Fraction(n))
    return certificate(problem, kind, steps, point=[n, y], value=value, **fields)


def optimum(*steps, problem=MIXED):
    return at("1", "1", "global_optimum", list(steps), problem)


TRUE = {
    "by an integer branch": optimum(AT_TWO, TOO_MANY, FEW_ENOUGH),
    "by a rounded bound": optimum(
        lemma("cut", "1", (0, "-1")), AT_TWO, TOO_MANY, combine(b="1"), combine(cut="1", c1="1")
    ),
    # Half of node 2, less 1/2, is n - 2; and y cancels.
    "by terms that add up to a whole form": optimum(
        integer_branch("b", "-1/2", (2, "1/2"), (1, "1/3"), (1, "-1/3")), TOO_MANY, FEW_ENOUGH
    ),
    "by a branch named after an integer": optimum(
        {**AT_TWO, "name": "c2"}, combine(c2="2", c0="1"), combine(c2="1", c1="1")
    ),
    "a bound with integers": bounded(MIXED, "-1", AT_TWO, TOO_MANY, FEW_ENOUGH),
    "infeasible by parity": certificate(ODD, "infeasible", HALVES),
    "local, with the integer held": at("-2", "-2", "local_optimum", [HELD]),
    "local, beside a fraction": certificate(
        {**MIXED, "objective": 0},
        "local_optimum",
        [combine(c2="1")],
        point=["-2", "1/2"],
        value="-2",
    ),
    "feasible, and whole": at("1", "3/2", "feasible"),
    "not feasible, being fractional": at("1/2", "1", "not_feasible", constraint=2),
    "not global, by a step": at("0", "0", "not_global", better_point=["1", "1"], better_value="-1"),
    "not local, with the integer held": at("0", "1", "not_local", direction=["0", "-1/2"]),
    "unbounded in whole steps": at("0", "1/2", "unbounded", problem=OPEN, ray=["2", "5/2"]),
}

REJECTED = {
    "an integer branch with no integers": optimum(AT_TWO, TOO_MANY, FEW_ENOUGH, problem=RELAXED),
    "an integer branch on another variable": optimum(AT_TWO, TOO_MANY, FEW_ENOUGH, problem=ONLY_Y),
    "a fractional coefficient": bounded(
        MIXED,
        "0",
        integer_branch("b", "-1", (0, "1/2")),
        combine(b="4", c0="1"),
        combine(b="2", c1="1"),
    ),
    "a fractional constant": bounded(
        MIXED, "-3/5", integer_branch("b", "-8/5", (0, "1")), TOO_MANY, FEW_ENOUGH
    ),
    "an integer branch on a maximum": best(
        [integer_branch("b", "0", (2, "1")), *[SPLIT, RIGHT, LEFT] * 2]
    ),
    "a gap wider than 1": bounded(MIXED, "-99/100", AT_TWO, TOO_MANY, FEW_ENOUGH),
    "a dropped side of an integer": optimum(AT_TWO, TOO_MANY),
    "an integer's sides in the wrong order": optimum(AT_TWO, FEW_ENOUGH, TOO_MANY),
    "an integer's upper side taken for an equality": bounded(
        MIXED, "0", integer_branch("b", "1"), combine(b="-1"), combine(b="1")
    ),
    "an integer's lower side taken for an equality": bounded(
        MIXED, "0", integer_branch("b", "-2"), combine(b="1"), combine(b="-1")
    ),
    "parity that is even": certificate(EVEN, "infeasible", HALVES),
    "an integer held in a global proof": at("0", "0", "global_optimum", [HELD]),
    "an integer taken for nonnegative": bounded(
        problem(NODES, 0, (0, "integer")), "0", combine(c0="1")
    ),
    "an integer held at 0 and not at its value": at(
        "-2", "0", "local_optimum", [combine(c1="1", c2="-1")]
    ),
    "a lemma that hides a held integer": at(
        "0", "0", "local_optimum", [lemma("c2", "0"), DONE, HELD]
    ),
    "a fractional point": at("1/2", "1", "feasible"),
    "a fractional optimum": at("3/2", "3/2", "global_optimum", [combine(c0="1/2", c1="1")]),
    "a fractional local optimum": at("1/2", "1/2", "local_optimum", [HELD]),
    "a fractional better point": at(
        "1", "1", "not_global", better_point=["3/2", "3/2"], better_value="-3/2"
    ),
    "a whole point called fractional": at("1", "3/2", "not_feasible", constraint=2),
    "a direction that moves an integer": at("0", "0", "not_local", direction=["1", "1"]),
    "a fractional ray": at("0", "0", "unbounded", problem=OPEN, ray=["1/2", "1/2"]),
    "a ray from a fractional point": at("1/2", "1", "unbounded", problem=OPEN, ray=["1", "1"]),
}

MALFORMED = {
    "an integer in version 1": changed(TRUE["feasible, and whole"], "version", 1),
    "an integer in version 2": changed(TRUE["feasible, and whole"], "version", 2),
    "an integer branch in version 2": changed(
        best([integer_branch("b", "0"), *[SPLIT, RIGHT, LEFT] * 2]), "version", 2
    ),
    "an integer that is no variable": changed(
        TRUE["feasible, and whole"], "problem/constraints/2/node", 2
    ),
    "a step with two kinds of branch": optimum({**AT_TWO, "branch": affine("0")}, DONE, DONE),
}
