"""What the algorithms share: the current point, the moves, and the certificate at the end."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from fractions import Fraction
from numbers import Integral

from ..certificates.certificate import Certificate, issue
from ..certificates.claims import Claim
from ..conditions.choosing import Chosen
from ..conditions.setting import Model
from ..conditions.view import View
from ..errors import InputError, SearchError
from ..exact.hulls import plus
from ..model.display.printing import constraint_text
from ..model.display.tables import point_text
from ..model.graph import Point
from ..model.input.names import constraint_title
from ..queries.answering import unbounded_claim
from ..rationals import brief
from ..search.clock import Clock, ProgressCallback, Stop
from .runs import Run, RunStatus, Step

MAX_BITS = 1024
_MOST_STEPS = 1000  # on an unbounded function nothing else is known to end Algorithm 6.12


class Walk:
    """A run in progress. `view` is at its current point."""

    def __init__(
        self,
        problem: Model,
        start: object,
        time_limit: float | None,
        progress: ProgressCallback | None,
        max_bits: int = MAX_BITS,
    ) -> None:
        if not isinstance(max_bits, int | Integral) or max_bits < 0:
            raise InputError(f"max_bits must be a whole number, 0 or more, not {brief(max_bits)}")
        self.clock, self.max_bits = Clock(time_limit, progress), max_bits
        self.view = View.of(problem, start, self.clock)
        self.setting, self.graph = self.view.setting, self.view.setting.graph
        self.problem, self.start = self.setting.problem, self.view.point
        if not self.view.feasible:
            position = self.graph.violated(self.graph.values(self.start))[0]
            raise InputError(
                f"the start {point_text(self.start)} is infeasible: it violates "
                f"{constraint_title(self.graph, position)}, "
                f"{constraint_text(self.graph, position, 200)}. Give a feasible start, or use "
                "solve, which needs none"
            )
        self.steps: list[Step] = []
        self.ray: Point | None = None
        self.capped = False  # past `max_bits` or the most steps, so Algorithm 6.3 takes over
        self.clock.glimpse = lambda: (self.setting.sign * self.view.value, None)

    def move(self, algorithm: str, chosen: Chosen) -> bool:
        """Go to x + u/mu, for mu < 0. False, with no move, once a cap has been reached."""
        point = plus(self.view.point, chosen.z[1:], 1 / chosen.z[0])
        bits = max(part.bit_length() for each in point for part in each.as_integer_ratio())
        self.capped |= bits > self.max_bits or len(self.steps) >= _MOST_STEPS
        if not self.capped:
            self._arrive(algorithm, chosen, -1 / chosen.z[0], point)
        return not self.capped

    def jump(self, algorithm: str, chosen: Chosen) -> bool:
        """Go to the minimum of f1 minus the piece. False, with `ray` set, if there is none."""
        point, self.ray = self.setting.program.lowest(chosen.piece.slope)
        if point is not None:
            self._arrive(algorithm, chosen, None, point)
            self.view.known_subgradient = chosen.piece.slope
        return self.ray is None

    def follow(self, method: Callable[..., Run]) -> RunStatus:
        """Take over the run that another function makes from the current point."""
        keywords = {"progress": self._must_stop} if _takes_progress(method) else {}
        run = method(self.problem, self.view.point, **keywords)
        if not isinstance(run, Run) or run.problem != self.problem:
            raise InputError("the local method must return a Run of the same problem")
        self.steps += run.steps
        self.view, self.ray = View(self.setting, run.point), run.ray
        return run.status

    def run(self, method: str, algorithm: Callable[[Walk], RunStatus]) -> Run:
        try:
            status = algorithm(self)
        except Stop:
            status = RunStatus.UNDECIDED
        status, certificate = self._certified(status)
        claim = certificate.claims[0]
        return Run(
            problem=self.problem,
            status=status,
            point=self.view.point,
            value=None if claim.ray else claim.value,
            ray=claim.ray,
            path=(self.start, *(step.point for step in self.steps)),
            steps=tuple(self.steps),
            certificate=certificate,
            method=method,
        )

    def _must_stop(self, _: object) -> bool:
        try:
            self.clock.tick()
        except Stop:
            return True
        return False

    def _arrive(
        self, algorithm: str, chosen: Chosen, length: Fraction | None, point: Point
    ) -> None:
        number = self.setting.number(chosen.piece)
        self.view = View(self.setting, point)
        self.steps.append(
            Step(
                algorithm=algorithm,
                piece=number,
                z=chosen.z,
                length=length,
                point=point,
                value=self.setting.sign * self.view.value,
                searched=chosen.searched,
            )
        )
        self.clock.nodes += 1

    def _certified(self, status: RunStatus) -> tuple[RunStatus, Certificate]:
        """The steps are not trusted, so the checker must accept a proof of the ending."""
        point = self.view.point
        if self.ray is not None:
            return status, issue(self.graph, [(unbounded_claim(self.graph, point, self.ray), None)])
        if status is RunStatus.UNDECIDED and self.view.verdicts:
            return status, self.view.verdicts[max(self.view.verdicts)].certificate
        if status is RunStatus.UNDECIDED:
            claim = Claim(kind="feasible", point=point, value=self.problem.value(point))
            return status, issue(self.graph, [(claim, None)])
        verdict = self.view.verdict(status is RunStatus.OPTIMAL)
        proved = verdict.is_global if status is RunStatus.OPTIMAL else verdict.is_local
        if proved is None:
            return RunStatus.UNDECIDED, verdict.certificate
        if proved == (status is RunStatus.EPSILON_STATIONARY):
            raise SearchError(f"the run ended as {status}, but the checked certificate disagrees")
        return status, verdict.certificate


def _takes_progress(method: Callable[..., Run]) -> bool:
    """Whether it has such an argument, and its maker has not set it."""
    try:
        return inspect.signature(method).parameters["progress"].default is None
    except (KeyError, ValueError):
        return False
