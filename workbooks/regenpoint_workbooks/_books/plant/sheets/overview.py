"""The front sheet: the plant's results and its gravest doubt, its inputs, where its output goes, and what to do."""

from regenpoint_workbooks._books.plant.phrases import DASH, figure, first_of, words
from regenpoint_workbooks._books.plant.sheets.losses import draw_losses
from regenpoint_workbooks._books.plant.steps.log import write_log_status
from regenpoint_workbooks._books.plant.steps.plant import write_plant_status
from regenpoint_workbooks._books.plant.steps.results import RANGE_CHOICES, RANKING_CHOICES, measure
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet

TITLE = "What the plant loses, and what is worth doing"
SHEETS = {
    "Log": "Step 1. Clear the sheet and paste your downtime log, as your maintenance system exports it.",
    "Reading": "Step 2. See how its columns and labels were read, and correct that.",
    "Equipment": "Step 3. List what the plant needs in order to run, and its standbys.",
    "Structure": "If you have them: parallel trains, spare parts, services, proof tests and common causes.",
    "Doubts": "Step 4. What could make the results wrong, gravest first.",
    "Losses": "The output lost, by equipment and by cause.",
    "Options": "Step 5. Is it worth it? Each option's yearly gain, payback and net present value.",
    "Assets": "Trend, MTBF, MTTR and hours lost for each asset in the log.",
    "Fits": "The distributions that fit an asset's lives and repairs.",
    "Servicing": "The best preventive maintenance interval for an asset that wears.",
    "Checks": "Duplicates, overlaps and other doubtful rows of the log, and what was done with them.",
    "Understood": "The model in plain sentences.",
}

_TILE_ROW, _TABLE_ROW, _YEAR_ROW, _LOSS_ROW, _CHART_ROWS = 4, 15, 26, 32, 13
_TENTHS, _SHARE = "#,##0.0", "0.00%"
_FIGURE = styles.NUMBER.but(shrink=True)
_INPUTS: list[tuple[str, str, Content, str, str]] = [
    ("Revenue", "An hour of full output earns", 2400, "lost in a stop", "General"),
    ("Running_cost", "Running cost, stopped or not", 1900, "per hour", "General"),
    ("Wage", "Cost of a crew at work (optional)", None, "per hour", "General"),
    ("Callout", "Cost of a call-out (optional)", None, "each", "General"),
    ("Hours_a_year", "A year, less planned shutdowns", 8760, "hours", styles.WHOLE),
    ("Crews", "Repair crews", "no limit", "at a time", "General"),
    ("Failures_while_stopped", "Units fail while the plant is stopped", "no", "", "General"),
    ("Log_ends", "The log ends on (optional)", None, "date", "yyyy-mm-dd"),
    ("Typed_factor", "A typed MTBF or MTTR may be off", 2, "times, either way", "General"),
    ("Find_ranges", "Work out Low and High", RANGE_CHOICES[0], "", "General"),
    ("Find_year", "Simulate single years", "yes", "", "General"),
    ("Ranking_effort", "Rank a large plant", RANKING_CHOICES[0], "", "General"),
]
_ASSUMED = (
    "Failures are taken to come at random at the log's rates, unless you type a distribution. The results are live "
    "REL_ formulas, with their steps on the hidden Workings sheet. Without the Regenpoint add-in you can read the "
    "saved results, but not recalculate them."
)


def write_overview(workings: Workings) -> None:
    sheet = Sheet(workings.workbook, "Overview", [260, 105, 120, 20, 230, 100, 100, 100], landscape=False)
    sheet.title(
        TITLE,
        "Paste your log on the Log sheet, list your plant on the Equipment sheet, and put your own figures in the "
        "yellow cells below. Money is in any one currency. The ore line shown at first is made up, costs and all.",
    )
    _tiles(sheet)
    _statuses(sheet)
    _inputs(sheet)
    _results(sheet, workings)
    _year(sheet, workings)
    row = _finding(sheet, _LOSS_ROW - 1, "Where output is lost", Formula("Loss_finding"))
    sheet.heighten(row, 8)
    draw_losses(sheet, f"B{row + 1}:D{row + _CHART_ROWS}", f"F{row + 1}:I{row + _CHART_ROWS}")
    row = _finding(sheet, row + _CHART_ROWS + 1, "Is it worth it?", Formula("Recommendation&Options_caution"))
    sheet.report("recommendation", f"B{row - 1}")
    row = _finding(sheet, row, "Does preventive maintenance pay?", Formula("Service_finding"))
    sheet.heading(sheet.across(row), "In this workbook")
    for number, (name, purpose) in enumerate(SHEETS.items(), start=row + 1):
        sheet.link(f"B{number}", name)
        sheet.put(f"C{number}:I{number}", purpose)
    sheet.put(sheet.across(number + 1), _ASSUMED, styles.NOTE.but(indent=1))
    sheet.heighten(number + 1, 44)
    sheet.worksheet.page_setup.fitToHeight = 1


def _finding(sheet: Sheet, top: int, heading: str, finding: Formula) -> int:
    """Gives the next row."""
    sheet.heading(sheet.across(top), heading)
    sheet.heighten(top + 1, 8)
    sheet.put(sheet.across(top + 2), finding, styles.FINDING.but(size=11))
    sheet.heighten(top + 2, 54)
    return top + 3


def _statuses(sheet: Sheet) -> None:
    for row, height in ((3, 10), (7, 10), (9, 4), (11, 4), (13, 2)):
        sheet.heighten(row, height)
    write_plant_status(sheet, 8)
    sheet.put(sheet.across(10), Formula("Plant_doubt"), styles.NOTE.but(size=10, fill=styles.PALE, indent=1))
    sheet.highlight("B10", "Doubt_is_grave=1", *styles.BAD, bold=True)
    sheet.highlight("B10", "AND(Plant_is_solved,Doubt_count>0)", *styles.DOUBTFUL)
    write_log_status(sheet, 12)
    for row, (name, height) in {8: ("plant", 46), 10: ("doubt", 52), 12: ("log", 38)}.items():
        sheet.heighten(row, height)
        sheet.report(name, f"B{row}")


def _tiles(sheet: Sheet) -> None:
    def span(low: str, high: str) -> Formula:
        return first_of(("Has_ranges", words(f"likely {{{low}}} to {{{high}}}")))

    def percent(lost: str) -> str:
        return f'FIXED(100*(1-{lost}),IF(Lost_low<0.001,4,2))&"%"'

    lost = first_of(("ISNUMBER(Result_output_lost)", words("worth {FIXED(Result_output_lost*Revenue,0)}")))
    profits = span("FIXED(Profit_low,0)", "FIXED(Profit_high,0)")
    worst = first_of(("Worst_hours>0", words(f"{{{figure('Worst_hours')}}} hours of output a year")))
    tiles = [
        ("B", "Plant availability", "Result_availability", _SHARE, span(percent("Lost_high"), percent("Lost_low"))),
        ("C:E", "Hours of full output lost a year", "Result_output_lost", _TENTHS, lost),
        ("F", "Profit a year", "Result_yearly_profit", styles.WHOLE, profits),
        ("G:I", "Loses the most", f"IF(Worst_hours>0,Worst_equipment,{DASH})", "General", worst),
    ]
    for columns, label, value, code, unit in tiles:
        sheet.line(_TILE_ROW, [(columns, label, styles.TILE_LABEL)])
        sheet.line(_TILE_ROW + 1, [(columns, Formula(value), styles.TILE_VALUE.but(number=code))])
        sheet.line(_TILE_ROW + 2, [(columns, unit, styles.TILE_UNIT)])
    sheet.format_by_size(f"B{_TILE_ROW + 1}", formats=styles.SHARE_BY_SIZE)
    for down, height in enumerate((28, 42, 28)):
        sheet.heighten(_TILE_ROW + down, height)


def _inputs(sheet: Sheet) -> None:
    sheet.heading(f"B{_TABLE_ROW - 1}:D{_TABLE_ROW - 1}", "Inputs: change the yellow cells")
    sheet.header(_TABLE_ROW, {"B": "Input", "C": "Value", "D": "Unit"}, right="C")
    at = {}
    for row, (name, label, value, unit, code) in enumerate(_INPUTS, start=_TABLE_ROW + 1):
        cells = [("B", label, styles.LABEL), ("C", value, styles.INPUT.but(number=code)), ("D", unit, styles.ASIDE)]
        sheet.line(row, cells)
        at[name] = f"C{row}"
        sheet.define(name, at[name])
    for name in ("Revenue", "Running_cost", "Wage", "Callout"):
        sheet.limit(at[name])
    sheet.limit(at["Hours_a_year"], 1, 8784)
    sheet.limit(at["Typed_factor"], 1, 100)
    sheet.offer(at["Crews"], ["no limit", "1", "2", "3", "4"], strict=False)
    sheet.offer(at["Find_ranges"], RANGE_CHOICES)
    sheet.offer(at["Ranking_effort"], RANKING_CHOICES)
    for name in ("Failures_while_stopped", "Find_year"):
        sheet.offer(at[name], ["no", "yes"])


def _results(sheet: Sheet, workings: Workings) -> None:
    sheet.heading(f"F{_TABLE_ROW - 1}:I{_TABLE_ROW - 1}", "In the long run, and how well that is known")
    sheet.header(_TABLE_ROW, {"F": "Measure", "G": "Result", "H": "Low", "I": "High"}, right="GHI")
    results = [
        ("availability", "Availability", "availability", _SHARE, ["1-Lost_high", "1-Lost_low"]),
        (
            "hours_lost",
            "Hours stopped a year",
            "hours*unavailability",
            _TENTHS,
            ["Hours_a_year*Lost_low", "Hours_a_year*Lost_high"],
        ),
        ("yearly_profit", "Profit a year", "yearly_profit", styles.WHOLE, ["Profit_low", "Profit_high"]),
        ("output_lost", "Hours of full output lost a year", "hours*(1-output)", _TENTHS, []),
        ("hours_reduced", "Hours at reduced output a year", "hours*time(reduced)", _TENTHS, []),
        ("stops", "Stops by failure a year", "hours*failure_frequency", _TENTHS, []),
        ("mdt", "Mean length of a stop, hours", "mdt", _TENTHS, []),
    ]
    for row, (name, label, expression, code, limits) in enumerate(results, start=_TABLE_ROW + 1):
        look = _FIGURE.but(number=code)
        sheet.put(f"F{row}", label)
        sheet.put(f"G{row}", measure(expression, DASH), look.but(bold=True))
        sheet.define(f"Result_{name}", f"G{row}")
        sheet.restyle(f"H{row}:I{row}", look)
        for column, limit in zip("HI", limits, strict=False):
            sheet.put(f"{column}{row}", Formula(f"IF(Has_ranges,{limit},{DASH})"), look)
    sheet.format_by_size(f"G{_TABLE_ROW + 1}:I{_TABLE_ROW + 1}", formats=styles.SHARE_BY_SIZE)
    sheet.report("results", f"F{_TABLE_ROW}:I{row}")
    known = (
        "A log of limited length leaves each MTBF and MTTR uncertain. There are 9 chances in 10 that the long-run "
        "value lies between Low and High. A longer log narrows that."
    )
    workings.first_text(
        "Ranges_note",
        ("Has_ranges", words(known)),
        ("Ranges_wanted", words("Low and High could not be worked out: no mean has a range, or it takes too long.")),
        ("Plant_is_solved", words("For Low and High, set “Work out Low and High” to always. It can take minutes.")),
    )
    sheet.put(f"F{row + 1}:I{row + 2}", Formula("Ranges_note"), styles.NOTE.but(indent=1))
    sheet.heighten(row + 2, 28)


def _year(sheet: Sheet, workings: Workings) -> None:
    head = _YEAR_ROW
    sheet.put(f"F{head - 1}:I{head - 1}", "In a single year, by luck", styles.HEADING)
    sheet.header(head, {"F": "Measure", "G": "Bad year", "H": "Usual year", "I": "Good year"}, right="GHI")
    lines = [
        ("Output, as a share of full", "1-", _SHARE),
        ("Hours of full output lost", "Hours_a_year*", _TENTHS),
        ("Revenue lost", "Revenue*Hours_a_year*", styles.WHOLE),
    ]
    for row, (label, lead, code) in enumerate(lines, start=head + 1):
        sheet.put(f"F{row}", label)
        for column, lost in zip("GHI", ("Year_high", "Year_middle", "Year_low"), strict=True):
            sheet.put(f"{column}{row}", Formula(f"IF(Has_year,{lead}{lost},{DASH})"), _FIGURE.but(number=code))
    sheet.format_by_size(f"G{head + 1}:I{head + 1}", formats=styles.SHARE_BY_SIZE)
    sheet.report("year", f"F{head}:I{row}")
    luck = words(
        "Even with every MTBF and MTTR known, one year in 20 is worse than the bad year, and one better than the good "
        "year. No log narrows that."
    )
    workings.first_text(
        "Year_note",
        ("Has_year", luck),
        ("AND(Plant_is_solved,Year_wanted)", words("Single years could not be simulated for this plant.")),
        ("Plant_is_solved", words("Set “Simulate single years” to yes for these.")),
    )
    sheet.put(f"F{row + 1}:I{row + 1}", Formula("Year_note"), styles.NOTE.but(indent=1))
    sheet.heighten(row + 1, 40)
