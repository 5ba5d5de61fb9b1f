"""Pictures of problems and of runs. They are drawn in floats and prove nothing."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from .algorithms.histories import histories, path_of
from .algorithms.runs import Run
from .conditions.sets import codifferentials
from .conditions.view import View
from .errors import InputError
from .extras import require
from .files import PathLike, suffix_of, write_file
from .model.expressions.integers import require_continuous
from .model.graph import Affine, Graph, Max, Point, Rank
from .model.problem import Problem, graph_of
from .queries.certifying import certify
from .queries.solving import solve
from .rationals import brief, rational, short_text, to_float

require("matplotlib", "plot")

__all__ = ["convergence", "function", "save", "sets"]

_SECONDS = 10.0  # for finding the points to mark
_PIXELS = 640
_PATH = "#c2185b"
_ENDS = {
    "start": {"marker": "s", "color": "white", "markersize": 8, "markeredgewidth": 1.5},
    "end": {"marker": "X", "color": _PATH, "markersize": 9},
}
_FEW_KINKS = 30  # on a curve; more are drawn smaller
_MOST_INK = 0.04  # the share of a map that its kinks may blacken
_MARKS = {
    "candidate": {"marker": "o", "color": "#d62728", "markersize": 8},
    "better point": {"marker": "*", "color": "#ff9f1c", "markersize": 15},
    "optimum": {"marker": "*", "color": "#ff9f1c", "markersize": 15},
}


def function(
    problem: Problem, point: object = None, *, run: Any = None, window: Any = None, ax: Any = None
) -> Any:
    """Draw an objective in one or two variables, with its kinks and the feasible set.

    `point` is marked, with a better point if one is found in ten seconds; without it, the optimum
    is. `run` adds a path: a Run from dp.algorithms, or a list of your own iterates. `window` is a
    (low, high) pair for each variable, and `ax` the axes to draw on. Returns the matplotlib Figure.
    """
    graph = graph_of(problem)
    require_continuous(graph, "a picture needs", "draw the problem without that constraint")
    if len(graph.variables) not in (1, 2):
        raise InputError(f"a picture takes one or two variables, not {len(graph.variables)}")
    path = None if run is None else np.array([_floats(each) for each in path_of(problem, run)])
    marks = {name: _floats(each) for name, each in _marks(problem, point, run).items()}
    limits = _window(graph, [*marks.values(), *(() if path is None else path)], window)
    ax = ax or _new_axes()
    is_curve = len(graph.variables) == 1
    (_draw_curve if is_curve else _draw_map)(ax, graph, limits)

    def placed(points: Any) -> Any:
        columns = list(np.array(points).T)
        return [columns[0], _evaluate(graph, columns)[0]] if is_curve else columns

    if path is not None:
        size = 9 if len(path) <= _FEW_KINKS else 3
        ax.plot(*placed(path), ".-", color=_PATH, markersize=size, zorder=3, label="path")
        marks |= {"start": path[0], "end": path[-1]}
    for name, mark in marks.items():
        style: dict[str, Any] = {"markeredgecolor": "black", "zorder": 4, **(_MARKS | _ENDS)[name]}
        ax.plot(*placed([mark]), ls="", label=name, **style)
    ax.set_xlabel(graph.variables[0], parse_math=False)
    ax.set_ylabel("f" if is_curve else graph.variables[1], parse_math=False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(framealpha=0.9)
    return ax.figure


def convergence(
    runs: Any, *, minimum: object = None, ax: Any = None, problem: Problem | None = None
) -> Any:
    """The value at each step of some runs, in any dimension; return the matplotlib Figure.

    `runs` is a Run, several, or a mapping from labels to them. A list of your own values stands
    for a Run, or with `problem`, a list of your own iterates. Given the optimal value as
    `minimum`, it draws the distance from that, on a logarithmic scale that goes down to 0.
    """
    labelled = histories(runs, problem)
    target = None if minimum is None else rational(minimum, "decimal")
    ax, least = ax or _new_axes(), np.inf
    lines = []
    for number, (label, values, searched) in enumerate(labelled):
        heights = np.array(_floats(tuple(v if target is None else abs(v - target) for v in values)))
        least = min(least, heights[heights > 0].min(initial=np.inf))
        style = {"marker": "osD^v"[number % 5], "ls": ("-", "--", "-.", ":")[number % 4]}
        size = 5 if len(heights) <= _FEW_KINKS else 1
        lines += ax.plot(heights, markersize=size, label=label, clip_on=False, **style)
        if searched:
            ax.scatter(searched, heights[searched], 140, "none", edgecolors="black", clip_on=False)
    if any(history.searched for history in labelled):
        lines += ax.plot([], [], "ko", fillstyle="none", label="chosen by the search")
    if target is not None and np.isfinite(least):
        _use_logarithms(ax, least)
    ax.set(xlabel="step", ylabel="f" if target is None else "distance from the optimal value")
    ax.xaxis.get_major_locator().set_params(integer=True)
    for text in ax.legend(lines, [line.get_label() for line in lines]).get_texts():
        text.set_parse_math(False)
    return ax.figure


def sets(problem: Problem, point: object, *, ax: Any = None) -> Any:
    """For one variable, draw L_theta_w at the point for each piece of f2, with its point nearest
    the origin. Draws on `ax` if it is given, and returns the matplotlib Figure.
    """
    view = View.of(problem, point)
    if len(view.point) != 1:
        raise InputError(f"the sets L are drawn for one variable, not {len(view.point)}")
    ax = ax or _new_axes()
    df1, df2 = codifferentials(problem, view.point)
    for piece, (theta, w) in enumerate(df2.points):
        shape, colour = df1.translate((-theta, -w)), f"C{piece % 10}"
        corners = np.array([_floats(each) for each in shape.vertices])
        offsets = corners - corners.mean(axis=0)
        corners = corners[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
        label = f"θ = {short_text(theta)}, w = {short_text(w)}"
        ax.fill(*corners.T, color=colour, alpha=0.25)
        ax.plot(*np.vstack([corners, corners[:1]]).T, ".-", color=colour, label=label)
        mu, u = _floats(shape.nearest().point)
        ax.plot([0, mu], [0, u], ":D", color=colour, markevery=[1], markeredgecolor="black")
    ax.plot([], [], "D", color="white", markeredgecolor="black", label="nearest point")
    ax.plot(0, 0, "k+", markersize=16, label="origin")
    ax.axhline(0, color="0.85", zorder=0)
    ax.set(xlabel="μ", ylabel="u", title=f"The sets L at {short_text(view.point[0])}")
    ax.set_aspect("equal", adjustable="datalim")
    ax.legend(framealpha=0.9)
    return ax.figure


def save(figure: Any, path: PathLike) -> None:
    """Write a figure atomically, in the format that the extension names."""
    kind, content = suffix_of(path).lstrip("."), io.BytesIO()
    if kind not in ("png", "svg", "pdf", "jpg", "jpeg", "eps", "webp"):
        raise InputError(
            f"a picture is saved as .png, .svg, .pdf, .jpg, .eps or .webp, not as {path}"
        )
    figure.savefig(content, format=kind, dpi=130, bbox_inches="tight")
    write_file(path, content.getvalue())


def _new_axes() -> Any:
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _use_logarithms(ax: Any, least: float) -> None:
    """A vertical axis that is logarithmic down to the least positive height, then linear to 0."""
    threshold = 10 ** np.floor(np.log10(max(least, 1e-300)))
    ax.set_yscale("symlog", linthresh=threshold)
    _, top = ax.set_ylim(bottom=0)
    # A power of ten in the linear part would be printed over the 0.
    ax.set_yticks([0, *(each for each in ax.get_yticks() if threshold / 2 < each <= top)])


def _floats(point: Point) -> list[float]:
    floats = [to_float(*each.as_integer_ratio()) for each in point]
    if not np.abs(floats).max() < 1e300:
        raise InputError("a point is too far out to be drawn in floating point")
    return floats


def _marks(problem: Problem, point: object, run: Any) -> dict[str, Point]:
    if point is not None:
        verdict = certify(problem, point, time_limit=_SECONDS)
        better = {"better point": verdict.better_point} if verdict.better_point else {}
        return {"candidate": verdict.point, **better}
    is_its_run = isinstance(run, Run) and run.problem == problem
    solution = run if is_its_run else solve(problem, time_limit=_SECONDS)
    return {"optimum": solution.point} if solution.status == "optimal" and solution.point else {}


def _window(graph: Graph, shown: list[Any], window: Any) -> Any:
    size = len(graph.variables)
    if window is not None:
        try:
            limits = np.broadcast_to(np.array(window, float).reshape(-1, 2), (size, 2))
        except (TypeError, ValueError, OverflowError):
            limits = np.zeros((size, 2))
        if not (np.isfinite(limits).all() and (limits[:, 0] < limits[:, 1]).all()):
            raise InputError(f"the window needs low < high for each variable, not {brief(window)}")
        return limits
    seen = [[each[k] for each in shown] or [0.0] for k in range(size)]
    for node, _ in graph.constraints:
        columns, weights, constant, _ = graph.form(node)
        if len(columns) == 1 and columns[0] < size and abs(constant) < abs(weights[0]) * 10**6:
            seen[columns[0]].append(to_float(-constant, weights[0]))
    margin = max(3.0, *(0.25 * np.ptp(each) for each in seen), 1e-6 * np.abs(seen[0]).max())
    return np.array([[min(each) - margin, max(each) + margin] for each in seen])


def _evaluate(graph: Graph, coordinates: Sequence[Any]) -> Any:
    """The objective, then each constraint as a quantity that must be <= 0 or == 0."""
    values = list(coordinates)
    for node in graph.nodes[len(values) :]:
        if isinstance(node, Max):
            values.append(np.max([values[each] for each in node.arguments], axis=0))
        elif isinstance(node, Rank):
            values.append(np.sort([values[each] for each in node.arguments], axis=0)[node.k - 1])
        elif isinstance(node, Affine):
            numbers = [to_float(each, node.denominator) for each in (*node.weights, node.constant)]
            terms = (
                weight * values[each] for weight, each in zip(numbers, node.nodes, strict=False)
            )
            values.append(sum(terms, np.full_like(values[0], numbers[-1])))
    sides = [-values[node] if sign == ">=" else values[node] for node, sign in graph.constraints]
    results = np.array([values[graph.objective], *sides])
    if not np.isfinite(results).all():
        raise InputError("the problem's numbers are too large to be drawn in floating point")
    return results


def _bends(heights: Any, axis: int) -> Any:
    """Where the second difference is more than rounding."""
    second = np.abs(np.diff(heights, 2, axis=axis))
    noise = 1e-13 * np.abs(heights).max() + 1e-7 * np.ptp(heights)
    margins = [(int(k == axis),) * 2 for k in range(heights.ndim)]
    return np.pad(second * (second > noise), margins)


def _sides(graph: Graph, results: Any) -> tuple[Any, list[Any]]:
    """The worst inequality at each sample, and the equalities one by one."""
    pairs = list(zip(graph.constraints, results[1:], strict=True))
    inequalities = [side for (_, sign), side in pairs if sign != "=="]
    worst = np.max(inequalities, axis=0) if inequalities else np.full_like(results[0], -1)
    return worst, [side for (_, sign), side in pairs if sign == "=="]


def _draw_curve(ax: Any, graph: Graph, limits: Any) -> None:
    x = np.linspace(limits[0][0], limits[0][1], 8 * _PIXELS)
    results = _evaluate(graph, [x])
    heights, bends = results[0], _bends(results[0], 0)
    ax.plot(x, heights, color="#1f4e79")
    if (kinks := (bends > 0) & (bends >= np.roll(bends, 1)) & (bends > np.roll(bends, -1))).any():
        size = 4 if kinks.sum() <= _FEW_KINKS else 2
        ax.plot(x[kinks], heights[kinks], "o", color="#1f4e79", markersize=size, label="kinks")
    worst, equalities = _sides(graph, results)
    outside = worst > 0
    for side in equalities:
        outside |= (side * np.roll(side, 1) > 0) & (side * np.roll(side, -1) > 0)
    if outside.any():
        band = {"transform": ax.get_xaxis_transform(), "color": "0.5", "alpha": 0.3, "lw": 0}
        ax.fill_between(x, 0, 1, where=outside, label="infeasible", **band)
    ax.set_xlim(*limits[0])


def _draw_map(ax: Any, graph: Graph, limits: Any) -> None:
    x, y = (np.linspace(low, high, _PIXELS) for low, high in limits)
    strips = (np.meshgrid(x, part) for part in np.array_split(y, 40))  # bounds the memory
    results = np.concatenate([_evaluate(graph, strip) for strip in strips], axis=1)
    heights, frame = results[0], {"extent": limits.ravel(), "origin": "lower", "aspect": "auto"}
    ax.figure.colorbar(ax.imshow(heights, cmap="YlGnBu", **frame), ax=ax, label="f")
    if np.ptp(heights):
        ax.contour(x, y, heights, 14, colors="0.6", linewidths=0.4, linestyles="solid")
    if (kinks := _bends(heights, 0) + _bends(heights, 1) > 0).any():
        ink = min(0.8, _MOST_INK / kinks.mean())
        ax.imshow(np.dstack([np.zeros((*kinks.shape, 3)), ink * kinks]), zorder=2, **frame)
        ax.plot([], [], color="0.2", linewidth=1, label="kinks")
    worst, equalities = _sides(graph, results)
    if worst.max() > 0:
        ax.contourf(x, y, worst, [0, np.inf], colors="0.55", alpha=0.7)
        ax.fill([], [], color="0.55", alpha=0.7, label="infeasible")
    for side in (worst, *equalities):
        if side.min() < 0 < side.max():
            ax.contour(x, y, side, [0], colors="#7b1fa2", linewidths=1.5)
    if equalities:
        ax.plot([], [], color="#7b1fa2", label="constraint")
    ax.set(xlim=limits[0], ylim=limits[1])
