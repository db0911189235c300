"""The What-if sheet: a chart over one input, a table over two, and break-even values."""

from collections.abc import Sequence

from openpyxl import Workbook

from regenpoint import ModelError
from regenpoint_workbooks._books.model.descriptions import Graph
from regenpoint_workbooks._books.model.sheets import lists as lists_sheet
from regenpoint_workbooks._books.model.sheets.lists import AUTOMATIC, Lists, label_of, reach_of, value_of
from regenpoint_workbooks._books.model.study import Study, or_else, where_valid
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, line_chart
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet, literal

NAME = "What-if"

_POINTS, _FEW_POINTS, _SIDE = 21, 6, 9
_MOST_BREAKEVENS, _WIDEST_MARGIN, _MOST_STATES_SEARCHED = 8, 100, 25
_SPARE_BREAKEVENS = 2
_TABLE_COLUMNS = "CDEFGHIJK"
_IN_USE = styles.NUMBER.but(shrink=True)
_CHOICE = styles.INPUT.but(shrink=True)
_AXIS = styles.NUMBER.but(bold=True, ink=styles.NAVY, fill=styles.PALE, shrink=True)
_FOOT = _AXIS.but(fill=None, below=None)
_TICKS = "[>=100000]#,##0;General"
_CURVE_HEAD = styles.HEADER_RIGHT.but(wrap=False, shrink=True)


def purpose(study: Study) -> str:
    if study.is_large:
        return "Any measure against any input, at a few values only, since the model is large."
    return (
        "Any measure against one input or two"
        + ", and where profit breaks even" * (_has_profit(study) and not study.fleet)
        + "."
    )


def graphs_of(study: Study) -> Sequence[Graph]:
    if study.content.graphs:
        return study.content.graphs
    along, *others = (each.name for each in study.influential)
    curves = others[0] if others and not study.is_large else ""
    measures = dict.fromkeys(study.first(key).name for key in ("profit", "output", "availability", "mtsf"))
    return [Graph(f"{name} against {along}"[:200], name, along, curves) for name in measures]


def write_what_if(workbook: Workbook, study: Study, lists: Lists) -> None:
    sheet = Sheet(workbook, NAME, [120, *[118] * 9])
    sheet.title(
        "What if an input were different?", "All other inputs stay as on the Overview, and nothing here changes them."
    )
    graph = graphs_of(study)[0]
    row = _sweep(sheet, study, lists, graph)
    near = _nearest_to_breaking_even(study) if _has_profit(study) else []
    if graph.curves or near:
        sheet.page_break(above=row)
    if graph.curves:
        row = _two_way(sheet, study, row, graph)
    if near:
        _breakevens(sheet, near, row)


def _has_profit(study: Study) -> bool:
    """One whose break-even values can be found in good time."""
    return study.first("profit").name.lower() == "profit" and not study.is_large


def _sweep(sheet: Sheet, study: Study, lists: Lists, graph: Graph) -> int:
    sheet.heading(sheet.across(3), "One input along the axis")
    sheet.line(4, [("B", "Graph", styles.LABEL), ("C:H", graph.title, styles.CHOICE)])
    sheet.put("I4:K4", "Pick one. A yellow cell below overrides its part.", styles.ASIDE)
    sheet.offer("C4", lists_sheet.GRAPH_NAMES)
    sheet.define("Graph_shown", "C4")
    measure, along, start, end, curves, *values = (f"VLOOKUP($C$4,Graph_list,{at},FALSE)" for at in range(2, 10))
    settings = {
        "C": ("Measure", measure),
        "D": ("Along the axis", along),
        "E": ("Starting at", _preset(start, f"D8={along}", f"D9*(1-{reach_of('D8')})")),
        "F": ("Ending at", _preset(end, f"D8={along}", f"D9*(1+{reach_of('D8')})")),
    }
    if graph.curves:
        settings["G"] = "A curve for each", f"IF({curves}=D8,{along},{curves})"
        for column, order, value, sign in zip("HIJ", ("First", "Second", "Third"), values, "- +", strict=True):
            usual = "G9" if sign == " " else _counted(study, f"G9*(1{sign}{reach_of('G8')})", "G8")
            settings[column] = f"{order} value", _preset(value, f"G8={curves}", usual)
    sheet.heighten(5, 8)
    _settings(sheet, 6, {column: (title, None, usual) for column, (title, usual) in settings.items()}, "DG")
    head = 11
    first, last = head + 1, head + (_FEW_POINTS if study.is_large else _POINTS)
    sheet.put(f"B{head}", Formula("D8"), _CURVE_HEAD)
    _steps(sheet, study, [f"B{row}" for row in range(first, last + 1)], "E8", "F8", "D8")
    look = styles.NUMBER.but(number=styles.format_for(study.first(graph.measure.lower()).value or 0), shrink=True)
    lines = []
    for column, value in zip("CDE", ("H8", "I8", "J8") if graph.curves else [""], strict=False):
        rounded = f"IF(ISNUMBER({value}),ROUND({value},4-INT(LOG10(ABS({value})+1E-99))),{value})"
        inputs, cells = f",G8,{value}" if value else "", f"{column}{first}:{column}{last}"
        sheet.put(f"{column}{head}", Formula(f'G8&" = "&{rounded}' if value else "C8"), _CURVE_HEAD)
        sheet.spill_for_chart(cells, where_valid(f"REL_SWEEP(Model,C8,D8,B{first}:B{last}{inputs})"), look)
        lines.append(Curve(Formula(sheet.ref(f"{column}{head}")), sheet.ref(f"B{first}:B{last}"), sheet.ref(cells)))
        if _has_profit(study):
            crosses = f'AND(C8="profit",COUNTIF({cells},"<=0")>0,COUNTIF({cells},">0")>0)'
            found = or_else(f"REL_BREAKEVEN(Model,D8{inputs})", "none", "C9")
            sheet.put(f"{column}{last + 1}", Formula(f'IF({crosses},{found},"")'), _FOOT, "Break-even on the curve")
    sheet.put(f"B{last + 1}", Formula(f'IF(COUNT(C{last + 1}:E{last + 1})>0,"Break-even at","")'), _FOOT)
    sheet.format_by_size(f"C{first}:E{last}", f"$C${(first + last) // 2}")
    sheet.format_by_size(f"C{last + 1}:E{last + 1}")
    shown, varied = sheet.ref("C8"), sheet.ref("D8")
    x, y = (Axis(lists.text(label_of(*each, True)), _TICKS) for each in ((varied, "Input"), (shown, "Measure")))
    others = f'&", for three values of "&{sheet.ref("G8")}' if graph.curves else ""
    title = lists.text(f'{label_of(shown, "Measure")}&" against "&{varied}{others}')
    line_chart(sheet, f"F{head}:K{head + _POINTS + 1}", title, x, y, lines)
    return head + _POINTS + 2


def _two_way(sheet: Sheet, study: Study, top: int, graph: Graph) -> int:
    sheet.heading(sheet.across(top), "Two inputs at once")
    used, today, head = top + 3, top + 4, top + 7
    settings: dict[str, tuple[str, Content, str]] = {"C": ("Measure", graph.measure, "C8")}
    for (name, low, high), title, start, usual in (
        ("DEF", "Down the side", None if study.fleet else graph.along, "D8"),
        ("GHI", "Along the top", None if study.fleet else graph.curves, "G8"),
    ):
        reach = f"0.8*{reach_of(f'{name}{used}')}"
        settings[name] = title, start, usual
        settings[low] = "Starting at", None, f"{name}{today}*(1-{reach})"
        settings[high] = "Ending at", None, f"{name}{today}*(1+{reach})"
    _settings(sheet, top + 1, settings, "DG")
    first, last, right = head + 1, head + _SIDE, _TABLE_COLUMNS[-1]
    down, across, body = f"B{first}:B{last}", f"C{head}:{right}{head}", f"C{first}:{right}{last}"
    words = [
        label_of(f"{column}{used}", kind, True)
        for column, kind in zip("CDG", ("Measure", "Input", "Input"), strict=True)
    ]
    caption = f'{words[0]}&".   Down: "&{words[1]}&".   Across: "&{words[2]}&"."'
    sheet.put(sheet.across(head - 1), Formula(caption), styles.HEADER.but(wrap=False, shrink=True))
    sheet.put(f"B{head}", None, _AXIS)
    _steps(sheet, study, [f"B{row}" for row in range(first, last + 1)], f"E{used}", f"F{used}", f"D{used}")
    _steps(sheet, study, [f"{column}{head}" for column in _TABLE_COLUMNS], f"H{used}", f"I{used}", f"G{used}")
    look = styles.NUMBER.but(number=styles.format_for(study.first(graph.measure.lower()).value or 0), shrink=True)
    sheet.spill(body, where_valid(f"REL_GRID(Model,C{used},D{used},{down},G{used},{across})"), look)
    sheet.format_by_size(body, f"$C${today}")
    for axis, value in ((down, f"$D${today}"), (across, f"$G${today}")):
        sheet.highlight(axis, f"ABS({axis.split(':')[0]}-{value})<=1E-9*ABS({value})", *styles.DOUBTFUL)
    sheet.shade(body)
    note = "Darker is higher. Today's inputs are marked in orange. “n/a” marks inputs that the model cannot take."
    sheet.put(sheet.across(last + 1), note, styles.NOTE)
    return last + 2


def _nearest_to_breaking_even(study: Study) -> list[str]:
    """The inputs whose break-even value is within reach today. A search for none is slow, so few models get one."""
    table = study.ask("REL_SENSITIVITIES", "profit")
    rows = [] if isinstance(table, ModelError) else [row for row in table[1:] if isinstance(row[3], float) and row[3]]
    margins: dict[str, float] = {}
    for name, value, _, _ in rows[: _MOST_BREAKEVENS + 4 if study.model.chain_size() <= _MOST_STATES_SEARCHED else 1]:
        found = study.ask("REL_BREAKEVEN", name)
        if (
            isinstance(found, float)
            and (found or not study.fleet)
            and (not margins or 1 / _WIDEST_MARGIN < found / value < _WIDEST_MARGIN)
        ):
            margins[name] = abs(found / value - 1)
    nearest = sorted(margins, key=margins.__getitem__)[:_MOST_BREAKEVENS]
    return nearest if nearest or study.fleet else [study.influential[0].name]


def _breakevens(sheet: Sheet, names: Sequence[str], top: int) -> None:
    sheet.heading(sheet.across(top), "Break-even: how far one input can go before profit is 0")
    titles = {"B": "Input", "C:F": "", "G": "Today", "H": "Break-even", "I": "Change", "J:K": "Beyond that"}
    sheet.header(top + 1, titles, right="GHI")
    for row, name in enumerate([*names, *[""] * _SPARE_BREAKEVENS], start=top + 2):
        side = f'IF(Result_profit>0,"a loss ","a profit ")&IF(H{row}>G{row},"above it","below it")'
        sheet.put(f"B{row}", name, styles.CHOICE)
        sheet.offer(f"B{row}", lists_sheet.INPUT_NAMES, strict=False)
        sheet.put(
            f"C{row}:F{row}",
            _if_named(row, label_of(f"B{row}", "Input", True)),
            styles.LABEL.but(wrap=False, shrink=True),
        )
        sheet.put(f"G{row}", _if_named(row, value_of(f"B{row}")), _IN_USE, "The input today")
        search = or_else(f"REL_BREAKEVEN(Model,B{row})", "none", f"G{row}")
        found = f"IF(ISNUMBER(Result_profit),{search},Result_profit)"
        sheet.put(f"H{row}", _if_named(row, found), _IN_USE.but(bold=True, number="0.000"), "Break-even")
        change = Formula(f'IF(AND(ISNUMBER(H{row}),G{row}<>0),H{row}/G{row}-1,"")')
        sheet.put(f"I{row}", change, _IN_USE.but(number="+#,##0.0%;-#,##0.0%;0%"))
        sheet.put(f"J{row}:K{row}", Formula(f'IF(ISNUMBER(H{row}),{side},"")'), styles.ASIDE)
        sheet.format_by_size(f"H{row}")


def _if_named(row: int, formula: str) -> Formula:
    return Formula(f'IF(B{row}="","",{formula})')


def _settings(sheet: Sheet, top: int, settings: dict[str, tuple[str, Content, str]], inputs: str) -> None:
    """Four rows. Each setting has a title, a first choice, and a formula for when the choice is empty."""
    chosen, used, today = top + 1, top + 2, top + 3
    sheet.header(top, {"B": "", **{column: title for column, (title, _, _) in settings.items()}}, _TABLE_COLUMNS)
    for row, label in ((chosen, "Your choice"), (used, "In use"), (today, "Value today")):
        sheet.put(f"B{row}", label)
    for column, (_, start, usual) in settings.items():
        sheet.put(f"{column}{chosen}", start, _CHOICE)
        sheet.put(f"{column}{used}", Formula(f'IF({column}{chosen}="",{usual},{column}{chosen})'), _IN_USE)
        sheet.restyle(f"{column}{today}", _IN_USE)
        if column in inputs:
            sheet.offer(f"{column}{chosen}", lists_sheet.INPUT_NAMES, strict=False)
            sheet.put(f"{column}{today}", value_of(f"{column}{used}"), _IN_USE, "The input today")
    sheet.offer(f"C{chosen}", lists_sheet.MEASURE_NAMES, strict=False)
    sheet.put(f"C{today}", Formula(f"REL_MEASURE(Model,C{used})"), _IN_USE, "The measure today")
    sheet.format_by_size(f"C{today}")
    clash = f'IF({inputs[0]}{used}={inputs[1]}{used},"Choose two different inputs.","")'
    sheet.put(sheet.across(today + 1), Formula(clash), styles.NOTE.but(bold=True, ink=styles.BAD[1]))
    sheet.heighten(today + 1, 18)


def _preset(value: str, applies: str, usual: str) -> str:
    return f"IF(AND({applies},{value}<>{literal(AUTOMATIC)}),{value},{usual})"


def _counted(study: Study, number: str, name: str) -> str:
    return lists_sheet.whole_if_counted(number, name) if any(each.is_whole for each in study.numbers) else number


def _steps(sheet: Sheet, study: Study, cells: Sequence[str], low: str, high: str, name: str) -> None:
    for step, cell in enumerate(cells):
        sheet.put(cell, Formula(_counted(study, f"{low}+({high}-{low})*{step}/{len(cells) - 1}", name)), _AXIS)
