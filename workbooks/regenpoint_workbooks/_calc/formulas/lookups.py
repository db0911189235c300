"""Lookups in a range by an index that is built once, since a column of them over a log would otherwise take hours."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import Any

from pyopenvba.formula._calc import collate
from pyopenvba.formula._calc.nodes import Missing
from pyopenvba.formula._calc.registry import FUNCTIONS
from pyopenvba.formula._calc.values import EMPTY, NA, REF, VALUE, Area, Array, Reference

from regenpoint_workbooks._calc.formulas.cells import Cells


class _Line:
    """One row or column. A lookup sees only the values of the type that it seeks."""

    def __init__(self, cells: Cells, area: Any) -> None:
        self.by_type: defaultdict[type, list[tuple[int, Any]]] = defaultdict(list)
        for row, column, value in cells.cells(area):
            self.by_type[type(value)].append((row - area.top + column - area.left, value))

    @cached_property
    def _firsts(self) -> dict[tuple[type, Any], int]:
        return {(kind, _key(value)): at for kind, found in self.by_type.items() for at, value in reversed(found)}

    def exact(self, sought: Any, has_wildcards: bool) -> int | None:
        if has_wildcards and isinstance(sought, str):
            if collate.has_wildcards(sought):
                return next((at for at, text in self.by_type[str] if collate.wildcard_match(sought, text)), None)
            sought = collate.unescape(sought)
        return self._firsts.get((type(sought), _key(sought)))

    def nearest(self, sought: Any, is_descending: bool) -> int | None:
        """Excel's binary search for the last value that is not past the one sought."""
        values, key, found = self.by_type[type(sought)], _key(sought), None
        low, high = 0, len(values) - 1
        while low <= high:
            middle = (low + high) // 2
            position, value = values[middle]
            if _key(value) >= key if is_descending else _key(value) <= key:
                found, low = position, middle + 1
            else:
                high = middle - 1
        return found


def _key(value: Any) -> Any:
    return collate.sort_key(value) if isinstance(value, str) else value


def _indexed(sought: Any, within: Any) -> Any:
    """The area, if an index can answer."""
    return within.area if isinstance(within, Reference) and isinstance(sought, float | str | bool) else None


def _position(context: Any, sought: Any, line: Any, kind: float) -> int | None:
    index = context.book.derived(_Line, line)
    found: int | None = index.nearest(sought, kind < 0) if kind else index.exact(sought, has_wildcards=True)
    return found


def _without_empty_end(context: Any, within: Any) -> Any:
    if not isinstance(within, Reference) or not (area := within.area):
        return within
    bottom = min(area.bottom, max(context.book.used(area.sheet)[0], area.top + area.width) + 1)
    return Reference.of(Area(area.sheet, area.top, area.left, bottom, area.right))


def _unindexed(name: str, context: Any, sought: Any, within: Any, *rest: Any) -> Any:
    return FUNCTIONS[name].implementation(context, sought, _without_empty_end(context, within), *rest)


def match(context: Any, sought: Any, within: Any, kind: Any = 1.0) -> Any:
    sought = 0.0 if sought is EMPTY else sought
    if not (area := _indexed(sought, within)) or min(area.height, area.width) > 1:
        return _unindexed("MATCH", context, sought, within, kind)
    position = _position(context, sought, area, context.number(kind))
    return NA if position is None else position + 1.0


def vlookup(context: Any, sought: Any, table: Any, column: Any, is_near: Any = True) -> Any:
    sought = 0.0 if sought is EMPTY else sought
    if not (area := _indexed(sought, table)):
        return _unindexed("VLOOKUP", context, sought, table, column, is_near)
    if not 1 <= (number := context.integer(column)) <= area.width:
        return VALUE if number < 1 else REF
    keys = Area(area.sheet, area.top, area.left, area.bottom, area.left)
    position = _position(context, sought, keys, context.logical(is_near))
    return NA if position is None else context.book.cell(area.sheet, area.top + position, area.left + number - 1)


def lookup(context: Any, sought: Any, within: Any, results: Any = None) -> Any:
    area, answers = _indexed(sought, within), _indexed(sought, within if results is None else results)
    if not area or not answers or area.width > 1 or answers.width > 1:
        return _unindexed("LOOKUP", context, sought, within, _without_empty_end(context, results))
    position = _position(context, sought, area, 1)
    return NA if position is None else context.book.cell(answers.sheet, answers.top + position, answers.left)


def xmatch(context: Any, sought: Any, within: Any, kind: Any = EMPTY, direction: Any = EMPTY) -> Any:
    area = _indexed(sought, within)
    if area and min(area.height, area.width) == 1 and kind in (EMPTY, 0, 2) and direction in (EMPTY, 1):
        position = context.book.derived(_Line, area).exact(sought, has_wildcards=kind == 2)
        return NA if position is None else position + 1.0
    # The evaluator's binary search knows no next larger value. In sorted values a plain search finds the same.
    direction = 1.0 if direction in (2, -2) else direction
    return _unindexed("XMATCH", context, sought, within, kind, direction)


def xlookup(context: Any, sought: Any, within: Any, results: Any, otherwise: Any = None, *modes: Any) -> Any:
    keys, answers = (each.area if isinstance(each, Reference) else context.array_of(each) for each in (within, results))
    if not keys or not answers or min(keys.height, keys.width) > 1:
        return VALUE
    is_down = keys.width == 1 and keys.height == answers.height
    if not is_down and (keys.height, keys.width) != (1, answers.width):
        return VALUE
    position = xmatch(context, sought, within, *modes)
    if position == NA and sought != NA:
        return NA if otherwise is None or isinstance(otherwise, Missing) else context.evaluate(otherwise)
    found = FUNCTIONS["INDEX"].implementation(context, results, *((position, 0.0) if is_down else (0.0, position)))
    return found.rows[0][0] if isinstance(found, Array) and found.height * found.width == 1 else found


LOOKUPS: dict[str, Callable[..., Any]] = {
    "MATCH": match,
    "VLOOKUP": vlookup,
    "LOOKUP": lookup,
    "XMATCH": xmatch,
    "XLOOKUP": xlookup,
}
