"""The CPLEX LP format, with every decimal exact: from its statements to a problem."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from ....collector import collector_paused
from ....errors import ParseError
from ....model.graph import Affine
from ....model.problem import Problem, graph_of, problem_of
from ....rationals import brief
from ...solver_names import CONSTANT_COLUMNS
from ...sources import Doubts
from ...spelling import doubt_lookalikes, resembles_one_of
from ..general import Function, replaced_cost
from ..linear import Column, Row, linear_problem, with_logical_binaries
from ..writers import CPLEX, GLPK, GUROBI, OR_TOOLS, PULP, PYOMO, SCIP, UNKNOWN, Writer, lp_writer
from . import gurobi
from .discrete import Domains, ordered_sets
from .sections import split
from .statements import Statement, Statements

# What a writer could not state, and left in a comment.
_LOST = {
    GLPK: (re.compile(r"\\\* constant term = (\S+)"), "the objective's constant"),
    SCIP: (re.compile(r"\\ +\[\w+\] <([^>\n]*)>:"), "the constraint"),
}
_RANGE_SLACKS = {CPLEX: re.compile(r"Rg.+"), GLPK: re.compile(r"~r_[0-9]+")}


def parse_lp(text: str) -> Problem:
    with collector_paused():
        return _parsed(text)


def _parsed(text: str) -> Problem:
    writer, doubts = lp_writer(text), Doubts()
    maximize, lines = split(text, writer, doubts)
    statements = Statements(writer, doubts)
    goal = statements.objective(lines["objective"])
    rows = statements.constraints(lines["constraints"])
    in_rows = set(statements.columns)
    statements.bounds(lines["bounds"])
    domains, sets = Domains(lines, statements), ordered_sets(lines["sets"], statements)
    curves = gurobi.curves(lines["curves"], statements)
    functions = gurobi.constraints(lines["functions"], statements)
    _make_way_for(curves, goal, statements)
    columns = {name: domains.restricted(_column(name, statements)) for name in statements.columns}
    in_logic = {name for each in curves + functions for name in (each.result, *each.operands)}
    in_logic.update(row.switch.column for row in rows if row.switch)
    in_sets = {name for each in sets for name in each.weights}
    _doubt_spellings(statements, in_rows | in_logic | (in_sets & statements.bound_lines.keys()))
    _doubt_lost_parts(text, writer, doubts)
    needed = in_logic.union(in_sets, *domains.listed.values())  # these are never helper columns
    _fold_constants(goal, rows, columns, needed)
    if writer in _RANGE_SLACKS:
        _fold_ranges(_RANGE_SLACKS[writer], rows, columns, needed | goal.terms.keys())
    places = {name: position for position, name in enumerate(columns)}

    def placed(statement: Statement) -> dict[int, Fraction]:
        return {places[name]: weight for name, weight in statement.terms.items()}

    objective = Affine.of(placed(goal), goal.constant)
    listed = [Row(row.name, placed(row), row.low, row.high, row.switch) for row in rows]
    kept = [*columns.values()]
    if writer == GUROBI:
        kept = with_logical_binaries(kept, listed, functions)
    problem = linear_problem(objective, listed, kept, maximize, curves, functions, sets)
    doubts.warn()
    if len(columns) < len(statements.columns):  # a solver's answer may count those folded away
        return problem_of(replace(graph_of(problem), file_columns=tuple(statements.columns)))
    return problem


def _make_way_for(curves: list[Function], goal: Statement, statements: Statements) -> None:
    """Gurobi marks a curve's place in the objective with __pwl(x), where x is first named."""
    marks = {f"__pwl({curve.name})": curve.name for curve in curves}
    if len(marks) < len(curves):
        twice = Counter(each.name for each in curves).most_common(1)[0][0]
        line = max(each.line for each in curves if each.name == twice)
        raise ParseError(f"{brief(twice)} has two curves", line)
    for curve in curves:
        if goal.terms.pop(curve.name, 0):
            statements.doubts.add("cost", curve.line, replaced_cost(curve.name))
    for name, line in statements.columns.items():
        if name.startswith("__pwl(") and (name not in marks or goal.terms.pop(name, 0) != 1):
            raise ParseError(f"{brief(name)} needs a curve in PWLObj, and no factor", line)
    statements.columns = {marks.get(name, name): at for name, at in statements.columns.items()}


def _doubt_spellings(statements: Statements, in_use: set[str]) -> None:
    """Warn of likely typos. A variable that is in no row may be one, though tools write those."""
    doubt_lookalikes(statements.columns, statements.doubts)
    for text in statements.numbers if statements.writer == UNKNOWN else ():
        if (name := text.lstrip("0123456789.")) in statements.columns:
            reason = f"{brief(text)} is read as a number, though {brief(name)} is a variable"
            statements.doubts.add("exponent", statements.columns[name], reason)
    strangers = [name for name in statements.columns if name not in in_use]
    for name in strangers if statements.writer in (UNKNOWN, PULP, PYOMO) else ():
        if name not in statements.bound_lines:  # then the variable that was meant stays continuous
            place = "is in no row or bound"
        elif resembles_one_of(name, in_use, len(strangers)):
            place = "stands only under Bounds"
        else:
            continue
        reason = f"{brief(name)} {place}, so it is a new variable. Is it misspelt?"
        statements.doubts.add("new column", statements.columns[name], reason)


def _doubt_lost_parts(text: str, writer: Writer, doubts: Doubts) -> None:
    if writer in _LOST and (lost := _LOST[writer][0].search(text)):
        reason = f"{_LOST[writer][1]} {lost[1]} is in a comment, so it is left out, as in"
        doubts.add("lost", text.count("\n", 0, lost.start()) + 1, f"{reason} {writer.name}")


def _column(name: str, statements: Statements) -> Column:
    low, high = statements.lower.get(name, Fraction(0)), statements.upper.get(name, math.inf)
    if name not in statements.lower and high < math.inf:
        line = statements.bound_lines[name]
        if statements.writer == OR_TOOLS:
            low = -math.inf
            reason = (
                f"{brief(name)} is read with no lower bound, which is what OR-Tools means by an "
                "upper bound alone: solvers that read the file give it the lower bound 0"
            )
            statements.doubts.add("upper alone", line, reason)
        elif high < 0:
            reason = (
                f"{brief(name)} has a negative upper bound and keeps the lower bound 0, so the "
                f"problem is infeasible: to open it below, write -inf <= {name} <= ..."
            )
            statements.doubts.add("upper alone", line, reason)
    return Column(name, low, high)


def _fold_constants(
    goal: Statement, rows: list[Statement], columns: dict[str, Column], kept: set[str]
) -> None:
    """A writer's column that is fixed at 1 is no variable of the model."""
    for name in CONSTANT_COLUMNS:
        if name in columns and name not in kept and columns[name].low == columns[name].high == 1:
            del columns[name]
            goal.constant += goal.terms.pop(name, 0)
            for row in rows:
                if name in row.terms:
                    weight = row.terms.pop(name)
                    row.low, row.high = row.low - weight, row.high - weight


def _fold_ranges(
    slack: re.Pattern[str], rows: list[Statement], columns: dict[str, Column], kept: set[str]
) -> None:
    """CPLEX and GLPK write a range as an equation, less a slack that has the range's width."""
    uses = Counter(name for row in rows for name in row.terms)
    for row in rows:
        name = next(reversed(row.terms), "")
        is_slack = slack.fullmatch(name) and uses[name] == 1 and name not in kept
        if is_slack and row.low == row.high and row.terms[name] == -1:
            del row.terms[name]
            width = columns.pop(name)
            row.low, row.high = row.low + width.low, row.high + width.high
