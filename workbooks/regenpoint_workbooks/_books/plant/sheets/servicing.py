"""The Servicing sheet: the best preventive maintenance interval, against running to failure."""

from regenpoint_workbooks._books.plant.phrases import DASH, first_of, rounded, words
from regenpoint_workbooks._books.plant.steps.log import choose_asset
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, line_chart
from regenpoint_workbooks._kit.sheet import Formula, Sheet

_HEAD, _CURVE_HEAD, _POINTS = 7, 18, 15
_TENTHS = "#,##0.0"
_ASSUMED = (
    "A service or a repair leaves the unit as good as new, and the interval starts again. Hours are counted as in the "
    "log, standing by included. The revenue lost follows from Equipment and Structure: none if a spare takes over."
)


def write_servicing(workings: Workings) -> None:
    sheet = Sheet(workings.workbook, "Servicing", [290, 110, 110, 110, 20, 170, 135, 135])
    sheet.title(
        "The best preventive maintenance interval",
        words(
            "Servicing pays if an asset wears out, and a breakdown costs more than a service. Choose the asset and "
            'type its costs.{IF(Log_is_sample," The sample log is made up.","")}'
        ),
    )
    for row in (3, 5):
        sheet.heighten(row, 4)
    sheet.put(sheet.across(4), Formula("Service_finding"), styles.FINDING)
    sheet.heighten(4, 52)
    sheet.report("servicing", "B4")
    _inputs(sheet)
    _comparison(sheet)
    _curve(sheet, workings)
    sheet.put(sheet.across(_CURVE_HEAD + _POINTS + 1), _ASSUMED, styles.NOTE.but(indent=1))
    sheet.heighten(_CURVE_HEAD + _POINTS + 1, 40)
    sheet.worksheet.page_setup.fitToHeight = 1


def _inputs(sheet: Sheet) -> None:
    sheet.heading(f"B{_HEAD - 1}:E{_HEAD - 1}", "Inputs: change the yellow cells")
    sheet.header(_HEAD, {"B": "Input", "C": "Found", "D": "Your own", "E": "Used"}, right="CDE")
    sheet.put(f"B{_HEAD + 1}", "Asset")
    choose_asset(sheet, f"C{_HEAD + 1}:D{_HEAD + 1}", "Service")
    sheet.put(f"E{_HEAD + 1}", Formula("Service_asset"), styles.NUMBER.but(bold=True, shrink=True))
    sheet.put(f"B{_HEAD + 2}", "Its failures over time")
    sheet.put(f"C{_HEAD + 2}", Formula("Service_trend"), styles.NUMBER)
    sheet.restyle(f"D{_HEAD + 2}:E{_HEAD + 2}", styles.LABEL)
    found = [
        ("shape", "Weibull shape (above 1: it wears)", "0.00"),
        ("life", "Mean life without servicing, hours", _TENTHS),
        ("mttr", "Mean time to repair, hours", _TENTHS),
        ("loss", "Revenue lost in an hour's stop", styles.WHOLE),
    ]
    for row, (name, label, code) in enumerate(found, start=_HEAD + 3):
        look = styles.NUMBER.but(number=code)
        sheet.put(f"B{row}", label)
        sheet.put(f"C{row}", Formula(f'IF(Service_{name}="",{DASH},Service_{name})'), look)
        sheet.put(f"D{row}", None, styles.INPUT)
        sheet.put(f"E{row}", Formula(f'IF(D{row}="",C{row},D{row})'), look.but(bold=True))
        sheet.define(f"Own_{name}", f"D{row}")
        sheet.define(f"Used_{name}", f"E{row}")
    typed = [
        ("Breakdown_cost", "Parts and labour for a breakdown", 9000),
        ("Service_cost", "Parts and labour for a service", 3000),
        ("Service_time", "Hours that a service takes", 1.5),
    ]
    for row, (name, label, value) in enumerate(typed, start=_HEAD + 3 + len(found)):
        sheet.line(row, [("B", label, styles.LABEL), ("C", None, styles.LABEL), ("D", value, styles.INPUT)])
        sheet.put(f"E{row}", None)
        sheet.define(name, f"D{row}")
    sheet.limit(f"D{_HEAD + 3}:D{row}")


def _comparison(sheet: Sheet) -> None:
    sheet.heading(f"G{_HEAD - 1}:I{_HEAD - 1}", "With and without servicing")
    sheet.header(_HEAD, {"G": "Measure", "H": "Run to failure", "I": "Best interval"}, right="HI")

    def at_best(measure: str) -> str:
        return f'REL_MEASURE(Service_model,"{measure}","interval",Best_interval)'

    lines = [
        ("Interval, hours", '"none"', "Best_interval", _TENTHS),
        ("Breakdowns a year", "Failure_breakdowns", at_best("hours*count(breakdown)"), _TENTHS),
        ("Services a year", "0", at_best("hours*count(service)"), _TENTHS),
        ("Hours stopped a year", "Failure_breakdowns*Used_mttr", at_best("hours*unavailability"), _TENTHS),
        ("Cost a year", "Failure_cost", "Best_cost", styles.WHOLE),
        ("Saving a year", "0", "Failure_cost-Best_cost", styles.WHOLE),
    ]
    for row, (label, without, best, code) in enumerate(lines, start=_HEAD + 1):
        look = styles.NUMBER.but(number=code)
        sheet.put(f"G{row}", label)
        sheet.put(f"H{row}", Formula(f"IF(Service_is_ready,{without},{DASH})"), look)
        sheet.put(f"I{row}", Formula(f"IF(Service_pays,{best},{DASH})"), look.but(bold=True))
    sheet.define("Result_interval", f"I{_HEAD + 1}")
    sheet.define("Result_saving", f"I{row}")
    sheet.put(f"G{row + 1}:I{row + 2}", "The cost is parts, labour and lost revenue.", styles.NOTE.but(indent=1))


def _curve(sheet: Sheet, workings: Workings) -> None:
    first, last = _CURVE_HEAD + 1, _CURVE_HEAD + _POINTS
    sheet.heighten(_CURVE_HEAD - 1, 12)
    sheet.header(_CURVE_HEAD, {"G": "Interval, hours", "H": "Breakdowns a year", "I": "Cost a year"}, right="GHI")
    step = rounded("IF(Service_pays,Best_interval,Used_life)/6", 1)
    workings.value("Interval_step", f'IF(Service_is_ready,{step},"")')
    for steps, row in enumerate(range(first, last + 1), start=2):
        sheet.put(f"G{row}", first_of(("Service_is_ready", f"{steps}*Interval_step")), styles.NUMBER)
    for column, measure, code in (("H", "hours*count(breakdown)", _TENTHS), ("I", "cost", styles.WHOLE)):
        sweep = f'IFERROR(REL_SWEEP(Service_model,"{measure}","interval",G{first}:G{last}),"")'
        sheet.spill(
            f"{column}{first}:{column}{last}", f'IF(Service_is_ready,{sweep},"")', styles.NUMBER.but(number=code)
        )
    end = f"N({sheet.ref(f'G{last}')})"
    marks = workings.grid(
        "Service_marks",
        [
            ["Run to failure", 0, Formula(end), *[Formula("N(Failure_cost)")] * 2],
            [
                Formula('IF(Service_pays,"Best interval",IF(Service_is_ready,"Best: no servicing","No result"))'),
                Formula(f"IF(Service_pays,Best_interval,{end})"),
                Formula("IF(Service_pays,Best_cost,N(Failure_cost))"),
            ],
        ],
    )
    curves = [
        Curve("With servicing", sheet.ref(f"G{first}:G{last}"), sheet.ref(f"I{first}:I{last}")),
        Curve(marks.cell(1, 1), marks.cell(1, 2), marks.cell(1, 3), "points"),
        Curve("Run to failure", marks.row(0, 2, 3), marks.row(0, 4, 5), "dashed"),
    ]
    x, y = Axis("Interval (hours)", low=0), Axis("Cost a year", styles.WHOLE, low=0)
    line_chart(sheet, f"B{_CURVE_HEAD}:E{last}", "Cost against the interval", x, y, curves)
