"""Writing fresh values into a package's XML, and leaving every other byte of it alone.

A library that loads and saves the workbook would lose whatever it does not know.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from xml.sax.saxutils import escape

from regenpoint_workbooks._calc.evaluation import Evaluation
from regenpoint_workbooks._xlsx.addresses import Area, Place, column_number
from regenpoint_workbooks._xlsx.book import Book, Kind
from regenpoint_workbooks._xlsx.package import Package, damaged, links_part
from regenpoint_workbooks._xlsx.values import BAD_VALUE, ErrorValue, Value

# Newer errors are stored as #VALUE!, as Excel does: older readers take them for damage.
_STORABLE_ERRORS = {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"}
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def element(name: str) -> re.Pattern[str]:
    return re.compile(
        rf"<(?P<prefix>(?:[\w.-]+:)?)(?P<name>{name})(?P<attributes>(?:\s[^>]*?)?)"
        r"(?:/>|>(?P<content>.*?)</(?P=prefix)(?P=name)\s*>)",
        re.DOTALL,
    )


_DATA, _ROW, _CELL, _FORMULA, _COLUMN = map(element, ["sheetData", "row", "c", "f", "col"])


def xml_text(text: str) -> str:
    return escape(_NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text))


def number_text(number: float) -> str:
    return repr(number + 0.0).removesuffix(".0")


def patch_values(package: Package, book: Book, outcome: Evaluation, typed: Collection[Place]) -> None:
    """Store every formula's result, and the constants in the `typed` cells."""
    changed = set(typed)
    for place, block in outcome.blocks.items():
        changed.update(block.places(), book.formulas[place].block.places())
    columns_by_row: defaultdict[str, defaultdict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place in changed:
        columns_by_row[place.sheet][place.row].append(place.column)
    for name, changes in columns_by_row.items():
        part = book.sheets[name].part
        patch = _SheetPatch(package.text(part), name, book, outcome, typed)
        package.put(part, patch.applied(changes))
        if patch.removed_formula:
            _drop_calculation_chain(package)
    if outcome.uncomputed:
        _ask_for_recalculation(package)


class _SheetPatch:
    def __init__(self, xml: str, sheet: str, book: Book, outcome: Evaluation, typed: Collection[Place]) -> None:
        self.xml, self.sheet, self.book, self.outcome, self.typed = xml, sheet, book, outcome, typed
        data = _DATA.search(xml)
        if not data:
            raise damaged(f"sheet '{sheet}' is not stored in UTF-8")
        self.data, self.prefix = data, data["prefix"]
        self.column_styles = [
            (int(_get(column, "min") or 0), int(_get(column, "max") or 0), _get(column, "style"))
            for column in (each["attributes"] for each in _COLUMN.finditer(xml, 0, data.start()))
        ]
        self.removed_formula = False
        self.broken_groups: set[str | None] = set()

    def applied(self, changes: Mapping[int, list[int]]) -> str:
        rows = _numbered(_ROW, self.data["content"])
        content = [
            self._row(number, rows.get(number), changes[number]) if number in changes else rows[number][0]
            for number in sorted({*rows, *changes})
        ]
        head = self._with_dimension(self.xml[: self.data.start()], changes)
        return head + self._tag("sheetData", "", "".join(content)) + self.xml[self.data.end() :]

    def _tag(self, name: str, attributes: str, content: str) -> str:
        name = self.prefix + name
        return f"<{name}{attributes}>{content}</{name}>" if content else f"<{name}{attributes}/>"

    def _with_dimension(self, head: str, changes: Mapping[int, list[int]]) -> str:
        """Some readers stop at the stated dimension, which a spill may have outgrown."""

        def widened(match: re.Match[str]) -> str:
            area = Area.parse(self.sheet, match[2])
            bottom, right = max(area.bottom, *changes), max(area.right, *map(max, changes.values()))
            return match[1] + area._replace(bottom=bottom, right=right).address

        return re.sub(r'(dimension ref=")([A-Z]+[1-9][0-9]*(?::[A-Z]+[0-9]+)?)', widened, head, count=1)

    def _row(self, number: int, row: re.Match[str] | None, columns: list[int]) -> str:
        attributes = _set(row["attributes"] if row else "", "r", str(number))
        cells = _numbered(_CELL, row["content"] if row else "")
        written = {column: cell[0] for column, cell in cells.items()}
        for column in sorted(columns):
            place = Place(self.sheet, number, column)
            if column in cells:
                written[column] = self._cell(place, cells[column]["attributes"], cells[column]["content"] or "")
            elif place in self.outcome.values:
                written[column] = self._cell(place, _set("", "s", self._style(attributes, column)), "")
                attributes = _set(attributes, "spans", None)
        return self._tag("row", attributes, "".join(written[column] for column in sorted(written)))

    def _style(self, row_attributes: str, column: int) -> str | None:
        """The format that a cell had from its row or column while it was empty."""
        if _get(row_attributes, "customFormat") in ("1", "true"):
            return _get(row_attributes, "s")
        return next((style for first, last, style in self.column_styles if first <= column <= last), None)

    def _cell(self, place: Place, attributes: str, content: str) -> str:
        old = _FORMULA.search(content)
        formula = self._formula(place, old) if old else ""
        stored_as, value = self._value(self.outcome.values.get(place), is_typed=place in self.book.constants)
        attributes = _set(_set(_set(attributes, "r", place.address), "t", stored_as), "vm", None)
        return self._tag("c", attributes if formula else _set(attributes, "cm", None), formula + value)

    def _formula(self, place: Place, old: re.Match[str]) -> str:
        attributes, formula = old["attributes"], self.book.formulas.get(place)
        group = _get(attributes, "si") if _get(attributes, "t") == "shared" else None
        block = self.outcome.blocks.get(place)
        is_resized = formula and formula.kind is Kind.SPILLING and block != formula.block
        if group and old["content"] and (not formula or is_resized):
            self.broken_groups.add(group)  # The rest of the group take their text from this cell.
        if not formula or not block:
            self.removed_formula = True
            return ""
        if group and (is_resized or group in self.broken_groups):
            attributes = _set(_set(_set(attributes, "t", None), "si", None), "ref", None)
        elif not is_resized:
            return old[0]
        if is_resized:
            attributes = _set(_set(attributes, "t", "array"), "ref", block.address)
        return self._tag("f", attributes, old["content"] or escape(formula.text))

    def _value(self, value: Value, is_typed: bool) -> tuple[str | None, str]:
        if value is None:
            return None, ""
        if isinstance(value, ErrorValue):
            return "e", self._tag("v", "", value if value in _STORABLE_ERRORS else BAD_VALUE)
        if isinstance(value, bool):
            return "b", self._tag("v", "", str(int(value)))
        if not isinstance(value, str):
            return None, self._tag("v", "", number_text(value))
        spacing = ' xml:space="preserve"' if value != value.strip() else ""
        if is_typed:
            return "inlineStr", self._tag("is", "", self._tag("t", spacing, xml_text(value)))
        return "str", self._tag("v", spacing, xml_text(value))


def _numbered(pattern: re.Pattern[str], content: str | None) -> dict[int, re.Match[str]]:
    """Rows or cells by number. One that does not state its number follows the one before."""
    found, number = {}, 0
    for match in pattern.finditer(content or ""):
        stated = _get(match["attributes"], "r") or str(number + 1)
        number = int(stated) if stated.isdigit() else column_number(stated.rstrip("0123456789"))
        found[number] = match
    return found


def _attribute(name: str) -> str:
    return rf"""\s+{name}\s*=\s*["']([^"']*)["']"""


def _get(attributes: str, name: str) -> str | None:
    match = re.search(_attribute(name), attributes)
    return match[1] if match else None


def _set(attributes: str, name: str, value: str | None) -> str:
    new = "" if value is None else f' {name}="{value}"'
    if name not in attributes:
        return attributes + new
    changed, count = re.subn(_attribute(name), new, attributes)
    return changed if count else attributes + new


def _drop_calculation_chain(package: Package) -> None:
    """Excel calls a file damaged whose chain lists a cell without a formula, and rebuilds a missing one."""
    for link in package.links(package.workbook).values():
        if link.kind == "calcChain":
            package.parts.pop(link.part, None)
            for part in (links_part(package.workbook), "[Content_Types].xml"):
                package.put(part, re.sub(r"<[^<>]*calcChain[^<>]*/>", "", package.text(part)))


def _ask_for_recalculation(package: Package) -> None:
    """So that Excel fills in what could not be computed here as soon as it opens the file."""

    def marked(match: re.Match[str]) -> str:
        return f"<{match['prefix']}calcPr{_set(match['attributes'], 'fullCalcOnLoad', '1')}/>"

    package.put(package.workbook, element("calcPr").sub(marked, package.text(package.workbook)))
