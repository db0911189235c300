"""Parsing a formula once for all the cells that it was copied to."""

import re
from typing import Any, NamedTuple, TypeAlias

from pyopenvba.formula._calc import FormulaSyntaxError, nodes, parse

from regenpoint_workbooks._xlsx.addresses import LAST_COLUMN, LAST_ROW, Place, column_number
from regenpoint_workbooks._xlsx.syntax import Uncomputable, plainly_spelt

_CELL = re.compile(
    r""" "[^"]*" | '[^']*' | \[[^\]]*\] | (?<![\w.$])(\$?)([A-Z]{1,3})(\$?)([0-9]+)(?![\w.(!\[]) """, re.X
)


Corner: TypeAlias = tuple[int, bool, int, bool]
"""A row and a column, each with whether it counts from the formula's own."""


class Relative(NamedTuple):
    """A reference to one cell, or to those from the first to the last."""

    prefix: Any
    first: Corner
    last: Corner | None = None


class Tree(NamedTuple):
    root: Any
    calls: list[str]
    """The REL_ formulas in it."""


class Trees:
    def __init__(self) -> None:
        self._by_place: dict[tuple[str, Place | None], Tree] = {}
        self._by_shape: dict[str, Tree] = {}

    def of_cell(self, formula: str, place: Place) -> Tree:
        if (formula, place) not in self._by_place:
            shape, count = _shape(formula, place)
            if (tree := self._by_shape.get(shape)) is None:
                builder = _Builder(place, moves_axes=False)
                tree = builder.tree(formula)
                if builder.corners == count:  # or else the shape has missed a reference, and is no proof of a copy
                    self._by_shape[shape] = tree
            self._by_place[formula, place] = tree
        return self._by_place[formula, place]

    def of_name(self, formula: str) -> Any:
        """A name's references are stored as seen from A1."""
        if (formula, None) not in self._by_place:
            self._by_place[formula, None] = _Builder(Place("", 1, 1), moves_axes=True).tree(formula)
        return self._by_place[formula, None].root


def _shape(formula: str, place: Place) -> tuple[str, int]:
    """The text that all copies of the formula share, and how many addresses of cells it has."""
    count = 0

    def relative(found: re.Match[str]) -> str:
        nonlocal count
        fixed_column, column, fixed_row, row = found.groups()
        if not column:
            return found[0]
        count += 1
        across = column if fixed_column else column_number(column) - place.column
        return f"\0{across} {fixed_row}{row if fixed_row else int(row) - place.row}\0"

    return _CELL.sub(relative, formula), count


class _Builder:
    def __init__(self, origin: Place, moves_axes: bool) -> None:
        self.origin, self.moves_axes = origin, moves_axes
        self.corners = 0
        self.calls: list[str] = []

    def tree(self, formula: str) -> Tree:
        try:
            return Tree(self._node(parse(plainly_spelt(formula))), self.calls)
        except (FormulaSyntaxError, ValueError):
            raise Uncomputable("it is not a valid formula") from None

    def _node(self, node: Any) -> Any:
        match node:
            case nodes.CellReference():
                return Relative(node.prefix, self._corner(node.ref))
            case nodes.AreaReference():
                return Relative(node.prefix, self._corner(node.first), self._corner(node.last))
            case nodes.AxisReference():
                return Relative(node.prefix, *self._axis(node.ref))
            case nodes.Call():
                self.calls += [node.function] * node.function.startswith("REL_")
                return nodes.Call(node.function, tuple(map(self._node, node.args)))
            case nodes.Binary():
                return nodes.Binary(node.op, self._node(node.left), self._node(node.right))
            case nodes.Unary() | nodes.Postfix():
                return type(node)(node.op, self._node(node.operand))
            case nodes.Paren():
                return nodes.Paren(self._node(node.inner))
            case nodes.Invoke():
                return nodes.Invoke(self._node(node.target), tuple(map(self._node, node.args)))
        return node

    def _corner(self, cell: Any) -> Corner:
        self.corners += 1
        row = _edge(cell.row, self.origin.row, cell.absolute_row)
        return *row, *_edge(cell.column, self.origin.column, cell.absolute_column)

    def _axis(self, axis: Any) -> tuple[Corner, Corner]:
        low = _edge(axis.low, 1, axis.absolute_low or not self.moves_axes)
        high = _edge(axis.high, 1, axis.absolute_high or not self.moves_axes)
        if axis.is_row:
            return (*low, 1, False), (*high, LAST_COLUMN, False)
        return (1, False, *low), (LAST_ROW, False, *high)


def _edge(number: int, origin: int, is_fixed: bool) -> tuple[int, bool]:
    return (number, False) if is_fixed else (number - origin, True)
