"""What a search did. None of it is part of the proof."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from .certificate import Certificate

TIME_LIMIT, INTERRUPTED, SIZE_LIMIT, GAP = "time limit", "interrupted", "size limit", "gap"
_CAUSES = {
    TIME_LIMIT: "at the time limit",
    INTERRUPTED: "because it was interrupted",
    SIZE_LIMIT: "because its proof would pass the size limit of a certificate, or of the memory",
}


class RuleStatistics(NamedTuple):
    """`successes` counts the calls that gave a cut, a bound, a branching or a better point."""

    calls: int
    successes: int
    seconds: float


@dataclass(frozen=True, repr=False, kw_only=True)
class Statistics:
    """The work behind a result. It prints as a table.

    `nodes` counts the nodes searched, and `lp_solves` the runs of HiGHS. `seconds` has the phases
    "setup", "search", "write" and "check", and `rules` a row for each rule that was called.
    `stopped` is None if the question was settled, and otherwise "time limit", "interrupted", "size
    limit" or "gap".
    """

    nodes: int
    lp_solves: int
    seconds: dict[str, float]
    rules: dict[str, RuleStatistics]
    stopped: str | None
    _certificate: Certificate | None = field(default=None, compare=False)

    @cached_property
    def certificate_bytes(self) -> int:
        """The length of the certificate as JSON, or 0 if there is none."""
        return 0 if self._certificate is None else len(self._certificate.to_json())

    def __repr__(self) -> str:
        rows = [
            ("nodes", f"{self.nodes:,}"),
            ("LP solves", f"{self.lp_solves:,}"),
            *((phase, f"{seconds:.3f} s") for phase, seconds in self.seconds.items()),
            ("certificate", f"{self.certificate_bytes:,} bytes"),
            ("stopped", self.stopped or "no"),
        ]
        lines = [f"{label:<12}{text:>18}" for label, text in rows]
        if self.rules:
            lines += ["", f"{'rule':<24}{'calls':>10}{'successes':>11}{'seconds':>9}"]
        for name, (calls, successes, seconds) in self.rules.items():
            lines.append(f"{name:<24}{calls:>10,}{successes:>11,}{seconds:>9.3f}")
        return "\n".join(lines)


def cause(statistics: Statistics | None) -> str:
    """Words to follow "it stopped". A result from an old pickle has no statistics."""
    return _CAUSES.get((statistics and statistics.stopped) or "", "before it finished")


def undecided(statistics: Statistics | None) -> str:
    return f"Undecided: the search stopped {cause(statistics)}."
