"""How long a model takes to build: python -m tests.bench.building

The peer is highspy's own modelling on arrays, which builds the same rows in floating point.
"""

import time

import highspy
import numpy as np

import dpexact as dp

SHAPES = [(500, 100), (5000, 100), (5000, 10), (50_000, 10), (25_000, 2)]


def ours(A, b):
    x = dp.vector("x", A.shape[1])
    dp.Problem(x.sum(), {"rows": A @ x <= b})


def peer(A, b):
    highs = highspy.Highs()
    highs.silent()
    highs.addConstrs(A @ highs.addVariables(A.shape[1]) <= b)


def seconds(build, *data):
    started = time.process_time()
    build(*data)
    return time.process_time() - started


if __name__ == "__main__":
    random = np.random.default_rng(0)
    print("| shape of `A` | dpexact | highspy | ratio |\n|---|---|---|---|")
    for rows, columns in SHAPES:
        data = random.normal(size=(rows, columns)), random.normal(size=rows)
        times = [min(seconds(build, *data) for _ in range(3)) for build in (ours, peer)]
        cells = " | ".join(f"{each:.2f} s" for each in times)
        print(f"| {rows:,} by {columns} | {cells} | {times[0] / times[1]:.2f} |")
