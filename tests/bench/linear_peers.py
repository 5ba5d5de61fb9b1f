"""HiGHS and QSopt_ex on a convex problem: each gives a status, a value and its CPU seconds."""

import math
import re
import resource
import shutil
import signal
import subprocess
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import highspy

from dpexact.model.problem import graph_of
from dpexact.search.system import System


def lp_text(problem, number):
    """In LP format, with a column for each maximum. No constant is left in the objective."""
    system = System(graph_of(problem))
    assert not system.nonconvex and not system.objective.constant and system.sign == 1

    def linear(form):
        terms = form.terms.items()
        return "\n ".join(f"{'-+'[w > 0]} {number(abs(w))} x{column}" for column, w in terms)

    facts = [*system.constraints, *(fact for term in system.terms for fact in term.epigraph)]
    rows = [
        f" r{k}: {linear(fact.form)} {'=' if fact.equality else '>='} {number(-fact.form.offset)}"
        for k, fact in enumerate(facts)
    ]
    free = [f" x{column} free" for column in range(system.size)]
    parts = ["Minimize", f" obj: {linear(system.objective)}", "Subject To", *rows, "Bounds", *free]
    return "\n".join([*parts, "End\n"])


def highs(path, is_reading_timed):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    start = time.process_time()
    solver.readModel(str(path))
    start = start if is_reading_timed else time.process_time()
    solver.run()
    seconds, status = time.process_time() - start, solver.getModelStatus().name[1:].lower()
    return {"seconds": seconds, "status": status, "value": solver.getObjectiveValue()}


def qsopt(path, limit):
    """None if it takes more than the limit, in CPU seconds."""

    def limited():
        resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(limit),) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    with tempfile.TemporaryDirectory() as folder:
        answer, kind = Path(folder, "answer"), ["-L"] if path.suffix == ".lp" else []
        command = [shutil.which("esolver"), *kind, "-O", answer, path]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        ended = subprocess.run(command, cwd=folder, capture_output=True, preexec_fn=limited)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        text = answer.read_text() if answer.exists() else ""
    if not (status := re.search(r"status = (OPTIMAL|INFEASIBLE|UNBOUNDED)", text)):
        was_stopped = -ended.returncode in (signal.SIGXCPU, signal.SIGKILL)
        return None if was_stopped else {"seconds": seconds, "status": "failed"}
    value = re.search(r"Value = (\S+)", text)
    return {"seconds": seconds, "status": status[1].lower(), "value": value and Fraction(value[1])}
