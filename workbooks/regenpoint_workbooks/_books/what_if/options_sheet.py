"""The front sheet of what_if.xlsx: each option's cost, gain and payback, and a sentence that names the best."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from openpyxl import Workbook

from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, bar_chart
from regenpoint_workbooks._kit.sheet import Formula, Sheet

NAME = "Options"
LIVES_TO_NEVER = 10
"""A service interval of this many mean lives is as good as none."""

_Option: TypeAlias = Mapping[str, str | float]

_FINDING, _RESULTS, _CHART, _CHOICES, _TERMS, _IN_USE = 4, 7, 14, 27, 34, 38
_CHANGES = {"E": "mttr", "F": "life", "G": "interval"}
_CHANGE_TITLES = {"E": "Mean repair time, hours", "F": "Mean life, hours", "G": "Service interval, hours"}
_MONEY = styles.NUMBER.but(number=styles.WHOLE, shrink=True)
_TYPED = styles.INPUT.but(number=styles.WHOLE, shrink=True)


def write_options(workbook: Workbook, options: Sequence[_Option], inputs: Mapping[str, str]) -> None:
    """`inputs` are the cells of today's plant. In each table, the first row is today's and the options follow."""
    sheet, count = Sheet(workbook, NAME, [250, *[118] * 7], landscape=False), len(options)
    sheet.title(
        "Which improvement pays best?",
        "A machine that wears, and four ways to get more from it. Type each option's cost and effect in the yellow "
        "cells below, and the figures of your own plant on the Today sheet. Those here are made up.",
    )
    sheet.put(sheet.across(_FINDING), _finding(count), styles.FINDING)
    sheet.define("Recommendation", f"B{_FINDING}")
    sheet.report("recommendation", f"B{_FINDING}")
    for row, height in ((_FINDING - 1, 6), (_FINDING, 64), (_FINDING + 1, 2), (_CHART - 1, 12)):
        sheet.heighten(row, height)
    _results(sheet, count)
    _charts(sheet, count)
    _choices(sheet, options, inputs)
    _in_use(sheet, count)
    sheet.paginate([], _IN_USE + count + 2)


def best_interval(life: str, today: str, inputs: str) -> str:
    """It and its profit. Today's interval is within the search, so the best is never worse."""
    low, high = f"MIN({life}/100,{today})", f"MAX({2 * LIVES_TO_NEVER}*{life},{today})"
    return f'REL_MAXIMIZE(Model,"profit","interval",{low},{high},{inputs})'


def _finding(count: int) -> Formula:
    first, last = _RESULTS + 2, _RESULTS + 1 + count
    values = f"I{first}:I{last}"
    name, cost, gain, payback = (f"INDEX({c}{first}:{c}{last},MATCH(MAX({values}),{values},0))" for c in "BCGH")
    years = 'Years_judged&IF(Years_judged=1," year"," years")'
    repaid = f'IF({payback}<2,FIXED(12*{payback},1)&" months",FIXED({payback},1)&" years")'
    outlay = (
        f'IF({cost}>0," on an investment of "&FIXED({cost},0)&", pays back in "&{repaid}&","," with no investment,")'
    )
    best = (
        f'"The best option is “"&{name}&"”. It gains "&FIXED({gain},0)&" a year"&{outlay}'
        f'&" and has the highest net present value over "&{years}&": "&FIXED(MAX({values}),0)&"."'
    )
    none = f'"Keep the plant as it is today: no option earns back its cost with interest within "&{years}&"."'
    return Formula(f"IF(MAX({values})>=0.5,{best},{none})")


def _results(sheet: Sheet, count: int) -> None:
    today, last = _RESULTS + 1, _RESULTS + 1 + count
    sheet.heading(sheet.across(_RESULTS - 1), "The options side by side")
    titles = ["Option", "Investment", "Availability", "Hours lost a year", "Yearly profit", "Yearly gain"]
    titles += ["Payback, years", "Net present value"]
    sheet.header(_RESULTS, dict(zip("BCDEFGHI", titles, strict=True)), right="CDEFGHI")
    worth = "IF(Interest_rate=0,Years_judged,(1-(1+Interest_rate)^(-Years_judged))/Interest_rate)"
    for row in range(today, last + 1):
        typed, used = (row - _RESULTS + top for top in (_CHOICES, _IN_USE))
        cells = {
            "B": (f'B{typed}&""', styles.LABEL.but(wrap=False, shrink=True)),
            "C": (f"C{typed}+0", _MONEY),
            "D": (f"H{used}", styles.NUMBER.but(number="0.00%")),
            "E": (f"(1-D{row})*Hours_a_year", _MONEY),
            "F": (f"I{used}*Hours_a_year-D{typed}", _MONEY),
            "G": (f"F{row}-F{today}", _MONEY),
            "H": (f'IF(G{row}>0,C{row}/G{row},"never")', _MONEY.but(number="0.0")),
            "I": (f"G{row}*{worth}-C{row}", _MONEY.but(bold=True)),
        }
        for column, (formula, look) in cells.items():
            sheet.put(f"{column}{row}", None if row == today and column in "CGHI" else Formula(formula), look)
    values = f"$I${today + 1}:$I${last}"
    sheet.highlight(f"B{today + 1}:I{last}", f"AND($I{today + 1}=MAX({values}),MAX({values})>=0.5)", *styles.GOOD)
    sheet.report("options", f"B{_RESULTS}:I{last}")


def _charts(sheet: Sheet, count: int) -> None:
    first, last, foot = _RESULTS + 2, _RESULTS + 1 + count, _CHOICES - 2
    names = sheet.ref(f"B{first}:B{last}")
    for cells, column, title, axis in (
        (f"B{_CHART}:D{foot}", "I", "What each option is worth", "Net present value"),
        (f"E{_CHART}:I{foot}", "G", "What each option gains a year", "Yearly gain over today"),
    ):
        bars = [Curve(axis, names, sheet.ref(f"{column}{first}:{column}{last}"))]
        bar_chart(sheet, cells, title, "Option", Axis(axis, styles.SHORT_TICKS), bars, labelled=True)


def _choices(sheet: Sheet, options: Sequence[_Option], inputs: Mapping[str, str]) -> None:
    today, last = _CHOICES + 1, _CHOICES + 1 + len(options)
    sheet.heading(sheet.across(_CHOICES - 1), "What each option costs and changes")
    titles = {"B": "Option", "C": "Investment", "D": "Extra cost a year", **_CHANGE_TITLES}
    sheet.header(_CHOICES, titles, right="CDEFG")
    sheet.line(today, [("B", "Today", styles.LABEL), ("C", None, _MONEY), ("D", None, _MONEY)])
    sheet.line(today, [(column, Formula(inputs[key]), styles.NUMBER) for column, key in _CHANGES.items()])
    for row, option in enumerate(options, start=today + 1):
        sheet.put(f"B{row}", option["name"], styles.CHOICE)
        sheet.line(row, [("C", option["investment"], _TYPED), ("D", option.get("running_cost", 0), _TYPED)])
        sheet.line(row, [(column, option.get(key), styles.INPUT) for column, key in _CHANGES.items()])
    sheet.limit(f"C{today + 1}:C{last}")
    sheet.limit(f"D{today + 1}:D{last}", strict=False)
    sheet.limit(f"E{today + 1}:F{last}")
    sheet.offer(f"G{today + 1}:G{last}", ["best"], strict=False)
    note = "An empty cell stays as it is today. For the service interval, type a number, or “best” to have it found."
    sheet.put(f"H{today}:I{last}", note, styles.NOTE.but(indent=1))
    sheet.heighten(_TERMS - 1, 12)
    sheet.line(_TERMS, [("B", "Years over which to judge", styles.LABEL), ("C", 5, styles.INPUT)])
    sheet.line(_TERMS + 1, [("B", "Interest rate a year", styles.LABEL), ("C", 0.08, styles.INPUT.but(number="0.0%"))])
    sheet.limit(f"C{_TERMS}", 1, 100, "whole")
    sheet.limit(f"C{_TERMS + 1}", 0, 1)
    sheet.define("Years_judged", f"C{_TERMS}")
    sheet.define("Interest_rate", f"C{_TERMS + 1}")


def _in_use(sheet: Sheet, count: int) -> None:
    today = _CHOICES + 1
    sheet.heighten(_IN_USE - 2, 2)
    sheet.heading(sheet.across(_IN_USE - 1), "What the model is given, and gives")
    titles = {"B:D": "Option", **_CHANGE_TITLES, "H": "Availability", "I": "Profit per hour"}
    sheet.header(_IN_USE, titles, right="EFGHI")
    for row, typed in enumerate(range(today, today + count + 1), start=_IN_USE + 1):
        mttr, life, interval = (f'IF({column}{typed}="",{column}{today},{column}{typed})' for column in _CHANGES)
        changed = f'Inputs,"mttr",E{row},"life",F{row}'
        sheet.put(f"B{row}:D{row}", Formula(f'B{typed}&""'), styles.LABEL)
        sheet.line(row, [("E", Formula(mttr), styles.NUMBER), ("F", Formula(life), styles.NUMBER)])
        if typed > today:
            search = best_interval(f"F{row}", f"G{today}", changed)
            sheet.spill(f"G{row}", f'IF(G{typed}="best",{search},{interval})', _MONEY, width=2)
        else:
            sheet.put(f"G{row}", Formula(interval), _MONEY)
        for column, name, number in (("H", "AVAILABILITY", "0.0000%"), ("I", "PROFIT", "#,##0.00")):
            formula = Formula(f'REL_{name}(Model,{changed},"interval",G{row})')
            sheet.put(f"{column}{row}", formula, styles.NUMBER.but(number=number), titles[column])
