"""A long table of the workings, shown on a page with few formulas.

LibreOffice without our extension drops the stored values of array formulas. So the first rows are plain references,
which can be read anywhere, and each column has one array formula for the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

from regenpoint_workbooks._books.plant.workings import Block, put_array
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet

NAME = styles.LABEL.but(wrap=False, shrink=True, below=None)
WORD = NAME.but(size=10)
SENTENCE = WORD.but(wrap=True, shrink=False)
COUNT = styles.NUMBER.but(below=None, shrink=True, number=styles.WHOLE)
TENTHS, SHARE = COUNT.but(number="#,##0.0"), COUNT.but(number="0.0%")


class Shown(NamedTuple):
    column: str
    title: str
    table: Block
    source: int
    look: styles.Style = TENTHS
    factor: str = ""


def write_listing(sheet: Sheet, head: int, columns: Sequence[Shown], plain: int = 10) -> None:
    """The header is in row `head`, and the row above it says when the room is used up."""
    table, left, right = columns[0].table, columns[0].column, columns[-1].column
    for each in columns:
        sheet.put(f"{each.column}{head}", each.title, styles.HEADER.but(align=each.look.align))
        sheet.restyle(f"{each.column}{head + 1}:{each.column}{head + table.height}", each.look)
        for row in range(1, plain + 1):
            sheet.put(f"{each.column}{head + row}", Formula(_shown(each.table.cell(row, each.source), each)), each.look)
        rest = _shown(each.table.column(each.source, first=plain + 1), each)
        put_array(sheet, f"{each.column}{head + plain + 1}", rest)
    rows = f"{left}{head + 1}:{right}{head + table.height}"
    sheet.highlight(rows, f'AND(${left}{head + 1}&${right}{head + 1}<>"",MOD(ROW()-{head},2)=0)', styles.PALE)
    note = Formula(f'IF({table.is_used_up},"There is room here for the first {table.height} rows only.","")')
    sheet.put(f"{left}{head - 1}:{right}{head - 1}", note, styles.NOTE.but(ink=styles.DOUBTFUL[1], bold=True))


def colour_gravity(sheet: Sheet, column: str, head: int, height: int) -> None:
    cells, first = f"{column}{head + 1}:{column}{head + height}", f"{column}{head + 1}"
    sheet.highlight(cells, f'OR({first}="Refused",{first}="Grave")', *styles.BAD)
    sheet.highlight(cells, f'OR({first}="Check",{first}="Warning",{first}="Ignored")', *styles.DOUBTFUL)


def print_down_to(sheet: Sheet, row: int) -> None:
    """Or the room for more rows would print as empty pages."""
    sheet.worksheet.print_area = f"A1:{sheet.last_column}{row}"
    sheet.worksheet.page_setup.fitToHeight = 1
    sheet.worksheet.oddFooter.center.text = f"Printed down to row {row}. For more, set the print area."  # type: ignore[union-attr]


def _shown(cells: str, column: Shown) -> str:
    if column.factor:
        return f'IF(ISNUMBER({cells}),{cells}*{column.factor},"")'
    return f'IF({cells}="","",{cells})'
