"""Weibull paper as a native chart. No axis can label shares failed, so the rulings are series with names."""

import math
from typing import Any

from openpyxl.chart.label import DataLabel, DataLabelList
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

from regenpoint_workbooks._books.plant.phrases import rounded
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, line_chart
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet

_MOST_POINTS, _DRAWN = 200, 40
_SHARES = (1, 5, 10, 25, 50, 75, 90, 99)
_TICKS = 5
_OFF_THE_PAPER = -9
_HAIRLINE = 6_350
_UNSEEN = '" ";" ";" "'


def probability_plot(sheet: Sheet, address: str, workings: Workings, name: str, formula: str, what: str) -> None:
    """`formula` is a REL_FIT_PLOT, or gives "". The paper runs from 0 to 1 both ways."""
    plot = workings.table(f"{name}: probability plot", formula, _MOST_POINTS, 5)
    times, observed, fitted = map(plot.column, (1, 4, 5))
    drawn, left, right, foot, top = (f"{name}_{word}" for word in ("is_drawn", "left", "right", "foot", "top"))
    workings.flag(drawn, plot.is_there)
    workings.value(count := f"{name}_count", f"COUNT({times})")
    for edge, time, way, empty in ((left, f"0.95*MIN({times})", "DOWN", 0), (right, f"1.05*MAX({times})", "UP", 4)):
        workings.value(edge, f"IF({drawn},LOG10(ROUND{way}({time},-INT(LOG10({time})))),{empty})")
    workings.value(foot, f"MIN({_height(_SHARES[0])},IF({drawn},MIN({observed},MAX(MIN({fitted}),{_height(0.1)})),0))")
    workings.value(top, f"MAX({_height(_SHARES[-1])},IF({drawn},MAX({observed}),0))")

    def across(time: str) -> str:
        return f"(LOG10({time})-{left})/({right}-{left})"

    def up(height: str) -> str:
        return f"({height}-{foot})/({top}-{foot})"

    def point(number: int) -> list[Content]:
        """Evenly spread by rank. Of fewer points some come twice, since only an error value would make a gap."""
        at = f"ROUND(1+({count}-1)*{number}/{_DRAWN - 1},0)"
        places = across(f"INDEX({times},{at})"), up(f"INDEX({observed},{at})"), up(f"INDEX({fitted},{at})")
        return [Formula(f"IF({drawn},{place},{_OFF_THE_PAPER})") for place in places]

    points = workings.grid(f"{name}_points", [["x", "observed", "fitted"], *map(point, range(_DRAWN))])
    rulings: list[list[Content]] = [[f"{share}%", 0, 1, *[Formula(up(_height(share)))] * 2] for share in _SHARES]
    for tick in range(_TICKS):
        time = rounded(f"10^({left}+({right}-{left})*{tick / (_TICKS - 1)})", 1)
        label = f'IF({drawn},FIXED({time},MAX(0,-INT(LOG10({time}))))," ")'
        rulings.append([Formula(label), *[Formula(across(time))] * 2, 0, 1])
    paper = workings.grid(f"{name}_rulings", rulings)
    curves = [Curve(paper.cell(row, 1), paper.row(row, 2, 3), paper.row(row, 4, 5)) for row in range(len(rulings))]
    curves += [
        Curve("Fitted", points.column(1), points.column(3)),
        Curve("Observed", points.column(1), points.column(2), "points"),
    ]
    line_chart(
        sheet,
        address,
        f"{what}: the log and the best fit",
        Axis(f"{what} (hours, log scale)", _UNSEEN, low=-0.08, high=1.06),
        Axis("Share ended by then", _UNSEEN, low=-0.07, high=1.04),
        curves,
    )
    _make_paper(sheet)


def _height(percent: float) -> str:
    return f"{math.log(-math.log1p(-percent / 100)):.6f}"


def _make_paper(sheet: Sheet) -> None:
    worksheet: Any = sheet.worksheet
    chart = worksheet._charts[-1]
    *rulings, fitted, observed = chart.series
    chart.legend = None
    for axis in (chart.x_axis, chart.y_axis):
        axis.majorGridlines = None
        axis.spPr = GraphicalProperties(ln=LineProperties(noFill=True))
    hidden: Any = dict.fromkeys(["showLegendKey", "showVal", "showCatName", "showPercent", "showBubbleSize"], False)
    for at, series in enumerate(rulings):
        series.spPr = GraphicalProperties(ln=LineProperties(w=_HAIRLINE, solidFill=styles.RULE))
        side: Any = "l" if at < len(_SHARES) else "b"
        label = DataLabel(0, txPr=chart.x_axis.txPr, dLblPos=side, showSerName=True, **hidden)
        series.dLbls = DataLabelList([label], showSerName=False, **hidden)
    fitted.spPr.ln.solidFill = styles.SERIES[1]
    observed.marker.size = 5
    observed.marker.spPr = GraphicalProperties(solidFill=styles.SERIES[0], ln=LineProperties(noFill=True))
