"""The Model sheet: the diagram and the grid, from which `regenpoint new` builds a live workbook again.

The calculation cannot follow a change to the grid, so each row has a folded formula that notices one.
"""

import math
from collections.abc import Mapping

from openpyxl import Workbook

from regenpoint._reading import TableKind, cells
from regenpoint_workbooks._books.export.spelling import number
from regenpoint_workbooks._books.export.subject import Subject
from regenpoint_workbooks._books.model.diagram import draw
from regenpoint_workbooks._books.model.inputs import share_format
from regenpoint_workbooks._books.model.tidy_grid import CAPTIONS, NOTES
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import ROW_HEIGHT, Formula, Sheet, literal, printable
from regenpoint_workbooks._xlsx.addresses import column_letters

NAME, PURPOSE = "Model", "The diagram and the tables that the calculation was made from."

_ABOUT = (
    "The calculation was made from these tables, and cannot follow a change to them. Black figures follow the inputs "
    "on the first sheet. For a live workbook with the present inputs, run regenpoint new THIS.xlsx NEW.xlsx"
)
_CHANGED = (
    "No result: the Model sheet was changed, and the calculation cannot follow. Undo the change, or run "
    "regenpoint export THIS.xlsx NEW.xlsx"
)
_DIAGRAM_ROW, _COMPARED = 4, 100
_CELL = styles.ASIDE


def write_grid(
    workbook: Workbook, subject: Subject, sources: Mapping[tuple[TableKind, str, str], str]
) -> tuple[Sheet, str]:
    """Also gives a formula for a message if the grid is changed. `sources` are the inputs' cells, by place."""
    grid = subject.study.grid
    linked = {(kind, cells.key(row), column): source for (kind, row, column), source in sources.items()}
    titles = {
        kind: grid.columns(kind) + [NOTES] * any(NOTES in line for line in lines)
        for kind, lines in grid.tables.items()
        if lines
    }
    widths = [190, 250, 200, *[95] * max(3, *(len(each) - 3 for each in titles.values()))]
    sheet = Sheet(workbook, NAME, widths, landscape=False)
    sheet.title("The model", _ABOUT)
    row = top = _DIAGRAM_ROW + math.ceil(draw(sheet, subject.study, _DIAGRAM_ROW) / ROW_HEIGHT)
    tops, flags, filled = [], [], 0
    for kind, columns in titles.items():
        spans = {title: column_letters(at) for at, title in enumerate(columns, start=2)}
        spans[columns[-1]] = ":".join(dict.fromkeys([spans[columns[-1]], sheet.last_column]))
        tops.append(row)
        sheet.heading(sheet.across(row), CAPTIONS[kind])
        sheet.header(row := row + 1, {span: title for title, span in spans.items()})
        filled += 1 + len(columns)
        for line in grid.tables[kind]:
            row, tests = row + 1, []
            for title, span in spans.items():
                content, cell = line.get(title), f"{span[0]}{row}"
                look = _CELL.but(number=share_format(title, content))
                if source := linked.get((kind, cells.key(line.get(columns[0])), title)):
                    content, look = Formula(f'IF({source}="","",{source})'), look.but(ink=styles.INK, bold=True)
                    tests.append(f"IFERROR({cell}={source},TRUE)")
                elif (content and title not in ("Description", NOTES)) or content == 0:
                    tests.append(_is_still(cell, content))
                sheet.line(row, [(span, content, look)])
                filled += content not in (None, "")
            flags.append(sheet.folded(row, f"IFERROR(IF(AND({','.join(tests or ['TRUE'])}),1,0),0)"))
        row += 1
    sheet.define("Model", f"B{top}:{sheet.last_column}{row}")
    sheet.paginate(tops, row)
    is_unchanged = (
        f"AND(SUM({flags[0]}:{flags[-1]})={len(flags)},COUNTA(B{top}:{sheet.last_column}{row + 50})={filled})"
    )
    return sheet, sheet.ref(sheet.folded(1, f'IF(IFERROR({is_unchanged},FALSE),"",{literal(_CHANGED)})'))


def _is_still(cell: str, content: str | float | None) -> str:
    if isinstance(content, str):
        text = printable(content)
        if len(text) <= _COMPARED and text.isprintable():
            return f"{cell}={literal(text)}"
        # Programs differ in how they keep a line break, and in the length of a text in a formula.
        opening = text[:_COMPARED].splitlines()[0]
        return (
            f"LEFT({cell},LEN({literal(opening)}))={literal(opening)}"
            + f",LEN({cell})={len(text)}" * text.isascii() * text.isprintable()
        )
    assert content is not None
    return f"ISNUMBER({cell}),ABS({cell}-({number(content)}))<={number(1e-12 * abs(content))}"
