"""The evaluator, with our references, our table of functions, the REL_ formulas and limits."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from pyopenvba.formula._calc import nodes, registry
from pyopenvba.formula._calc.cells import CellError, UnsupportedFormulaError
from pyopenvba.formula._calc.evaluator import Context
from pyopenvba.formula._calc.values import VALUE, Area, Array, Empty, Lambda, Reference

from regenpoint_workbooks._calc.formulas.cells import Cells, refuse_large
from regenpoint_workbooks._calc.formulas.functions import FUNCTIONS
from regenpoint_workbooks._calc.formulas.our_calls import OurCalls
from regenpoint_workbooks._calc.formulas.trees import Relative
from regenpoint_workbooks._xlsx.addresses import LAST_COLUMN, LAST_ROW, Place
from regenpoint_workbooks._xlsx.syntax import Uncomputable
from regenpoint_workbooks._xlsx.values import Block

_MOST_NAMES = 60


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
        if kind is nodes.Text or kind is nodes.Number:
            return node.value
        return super().evaluate(node)

    def _relative(self, node: Relative) -> Any:
        sheets = self._sheets(node.prefix)
        if isinstance(sheets, CellError):
            return sheets
        top, left, bottom, right = node.edges
        # A name's references wrap round the edges of the sheet.
        rows = [(number + moves * self.row - 1) % LAST_ROW + 1 for number, moves in (top, bottom)]
        columns = [(number + moves * self.column - 1) % LAST_COLUMN + 1 for number, moves in (left, right)]
        return Reference(tuple([Area(sheet, min(rows), min(columns), max(rows), max(columns)) for sheet in sheets]))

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
        differed = self._hosts_differ
        self._hosts_differ = differed or (self.legacy and self.array and function.legacy_as_cell)
        try:
            return registry.call(function, self, node.args)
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
                "it tests a whole range with IF or the like, where Excel would take one cell and LibreOffice all. "
                "Enter it as an array formula"
            )
        return super().implicit(reference)

    def grid(self, reference: Any) -> Any:
        area = reference.area
        if area is None:
            return VALUE
        return self.book.cell(area.sheet, area.top, area.left) if area.is_cell else Array(self.book.rows(area))

    def broadcast(self, operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
        """Rows like the one before are not computed again, which spares the empty end of a whole column."""
        first, second = (each if isinstance(each, Array) else Array([[each]]) for each in (left, right))
        height, width = max(first.height, second.height), max(first.width, second.width)
        refuse_large(height, width)
        if any(1 < each.height < height or 1 < each.width < width for each in (first, second)):
            return super().broadcast(operation, left, right)
        rows: Block = []
        last_a = last_b = last = None
        for ones, others in zip(*(each.rows * (height // each.height) for each in (first, second)), strict=True):
            rows.append(row := [])
            for a, b in zip(ones * (width // len(ones)), others * (width // len(others)), strict=True):
                if a is not last_a or b is not last_b:
                    last_a, last_b, last = a, b, operation(a, b)
                row.append(last)
        return Array(rows)
