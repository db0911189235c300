"""Writing a worksheet. Places are A1 addresses, and lengths are pixels.

Excel puts @ before an add-in's function unless it is stored as an array formula, and LibreOffice drops the
stored values of array formulas. So each REL_ formula stands in folded columns on the right, in the row of its
result, and the page shows it through plain references, whose stored values every program keeps.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeAlias

from openpyxl import Workbook
from openpyxl.formatting.rule import ColorScale, DataBar, FormatObject, Rule
from openpyxl.styles import Alignment, Border, Color, Font, PatternFill, Side
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat
from openpyxl.utils import absolute_coordinate
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from regenpoint_workbooks._calc.report import REPORTED
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.styles import Formats, Style
from regenpoint_workbooks._xlsx.addresses import Area, Place, column_letters, quoted_sheet

ROW_HEIGHT, MARGIN = 22, 16

_TALLEST_ROW, _LONGEST_TEXT, _FOLDED_WIDTH = 544, 32_767, 24
_PIXELS_PER_CHARACTER, _POINTS_PER_PIXEL = 7, 0.75
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_FIRST_OWN_FORMAT = 200
_PAGE_SHAPES = {"portrait": 1.43, "landscape": 0.66}
_MOST_SQUEEZE = 1.3
_OWN_FORMATS = list(dict.fromkeys(code for _, code in (*styles.BY_SIZE, *styles.SHARE_BY_SIZE, *styles.HOURS_BY_SIZE)))


class Formula(str):
    """A formula without its = sign. Any other str stays text, whatever it begins with."""


Content: TypeAlias = Formula | str | float | None


class FoldedTable(NamedTuple):
    """A REL_ formula's table in folded columns. Its columns count from 1, and its references hold on any sheet."""

    area: Area
    """From its header to the row after the last that the page shows."""

    def cell(self, row: int, column: int) -> str:
        """By the row of the sheet, and for a formula on that sheet."""
        return Place(self.area.sheet, row, self.area.left + column - 1).address

    def column(self, column: int) -> str:
        return self._ref(f"{self.cell(self.area.top + 1, column)}:{self.cell(self.area.bottom, column)}")

    @property
    def has_failed(self) -> str:
        return f'{self._ref(self.cell(self.area.top, 1))}="n/a"'

    @property
    def is_used_up(self) -> str:
        return f'{self._ref(self.cell(self.area.bottom, 1))}<>""'

    def _ref(self, address: str) -> str:
        return f"{quoted_sheet(self.area.sheet)}!{absolute_coordinate(address)}"


def literal(value: str | float) -> str:
    """A value as it is written inside a formula."""
    return '"' + value.replace('"', '""') + '"' if isinstance(value, str) else f"{value:.15G}"


def printable(text: str) -> str:
    return _NOT_XML.sub(" ", text)[:_LONGEST_TEXT]


class Sheet:
    """Column A is a margin, so `widths` are those of B, C and so on. It prints one page wide."""

    def __init__(self, workbook: Workbook, name: str, widths: Sequence[int], landscape: bool = True) -> None:
        self.name, self.widths = name, [MARGIN, *widths]
        self.last_column = column_letters(len(self.widths))
        self.worksheet: Worksheet = workbook.create_sheet(name)
        self.drawings: list[str] = []
        """DrawingML anchors of shapes, which openpyxl cannot write."""
        self._workbook = workbook
        self._styles: dict[Style, Any] = {}
        self._last_folded = len(self.widths) + 1
        self._twins: dict[int, int] = {}
        """The folded column that holds the single results of each column of the page."""
        self._workings: list[int] = []
        self._worked_out: dict[int, int] = {}
        """The folded columns for `folded`, and how many of them each row has taken."""
        page = self.worksheet
        for number, width in enumerate(self.widths, start=1):
            page.column_dimensions[column_letters(number)].width = round(width / _PIXELS_PER_CHARACTER, 3)
        page.sheet_view.showGridLines = False
        page.sheet_format.defaultRowHeight, page.sheet_format.customHeight = ROW_HEIGHT * _POINTS_PER_PIXEL, True
        page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        page.page_setup.orientation = "landscape" if landscape else "portrait"
        page.page_setup.paperSize, page.page_setup.fitToHeight = 9, 0  # A4, and as many pages down as it takes
        page.page_margins = PageMargins(left=0.4, right=0.5, top=0.5, bottom=0.6, header=0.3, footer=0.3)
        footer: Any = page.oddFooter
        footer.left.text, footer.right.text = "&A", "&P / &N"

    def across(self, row: int) -> str:
        """The whole width of a row."""
        return f"B{row}:{self.last_column}{row}"

    def ref(self, address: str) -> str:
        """The address as other sheets, charts and names refer to it."""
        return f"{quoted_sheet(self.name)}!{absolute_coordinate(address)}"

    def define(self, name: str, address: str) -> None:
        self._workbook.defined_names[name] = DefinedName(name, attr_text=self.ref(address))

    def report(self, what: str, address: str) -> None:
        """Have `regenpoint calc` print these cells. It then leaves out the formulas in folded columns."""
        self.define(f"{REPORTED}{what}", address)

    def width(self, address: str) -> int:
        area = Area.parse(self.name, address)
        return sum(self.widths[area.left - 1 : area.right])

    def heighten(self, row: int, height: float) -> None:
        dimension = self.worksheet.row_dimensions[row]
        dimension.height = max(dimension.height or 0, min(height, _TALLEST_ROW) * _POINTS_PER_PIXEL)

    def hide(self, row: int) -> None:
        self.worksheet.row_dimensions[row].hidden = True

    def page_break(self, above: int) -> None:
        self.worksheet.row_breaks.append(Break(id=above - 1))

    def paginate(self, tops: Sequence[int], end: int) -> None:
        """Print rows 1 to `end` on one page if they nearly fit, or else begin pages at some of the rows `tops`."""
        page, heights = sum(self.widths) * _PAGE_SHAPES[str(self.worksheet.page_setup.orientation)], [0.0, 0.0]
        for row in range(1, end + 1):
            given = self.worksheet.row_dimensions.get(row)
            height = given.height / _POINTS_PER_PIXEL if given and given.height else ROW_HEIGHT
            heights.append(heights[-1] + (0 if given and given.hidden else height))
        if heights[-1] <= _MOST_SQUEEZE * page:
            self.worksheet.page_setup.fitToHeight = 1
            return
        start = 1
        for top, following in pairwise([*tops, end + 1]):
            if heights[following] - heights[start] > page >= heights[following] - heights[top]:
                self.page_break(above=(start := top))

    def put(self, address: str, content: Content, style: Style = styles.LABEL, label: str = "") -> None:
        """Fill one cell, or merge a range and fill that.

        `label` names a REL_ formula's result for `regenpoint calc`, where the nearest text on the left does not.
        """
        area = Area.parse(self.name, address)
        if area.size > 1:
            self.worksheet.merged_cells.ranges.add(CellRange(address))  # merge_cells takes quadratic time.
        self.restyle(address, style)
        if isinstance(content, Formula) and "REL_" in content:
            if area.left not in self._twins:
                self._twins[area.left] = self._fold(2) + 1
            twin = Place(self.name, area.top, self._twins[area.left])
            self._write(twin.moved(0, -1), label or self._text_before(area.corner))
            self._write(twin, content)
            content = Formula(twin.address)
        self._write(area.corner, content)
        if type(content) is str:
            self.make_room(address, content, style)

    def put_plainly(self, row: int, column: int, content: str | float, style: Style) -> None:
        """Faster than `put`, for long tables: one cell, no formula, and the row's height is left alone."""
        place = Place(self.name, row, column)
        self._dress(place, style)
        self._write(place, content)

    def spill(
        self, address: str, formula: str, style: Style = styles.NUMBER, in_place: bool = False, width: int = 0
    ) -> None:
        """Show as much of a REL_ formula's table as the range holds. Give the table's `width` if it is wider.

        With `in_place` the formula stands in the range itself, and its table may outgrow that.
        """
        area = Area.parse(self.name, address)
        self.restyle(address, style)
        shift = 0 if in_place else self._fold(width or area.width) - area.left
        self._write(area.corner.moved(0, shift), Formula(formula))
        for place in () if in_place else area.places():
            twin = place.moved(0, shift).address
            self._write(place, Formula(f'IF({twin}="","",{twin})'))

    def folded_table(self, head: int, last: int, formula: str, width: int) -> FoldedTable:
        """The first `width` columns of a REL_ formula's table, with its header in row `head`. A fault is "n/a".

        Where tables do not spill, a formula keeps the size that it was saved with. So this one always fills its
        room, down to row `last`, and one row more, which tells whether the room is used up.
        """
        left, columns = self._fold(width), ",".join(map(str, range(1, width + 1)))
        area = Area(self.name, head, left, last + 1, left + width - 1)
        rows = f"ROW($A${head}:$A${last + 1})-ROW($A${head})+1"
        self._write(area.corner, Formula(f'IFERROR(INDEX(IFERROR({formula},"n/a"),{rows},{{{columns}}}),"")'))
        return FoldedTable(area)

    def folded(self, row: int, formula: str) -> str:
        """Work something out in a folded column. Gives its cell."""
        taken = self._worked_out[row] = self._worked_out.get(row, 0) + 1
        if taken > len(self._workings):
            self._workings.append(self._fold(1))
        place = Place(self.name, row, self._workings[taken - 1])
        self._write(place, Formula(formula))
        return place.address

    def spill_for_chart(self, address: str, formula: str, style: Style = styles.NUMBER) -> None:
        """As `spill`, with #N/A for all but numbers. A chart leaves a gap for that, and draws anything else as 0."""
        area = Area.parse(self.name, address)
        self.restyle(address, style)
        shift = self._fold(area.width) - area.left
        self._write(area.corner.moved(0, shift), Formula(formula))
        for place in area.places():
            twin = place.moved(0, shift).address
            self._write(place, Formula(f"IF(ISNUMBER({twin}),{twin},NA())"))

    def make_room(self, address: str, text: str, style: Style) -> None:
        """Make a row tall enough for a text, such as the longest that its formula is expected to give."""
        area, room = Area.parse(self.name, address), self.width(address) - 6 - 9 * style.indent
        lines = styles.line_count(text, room, style.size, style.bold) if style.wrap else 1
        height = round(lines * style.size * 1.7 + 3)
        if height > ROW_HEIGHT and area.height == 1:
            self.heighten(area.top, height)

    def restyle(self, address: str, style: Style) -> None:
        for place in Area.parse(self.name, address).places():
            self._dress(place, style)

    def line(self, row: int, cells: Iterable[tuple[str, Content, Style]]) -> None:
        """Several cells of one row, each by its column, or by columns such as "C:E" to merge."""
        for columns, content, style in cells:
            self.put(":".join(f"{column}{row}" for column in columns.split(":")), content, style)

    def header(self, row: int, titles: Mapping[str, Content], right: str = "") -> None:
        """The head of a table, by columns as in `line`. Those that begin with a letter in `right` hold numbers."""
        looks = {columns: styles.HEADER_RIGHT if columns[0] in right else styles.HEADER for columns in titles}
        self.line(row, [(columns, title, looks[columns]) for columns, title in titles.items()])

    def title(self, title: Content, subtitle: Content) -> None:
        """Rows 1 and 2."""
        self.heighten(1, 46)
        self.put(self.across(1), title, styles.TITLE)
        self.put(self.across(2), subtitle, styles.SUBTITLE)

    def heading(self, address: str, text: Content) -> None:
        self.put(address, text, styles.HEADING)
        self.heighten(Area.parse(self.name, address).top, 36)

    def link(self, address: str, sheet: str) -> None:
        self.put(address, sheet, styles.LINK)
        corner = address.split(":")[0]
        self.worksheet[corner].hyperlink = Hyperlink(ref=corner, location=f"{quoted_sheet(sheet)}!A1")

    def offer(self, address: str, choices: Sequence[str] | Formula, strict: bool = True) -> None:
        """A drop-down of a few words, or of the cells that a formula names. Unless strict, anything may be typed."""
        source = choices if isinstance(choices, Formula) else literal(",".join(choices))
        self._validate(address, "Choose from the list.", type="list", formula1=source, showErrorMessage=strict)

    def limit(
        self,
        address: str,
        low: float = 0,
        high: float | None = None,
        kind: Literal["decimal", "whole"] = "decimal",
        strict: bool = True,
    ) -> None:
        """Take only numbers in a range. Unless strict, others draw a warning that can be overruled."""
        span = f"of {low:g} or more" if high is None else f"from {low:g} to {high:g}"
        self._validate(
            address,
            f"Type a {'whole ' * (kind == 'whole')}number {span}.",
            type=kind,
            operator="greaterThanOrEqual" if high is None else "between",
            formula1=literal(low),
            formula2=None if high is None else literal(high),
            errorStyle=None if strict else "warning",
        )

    def hint(self, address: str, message: str) -> None:
        """Shown while the cell is selected."""
        self.worksheet.add_data_validation(DataValidation(sqref=address, prompt=message, showInputMessage=True))

    def highlight(
        self,
        address: str,
        condition: str,
        fill: str | None = None,
        ink: str | None = None,
        bold: bool | None = None,
        struck: bool | None = None,
    ) -> None:
        """Colour cells while a condition holds, which is written as for the first of them."""
        font = Font(color=ink and f"FF{ink}", bold=bold, strike=struck) if ink or bold or struck else None
        self._rule(address, condition, DifferentialStyle(font, fill=PatternFill(bgColor=f"FF{fill}") if fill else None))

    def format_by_size(self, address: str, size: str = "", formats: Formats = styles.BY_SIZE) -> None:
        """Let the digits shown follow the size of each number, or of the one in the cell `size`."""
        size = f"ABS({size or address.split(':')[0]})"
        above, is_padded = "", self.worksheet[address.split(":")[0]].alignment.horizontal == "right"
        for least, code in formats:
            identity = _FIRST_OWN_FORMAT + 2 * _OWN_FORMATS.index(code) + is_padded
            number = NumberFormat(identity, styles.padded(code) if is_padded else code)
            self._rule(address, f"AND({size}>={literal(least)}{above})", DifferentialStyle(numFmt=number))
            above = f",{size}<{literal(least)}"

    def shade(self, address: str) -> None:
        """The higher the number, the darker its cell."""
        colours = [Color(f"FF{colour}") for colour in (styles.WHITE, styles.SHADE)]
        scale = ColorScale([FormatObject("min"), FormatObject("max")], colours)
        self.worksheet.conditional_formatting.add(address, Rule("colorScale", colorScale=scale))

    def share_bars(self, address: str) -> None:
        """A bar behind each number, which fills its cell at 1."""
        ends = [FormatObject("num", end) for end in (0, 1)]
        bars = DataBar(minLength=0, maxLength=100, cfvo=ends, color=Color(f"FF{styles.SHADE}"))
        self.worksheet.conditional_formatting.add(address, Rule("dataBar", dataBar=bars))

    def _dress(self, place: Place, style: Style) -> None:
        cell: Any = self.worksheet.cell(place.row, place.column)
        if known := self._styles.get(style):
            cell._style = copy(known)  # Many times faster than setting each attribute.
        else:
            _apply(cell, style)
            self._styles[style] = copy(cell._style)

    def _rule(self, address: str, condition: str, look: DifferentialStyle) -> None:
        self.worksheet.conditional_formatting.add(address, Rule(type="expression", formula=[condition], dxf=look))

    def _validate(self, address: str, message: str, **terms: Any) -> None:
        terms = {"showErrorMessage": True, "allow_blank": True, **terms}
        self.worksheet.add_data_validation(DataValidation(sqref=address, error=message, **terms))

    def _fold(self, count: int) -> int:
        """Add columns to the folded ones. Gives the first."""
        first, self._last_folded = self._last_folded + 1, self._last_folded + count
        for number in range(first, first + count):
            column = self.worksheet.column_dimensions[column_letters(number)]
            column.width, column.hidden, column.outlineLevel = _FOLDED_WIDTH, True, 1
        self.worksheet.column_dimensions.max_outline = 1  # Or Excel shows no button to unfold them.
        return first

    def _text_before(self, place: Place) -> str:
        before = (self.worksheet.cell(place.row, column) for column in range(place.column - 1, 1, -1))
        return next((str(cell.value) for cell in before if cell.data_type == "s"), "")

    def _write(self, place: Place, content: Content) -> None:
        cell: Any = self.worksheet.cell(place.row, place.column)
        if isinstance(content, Formula):
            cell.value = ArrayFormula(place.address, f"={content}") if "REL_" in content else f"={content}"
        elif isinstance(content, str):
            cell.value = printable(content) or None
            cell.data_type = "s" if content else "n"
            if content.startswith(("=", "+", "-", "@", "#", "'")):
                cell.quotePrefix = True  # So that it is still text after the user has edited it.
        else:
            cell.value = content


def _apply(cell: Any, style: Style) -> None:
    def side(colour: str | None, weight: Any = "thin") -> Side:
        return Side(weight, f"FF{colour}") if colour else Side()

    underline: Any = "single" if style.underline else None
    cell.font = Font(styles.FONT, style.size, style.bold, style.italic, u=underline, color=f"FF{style.ink}", family=2)
    cell.fill = PatternFill("solid", f"FF{style.fill}") if style.fill else PatternFill()
    upright = side(styles.WHITE, "thick") if style.gap else side(style.box)
    cell.border = Border(upright, upright, side(style.box), side(style.box or style.below), Side())
    is_padded = style.align == "right" and style.indent > 0 and not style.wrap
    cell.alignment = Alignment(
        style.align,
        style.vertical,
        wrap_text=style.wrap or None,
        shrink_to_fit=style.shrink or None,
        indent=style.indent * (style.align != "center" and not is_padded),
    )
    cell.number_format = styles.padded(style.number) if is_padded else style.number
