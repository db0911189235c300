"""The results of more than one cell: what they hold, and who has which cell."""

from collections.abc import Mapping

from regenpoint_workbooks._xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Place
from regenpoint_workbooks._xlsx.book import Book
from regenpoint_workbooks._xlsx.values import Block


class Spills:
    def __init__(self, book: Book, earlier: Mapping[Place, Block]) -> None:
        self._book = book
        self.rows: dict[Place, Block] = {}
        """By the cell of the formula, each spill that has room."""
        self._owners: dict[Place, Place] = {}
        for place, rows in earlier.items():
            self.claim(place, rows)

    def release(self, place: Place) -> None:
        if rows := self.rows.pop(place, None):
            for cell in block_of(place, rows).places():
                del self._owners[cell]

    def claim(self, place: Place, rows: Block) -> bool:
        """False if something is in the way."""
        self.release(place)
        block, book = block_of(place, rows), self._book
        if block.size == 1:
            return True
        if block.bottom > LAST_ROW or block.right > LAST_COLUMN:
            return False
        cells = list(block.places())
        taken = any(cell in book.constants or cell in book.formulas or cell in self._owners for cell in cells[1:])
        if taken or any(map(block.overlaps, book.sheets[block.sheet].merged)):
            return False
        self._owners.update(dict.fromkeys(cells, place))
        self.rows[place] = [[0.0 if cell is None else cell for cell in row] for row in rows]
        return True


def block_of(place: Place, rows: Block) -> Area:
    return place.block(len(rows), len(rows[0]))
