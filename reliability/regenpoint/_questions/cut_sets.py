"""The likeliest least combinations of rows that stop the plant."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regenpoint._batch import quiet
from regenpoint._choosing.solution import solution_of
from regenpoint._errors import ModelError, OutOfReach
from regenpoint._methods.pieces.cut_sets import MOST_EXAMINED, Outages, likeliest_sets, outages_in_one_chain
from regenpoint._methods.pieces.independent_pieces import IndependentPieces
from regenpoint._methods.pieces.series_of_units import SeriesOfUnits
from regenpoint._models.case import Case
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._questions.importance import fleet_of

_LISTED = 100
_AS_IF_FREE = "Not exact: as if no repair waited for a crew, and units went on failing while the plant is stopped."
_SMALLEST_FIRST = "Not ranked by chance: the sets with the fewest rows come first."
_UNCERTAIN = f"The likeliest of {MOST_EXAMINED:,} sets that were examined: a likelier one may be missing."


class CutSet(NamedTuple):
    """Rows that stop the plant when all are out, and of which none can be left out.

    The chance is the long-run share of time in which all are out, or a ModelError that says why it cannot be had.
    The note is empty where the chance and the ranking are exact.
    """

    rows: tuple[str, ...]
    chance: float | ModelError
    note: str


@quiet
def cut_sets(case: Case) -> list[CutSet]:
    """The 100 likeliest. The sets depend on the blocks alone, so they are given even where their chances cannot be."""
    fleet = fleet_of(solution_of(case), "Cut sets are made of")
    outages, note = _outages(fleet)
    by_size = Outages(np.full(len(fleet.groups), 0.9), lambda rows: 0.9 ** len(rows))
    found, is_certain = likeliest_sets(fleet, outages if isinstance(outages, Outages) else by_size, _LISTED)
    note = note if is_certain else f"{note} {_UNCERTAIN}".strip()
    return [
        CutSet(tuple(fleet.groups[row].name for row in rows), chance if isinstance(outages, Outages) else outages, note)
        for chance, rows in found
    ]


def _outages(fleet: Fleet) -> tuple[Outages | ModelError, str]:
    exact: list[Callable[[], Outages]] = [
        IndependentPieces(fleet).outages,
        SeriesOfUnits(fleet).outages,
        lambda: outages_in_one_chain(fleet),
    ]
    for outages in exact:
        with suppress(OutOfReach):
            return outages(), ""
    free = replace(fleet, crews=sum(group.units for group in fleet.groups), failures_while_stopped=True)
    try:
        return IndependentPieces(free).outages(), _AS_IF_FREE
    except OutOfReach as refusal:
        return ModelError(f"The chances of the cut sets are out of reach. {refusal}"), _SMALLEST_FIRST
