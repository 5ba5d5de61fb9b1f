"""The pieces of a convex circuit, in the order and with the numbers that `flatten` gives them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from ...exact.hulls import Vector, dot
from ...exact.linear import Row
from ...exact.wolfe import Tick
from ...limits import MAX_PIECES
from ...rationals import decimal_text
from .circuit import Choice, Circuit, Direction, Kept

# Shared subexpressions can square the count of pieces at each level. Python prints no more digits.
_MOST_COUNTED = 10**4000

_Found = dict[int, int]  # for each packed piece, the least of its ordinals


class Piece(NamedTuple):
    """(constant, *slope), and its position in the list of all pieces with repeats kept."""

    vector: Vector
    ordinal: int

    @property
    def slope(self) -> Vector:
        return self.vector[1:]

    def at(self, point: Vector) -> Fraction:
        return self.vector[0] + dot(self.slope, point)


class Pieces:
    """A list of pieces that are unpacked only as they are asked for."""

    def __init__(self, listing: Listing, found: list[tuple[int, int]]) -> None:
        self._listing, self._found = listing, found

    def __len__(self) -> int:
        return len(self._found)

    def __iter__(self) -> Iterator[Piece]:
        return (Piece(self._listing.unpacked(packed), ordinal) for packed, ordinal in self._found)


class Listing:
    """Lists and numbers a circuit's pieces.

    A piece is packed into one integer, with `digit_bits` bits for each entry, so that adding two
    pieces is one addition.
    """

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._count, self._rows = circuit.variable_count, circuit.scaled.rows
        self._sizes, reach = [1] * self._count, [1] * self._count
        self._starts: list[list[int]] = []
        for rows in self._rows:
            self._starts.append([0, *accumulate(map(self._size, rows))])
            self._sizes.append(min(self._starts[-1][-1], _MOST_COUNTED))
            reach.append(max(_reach(row, reach) for row in rows))
        self.count = self._sizes[-1]  # of the pieces, with repeats
        if self.count == _MOST_COUNTED:  # too many to count, so every ordinal is 0
            self._sizes = [0] * len(self._sizes)
            self._starts = [[0] * len(rows) for rows in self._rows]
        self.digit_bits = max(reach).bit_length() + 2  # enough for any entry, with its sign
        self._numbers: dict[int, int] | None = None

    def pieces(self, limit: int, tick: Tick, at: Vector | None = None) -> Pieces | None:
        """All of them, or those active at a point; None if there are more than `limit`.

        The arguments of the last maximum are listed one after another, each without repeats.
        """
        found = self._listed(limit, tick, at)
        return None if found is None else Pieces(self, found)

    def highest(self, direction: Direction, at: Vector | None = None) -> Piece:
        """The highest piece in a direction, among all or among those active at a point."""
        choice = self.circuit.highest(direction, None if at is None else self.circuit.active(at))
        return Piece(self.circuit.piece(choice), self._ordinal(choice))

    def number(self, piece: Piece, tick: Tick) -> int | None:
        """Its position among the distinct pieces; where they are too many to list, its ordinal."""
        is_counted = self.count < _MOST_COUNTED
        if is_counted and not piece.ordinal:
            return 0
        if self._numbers is None:
            found = self._listed(MAX_PIECES, tick, None) or []
            self._numbers = {packed: position for position, (packed, _) in enumerate(found)}
        if not self._numbers:
            return piece.ordinal if is_counted else None
        scale = self.circuit.scaled.scales[-1]
        digits = (int(each * scale) << self.digit_bits * k for k, each in enumerate(piece.vector))
        return self._numbers[sum(digits)]

    def unpacked(self, packed: int) -> Vector:
        bits, scale, entries = self.digit_bits, self.circuit.scaled.scales[-1], []
        half, mask = 1 << bits - 1, (1 << bits) - 1
        for _ in range(self._count + 1):
            packed += half
            entries.append(Fraction((packed & mask) - half, scale))
            packed >>= bits
        return tuple(entries)

    def _listed(self, limit: int, tick: Tick, at: Vector | None) -> list[tuple[int, int]] | None:
        every = [range(len(rows)) for rows in self._rows]
        chosen = self._needed(every if at is None else self.circuit.active(at))
        lists: dict[int, _Found] = {}
        last: list[tuple[int, int]] = []
        for position, arguments in chosen:
            own = lists.setdefault(self._count + position, {})
            for argument in arguments:
                sums = self._sums(position, argument, lists, limit, tick)
                if sums is None:
                    return None
                start = self._starts[position][argument]
                for packed, ordinal in sums.items():
                    own.setdefault(packed, start + ordinal)
                if position == len(self._rows) - 1:
                    last += ((packed, start + ordinal) for packed, ordinal in sums.items())
                if len(own) > limit:
                    return None
        return last

    def _needed(self, kept: Kept) -> list[tuple[int, Sequence[int]]]:
        """The maxima that the kept arguments lead to, with those arguments."""
        used, found = {self._count + len(kept) - 1}, []
        for position in reversed(range(len(kept))):
            if self._count + position in used:
                found.append((position, kept[position]))
                used.update(c for k in kept[position] for c in self._rows[position][k].columns)
        return found[::-1]

    def _sums(
        self, position: int, argument: int, lists: dict[int, _Found], limit: int, tick: Tick
    ) -> _Found | None:
        """The distinct pieces of one argument: the sums of a piece from each of its maxima."""
        row, sums = self._rows[position][argument], {self._packed[position][argument]: 0}
        for column, weight in zip(row.columns, row.weights, strict=True):
            if column < self._count:
                continue
            tick()
            added = [(weight * packed, ordinal) for packed, ordinal in lists[column].items()]
            before, sums = sums, {}
            for packed, ordinal in before.items():
                ordinal *= self._sizes[column]
                for other, its_ordinal in added:
                    sums.setdefault(packed + other, ordinal + its_ordinal)
                if len(sums) > limit:
                    return None
                if len(added) > 16:
                    tick()
        return sums

    @cached_property
    def _packed(self) -> list[list[int]]:
        """The part of each argument that is over the variables."""
        shifts = [self.digit_bits * k for k in range(1, self._count + 1)]

        def packed(row: Row) -> int:
            terms = zip(row.columns, row.weights, strict=True)
            return row.constant + sum(w << shifts[c] for c, w in terms if c < self._count)

        return [list(map(packed, rows)) for rows in self._rows]

    def _size(self, row: Row) -> int:
        size = 1
        for column in row.columns:
            size = min(size * self._sizes[column], _MOST_COUNTED)
        return size

    def _ordinal(self, choice: Choice) -> int:
        ordinals = [0] * self._count
        for rows, starts, argument in zip(self._rows, self._starts, choice, strict=True):
            ordinal = 0
            for column in rows[argument].columns:
                ordinal = ordinal * self._sizes[column] + ordinals[column]
            ordinals.append(starts[argument] + ordinal)
        return ordinals[-1]


def number_text(number: int | None) -> str:
    """A piece's number, which for a wide function can have hundreds of digits."""
    if number is None:
        return "?"
    return str(number) if number < 10**9 else f"~{decimal_text(number, 3)}"


def _reach(row: Row, reach: list[int]) -> int:
    """No entry of one of the row's pieces is larger than this."""
    terms = zip(row.columns, row.weights, strict=True)
    return abs(row.constant) + sum(abs(weight) * reach[column] for column, weight in terms)
