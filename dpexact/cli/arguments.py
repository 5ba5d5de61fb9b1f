"""The command line's grammar."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any

from .. import __version__

LOCAL_METHODS = {"6.3": "subdifferential", "6.12": "codifferential", "6.14": "combined"}
METHODS = {**LOCAL_METHODS, "7.7": "global"}

_SIGNED_OPTIONS = ("--at", "--start", "--value", "--window", "--at-least", "--at-most", "--gap")
_FILE = "a .dp, .json, .mps, .lp or .npz file, a name from `dpexact gallery`, or - for stdin"
_SOLVER = 'a command, run with no shell, such as "cbc {problem} solve solution {solution}"'


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="dpexact",
        description="Exact answers, with proofs, for piecewise-linear problems.",
        epilog="Exit status: 0 yes or proved, 1 no, 2 unreadable input, 3 undecided.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"dpexact {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for define in (_solve, _certify, _prove, _audit, _reduce, _check, _plot, _gallery, _exports):
        define(commands)
    return parser.parse_args(_joined(arguments))


def _joined(arguments: Sequence[str]) -> list[str]:
    """`--at -1,2` as `--at=-1,2`, since argparse would take the value for an option."""
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in _SIGNED_OPTIONS and not argument.startswith("--"):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _command(commands: Any, name: str, purpose: str) -> Any:
    return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)


def _searching(commands: Any, name: str, purpose: str) -> Any:
    parser = _command(commands, name, purpose)
    parser.add_argument("file", metavar="FILE", help=_FILE)
    parser.add_argument("--json", action="store_true", help="print JSON, with numbers as strings")
    parser.add_argument("--certificate", metavar="OUT", help="save the proof")
    parser.add_argument("--time-limit", metavar="S", help="stop after S seconds, undecided")
    parser.add_argument("--jobs", metavar="N", type=int, default=1, help="use N processes")
    parser.add_argument("--verbose", action="store_true", help="print a log, and statistics")
    return parser


def _point_options(parser: Any, required: bool) -> None:
    group = parser.add_mutually_exclusive_group(required=required)
    group.add_argument("--at", metavar="X", help="a point, such as 1,-2/3 or x=1,y=0.5")
    group.add_argument("--solution", metavar="SOL", help="a file that holds the point")


def _method_name(text: str) -> str:
    name = text.lower().replace("-", "_").removesuffix("_descent")
    return METHODS.get(name, name)


def _method_options(parser: Any) -> None:
    parser.add_argument(
        "--method",
        type=_method_name,
        choices=list(METHODS.values()),
        help=f"run one of the paper's algorithms; their numbers also work: {', '.join(METHODS)}",
    )
    parser.add_argument("--start", metavar="X", help="a starting point")
    parser.add_argument("--epsilon", metavar="E", help="the stopping radius of Algorithm 6.12")
    parser.add_argument(
        "--local-method",
        type=_method_name,
        choices=list(LOCAL_METHODS.values()),
        help="the local search inside --method global",
    )


def _solve(commands: Any) -> None:
    parser = _searching(commands, "solve", "find the exact optimum, or prove that there is none")
    _method_options(parser)
    parser.add_argument("--gap", metavar="G", help="stop within this share of the optimum")
    parser.add_argument("--trace", action="store_true", help="print each step of --method")
    parser.add_argument("--table", action="store_true", help="list all values, slacks and duals")
    parser.add_argument("--binding", action="store_true", help="list the binding constraints")
    parser.add_argument("--duals", action="store_true", help="list what each right side is worth")
    parser.add_argument("--ranging", action="store_true", help="range each right side and cost")
    parser.add_argument("--conflict", action="store_true", help="find a minimal infeasible set")
    parser.add_argument("--unique", action="store_true", help="prove it, or give another optimum")


def _certify(commands: Any) -> None:
    parser = _searching(commands, "certify", "prove or refute that a point is optimal")
    _point_options(parser, required=True)
    parser.add_argument("--local", action="store_true", help="ask only about a local optimum")


def _prove(commands: Any) -> None:
    parser = _searching(commands, "prove", "prove or refute a bound, or a network's property")
    claim = parser.add_mutually_exclusive_group(required=True)
    claim.add_argument("--at-least", metavar="V", help="the objective is V or more where feasible")
    claim.add_argument("--at-most", metavar="V", help="the objective is V or less where feasible")
    _network_options(parser, claim, "FILE")


def _network_options(parser: Any, group: Any, network: str) -> None:
    purpose = f"a VNN-LIB property; {network} is then an ONNX network"
    group.add_argument("--property", metavar="P", help=purpose)
    parser.add_argument("--tensor", metavar="NAME", help="take this as the network's output")


def _audit(commands: Any) -> None:
    parser = _searching(commands, "audit", "grade a solver's answer, or a folder of them")
    _point_options(parser, required=False)
    parser.add_argument("--value", metavar="V", help="the objective value that was reported")
    statuses = ["optimal", "infeasible", "unbounded"]
    parser.add_argument("--status", choices=statuses, default="optimal", help="the solver's claim")
    _grading_options(parser)
    parser.add_argument("--duals", action="store_true", help="grade those in the solution file too")
    folder = parser.add_argument_group(
        "where FILE is a folder", "--time-limit is then for each file, and --jobs counts files"
    )
    source = folder.add_mutually_exclusive_group()
    source.add_argument("--solutions", metavar="DIR", help="solution files, named as the models")
    source.add_argument("--solver", metavar="CMD", help=_SOLVER)
    folder.add_argument("--optima", metavar="DIR", help="keep proofs here, to check the next time")
    folder.add_argument("--csv", action="store_true", help="print CSV in place of the table")


def _grading_options(parser: Any) -> None:
    parser.add_argument("--local", action="store_true", help="accept any local optimum")
    parser.add_argument("--tolerance", metavar="T", default="1e-6", help="default 1e-6")


def _reduce(commands: Any) -> None:
    parser = _command(commands, "reduce", "shrink a model on which a solver fails")
    parser.add_argument("file", metavar="FILE", help="a .mps, .lp, .dp or .json file")
    parser.add_argument("--solver", metavar="CMD", required=True, help=_SOLVER)
    purpose = "the smallest model so far is kept here"
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help=purpose)
    parser.add_argument("--time-limit", metavar="S", help="stop after S seconds")
    _grading_options(parser)


def _check(commands: Any) -> None:
    parser = _command(commands, "check", "verify a saved certificate")
    parser.add_argument("path", metavar="CERT")
    parser.add_argument("--problem", metavar="FILE", help="also require that it is about this")
    _network_options(parser, parser, "--problem")
    parser.add_argument(
        "--with", dest="program", metavar="PROGRAM", help="also require that this checker accepts"
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print JSON")
    output.add_argument("--explain", action="store_true", help="print the proof in readable form")


def _plot(commands: Any) -> None:
    parser = _command(commands, "plot", "draw a problem of one or two variables")
    parser.add_argument("file", metavar="FILE", help=_FILE)
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help=".png, .svg or .pdf")
    _point_options(parser, required=False)
    _method_options(parser)
    parser.add_argument("--window", metavar="LO,HI[,LO,HI]", help="the range of each variable")
    parser.add_argument("--sets", action="store_true", help="draw the sets L at the point")


def _gallery(commands: Any) -> None:
    parser = _command(commands, "gallery", "list the built-in problems, or print one as .dp text")
    parser.add_argument("name", metavar="NAME", nargs="?")


def _exports(commands: Any) -> None:
    for parser in (
        _command(commands, "smtlib", "write a certificate's claim for Z3 or cvc5"),
        _command(commands, "vipr", "write the proof for a linear problem as VIPR, for viprchk"),
    ):
        parser.add_argument("path", metavar="CERT")
        parser.add_argument("-o", "--output", metavar="OUT", help="a file, in place of printing")
