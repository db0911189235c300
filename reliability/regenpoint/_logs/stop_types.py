"""Whether a stop was planned, from the words that maintenance systems use."""

import re
from collections.abc import Iterable
from itertools import pairwise

from regenpoint._input.cells import Cell, key, text
from regenpoint._input.words import YES_OR_NO, vocabulary, words

PLANNED = vocabulary(
    "planned plan scheduled preventive preventative predictive pm ppm pdm routine "
    "geplant planmassig planifie prevu programme preventif planificado programado programada preventivo"
)
UNPLANNED = vocabulary(
    "unplanned unscheduled breakdown failure failed corrective emergency forced reactive cm em bd "
    "ungeplant ausfall storung imprevu panne correctif averia falla correctivo"
)
# These say only what was done, so they count only in a label that has no other word.
_PLANNED_WORK = vocabulary(
    "p inspection overhaul service servicing turnaround changeover cleaning calibration lubrication setup "
    "wartung inspektion"
)
_UNPLANNED_WORK = vocabulary("u fault trip tripped repair fail reparatur")
_PADDING = vocabulary("annual yearly monthly weekly major minor general maintenance work stop")
_NEGATIONS = vocabulary("not non un no nicht")
_LONGEST_LABEL = 4


def meanings(cells: Iterable[Cell], header: str) -> dict[Cell, bool | None]:
    """For each cell of a column, whether it means planned; None if it does not say.

    Under a header such as Planned or Breakdown it may be yes or no, or a tick or nothing.
    """
    answers = {cell: key(cell) for cell in set(cells)}
    said = {cell: _label_meaning(text(cell)) for cell in answers}
    header_meanings = _word_meanings(words(header))
    holds_codes = any(answer.isdecimal() and answer not in YES_OR_NO for answer in answers.values())
    if len(header_meanings) == 1 and not holds_codes:
        is_ticked = all(YES_OR_NO.get(answer) for answer in answers.values() if answer)
        for cell, answer in answers.items():
            if answer in YES_OR_NO or (is_ticked and not answer):
                said[cell] = YES_OR_NO.get(answer, False) in header_meanings
    return said


def _label_meaning(label: str) -> bool | None:
    # Neither a time of day nor an order type such as PM01, whose meaning each site sets, is "PM".
    found = words(re.sub(r"(?i)\d ?pm\b|\bpm0\d", "0", label[:200]))
    if found[:1] in (("planned",), ("unplanned",)):
        return found[0] == "planned"
    if len(found) > _LONGEST_LABEL:
        return None  # In free text any word may turn up.
    if said := _word_meanings(found):
        return said.pop() if len(said) == 1 else None
    work = set(found) - _PADDING
    if work and (work <= _PLANNED_WORK or work <= _UNPLANNED_WORK):
        return work <= _PLANNED_WORK
    return None


def _word_meanings(found: tuple[str, ...]) -> set[bool]:
    return {
        (word in PLANNED) != (before in _NEGATIONS)
        for before, word in pairwise(("", *found))
        if word in PLANNED or word in UNPLANNED
    }
