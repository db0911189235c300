"""`--set name=value`: finding the cell that a name means, and typing the value into it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise

from regenpoint import ModelError
from regenpoint._reading import FAMILIES, cells, listing, quoted, suggestion
from regenpoint_workbooks._calc.grids import name_key, table_cells
from regenpoint_workbooks._xlsx.addresses import Area, Place
from regenpoint_workbooks._xlsx.book import Book
from regenpoint_workbooks._xlsx.references import linked_area, named_area
from regenpoint_workbooks._xlsx.syntax import Call, Node, Uncomputable, functions_in, parse
from regenpoint_workbooks._xlsx.values import Value

_Labelled = Iterator[tuple[Value, Place]]

_DISTRIBUTION = re.compile(rf"\s*(?:{'|'.join(FAMILIES)})\s*\(", re.IGNORECASE)
_TEXT = re.compile(r'"((?:[^"]|"")*)"')
_GRIDS = ("Model", "Equipment_list", "Structure_tables")
_LONGEST_CHAIN = 20
_MEAN_TIMES = (".mtbf", ".mttr", ".lead time", ".duration")


def apply_settings(book: Book, settings: Mapping[str, str]) -> dict[Place, str]:
    """Change the book. Gives each cell that was changed, with the name that led to it."""
    targets = [(_target(book, name.strip()), name) for name in settings]
    for place, name in targets:
        value = _typed(name, settings[name])
        is_mean = name_key(name).endswith(_MEAN_TIMES)
        if isinstance(value, float) and not is_mean and _holds_distribution(book, place):
            raise ModelError(
                f"{quoted(name)} in {place} holds a distribution, and a bare number could be a rate or a "
                f"time. Give a distribution, such as exponential(mean={cells.text(value)})."
            )
        if any(each.block.size > 1 and each.block.overlaps(place.block()) for each in book.formulas.values()):
            raise ModelError(f"Cannot set {quoted(name)}: {place} is part of a formula's result. Set an input.")
        book.formulas.pop(place, None)
        book.constants[place] = value
        sheet = book.sheets[place.sheet]
        sheet.last_row = max(sheet.last_row, place.row)
    return dict(targets)


def _typed(name: str, text: str) -> Value:
    text = text.strip()
    if not text or text.startswith("="):
        raise ModelError(f"Cannot set {quoted(name)} to {quoted(text)}. Give a number or text.")
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    number = cells.number(text)
    return text if number is None else number


def _holds_distribution(book: Book, place: Place) -> bool:
    if formula := book.formulas.get(place):
        return any(text.startswith("(") or _DISTRIBUTION.match(text) for text in _TEXT.findall(formula.text))
    return bool(_DISTRIBUTION.match(cells.text(book.constants.get(place))))


def _target(book: Book, name: str) -> Place:
    if "!" in name:
        return _addressed(book, name)
    area = named_area(book, name)
    if area and area.size == 1:
        return _where_typed(book, area.corner)
    known = [each.spelling for each in book.names.values() if not each.spelling.startswith("_xl")]
    is_defined = cells.key(name) in map(cells.key, known)
    options = named_area(book, "Options")
    # What overrides a parameter comes before the grid that it overrides.
    for labelled in (_named_inputs, _formula_inputs, _grid_values, _other_labels, _quoted_inputs):
        found = set()
        for label, place in labelled(book):
            # An option names an input too, but changes only its own row.
            if isinstance(label, str) and not (options and options.overlaps(place.block())):
                known.append(cells.text(label).rstrip(" :="))
                if name_key(known[-1]) == name_key(name):
                    found.add(_where_typed(book, place))
        if len(found) == 1:
            return found.pop()
        if found:
            places = [str(place) for place in sorted(found)]
            raise ModelError(f"{quoted(name)} could mean {listing(places)}. Give the address of the one to set.")
    if is_defined:
        raise ModelError(f"The name {quoted(name)} does not stand for one cell. Give an address such as Sheet1!B4.")
    cure = " A cell of a list can be set only if the list has its column." if "." in name else ""
    raise ModelError(f"The workbook has no input called {quoted(name)}. {suggestion(name, known)}{cure}")


def _addressed(book: Book, address: str) -> Place:
    sheet_name, _, cell = address.rpartition("!")
    is_quoted = sheet_name.startswith("'") and sheet_name.endswith("'")
    sheet = book.sheet_called(sheet_name[1:-1].replace("''", "'") if is_quoted else sheet_name)
    if sheet is None:
        raise ModelError(f"The workbook has no sheet {quoted(sheet_name)}. {suggestion(sheet_name, book.sheets)}")
    area = linked_area(book, cell, Place(sheet, 1, 1))
    if area is None or area.size > 1:
        raise ModelError(f"{quoted(address)} is not one cell. Give an address such as {Place(sheet, 4, 2)}.")
    return area.corner


def _where_typed(book: Book, place: Place) -> Place:
    """Follow formulas that only link to another cell, so that all that shows the number changes."""
    for _ in range(_LONGEST_CHAIN):
        area = linked_area(book, book.formulas[place].text, place) if place in book.formulas else None
        if area is None or area.size > 1:
            break
        place = area.corner
    return place


def _pairs(book: Book, area: Area | None) -> _Labelled:
    if area and area.width == 2:
        for place in area._replace(right=area.left, bottom=min(area.bottom, book.sheets[area.sheet].last_row)).places():
            yield book.constants.get(_where_typed(book, place)), place.moved(0, 1)


def _named_inputs(book: Book) -> _Labelled:
    return _pairs(book, named_area(book, "Inputs"))


def _formula_inputs(book: Book) -> _Labelled:
    """Name/value ranges that REL_ formulas take, and single cells that they take and that have a label."""
    arguments = {linked_area(book, text, place) for place, texts in _rel_arguments(book) for text in texts}
    for area in filter(None, arguments):
        yield from _pairs(book, area._replace(left=area.left - 1) if area.size == 1 else area)


def _quoted_inputs(book: Book) -> _Labelled:
    """B4 in REL_MTSF(model, "lambda", B4)."""
    for place, texts in _rel_arguments(book):
        for name, value in pairwise(texts):
            if (label := _TEXT.fullmatch(name)) and (area := linked_area(book, value, place)) and area.size == 1:
                yield label[1], area.corner


def _rel_arguments(book: Book) -> Iterator[tuple[Place, list[str]]]:
    """The arguments after the model of each REL_ call, as written; empty for one that holds a call."""

    def calls(nodes: list[Node]) -> Iterator[Call]:
        for call in (node for node in nodes if isinstance(node, Call)):
            yield from [call] * call.name.startswith("REL_")
            for argument in call.arguments:
                yield from calls(argument)

    def written(nodes: list[Node]) -> str:
        tokens = [node[0] for node in nodes if not isinstance(node, Call)]
        return "".join(tokens).strip() if len(tokens) == len(nodes) else ""

    for place, formula in book.formulas.items():
        with suppress(Uncomputable):
            for call in calls(parse(formula.text)) if "REL_" in formula.text.upper() else ():
                yield place, [written(argument) for argument in call.arguments[1:]]


def _grid_values(book: Book) -> _Labelled:
    """The named cells of the ranges that hold a model's tables or, without one, of whatever tables there are."""
    grids = [area for name in _GRIDS if (area := named_area(book, name))]
    rows: defaultdict[Place, dict[int, Value]] = defaultdict(dict)
    for place, value in book.constants.items():
        if not grids or any(grid.overlaps(place.block()) for grid in grids):
            rows[place._replace(column=1)][place.column] = value
    lines = ((first, [row.get(column) for column in range(1, max(row) + 1)]) for first, row in rows.items())
    return ((name, place) for name, place in table_cells(lines) if name)


def _other_labels(book: Book) -> _Labelled:
    """Any text with a number, a distribution or an ordinary formula to its right."""
    widths = {area.corner: area.width for sheet in book.sheets.values() for area in sheet.merged}
    for place, label in book.constants.items():
        beside = place.moved(0, widths.get(place, 1))
        if formula := book.formulas.get(beside):
            if not any(name.startswith("REL_") for name in functions_in(formula.text)):
                yield label, beside
        elif isinstance(book.constants.get(beside), float) or _holds_distribution(book, beside):
            yield label, beside
