"""A hidden sheet of the steps between the inputs and the pages, one block under another."""

from collections.abc import Sequence
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet
from regenpoint_workbooks._xlsx.addresses import column_letters

GRID_WIDTH = 17

_COLUMNS, _FOLDED, _WIDEST = 18, 21, 21
_PLAIN = styles.Style()


class Block(NamedTuple):
    """Rows and columns count from 1, and row 0 is the header."""

    sheet: Sheet
    header_row: int
    height: int
    left: int = 2

    def cell(self, row: int, column: int) -> Formula:
        return Formula(self.sheet.ref(self.address(row, column)))

    def column(self, column: int, first: int = 1, last: int = 0) -> str:
        return self.sheet.ref(f"{self.address(first, column)}:{self.address(last or self.height, column)}")

    def row(self, row: int, first: int, last: int) -> str:
        return self.sheet.ref(f"{self.address(row, first)}:{self.address(row, last)}")

    def address(self, row: int, column: int) -> str:
        return f"{column_letters(self.left + column - 1)}{self.header_row + row}"

    @property
    def is_there(self) -> str:
        return f'{self.cell(0, 1)}<>""'

    @property
    def is_used_up(self) -> str:
        """Of a table: the row after its room is filled."""
        return f'COUNTIF({self.row(self.height + 1, 1, 3)},"?*")>0'


def put_array(sheet: Sheet, corner: str, formula: str) -> None:
    """One formula of ordinary functions that fills many cells."""
    sheet.worksheet[corner] = ArrayFormula(corner, f"={formula}")


def padded(formula: str, height: int, columns: Sequence[int]) -> str:
    """An array of a fixed size, as LibreOffice needs it: "" past its edges, and all "" if it is an error."""
    chosen = ",".join(map(str, columns))
    return f'IFERROR(INDEX(IFERROR({formula},""),ROW($A$1:$A${height}),{{{chosen}}}),"")'


class Workings(dict[str, Block]):
    """Its tables by name."""

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.sheet = Sheet(workbook, "Workings", [200, *[130] * (_COLUMNS - 1)])
        self.sheet.worksheet.sheet_state = "hidden"
        self.sheet.title(
            "Workings",
            "The steps between the inputs and the pages. Long tables stand in the folded columns on the right.",
        )
        for column in range(_FOLDED, _FOLDED + _WIDEST):  # `regenpoint calc` prints no formula of a hidden column.
            folded = self.sheet.worksheet.column_dimensions[column_letters(column)]
            folded.hidden, folded.outlineLevel = True, 1
        self.sheet.worksheet.column_dimensions.max_outline = 1
        self._row = 3

    def define(self, name: str, formula: str) -> None:
        self.workbook.defined_names[name] = DefinedName(name, attr_text=formula)

    def value(self, name: str, formula: str) -> Formula:
        """Gives its address, since a chart cannot refer to a name."""
        self._row += 1
        self._put(f"B{self._row}", name)
        self._put(f"C{self._row}", Formula(formula))
        self.sheet.define(name, f"C{self._row}")
        return Formula(self.sheet.ref(f"C{self._row}"))

    def flag(self, name: str, condition: str) -> None:
        """As 1 or 0, since LibreOffice recalculates a stored TRUE or FALSE even without the add-in."""
        self.value(name, f"IF({condition},1,0)")

    def first_text(self, name: str, *cases: tuple[str, str]) -> None:
        """As `phrases.first_of`, with a cell for each case."""
        before = ""
        for column, (condition, text) in enumerate(cases, start=4):
            case, here = f'IF({condition},{text},"")', f"{column_letters(column)}{self._row + 1}"
            self._put(here, Formula(f'IF({before}<>"",{before},{case})' if before else case))
            before = here
        self.value(name, before)

    def table(self, name: str, formula: str, height: int, columns: int | Sequence[int]) -> Block:
        """A REL_ formula's table: its header, room for `height` rows, and one more to tell if that is used up.

        `columns` are those to keep, or how many of the first.
        """
        columns = range(1, columns + 1) if isinstance(columns, int) else columns
        self[name] = block = self.room(name, height + 2)._replace(height=height, left=_FOLDED)
        put_array(self.sheet, block.address(0, 1), padded(formula, height + 2, columns))
        return block

    def grid(self, name: str, rows: Sequence[Sequence[Content]], arrays: Sequence[tuple[str, int]] = ()) -> Block:
        """Rows of cells, under some arrays that are each given so many rows. The name covers them all."""
        above = sum(height for _, height in arrays)
        block, top = self.room(name, above + len(rows))._replace(left=_FOLDED if arrays else 2), 0
        for formula, height in arrays:
            if formula:
                put_array(self.sheet, block.address(top, 1), formula)
            top += height
        for row, cells in enumerate(rows, start=above):
            for column, content in enumerate(cells, start=1):
                self._put(block.address(row, column), content)
        width = GRID_WIDTH if arrays else max(map(len, rows))
        self.sheet.define(name, f"{block.address(0, 1)}:{block.address(block.height, width)}")
        return block

    def room(self, title: str, rows: int) -> Block:
        self.sheet.put(f"B{self._row + 2}:E{self._row + 2}", title, styles.GROUP)
        block = Block(self.sheet, self._row + 3, rows - 1)
        self._row += rows + 3
        return block

    def _put(self, address: str, content: Content) -> None:
        self.sheet.put(address, content, _PLAIN)
