"""A table that follows the grid in every host: it has spare rows, and says when they are used up."""

from collections.abc import Sequence
from typing import NamedTuple

from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Content, FoldedTable, Formula, Sheet, literal

NAME = styles.LABEL.but(wrap=False, shrink=True)
FIGURE = styles.NUMBER.but(shrink=True)
USED_UP = "There are more rows than this table has room for. To make room, run regenpoint new THIS.xlsx NEW.xlsx"


class Column(NamedTuple):
    span: str
    """As in `Sheet.line`."""
    title: Content
    source: int
    """The column of the formula's table, from 1."""
    look: styles.Style = FIGURE
    formats: styles.Formats = ()
    factor: str = ""


def write_live_table(
    sheet: Sheet,
    head: int,
    formula: str,
    columns: Sequence[Column],
    filled: int,
    spare: int,
    beyond: str = USED_UP,
    width: int = 0,
) -> FoldedTable:
    """A header in row `head`, rows for today's `filled` and for `spare` more, and a last for the note `beyond`.

    Give the `width` to have more of the formula's columns at hand than are shown.
    """
    last = head + filled + spare
    table = sheet.folded_table(head, last, formula, width or max(each.source for each in columns))
    for each in columns:
        sheet.line(head, [(each.span, each.title, styles.HEADER.but(align=each.look.align))])
        for row in range(head + 1, last + 1):
            twin = table.cell(row, each.source)
            shown = (
                f'IF(ISNUMBER({twin}),{twin}*{each.factor},{twin}&"")' if each.factor else f'IF({twin}="","",{twin})'
            )
            sheet.line(
                row, [(each.span, Formula(shown), each.look.but(below=None) if row > head + filled else each.look)]
            )
        if each.formats:
            column = each.span.split(":")[0]
            sheet.format_by_size(f"{column}{head + 1}:{column}{last}", formats=each.formats)
    foot = f"{columns[0].span.split(':')[0]}{last + 1}:{columns[-1].span.split(':')[-1]}{last + 1}"
    look = styles.NOTE.but(indent=1, ink=styles.DOUBTFUL[1], bold=True) if beyond == USED_UP else styles.NOTE
    sheet.put(foot, Formula(f'IF({table.is_used_up},{literal(beyond)},"")'), look)
    return table
