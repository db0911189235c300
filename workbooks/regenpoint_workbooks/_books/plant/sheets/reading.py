"""The Reading sheet: how the log's columns and labels were read, and the drop-downs that make its guide."""

from regenpoint._records import COLUMN_MEANINGS, LABEL_MEANINGS
from regenpoint_workbooks._books.plant.sheets.listing import COUNT, WORD, Shown, print_down_to, write_listing
from regenpoint_workbooks._books.plant.steps.log import write_log_status
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet

_HEAD = 8
_FORMS = ("duration (h)", "duration (min)", "duration (days)", "stop (dd/mm/yyyy)", "stop (mm/dd/yyyy)")
_COLUMN_ROWS, _LABEL_ROWS, _ASSET_ROWS = 8, 30, 300


def write_reading(workings: Workings) -> None:
    sheet = Sheet(workings.workbook, "Reading", [130, 105, 80, 135, 16, 120, 70, 80, 55, 24, 150, 130, 95])
    sheet.title(
        "How the log was read",
        "Check the two tables. To correct one, or to confirm what is only suggested, choose the column or label and "
        "its meaning in the yellow cells. An asset that was installed or retired during the log, or that never "
        "stopped, needs its dates in service, in the third yellow table. "
        "Empty the yellow cells when you paste another log.",
    )
    sheet.heighten(3, 4)
    write_log_status(sheet, 4)
    sheet.heighten(4, 54)
    sheet.heighten(5, 4)
    for cells, heading in (("B6:E6", "Columns"), ("G6:J6", "Labels of the type column"), ("L6:N6", "Your corrections")):
        sheet.heading(cells, heading)
    sheet.heighten(_HEAD - 1, 16)
    columns, labels = workings["columns"], workings["labels"]
    for table, letters, titles in (
        (columns, "BCDE", ("Column", "Read as", "Source", "Example")),
        (labels, "GHIJ", ("Label", "Read as", "Source", "Rows")),
    ):
        source = f"${letters[2]}{_HEAD + 1}"
        cells = f"{letters[0]}{_HEAD + 1}:{letters[-1]}{_HEAD + table.height}"
        sheet.highlight(cells, f'{source}="suggested"', *styles.DOUBTFUL)
        sheet.highlight(cells, f'{source}="guide"', *styles.GOOD)
        shown = [
            Shown(letter, title, table, at, COUNT if title == "Rows" else WORD.but(bold=at == 2))
            for at, (letter, title) in enumerate(zip(letters, titles, strict=True), start=1)
        ]
        write_listing(sheet, _HEAD, shown, plain=6)
    last = _choices(sheet, _HEAD, "Column", _COLUMN_ROWS, f"$B${_HEAD + 1}:$B${_HEAD + columns.height}")
    sheet.offer(f"M{_HEAD + 1}:M{last}", [*COLUMN_MEANINGS, *_FORMS], strict=False)
    last = _choices(sheet, head := last + 2, "Label", _LABEL_ROWS, f"$G${_HEAD + 1}:$G${_HEAD + labels.height}")
    sheet.offer(f"M{head + 1}:M{last}", LABEL_MEANINGS)
    last = _choices(sheet, head := last + 2, "Asset", _ASSET_ROWS, "Asset_name")
    sheet.header(head, {"M": "From", "N": "To"}, right="MN")
    sheet.restyle(f"M{head + 1}:N{last}", styles.INPUT.but(number="yyyy-mm-dd"))
    sheet.define("Log_guide", f"L{_HEAD}:N{last + 1}")
    print_down_to(sheet, head + 10)
    sheet.worksheet.page_setup.orientation = "portrait"


def _choices(sheet: Sheet, head: int, what: str, rows: int, names: str) -> int:
    """A correction names its column or label, so it cannot pass to another when a new log is pasted."""
    sheet.header(head, {"L": what, "M": "Means"})
    sheet.restyle(f"L{head + 1}:M{head + rows}", styles.CHOICE)
    sheet.offer(f"L{head + 1}:L{head + rows}", Formula(names), strict=False)
    return head + rows
