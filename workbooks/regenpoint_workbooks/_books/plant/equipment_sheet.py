"""The Equipment sheet: the list that the user fills in, and beside each row the figures that are used."""

from openpyxl import Workbook

from regenpoint_workbooks._books.plant import sample
from regenpoint_workbooks._books.plant.equipment_rows import MOST_ROWS
from regenpoint_workbooks._books.plant.plant_model import write_plant_status
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet

_HEAD = 10
_INPUTS = {
    "B": "Equipment",
    "C": "Names in the log, if they differ",
    "D": "Units",
    "E": "Needed to run",
    "F": "For full output",
    "G": "Standby",
    "H": "MTBF, hours",
    "I": "MTTR, hours",
}
_HINTS = (
    "Names in the log: one for each unit, with commas between. Their failures are pooled. To drop a row, empty it.",
    "With fewer units working than are Needed the plant stops, and with fewer than Full its output is reduced. If left "
    "empty, Units is 1, Needed is all of them, and Full is Needed.",
    "Standby: a hot spare (the default) fails as often as a running unit, a cold one not at all, and 0.2 means a "
    "fifth as often.",
)


def write_equipment(workbook: Workbook) -> None:
    sheet = Sheet(workbook, "Equipment", [150, 190, 58, 72, 72, 74, 72, 68, 12, 78, 92, 68, 350])
    sheet.title(
        "Equipment list",
        "Give a row to each group of like units that the plant cannot do without. MTBF and MTTR come from the log; "
        "type them only where it has too few failures, or to try other values.",
    )
    sheet.heighten(3, 4)
    write_plant_status(sheet, 4)
    for columns, heading in (
        ("B9:G9", "Fill in the yellow cells"),
        ("H9:I9", "Your own"),
        ("K9:N9", "What is used"),
    ):
        sheet.heading(columns, heading)
    sheet.heighten(5, 6)
    sheet.header(
        _HEAD,
        _INPUTS | {"K": "Failures, all units", "L": "MTBF of a unit, hours", "M": "MTTR, hours", "N": "Status"},
        "DEFHIKLM",
    )
    first, last = _HEAD + 1, _HEAD + MOST_ROWS
    for row in range(first, last + 1):
        for column in _INPUTS:
            sheet.put(f"{column}{row}", None, styles.CHOICE if column in "BCG" else styles.INPUT)
        for column, name, code in (("K", "failures", styles.WHOLE), ("L", "mtbf", "#,##0.0"), ("M", "mttr", "#,##0.0")):
            shown = Formula(f'IF(N{row}="","",INDEX(Row_{name},ROW()-ROW($B${_HEAD})))')
            sheet.put(f"{column}{row}", shown, styles.NUMBER.but(number=code, bold=column != "K"))
        status = Formula(f'IFERROR(INDEX(Row_status,ROW()-ROW($B${_HEAD})),"")')
        sheet.put(f"N{row}", status, styles.ASIDE.but(wrap=False, shrink=True))
    for row, typed in enumerate(sample.EQUIPMENT, start=first):
        for column, content in zip(_INPUTS, typed, strict=False):
            sheet.worksheet[f"{column}{row}"] = content
    for name, colours in (("fault", styles.BAD), ("doubt", styles.DOUBTFUL)):
        sheet.highlight(f"N{first}:N{last}", f'INDEX(Row_{name},ROW()-ROW($B${_HEAD}))<>""', *colours)
    sheet.limit(f"D{first}:F{last}", 1, kind="whole")
    sheet.offer(f"G{first}:G{last}", ["hot", "cold"], strict=False)
    sheet.limit(f"H{first}:I{last}")
    # It reaches past the yellow rows, so that a list which is too long is noticed.
    sheet.define("Equipment_list", f"B{_HEAD}:I{last + MOST_ROWS}")
    for row, hint in enumerate(_HINTS, start=6):
        sheet.put(sheet.across(row), hint, styles.NOTE.but(indent=1))
    sheet.worksheet.page_setup.fitToHeight = 1
