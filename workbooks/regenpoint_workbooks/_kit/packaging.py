"""From an openpyxl workbook to the file: what openpyxl cannot write, and the values for previews."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from zipfile import ZipFile

from openpyxl import Workbook
from openpyxl.workbook.properties import CalcProperties
from openpyxl.writer.excel import ExcelWriter

from regenpoint_workbooks._calc.evaluation import Progress
from regenpoint_workbooks._calc.recalculation import recalculate
from regenpoint_workbooks._kit.sheet import Sheet, printable
from regenpoint_workbooks._xlsx.package import Package, links_part

_SCHEMAS = "http://schemas.openxmlformats.org"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT = "application/vnd.openxmlformats-officedocument"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SPILL_METADATA = (
    f'<metadata xmlns="{_SCHEMAS}/spreadsheetml/2006/main" '
    'xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    '<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" copy="1" pasteAll="1" '
    'pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1" clearComments="1" assign="1" '
    'coerce="1" cellMeta="1"/></metadataTypes><futureMetadata name="XLDAPR" count="1"><bk><extLst>'
    '<ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}"><xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/>'
    '</ext></extLst></bk></futureMetadata><cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)
# Spreadsheet programs pick their defaults for charts, and whether to trust stored values, by this part.
_APPLICATION = (
    f'<Properties xmlns="{_SCHEMAS}/officeDocument/2006/extended-properties">'
    "<Application>Microsoft Excel</Application><AppVersion>16.0300</AppVersion></Properties>"
)
_ARRAY_CELL = re.compile(r'(<c [^>]*)(><f [^>]*t="array")')
_FONT = re.compile(r"(?<=<font>).*?(?=</font>)")
_FONT_ORDER = ("b", "i", "strike", "u", "sz", "color", "name", "family", "scheme")
_CURRENT_EXCEL = 191_029
_FIXED_DATE = datetime(2026, 1, 1)


def new_workbook(title: str) -> Workbook:
    """One without sheets."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.title, workbook.properties.creator = printable(title)[:250], "Regenpoint"
    workbook.properties.created = workbook.properties.modified = _FIXED_DATE
    # Recalculating on opening would replace every result by #NAME? where the add-in is missing.
    workbook.calculation = CalcProperties(calcId=_CURRENT_EXCEL, fullCalcOnLoad=None)
    return workbook


def arrange(workbook: Workbook, names: Sequence[str]) -> None:
    """Put these sheets first, in this order."""
    for position, name in enumerate(names):
        workbook.move_sheet(name, position - workbook.sheetnames.index(name))


def finished(workbook: Workbook, progress: Progress | None = None, drawn: Iterable[Sheet] = ()) -> bytes:
    """The .xlsx file, with every value stored. `drawn` are the sheets with shapes, which may have no chart.

    The same workbook gives the same bytes on any day.
    """
    buffer = io.BytesIO()
    ExcelWriter(workbook, ZipFile(buffer, "w")).save()  # Workbook.save would stamp the time.
    package = Package(buffer.getvalue())
    package.put("docProps/app.xml", _DECLARATION + _APPLICATION)
    _add_part(package, package.workbook, "xl/metadata.xml", "sheetMetadata", _SPILL_METADATA, "spreadsheetml.")
    package.put("xl/styles.xml", _FONT.sub(_in_excel_order, package.text("xl/styles.xml")))
    for worksheet in workbook.worksheets:
        part = worksheet.path.lstrip("/")
        package.put(part, _ARRAY_CELL.sub(r'\1 cm="1"\2', package.text(part)))
    for sheet in drawn:
        if sheet.drawings:
            _add_drawing(package, sheet)
    return recalculate(package.zipped(), progress=progress).book


def _in_excel_order(font: re.Match[str]) -> str:
    """Validators of Excel's files refuse the order in which openpyxl writes the parts of a font."""
    parts = {part[1]: part[0] for part in re.finditer(r"<(\w+)[^>]*/>", font[0])}
    return "".join(parts[name] for name in sorted(parts, key=_FONT_ORDER.index))


def _add_drawing(package: Package, sheet: Sheet) -> None:
    part, number = sheet.worksheet.path.lstrip("/"), sum(name.startswith("xl/drawings/d") for name in package.parts)
    drawing = (
        f'<xdr:wsDr xmlns:xdr="{_SCHEMAS}/drawingml/2006/spreadsheetDrawing" '
        f'xmlns:a="{_SCHEMAS}/drawingml/2006/main">{"".join(sheet.drawings)}</xdr:wsDr>'
    )
    link = _add_part(package, part, f"xl/drawings/drawing{number + 1}.xml", "drawing", drawing)
    _append(package, part, f'<drawing xmlns:r="{_LINKS}" r:id="{link}"/>')


def _add_part(package: Package, owner: str, part: str, kind: str, xml: str, family: str = "") -> str:
    """Gives the id by which its owner refers to it."""
    package.put(part, _DECLARATION + xml)
    _append(
        package, "[Content_Types].xml", f'<Override PartName="/{part}" ContentType="{_CONTENT}.{family}{kind}+xml"/>'
    )
    link, links = f"rId{len(package.links(owner)) + 1}", links_part(owner)
    if links not in package.parts:
        package.put(
            links, f'{_DECLARATION}<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"></Relationships>'
        )
    _append(package, links, f'<Relationship Id="{link}" Type="{_LINKS}/{kind}" Target="/{part}"/>')
    return link


def _append(package: Package, part: str, element: str) -> None:
    """Make the element the last child of the part's root."""
    content, _, closing = package.text(part).rpartition("</")
    package.put(part, f"{content}{element}</{closing}")
