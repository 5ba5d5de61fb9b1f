"""One function for each command. Each imports what it needs, so that the others start fast."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..certificates.certificate import Certificate, check
from ..certificates.claims import claim_block
from ..errors import InputError, InvalidCertificate, MalformedCertificate
from ..files import write_file
from ..formats.sources import reading
from ..model.display.tables import point_text
from ..model.graph import Point
from ..model.problem import Problem, graph_of, problem_of
from ..rationals import exact_text, parse_number
from . import inputs, networks
from .followups import QUESTIONS, Followups
from .output import NO, UNDECIDED, YES, audit_fields, deliver, exit_status, print_json
from .running import search_options
from .second_checker import confirm

if TYPE_CHECKING:
    from ..algorithms import Run

_LONGEST_PROBLEM_SHOWN = 2000


def run_solve(options: Namespace) -> int:
    from ..queries.solving import solve

    inputs.check_writable(options.certificate, options)
    problem, usual_start = inputs.load(options.file)
    start = _start(options, problem)
    gap = inputs.number(options.gap, "--gap")
    for option in ("gap", *QUESTIONS) if options.method else ():
        if getattr(options, option):
            raise InputError(f"--{option} is for the search: leave out --method")
    result: Any
    with search_options(options) as keywords:
        followups = Followups(options, keywords)
        if options.method is None:
            result = solve(problem, start, gap=gap, **keywords)
            followups.answer(result)
            text, bound = "\n".join(followups.lines), result.bound
        else:
            result = _run(options, problem, usual_start if start is None else start, **keywords)
            text = str(result) if options.trace else result.summary()
            bound = result.value if result.status == "optimal" else None
    fields = {"status": result.status, "variables": problem.variables, "point": result.point}
    fields |= {"value": result.value, "bound": bound, "ray": result.ray}
    if options.method is not None:
        fields["path"] = result.path
    if options.trace:
        fields["steps"] = tuple(vars(step) for step in result.steps)
    deliver(options, text, fields | followups.fields, result)
    is_open = result.status in ("undecided", "epsilon_stationary") or followups.is_undecided
    return UNDECIDED if is_open else YES


def run_certify(options: Namespace) -> int:
    from ..queries.certifying import certify

    inputs.check_writable(options.certificate, options)
    problem, _ = inputs.load(options.file)
    point = inputs.point(inputs.report(options, problem))
    with search_options(options) as keywords:
        verdict = certify(problem, point, "local" if options.local else "global", **keywords)
    fields = {
        "feasible": verdict.feasible,
        "local": verdict.is_local,
        "global": verdict.is_global,
        "value": verdict.value,
        "better_point": verdict.better_point,
        "variables": problem.variables,
        "point": verdict.point,
        "direction": verdict.direction,
        "bound": verdict.bound,
        "nearby": None if verdict.nearby is None else verdict.nearby.point,
    }
    deliver(options, verdict, fields, verdict)
    return exit_status(verdict.is_local if options.local else verdict.is_global)


def run_prove(options: Namespace) -> int:
    from ..queries.proving import prove_bound
    from ..search.clock import Clock

    if options.property is not None:
        return networks.prove_property(options)
    inputs.check_writable(options.certificate, options)
    is_upper = options.at_most is not None
    with reading("--at-most" if is_upper else "--at-least"):
        level = parse_number(options.at_most if is_upper else options.at_least)
    stated = networks.stated_problem(options.file, options)
    problem = problem_of(replace(graph_of(stated), maximize=is_upper))
    with search_options(options) as keywords:
        clock = Clock(keywords["time_limit"], keywords["progress"])
        proof = prove_bound(problem, level, clock, keywords.get("executor"))
    point = None if proof.counterexample is None else dict(proof.counterexample)
    fields = {"holds": proof.holds, "counterexample": point, "vacuous": proof.vacuous}
    deliver(options, proof, fields, proof)
    return exit_status(proof.holds)


def run_audit(options: Namespace) -> int:
    from ..oracle.auditing import audit

    if inputs.is_a_folder_audit(options):
        from .folders import audit_folder

        return audit_folder(options)
    inputs.check_writable(options.certificate, options)
    problem, _ = inputs.load(options.file)
    report = inputs.report(options, problem)
    if report is None and options.status == "optimal":
        raise InputError("give --at or --solution, or --status infeasible or unbounded")
    value = inputs.number(options.value, "--value")
    tolerance = inputs.number(options.tolerance, "--tolerance")
    scope: Any = "local" if options.local else "global"
    if options.duals and not isinstance(options.solution, str):
        raise InputError("--duals are read from a solver's file: give --solution and its name")
    with search_options(options) as keywords:
        keywords["duals"] = options.solution if options.duals else None
        result = audit(problem, report, value, options.status, tolerance, scope=scope, **keywords)
    fields = audit_fields(result) | {"snapped": result.snapped, "variables": problem.variables}
    deliver(options, result, fields, result)
    return {"optimal": YES, "undecided": UNDECIDED}.get(result.finding, NO)


def run_reduce(options: Namespace) -> int:
    from .reducing import reduce_file

    return reduce_file(options)


def run_check(options: Namespace) -> int:
    problem = networks.stated_problem(options.problem, options)
    try:
        certificate = Certificate.load(options.path)
        claims = check(certificate, problem)
        if options.program is not None:
            confirm(certificate, options.program)
    except InvalidCertificate as error:
        if options.json:
            print_json({"valid": False, "claims": [], "reason": str(error)})
        if isinstance(error, MalformedCertificate):
            raise
        if not options.json:
            print(f"Rejected: {error}.")
        return NO
    if options.json:
        print_json({"valid": True, "claims": [claim_block(claim) for claim in claims]})
    elif options.explain:
        print(f"The certificate is valid.\n{certificate.explain()}")
    else:
        text = str(certificate.problem)
        if len(text) > _LONGEST_PROBLEM_SHOWN:
            text = f"{text[:_LONGEST_PROBLEM_SHOWN]} ... (--problem FILE compares all of it)"
        print(f"The certificate is valid. For the problem\n{text}\nit proves:\n{certificate}")
    if options.program is not None and not options.json:
        print(f"{options.program} accepts it too.")
    return YES


def run_plot(options: Namespace) -> int:
    from .. import plot

    from matplotlib.figure import Figure  # isort: skip  (plot names the extra if it is missing)

    inputs.check_writable(options.output, options)
    problem, usual_start = inputs.load(options.file)
    point, start = inputs.point(inputs.report(options, problem)), _start(options, problem)
    axes = Figure(layout="constrained").subplots()
    if options.sets and point is None:
        raise InputError("--sets needs a point: give --at")
    if options.sets:
        figure = plot.sets(problem, point, ax=axes)
    else:
        run = options.method and _run(options, problem, usual_start if start is None else start)
        window = options.window and [
            inputs.number(n, "--window") for n in options.window.split(",")
        ]
        figure = plot.function(problem, point, run=run, window=window, ax=axes)
    plot.save(figure, options.output)
    print(f"Wrote {options.output}.")
    return YES


def run_gallery(options: Namespace) -> int:
    from .. import gallery

    if options.name is None:
        print(gallery.table())
        return YES
    example = gallery.get(options.name)
    minimum = "unbounded" if example.minimum is None else exact_text(example.minimum)
    print(f"# {example.name}: {example.credit}")
    print(f"# usual start {point_text(example.start)}; minimum {minimum}\n{example.problem}")
    return YES


def run_smtlib(options: Namespace) -> int:
    from ..formats.smtlib import to_smtlib

    return _export(options, to_smtlib)


def run_vipr(options: Namespace) -> int:
    from ..formats.vipr import to_vipr

    return _export(options, to_vipr)


def _export(options: Namespace, translate: Callable[[Certificate], str]) -> int:
    inputs.check_writable(options.output, options)
    text = translate(Certificate.load(options.path))
    if options.output is None:
        print(text, end="")
    else:
        write_file(options.output, text)
    return YES


def _start(options: Namespace, problem: Problem) -> Point | None:
    """The point given by --start. An option that needs another --method is an error."""
    needs = {
        "trace": ("subdifferential", "codifferential", "combined", "global"),
        "epsilon": ("codifferential", "combined", "global"),
        "local_method": ("global",),
    }
    for option, methods in needs.items():
        if getattr(options, option, None) and options.method not in methods:
            raise InputError(f"--{option.replace('_', '-')} needs --method {' or '.join(methods)}")
    if options.start is None:
        return None
    return inputs.point(inputs.typed_point(options.start, "--start", problem))


def _run(options: Namespace, problem: Problem, start: Point | None, **keywords: Any) -> Run:
    from .. import algorithms

    if start is None:
        raise InputError("--method needs a feasible starting point: give --start")
    if "executor" in keywords:
        raise InputError("--method runs in one process: leave out --jobs")
    if options.epsilon is not None:
        keywords["epsilon"] = inputs.number(options.epsilon, "--epsilon")
    if options.local_method is not None:
        keywords["local"] = options.local_method
    run: Run = getattr(algorithms, f"{options.method}_descent")(problem, start, **keywords)
    return run
