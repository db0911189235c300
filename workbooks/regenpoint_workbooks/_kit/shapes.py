"""Native shapes as DrawingML, in pixels from the top left of a drawing."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import printable

_PIXEL = 9525


class Box(NamedTuple):
    """By its centre. A point is a complex number: real to the right, and imaginary down."""

    centre: complex
    width: float
    height: float


class Words(NamedTuple):
    text: str
    size: float
    ink: str = styles.INK
    bold: bool = False


class Drawing:
    def __init__(self) -> None:
        self._shapes: list[str] = []

    def box(
        self,
        box: Box,
        words: Sequence[Words],
        fill: str = "",
        edge: str = "",
        weight: float = 1,
        is_frame: bool = False,
    ) -> None:
        """With an edge it wraps its words, and has round corners unless it is a frame. Without, it is a label."""
        paragraphs = "".join(
            f'<a:p><a:pPr algn="ctr"/><a:r><a:rPr lang="en-GB" sz="{round(100 * each.size)}" b="{each.bold:d}">'
            f'{_fill(each.ink)}<a:latin typeface="{styles.FONT}"/></a:rPr><a:t>{escape(printable(each.text))}</a:t>'
            "</a:r></a:p>"
            for each in words
        )
        inset = 2 * _PIXEL * bool(edge)
        text = (
            f'<xdr:txBody><a:bodyPr wrap="square" lIns="{inset}" tIns="0" rIns="{inset}" bIns="0" anchor="ctr"/>'
            f"<a:lstStyle/>{paragraphs or '<a:p/>'}</xdr:txBody>"
        )
        outline = f'<a:prstGeom prst="{"roundRect" if edge and not is_frame else "rect"}"><a:avLst/></a:prstGeom>'
        corner = box.centre - complex(box.width, box.height) / 2
        look = outline + _fill(fill) + _line(edge, weight)
        self._add(words[0].text if words else "Box", corner, complex(box.width, box.height), look, text)

    def line(self, points: Sequence[complex], arrow: bool = False) -> None:
        """Straight through its points or, with an arrow, the cubic curve of four."""
        corner = complex(min(point.real for point in points), min(point.imag for point in points))
        size = complex(max(point.real for point in points), max(point.imag for point in points)) - corner + 1 + 1j
        start, *rest = (f"<a:pt {_pair('x', 'y', point - corner)}/>" for point in points)
        way = (
            f"<a:cubicBezTo>{''.join(rest)}</a:cubicBezTo>"
            if arrow
            else "".join(f"<a:lnTo>{each}</a:lnTo>" for each in rest)
        )
        outline = (
            '<a:custGeom><a:avLst/><a:gdLst/><a:ahLst/><a:cxnLst/><a:rect l="0" t="0" r="r" b="b"/><a:pathLst>'
            f'<a:path {_pair("w", "h", size)} fill="none"><a:moveTo>{start}</a:moveTo>{way}</a:path>'
            "</a:pathLst></a:custGeom>"
        )
        head = '<a:tailEnd type="triangle" w="med" len="lg"/>' * arrow
        self._add("Arrow" if arrow else "Line", corner, size, outline + _fill("") + _line(styles.MUTED, 1, head))

    def anchored(self, name: str, row: int, size: complex) -> str:
        """All shapes as one group, with its corner in column B of a row."""
        origin, extent = _pair("x", "y", 0), _pair("cx", "cy", size)
        # The clear frame keeps a program that fits a group to its shapes from moving them.
        self.box(Box(size / 2, size.real, size.imag), [])
        return (
            "<xdr:oneCellAnchor><xdr:from><xdr:col>1</xdr:col><xdr:colOff>0</xdr:colOff>"
            f"<xdr:row>{row - 1}</xdr:row><xdr:rowOff>0</xdr:rowOff></xdr:from><xdr:ext {extent}/>"
            f'<xdr:grpSp><xdr:nvGrpSpPr><xdr:cNvPr id="2" name={quoteattr(name)}/><xdr:cNvGrpSpPr/></xdr:nvGrpSpPr>'
            f"<xdr:grpSpPr><a:xfrm><a:off {origin}/><a:ext {extent}/><a:chOff {origin}/><a:chExt {extent}/></a:xfrm>"
            f"</xdr:grpSpPr>{''.join(self._shapes)}</xdr:grpSp><xdr:clientData/></xdr:oneCellAnchor>"
        )

    def _add(self, name: str, corner: complex, size: complex, look: str, text: str = "") -> None:
        self._shapes.append(
            f'<xdr:sp macro="" textlink=""><xdr:nvSpPr><xdr:cNvPr id="{len(self._shapes) + 3}" '
            f"name={quoteattr(printable(name)[:60])}/><xdr:cNvSpPr/></xdr:nvSpPr><xdr:spPr><a:xfrm>"
            f"<a:off {_pair('x', 'y', corner)}/><a:ext {_pair('cx', 'cy', size)}/></a:xfrm>{look}</xdr:spPr>"
            f"{text}</xdr:sp>"
        )


def _pair(across: str, down: str, point: complex) -> str:
    return f'{across}="{round(point.real * _PIXEL)}" {down}="{round(point.imag * _PIXEL)}"'


def _fill(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>' if colour else "<a:noFill/>"


def _line(colour: str, points: float, head: str = "") -> str:
    return f'<a:ln w="{round(12_700 * points)}">{_fill(colour)}{head}</a:ln>'
