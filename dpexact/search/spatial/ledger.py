"""What each region's subtree has cost, so that bisection is given up where it does not pay.

Bisection need not end: along a valley that runs out to infinity, the bounds may never improve.
Splitting a region's open maxima always ends, at a cost that its bits bound. So once a subtree has
cost more than that, it is discarded and LPs finish its root.
"""

from __future__ import annotations

from collections import defaultdict

from .. import parameters
from .regions import Region

_MOST_BITS = 30  # no subtree will outgrow a region with more


class Ledger:
    def __init__(self) -> None:
        self._parents: dict[Region, Region] = {}
        self._spent: dict[Region, float] = defaultdict(float)

    def charge(self, region: Region) -> Region | None:
        """For bisecting or finishing it. Returns the largest region that is now overspent."""
        self._parents |= dict.fromkeys(region.children, region)
        cost = len(region.children) + len(region.steps or ())
        overspent, above = None, self._parents.get(region)
        while above and above.bits <= _MOST_BITS:
            self._spent[above] += cost
            if self._spent[above] > parameters.most_for_bisecting(above.bits):
                overspent = above
            above = self._parents.get(above)
        return overspent
