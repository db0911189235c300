"""Calling the REL_ formulas: each once for the same arguments, wherever and however often it stands."""

import marshal
from collections.abc import Callable
from math import isfinite
from typing import Any, NamedTuple

from pyopenvba.formula._calc.values import NUM, VALUE, Array, Reference

from regenpoint import ModelError
from regenpoint_addin._hosting import call
from regenpoint_workbooks._calc.formulas.cells import LARGEST_ARRAY, Cells, value_of
from regenpoint_workbooks._xlsx.addresses import LAST_ROW, Area
from regenpoint_workbooks._xlsx.syntax import Uncomputable


class Argument(NamedTuple):
    value: Any
    """A cell or a list of rows, as the formula takes it."""
    content: bytes
    """The same for equal values, but not for 1 and TRUE."""
    area: Area | None = None
    """Where it stands, if it is a reference."""


class OurCall(NamedTuple):
    name: str
    arguments: list[Argument]
    faults: list[str]


class OurCalls:
    def __init__(self) -> None:
        self.made: list[OurCall] = []
        self.announce: Callable[[str], None] = lambda _: None
        self._answers: dict[tuple[str, tuple[bytes, ...]], tuple[Any, list[str]]] = {}

    def answer(self, name: str, values: list[Any], cells: Cells) -> Any:
        arguments = [_argument(value, cells) for value in values]
        key = (name, tuple(each.content for each in arguments))
        if key not in self._answers:
            self.announce(name)
            self._answers[key] = _shown(call(name, [each.value for each in arguments]))
        result, faults = self._answers[key]
        self.made.append(OurCall(name, arguments, faults))
        return Array([list(row) for row in result]) if isinstance(result, list) else result


def _argument(value: Any, cells: Cells) -> Argument:
    if not isinstance(value, Reference):
        return _given(value.rows if isinstance(value, Array) else value, None)
    if not (found := value.area):
        raise Uncomputable("it gives a REL_ formula several ranges as one")
    area = Area(found.sheet, found.top, found.left, found.bottom, found.right)
    if area.size == 1:
        return _given(cells.cell(*area.corner), area)
    if area.height > 1 and (area.bottom == LAST_ROW or area.size > LARGEST_ARRAY):
        # It is spared the empty end of a whole column.
        area = area._replace(bottom=min(max(cells.used(area.sheet)[0], area.top + 1), area.bottom))
    return cells.derived(_range, area)


def _range(cells: Cells, area: Area) -> Argument:
    return _given(cells.rows(area), area)


def _given(found: Any, area: Area | None) -> Argument:
    def plain(cell: Any) -> Any:
        value = value_of(cell)
        return str(value) if isinstance(value, str) else value

    value = [list(map(plain, row)) for row in found] if isinstance(found, list) else plain(found)
    return Argument(value, marshal.dumps(value, 2), area)  # Later versions depend on which objects are shared.


def _shown(result: Any) -> tuple[Any, list[str]]:
    """The result with an error value for each fault, and the faults."""
    faults = []

    def shown(cell: Any) -> Any:
        if isinstance(cell, ModelError):
            faults.append(str(cell))
            return VALUE
        if cell is None or isinstance(cell, str | bool):
            return "" if cell is None else cell
        return float(cell) if isfinite(cell) else NUM

    return [list(map(shown, row)) for row in result] if isinstance(result, list) else shown(result), faults
