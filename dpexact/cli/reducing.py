"""`dpexact reduce`: the smallest model on which a solver's command still fails."""

from __future__ import annotations

import os
import warnings
from argparse import Namespace

from ..errors import InputError, InputWarning
from ..files import suffix_of
from ..formats.problems import read, write
from ..model.problem import Problem, graph_of
from ..oracle.programs import Command, NoAnswer
from ..oracle.reduction import Reducer, is_accepted, size_text
from ..oracle.reduction.rewriting import size_of
from ..oracle.reduction.trials import ProgramSolver
from ..queries.tolerances import checked_tolerance
from ..search.clock import Clock, Stop
from . import inputs
from .output import NO, UNDECIDED, YES
from .running import ending_signals, monitoring, seconds_left

_WRITABLE = (".mps", ".lp", ".dp", ".json")


def reduce_file(options: Namespace) -> int:
    inputs.check_writable(options.output, options)
    if not isinstance(options.file, str) or not os.path.isfile(options.file):
        raise InputError(f"the solver needs a file, and {options.file} is not one")
    problem, suffix = read(options.file), suffix_of(options.file)
    if suffix not in _WRITABLE:  # the command reads one format, so each problem must be in that
        suffix = suffix_of(options.output)
    solver = ProgramSolver(Command(options.solver), suffix, (problem, options.file))
    tolerance = checked_tolerance(inputs.number(options.tolerance, "--tolerance"))
    with monitoring(options, ending_signals()) as monitor:

        def keep(smaller: Problem) -> None:
            with warnings.catch_warnings():  # the solver, too, got it with its numbers rounded
                warnings.simplefilter("ignore", InputWarning)
                write(smaller, options.output)
            monitor.show(size_text(size_of(graph_of(smaller))))

        clock = Clock(seconds_left(options), lambda _: monitor.interrupted)
        try:
            reducer = Reducer(problem, solver, tolerance, clock)
            if is_accepted(reducer.first.audit, not options.local):
                print(f"The solver is right on {options.file}: there is nothing to reduce.")
                return NO
            if reducer.is_undecided:
                raise Stop
            _require_the_fault_in_a_copy(reducer, problem, clock)
        except Stop:
            print(f"No fault was proved, and nothing is written (stopped: {clock.reason}).")
            return UNDECIDED
        result = reducer.reduced(keep)
        if suffix_of(options.output) != suffix:  # another format rounds otherwise, or not at all
            write(result.problem, options.output)
    print(f"{str(result).rstrip()}\nWrote {options.output}.")
    return YES


def _require_the_fault_in_a_copy(reducer: Reducer, problem: Problem, clock: Clock) -> None:
    """The smaller models are in files that we write, so the fault must survive our writing."""
    try:
        if reducer.outcome_on(graph_of(problem)).fault == reducer.first.fault:
            return
        reason = "the fault may depend on the file's layout, or on chance"
    except (NoAnswer, InputError) as error:
        reason = f"{error}. MPS is written in the free form"
    clock.tick()
    raise InputError(
        f"the solver fails on this file, but not in the same way once it is rewritten: {reason}"
    )
