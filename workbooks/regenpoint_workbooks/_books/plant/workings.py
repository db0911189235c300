"""A hidden sheet of the steps between the inputs and the pages, one block under another."""

import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName

from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet
from regenpoint_workbooks._xlsx.addresses import column_letters

_COLUMNS = 40
_SPILL_COLUMN, _WIDEST_SPILL = 60, 22
_PLAIN = styles.Style()


class Block(NamedTuple):
    """Rows and columns count from 1, and row 0 is the header."""

    sheet: Sheet
    header_row: int
    height: int
    left: int = 2

    def cell(self, row: int, column: int) -> Formula:
        return Formula(self.sheet.ref(self.address(row, column)))

    def column(self, column: int) -> str:
        return self.sheet.ref(f"{self.address(1, column)}:{self.address(self.height, column)}")

    def row(self, row: int, first: int, last: int) -> str:
        return self.sheet.ref(f"{self.address(row, first)}:{self.address(row, last)}")

    def address(self, row: int, column: int) -> str:
        return f"{column_letters(self.left + column - 1)}{self.header_row + row}"


class Workings:
    def __init__(self, workbook: Workbook) -> None:
        self.sheet = Sheet(workbook, "Workings", [200, *[130] * (_COLUMNS - 1)])
        self.sheet.worksheet.sheet_state = "hidden"
        self.sheet.title("Workings", "The steps between the inputs and the pages. Nothing here needs changing.")
        for column in range(_SPILL_COLUMN, _SPILL_COLUMN + _WIDEST_SPILL):
            folded = self.sheet.worksheet.column_dimensions[column_letters(column)]
            folded.hidden, folded.outlineLevel = True, 1
        self._workbook = workbook
        self._row = 3
        self._columns: dict[str, tuple[Block, int]] = {}

    def define(self, name: str, formula: str) -> None:
        self._workbook.defined_names[name] = DefinedName(name, attr_text=formula)

    def value(self, name: str, formula: str) -> Formula:
        """Gives its address, since a chart cannot refer to a name."""
        self._row += 1
        self._put(f"B{self._row}", name)
        self._put(f"C{self._row}", Formula(formula))
        self.sheet.define(name, f"C{self._row}")
        return Formula(self.sheet.ref(f"C{self._row}"))

    def entry(self, column: str, row: int) -> str:
        """The address of a cell in a table's column, such as Row_units. INDEX would depend on the whole column."""
        block, at = self._columns[column]
        return block.address(row, at)

    def flag(self, name: str, condition: str) -> None:
        """As 1 or 0, since LibreOffice recalculates a stored TRUE or FALSE even without the add-in."""
        self.value(name, f"IF({condition},1,0)")

    def spill(self, title: str, formula: str, height: int) -> Block:
        """Room for a REL_ formula's table, of a header and `height` rows."""
        block = self._block(f"{title}: in the folded columns", height)._replace(left=_SPILL_COLUMN)
        self.sheet.spill(block.address(0, 1), formula, _PLAIN, in_place=True)
        return block

    def result(self, title: str, formula: str, height: int, width: int) -> Block:
        """A copy of a small table that anything may read. Its cells are "" where the formula gives none."""
        source = self.spill(title, formula, height)
        copy = Block(self.sheet, source.header_row, height)
        for row, column in product(range(height + 1), range(1, width + 1)):
            first, cell = source.address(0, 1), source.address(row, column)
            # LibreOffice 7.4 finds a table's text equal to nothing, until it has been joined to something.
            self._put(copy.address(row, column), Formula(f'IF({first}="","",IF(ISNUMBER({cell}),{cell},{cell}&""))'))
        return copy

    def grid(self, name: str, rows: Sequence[Sequence[Content]]) -> Block:
        block = self._block(name, len(rows) - 1)
        for row, cells in enumerate(rows):
            for column, content in enumerate(cells, start=1):
                self._put(block.address(row, column), content)
        self.sheet.define(name, f"{block.address(0, 1)}:{block.address(block.height, max(map(len, rows)))}")
        return block

    def table(self, name: str, height: int, columns: Mapping[str, str], beside: Block | None = None) -> Block:
        """A formula for each column, whose cells are named such as Row_units. The first column is `number`.

        In a formula, [units] is that column's cell in the same row, [^units] the one above it, [Row_units] the
        same row of an earlier table, and [3] the third cell in the same row of the block `beside`.
        """
        block = self._block(name, height)
        position = {title: at for at, title in enumerate(["number", *columns], start=1)}

        def placed(formula: str, row: int) -> Formula:
            def address(found: re.Match[str]) -> str:
                if beside and found[2].isdecimal():
                    return beside.address(row, int(found[2]))
                return self.entry(f"{name}_{found[2]}" if found[2] in position else found[2], row - len(found[1]))

            return Formula(re.sub(r"\[(\^?)(\w+)]", address, formula))

        self._columns |= {f"{name}_{title}": (block, column) for title, column in position.items()}
        for title, column in position.items():
            self._put(block.address(0, column), title)
            self.define(f"{name}_{title}", block.column(column))
            for row in range(1, height + 1):
                self._put(block.address(row, column), placed(columns[title], row) if column > 1 else row)
        return block

    def _block(self, title: str, height: int) -> Block:
        self.sheet.put(f"B{self._row + 2}:E{self._row + 2}", title, styles.GROUP)
        block = Block(self.sheet, self._row + 3, height)
        self._row += height + 4
        return block

    def _put(self, address: str, content: Content) -> None:
        self.sheet.put(address, content, _PLAIN)
