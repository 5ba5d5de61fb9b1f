"""One solver on one case and seed, in a process of its own on one core. Prints JSON."""

import json
import os
import resource
import sys
import time
from fractions import Fraction

if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def ours(case, data):
    import dpexact as dp

    dp.solve(dp.parse("min |x| - |x - 1|/2"))  # loads the libraries
    start = time.perf_counter()
    for _ in range(case.repeats):
        solution = dp.solve(case.build(*data), time_limit=case.time_limit)
    seconds, memory = (time.perf_counter() - start) / case.repeats, peak_megabytes()
    checking = solution.statistics.seconds["check"]
    size = solution.statistics.certificate_bytes / 1e6
    value = dp.rationals.exact_text(solution.value)
    return {
        "seconds": seconds,
        "value": value,
        "gap": float(abs(solution.value - solution.bound) / max(1, abs(solution.value))),
        "memory": memory,
        "checking": checking,
        "size": size,
    }


def peer(name, case, data, optimum):
    from tests.bench import peers

    problem = case.build(*data) if name in ("z3", "highs_milp") else None
    if name == "ppl":
        peers.load_ppl()
    calls = {
        "highs_flat": lambda: peers.highs_flat(*data),
        "highs_milp": lambda: peers.highs_milp(problem),
        "ppl": lambda: peers.ppl_flat(*data),
        "qsopt": lambda: peers.qsopt_flat(*data),
        "z3": lambda: peers.z3_confirms(problem, optimum),
    }
    start = time.perf_counter()
    for _ in range(case.repeats):
        value = calls[name]()
    seconds = (time.perf_counter() - start) / case.repeats
    if isinstance(value, float):
        return {"seconds": seconds, "agrees": abs(value - optimum) <= 1e-5 * max(1, abs(optimum))}
    return {"seconds": seconds, "agrees": value == optimum}


def peak_megabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def main(solver, name, seed, optimum="0"):
    from tests.bench.cases import CASES

    case = CASES[name]
    data = case.draw(int(seed))
    if solver == "dpexact":
        return ours(case, data)
    return peer(solver, case, data, Fraction(optimum))


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:]), default=bool))
