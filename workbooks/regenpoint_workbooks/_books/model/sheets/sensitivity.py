"""The Sensitivity sheet: the inputs ranked by their effect on a measure, and a tornado chart."""

from openpyxl import Workbook

from regenpoint_workbooks._books.common.banner import Alert, out_of_room
from regenpoint_workbooks._books.common.live_table import USED_UP
from regenpoint_workbooks._books.model.sheets.lists import MEASURE_NAMES, Lists, label_of
from regenpoint_workbooks._books.model.study import RANGES, Study, or_else
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import ROOM_FOR_A_LABEL, Axis, Curve, bar_chart
from regenpoint_workbooks._kit.sheet import FoldedTable, Formula, Sheet, literal

NAME, PURPOSE = "Sensitivity", "Which inputs matter most, ranked, with a tornado chart."

_MEASURE, _TODAY, _STEP = "$C$4", "$C$5", "$C$6"
_FINDING_ROW, _CHART_ROW = 8, 10
_MOST_BARS, _SPARE_ROWS = 12, 8
_TITLES = ("Input", "Name", "Value", "Sensitivity", "Elasticity")
_CHANGE = "+0.00%;-0.00%;0%"


def write_sensitivity(workbook: Workbook, study: Study, lists: Lists) -> list[Alert]:
    sheet = Sheet(workbook, NAME, [300, 150, 100, 115, 110, 125, 125], landscape=False)
    sheet.title(
        "What matters most", "Choose a measure. The inputs are ranked by how far a small change in each moves it."
    )
    _choices(sheet, study)
    count = max(len(study.ranked_inputs), len(study.model.plain_numbers()), 1)
    bars = min(count, _MOST_BARS)
    head = _CHART_ROW + 9 + bars + bars // 4
    first, last = head + 1, head + count + _SPARE_ROWS
    sheet.put(sheet.across(_FINDING_ROW), _finding(first), styles.FINDING)
    sheet.report("strongest_input", f"B{_FINDING_ROW}")
    sheet.heighten(_FINDING_ROW, 48)
    sheet.heighten(_FINDING_ROW + 1, 12)
    table = _table(sheet, study, lists, head, count, bars)
    sheet.highlight(f"B{first + count}:H{last}", f'$C{first + count}<>""', styles.PALE)
    measure = label_of(sheet.ref(_MEASURE), "Measure")
    names = lists.texts([f'{sheet.ref(f"B{row}")}&"{ROOM_FOR_A_LABEL}"' for row in range(first, first + bars)])
    bar_chart(
        sheet,
        f"B{_CHART_ROW}:H{head - 3}",
        lists.text(f'{measure}&": the effect of each input"'),
        "Input",
        Axis("Change in the measure, as a share of its value today", "0.0####%"),
        [
            Curve(Formula(sheet.ref(f"{side}{head}")), names, sheet.ref(f"{side}{first}:{side}{head + bars}"))
            for side in "GH"
        ],
        overlapping=True,
        labelled=True,
    )
    sheet.paginate([head - 2], first + count)
    return [out_of_room(table)]


def _choices(sheet: Sheet, study: Study) -> None:
    start = study.first(study.content.sensitivity, *["profit"] * (not study.fleet), "unavailability")
    sheet.line(4, [("B", "Measure", styles.LABEL), ("C", start.name, styles.CHOICE)])
    sheet.put("D4:H4", label_of(_MEASURE, "Measure", on_axis=True), styles.ASIDE)
    sheet.offer("C4", MEASURE_NAMES, strict=False)
    sheet.define("Sensitivity_measure", "C4")
    look = styles.NUMBER.but(bold=True, number=styles.format_for(start.value or 0))
    sheet.line(5, [("B", "Its value today", styles.LABEL), ("C", Formula(f"REL_MEASURE(Model,{_MEASURE})"), look)])
    sheet.put("D5:H5", None, styles.ASIDE)
    sheet.format_by_size("C5")
    sheet.line(
        6, [("B", "In the chart, change each input by", styles.LABEL), ("C", 0.1, styles.INPUT.but(number="0%"))]
    )
    sheet.put("D6:H6", "down and up, one input at a time", styles.ASIDE)
    sheet.limit("C6", 0.01, 0.99)
    sheet.heighten(3, 8)
    sheet.heighten(7, 12)


def _finding(row: int) -> Formula:
    elasticity, effect = f"F{row}", f"D{row}*E{row}"
    size = f"FIXED(ABS({elasticity}),MIN(12,MAX(0,2-INT(LOG10(ABS({elasticity})+1E-99)))))"
    sentence = (
        f'{label_of(_MEASURE, "Measure")}&" depends most on “"&B{row}&"”: 1% more of that "'
        f'&IF({effect}>0,"raises","lowers")&" it by about "&{size}&"%."'
    )
    return Formula(f'IF(ISNUMBER({elasticity}),IF({effect}=0,"No input moves this measure.",{sentence}),"")')


def _table(sheet: Sheet, study: Study, lists: Lists, head: int, count: int, bars: int) -> FoldedTable:
    first, last = head + 1, head + count + _SPARE_ROWS
    sheet.heading(sheet.across(head - 2), "All inputs, the strongest first")
    sheet.put(
        sheet.across(head - 1),
        "Sensitivity is the change in the measure per unit of the input. Elasticity is its change in % for 1% more of "
        "the input.\nBoth are exact derivatives. The last two columns, for the inputs in the chart, "
        + ("extend them in a straight line." if study.is_large else "solve the model afresh.")
        + " Rows added to the list are ranked once the workbook is renewed." * bool(lists.ranked_cells),
        styles.NOTE,
    )
    table = sheet.folded_table(head, last, RANGES.ask("REL_SENSITIVITIES", _MEASURE, changes=lists.ranked_cells), 4)
    sheet.put(sheet.across(last + 1), Formula(f'IF({table.is_used_up},{literal(USED_UP)},"")'), styles.NOTE)
    percent = f'ROUND(100*{_STEP},1)&"% '
    sides = {"G": Formula(f'"Input "&{percent}lower"'), "H": Formula(f'"Input "&{percent}higher"')}
    sheet.header(head, {**dict(zip("BCDEF", _TITLES, strict=True)), **sides}, right="DEFGH")
    sheet.heighten(head, 38)
    longest = max((each.label for each in study.numbers), key=len)
    for row in range(first, last + 1):
        line = styles.RULE if row < first + count else None
        sheet.put(f"B{row}", label_of(f"C{row}", "Input"), styles.LABEL.but(below=line))
        for position, column in enumerate("CDEF", start=1):
            sheet.put(f"{column}{row}", Formula(table.cell(row, position)))
        sheet.restyle(f"C{row}", styles.ASIDE.but(below=line, wrap=False, shrink=True))
        sheet.restyle(f"D{row}:H{row}", styles.NUMBER.but(below=line, shrink=True))
        sheet.restyle(f"F{row}", styles.NUMBER.but(below=line, number="0.0000", bold=True))
        if line:
            sheet.make_room(f"B{row}", longest[:90], styles.LABEL)
        for column, sign in zip("GH", "-+", strict=True) if row < first + bars else ():
            moved = f"REL_MEASURE(Model,{_MEASURE},C{row},D{row}*(1{sign}{_STEP}))"
            shift = f"{sign}{_STEP}*D{row}*E{row}" if study.is_large else f"{moved}-{_TODAY}"
            change = or_else(f'IF(ISNUMBER(F{row}),({shift})/ABS({_TODAY}),"n/a")', "not valid", _TODAY)
            label = f"Input {row - head} {'lower' if sign == '-' else 'higher'}"
            sheet.put(f"{column}{row}", change, styles.NUMBER.but(number=_CHANGE, shrink=True), label)
    sheet.format_by_size(f"E{first}:F{last}")
    return table
