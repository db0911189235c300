"""The Ranking sheet: the equipment by the output that it costs, and the likeliest ways for the plant to stop."""

from openpyxl import Workbook

from regenpoint_workbooks._books.common.live_table import FIGURE, NAME, Column, write_live_table
from regenpoint_workbooks._books.common.ranges import Ranges
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, bar_chart
from regenpoint_workbooks._kit.sheet import FoldedTable, Formula, Sheet, literal

SHEET, FINDING, TABLE = "Ranking", "First_to_fix", "Equipment_ranked"
PURPOSE = "What to fix first: the equipment by the output that it costs, and the likeliest ways to stop."
WIDTHS = [290, 125, 115, 125, 115, 100, 90, 90]
AS_IF_FREE: tuple[str | float, ...] = ("crews", 1_000_000, "failures while stopped", "yes")
"""The inputs with which a plant falls into independent pieces, and is ranked at once."""

_SWITCH = (
    "Yes is slow, and may be stopped beyond about 150 rows. No is quick and rough: as if no repair waited for a crew, "
    "and units went on failing while the plant is stopped."
)
_ROUGH = " This is rough: it leaves out waiting for crews."
_MOST_BARS, _MOST_CUT_SETS = 12, 12
_FINDING_ROW = 4
_SHARE = FIGURE.but(number="0.000%")
_MEANINGS = (
    "Each row shows what the plant would gain if that equipment were never out. The gains of parallel parts overlap, "
    "so they do not add up. Birnbaum is the chance that the plant depends on it at a given moment. RAW is how many "
    "times greater the plant's unavailability is while it is out, and RRW how many times smaller if it never were."
)


def write_ranking(
    workbook: Workbook,
    ranges: Ranges,
    rows: int,
    spare: int,
    cut_sets: int = _MOST_CUT_SETS,
    is_slow: bool = False,
    about: str = "",
    starts_rough: bool = False,
) -> FoldedTable:
    """For today's `rows` of equipment, and `cut_sets`. Gives the table of the equipment.

    A slow plant gets a switch, to be ranked as if its rows did not affect each other.
    """
    sheet = Sheet(workbook, SHEET, WIDTHS, landscape=False)
    sheet.title(
        "What to fix first", f"The equipment, ranked by the output that the plant loses through it. {about}".strip()
    )
    is_rough, bars = "", min(rows + 1, _MOST_BARS)
    if is_slow:
        choice = "no" if starts_rough else "yes"
        sheet.line(3, [("B", "Allow for crews and stops", styles.LABEL), ("C", choice, styles.CHOICE)])
        sheet.put("D3:I3", _SWITCH, styles.ASIDE)
        sheet.offer("C3", ["yes", "no"])
        sheet.define("Ranking_in_full", "C3")
        is_rough = '$C$3="no"'
    else:
        sheet.heighten(3, 6)
    chart = _FINDING_ROW + 2
    stops, listed = chart + 7 + bars, min(cut_sets, _MOST_CUT_SETS)
    top = write_cut_sets(sheet, stops, ranges, listed, min(2, _MOST_CUT_SETS - listed)) + 1
    table = write_importance(sheet, top, ranges, rows, spare, is_rough)
    first = table.area.top + 1
    sheet.put(sheet.across(_FINDING_ROW), _finding(sheet, first, table, is_rough), styles.FINDING)
    sheet.define(FINDING, f"B{_FINDING_ROW}")
    sheet.define(TABLE, f"B{first}:I{table.area.bottom - 1}")
    sheet.report("ranking", f"B{first - 1}:F{first + min(rows, 10) - 1}")
    sheet.heighten(_FINDING_ROW, 48)
    sheet.heighten(_FINDING_ROW + 1, 12)
    names, hours = (sheet.ref(f"{column}{first}:{column}{first + min(bars, rows + spare) - 1}") for column in "BC")
    axis = Axis("Hours of full output gained a year, if it were never out")
    title = "Where output is lost" + f": the first {bars}" * (rows > bars)
    bar_chart(sheet, f"B{chart}:I{stops - 1}", title, "Equipment", axis, [Curve("Hours", names, hours)], labelled=True)
    sheet.paginate([stops, top], first + rows)
    return table


def write_importance(sheet: Sheet, top: int, ranges: Ranges, rows: int, spare: int, is_rough: str = "") -> FoldedTable:
    """A heading in row `top` and the table, in columns B to I. `is_rough` is the condition of a switch."""
    sheet.heading(sheet.across(top), "All equipment, the most costly first")
    sheet.put(sheet.across(top + 1), _MEANINGS, styles.NOTE)
    hours = FIGURE.but(number="#,##0.0")
    columns = [
        Column("B", "Equipment", 1, NAME),
        Column("C", "Output gained, hours a year", 3, hours.but(bold=True), styles.HOURS_BY_SIZE, ranges.hours_a_year),
        Column("D", "Output gained, share of full", 3, _SHARE, styles.SHARE_BY_SIZE),
        Column("E", "Downtime saved, hours a year", 2, hours, styles.HOURS_BY_SIZE, ranges.hours_a_year),
        Column("F", "Share of the downtime", 5, FIGURE.but(number="0.0%")),
        Column("G", "Birnbaum", 4, FIGURE, styles.BY_SIZE),
        Column("H", "RAW", 6, FIGURE, styles.BY_SIZE),
        Column("I", "RRW", 7, FIGURE, styles.BY_SIZE),
    ]
    formula = ranges.ask("REL_IMPORTANCE")
    if is_rough:
        formula = f"IF({is_rough},{ranges.ask('REL_IMPORTANCE', changes=','.join(map(literal, AS_IF_FREE)))},{formula})"
    table = write_live_table(sheet, top + 2, formula, columns, rows, spare)
    sheet.share_bars(f"F{top + 3}:F{top + 2 + rows + spare}")
    return table


def write_cut_sets(sheet: Sheet, top: int, ranges: Ranges, rows: int, spare: int) -> int:
    """As `write_importance`. Gives the last row used."""
    sheet.heading(sheet.across(top), "The likeliest ways for the plant to stop")
    columns = [
        Column("B:E", "It stops while all of these are out (a minimal cut set)", 1, NAME),
        Column("F:G", "Share of time", 2, _SHARE, styles.SHARE_BY_SIZE),
        Column("H:I", "Hours a year", 2, FIGURE.but(number="#,##0.0"), styles.HOURS_BY_SIZE, ranges.hours_a_year),
    ]
    formula, beyond = ranges.ask("REL_CUTSETS"), "There are further, less likely ways."
    table = write_live_table(sheet, top + 1, formula, columns, rows, spare, beyond, width=3)
    foot, failed = table.area.bottom + 1, '"These cannot be worked out for the model as it stands."'
    note = Formula(f'IF({table.has_failed},{failed},{table.cell(top + 2, 3)}&"")')
    sheet.put(sheet.across(foot), note, styles.NOTE.but(ink=styles.DOUBTFUL[1], bold=True))
    for row in (foot - 1, foot):
        sheet.heighten(row, 16)
    return foot


def _finding(sheet: Sheet, first: int, table: FoldedTable, is_rough: str) -> Formula:
    def hours(cell: str) -> str:
        return f"FIXED({cell},MAX(0,MIN(9,1-INT(LOG10(ABS({cell})+1E-99)))))"

    name, gained, following = f"B{first}", f"C{first}", f"C{first + 1}"
    rival = (
        f'IF({following}>0.995*{gained}," The same holds for “"&B{first + 1}&"”."," Next is “"&B{first + 1}&"”, with "'
    )
    rival = sheet.folded(_FINDING_ROW, f'IF(N({following})>0,{rival}&{hours(following)}&"."),"")')
    sentence = (
        f'"Fix “"&{name}&"” first. If it were never out, the plant would gain "&{hours(gained)}'
        f'&" hours of full output a year."&{rival}'
    )
    found = sheet.folded(_FINDING_ROW, f'IF(ISNUMBER({gained}),IF({gained}>0,{sentence},"No output is lost."),"")')
    finding = f'IF({table.has_failed},"The equipment cannot be ranked for the model as it stands.",{found})'
    return Formula(f'{finding}&IF({is_rough},{literal(_ROUGH)},"")' if is_rough else finding)
