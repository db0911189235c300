"""The workbook as a formula sees it during one run: columns of values, some of them not known yet."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from sys import intern
from typing import Any, NamedTuple, TypeAlias, TypeVar

from pyopenvba.formula._calc.cells import CellError
from pyopenvba.formula._calc.evaluator import TableShape
from pyopenvba.formula._calc.nodes import StructuredReference
from pyopenvba.formula._calc.values import EMPTY, Empty

from regenpoint import ModelError
from regenpoint._reading import MAX_RESULT_CELLS
from regenpoint_workbooks._calc.formulas.trees import Trees
from regenpoint_workbooks._xlsx.addresses import Area, Place
from regenpoint_workbooks._xlsx.book import Book, Kind
from regenpoint_workbooks._xlsx.syntax import Uncomputable, functions_in
from regenpoint_workbooks._xlsx.values import Block, ErrorValue, Value

Edges: TypeAlias = tuple[str, int, int, int, int]
"""The fields of an Area, which are quicker to note."""
_Derived = TypeVar("_Derived")

LARGEST_ARRAY = 5 * MAX_RESULT_CELLS
_MOST_CELLS = 100 * MAX_RESULT_CELLS


class Awaited(Exception):
    """A formula has read cells that these others are still to fill."""

    def __init__(self, formulas: list[Place]) -> None:
        self.formulas = formulas


class Unfounded(Exception):
    """A formula has read a cell that rests on this one, which cannot be computed."""

    def __init__(self, source: Place) -> None:
        self.source = source


class _Unknown(NamedTuple):
    formula: Place
    is_awaited: bool


def scalar(value: Value) -> Any:
    if isinstance(value, str):  # Equal texts become one object, so that operators can tell them quickly.
        return CellError(str(value)) if isinstance(value, ErrorValue) else intern(value)
    return EMPTY if value is None else value


def value_of(found: Any) -> Value:
    if isinstance(found, float | str | bool):
        return found
    return (
        None if isinstance(found, Empty) else ErrorValue(found.code) if isinstance(found, CellError) else float(found)
    )


def refuse_large(height: int, width: int) -> None:
    if height > 0 and height * width > LARGEST_ARRAY:
        raise Uncomputable(f"it needs an array of {height:,} by {width:,} cells, and the limit is {LARGEST_ARRAY:,}")


def _numbers(block: Area) -> range:
    return range(block.left, block.right + 1)


class Cells:
    """The evaluator's `Book`. An `area` is the evaluator's or ours, which have the same fields."""

    def __init__(self, book: Book, trees: Trees, expected: Mapping[Place, Area]) -> None:
        """`expected` has for each formula the cells that wait for it."""
        self.book, self.trees, self.expected = book, trees, expected
        self.epoch_1904, self.sheet_key = book.is_1904, book.sheet_called
        self.reads: list[Edges] = []
        self.blocks: dict[Place, Area] = {}
        """The cells that each computed formula fills."""
        self._columns: dict[str, dict[int, list[Any]]] = {sheet: {} for sheet in book.sheets}
        self._unknown_rows: dict[tuple[str, int], list[int]] = {}
        self._last_rows = dict.fromkeys(book.sheets, 0)
        self._derived: dict[tuple[Callable[..., Any], Edges], Any] = {}
        self._derived_size = self._size = 0
        for place, value in reversed(book.constants.items()):
            self._put(place, scalar(value))
        for place, block in expected.items():
            if block.size > 1:
                self._write(block, [[_Unknown(place, is_awaited=True)] * block.height] * block.width)
        for place in expected:
            self._put(place, _Unknown(place, is_awaited=True))
        for place, value in book.constants.items():
            if type(self._held(*place)) is _Unknown:
                self._put(place, scalar(value))
        for sheet, column in {(block.sheet, at) for block in expected.values() for at in _numbers(block)}:
            held = self._columns[sheet][column]
            self._unknown_rows[sheet, column] = [row for row, value in enumerate(held) if type(value) is _Unknown]

    def fill(self, place: Place, rows: Block) -> None:
        """Store a formula's result, and empty the rest of what waited for it."""
        waited, own = self.expected[place], (place, True)
        is_single = waited.size == 1
        for column in _numbers(waited):
            values, unknown = self._columns[place.sheet][column], self._unknown_rows[place.sheet, column]
            span = slice(bisect_left(unknown, waited.top), bisect_right(unknown, waited.bottom))
            for row in unknown[span]:
                if values[row] == own or is_single:
                    values[row] = EMPTY
            unknown[span] = [row for row in unknown[span] if values[row] is not EMPTY]
        block = self.blocks[place] = place.block(len(rows), len(rows[0]))
        self._write(block, list(zip(*rows, strict=True)))

    def spoil(self, place: Place, source: Place) -> None:
        for cell in self._waiting_for(place):
            self._put(cell, _Unknown(source, is_awaited=False))

    def is_free(self, place: Place, block: Area) -> bool:
        """Whether the formula may spill into the block. One that spilled there before has the first claim."""
        free, stored = (EMPTY, (place, True)), self._columns[block.sheet]
        others = [
            Place(block.sheet, row, column)
            for column in _numbers(block)
            for row, held in enumerate(stored.get(column, [])[block.top : block.bottom + 1], start=block.top)
            if held not in free
        ]
        if any(cell in self.book.constants or cell in self.book.formulas for cell in others):
            return False
        if awaited := [held.formula for cell in others if type(held := self._held(*cell)) is _Unknown and held[1]]:
            raise Awaited(awaited)
        return not others and not any(map(block.overlaps, self.book.sheets[block.sheet].merged))

    def _waiting_for(self, place: Place) -> list[Place]:
        block = self.expected[place]
        return [place] if block.size == 1 else [cell for cell in block.places() if self._held(*cell) == (place, True)]

    def _held(self, sheet: str, row: int, column: int) -> Any:
        values = self._columns[sheet].get(column, ())
        return values[row] if row < len(values) else EMPTY

    def _write(self, block: Area, columns: Sequence[Sequence[Any]]) -> None:
        for number, values in zip(_numbers(block), columns, strict=True):
            self._put(Place(block.sheet, block.bottom, number), values[-1])
            self._columns[block.sheet][number][block.top : block.bottom + 1] = values

    def _put(self, place: Place, value: Any) -> None:
        sheet, row, column = place
        values = self._columns[sheet].setdefault(column, [])
        if row >= len(values):
            self._size += row + 1 - len(values)
            if self._size > _MOST_CELLS:
                raise ModelError(
                    f"The workbook's columns reach over more than the limit of {_MOST_CELLS:,} cells. "
                    f"Delete what lies far down, such as {place}."
                )
            values += [EMPTY] * (row + 1 - len(values))
            self._last_rows[sheet] = max(self._last_rows[sheet], row)
        values[row] = value

    def cell(self, sheet: str, row: int, column: int) -> Any:
        self.reads.append((sheet, row, column, row, column))
        held = self._held(sheet, row, column)
        if type(held) is _Unknown:
            raise Awaited([held.formula]) if held.is_awaited else Unfounded(held.formula)
        return held

    def columns(self, area: Any) -> dict[int, list[Any]]:
        """By number, the area's part of each column that holds anything, without its empty end."""
        sheet, top, bottom = area.sheet, area.top, area.bottom
        self.reads.append((sheet, top, area.left, bottom, area.right))
        stored = self._columns[sheet]
        numbers = range(area.left, area.right + 1) if area.right - area.left < len(stored) else sorted(stored)
        found, unknown = {}, []
        for number in numbers:
            if area.left <= number <= area.right and number in stored:
                found[number] = stored[number][top : bottom + 1]
                if rows := self._unknown_rows.get((sheet, number)):
                    unknown += [
                        stored[number][row] for row in rows[bisect_left(rows, top) : bisect_right(rows, bottom)]
                    ]
        if unknown:
            spoilt = next((each.formula for each in unknown if not each.is_awaited), None)
            raise Unfounded(spoilt) if spoilt else Awaited(list(dict.fromkeys(each.formula for each in unknown)))
        return found

    def rows(self, area: Any) -> Block:
        height = area.height
        refuse_large(height, area.width)
        found = self.columns(area)
        columns = [found.get(number, []) for number in range(area.left, area.right + 1)]
        return list(map(list, zip(*(each + [EMPTY] * (height - len(each)) for each in columns), strict=True)))

    def cells(self, area: Any) -> Iterator[tuple[int, int, Any]]:
        found = [
            (row, number, value)
            for number, values in self.columns(area).items()
            for row, value in enumerate(values, start=area.top)
            if value is not EMPTY
        ]
        return iter(sorted(found) if area.width > 1 else found)

    def derived(self, make: Callable[["Cells", Any], _Derived], area: Any) -> _Derived:
        """`make(self, area)`, made once: a cell that has been read stays as it is for the run."""
        edges = (area.sheet, area.top, area.left, area.bottom, area.right)
        if (make, edges) in self._derived:
            self.reads.append(edges)
        else:
            made = make(self, area)
            if self._derived_size > LARGEST_ARRAY:
                self._derived, self._derived_size = {}, 0
            self._derived_size += min(area.height, self._last_rows[area.sheet]) * area.width
            self._derived[make, edges] = made
        found: _Derived = self._derived[make, edges]
        return found

    def used(self, sheet: str) -> tuple[int, int]:
        return self._last_rows[sheet], max(self._columns[sheet], default=0)

    def spill(self, sheet: str, row: int, column: int) -> Area | None:
        self.cell(sheet, row, column)
        return self.blocks.get(Place(sheet, row, column))

    def sheet_order(self) -> list[str]:
        return list(self.book.sheets)

    def defined_name(self, name: str, sheet: str | None) -> Any:
        if found := self.book.name_called(name, sheet):
            return self.trees.of_name(found.formula)
        return StructuredReference(name) if name.casefold() in self.book.tables else None

    def table(self, name: str) -> TableShape | None:
        table = self.book.tables.get(name.casefold())
        return table and TableShape(name, *table.area, table.header_rows, table.total_rows, tuple(table.columns))

    def table_at(self, sheet: str, row: int, column: int) -> TableShape | None:
        cell = Place(sheet, row, column).block()
        return next((self.table(name) for name, each in self.book.tables.items() if each.area.overlaps(cell)), None)

    def formula_text(self, sheet: str, row: int, column: int) -> str | None:
        formula = self.book.formulas.get(Place(sheet, row, column))
        if formula and formula.kind is not Kind.PLAIN:
            raise Uncomputable("it asks for the text of an array formula")
        return formula.text if formula else None

    def row_hidden(self, sheet: str, row: int) -> bool:
        return row in self.book.sheets[sheet].hidden_rows

    def row_filtered(self, sheet: str, row: int) -> bool:
        if self.row_hidden(sheet, row):
            raise Uncomputable("it totals rows that are hidden, and the file does not say whether by a filter")
        return False

    def subtotal(self, sheet: str, row: int, column: int) -> bool:
        formula = self.book.formulas.get(Place(sheet, row, column))
        return bool(formula and {"SUBTOTAL", "AGGREGATE"}.intersection(functions_in(formula.text)))

    @property
    def folder(self) -> str:
        raise Uncomputable("it asks for the name of its own file")

    name = folder
