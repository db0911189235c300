"""Following a formula into all that rest on it, even through IFERROR."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from regenpoint_workbooks._calc.translation import Translation
from regenpoint_workbooks._xlsx.addresses import Area, Place
from regenpoint_workbooks._xlsx.book import Book


def dependents(
    sources: Collection[Place], formulas: Iterable[Translation], blocks: Mapping[Place, Area], book: Book
) -> dict[Place, Place]:
    """Each formula that reads one of the sources, however indirectly, with that source."""
    if not sources:
        return {}
    readers: defaultdict[Area, list[Place]] = defaultdict(list)
    for formula in formulas:
        for area in formula.reads:
            readers[area].append(formula.place)
    ranges = [area for area in readers if area.size > 1]
    sheet_numbers = {name: number for number, name in enumerate(book.sheets)}
    sheets, tops, lefts, bottoms, rights = (
        np.array([(sheet_numbers[area.sheet], *area[1:]) for area in ranges]).reshape(-1, 5).T.copy()
    )
    source_of = {place: place for place in sources}
    waiting = list(sources)
    for place in waiting:
        for block in {blocks[place], book.formulas[place].block}:
            touched = (sheets == sheet_numbers[block.sheet]) & (tops <= block.bottom) & (bottoms >= block.top)
            touched &= (lefts <= block.right) & (rights >= block.left)
            sheets[touched] = -1  # each range is followed once
            for area in [
                *(ranges[index] for index in np.flatnonzero(touched)),
                *map(Place.block, block.places()),
            ]:
                for reader in readers.pop(area, []):
                    if reader not in source_of:
                        source_of[reader] = source_of[place]
                        waiting.append(reader)
    return {place: source for place, source in source_of.items() if place != source}


def feeding_themselves(
    spills: Mapping[Place, Area], formulas: Collection[Translation], book: Book
) -> dict[Place, Area]:
    """The spills whose formulas read their own cells, however indirectly."""
    blocks = {place: spills.get(place, place.block()) for place in book.formulas}
    found = {}
    for formula in formulas:
        if blocks[formula.place].size > 1:
            fed = [formula.place, *dependents([formula.place], formulas, blocks, book)]
            if any(area.overlaps(blocks[place]) for area in formula.reads for place in fed):
                found[formula.place] = blocks[formula.place]
    return found
