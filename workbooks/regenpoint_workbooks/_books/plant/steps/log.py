"""Workings: what the log says, how it was read, and the choice of one of its assets."""

from regenpoint._records import RULES
from regenpoint_workbooks._books.plant.phrases import counted, first_of, words
from regenpoint_workbooks._books.plant.sheets.log import MOST_COLUMNS, MOST_ROWS
from regenpoint_workbooks._books.plant.workings import Workings, put_array
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet, literal

MOST_ASSETS = 600
NAME, FAILURES, PLANNED, MTBF, MTTR, AVAILABILITY, LOST, PLANNED_HOURS, RUNNING, ROWS, FIRST_RULE = range(1, 12)
SINCE, UNTIL = 20, 21
"""The columns of REL_LOG."""
MTBF_LOW, MTBF_HIGH, TREND = 1, 2, 3
"""The columns that are kept of REL_LOG_DETAILS for the assets."""

_MOST_LABELS, _MOST_CHECKS, _MOST_CAUSES = 100, 300, 300
_AUTOMATIC = "(most failures)"
_READ = "Downtime_log,Log_until,Log_guide"


def work_out_log(workings: Workings) -> None:
    workings.value("Log_until", 'IF(Log_ends="","",Log_ends)')
    summary = workings.table("summary", "REL_LOG(Downtime_log,Log_until,0,Log_guide)", MOST_ASSETS, UNTIL)
    details = 'REL_LOG_DETAILS(Downtime_log,"{}",Log_until,Log_guide)'.format
    workings.table("means", details("assets"), MOST_ASSETS, (7, 8, 14))
    workings.table("columns", details("columns"), MOST_COLUMNS + 5, 4)
    workings.table("labels", details("labels"), _MOST_LABELS, 4)
    workings.table("MTBF now", f"REL_TREND({_READ})", MOST_ASSETS, (5,))
    workings.table("causes", f"REL_PARETO({_READ})", _MOST_CAUSES, 4)
    checks = workings.table("checks", f"REL_LOG_CHECK({_READ})", _MOST_CHECKS, 4)
    choices = workings.room("Asset_choices", MOST_ASSETS + 1)
    workings.sheet.put(choices.address(0, 1), _AUTOMATIC, styles.Style())
    put_array(workings.sheet, choices.address(1, 1), f'{summary.column(NAME)}&""')
    workings.define("Asset_choices", choices.column(1, first=0))
    workings.define("Asset_name", summary.column(NAME))
    workings.define("Asset_failures", summary.column(FAILURES))
    workings.flag("Log_is_read", summary.is_there)
    workings.first_text(
        "Log_fault",
        ("Log_is_deleted", words("The Log sheet's cells were removed. Undo that, and clear them with the Delete key.")),
        ("Log_cells=0", words("The Log sheet is empty. Paste a downtime log there, with its header row.")),
        ("Log_size=0", words(f"The log is too large. Keep it within {MOST_ROWS:,} rows and {MOST_COLUMNS} columns.")),
        (
            f"NOT({checks.is_there})",
            words("The log cannot be read: it holds an error value, or the Regenpoint add-in is missing."),
        ),
        (
            "NOT(Log_is_read)",
            words(f"The log cannot be read yet: see Reading and Checks. {{{whole_text(workings, 'checks')}}}"),
        ),
    )
    rows, assets = counted(f"SUM({summary.column(ROWS)})", "row"), counted("COUNT(Asset_failures)", "asset")
    aside = f"{summary.address(1, FIRST_RULE)}:{summary.address(MOST_ASSETS, FIRST_RULE + RULES.index('Unreadable'))}"
    workings.value("Log_rows_aside", f"SUM({aside})")
    workings.value("Log_extent", words(f"{{{rows}}} on {{{assets}}}"))
    span = f"from {{LEFT({summary.cell(1, SINCE)},10)}} to {{LEFT({summary.cell(1, UNTIL)},10)}}"
    lead = first_of(
        ("Log_is_sample", words("The sample log is made up. It has ")),
        (summary.is_used_up, words("The log has more assets than can be listed, and all count. Listed are ")),
        otherwise=words("The log has "),
    )
    workings.value("Log_lead", lead)
    more = '{IF(Log_rows_aside=0,""," Set aside or merged: "&FIXED(Log_rows_aside,0)&" (see Checks).")}'
    described = words(f"{{Log_lead}}{{Log_extent}}, {span}.{more}")
    workings.value("Log_status", f"IF(Log_is_read,{described},Log_fault)")


def whole_text(workings: Workings, table: str) -> str:
    """The first entry of a table of doubts. A long one goes on in a row without a gravity."""
    doubts = workings[table]
    return f'TRIM({doubts.cell(1, 3)}&IF({doubts.cell(2, 1)}=""," "&{doubts.cell(2, 3)},""))'


def write_log_status(sheet: Sheet, row: int) -> None:
    sheet.put(sheet.across(row), Formula("Log_status"), styles.NOTE.but(size=10, fill=styles.PALE, indent=1))
    sheet.heighten(row, 38)
    sheet.highlight(f"B{row}", "AND(NOT(Log_is_read),Log_cells>0)", *styles.BAD)
    sheet.highlight(f"B{row}", "AND(Log_is_read,Log_is_sample)", *styles.DOUBTFUL)


def choose_asset(sheet: Sheet, address: str, name: str) -> None:
    sheet.put(address, _AUTOMATIC, styles.CHOICE)
    sheet.offer(address, Formula("Asset_choices"), strict=False)
    sheet.define(f"{name}_choice", address.split(":")[0])


def find_asset(workings: Workings, name: str) -> None:
    """For NAME_choice: NAME_asset, NAME_at (its position, or 0), NAME_mttr, NAME_trend and NAME_fault."""
    choice = f"TRIM({name}_choice)"
    position = first_of(
        ("NOT(Log_is_read)", "0"),
        (f'OR({choice}="",{choice}={literal(_AUTOMATIC)})', "MATCH(MAX(Asset_failures),Asset_failures,0)"),
        otherwise=f'SUMPRODUCT((Asset_name&""={choice})*(ROW(Asset_name)-MIN(ROW(Asset_name))+1))',
    )
    workings.value(f"{name}_at", position)
    columns = {"asset": "Asset_name", "mttr": workings["summary"].column(MTTR)}
    for word, column in (columns | {"trend": workings["means"].column(TREND)}).items():
        workings.value(f"{name}_{word}", of_asset(name, column))
    workings.flag(f"{name}_has_trend", f'OR({name}_trend="Worsening",{name}_trend="Improving")')
    missing = words(f"The log has no asset “{{{choice}}}”. Choose one from the list.")
    workings.value(f"{name}_fault", first_of(("NOT(Log_is_read)", "Log_fault"), (f"{name}_at=0", missing)))


def of_asset(name: str, column: str) -> str:
    return f'IF({name}_at=0,"",INDEX({column},{name}_at))'


def of_times(function: str, name: str, kind: str) -> str:
    """A formula on the "up" or "repair" times of a chosen asset. Runs that have a trend are not fitted."""
    call = f"{function}(REL_DURATIONS(Downtime_log,{name}_asset,{literal(kind)},Log_until,Log_guide))"
    return f'IF(OR({name}_at=0,{name}_has_trend),"",{call})' if kind == "up" else f'IF({name}_at=0,"",{call})'
