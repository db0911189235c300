"""Reading the arguments that formulas share: the model with its inputs, and blocks of numbers."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from regenpoint import ModelError
from regenpoint._asking import HostModel
from regenpoint._reading import Cell, Floats, as_table, cells, input_pairs, refuse_large_result

Table: TypeAlias = list[list[Any]]

_LONG_RANGE = 10_000


def model_of(model: Cell, inputs: Sequence[Cell]) -> HostModel:
    return HostModel(model, input_pairs(inputs) if inputs else ())


class NumberBlock:
    """An argument of one number or a range of them, for a result of the same shape.

    An empty cell gives an empty cell, and a cell that is no number a fault of its own.
    """

    def __init__(self, argument: Cell, what: str, model: HostModel, parameter: Cell = None) -> None:
        rows = cells.as_rows(argument)
        self._is_scalar = not isinstance(argument, list | tuple) and not np.ndim(argument)
        rows = cells.without_empty_end(rows) if len(rows) > _LONG_RANGE else rows
        widths = set(map(len, rows))
        self.shape = len(rows), max(widths, default=0)
        self.size = self.shape[0] * self.shape[1]
        refuse_large_result(self.size)
        if not self.size:
            raise ModelError(f"{what} is empty. Give a number or a range of numbers.")
        if len(widths) > 1:
            rows = [[*row, *[None] * (self.shape[1] - len(row))] for row in rows]
        flat = [cell for row in rows for cell in row]
        self.others: dict[int, ModelError | None] = {}
        """What stands in the result for each cell that is no number, by position."""
        if set(map(type, flat)) == {float}:
            numbers = np.array(flat)
            doubtful: Sequence[int] = np.flatnonzero(~((numbers >= 0) & (numbers < np.inf))).tolist()
        else:
            numbers, doubtful = np.zeros(len(flat)), range(len(flat))
        for position in doubtful:
            try:
                if cells.is_blank(flat[position]) and not self._is_scalar:
                    self.others[position] = None
                else:
                    place = what if len(flat) == 1 else f"{what}, cell {position + 1},"
                    numbers[position] = model.number(flat[position], place, parameter)
            except ModelError as fault:
                self.others[position] = fault
        self.positions = np.delete(np.arange(len(flat)), list(self.others))
        self.numbers: Floats = numbers[self.positions]

    def shaped(self, results: Floats, explain: Callable[[int], ModelError]) -> Any:
        """One result per entry of `numbers`, as cells. `explain` gives the fault of an entry that is NaN."""
        whole = np.zeros(self.shape)
        whole.flat[self.positions] = results
        table = as_table(whole)
        faults = {int(self.positions[index]): explain(index) for index in np.flatnonzero(np.isnan(results)).tolist()}
        for position, cell in (self.others | faults).items():
            table[position // self.shape[1]][position % self.shape[1]] = cell
        if self._is_scalar and isinstance(table[0][0], ModelError):
            raise table[0][0]
        return table[0][0] if self._is_scalar else table
