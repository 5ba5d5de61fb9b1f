"""Stand-ins for HiGHS that are wrong in different ways."""

import math
import random
from types import SimpleNamespace

import highspy
import numpy as np

Status = highspy.HighsModelStatus
Genuine = highspy.Highs


class Nonsense(Genuine):
    """Every answer is drawn at random: statuses, values, rays and bases."""

    def __init__(self):
        super().__init__()
        self.rng = random.Random(7)

    def numbers(self, count):
        pool = self.rng.choice([[0.0, 1.0, -1.0, 0.5, 3.25]] * 5 + [[math.nan, 1e300, -math.inf]])
        return [self.rng.choice(pool) for _ in range(count + (self.rng.random() < 0.05))]

    def run(self):
        if self.rng.random() < 0.05:
            raise RuntimeError("no luck")

    def getModelStatus(self):
        others = [Status.kInfeasible, Status.kUnbounded, Status.kSolveError, Status.kTimeLimit]
        return self.rng.choice([Status.kOptimal] * 4 + others)

    def getObjectiveValue(self):
        return self.rng.choice([0.0, -7.0, 1e9, -1e9, math.nan])

    def getSolution(self):
        columns, rows = self.getNumCol(), self.getNumRow()
        return SimpleNamespace(
            col_value=self.numbers(columns),
            col_dual=self.numbers(columns),
            row_dual=self.numbers(rows),
        )

    def getBasis(self):
        counts = self.getNumRow(), self.getNumCol()
        rows, columns = (self.rng.choices(range(4), k=count) for count in counts)
        return SimpleNamespace(valid=self.rng.random() < 0.9, row_status=rows, col_status=columns)

    def getDualRayExist(self):
        return None, self.rng.random() < 0.8

    getPrimalRayExist = getDualRayExist

    def getDualRay(self):
        return None, True, np.array(self.numbers(self.getNumRow()))

    def getPrimalRay(self):
        return None, True, np.array(self.numbers(self.getNumCol()))


class SlightlyOff(Genuine):
    """It solves a problem whose costs are a little different, and so looks believable."""

    def changeColsCost(self, count, columns, costs):
        return super().changeColsCost(count, columns, costs * (1 + 0.05 * np.cos(columns)))
