"""The front sheet: the plant's results with their ranges, its inputs, and where its hours go."""

from openpyxl import Workbook

from regenpoint_workbooks._books.plant.assets import write_log_status
from regenpoint_workbooks._books.plant.phrases import DASH, figure, first_of, words
from regenpoint_workbooks._books.plant.plant_model import RANGE_CHOICES, measure, write_plant_status
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, bar_chart
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet, literal

TITLE = "Plant availability and profit, from the downtime log"

_TILE_ROW, _TABLE_ROW, _LOSS_ROW, _RANKED = 4, 13, 25, 9
_TENTHS, _SHARE = "#,##0.0", "0.00%"
_GUIDE = {
    "Log": "Step 1. Clear the sheet and paste your downtime log, as your maintenance system exports it.",
    "Equipment": "Step 2. List what the plant needs in order to run, and its spares.",
    "Assets": "MTBF, MTTR and hours lost for each asset in the log.",
    "Checks": "Duplicates, overlaps and other doubtful rows, and what was done with them.",
    "Fits": "The distributions that fit an asset's lives and repairs, with probability plots.",
    "Servicing": "The best preventive maintenance interval for an asset that wears.",
}
_ASSUMED = (
    "The plant results count failures only, and take them to come at random at the log's rates, with none while the "
    "plant is stopped. The log's MTBF includes such waiting, so the results are somewhat kind to a plant that is often "
    "down. They are live REL_ formulas, with their steps on the hidden Workings sheet. Without the Regenpoint add-in "
    "you can read the saved results, but not recalculate them."
)


def write_overview(workbook: Workbook) -> None:
    sheet = Sheet(workbook, "Overview", [250, 115, 120, 20, 230, 100, 100, 100], landscape=False)
    sheet.title(
        TITLE,
        "Paste your log on the Log sheet, list your plant on the Equipment sheet, and put your own figures in the "
        "yellow cells below. Money is in any one currency. The ore line shown at first is made up, costs and all.",
    )
    _tiles(sheet)
    for row, height in ((3, 10), (7, 10), (9, 4), (11, 2)):
        sheet.heighten(row, height)
    write_log_status(sheet, 8)
    write_plant_status(sheet, 10)
    sheet.report("log", "B8")
    sheet.report("plant", "B10")
    _inputs(sheet)
    _results(sheet)
    row = _losses(sheet) + 1
    sheet.heading(sheet.across(row), "Does preventive maintenance pay?")
    _finding(sheet, row + 1, Formula("Service_finding"))
    sheet.heading(sheet.across(row + 3), "In this workbook")
    for number, (name, purpose) in enumerate(_GUIDE.items(), start=row + 4):
        sheet.link(f"B{number}", name)
        sheet.put(f"C{number}:I{number}", purpose)
    sheet.put(sheet.across(number + 1), _ASSUMED, styles.NOTE.but(indent=1))
    sheet.heighten(number + 1, 62)
    sheet.worksheet.page_setup.fitToHeight = 1


def _finding(sheet: Sheet, above: int, finding: Formula) -> None:
    sheet.heighten(above, 8)
    sheet.put(sheet.across(above + 1), finding, styles.FINDING)
    sheet.heighten(above + 1, 48)


def _tiles(sheet: Sheet) -> None:
    def span(low: str, high: str) -> Formula:
        return first_of(("Has_ranges", words(f"likely {{{low}}} to {{{high}}}")))

    def percent(lost: str) -> str:
        return f'FIXED(100*(1-{lost}),IF(Lost_low<0.001,4,2))&"%"'

    top = "MATCH(1,Loss_rank,0)"
    tiles = [
        ("B", "Plant availability", "Result_availability", _SHARE, span(percent("Lost_high"), percent("Lost_low"))),
        (
            "C:E",
            "Hours stopped a year",
            "Result_hours_lost",
            _TENTHS,
            span(figure("Hours_a_year*Lost_low"), figure("Hours_a_year*Lost_high")),
        ),
        (
            "F",
            "Profit a year",
            "Result_yearly_profit",
            styles.WHOLE,
            span("FIXED(Profit_low,0)", "FIXED(Profit_high,0)"),
        ),
        (
            "G:I",
            "Loses the most",
            f"IF(Plant_is_solved,INDEX(Row_label,{top}),{DASH})",
            "General",
            first_of(("Plant_is_solved", words(f"{{{figure('MAX(Loss_output)')}}} hours of output a year"))),
        ),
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
    inputs: list[tuple[str, str, Content, str, str]] = [
        ("Revenue", "Revenue at full output", 2400, "per hour", "General"),
        ("Reduced_output", "Output when it is reduced", 0.6, "of full output", "0%"),
        ("Running_cost", "Running cost, stopped or not", 1900, "per hour", "General"),
        ("Wage", "Cost of a crew at work", 180, "per hour", "General"),
        ("Callout", "Cost of a call-out", 600, "each", "General"),
        ("Hours_a_year", "A year, less planned shutdowns", 8700, "hours", styles.WHOLE),
        ("Crews", "Repair crews", "no limit", "at a time", "General"),
        ("Log_ends", "The log ends on (optional)", None, "date", "yyyy-mm-dd"),
        ("Typed_factor", "A typed MTBF or MTTR may be off", 2, "times, either way", "General"),
        ("Find_ranges", "Work out the ranges", RANGE_CHOICES[0], "", "General"),
    ]
    at = {}
    for row, (name, label, value, unit, code) in enumerate(inputs, start=_TABLE_ROW + 1):
        sheet.line(
            row, [("B", label, styles.LABEL), ("C", value, styles.INPUT.but(number=code)), ("D", unit, styles.ASIDE)]
        )
        at[name] = f"C{row}"
        sheet.define(name, at[name])
    for name in ("Revenue", "Running_cost", "Wage", "Callout"):
        sheet.limit(at[name])
    sheet.limit(at["Reduced_output"], 0, 1)
    sheet.limit(at["Hours_a_year"], 1, 8784)
    sheet.limit(at["Typed_factor"], 1, 100)
    sheet.offer(at["Crews"], ["no limit", "1", "2", "3", "4"], strict=False)
    sheet.offer(at["Find_ranges"], RANGE_CHOICES)


def _results(sheet: Sheet) -> None:
    sheet.heading(f"F{_TABLE_ROW - 1}:I{_TABLE_ROW - 1}", "Results, in the long run")
    sheet.header(_TABLE_ROW, {"F": "Measure", "G": "Estimate", "H": "Low", "I": "High"}, right="GHI")
    results = [
        ("availability", "Availability", "availability", _SHARE, "1-Lost_high", "1-Lost_low"),
        (
            "hours_lost",
            "Hours stopped a year",
            "hours*unavailability",
            _TENTHS,
            "Hours_a_year*Lost_low",
            "Hours_a_year*Lost_high",
        ),
        ("yearly_profit", "Profit a year", "hours*profit", styles.WHOLE, "Profit_low", "Profit_high"),
        ("hours_reduced", "Hours at reduced output a year", "hours*time(reduced)", _TENTHS),
        ("stops", "Plant stops a year", "hours*failure_frequency", _TENTHS),
        ("mdt", "Mean length of a stop, hours", "mdt", _TENTHS),
    ]
    for row, (name, label, expression, code, *limits) in enumerate(results, start=_TABLE_ROW + 1):
        look = styles.NUMBER.but(number=code, shrink=True)
        sheet.put(f"F{row}", label)
        sheet.put(f"G{row}", measure(literal(expression), DASH), look.but(bold=True))
        sheet.define(f"Result_{name}", f"G{row}")
        sheet.restyle(f"H{row}:I{row}", look)
        for column, limit in zip("HI", limits, strict=False):
            sheet.put(f"{column}{row}", Formula(f"IF(Has_ranges,{limit},{DASH})"), look)
    sheet.format_by_size(f"G{_TABLE_ROW + 1}:I{_TABLE_ROW + 1}", formats=styles.SHARE_BY_SIZE)
    sheet.report("results", f"F{_TABLE_ROW}:I{row}")
    explanation = first_of(
        (
            "Has_ranges",
            words(
                "A log of limited length leaves each MTBF and MTTR uncertain. There are 9 chances in 10 that the "
                "long-run value lies between Low and High; single years vary more. The chance that the plant runs at "
                'a loss is {IF(Profit_negative<0.01,"under 1",IF(Profit_negative>0.99,"over 99",'
                "FIXED(100*Profit_negative,0)))}%."
            ),
        ),
        ("Ranges_wanted", words("The ranges could not be worked out. The list may have too many spares for them.")),
        (
            "Plant_is_solved",
            words("For Low and High, set “Work out the ranges” to always. With many spares that can take a minute."),
        ),
    )
    sheet.put(f"F{row + 1}:I{row + 4}", explanation, styles.NOTE.but(indent=1))


def _losses(sheet: Sheet) -> int:
    """Gives the last row."""
    sheet.heading(sheet.across(_LOSS_ROW - 1), "Which equipment loses the most hours")
    head, first, last = _LOSS_ROW + 3, _LOSS_ROW + 4, _LOSS_ROW + 3 + _RANKED
    finding = words(
        f"{{F{first}}} loses the most: {{{figure(f'I{first}')}}} hours of output a year, worth "
        f"{{FIXED(I{first}*Revenue,0)}} in revenue. "
        f"That is {{FIXED(100*I{first}/MAX(I{last + 1},1E-300),0)}}% of all that failures take."
    )
    _finding(sheet, _LOSS_ROW, first_of(("Plant_is_solved", finding), otherwise=words("No plant results: see above.")))
    sheet.heighten(head - 1, 8)
    titles = {"F": "Hours a year", "G": "Plant stopped", "H": "Output reduced", "I": "Full output lost"}
    sheet.header(head, titles, right="GHI")
    sources = {"G": "Loss_stopped", "H": "Loss_reduced", "I": "Loss_output"}
    look = styles.NUMBER.but(number="#,##0.0;;")
    for rank, row in enumerate(range(first, last + 1), start=1):
        name = first_of((f"MAX(Loss_rank)>={rank}", f"INDEX(Row_label,MATCH({rank},Loss_rank,0))"))
        if row == last:
            name = Formula(f'IF(MAX(Loss_rank)>{rank},"All others",{name})')
        sheet.put(f"F{row}", name, styles.LABEL.but(wrap=False, shrink=True))
        for column, source in sources.items():
            hours = Formula(f"SUMPRODUCT((Loss_rank{'>=' if row == last else '='}{rank})*{source})")
            sheet.put(f"{column}{row}", hours, look.but(bold=column == "I"))
    total = look.but(bold=True, fill=styles.PALE)
    sheet.put(f"F{last + 1}", "Whole plant", total.but(align="left"))
    sheet.line(last + 1, [(column, Formula(f"SUM({source})"), total) for column, source in sources.items()])
    sheet.report("losses", f"F{head}:I{last + 1}")
    bars = Curve("Full output lost", sheet.ref(f"F{first}:F{last}"), sheet.ref(f"I{first}:I{last}"))
    axis = Axis("Hours a year", "General", low=0)
    bar_chart(sheet, f"B{head}:D{last + 1}", "Full output lost to failures", "Equipment", axis, [bars], labelled=True)
    return last + 1
