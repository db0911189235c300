"""The Log sheet. It has no formula and no merged cell, so that anything can be pasted anywhere on it."""

from regenpoint_workbooks._books.plant import sample
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet

MOST_ROWS, MOST_COLUMNS = 100_000, 40

# Empty cells take time to hand over, so Log is the smallest of these ranges that holds everything. A range that
# is sized by OFFSET or INDEX would be recalculated on opening, and lose its results where the add-in is missing.
_CORNERS = ("L1000", "AN1000", "L5000", "AN5000", "L25000", "AN25000", "L100100", "AN100100")
_HEAD = 4
_GUIDE = (
    "Select all, press the Delete key, and paste your own log here with its header row. Columns may be in any order."
)


def write_log(workings: Workings) -> None:
    sheet = Sheet(workings.workbook, "Log", [130, 150, 150, 120, 220], landscape=False)
    sheet.worksheet.column_dimensions["A"].width = 18
    sheet.heighten(1, 46)
    sheet.put("A1", "This sample log is made up", styles.TITLE.but(wrap=False))
    sheet.put("A2", _GUIDE, styles.SUBTITLE.but(wrap=False))
    sheet.line(_HEAD, zip("ABCDEF", sample.HEADER, [styles.HEADER.but(wrap=False)] * 6, strict=True))
    text = styles.LABEL.but(wrap=False)
    moment = text.but(number="yyyy-mm-dd hh:mm")
    rows = sample.sample_log()
    for number, row in enumerate(rows, start=_HEAD + 1):
        sheet.line(number, zip("ABCDEF", row, [text, text, moment, moment, text, text], strict=True))

    ranges = [sheet.ref(f"A1:{corner}") for corner in _CORNERS]
    # Not out to the last column: an evaluator may fill the memory with empty cells.
    workings.flag("Log_is_deleted", "ISERROR(ROWS('Log'!$A:$BZ))")
    workings.value("Log_cells", "IFERROR(COUNTA('Log'!$A:$BZ),0)")
    fits = [Formula(f"IFERROR(IF(COUNTA({cells})=Log_cells,1,0),0)") for cells in ranges]
    workings.grid("Log_fits", [fits])
    workings.value("Log_size", "IFERROR(MATCH(1,Log_fits,0),0)")
    workings.define("Downtime_log", f"CHOOSE(Log_size,{','.join(ranges)})")
    workings.value("Sample_rows", f"""IFERROR(COUNTIF('Log'!$A:$A,"{sample.MARK} *"),0)""")
    workings.flag(
        "Log_is_sample", f"AND(Sample_rows>0,IFERROR(COUNTA('Log'!$B:$B),0)=Sample_rows+1,Sample_rows={len(rows)})"
    )
