"""From the text of options to problems, points and numbers."""

from __future__ import annotations

import argparse
import os
from fractions import Fraction

from ..errors import FileError, InputError
from ..files import STANDARD_INPUT, PathLike
from ..formats.problems import read
from ..formats.solutions import Report, parse_solution, read_solution
from ..formats.sources import reading
from ..model.graph import Point
from ..model.problem import Problem, graph_of
from ..rationals import parse_number

_MAY_NAME_INPUTS = ("file", "path", "solution", "at", "start", "problem", "property")
_FOR_A_FILE = ("at", "solution", "value", "status", "certificate")
_FOR_A_FOLDER = ("solutions", "solver", "optima", "csv")


def attach_standard_input(options: argparse.Namespace) -> None:
    """Let `-` stand for standard input, in any one of the inputs."""
    dashes = [name for name in _MAY_NAME_INPUTS if getattr(options, name, None) == "-"]
    if len(dashes) > 1:
        raise InputError("standard input can be read only once, but - is given twice")
    for name in dashes:
        setattr(options, name, STANDARD_INPUT)


def is_a_folder_audit(options: argparse.Namespace) -> bool:
    """Whether `audit` was given a folder. An option for the other kind of input is an error."""
    is_folder = isinstance(options.file, str) and os.path.isdir(options.file)
    kind = "one file, not a folder" if is_folder else f"a folder, and {options.file} is none"
    for name in _FOR_A_FILE if is_folder else _FOR_A_FOLDER:
        if getattr(options, name) not in (None, False, "optimal" if name == "status" else None):
            raise InputError(f"--{name} is for {kind}")
    if options.csv and options.json:
        raise InputError("give --csv or --json, not both")
    return is_folder


def load(name: PathLike) -> tuple[Problem, Point | None]:
    """A problem from a file or else from the gallery, with the gallery's usual start."""
    if not isinstance(name, str) or os.path.lexists(name):
        return read(name), None
    from .. import gallery

    if not gallery.is_listed(name):
        raise FileError(f"cannot read {name}: no such file, and `dpexact gallery` has no such name")
    example = gallery.get(name)
    return example.problem, example.start


def number(text: str | None, option: str) -> Fraction | None:
    with reading(option):
        return None if text is None else parse_number(text)


def jobs(options: argparse.Namespace) -> int:
    if options.jobs < 1:
        raise InputError("--jobs must be 1 or more")
    return int(options.jobs)


def _solution_file(path: PathLike, problem: Problem) -> Report:
    return read_solution(path, problem.variables, graph=graph_of(problem))


def typed_point(text: PathLike, option: str, problem: Problem) -> Report:
    """A point that is typed after an option, or the name of a file that holds one."""
    if not isinstance(text, str) or (os.path.isfile(text) and not text[:1].isdigit()):
        return _solution_file(text, problem)
    with reading(option):
        return parse_solution(text, problem.variables)


def report(options: argparse.Namespace, problem: Problem) -> Report | None:
    """What --at or --solution gives."""
    if options.solution is not None:
        return _solution_file(options.solution, problem)
    return None if options.at is None else typed_point(options.at, "--at", problem)


def point(given: Report | None) -> Point | None:
    if given is not None and given.point is None:
        raise InputError(
            f"the solution holds no point: it says {given.status.replace('_', ' ')}. Use audit"
        )
    return None if given is None else given.point


def check_writable(path: str | None, options: argparse.Namespace) -> None:
    """Fail before the work rather than after it, and never overwrite an input."""
    if path is None:
        return
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        raise FileError(f"cannot write {path}: it is a folder, or its folder does not exist")
    for source in filter(None, map(vars(options).get, _MAY_NAME_INPUTS)):
        if os.path.isfile(path) and os.path.isfile(source) and os.path.samefile(path, source):
            raise FileError(f"cannot write {path}: it is also an input")
