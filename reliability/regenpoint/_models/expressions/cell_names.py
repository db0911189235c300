"""Cells that have names of their own, such as pump.units, and the mappings that find them on demand."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, Protocol

from regenpoint._batch import Number
from regenpoint._input.cells import Cell
from regenpoint._input.expression import Name, Node
from regenpoint._models.expressions.terms import Term


class NamedCells(Protocol):
    @property
    def terms(self) -> Sequence[Term]:
        """Of the cells that are not plain numbers."""

    def name(self, key: str) -> Name | None:
        """The proper name of the cell that a key stands for: pump.units for pump.qty."""

    def term(self, key: str) -> Term:
        """What the cell holds, or stands for if it is empty."""

    def read(self, key: str, cell: Cell) -> Node:
        """An input, as if it were typed there. A ModelError has no place."""

    def takes_mean(self, key: str) -> bool:
        """Whether a number there is the mean of an exponential time."""

    def hint(self, key: str) -> str:
        """The cure for an unknown name that looks like a cell's."""

    def example(self) -> str: ...

    def least_whole(self, key: str, alone: Mapping[str, str]) -> int | None: ...

    def movable(self) -> list[str]:
        """The keys of the typed numbers that can move by a little."""


class Spellings(dict[str, str]):
    def __init__(self, own: Mapping[str, str], cells: NamedCells) -> None:
        super().__init__(own)
        self._cells = cells

    def __missing__(self, key: str) -> str:
        if name := self._cells.name(key):
            return name.spelling
        raise KeyError(key)


class NamesInMeasures(Mapping[str, str]):
    """The parameters, and the cells whose names no measure has. Only the parameters are listed."""

    def __init__(self, own: Mapping[str, str], cells: NamedCells, measures: Collection[str]) -> None:
        self._spellings, self._measures = Spellings(own, cells), measures

    def __getitem__(self, key: str) -> str:
        if key in self._measures and key not in self._spellings:
            raise KeyError(key)
        return self._spellings[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._spellings)

    def __len__(self) -> int:
        return len(self._spellings)


class CellScope(dict[Any, Number]):
    """A Scope that gives any cell's value. Cells that the model itself names are in it, so this never goes deep."""

    __slots__ = ("_cells", "_defined", "retyped")

    def __init__(
        self, values: Mapping[Any, Number], cells: NamedCells, defined: Collection[str], retyped: tuple[str, ...]
    ) -> None:
        dict.__init__(self, values)
        self._cells, self._defined = cells, defined
        self.retyped = retyped
        """The cells that inputs have changed."""

    def __missing__(self, key: Any) -> Number:
        # One that is defined and yet missing has a fault, which is reported in its own place.
        if not isinstance(key, str) or key in self._defined:
            raise KeyError(key)
        return self._cells.term(key)(self)

    def copy(self) -> "CellScope":
        return CellScope(self, self._cells, self._defined, self.retyped)

    def __or__(self, other: Any) -> "CellScope":
        joined = self.copy()
        joined.update(other)
        return joined
