"""what_if.xlsx: today's plant beside the options for improving it, and which of them pays best."""

from dataclasses import replace

from openpyxl import Workbook

from regenpoint._reading import PARAMETERS, grid_of
from regenpoint_workbooks._books.common import options
from regenpoint_workbooks._books.model.descriptions import content_of, read_toml
from regenpoint_workbooks._books.model.front.overview import write_overview
from regenpoint_workbooks._books.model.sheets import model as model_sheet
from regenpoint_workbooks._books.model.sheets import source as source_sheet
from regenpoint_workbooks._books.model.study import RANGES, Study
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, line_chart
from regenpoint_workbooks._kit.packaging import arrange, finished, new_workbook
from regenpoint_workbooks._kit.sheet import Formula, Sheet

_TODAY, _INTERVAL = "Today", "Service interval"
_GUIDE = {
    options.SHEET: options.PURPOSE,
    _INTERVAL: "How yearly profit depends on the time between services.",
    model_sheet.NAME: model_sheet.PURPOSE,
    source_sheet.NAME: "The assumptions, and the method.",
}
_ABOUT = (
    "A machine that wears, and four ways to get more from it. Type each option's price and what it changes in the "
    "yellow cells below, and the figures of your own plant on the Today sheet. Those here are made up."
)
_HOW = (
    "Under Change stands the name of an input on the Today sheet, and under To its new value. All else stays as it is "
    "today. =Best_interval is the service interval that suits today's machine best."
)
_LIVES_TO_NEVER = 10
"""A service interval of this many mean lives is as good as none."""
_POINTS, _HEAD = 20, 11
_MONEY = styles.NUMBER.but(number=styles.WHOLE, shrink=True)


def build_what_if() -> bytes:
    entries = read_toml("what_if")
    study = Study(grid_of(entries.pop("grid")), content_of(entries))
    workbook = new_workbook("Which improvement pays best?")
    grid = model_sheet.ModelSheet(workbook, study)
    write_overview(workbook, study, grid, _GUIDE, name=_TODAY)
    given = [_with_best_interval(options.Option(**each)) for each in study.content.options]
    names = [each.name for each in study.numbers]
    options.write_options(workbook, RANGES, options.Offer(given, _ABOUT, '"profit"', names=names, how=_HOW, years=5))
    _write_interval(workbook, {name: grid.cell(PARAMETERS, name) for name in ("life", "interval")})
    source_sheet.write_source(workbook, study)
    arrange(workbook, [options.SHEET, _TODAY, _INTERVAL])
    return finished(workbook, drawn=[grid.sheet])


def _with_best_interval(option: options.Option) -> options.Option:
    changes = {name: Formula("Best_interval") if to == "best" else to for name, to in option.changes.items()}
    return replace(option, changes=changes)


def _write_interval(workbook: Workbook, inputs: dict[str, str]) -> None:
    sheet = Sheet(workbook, _INTERVAL, [150, 150, 150, 330, 330])
    sheet.title(
        "How often to service the machine",
        "For today's plant. Too often wastes running time, and too seldom lets it break down.",
    )
    first, last, today = _HEAD + 1, _HEAD + _POINTS, inputs["interval"]
    sheet.header(7, {"B": "", "C": "Interval, hours", "D": "Yearly profit"}, right="CD")
    sheet.line(8, [("B", "Today", styles.LABEL), ("C", Formula(today), _MONEY)])
    sheet.put("D8", Formula("Result_yearly_profit"), _MONEY)
    sheet.put("B9", "Best")
    # Today's interval is within the search, so the best is never worse.
    shortest, longest = f"MIN({inputs['life']}/100,{today})", f"MAX({2 * _LIVES_TO_NEVER}*{inputs['life']},{today})"
    sheet.spill("C9", f'REL_MAXIMIZE(Model,"profit","interval",{shortest},{longest})', _MONEY.but(bold=True), width=2)
    sheet.put("D9", Formula('Hours_a_year*REL_PROFIT(Model,"interval",C9)'), _MONEY.but(bold=True), "Its profit")
    sheet.define("Best_interval", "C9")
    finding = (
        f"IF(C9>={_LIVES_TO_NEVER}*{inputs['life']},"
        '"Services do not pay: run the machine until it fails.",'
        '"Service the machine every "&FIXED(C9,0)&" running hours. That earns "&FIXED(D9-D8,0)'
        '&" a year more than today\'s "&FIXED(C8,0)&" hours, before the cost of the change.")'
    )
    sheet.put(sheet.across(4), Formula(finding), styles.FINDING)
    for row, height in ((3, 6), (4, 48), (5, 6), (6, 6), (10, 12)):
        sheet.heighten(row, height)
    sheet.header(_HEAD, {"B": "Interval, hours", "C": "Availability", "D": "Yearly profit"}, right="BCD")
    times = f"B{first}:B{last}"
    # From half the best interval, since much shorter ones lose so much that the peak would look flat.
    low, high = f"MIN(C9/2,C8,{inputs['life']})", f"MAX(C8,2*{inputs['life']})"
    for step in range(_POINTS):
        sheet.put(f"B{first + step}", Formula(f"{low}*({high}/{low})^({step}/{_POINTS - 1})"), _MONEY)
    sweep = f'REL_SWEEP(Model,"{{}}","interval",{times})'
    sheet.spill(f"C{first}:C{last}", sweep.format("availability"), styles.NUMBER.but(number="0.000%"))
    sheet.spill(f"D{first}:D{last}", "Hours_a_year*" + sweep.format("profit"), _MONEY)
    curves = [
        Curve("Yearly profit", sheet.ref(times), sheet.ref(f"D{first}:D{last}")),
        Curve("Today", sheet.ref("C8"), sheet.ref("D8"), "points"),
        Curve("Best", sheet.ref("C9"), sheet.ref("D9"), "points"),
    ]
    x, y = Axis("Running time between services (hours)", styles.WHOLE, low=0), Axis("Yearly profit", styles.WHOLE)
    line_chart(sheet, f"E7:F{last}", "Yearly profit against the service interval", x, y, curves)
    sheet.paginate([], last)
