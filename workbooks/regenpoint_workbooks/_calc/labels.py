"""The words beside or above a cell that say what it is. Better none than a neighbour's."""

from functools import cached_property

from regenpoint._reading import cells, headers
from regenpoint_workbooks._calc.evaluation import Evaluation
from regenpoint_workbooks._xlsx.addresses import Area, Place

_REACH_LEFT, _REACH_UP = 4, 200


class Labels:
    def __init__(self, outcome: Evaluation) -> None:
        self._outcome = outcome

    def of(self, place: Place) -> str:
        """The label of its row, the head of its column, or both."""
        head, near = self._head(place), self._next_filled(place, -1)
        beside = self._caption(near) if near else ""
        if near and beside:
            is_adjacent = near.column == place.column - 1
            follows_value = self._is_value(near.moved(0, -1))
            if head and (follows_value or not is_adjacent):
                return head
            is_unit = follows_value and len(beside.split()) == 1 and headers.time_unit(beside)
            heads_another = not is_adjacent and self._is_value(near.moved(1, 0))
            beside = "" if is_unit or heads_another else beside
        is_telling = not (beside and headers.names_column(head, "Value"))
        return ", ".join(filter(None, [beside, head * is_telling]))

    def _head(self, place: Place) -> str:
        """The text above a run of formulas, unless it labels a value to its right or is itself an input."""
        above = (place.moved(-step, 0) for step in range(1, _REACH_UP))
        top = next((each for each in above if each not in self._outcome.blocks or self._caption(each)), place)
        right = self._next_filled(top, 1)
        return "" if (right and self._is_value(right)) or self._is_input(top) else self._caption(top)

    def _is_input(self, place: Place) -> bool:
        """Text that a formula reads, and that has a label of its own."""
        return bool(self._caption(place.moved(0, -1))) and any(area.overlaps(place.block()) for area in self._read)

    def _next_filled(self, place: Place, direction: int) -> Place | None:
        near = (place.moved(0, direction * step) for step in range(1, _REACH_LEFT + 1))
        return next((each for each in near if not cells.is_blank(self._outcome.values.get(each))), None)

    def _is_value(self, place: Place) -> bool:
        return not cells.is_blank(self._outcome.values.get(place)) and not self._caption(place)

    def _caption(self, place: Place) -> str:
        value = self._outcome.values.get(place)
        return cells.text(value) if type(value) is str and place not in self._results else ""

    @cached_property
    def _results(self) -> set[Place]:
        return {cell for place in self._outcome.calls for cell in self._outcome.blocks[place].places()}

    @cached_property
    def _read(self) -> set[Area]:
        return {Area(*edges) for edges in {edges for reads in self._outcome.reads.values() for edges in reads}}
