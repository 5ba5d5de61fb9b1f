"""Each of the paper's algorithms on each gallery problem, or on those named, as a table."""

import sys
import time

from dpexact import algorithms, gallery

METHODS = {
    "6.3": algorithms.subdifferential_descent,
    "6.12": algorithms.codifferential_descent,
    "6.14": algorithms.combined_descent,
    "7.7": algorithms.global_descent,
}
LARGER = ["P4(100)", "P14(50)", "Chebyshev-Rosenbrock(10)", "Chebyshev-Rosenbrock(20)"]


def cell(method, example):
    began = time.process_time()
    run = method(example.problem, example.start)
    seconds = time.process_time() - began
    steps = f"{len(run.steps)}{'*' * any(step.searched for step in run.steps)}"
    value = "-inf" if run.value is None else run.value
    proved = "global" if run.status == "optimal" else run.status
    return f"{steps}, {value}, {proved}, {seconds:.2f} s"


print(f"| problem | minimum | {' | '.join(METHODS)} |\n{'|---' * (len(METHODS) + 2)}|")
for name in sys.argv[1:] or [*gallery.names(), *LARGER]:
    example = gallery.get(name)
    minimum = "-inf" if example.minimum is None else example.minimum
    cells = (cell(method, example) for method in METHODS.values())
    print(f"| {example.name} | {minimum} | {' | '.join(cells)} |", flush=True)
