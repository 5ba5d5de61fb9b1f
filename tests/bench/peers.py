"""Other solvers on the same problems. Each returns the minimum it finds."""

import math
import re
import shutil
import subprocess
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import z3

import dpexact as dp
from dpexact.exact.ppl_loader import load_ppl
from dpexact.model.graph import Affine, Max
from dpexact.model.problem import graph_of
from dpexact.rationals import common_denominator
from tests.support.z3_oracle import real


def _highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def highs_flat(A1, b1, A2, b2):
    """min t - a.x + b with t >= A1 x - b1: one LP for each piece of f2, warm-started."""
    rows, n = A1.shape
    highs, columns = _highs(), np.arange(n + 1)
    highs.addVars(n + 1, np.full(n + 1, -math.inf), np.full(n + 1, math.inf))
    matrix = np.hstack([A1, -np.ones((rows, 1))])
    starts, indices = np.arange(rows) * (n + 1), np.tile(columns, rows)
    highs.addRows(rows, np.full(rows, -math.inf), b1, matrix.size, starts, indices, matrix.ravel())
    best = math.inf
    for slope, offset in zip(A2, b2, strict=True):
        highs.changeColsCost(n + 1, columns, np.append(-slope, 1))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return -math.inf
        best = min(best, highs.getObjectiveValue() + offset)
    return best


def _pushed_up(graph):
    signs = {graph.objective: {1}}
    for index in reversed(range(len(graph.nodes))):
        node, own = graph.nodes[index], signs.get(index, set())
        parts = (
            dict.fromkeys(node.arguments, 1) if isinstance(node, Max) else graph.form(index).terms
        )
        for part, weight in parts.items():
            signs.setdefault(part, set()).update([s if weight > 0 else -s for s in own])
    return {index for index, own in signs.items() if -1 in own}


def highs_milp(problem):
    """Big-M from interval bounds, gap 0, binaries only where a maximum is pushed up."""
    graph, highs = graph_of(problem), _highs()
    highs.setOptionValue("mip_rel_gap", 0)
    ranges = {index: [-math.inf, math.inf] for index in range(len(graph.variables))}
    rows = []
    for node, relation in graph.constraints:
        form = graph.form(node)
        if form.weights == (form.denominator,) and form.nodes[0] in ranges and relation != "==":
            ranges[form.nodes[0]][relation == "<="] = -float(form.offset)
        else:
            rows.append((node, relation))
    columns = {index: highs.addVariable(*ends) for index, ends in ranges.items()}

    def linear(index):
        form = graph.form(index)
        terms = [(float(weight), node) for node, weight in form.terms.items()]
        ends = [sorted(weight * end for end in ranges[node]) for weight, node in terms]
        low, high = (float(form.offset) + sum(end[k] for end in ends) for k in (0, 1))
        return sum(weight * columns[node] for weight, node in terms) + float(form.offset), low, high

    pushed_up = _pushed_up(graph)
    for index, node in enumerate(graph.nodes):
        if not isinstance(node, Max):
            continue
        arguments = [linear(argument) for argument in node.arguments]
        first, second, *_ = (graph.form(argument) for argument in node.arguments)
        lowest = 0 if first == second.negated() else -math.inf
        ranges[index] = max(lowest, *(a[1] for a in arguments)), max(a[2] for a in arguments)
        columns[index] = t = highs.addVariable(*ranges[index])
        choices = [highs.addBinary() for _ in arguments[1:]] if index in pushed_up else []
        if len(choices) > 1:
            highs.addConstr(sum(choices) <= 1)
        for side, (argument, low, _) in enumerate(arguments):
            highs.addConstr(t - argument >= 0)
            if choices:
                big = max(other[2] for k, other in enumerate(arguments) if k != side) - low
                is_off = 1 - choices[side - 1] if side else sum(choices)
                highs.addConstr(t - argument - big * is_off <= 0)
    for node, relation in rows:
        row = linear(node)[0]
        highs.addConstr({"<=": row <= 0, ">=": row >= 0, "==": row == 0}[relation])
    highs.minimize(linear(graph.objective)[0])
    return highs.getObjectiveValue()


def _exact_rows(matrix, sides):
    return [[*map(Fraction, row), Fraction(side)] for row, side in zip(matrix, sides, strict=True)]


def ppl_flat(A1, b1, A2, b2):
    ppl = load_ppl()

    lp = ppl.MIP_Problem(A1.shape[1] + 1)
    for *slope, offset in _exact_rows(A1, b1):
        (*weights, constant), _ = common_denominator([*(-a for a in slope), 1, offset])
        lp.add_constraint(ppl.Linear_Expression(weights, constant) >= 0)
    lp.set_optimization_mode("minimization")
    values = []
    for *slope, offset in _exact_rows(A2, b2):
        weights, scale = common_denominator([*(-a for a in slope), 1])
        lp.set_objective_function(ppl.Linear_Expression(weights, 0))
        value = lp.optimal_value()
        values.append(Fraction(int(value.numerator), int(value.denominator) * scale) + offset)
    return min(values)


def qsopt_flat(A1, b1, A2, b2):
    """One run of `esolver` for each piece of f2, each from the basis of the one before."""

    def linear(slope):
        return " ".join(f"{'-' if a > 0 else '+'} {abs(a)} x{k}" for k, a in enumerate(slope))

    rows = [
        f" r{k}: t {linear(row[:-1])} >= {-row[-1]}" for k, row in enumerate(_exact_rows(A1, b1))
    ]
    free = [f" {name} free" for name in ("t", *(f"x{k}" for k in range(A1.shape[1])))]
    body = "\n".join(["Subject To", *rows, "Bounds", *free, "End\n"])
    values = []
    with tempfile.TemporaryDirectory() as folder:
        for *slope, offset in _exact_rows(A2, b2):
            Path(folder, "p.lp").write_text(f"Minimize\n obj: t {linear(slope)}\n{body}")
            warm = ["-B", "p.bas"] if values else []
            command = [shutil.which("esolver"), "-L", *warm, "-b", "p.bas", "-O", "p.sol", "p.lp"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            value = re.search(r"Value = (\S+)", Path(folder, "p.sol").read_text())[1]
            values.append(Fraction(value) + offset)
    return min(values)


def z3_confirms(problem, optimum):
    """Z3 is told the optimum, and only has to show that it is attained and cannot be beaten."""
    graph, solver, terms = graph_of(problem), z3.SolverFor("QF_LRA"), []
    for index, node in enumerate(graph.nodes):
        if isinstance(node, Affine):
            parts = [real(weight) * terms[k] for k, weight in node.terms.items()]
            terms.append(z3.Sum([*parts, real(node.offset)]))
            continue
        terms.append(t := z3.Real(f"n{index}"))
        if isinstance(node, Max):
            arguments = [terms[k] for k in node.arguments]
            solver.add(*(t >= u for u in arguments), z3.Or([t <= u for u in arguments]))
    for node, relation in graph.constraints:
        solver.add(terms[node] <= 0 if relation == "<=" else terms[node] >= 0)
    objective = terms[graph.objective]
    answers = solver.check(objective < real(optimum)), solver.check(objective <= real(optimum))
    return optimum if answers == (z3.unsat, z3.sat) else None


def highs_on_file(path, limit=math.inf):
    """The optimum with no gap, or None if the limit came first; and the seconds that it took."""
    solver = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": float(limit)}
    for option, value in options.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(path))
    start = time.process_time()
    solver.run()
    is_solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() if is_solved else None, time.process_time() - start


def highs_as_written(problem):
    with tempfile.TemporaryDirectory() as folder:
        dp.write(problem, path := Path(folder) / "model.lp")
        return highs_on_file(path)[0]
