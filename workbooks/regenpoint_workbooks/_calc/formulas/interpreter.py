"""The evaluator, with our references, our table of functions, the REL_ formulas and limits."""

import math
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

from pyopenvba.formula._calc import nodes, registry
from pyopenvba.formula._calc.cells import CellError, UnsupportedFormulaError
from pyopenvba.formula._calc.evaluator import Context
from pyopenvba.formula._calc.values import VALUE, Area, Array, Empty, Lambda, Reference

from regenpoint_workbooks._calc.formulas.arrays import LONG, operated, picked
from regenpoint_workbooks._calc.formulas.cells import Cells, refuse_large
from regenpoint_workbooks._calc.formulas.functions import FUNCTIONS
from regenpoint_workbooks._calc.formulas.our_calls import OurCalls
from regenpoint_workbooks._calc.formulas.trees import Corner, Relative
from regenpoint_workbooks._xlsx.addresses import LAST_COLUMN, LAST_ROW, Place
from regenpoint_workbooks._xlsx.syntax import Uncomputable
from regenpoint_workbooks._xlsx.values import Block

_MOST_NAMES = 60
_SEARCHING = ("MATCH", "VLOOKUP", "HLOOKUP")


def _picks_columns(arguments: Any) -> bool:
    kinds = [type(each) for each in arguments]
    return kinds[2:] == [nodes.ArrayLiteral] and nodes.Missing not in kinds


class Interpreter(Context):  # type: ignore[misc]
    def __init__(self, cells: Cells, place: Place, ours: OurCalls, now: datetime, is_array: bool) -> None:
        super().__init__(cells, *place, array=is_array, now=now)
        self.ours = ours
        self._hosts_differ = False

    def result(self, root: Any) -> Block:
        """What the formula puts in the sheet. One that is no array formula shows a single value."""
        try:
            value = self.formula(root)
            rows = self.array_of(value).rows if self.array else [[self.first(value)]]
        except UnsupportedFormulaError as lack:
            raise Uncomputable(f"it needs {lack}") from None
        return [[0.0 if isinstance(cell, Empty) else cell for cell in row] for row in rows]

    def evaluate(self, node: Any) -> Any:
        kind = type(node)
        if kind is Relative:
            return self._relative(node)
        if kind is nodes.Call:
            return self._call(node)
        if kind is nodes.Binary:
            return self._binary(node)
        if kind is nodes.Text or kind is nodes.Number:
            return node.value
        return super().evaluate(node)

    def _relative(self, node: Relative) -> Any:
        sheets = self._sheets(node.prefix)
        if isinstance(sheets, CellError):
            return sheets
        top, left = bottom, right = self._corner(node.first)
        if node.last:
            row, column = self._corner(node.last)
            top, left, bottom, right = min(top, row), min(left, column), max(top, row), max(left, column)
        return Reference(tuple([Area(sheet, top, left, bottom, right) for sheet in sheets]))

    def _corner(self, corner: Corner) -> tuple[int, int]:
        """A name's references wrap round the edges of the sheet."""
        row, row_moves, column, column_moves = corner
        row, column = row + row_moves * self.row, column + column_moves * self.column
        return (row - 1) % LAST_ROW + 1, (column - 1) % LAST_COLUMN + 1

    def _scalar(self, operator: str, left: Any, right: Any, final: bool) -> Any:
        if operator == "^" and type(left) is type(right) is float and left > 0 and not right.is_integer():
            with suppress(OverflowError):
                return math.pow(left, right)  # The evaluator takes a hundred times as long, for the last bit.
        return super()._scalar(operator, left, right, final)

    def _name(self, node: Any) -> Any:
        if self._names and (node.name.upper() in self._names or len(self._names) > _MOST_NAMES):
            raise Uncomputable(f"the name {node.name} is defined in a circle, or through too many others")
        if node.name.lower().startswith("_xleta."):
            raise Uncomputable("it passes a function to a function without LAMBDA")
        return super()._name(node)

    def _call(self, node: Any) -> Any:
        function = FUNCTIONS.get(node.name)
        if function is None:
            return self._other_call(node)
        if not function.minimum <= len(node.args) <= function.maximum:
            raise Uncomputable(f"it gives {node.name} {len(node.args)} arguments, which Excel would not accept")
        arguments = node.args
        if self.legacy and node.name in _SEARCHING:
            arguments = (arguments[0], nodes.Given(self._strictly(self.evaluate, arguments[1])), *arguments[2:])
        if node.name == "INDEX" and self.array and not self.legacy and _picks_columns(arguments):
            values = [self.evaluate_array(arguments[0]), *map(self.evaluate, arguments[1:])]
            if found := picked(*values):
                return found
            arguments = tuple(map(nodes.Given, values))
        if self.legacy and self.array and function.legacy_as_cell:
            return self._strictly(registry.call, function, self, arguments)
        return registry.call(function, self, arguments)

    def _strictly(self, compute: Callable[..., Any], *arguments: Any) -> Any:
        """For where Excel takes one cell of a range, and LibreOffice all of it."""
        differed, self._hosts_differ = self._hosts_differ, True
        try:
            return compute(*arguments)
        finally:
            self._hosts_differ = differed

    def _other_call(self, node: Any) -> Any:
        if node.name.startswith("REL_"):
            return self.ours.answer(node.name, [self.evaluate_whole(argument) for argument in node.args], self.book)
        if isinstance(named := self._name(nodes.NameReference(node.name)), Lambda):
            return self._invoke(named, node.args)
        raise Uncomputable(f"calc lacks the function {node.name}")

    def evaluate_whole(self, node: Any) -> Any:
        """As in an array formula."""
        saved, self.legacy = self.legacy, False  # type: ignore[has-type]
        try:
            return self.evaluate_array(node)
        finally:
            self.legacy = saved

    def implicit(self, reference: Any) -> Any:
        if self._hosts_differ and reference.area and not reference.area.is_cell:
            raise Uncomputable(
                "it computes with a range of which Excel would take one cell, and LibreOffice all. "
                "Enter it as an array formula"
            )
        return super().implicit(reference)

    def grid(self, reference: Any) -> Any:
        area = reference.area
        if area is None:
            return VALUE
        return (
            self.book.cell(area.sheet, area.top, area.left)
            if area.is_cell
            else Array(self.book.derived(Cells.rows, area))
        )

    def operate(self, operator: str, left: Any, right: Any, *, final: bool = False) -> Any:
        left, right = self.operand(left), self.operand(right)
        if type(left) is not Array and type(right) is not Array:
            return self._scalar(operator, left, right, final)
        sides = [each if isinstance(each, Array) else Array([[each]]) for each in (left, right)]
        height, width = max(each.height for each in sides), max(each.width for each in sides)
        refuse_large(height, width)
        if height * width <= LONG or any(1 < each.height < height or 1 < each.width < width for each in sides):
            return super().operate(operator, left, right, final=final)
        return operated(operator, partial(self._scalar, operator, final=final), sides[0], sides[1], height, width)
