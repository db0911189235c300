"""The Assets sheet: each asset in the log, with its trend."""

from regenpoint_workbooks._books.plant.sheets.listing import (
    COUNT,
    NAME,
    TENTHS,
    WORD,
    Shown,
    print_down_to,
    write_listing,
)
from regenpoint_workbooks._books.plant.steps import log
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Sheet

_HEAD = 6


def write_assets(workings: Workings) -> None:
    sheet = Sheet(workings.workbook, "Assets", [200, 95, 75, 90, 80, 80, 90, 80, 95, 90, 170])
    sheet.title(
        "Each asset in the log",
        "The asset that lost most hours comes first. Read its trend before its MTBF: where it is worsening or "
        "improving, plan with MTBF now. By chance alone, one steady asset in twenty shows a trend. Low and High are "
        "95% limits. Hours on standby count as running here, and planned stops lower the availability.",
    )
    sheet.heighten(3, 4)
    log.write_log_status(sheet, 4)
    summary, means = workings["summary"], workings["means"]
    columns = [
        Shown("B", "Asset", summary, log.NAME, NAME),
        Shown("C", "Trend", means, log.TREND, WORD),
        Shown("D", "Failures", summary, log.FAILURES, COUNT),
        Shown("E", "MTBF, hours", summary, log.MTBF, TENTHS.but(bold=True)),
        Shown("F", "Low", means, log.MTBF_LOW, COUNT),
        Shown("G", "High", means, log.MTBF_HIGH, COUNT),
        Shown("H", "MTBF now", workings["MTBF now"], 1, COUNT.but(ink=styles.MUTED)),
        Shown("I", "MTTR, hours", summary, log.MTTR, TENTHS.but(bold=True)),
        Shown("J", "Availability", summary, log.AVAILABILITY, COUNT.but(number="0.00%")),
        Shown("K", "Hours lost to failures", summary, log.LOST),
        Shown("L", "Its row on Equipment", workings["assets"], 3, WORD),
    ]
    first, last = _HEAD + 1, _HEAD + summary.height
    for column in "CH":
        sheet.highlight(f"{column}{first}:{column}{last}", f'$C{first}="Worsening"', *styles.BAD)
        sheet.highlight(f"{column}{first}:{column}{last}", f'$C{first}="Improving"', *styles.GOOD)
    write_listing(sheet, _HEAD, columns, plain=12)
    sheet.report("assets", f"B{_HEAD}:K{_HEAD + 12}")
    sheet.worksheet.freeze_panes = f"A{first}"
    print_down_to(sheet, _HEAD + 25)
