"""The sweep and the tornado. Each point and each end of a bar is a column of the calculation."""

from openpyxl import Workbook

from regenpoint._reading import cells
from regenpoint_workbooks._books.export.calculation_sheet import CalculationSheet, Case
from regenpoint_workbooks._books.export.subject import Subject
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import ROOM_FOR_A_LABEL, Axis, Curve, bar_chart, line_chart
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet, literal

SWEEP, SWEEP_PURPOSE = "What-if", "A chart of any measure against any input."
TORNADO, TORNADO_PURPOSE = "Sensitivity", "Which inputs matter most, as a tornado chart."

_SPANS, _STEP = ((0.5, 2.0), (0.8, 1.2), (0.95, 1.0)), 0.1
_FIGURE = styles.NUMBER.but(shrink=True)
_CHANGE = _FIGURE.but(number="+0.00%;-0.00%;0%")
_REMARK = styles.NOTE.but(indent=1, ink=styles.BAD[1])
_UNKNOWN = literal("Choose an input from the list.")


def write_sweep(workbook: Workbook, subject: Subject, calculation: CalculationSheet, points: int) -> None:
    sheet = Sheet(workbook, SWEEP, [150, 170, 16, 330, 330])
    sheet.title("What if?", "Choose a measure, an input and its range. All other inputs stay as they are today.")
    key, position, ends, span = _opening_graph(subject, points)
    _choose_measure(sheet, subject, calculation, key)
    sheet.line(5, [("B", "Against", styles.LABEL), ("C", subject.inputs[position].name, styles.CHOICE)])
    sheet.offer("C5", calculation.input_names)
    sheet.put("E5:F5", Formula(f'IFERROR({calculation.label_of("C5")},"")'), styles.ASIDE)
    today = sheet.folded(5, f'IFERROR({calculation.today("C5")},"")')
    for side, label in enumerate(("From", "To")):
        content: Content = Formula(f'IFERROR({literal(span[side])}*{today},"")') if span else ends[side]
        sheet.line(6 + side, [("B", label, styles.LABEL), ("C", content, styles.INPUT.but(shrink=True))])
    no_range = literal("Type numbers under From and To.")
    fault = sheet.folded(6, f'IF({today}="",{_UNKNOWN},IF(COUNT(C6:C7)=2,"",{no_range}))')
    head, said = 10, '""'
    sheet.heighten(head - 2, 12)
    sheet.header(head - 1, {"B": Formula('C5&""'), "C": Formula('C4&""')}, right="BC")
    for at in range(points + 1):
        row, x, case = head + at, f'IF({today}="",NA(),{today})', 0
        if at:
            x = f'IF({fault}="",C6+(C7-C6)*{at - 1}/{points - 1},NA())'
            start = {position: ends[0] + (ends[1] - ends[0]) * (at - 1) / (points - 1)}
            case = calculation.add(
                Case(f"Point {at}", [(sheet.ref("C5"), sheet.ref(f"B{row}"))], start, sheet.ref(fault))
            )
        found = sheet.folded(row, calculation.chosen_result("$C$4", case))
        said = sheet.folded(row, f'IF({said}<>"",{said},IF(ISNUMBER({found}),"","Some points are missing. "&{found}))')
        look = _FIGURE if at else _FIGURE.but(bold=True, fill=styles.PALE)
        sheet.line(row, [("B", Formula(x), look), ("C", Formula(f"IF(ISNUMBER({found}),{found},NA())"), look)])
    last = head + points
    sheet.format_by_size(f"B{head}:C{last}")
    sheet.put(f"B{last + 1}:C{last + 1}", "The shaded row is today.", styles.NOTE.but(indent=1))
    sheet.put(f"B{last + 2}:C{last + 6}", Formula(said), _REMARK.but(vertical="top"))
    curves = [
        Curve(Formula(sheet.ref(f"C{head - 1}")), sheet.ref(f"B{head + 1}:B{last}"), sheet.ref(f"C{head + 1}:C{last}")),
        Curve("Today", sheet.ref(f"B{head}"), sheet.ref(f"C{head}"), "points"),
    ]
    # In LibreOffice a chart's title cannot follow a cell, so the names stand in the cell above it.
    sheet.put(f"E{head - 3}:F{head - 3}", Formula('E4&" against: "&E5'), styles.FINDING.but(wrap=False, shrink=True))
    line_chart(sheet, f"E{head - 1}:F{head + 16}", "The long run", Axis("Input"), Axis("Measure"), curves)
    sheet.paginate([], head + 18)


def write_tornado(workbook: Workbook, subject: Subject, calculation: CalculationSheet, bars: int) -> None:
    sheet = Sheet(workbook, TORNADO, [300, 170, 16, 170, 170, 170], landscape=False)
    sheet.title(
        "What matters most", "Each input is changed down and up, one at a time, and the model is solved afresh."
    )
    key = subject.first(subject.study.content.sensitivity, subject.money, "unavailability")
    _choose_measure(sheet, subject, calculation, key)
    sheet.line(5, [("B", "Its value today", styles.LABEL), ("C", Formula(calculation.chosen_result("C4")), _FIGURE)])
    sheet.format_by_size("C5")
    sheet.line(6, [("B", "Change each input by", styles.LABEL), ("C", _STEP, styles.INPUT.but(number="0%"))])
    sheet.limit("C6", 0.01, 0.99)
    chosen = list(dict.fromkeys([*subject.effects(key), *range(len(subject.inputs))]))[:bars]
    ranked = 18 + len(chosen) + len(chosen) // 4
    typed = ranked + len(chosen) + 3
    first, last, said = typed + 1, typed + len(chosen), '""'
    sides = {
        side: Formula(f'"Input "&ROUND(100*SUM($C$6),1)&"% {word}"') for side, word in (("E", "lower"), ("F", "higher"))
    }
    sheet.heading(sheet.across(ranked - 1), "The strongest first")
    sheet.header(ranked, {"B:D": "Input", **sides, "G": ""}, right="EF")
    sheet.heading(sheet.across(typed - 1), "The inputs in the chart: choose others in the yellow cells")
    sheet.header(typed, {"B": "Input", "C:D": "Name", **sides, "G": "Its value today"}, right="EFG")
    swings = []
    for row, position in enumerate(chosen, start=first):
        each = subject.inputs[position]
        sheet.put(
            f"B{row}",
            Formula(f'IFERROR({calculation.label_of(f"C{row}")},"")'),
            styles.LABEL.but(wrap=False, shrink=True),
        )
        sheet.put(f"C{row}:D{row}", each.name, styles.CHOICE)
        sheet.put(f"G{row}", Formula(f'IFERROR({calculation.today(f"C{row}")},"")'), _FIGURE)
        fault = sheet.folded(row, f'IF(G{row}="",{_UNKNOWN},IF(ISNUMBER(C6),"","Type the change as a percentage."))')
        for side, sign in (("E", -1), ("F", 1)):
            moved = sheet.folded(row, f'IFERROR(G{row}*(1{"+" if sign > 0 else "-"}C6),"")')
            title = Formula(f'{sheet.ref(f"C{row}")}&" {"higher" if sign > 0 else "lower"}"')
            start = {position: each.value * (1 + sign * _STEP)}
            case = calculation.add(Case(title, [(sheet.ref(f"C{row}"), sheet.ref(moved))], start, sheet.ref(fault)))
            found = sheet.folded(row, calculation.chosen_result("$C$4", case))
            said = sheet.folded(row, f'IF({said}<>"",{said},IF(ISNUMBER({found}),"",C{row}&": "&{found}))')
            change = f'IF(COUNT({found},$C$5)=2,IFERROR(({found}-$C$5)/ABS($C$5),"n/a"),"n/a")'
            sheet.put(f"{side}{row}", Formula(change), _CHANGE)
        # The row's number breaks ties.
        swings.append(
            sheet.folded(row, f"ROUND(MAX(E{row}:F{row},0)-MIN(E{row}:F{row},0),9)*(1-ROW()/1E+9)-ROW()/1E+13")
        )
    sheet.offer(f"C{first}:C{last}", calculation.input_names)
    sheet.put(sheet.across(last + 1), Formula(said), _REMARK)
    span = f"{swings[0]}:{swings[-1]}"
    for rank, row in enumerate(range(ranked + 1, ranked + 1 + len(chosen)), start=1):
        at = sheet.folded(row, f"MATCH(LARGE({span},{rank}),{span},0)")
        name = Formula(f'INDEX(B{first}:B{last},{at})&"{ROOM_FOR_A_LABEL}"')
        sheet.line(row, [("B:D", name, styles.LABEL.but(wrap=False)), ("G", None, _FIGURE)])
        sheet.line(row, [(side, Formula(f"INDEX({side}{first}:{side}{last},{at})"), _CHANGE) for side in "EF"])
    names, *values = (sheet.ref(f"{side}{ranked + 1}:{side}{ranked + len(chosen)}") for side in "BEF")
    curves = [
        Curve(Formula(sheet.ref(f"{side}{ranked}")), names, each) for side, each in zip("EF", values, strict=True)
    ]
    axis = Axis("Change in the measure, as a share of its value today", "0.0####%")
    bar_chart(
        sheet, f"B8:G{ranked - 2}", "The effect of each input", "Input", axis, curves, overlapping=True, labelled=True
    )
    sheet.paginate([ranked - 1], last + 1)


def _choose_measure(sheet: Sheet, subject: Subject, calculation: CalculationSheet, key: str) -> None:
    sheet.heighten(3, 8)
    sheet.line(4, [("B", "Measure", styles.LABEL), ("C", subject.results[key].name, styles.CHOICE)])
    sheet.offer("C4", calculation.measure_names)
    sheet.put(f"E4:{sheet.last_column}4", Formula(f'IFERROR({calculation.label_of("C4", True)},"")'), styles.ASIDE)


def _opening_graph(subject: Subject, points: int) -> tuple[str, int, list[float], tuple[float, ...]]:
    """A measure, an input and its ends; and unless those are typed, their ratios to today's value."""
    key = subject.first(subject.money, "availability")
    position = next(iter(subject.effects(subject.first("unavailability"))), 0)
    for graph in subject.study.content.graphs:
        if cells.key(graph.along) in subject.positions and cells.key(graph.measure) in subject.written:
            key, position = cells.key(graph.measure), subject.positions[cells.key(graph.along)]
            if graph.span:
                return key, position, [float(each) for each in graph.span], ()
            break
    today = subject.inputs[position].value
    for span in _SPANS:
        if all(isinstance(each, float) for each in subject.solved([{position: today * end} for end in span])[key]):
            break
    return key, position, [today * end for end in span], span
