"""A robust line through the iris petals: a local method's answer, and whether it is the best."""

import sys

from matplotlib.figure import Figure
from sklearn.datasets import load_iris

import dpexact as dp

length, width = load_iris().data[:, 2:].T
slope, intercept = dp.variables("slope intercept")
loss = dp.minimum(abs(slope * length + intercept - width), 0.3).sum()
problem = dp.Problem(loss, variables=[slope, intercept], floats="decimal")

local = dp.algorithms.subdifferential_descent(problem, start=(0, 0))
print(dp.certify(problem, local.point))
best = dp.solve(problem, start=local.point)
print(best)

figure = Figure(figsize=(6, 4), layout="constrained")
axes = figure.subplots()
axes.scatter(length, width, s=12, color="0.5")
for label, answer, style in ("local", local, "--"), ("global", best, "-"):
    rise, height = map(float, answer.point)
    caption = f"{label} minimum, loss {float(answer.value):.2f}"
    axes.axline((0, height), slope=rise, linestyle=style, color=f"C{len(style)}", label=caption)
axes.set(xlabel="petal length (cm)", ylabel="petal width (cm)", xlim=(0.5, 7.2), ylim=(-0.1, 2.7))
axes.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "robust-line.png")
