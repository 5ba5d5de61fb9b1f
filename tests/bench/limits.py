"""python -m tests.bench.limits: how much of its time limit each call uses, as a Markdown table.

A call must return within the limit plus the larger of 1 s and 10%. One that is undecided must have
used 80% of it, unless it names a cap on size. One that takes t seconds must finish within 2t + 1.
"""

import argparse
import json
import subprocess
import sys
import time
import warnings

from tests.bench import choices, families, fits
from tests.bench.cases import DIABETES, PETALS, WIDER
from tests.bench.networks import print_table
from tests.support.places import OUTSIDE_DATA, ROOT


def solving(build, *arguments):
    def prepare(dp):
        problem = build(*arguments) if callable(build) else dp.read(OUTSIDE_DATA / build)
        return lambda limit: dp.solve(problem, time_limit=limit)

    return prepare


def fitting(model, data, *settings):
    return solving(lambda: model(fits.table(*data), *settings))


def proving(network, name):
    folder = OUTSIDE_DATA / "networks"

    def prepare(dp):
        loaded = dp.from_onnx(folder / f"{network}.onnx")
        return lambda limit: loaded.prove(folder / f"{name}.vnnlib", limit)

    return prepare


CASES = {
    "capped fit, diabetes": fitting(fits.capped_fit, DIABETES, 60, 400),
    "capped fit, diabetes, 3 variables": fitting(fits.capped_fit, WIDER, 60, 400),
    "3-medians, iris": fitting(fits.k_medians, PETALS, 3, 7),
    "absolute(12, 50, 32)": solving(families.absolute, 12, 50, 32, 100),
    "knapsacks(60, 10)": solving(choices.knapsacks, 60, 10, 100),
    "misc03": solving("miplib/misc03.mps.gz"),
    "maros-r7": solving("netlib/large/maros-r7.mps.gz"),
    "pilot87": solving("netlib/large/pilot87.mps.gz"),
    "acas_1_1, property 1": proving("acas_1_1", "prop_1"),
    "acas_1_1, property 6": proving("acas_1_1", "prop_6"),
}


def run_here(name, limit):
    import dpexact as dp

    warnings.simplefilter("ignore", dp.InputWarning)
    dp.solve(dp.parse("min |x| - |x - 1|/2"))
    call, start = CASES[name](dp), time.perf_counter()
    stopped = call(limit).statistics.stopped
    print(json.dumps([time.perf_counter() - start, stopped]))


def measure(name, limit):
    command = [sys.executable, "-m", "tests.bench.limits", "--run", json.dumps([name, limit])]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, cwd=ROOT, check=True).stdout)


def cell(limit, seconds, stopped):
    is_late = seconds > limit + max(1, limit / 10)
    is_early = stopped == "time limit" and seconds < 0.8 * limit
    return f"{seconds:.1f} s{'' if stopped else ', proved'}" + " **broken**" * (is_late or is_early)


def row(name, limits):
    cells, needed = {"case": name}, None
    for limit in limits:
        if needed is None:
            seconds, stopped = measure(name, limit)
            cells[f"{limit:g} s"], needed = (
                cell(limit, seconds, stopped),
                None if stopped else seconds,
            )
    if needed is not None:
        seconds, stopped = measure(name, 2 * needed + 1)
        cells["2t + 1"] = cell(2 * needed + 1, seconds, stopped) + " **broken**" * bool(stopped)
    return cells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases whose names hold one")
    parser.add_argument("--limits", type=float, nargs="+", default=[2, 15, 60])
    parser.add_argument("--run", type=json.loads, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.run:
        return run_here(*options.run)
    names = [name for name in CASES if any(word in name for word in options.words or [""])]
    columns = ["case", *(f"{limit:g} s" for limit in options.limits), "2t + 1"]
    return print_table(columns, (row(name, options.limits) for name in names))


if __name__ == "__main__":
    main()
