"""What a workbook holds that bears on its values: cells, formulas, names and tables."""

import re
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from enum import Enum, auto
from typing import NamedTuple, TypeAlias
from xml.etree.ElementTree import Element

from regenpoint import ModelError
from regenpoint._reading import MAX_RESULT_CELLS
from regenpoint_addin._hosting import declared_formulas
from regenpoint_workbooks._xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Place, column_number
from regenpoint_workbooks._xlsx.package import Package, damaged
from regenpoint_workbooks._xlsx.syntax import SPILLING, functions_in, moved
from regenpoint_workbooks._xlsx.values import ErrorValue, Value

_WORD_BEFORE_BRACKET = re.compile(r"\b(\w++)\(")
_ESCAPED = re.compile(r"_x([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})_")


class Kind(Enum):
    PLAIN = auto()
    SPILLING = auto()
    FIXED_ARRAY = auto()
    DATA_TABLE = auto()


class Formula(NamedTuple):
    text: str
    kind: Kind
    block: Area
    """The cells that it filled when the file was saved."""


class Name(NamedTuple):
    spelling: str
    formula: str


class Table(NamedTuple):
    area: Area
    columns: list[str]
    header_rows: int
    total_rows: int


@dataclass
class Sheet:
    part: str
    last_row: int = 1
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)


_NameKey: TypeAlias = tuple[str | None, str]


class Book:
    """Stored results are never read, so none can pass for fresh."""

    def __init__(self, package: Package) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.constants: dict[Place, Value] = {}
        self.formulas: dict[Place, Formula] = {}
        self.names: dict[_NameKey, Name] = {}
        self.tables: dict[str, Table] = {}
        self.is_1904 = False
        self._package = package
        self._strings: list[str] = []
        self._spilling = SPILLING | {each.name for each in declared_formulas() if each.spills}
        self._by_openpyxl = b"openpyxl" in package.parts.get("docProps/app.xml", b"").lower()
        try:
            self._read_workbook()
        except ModelError:
            raise
        except (ValueError, LookupError) as fault:
            raise damaged(f"unexpected content: {fault}") from None

    def sheet_called(self, name: str) -> str | None:
        if name in self.sheets:
            return name
        return next((sheet for sheet in self.sheets if sheet.casefold() == name.casefold()), None)

    def name_called(self, name: str, sheet: str | None) -> Name | None:
        return self.names.get((sheet, name.casefold())) or self.names.get((None, name.casefold()))

    def _read_workbook(self) -> None:
        package = self._package
        root, links = package.xml(package.workbook), package.links(package.workbook)
        self.is_1904 = any(_is_on(each, "date1904") for each in root.iterfind("{*}workbookPr"))
        for link in links.values():
            if link.kind == "sharedStrings":
                self._strings = [_rich_text(item) for item in package.xml(link.part)]
        tabs = root.findall("{*}sheets/{*}sheet")
        for tab in tabs:
            link = links["".join(value for name, value in tab.items() if name.endswith("}id"))]
            if link.kind == "worksheet":
                self._read_sheet(tab.attrib["name"], link.part)
        for name in root.iterfind("{*}definedNames/{*}definedName"):
            scope = tabs[int(local)].attrib["name"] if (local := name.get("localSheetId")) else None
            spelling = name.attrib["name"]
            self.names[scope, spelling.casefold()] = Name(spelling, (name.text or "").removeprefix("="))

    def _read_sheet(self, name: str, part: str) -> None:
        root = self._package.xml(part)
        sheet = self.sheets[name] = Sheet(part)
        sheet.merged = [Area.parse(name, each.attrib["ref"]) for each in root.iterfind("{*}mergeCells/*")]
        hidden = (each for each in root.iterfind("{*}cols/*") if _is_on(each, "hidden"))
        sheet.hidden_columns = [range(int(each.get("min", 0)), int(each.get("max", 0)) + 1) for each in hidden]
        namespace = root.tag.removesuffix("worksheet")
        shared: dict[str, tuple[Place, str]] = {}
        filled: list[Area] = []
        row_number = 0
        for row in root.iterfind("{*}sheetData/{*}row"):
            row_number, column = int(row.get("r", row_number + 1)), 0
            if _is_on(row, "hidden"):
                sheet.hidden_rows.add(row_number)
            for cell in row.findall(namespace + "c"):
                column = column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
                if not (0 < row_number <= LAST_ROW and 0 < column <= LAST_COLUMN):
                    raise damaged(f"sheet '{name}' has a cell outside its bounds")
                if not len(cell):
                    continue  # It has a format only.
                place, stored = Place(name, row_number, column), cell.findtext(namespace + "v")
                if (element := cell.find(namespace + "f")) is not None:
                    formula = self.formulas[place] = self._formula(place, cell, element, shared)
                    filled += [formula.block] * (formula.block.size > 1)
                    sheet.last_row = max(sheet.last_row, formula.block.bottom)
                elif (value := self._constant(cell, stored)) is not None:
                    self.constants[place] = value
                    sheet.last_row = max(sheet.last_row, row_number)
        self._forget_results(filled)
        for link in self._package.links(part).values():
            if link.kind == "table":
                self._read_table(name, self._package.xml(link.part))

    def _formula(self, place: Place, cell: Element, element: Element, shared: dict[str, tuple[Place, str]]) -> Formula:
        text, stored_as = (element.text or "").removeprefix("="), element.get("t")
        block = place.block()
        if stored_as in ("array", "dataTable"):
            old = Area.parse(place.sheet, element.get("ref", place.address))
            block = old if old.corner == place else block
        if stored_as == "dataTable":
            return Formula("", Kind.DATA_TABLE, block)
        if stored_as == "shared":
            first, first_text = shared.setdefault(element.attrib["si"], (place, text))
            text = text or moved(first_text, place.row - first.row, place.column - first.column)
        # openpyxl can neither write nor keep the mark of a spilling formula, so its functions must tell.
        # Elsewhere an array formula without the mark was entered in a block of a fixed size.
        may_spill = stored_as != "array" or self._by_openpyxl or not cell.findtext("{*}v")
        if "cm" in cell.attrib or (may_spill and self._calls_spilling(text)):
            return Formula(text, Kind.SPILLING, block)
        return Formula(text, Kind.FIXED_ARRAY if stored_as == "array" else Kind.PLAIN, block)

    def _calls_spilling(self, formula: str) -> bool:
        is_likely = not self._spilling.isdisjoint(_WORD_BEFORE_BRACKET.findall(formula.upper()))
        return is_likely and not self._spilling.isdisjoint(functions_in(formula))

    def _constant(self, cell: Element, stored: str | None) -> Value:
        stored_as = cell.get("t", "n")
        if stored_as == "inlineStr":
            return "".join(map(_rich_text, cell.iterfind("{*}is"))) or None
        if not stored:
            return None
        match stored_as:
            case "n":
                return float(stored)
            case "s":
                return self._strings[int(stored)]
            case "b":
                return stored in ("1", "true")
            case "e":
                return ErrorValue(stored)
            case "d":
                return _serial(stored, self.is_1904)
        return _unescaped(stored)

    def _forget_results(self, blocks: list[Area]) -> None:
        if sum(block.size for block in blocks) > 2 * MAX_RESULT_CELLS:
            raise ModelError(
                f"The array formulas on sheet '{blocks[0].sheet}' fill more than the limit of "
                f"{2 * MAX_RESULT_CELLS:,} cells. Make them smaller."
            )
        for block in blocks:
            for place in block.places():
                self.constants.pop(place, None)
                if place in self.formulas and not self.formulas[place].text and place != block.corner:
                    del self.formulas[place]  # Excel marks the cells of a volatile spill with an empty formula

    def _read_table(self, sheet: str, table: Element) -> None:
        self.tables[table.attrib["displayName"].casefold()] = Table(
            Area.parse(sheet, table.attrib["ref"]),
            [_unescaped(each.attrib["name"]).casefold() for each in table.iterfind("{*}tableColumns/*")],
            int(table.get("headerRowCount", 1)),
            int(table.get("totalsRowCount", 0)),
        )


def _is_on(element: Element, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")


def _rich_text(item: Element) -> str:
    """The text of a string and its formatted runs, without the phonetic guides of Japanese."""
    runs = [each if each.tag.endswith("}t") else each.find("{*}t") for each in item if "}rPh" not in each.tag]
    return _unescaped("".join(run.text or "" for run in runs if run is not None))


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _serial(iso: str, is_1904: bool) -> float:
    day_zero = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
    moment = datetime.fromisoformat(iso) if "-" in iso else datetime.combine(day_zero, time.fromisoformat(iso))
    return (moment.replace(tzinfo=None) - day_zero) / timedelta(days=1)
