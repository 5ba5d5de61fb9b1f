"""python -m tests.bench: dpexact and its peers side by side, as a Markdown table."""

import argparse
import contextlib
import json
import os
import signal
import subprocess
import sys

from tests.bench.cases import CASES

COLUMNS = ["case", "dpexact", "HiGHS", "ratio", "PPL", "QSopt_ex", "Z3"]
COLUMNS += ["memory", "certificate", "checking"]


def measure(limit, *arguments):
    """The measurement, or None if it took longer than the limit."""
    command = [sys.executable, "-m", "tests.bench.measure", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as process:
        try:
            return json.loads(process.communicate(timeout=limit + 1)[0])  # 1 s to start up
        except subprocess.TimeoutExpired:
            return None
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def seconds(value):
    return f"{value * 1000:.2g} ms" if value < 0.0995 else f"{value:.3g} s"


def peer_time(peer, name, runs, limit):
    """The mean time, and whether it is only a lower bound because a seed ran out."""
    total = 0
    for seed, ours in runs.items():
        result = measure(limit, peer, name, seed, ours["value"])
        if result is None:
            return (total + limit) / len(runs), True
        if not result["agrees"]:
            sys.exit(f"{peer} disagrees with dpexact on {name}, seed {seed}")
        total += result["seconds"]
    return total / len(runs), False


def row(name, options):
    case, cells = CASES[name], {"case": name}
    seeds = range(options.seed, options.seed + case.seeds)
    runs = {seed: measure(options.limit, "dpexact", name, seed) for seed in seeds}
    if None in runs.values():
        return cells | {"dpexact": f"over {options.limit} s on some seed"}
    mean = {
        key: sum(run[key] for run in runs.values()) / len(runs)
        for key in ("seconds", "size", "checking")
    }
    cells["dpexact"], cells["checking"] = seconds(mean["seconds"]), seconds(mean["checking"])
    if gap := max(run["gap"] for run in runs.values()):
        cells["dpexact"] = f"gap {gap:.1%} after {cells['dpexact']}"
    elif case.hard and len(runs) > 1:
        cells["dpexact"] += f" (slowest {seconds(max(run['seconds'] for run in runs.values()))})"
    cells["memory"] = f"{max(run['memory'] for run in runs.values()):.0f} MB"
    cells["certificate"] = (
        f"{mean['size']:.3g} MB" if mean["size"] >= 1 else f"{mean['size'] * 1000:.0f} kB"
    )
    if case.floating:
        limit = options.peer_limit if case.is_past_highs else options.limit
        time, cut = peer_time(case.floating, name, runs, limit)
        cells["HiGHS"] = "> " * cut + seconds(time)
        cells["ratio"] = "" if gap else "< " * cut + f"{mean['seconds'] / time:.2f}"
    for peer in () if options.no_exact else case.exact:
        time, cut = peer_time(peer, name, runs, options.peer_limit)
        cells[{"ppl": "PPL", "qsopt": "QSopt_ex", "z3": "Z3"}[peer]] = "> " * cut + seconds(
            options.peer_limit if cut else time
        )
    return cells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases whose names hold one")
    parser.add_argument("--hard", action="store_true", help="include the hard cases")
    parser.add_argument("--seed", type=int, default=100, help="the first of three seeds")
    parser.add_argument("--limit", type=int, default=240, help="seconds for dpexact and HiGHS")
    parser.add_argument("--peer-limit", type=int, default=30, help="seconds for an exact peer")
    parser.add_argument("--no-exact", action="store_true", help="leave out the exact peers")
    options = parser.parse_args()
    print(f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
    for name, case in CASES.items():
        if any(word in name for word in options.words or [""]) and (options.hard or not case.hard):
            cells = row(name, options)
            print(f"| {' | '.join(cells.get(column, '') for column in COLUMNS)} |", flush=True)


if __name__ == "__main__":
    main()
