"""python -m tests.bench.linear: hard and large LPs beside HiGHS and QSopt_ex, as a table."""

import argparse
import gzip
import importlib
import multiprocessing
import re
import shutil
import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

import dpexact as dp
from tests.bench import linear_peers, measure  # the second keeps us to one core
from tests.bench.__main__ import seconds
from tests.bench.linear_cases import CASES
from tests.support.places import OUTSIDE_DATA

COLUMNS = ["case", "status", "dpexact", "HiGHS", "ratio", "QSopt_ex", "ratio", "memory"]


def ours(source, limit):
    warnings.simplefilter("ignore", dp.InputWarning)
    dp.solve(dp.parse("min |x| - |x - 1|/2"))  # loads the libraries
    for module in ("formats.problems.mps", "exact.lifting", "model.arrays"):
        importlib.import_module(f"dpexact.{module}")
    build, data = (
        (dp.read, [source]) if source not in CASES else (CASES[source][0], CASES[source][1]())
    )
    start = time.process_time()
    solution = dp.solve(build(*data), time_limit=limit)
    spent, status = time.process_time() - start, solution.status.value
    return {"seconds": spent, "status": status, "value": solution.value, "memory": peak_megabytes()}


def peak_megabytes():
    """Of this process alone, where the system tells: getrusage counts its parent's peak too."""
    status = Path("/proc/self/status")
    found = status.exists() and re.search(r"VmHWM:\s*(\d+) kB", status.read_text())
    return int(found[1]) * 1024 / 1e6 if found else measure.peak_megabytes()


def written(name, folder):
    """A built case as files: in doubles for HiGHS, and in fractions for QSopt_ex."""
    build, draw = CASES[name]
    problem, paths = build(*draw()), (folder / "floats.lp", folder / "exact.lp")
    for path, number in zip(paths, (float, str), strict=True):
        path.write_text(linear_peers.lp_text(problem, number))
    return paths


def unpacked(source, folder):
    path, data = folder / "problem.mps", source.read_bytes()
    path.write_bytes(gzip.decompress(data) if source.suffix == ".gz" else data)
    return path


def apart(function, *arguments):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def quickest(function, *arguments):
    """Short runs are noisy, so every solver gets the best of three for those under a second."""
    runs = [function(*arguments)]
    if runs[0] is None or runs[0]["seconds"] >= 1:
        return runs[0]
    runs += [function(*arguments) for _ in range(2)]
    return min(runs, key=lambda run: run["seconds"])


def row(name, source, options):
    """The cells, and our time over QSopt_ex's where that found an optimum."""
    with tempfile.TemporaryDirectory() as folder:
        if source is None:
            rounded, exact = apart(written, name, Path(folder))
        else:
            rounded = exact = unpacked(source, Path(folder))
        own = quickest(apart, ours, name if source is None else exact, options.limit)
        floating = quickest(apart, linear_peers.highs, rounded, source is not None)
        has_peer = shutil.which("esolver") and options.peer_limit
        peer = quickest(linear_peers.qsopt, exact, options.peer_limit) if has_peer else None
    cells = [name, own["status"], seconds(own["seconds"]), seconds(floating["seconds"])]
    cells += [f"{own['seconds'] / floating['seconds']:.1f}", "", "", f"{own['memory']:.0f} MB"]
    if floating["status"] != own["status"]:
        cells[3] += f" ({floating['status']})"
    elif own["status"] == "optimal":
        error = abs(floating["value"] - own["value"])
        cells[3] += f" (off by {error:.0e})" * (error > 1e-6 * max(1, abs(own["value"])))
    if peer is None or peer["status"] == "failed":
        cells[5] = "failed" if peer else f"> {options.peer_limit} s" * bool(has_peer)
        return cells, None
    if own["status"] != "undecided" and (own["status"], own["value"]) != (
        peer["status"],
        peer["value"],
    ):
        sys.exit(f"QSopt_ex disagrees with dpexact on {name}")
    ratio = own["seconds"] / peer["seconds"]
    cells[5:7] = seconds(peer["seconds"]), f"{ratio:.2f}"
    return cells, ratio if own["status"] == "optimal" else None


def main():
    netlib = OUTSIDE_DATA / "netlib"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases whose names hold one")
    parser.add_argument(
        "--folders",
        nargs="*",
        type=Path,
        default=[netlib / "large", netlib / "infeasible"],
        help="of .mps and .mps.gz files",
    )
    parser.add_argument("--limit", type=int, default=240, help="seconds for dpexact")
    parser.add_argument("--peer-limit", type=int, default=40, help="CPU seconds for QSopt_ex, or 0")
    options = parser.parse_args()
    sys.set_int_max_str_digits(0)
    files = [path for folder in options.folders for path in sorted(folder.glob("*.mps*"))]
    sources = {path.name.partition(".mps")[0]: path for path in files} | dict.fromkeys(CASES)
    print(f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
    ratios = []
    for name, source in sources.items():
        if any(word in name for word in options.words or [""]):
            cells, ratio = row(name, source, options)
            ratios += [ratio] if ratio and source else []
            print(f"| {' | '.join(cells)} |", flush=True)
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"\nOn the {len(ratios)} files that both solve, the geometric mean is {mean:.2f}.")


if __name__ == "__main__":
    main()
