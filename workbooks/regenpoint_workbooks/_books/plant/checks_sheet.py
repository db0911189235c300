"""The Checks sheet: what a log needs, and what was done with its doubtful rows."""

from openpyxl import Workbook

from regenpoint._records import RULES
from regenpoint_workbooks._books.plant import assets
from regenpoint_workbooks._books.plant.assets_sheet import finish_list
from regenpoint_workbooks._books.plant.phrases import DASH, first_of, words
from regenpoint_workbooks._books.plant.workings import Block
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet

_RULE_ROW = 9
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


def write_checks(workbook: Workbook, summary: Block) -> None:
    sheet = Sheet(workbook, "Checks", [210, 90, 760], landscape=False)
    sheet.title(
        "How the log was read",
        "A log needs a header row, and columns for the asset, the stop, the restart or a duration with its unit, and "
        "planned or unplanned. Their usual names are known. If text dates such as 03/04/2025 could be read either "
        "way, add (dd/mm/yyyy) or (mm/dd/yyyy) to the stop's header.",
    )
    sheet.heighten(3, 4)
    assets.write_log_status(sheet, 4)
    sheet.heighten(5, 4)
    # The add-in explains only a true error value, in the cell of the formula itself.
    error = 'IF(OR(Log_is_read,Log_cells=0,Log_size=0),"",INDEX(REL_LOG(Downtime_log,Log_until),1,1))'
    sheet.spill("B6", error, styles.Style(ink=styles.BAD[1], indent=1), in_place=True)
    sheet.define("Log_error", "B6")
    advice = words("← For the cause and its cure, select this error and choose Regenpoint > Explain error.")
    sheet.put("C6:D6", first_of(("ISERROR(Log_error)", advice)), styles.Style(ink=styles.BAD[1], bold=True))

    sheet.put(sheet.across(_RULE_ROW - 2), "Rows that were merged, set aside or doubted", styles.HEADING)
    sheet.header(_RULE_ROW - 1, {"B": "Rule", "C": "Rows", "D": "What such a row is, and what is done"}, right="C")
    for at, rule in enumerate(RULES):
        count = Formula(f"IF(Log_is_read,SUM({summary.column(assets.FIRST_RULE + at)}),{DASH})")
        number = styles.NUMBER.but(bold=True, number=styles.WHOLE)
        sheet.line(
            _RULE_ROW + at, [("B", rule, styles.LABEL), ("C", count, number), ("D", _OUTCOMES[rule], styles.ASIDE)]
        )

    head = _RULE_ROW + len(RULES) + 1
    sheet.heading(sheet.across(head - 1), "Notes on each asset")
    sheet.header(head, {"B": "Asset", "C": "Rows", "D": "What was taken for granted, and rows of the Log sheet"}, "C")
    plain = styles.NUMBER.but(below=None)
    for at in range(1, assets.MOST_ASSETS + 1):
        row = head + at
        sheet.put(f"B{row}", assets.text_of(summary, at, assets.NAME), plain.but(align="left", shrink=True))
        sheet.put(f"C{row}", first_of((f'B{row}<>""', summary.cell(at, assets.ROWS))), plain.but(number=styles.WHOLE))
        sheet.put(f"D{row}", assets.text_of(summary, at, assets.NOTES), styles.NOTE.but(indent=1))
        sheet.heighten(row, 34)
    finish_list(sheet, head)
