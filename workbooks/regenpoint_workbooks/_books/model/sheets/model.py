"""The Model sheet: the diagram, the editable grid, and each state's share of time."""

import math
from collections.abc import Mapping

from openpyxl import Workbook

from regenpoint._reading import EQUIPMENT, MEASURES, PARAMETERS, SETTINGS, STATES, TRANSITIONS, TableKind, cells
from regenpoint_workbooks._books.model.diagram import draw
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._books.model.tidy_grid import CAPTIONS, NOTES, SUBTITLE, TITLE, Line
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import ROW_HEIGHT, Formula, Sheet
from regenpoint_workbooks._xlsx.addresses import column_letters, column_number

NAME, PURPOSE = "Model", "The tables that define the model, with its diagram and where the time goes."

_SPARE_ROWS = {STATES: 4, TRANSITIONS: 6, EQUIPMENT: 4, MEASURES: 2, PARAMETERS: 3, SETTINGS: 1}
_EDITABLE = styles.INPUT.but(align="left", wrap=True, size=10)
_BARE = styles.Style(size=10, ink=styles.INPUT_INK, indent=1)
_LINKED = styles.LABEL.but(size=10)
_DIAGRAM_ROW = 4
_MOST_STATES_LISTED, _MOST_ROWS_DRESSED = 300, 600


def write_model(workbook: Workbook, study: Study, inputs: Mapping[str, str]) -> Sheet:
    """The range named Model starts in row 1, so that the rows in a fault's message are the sheet's."""
    tables = study.grid.tables
    has_notes = any(NOTES in line for lines in tables.values() for line in lines)
    widths = [150, 130, 130, 70, 70, 70, 85] if EQUIPMENT in tables else [150, 150, 160, 90, 90, 125]
    structure, widths = len(widths), widths + [180] * has_notes
    sheet = Sheet(workbook, NAME, [*widths, 20, 210 if EQUIPMENT in tables else 120, 75, 110, 130], landscape=False)
    sheet.title(TITLE, SUBTITLE)
    height = draw(sheet, study, _DIAGRAM_ROW)
    row = top = _DIAGRAM_ROW + math.ceil(height / ROW_HEIGHT)
    tops = []
    for kind, lines in tables.items():
        tops.append(row)
        sheet.heading(f"B{row}:{column_letters(len(widths) + 1)}{row}", CAPTIONS[kind])
        spans = _spans(kind, structure) | ({NOTES: column_letters(structure + 2)} if has_notes else {})
        sheet.header(row + 1, {columns: title for title, columns in spans.items()})
        first, filled = row + 2, [*lines, *[{}] * _SPARE_ROWS[kind]]
        for row, line in enumerate(filled, start=first):
            if line and len(lines) > _MOST_ROWS_DRESSED and kind is not PARAMETERS:
                _bare_line(sheet, row, line, spans)
            else:
                _line(sheet, row, line, spans, inputs if kind is PARAMETERS else {})
        if kind is STATES:
            sheet.offer(f"C{first}:C{row}", list(styles.STATUS_COLOURS), strict=False)
            sheet.define("State_names", f"B{first}:B{row}")
            _colour_statuses(sheet, f"C{first}:C{row}")
        elif kind is TRANSITIONS:
            sheet.offer(f"B{first}:C{row}", Formula("State_names"), strict=False)
        row += 1
    # It ends below the last yellow row, so that a row inserted there is still inside.
    sheet.define("Model", f"B1:{column_letters(len(widths) + 1)}{row}")
    if study.is_exact:
        _shares(sheet, study, top, len(widths) + 3)
    sheet.paginate(tops, row)
    return sheet


def _spans(kind: TableKind, count: int) -> dict[str, str]:
    """The columns of each heading. A value, a formula or a description takes the room that is left."""
    titles = (*kind.required, *kind.optional)
    sizes = [1] * len(titles)
    if kind in (MEASURES, PARAMETERS):
        sizes[1] = 2
    sizes[-1] += count - sum(sizes)
    spans, first = {}, 2
    for title, size in zip(titles, sizes, strict=True):
        spans[title] = ":".join(dict.fromkeys(map(column_letters, (first, first + size - 1))))
        first += size
    return spans


def _line(sheet: Sheet, row: int, line: Line, spans: Mapping[str, str], inputs: Mapping[str, str]) -> None:
    source = inputs.get(cells.key(line.get("Parameter")))
    content = {**line, "Value": Formula(source)} if source else line
    sheet.line(
        row, [(columns, content.get(title), _LINKED if source else _EDITABLE) for title, columns in spans.items()]
    )
    if source:
        sheet.forbid(f"B{row}:C{row}", "This is set among the inputs, which override the grid. Change it there.")


def _bare_line(sheet: Sheet, row: int, line: Line, spans: Mapping[str, str]) -> None:
    """Thousands of merged or empty cells would make the file slow to write and to open."""
    for title, content in line.items():
        sheet.put_plainly(row, column_number(spans[title][0]), content, _BARE)


def _shares(sheet: Sheet, study: Study, top: int, left: int) -> None:
    name, status, share, stay = (column_letters(left + offset) for offset in range(4))
    count = study.space.size
    sheet.heading(f"{name}{top}:{stay}{top}", "Where the time goes, in the long run")
    head = top + 1
    if EQUIPMENT in study.grid.tables:
        head = _causes(sheet, study, head, name, share, stay) + 2
    if count > _MOST_STATES_LISTED:
        note = f"To list all {count:,} states, enter =REL_STATES(Model, Inputs) below."
        sheet.put(f"{name}{head}:{stay}{head}", note, styles.NOTE)
        return
    last = head + count + 2 * _SPARE_ROWS[STATES]
    sheet.spill(f"{name}{head}:{stay}{last}", "REL_STATES(Model,Inputs)", width=5)
    sheet.restyle(f"{name}{head}:{status}{head}", styles.HEADER)
    sheet.restyle(f"{share}{head}", styles.HEADER_RIGHT)
    sheet.put(f"{stay}{head}", f"Mean stay, {study.units}", styles.HEADER_RIGHT)
    for rows, line in (((head + 1, head + count), styles.RULE), ((head + count + 1, last), None)):
        look = styles.NUMBER.but(below=line, size=10, shrink=True)
        sheet.restyle(f"{name}{rows[0]}:{status}{rows[1]}", look.but(align="left"))
        sheet.restyle(f"{share}{rows[0]}:{share}{rows[1]}", look.but(number="0.0000%"))
        sheet.restyle(f"{stay}{rows[0]}:{stay}{rows[1]}", look.but(number="#,##0.00"))
    shares = f"{share}{head + 1}:{share}{last}"
    sheet.format_by_size(shares, formats=styles.SHARE_BY_SIZE)
    sheet.format_by_size(f"{stay}{head + 1}:{stay}{last}")
    sheet.share_bars(shares)
    _colour_statuses(sheet, f"{status}{head + 1}:{status}{last}")


def _causes(sheet: Sheet, study: Study, head: int, name: str, share: str, stay: str) -> int:
    """For an equipment list, the share of time by status, and that for which each group stops the plant."""
    beside = column_letters(column_number(name) + 1)
    sheet.header(head, {f"{name}:{beside}": "The plant is", share: "Share of time", stay: "Hours a year"}, share + stay)
    rows: list[tuple[str, str]] = [("at full output", '"time(up)"'), ("at reduced output", '"time(reduced)"')]
    for row, line in enumerate(study.grid.tables[EQUIPMENT], start=head + 1):
        if "Equipment" in line and '"' not in str(line["Equipment"]):
            rows.append((Formula(f'"stopped by "&B{row}'), f'"time("""&B{row}&""")"'))
    for row, (label, measure) in enumerate(rows, start=head + 1):
        look = styles.NUMBER.but(size=10, shrink=True)
        sheet.put(f"{name}{row}:{beside}{row}", label, look.but(align="left"))
        share_of_time = Formula(f"REL_MEASURE(Model,{measure},Inputs)")
        sheet.put(f"{share}{row}", share_of_time, look.but(number="0.0000%"), "Share of time")
        sheet.put(f"{stay}{row}", Formula(f"{share}{row}*Hours_a_year"), look.but(number="#,##0.0"))
    return head + len(rows)


def _colour_statuses(sheet: Sheet, address: str) -> None:
    for status, colours in styles.STATUS_COLOURS.items():
        sheet.highlight(address, f'{address.split(":")[0]}="{status}"', *colours)
