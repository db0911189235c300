"""Native charts in the workbooks' look. Their data, and any title given as a Formula, follow cells."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from openpyxl.chart import BarChart, ScatterChart
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumFmt, NumRef, StrRef
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.legend import Legend
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import (
    CharacterProperties,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
    RichTextProperties,
)
from openpyxl.workbook.defined_name import DefinedName

from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import MARGIN, Formula, Sheet, printable
from regenpoint_workbooks._xlsx.addresses import Area

_POINT = 12_700
_GAP = 12 * _POINT
_UPRIGHT = -5_400_000


class Axis(NamedTuple):
    title: str
    """Text, or a Formula that is a reference to a cell."""
    number: str = "General"
    low: float | None = None
    high: float | None = None
    step: float | None = None


class Curve(NamedTuple):
    """`x` and `y` are references, as from `Sheet.ref`. For bars, `x` holds their names."""

    name: str
    """Text, or a Formula that is a reference to a cell."""
    x: str
    y: str
    look: str = "line"
    """Or "smooth", "dashed" or "points"."""


ROOM_FOR_A_LABEL = "\N{NO-BREAK SPACE}" * 12
"""To put after the name of a bar, whose label may reach past the axis."""


def line_chart(sheet: Sheet, address: str, title: str, x: Axis, y: Axis, curves: Sequence[Curve]) -> None:
    """Numbers against numbers, in a chart that covers the cells of `address`."""
    chart: Any = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    for index, curve in enumerate(curves):
        colour = styles.MUTED if curve.look == "dashed" else styles.SERIES[index % len(styles.SERIES)]
        series = XYSeries(index, index, _name(curve.name), smooth=curve.look == "smooth")
        series.xVal, series.yVal = AxDataSource(NumRef(curve.x)), NumDataSource(NumRef(curve.y))
        if curve.look == "points":
            series.spPr = GraphicalProperties(ln=LineProperties(noFill=True))
            series.marker = Marker("circle", 7, GraphicalProperties(solidFill=colour, ln=_line(colour)))
        else:
            line = _line(colour, 1.25, "dash") if curve.look == "dashed" else _line(colour, 2.25)
            series.spPr, series.marker = GraphicalProperties(ln=line), Marker("none")
        chart.series.append(series)
    _dress(chart.x_axis, x, "b", gridlines=False)
    _dress(chart.y_axis, y, "l", gridlines=True)
    chart.x_axis.crossBetween = chart.y_axis.crossBetween = "midCat"
    _place(sheet, address, chart, title)


def bar_chart(
    sheet: Sheet,
    address: str,
    title: str,
    names: str,
    values: Axis,
    bars: Sequence[Curve],
    overlapping: bool = False,
    labelled: bool = False,
) -> None:
    """Level bars, the first at the top. `names` is the title of their axis. Overlapping bars make a tornado.

    Labels take the number format of the bars' cells.
    """
    chart: Any = BarChart(barDir="bar", varyColors=False, gapWidth=55, overlap=100 if overlapping else None)
    for index, curve in enumerate(bars):
        series = Series(index, index, _name(curve.name), invertIfNegative=False)
        series.cat, series.val = AxDataSource(strRef=StrRef(curve.x)), NumDataSource(NumRef(curve.y))
        series.spPr = GraphicalProperties(solidFill=styles.SERIES[index], ln=LineProperties(noFill=True))
        if labelled:
            hidden: Any = dict.fromkeys(["showLegendKey", "showCatName", "showSerName", "showPercent"], False)
            series.dLbls = DataLabelList(txPr=_font(10), dLblPos="outEnd", showVal=True, showBubbleSize=False, **hidden)
        chart.series.append(series)
    _dress(chart.x_axis, Axis(names), "l", gridlines=False)
    _dress(chart.y_axis, values, "b", gridlines=True)
    chart.x_axis.scaling.orientation, chart.x_axis.tickLblSkip = "maxMin", 1
    # The names run downward, so the far end of their axis is the foot of the chart.
    chart.y_axis.crosses, chart.y_axis.tickLblPos, chart.y_axis.crossBetween = "max", "nextTo", "between"
    _place(sheet, address, chart, title)


def _place(sheet: Sheet, address: str, chart: Any, title: str) -> None:
    area = Area.parse(sheet.name, address)
    chart.title = _title(title, 12, styles.NAVY, bold=True)
    chart.legend = Legend("b", overlay=False, txPr=_font(10)) if len(chart.series) > 1 else None
    chart.roundedCorners = chart.visible_cells_only = False
    chart.graphical_properties = GraphicalProperties(solidFill=styles.WHITE, ln=_line(styles.RULE))
    gap = _GAP * (area.left > 2 and sheet.widths[area.left - 2] > 2 * MARGIN)  # Unless a narrow column is the gap.
    corners = AnchorMarker(area.left - 1, gap, area.top - 1, 0), AnchorMarker(area.right, 0, area.bottom, 0)
    chart.anchor = TwoCellAnchor("oneCell", *corners)
    sheet.worksheet.add_chart(chart)
    _name_titles(sheet, chart)


def _name_titles(sheet: Sheet, chart: Any) -> None:
    """LibreOffice drops a title's link to its cell. Our extension there finds the cell by these names."""
    page: Any = sheet.worksheet
    for which, owner in (("title", chart), ("x_title", chart.x_axis), ("y_title", chart.y_axis)):
        if link := owner.title.tx.strRef:
            name = f"Chart_{len(page._charts)}_{which}"
            page.defined_names[name] = DefinedName(name, attr_text=link.f)


def _dress(axis: Any, wanted: Axis, side: str, gridlines: bool) -> None:
    axis.delete, axis.axPos, axis.crosses, axis.tickLblPos = False, side, "autoZero", "low"
    axis.title = _title(wanted.title, 10, styles.MUTED, turn=_UPRIGHT if side == "l" else 0)
    axis.numFmt, axis.txPr = NumFmt(wanted.number, sourceLinked=False), _font(9)
    axis.scaling.orientation, axis.scaling.min, axis.scaling.max = "minMax", wanted.low, wanted.high
    if wanted.step:
        axis.majorUnit = wanted.step
    axis.majorGridlines = ChartLines(GraphicalProperties(ln=_line(styles.RULE, 0.5))) if gridlines else None
    axis.spPr = GraphicalProperties(ln=LineProperties(noFill=True) if gridlines else _line(styles.MUTED))


def _name(name: str) -> SeriesLabel:
    return SeriesLabel(StrRef(name)) if isinstance(name, Formula) else SeriesLabel(v=printable(name))


def _title(text: str, size: float, colour: str, bold: bool = False, turn: int = 0) -> Title:
    font = _font(size, colour, bold, turn)
    if isinstance(text, Formula):
        return Title(Text(strRef=StrRef(text)), overlay=False, txPr=font)
    font.p[0].r = [RegularTextRun(_letters(size, colour, bold), printable(text))]
    return Title(Text(rich=font), overlay=False)


def _font(size: float, colour: str = styles.INK, bold: bool = False, turn: int = 0) -> Any:
    paragraph = Paragraph(ParagraphProperties(defRPr=_letters(size, colour, bold)))
    paragraph.r = []  # openpyxl would add an empty run, which a text's properties may not have.
    return RichText(RichTextProperties(rot=turn), p=[paragraph])


def _letters(size: float, colour: str, bold: bool) -> CharacterProperties:
    return CharacterProperties(sz=round(100 * size), b=bold, solidFill=colour)


def _line(colour: str, points: float = 0.75, dash: Any = None) -> LineProperties:
    return LineProperties(w=round(points * _POINT), solidFill=colour, prstDash=dash)
