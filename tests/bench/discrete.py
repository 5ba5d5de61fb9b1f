"""python -m tests.bench.discrete: integers and either/or, beside HiGHS, as a Markdown table."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context
from pathlib import Path

from tests.bench import choices, families
from tests.bench.networks import print_table
from tests.support.places import OUTSIDE_DATA, ROOT

MIPLIB = OUTSIDE_DATA / "miplib"
SMALL = ["p0033", "lseu", "egout", "flugpl", "gt2", "misc03", "p0201", "khb05250", "dcmulti", "rgn"]
LARGER = ["bell3a", "blend2", "fiber", "p0548", "pp08a"]
COLUMNS = ["case", "dpexact", "HiGHS", "ratio", "nodes", "memory", "certificate", "checking"]


def stored_shop(name):
    return lambda: choices.job_shop(choices.read_jobs(OUTSIDE_DATA / "jobshop" / name))


def drawn_shop(seed):
    return lambda: choices.job_shop(choices.drawn_jobs(6, 6, seed))


MODELS = {
    "ft06": stored_shop("ft06"),
    **{f"job shop, seed {seed}": drawn_shop(seed) for seed in (100, 101, 102)},
    "gross exposure(10)": lambda: choices.gross_exposure(10, 100),
    "discounted lots": lambda: choices.discounted_lots(choices.DEMANDS),
    "knapsacks(30, 5)": lambda: choices.knapsacks(30, 5, 100),
    "knapsacks(45, 5)": lambda: choices.knapsacks(45, 5, 100),
    "warehouses(15, 40)": lambda: choices.warehouses(15, 40, 100),
    "fixed charges(40, 180)": lambda: choices.fixed_charges(40, 180, 100),
    "la01": stored_shop("la01"),
}
# Searches of over ten seconds, for --workers alone.
LONG = {
    "job shop(8, 7)": lambda: choices.job_shop(choices.drawn_jobs(8, 7, 100)),
    "gross exposure(12)": lambda: choices.gross_exposure(12, 100),
    "absolute(10, 40, 24)": lambda: families.absolute(10, 40, 24, 100),
}


def run_here(name, limit, peer_limit):
    """Processor seconds, with the model read or built beforehand on both sides."""
    import dpexact as dp
    from tests.bench import peers
    from tests.bench.measure import peak_megabytes

    warnings.simplefilter("ignore", dp.InputWarning)
    dp.solve(dp.parse("min |x| - |x - 1|/2"))
    path = MIPLIB / f"{name}.mps.gz"
    problem, start = MODELS[name]() if name in MODELS else dp.read(path), time.process_time()
    solution = dp.solve(problem, time_limit=limit)
    seconds, memory, counts = time.process_time() - start, peak_megabytes(), solution.statistics
    with tempfile.TemporaryDirectory() as folder:
        if name in MODELS:
            dp.write(bounded(dp, problem), path := Path(folder) / "model.lp")
        value, theirs = peers.highs_on_file(path, peer_limit)
    is_proved = solution.status == "optimal"
    if is_proved and value is not None and abs(value - solution.value) > 1e-5 * max(1, abs(value)):
        sys.exit(f"HiGHS disagrees with dpexact on {name}")
    stated = {} if name in MODELS else json.loads((MIPLIB / "optima.json").read_text())[name]
    if is_proved and solution.value != Fraction(stated.get("exact", solution.value)):
        sys.exit(f"optima.json disagrees with dpexact on {name}")
    ours = f"{seconds:.2f} s" if is_proved else f"undecided after {seconds:.0f} s"
    cells = {"case": name, "dpexact": ours, "HiGHS": "> " * (value is None) + f"{theirs:.2f} s"}
    cells |= {"ratio": "< " * (value is None) + f"{seconds / theirs:.2f}" if is_proved else ""}
    cells |= {"nodes": f"{counts.nodes:,}", "memory": f"{memory:.0f} MB"}
    cells["certificate"] = f"{counts.certificate_bytes / 1e6:.2f} MB"
    print(json.dumps(cells | {"checking": f"{counts.seconds['check']:.2f} s"}))


def bounded(dp, problem):
    """A big-M model needs limits on the lots' costs, which the problem as written lacks."""
    costs = [dp.variable(name) for name in problem.variables if name.startswith("c[")]
    limits = [side for cost in costs for side in (cost >= 0, cost <= 20_000)]
    return dp.Problem(problem.objective, [problem.constraints, limits], problem.maximize)


def with_two_workers(name):
    """By the wall clock, with the pool's start included."""
    import dpexact as dp

    warnings.simplefilter("ignore", dp.InputWarning)
    build = (MODELS | LONG).get(name)
    problem = build() if build else dp.read(MIPLIB / f"{name}.mps.gz")
    cells, seconds = {"case": name}, []
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for column, executor in ("alone", None), ("two workers", pool):
            start = time.perf_counter()
            solution = dp.solve(problem, executor=executor)
            seconds.append(time.perf_counter() - start)
            checking = sum(solution.statistics.seconds[phase] for phase in ("write", "check"))
            cells[column] = f"{seconds[-1]:.1f} s, of which {checking:.1f} s to write and check"
            del solution  # or the cycle collector would walk its proof during the next run
    return cells | {"ratio": f"{seconds[1] / seconds[0]:.2f}"}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases whose names hold one")
    parser.add_argument("--limit", type=float, default=120, help="seconds for dpexact")
    parser.add_argument("--peer-limit", type=float, default=30, help="seconds for HiGHS")
    parser.add_argument("--workers", nargs="+", help="time these cases with and without workers")
    parser.add_argument("--run", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.run:
        return run_here(options.run, options.limit, options.peer_limit)
    if options.workers:
        columns = ["case", "alone", "two workers", "ratio"]
        return print_table(columns, map(with_two_workers, options.workers))
    rows = {}

    def measured(name):
        command = [sys.executable, "-m", "tests.bench.discrete", "--run", name]
        command += ["--limit", str(options.limit), "--peer-limit", str(options.peer_limit)]
        done = subprocess.run(command, stdout=subprocess.PIPE, cwd=ROOT, check=True)
        return rows.setdefault(name, json.loads(done.stdout))

    names = [*SMALL, *LARGER, *MODELS]
    print_table(COLUMNS, (measured(n) for n in names if any(w in n for w in options.words or [""])))
    if all(rows.get(name, {}).get("ratio") for name in SMALL):
        mean = statistics.geometric_mean(float(rows[name]["ratio"]) for name in SMALL)
        print(f"\nThe geometric mean of the first ten ratios is {mean:.2f}.")
    return None


if __name__ == "__main__":
    main()
