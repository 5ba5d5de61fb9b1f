"""Rows of results as pandas frames: floats to compute and format with, and exact values as text."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from enum import Enum
from fractions import Fraction
from typing import Any

from ...extras import require
from ...rationals import exact_text, to_float

Row = Mapping[str, object]


def frame(rows: Sequence[Row], numbers: Sequence[str], exact: bool, index: str = "") -> Any:
    """A DataFrame whose columns in `numbers` hold floats, with NaN where a row has none.

    Their cells are Fractions, None or infinities. With `exact`, text such as 1/3 follows each.
    """
    pandas = require("pandas", "pandas")
    columns: dict[str, list[object]] = {}
    for heading in dict.fromkeys([*(key for row in rows for key in row), *numbers]):
        cells = [row.get(heading) for row in rows]
        if heading not in numbers:
            columns[heading] = [each.value if isinstance(each, Enum) else each for each in cells]
            continue
        columns[heading] = list(map(_decimal, cells))
        if exact:
            texts = [exact_text(each) if isinstance(each, Fraction) else "" for each in cells]
            columns[f"exact {heading}"] = [*texts]
    made = pandas.DataFrame(columns)
    return made.set_index(index) if index and rows else made


def _decimal(cell: object) -> object:
    if isinstance(cell, Fraction):
        return to_float(*cell.as_integer_ratio())
    return math.nan if cell is None else cell
