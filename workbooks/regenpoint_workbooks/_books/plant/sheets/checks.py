"""The sheets that say what was doubted and understood: Doubts, Checks and Understood."""

from regenpoint._records import RULES
from regenpoint_workbooks._books.plant.phrases import DASH
from regenpoint_workbooks._books.plant.sheets.listing import (
    SENTENCE,
    WORD,
    Shown,
    colour_gravity,
    print_down_to,
    write_listing,
)
from regenpoint_workbooks._books.plant.steps import log
from regenpoint_workbooks._books.plant.steps.plant import write_plant_status
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet

_HEAD, _RULE_ROW, _TWO_LINES = 6, 8, 36
_OUTCOMES = {
    "Duplicates": "The same asset, times and type as another row. Set aside.",
    "Overlaps merged": "Starts during another stop of the asset. They count as one, a failure if either is unplanned.",
    "Zero length": "Restarts as it stops. Set aside.",
    "End before start": "Restarts before it stops. Set aside.",
    "Restart missing": "Has no restart, yet the asset stops again later. Set aside.",
    "After until": "Stops after the end of the log that you gave on the Overview. Set aside.",
    "Unreadable": "Lacks an asset or a stop, or has a time that cannot be read. Set aside.",
    "Still open": "Has not restarted when the log ends. Kept: its hours are lost, but are left out of MTTR.",
    "Type unknown": "Says neither planned nor unplanned. Kept, as a failure.",
}


def write_doubts(workings: Workings) -> None:
    sheet, doubts = Sheet(workings.workbook, "Doubts", [80, 170, 860]), workings["doubts"]
    sheet.title(
        "Doubts about the plant's results, gravest first",
        "Refused: there are no results until it is mended. Grave: the results are likely to be far off. Check: "
        "something was taken for granted. Note: for the record.",
    )
    write_plant_status(sheet, 4)
    titles = (("B", "Gravity", WORD), ("C", "About", WORD), ("D", "Doubt, and what to do", SENTENCE))
    columns = [Shown(column, title, doubts, at, look) for at, (column, title, look) in enumerate(titles, start=1)]
    _sentences(sheet, _HEAD, columns, plain=8, printed=14)
    sheet.report("doubts", f"B{_HEAD}:D{_HEAD + 8}")


def write_checks(workings: Workings) -> None:
    sheet, checks = Sheet(workings.workbook, "Checks", [130, 140, 720, 220], landscape=False), workings["checks"]
    sheet.title(
        "Checks on the log",
        "The rows that were merged or set aside, and every doubt about the log. Row numbers are those of the Log "
        "sheet. Where rows for the guide are offered, check them, and enter them on the Reading sheet.",
    )
    log.write_log_status(sheet, 4)
    sheet.heighten(5, 4)
    sheet.heading(sheet.across(_RULE_ROW - 2), "Rows that were merged, set aside or doubted")
    sheet.header(_RULE_ROW - 1, {"B": "Rule", "C": "Rows", "D:E": "What such a row is, and what is done"}, right="C")
    number = styles.NUMBER.but(bold=True, number=styles.WHOLE)
    for at, rule in enumerate(RULES):
        count = Formula(f"IF(Log_is_read,SUM({workings['summary'].column(log.FIRST_RULE + at)}),{DASH})")
        cells = [("B", rule, styles.LABEL), ("C", count, number), ("D:E", _OUTCOMES.get(rule), styles.ASIDE)]
        sheet.line(_RULE_ROW + at, cells)
    head = _RULE_ROW + len(RULES) + 2
    sheet.heading(sheet.across(head - 2), "Doubts about the log, gravest first")
    titles = (("B", "Gravity", WORD), ("C", "Asset", WORD), ("D", "Doubt", SENTENCE), ("E", "For the guide", WORD))
    columns = [Shown(column, title, checks, at, look) for at, (column, title, look) in enumerate(titles, start=1)]
    _sentences(sheet, head, columns, plain=12, printed=32)


def write_understood(workings: Workings) -> None:
    sheet, sentences = Sheet(workings.workbook, "Understood", [120, 880], landscape=False), workings["sentences"]
    sheet.title(
        "What was understood: check it against your plant",
        "The model in plain sentences, made from Equipment, Structure, the log and the Overview. For formulas of your "
        'own it has the name Model, as in =REL_MEASURE(Model,"mtsf").',
    )
    write_plant_status(sheet, 4)
    columns = [Shown("B", "Kind", sentences, 1, WORD), Shown("C", "Understood", sentences, 2, SENTENCE)]
    _sentences(sheet, _HEAD, columns, plain=24, printed=34)


def _sentences(sheet: Sheet, head: int, columns: list[Shown], plain: int, printed: int) -> None:
    height = columns[0].table.height
    sheet.heighten(3, 4)
    colour_gravity(sheet, "B", head, height)
    write_listing(sheet, head, columns, plain)
    for row in range(head + 1, head + height + 1):
        sheet.heighten(row, _TWO_LINES)
    print_down_to(sheet, head + printed)
