"""Exit codes, and results as sentences or JSON."""

from __future__ import annotations

import argparse
import json
import math
import re
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..certificates.claims import json_value
from ..errors import InputWarning
from ..model.input.names import constraint_label
from ..model.problem import graph_of
from ..oracle.findings import Audit

# The ways in which a result's sentences shorten a list or a number.
_ABBREVIATED = re.compile(r" more\)|about \(|= ~|characters exactly")

YES, NO, BAD_INPUT, UNDECIDED = range(4)


def exit_status(answer: bool | None) -> int:
    return UNDECIDED if answer is None else YES if answer else NO


@contextmanager
def warnings_as_lines() -> Iterator[None]:
    """Print each warning as one line on standard error, without Python's file and source line."""

    def show(message: Warning | str, *_: object, **__: object) -> None:
        print("dpexact: warning:", *str(message).splitlines(), file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield


def print_json(fields: Mapping[str, object]) -> None:
    print(json.dumps(json_value(dict(fields))))


def audit_fields(result: Audit) -> dict[str, Any]:
    """An audit's finding and measures, for JSON."""
    keys = ["finding", "gap", "violation", "optimum", "value", "value_error", "status"]
    keys += ["borderline", "margin", "excess", "leak", "within_gap", "solver_gap"]
    graph, broken = graph_of(result.solution.problem), result.constraint
    label = None if broken is None else constraint_label(graph, broken)
    fields = {key: getattr(result, key) for key in keys} | {"constraint": label}
    return fields | {"dual_gap": "inf" if result.dual_gap == math.inf else result.dual_gap}


def deliver(
    options: argparse.Namespace,
    text: object,
    fields: Mapping[str, object],
    result: Any,
) -> None:
    """Print the result and save its certificate; neither is lost if the other fails."""
    certificate = result.certificate
    try:
        if options.verbose and (statistics := getattr(result, "statistics", None)):
            print(f"{statistics}\n", file=sys.stderr)
        if options.json:
            print_json(fields)
        else:
            print(text)
            if _ABBREVIATED.search(str(text)):
                print("--json prints every number in full.")
    finally:
        if options.certificate is not None and certificate is not None:
            certificate.save(options.certificate)
        elif options.certificate is not None:
            print("dpexact: nothing was proved, so no certificate was written", file=sys.stderr)
