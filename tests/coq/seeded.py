"""Small seeded certificates of every kind of claim, with every rule."""

import json
import random
from fractions import Fraction

import pytest

import dpexact as dp
from dpexact import checker
from tests.support.spatial import force_spatial


def drawn_problem(rng):
    x = dp.variables("x", rng.randint(1, 3))

    def number():
        return Fraction(rng.randint(-4, 4), rng.choice([1, 1, 1, 2, 3]))

    def expression(depth):
        if depth == 0:
            return sum(number() * each for each in x) + number()
        parts = [expression(rng.randrange(depth)) for _ in range(rng.randint(2, 3))]
        return rng.choice([dp.maximum, dp.minimum, lambda ps: abs(ps[0]) - abs(ps[1])])(parts)

    objective = sum(expression(rng.randint(1, 2)) for _ in range(rng.randint(1, 3)))
    constraints = [
        getattr(expression(rng.randint(0, 1)), rng.choice(["__le__", "__ge__", "__eq__"]))(0)
        for _ in range(rng.randint(0, 2))
    ]
    if rng.random() < 0.7:
        constraints += [side for each in x for side in (each >= -3, each <= 3)]
    return dp.Problem(objective, constraints, variables=x, maximize=rng.random() < 0.3)


def answers(problem, rng):
    solution = dp.solve(problem)
    yield solution
    yield dp.certify(problem, [rng.randint(-3, 3) for _ in problem.variables])
    if solution.status == "optimal":
        yield dp.certify(problem, solution.point, "local")


def weakened(document, rng):
    """The bound and the feasible point that an optimum implies."""
    optimum = document["claims"][0]
    if optimum["kind"] == "global_optimum":
        bound = {"kind": "bound", "value": optimum["value"], "proof": optimum["proof"]}
        feasible = {"kind": "feasible", "point": optimum["point"], "value": optimum["value"]}
        yield {**document, "claims": rng.choice([[bound], [feasible], [feasible, bound]])}


def certificates(seed):
    rng = random.Random(seed)
    with pytest.MonkeyPatch.context() as monkeypatch:
        if seed % 2:
            force_spatial(monkeypatch, bits=rng.choice([0, 2]))
        results = list(answers(drawn_problem(rng), rng))
    documents = [json.loads(result.certificate.to_json()) for result in results]
    return [*documents, *weakened(documents[0], rng)]


def features(document):
    """Its kinds of claim and its rules."""
    claims = document["claims"]
    steps = [step for claim in claims for step in claim.get("proof", {}).get("steps", ())]
    return {claim["kind"] for claim in claims} | set(map(checker.rule_of, steps))
