"""Which cells an address, a defined name or a table reference means."""

import re
from contextlib import suppress

from regenpoint_workbooks._xlsx.addresses import Area, Place, unquoted_sheet
from regenpoint_workbooks._xlsx.book import Book, Name, Table
from regenpoint_workbooks._xlsx.syntax import Call, Token, Uncomputable, bracketed, moved, parse

_TABLE_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]")
_LONGEST_CHAIN = 20


def sheets_of(book: Book, token: Token, place: Place) -> list[str]:
    """The sheet that a reference is on, or the run of them that First:Last means. Empty if there is none."""
    prefix = unquoted_sheet(token["sheet"] or "").removeprefix("[0]")
    if not prefix:
        return [place.sheet]
    if "[" in prefix:
        raise Uncomputable("it reads another workbook")
    order = list(book.sheets)
    ends = [book.sheet_called(name) for name in prefix.split(":")]
    positions = [order.index(name) for name in ends if name is not None]
    return order[min(positions) : max(positions) + 1] if len(positions) == len(ends) else []


def name_of(book: Book, token: Token, place: Place) -> Name | None:
    """The defined name that a token is, with its relative references as seen from `place`."""
    sheets = sheets_of(book, token, place)
    name = book.name_called(token["name"] or token["area"], sheets[0]) if sheets else None
    return name and name._replace(formula=moved(name.formula, place.row - 1, place.column - 1))


def areas_of(book: Book, token: Token, place: Place) -> list[Area] | None:
    """The cells of an address or table reference: none if they are gone, and None for any other token."""
    if token["area"]:
        with suppress(ValueError):  # such as ZZZ1, which can be a name
            return [Area.parse(sheet, token["area"]) for sheet in sheets_of(book, token, place)]
    if token["columns"] is None and (token["name"] or "").casefold() not in book.tables:
        return None
    sheets_of(book, token, place)
    if name := token["table"] or token["name"]:
        table = book.tables.get(name.casefold())
    else:
        table = next((each for each in book.tables.values() if each.area.overlaps(place.block())), None)
    return _table_part(table, bracketed(token["columns"] or ""), place) if table else []


def linked_area(book: Book, formula: str, place: Place) -> Area | None:
    """The cells that a formula means, if it is nothing but a reference to them, perhaps by name."""
    with suppress(Uncomputable):
        for _ in range(_LONGEST_CHAIN):
            nodes = parse(formula.strip().removeprefix("+"))
            if len(nodes) != 1 or isinstance(token := nodes[0], Call) or token["spill"]:
                return None
            if areas := areas_of(book, token, place):
                return areas[0] if len(areas) == 1 else None
            if not token["name"] or not (name := name_of(book, token, place)):
                return None
            formula = name.formula
    return None


def named_area(book: Book, name: str) -> Area | None:
    """The range of a defined name of the workbook or, failing that, of just one sheet."""
    scopes = [scope for scope, key in book.names if key == name.casefold()]
    if not book.sheets or (None not in scopes and len(scopes) != 1):
        return None
    scope = None if None in scopes else scopes[0]
    return linked_area(book, book.names[scope, name.casefold()].formula, Place(scope or next(iter(book.sheets)), 1, 1))


def _table_part(table: Table, selection: str, place: Place) -> list[Area]:
    area = table.area
    first, last = area.top + table.header_rows, area.bottom - table.total_rows
    rows_by_word = {
        "#all": (area.top, area.bottom),
        "#headers": (area.top, first - 1),
        "#data": (first, last),
        "#totals": (last + 1, area.bottom),
        "#this row": (max(place.row, first), min(place.row, last)),
    }
    rows = [rows_by_word["#this row"]] if selection.startswith("@") else []
    columns = []
    for item in filter(None, _TABLE_ITEM.findall(selection) or [selection.removeprefix("@")]):
        column = re.sub("'(.)", r"\1", item).casefold()
        if item.casefold() in rows_by_word:
            rows.append(rows_by_word[item.casefold()])
        elif column in table.columns:
            columns.append(area.left + table.columns.index(column))
        else:
            return []
    tops, bottoms = zip(*rows or [(first, last)], strict=True)
    columns = columns or [area.left, area.right]
    part = Area(area.sheet, min(tops), min(columns), max(bottoms), max(columns))
    return [part] if part.height > 0 else []
