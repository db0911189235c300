"""Workings: the summary of the log, and what the equipment list and the pages need of each asset."""

from regenpoint._records import RULES
from regenpoint_workbooks._books.plant.log_sheet import MOST_COLUMNS, MOST_ROWS
from regenpoint_workbooks._books.plant.phrases import counted, first_of, words
from regenpoint_workbooks._books.plant.workings import Block, Workings
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet, literal

MOST_ASSETS, PRINTED_ASSETS = 100, 25
FEWEST_FAILURES = 3
NAME, FAILURES, PLANNED, MTBF, MTTR, AVAILABILITY, LOST, PLANNED_HOURS, RUNNING, ROWS, FIRST_RULE = range(1, 12)
SINCE, UNTIL, NOTES = 20, 21, 22
"""The columns of REL_LOG."""

_UNREADABLE, _TYPE_UNKNOWN = (FIRST_RULE + RULES.index(rule) for rule in ("Unreadable", "Type unknown"))
_AUTOMATIC = "(most failures)"


def work_out_assets(workings: Workings) -> Block:
    """Gives the table of REL_LOG, with one row more than is shown."""
    workings.value("Log_until", 'IF(Log_ends="","",Log_ends)')
    summary = workings.spill(
        "The log's summary", f'IFERROR(REL_LOG(Downtime_log,Log_until,{MOST_ASSETS + 1}),"")', MOST_ASSETS + 1
    )
    assets = workings.table(
        "Asset",
        MOST_ASSETS,
        {
            "name": f'IF(Log_is_read,[{NAME}]&"","")',
            # As it stands in a row's list of names. A semicolon is in no list.
            "key": f'IF(ISNUMBER([{RUNNING}]),","&{squeezed("[name]", commas="|")}&",",";")',
            "failures": f'IF([name]="",0,[{FAILURES}])',
            "running": f'IF([name]="",0,N([{RUNNING}]))',
            # Neither the failure that opens the log nor a repair that is still on counts in a mean.
            "timed": f"IF(N([{MTBF}])>0,ROUND([running]/[{MTBF}],0),0)",
            "repairs": f"IF(N([{MTTR}])>0,[failures]-IF(ABS([failures]*[{MTTR}]-[{LOST}])>1E-6,1,0),0)",
            "mttr": f"IF([repairs]=0,0,[{MTTR}])",
            "unlisted": "IF([failures]=0,0,IF(ISNUMBER(FIND([key],Listed_names)),0,1))",
        },
        beside=summary,
    )
    workings.sheet.put(assets.address(0, 2), _AUTOMATIC, styles.Style())
    workings.sheet.define("Asset_choices", f"{assets.address(0, 2)}:{assets.address(MOST_ASSETS, 2)}")
    workings.define("Asset_notes", summary.column(NOTES))
    workings.flag("Log_is_read", f'{summary.cell(0, NAME)}<>""')
    hours = "+".join(f"N({summary.cell(1, each)})" for each in (LOST, PLANNED_HOURS, RUNNING))
    workings.value("Log_hours", f"IF(Log_is_read,{hours},0)")
    workings.value("Log_lost", f"IF(Log_is_read,SUM({summary.column(LOST)}),0)")
    workings.flag("Log_is_cut", f"AND(Log_is_read,LEN({summary.cell(MOST_ASSETS + 1, NAME)})>0)")
    workings.value("Log_fault", _fault())
    workings.value("Log_doubt", _doubt(summary))
    rows, named = counted(f"SUM({summary.column(ROWS)})", "row"), counted('SUMPRODUCT(1*(Asset_key<>";"))', "asset")
    span = f"from {{LEFT({summary.cell(1, SINCE)},10)}} to {{LEFT({summary.cell(1, UNTIL)},10)}}"
    mended = summary.sheet.ref(f"{summary.address(1, FIRST_RULE)}:{summary.address(MOST_ASSETS, _UNREADABLE)}")
    described = words(
        '{IF(Log_is_sample,"The sample log is made up. It","The log")} '
        f"has {{{rows}}} on {{{named}}}, {span}."
        f'{{IF(SUM({mended})=0,""," Set aside or merged: "&FIXED(SUM({mended}),0)&" (see Checks).")}}'
        f'{{IF(Log_doubt="",""," "&Log_doubt)}}'
    )
    workings.value("Log_status", f"IF(Log_is_read,{described},Log_fault)")
    return summary


def text_of(summary: Block, row: int, column: int) -> Formula:
    return first_of(("Log_is_read", f'{summary.cell(row, column)}&""'))


def squeezed(text: str, commas: str = ",") -> str:
    """A name as it is compared: without case or spaces."""
    bare = f'SUBSTITUTE(LOWER({text})," ","")'
    return bare if commas == "," else f'SUBSTITUTE({bare},",",{literal(commas)})'


def write_log_status(sheet: Sheet, row: int) -> None:
    sheet.put(sheet.across(row), Formula("Log_status"), styles.NOTE.but(size=10, fill=styles.PALE, indent=1))
    sheet.heighten(row, 38)
    sheet.highlight(f"B{row}", "NOT(Log_is_read)", *styles.BAD)
    sheet.highlight(f"B{row}", 'AND(Log_is_read,OR(Log_is_sample,Log_doubt<>""))', *styles.DOUBTFUL)


def choose_asset(sheet: Sheet, address: str, workings: Workings, name: str) -> None:
    """A drop-down. Defines NAME_asset, NAME_at (its position, or 0) and NAME_fault."""
    sheet.put(address, _AUTOMATIC, styles.CHOICE)
    sheet.offer(address, Formula("Asset_choices"), strict=False)
    sheet.define(f"{name}_choice", address.split(":")[0])
    choice = f"TRIM({name}_choice)"
    position = first_of(
        ("NOT(Log_is_read)", "0"),
        (f'OR({choice}="",{choice}={literal(_AUTOMATIC)})', "MATCH(MAX(Asset_failures),Asset_failures,0)"),
        otherwise=f"SUMPRODUCT((Asset_name={choice})*Asset_number)",
    )
    workings.value(f"{name}_at", position)
    workings.value(f"{name}_asset", f'IF({name}_at=0,"",INDEX(Asset_name,{name}_at))')
    missing = words(f"The log has no asset “{{{choice}}}”. Choose one from the list.")
    workings.value(f"{name}_fault", first_of(("NOT(Log_is_read)", "Log_fault"), (f"{name}_at=0", missing)))


def of_times(function: str, name: str, kind: str, *more: str) -> str:
    """A formula on the "up" or "repair" times of a chosen asset. It is empty where they are too few."""
    arguments = ",".join([f"REL_DURATIONS(Downtime_log,{name}_asset,{literal(kind)},Log_until)", *more])
    return f'IFERROR({function}({arguments}),"")'


def _fault() -> Formula:
    return first_of(
        ("Log_is_read", '""'),
        ("Log_is_deleted", words("The Log sheet's cells were removed. Undo that, and clear them with the Delete key.")),
        ("Log_cells=0", words("The Log sheet is empty. Paste a downtime log there, with its header row.")),
        ("Log_size=0", words(f"The log is too large. Keep it within {MOST_ROWS:,} rows and {MOST_COLUMNS} columns.")),
        ("ERROR.TYPE(Log_error)=5", words("The Regenpoint add-in is missing, so nothing can be recalculated.")),
        otherwise=words("The log cannot be read. The Checks sheet says what it needs, and how to find the cause."),
    )


def _doubt(summary: Block) -> Formula:
    unread = f"SUM({summary.column(_UNREADABLE)})"
    return first_of(
        ("NOT(Log_is_read)", '""'),
        (
            "AND(Sample_rows>0,NOT(Log_is_sample))",
            words("It still has made-up rows: clear the whole Log sheet before you paste."),
        ),
        (
            "Log_is_cut",
            words(f"That is only the {MOST_ASSETS} that lost most hours, and it has more: split it by area."),
        ),
        (
            f'ISNUMBER(FIND("every stop counts as a failure",{summary.cell(1, NOTES)}))',
            words("No column says Planned or Unplanned, so every stop counts as a failure."),
        ),
        (
            f'ISNUMBER(FIND(" read as ",{summary.cell(1, NOTES)}))',
            words("The unit of its durations was guessed: see Checks, or add (h) or (min) to their header."),
        ),
        (f"{unread}>0", words(f"{{{counted(unread, 'row')}}} could not be read: see Checks.")),
        (
            f"SUM({summary.column(_TYPE_UNKNOWN)})>0",
            words("Stops of an unknown type count as failures: see Checks."),
        ),
    )
