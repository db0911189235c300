"""The Model sheet: the diagram, the editable grid, what was understood of it, and what comes of it.

The live tables stand under the grid, so that a row can be inserted in it or deleted from it in every host.
"""

import math
from collections.abc import Mapping, Sequence

from openpyxl import Workbook

from regenpoint._reading import EQUIPMENT, PARAMETERS, SETTINGS, STATES, TRANSITIONS, TableKind, cells
from regenpoint_workbooks._books.common.banner import Alert, out_of_room
from regenpoint_workbooks._books.common.explanation import MOST_SENTENCES, write_explanation
from regenpoint_workbooks._books.model.diagram import draw
from regenpoint_workbooks._books.model.inputs import NumberInput, share_format
from regenpoint_workbooks._books.model.sheets.outcomes import colour_statuses, write_outcomes
from regenpoint_workbooks._books.model.study import RANGES, Study
from regenpoint_workbooks._books.model.tidy_grid import CAPTIONS, NOTES, SUBTITLE, TITLE, Line
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import ROW_HEIGHT, Formula, Sheet, literal
from regenpoint_workbooks._xlsx.addresses import column_letters, column_number

NAME, PURPOSE = "Model", "The tables that define the model, with its diagram and what was understood of them."
SPARE_ROWS = {STATES: 4, TRANSITIONS: 6, EQUIPMENT: 6, PARAMETERS: 3}

_USUAL_SPARE_ROWS = 2
_EDITABLE = styles.INPUT.but(align="left", wrap=True, size=10)
_BARE = styles.Style(size=10, ink=styles.INPUT_INK, indent=1)
_LINKED = styles.LABEL.but(size=10)
_WIDER = {"Value": 1, "Formula": 2, "Parts": 2, "For": 1}
_DIAGRAM_ROW = 4
_MOST_ROWS_DRESSED = 600


class ModelSheet:
    """The range named Model starts in row 1, so that the rows in a fault's message are the sheet's."""

    def __init__(self, workbook: Workbook, study: Study) -> None:
        tables = study.grid.tables
        has_notes = any(NOTES in line for lines in tables.values() for line in lines)
        widths = [210, 160, 160, 85, 85, 85, 110, 130] if study.fleet else [200, 200, 210, 120, 120, 175]
        widths += [110] * (max(len(study.grid.columns(kind)) for kind in tables) - len(widths))
        self.sheet = sheet = Sheet(workbook, NAME, widths + [180] * has_notes, landscape=False)
        self._cells: dict[tuple[TableKind, str, str], str] = {}
        self._sources: dict[tuple[TableKind, str, str], str] = {}
        sheet.title(TITLE, SUBTITLE)
        row = _DIAGRAM_ROW + math.ceil(draw(sheet, study, _DIAGRAM_ROW) / ROW_HEIGHT)
        tops = []
        for kind, lines in tables.items():
            tops.append(row)
            spans = _spans(study.grid.columns(kind), len(widths)) | ({NOTES: sheet.last_column} if has_notes else {})
            row = self._table(row, kind, lines, spans)
        # It ends below the last yellow row, so that a row inserted there is still inside.
        sheet.define("Model", f"B1:{sheet.last_column}{row}")
        sheet.heighten(row, 8)
        spare = sum(SPARE_ROWS.get(kind, _USUAL_SPARE_ROWS) for kind in tables)
        outcomes = write_outcomes(sheet, study, row + 1)
        top = max([row + 2, *(table.area.bottom for table in outcomes)]) + 1
        self.explanation = write_explanation(sheet, top, RANGES, study.sentences, spare)
        followed = outcomes + [self.explanation] * (len(study.sentences) <= MOST_SENTENCES)
        self.alerts: list[Alert] = [*map(out_of_room, followed)]
        sheet.paginate(
            [*tops, *(table.area.top - 1 for table in outcomes), top], top + 1 + len(study.sentences[:MOST_SENTENCES])
        )

    def cell(self, kind: TableKind, row: str, column: str = "Value") -> str:
        """A reference to a cell of the grid, by the name of its row."""
        return self.sheet.ref(self._cells[kind, cells.key(row), column])

    def source(self, kind: TableKind, row: str, column: str) -> str:
        """Where that cell's value is typed."""
        return self._sources.get((kind, cells.key(row), column)) or self.cell(kind, row, column)

    def name_of(self, number: NumberInput) -> Formula | str:
        """The name of a cell of an equipment list follows that of its row."""
        kind, row, _ = number.place
        if kind in (PARAMETERS, SETTINGS):
            return number.name
        return Formula(f"{self.cell(kind, row, kind.required[0])}&{literal(number.name[len(row) :])}")

    def label_of(self, number: NumberInput) -> Formula | str:
        kind, row, _ = number.place
        if kind in (PARAMETERS, SETTINGS) or not number.label.startswith(f"{row}: "):
            return number.label
        named = f"{self.cell(kind, row, kind.required[0])}&{literal(number.label[len(row) :])}"
        return Formula(f"IFERROR({named},{literal(number.label)})")

    def link(self, place: tuple[TableKind, str, str], source: str, front: str, number: str = "General") -> None:
        """Let a cell of the grid follow `source` on the sheet named `front`. An empty input must not pass for 0."""
        kind, row, column = place
        self._sources[kind, cells.key(row), column] = source
        address = self._cells[kind, cells.key(row), column]
        self.sheet.put(address, Formula(f'IF({source}="","",{source})'), _LINKED.but(number=number))
        self.sheet.hint(address, f"This follows the {front} sheet. Change it there, or type over it to cut the link.")

    def _table(self, top: int, kind: TableKind, lines: Sequence[Line], spans: Mapping[str, str]) -> int:
        """Gives the row after it."""
        sheet, first = self.sheet, top + 2
        sheet.heading(sheet.across(top), CAPTIONS[kind])
        sheet.header(top + 1, {columns: title for title, columns in spans.items()})
        for row, line in enumerate([*lines, *[{}] * SPARE_ROWS.get(kind, _USUAL_SPARE_ROWS)], start=first):
            if line and len(lines) > _MOST_ROWS_DRESSED and kind is not PARAMETERS:
                # Thousands of merged or empty cells would make the file slow to write and to open.
                for title, content in line.items():
                    sheet.put_plainly(row, column_number(spans[title][0]), content, _BARE)
            else:
                for title, columns in spans.items():
                    look = _EDITABLE.but(number=share_format(title, line.get(title)))
                    sheet.line(row, [(columns, line.get(title), look)])
            if kind is not TRANSITIONS and (key := cells.key(line.get(kind.required[0]))):
                self._cells |= {(kind, key, title): f"{columns[0]}{row}" for title, columns in spans.items()}
        if kind is STATES:
            sheet.offer(f"C{first}:C{row}", list(styles.STATUS_COLOURS), strict=False)
            sheet.define("State_names", f"B{first}:B{row}")
            colour_statuses(sheet, f"C{first}:C{row}")
        elif kind is TRANSITIONS:
            sheet.offer(f"B{first}:C{row}", Formula("State_names"), strict=False)
        elif kind is EQUIPMENT:
            sheet.offer(f"{spans['Standby']}{first}:{spans['Standby']}{row}", ["hot", "cold"], strict=False)
        elif kind is SETTINGS:
            sheet.define("Settings", f"B{first}:C{row + 1}")
        return row + 1


def _spans(titles: Sequence[str], count: int) -> dict[str, str]:
    """The columns under each heading. The last takes the room that is left."""
    sizes = [1 + _WIDER.get(title, 0) for title in titles]
    sizes[-1] += count - sum(sizes)
    spans, first = {}, 2
    for title, size in zip(titles, sizes, strict=True):
        spans[title] = ":".join(dict.fromkeys(map(column_letters, (first, first + size - 1))))
        first += size
    return spans
