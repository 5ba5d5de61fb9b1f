"""Which way the problem would move each maximum and rank, if the LP let it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence

from ..model.graph import Affine, Graph, operands
from .selections import Selection, Selections, folded


class Polarity:
    """`up` has the nodes that the problem gains by raising, and `down` by lowering.

    `used` has the nodes that need a column, and `ranks` those of them that are no maxima.

    A sum of the smallest that the problem would only lower stays whole, as one node of `ranks`.
    One that it would only raise is convex: with its rank left free, its hinges are Rockafellar and
    Uryasev's LP. One that it would move both ways is taken apart into its rank and hinges.
    """

    def __init__(
        self,
        graph: Graph,
        selections: Selections,
        objective: Affine,
        constraints: Sequence[tuple[Affine, bool]],
        paced: Callable[[Iterable[int]], Iterable[int]] = iter,
    ) -> None:
        """Each constraint is a form that is 0 or more, and whether it is also 0 or less."""
        self._graph, self._count = graph, len(graph.variables)
        self.up, self.down = set[int](), set[int]()
        self.ranks: dict[int, Selection] = {
            each.total.key if each.total else t: each for t, each in selections.items()
        }
        totals = (each.total for each in selections.values() if each.total)
        self._totals = sorted(totals, key=lambda total: -total.key)

        def press_all(free: Collection[int]) -> None:
            self.up, self.down = set(), set()
            self._press(objective, False, True)
            for form, equality in constraints:
                if form.nodes and form.nodes[-1] >= self._count:
                    self._press(form, True, equality)
            for index in paced(reversed(range(self._count, len(graph.nodes)))):
                if index not in free and (index in self.up or index in self.down):
                    for argument in paced(self._arguments(index)):
                        self._press(graph.form(argument), index in self.up, index in self.down)

        press_all(())
        only_raised = self.up - self.down
        convex = {t: s for t, s in selections.items() if s.total and s.total.key in only_raised}
        if convex:  # start again with their hinges, and do not press the arguments of a free rank
            for t, selection in convex.items():
                self._unfold(t, selection)
            press_all(convex)
            self.up.difference_update(convex)
            self.down.difference_update(convex)
        for t, selection in selections.items():
            if selection.total and selection.total.key in self.up:
                self._unfold(t, selection)
        self.used = self.up | self.down
        if selections:
            self.used = self._reached([objective, *(form for form, _ in constraints)])

    def folded(self, form: Affine) -> Affine:
        """The form with one node for each sum that stays whole."""
        return folded(form, self._totals)

    def _arguments(self, index: int) -> tuple[int, ...]:
        if index in self.ranks:
            return self.ranks[index].arguments
        return operands(self._graph.nodes[index])

    def _press(self, form: Affine, raised: bool, lowered: bool) -> None:
        nodes, weights, _, _ = self.folded(form) if self._totals else form
        for node, weight in zip(reversed(nodes), reversed(weights), strict=True):
            if node < self._count:
                break
            if raised:
                (self.up if weight > 0 else self.down).add(node)
            if lowered:
                (self.down if weight > 0 else self.up).add(node)

    def _unfold(self, t: int, selection: Selection) -> None:
        """Take apart a sum that is pressed up."""
        total = selection.total
        assert total
        self._totals.remove(total)
        self.ranks[t] = self.ranks.pop(total.key)
        self.up.remove(total.key)
        if total.key in self.down:
            self.up.update((t, *total.hinges))
            self.down.add(t)
        self.down.update(total.hinges)

    def _reached(self, forms: list[Affine]) -> set[int]:
        used = {node for form in forms for node in self.folded(form).nodes}
        for index in reversed(range(self._count, len(self._graph.nodes))):
            if index in used:
                for argument in self._arguments(index):
                    used.update(self.folded(self._graph.form(argument)).nodes)
        return used.difference(range(self._count))
