"""python -m tests.bench.networks: each row of an expected.csv, beside Marabou, as a table."""

import argparse
import contextlib
import csv
import importlib.util
import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

from tests.support.places import OUTSIDE_DATA, ROOT

FOLDER = OUTSIDE_DATA / "networks"
COLUMNS = ["group", "network", "property", "answer", "dpexact", "memory", "certificate", "checking"]
PEERS = {"Marabou": [], "with proofs": ["--prove-unsat"]}
MEMORY = 4 * 2**30
ANSWERS = {True: "holds", False: "violated", None: None}


def rows(folder):
    with (folder / "expected.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def ours(network_file, property_file, limit):
    """The libraries load before the clock starts. The time includes the checker's run."""
    import onnx  # noqa: F401

    import dpexact as dp
    from tests.bench.measure import peak_megabytes
    from tests.support.onnx_graphs import confirms

    dp.solve(dp.parse("min |x| - |x - 1|/2"))
    start = time.perf_counter()
    proof = dp.from_onnx(network_file).prove(property_file, limit)
    result = {"answer": ANSWERS[proof.holds], "seconds": time.perf_counter() - start}
    result["memory"] = peak_megabytes()
    if proof.holds is not None:
        result["checking"] = proof.statistics.seconds["check"]
        result["size"] = len(proof.certificate.to_json()) / 1e6
    if proof.holds is False:
        result["confirmed"] = confirms(network_file, property_file, proof.counterexample)
    return result


def marabou(network_file, property_file, *flags):
    """It prints its own answer, and the time follows."""
    from maraboupy import MarabouCore

    start = time.perf_counter()
    MarabouCore.maraboupyMain(["Marabou", network_file, property_file, "--verbosity=0", *flags])
    return {"seconds": time.perf_counter() - start}


def measure(solver, network_file, property_file, limit):
    """A run in a process of its own. The answer is None, with a `failure`, if there is none."""
    call = json.dumps([solver, str(network_file), str(property_file), limit])
    command = [sys.executable, "-m", "tests.bench.networks", "--run", call]
    threads = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], "1")
    options = {"capture_output": True, "text": True, "cwd": ROOT, "env": os.environ | threads}
    late = {"answer": None, "failure": f"> {limit:g} s"}
    try:  # a timeout kills, which Marabou needs
        done = subprocess.run(command, timeout=1.1 * limit + 10, **options)
    except subprocess.TimeoutExpired:
        return late
    if done.returncode:
        print(f"{solver} failed on {property_file}: {done.stderr[-500:]}", file=sys.stderr)
        return {"answer": None, "failure": "failed"}
    lines = done.stdout.splitlines()
    result = next(json.loads(line) for line in lines if line.startswith('{"'))
    if solver != "dpexact":
        result["answer"] = "holds" if "unsat" in lines else "violated" if "sat" in lines else None
    if result["seconds"] > limit:
        return late
    return result if result["answer"] else result | {"failure": "no answer"}


def run_here(solver, network_file, property_file, limit):
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with contextlib.suppress(ValueError, OSError):  # macOS sets no such limit
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    if solver == "dpexact":
        result = ours(network_file, property_file, limit)
    else:
        result = marabou(network_file, property_file, *PEERS[solver])
    print(f"\n{json.dumps(result)}")


def is_wrong(result, row):
    return result["answer"] not in (None, row["answer"]) or result.get("confirmed") is False


def cell(result, row):
    if result["answer"] is None:
        return result["failure"]
    return f"{result['seconds']:.2f} s" + " **wrong**" * is_wrong(result, row)


def row_cells(row, results):
    cells = {**row, **{solver: cell(result, row) for solver, result in results.items()}}
    cells |= {key: Path(row[key]).stem for key in ("network", "property")}
    if "size" in (mine := results["dpexact"]):
        cells["memory"], cells["checking"] = f"{mine['memory']:.0f} MB", f"{mine['checking']:.2f} s"
        cells["certificate"] = f"{mine['size']:.2f} MB"
    return cells


def group_cells(group, runs, limits):
    """A run without the right answer counts for the whole limit."""
    cells = {"group": group}
    for solver, limit in limits.items():
        results = [(each[solver], row) for row, each in runs]
        times = [r["seconds"] for r, row in results if r["answer"] and not is_wrong(r, row)]
        total = sum(times) + limit * (len(runs) - len(times))
        cells[solver] = f"{len(times)} of {len(runs)} in {total:.1f} s"
    return cells


def print_table(columns, table):
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for cells in table:
        print(f"| {' | '.join(cells.get(column, '') for column in columns)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER, help="holds expected.csv")
    parser.add_argument("--only", nargs="+", default=[""], help="rows that hold one of these words")
    parser.add_argument("--limit", type=float, default=116, help="seconds for dpexact")
    parser.add_argument("--peer-limit", type=float, help="seconds for Marabou, if they differ")
    parser.add_argument("--no-peer", action="store_true", help="leave out Marabou")
    parser.add_argument("--run", type=json.loads, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.run:
        return run_here(*options.run)
    if not (options.folder / "expected.csv").is_file():
        parser.error(f"there is no expected.csv in {options.folder}")
    peers = [] if options.no_peer or not importlib.util.find_spec("maraboupy") else list(PEERS)
    limits = {"dpexact": options.limit} | dict.fromkeys(peers, options.peer_limit or options.limit)
    groups = {}

    def measured(row):
        files = [options.folder.resolve() / row[key] for key in ("network", "property")]
        results = {solver: measure(solver, *files, limit) for solver, limit in limits.items()}
        groups.setdefault(row["group"], []).append((row, results))
        return row_cells(row, results)

    chosen = [
        r for r in rows(options.folder) if any(w in ",".join(r.values()) for w in options.only)
    ]
    print_table([*COLUMNS, *peers], map(measured, chosen))
    print()
    print_table(["group", *limits], (group_cells(*each, limits) for each in groups.items()))
    wrong = sum(is_wrong(each["dpexact"], row) for runs in groups.values() for row, each in runs)
    return f"dpexact gave {wrong} wrong or unconfirmed answers" if wrong else None


if __name__ == "__main__":
    sys.exit(main())
