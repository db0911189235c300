"""A table of options, solved in batches of like rows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from regenpoint._choosing.solution import values_at
from regenpoint._errors import ModelError, quoted
from regenpoint._input import cells
from regenpoint._input.cells import Cell, as_table
from regenpoint._limits import Deadline, refuse_large_result
from regenpoint._models.case import Case
from regenpoint._models.measures import Measure
from regenpoint._questions.sweep import Explainer

_LABEL_HEADERS = {"scenario", "option", "name", "label", "case", "description", "note", "notes", "comment"}
_LONG_TABLE = 10_000
# A comma or semicolon that no closing bracket follows before an opening one.
_BETWEEN_MEASURES = re.compile(r"[,;](?![^(]*\))(?!\d)")

_Changes: TypeAlias = tuple[tuple[str, ...], tuple[tuple[str, Cell], ...]]
"""What the rows of one batch share: the keys that get numbers, and the inputs that are anything else."""


def scenarios(case: Case, measures: Cell, table: Cell) -> list[list[Cell]]:
    """A row of values for each row under the header. A fault of one value stands in its place."""
    asked = _measures(case, measures)
    rows = cells.as_rows(table)
    rows = cells.without_empty_end(rows) if len(rows) > _LONG_TABLE else rows
    if len(rows) < 2:
        raise ModelError("The table of scenarios needs a header row of parameter names, and a row under it.")
    refuse_large_result(len(rows) * len(asked))
    columns = _columns(case, rows)
    # Flat lists, since a container for each row would keep the garbage collector busy.
    batches: dict[_Changes, tuple[list[int], list[float]]] = defaultdict(lambda: ([], []))
    for index, row in enumerate(rows[1:]):
        changes, numbers = _changes(case, columns, row)
        members, flat = batches[changes]
        members.append(index)
        flat += numbers
    result: list[list[Cell]] = [[]] * (len(rows) - 1)
    deadline = Deadline()
    explain = Explainer(deadline)
    for (keys, others), (members, flat) in batches.items():
        try:
            changed = case.with_inputs(others)
        except ModelError as fault:
            for index in members:
                result[index] = [ModelError(f"Scenario {index + 1}: {fault}")] * len(asked)
            continue
        varied = dict(zip(keys, np.reshape(flat, (len(members), len(keys))).T, strict=True))
        values = np.broadcast_to(values_at(changed, asked, varied, deadline).T, (len(members), len(asked)))
        lines = as_table(values)
        for point, column in np.argwhere(np.isnan(values)).tolist():
            lines[point][column] = explain(changed, asked[column], varied, point)
        for index, line in zip(members, lines, strict=True):
            result[index] = line
    return result


def _measures(case: Case, measures: Cell) -> list[Measure]:
    named = [cell for row in cells.as_rows(measures) for cell in row if not cells.is_blank(cell)] or [None]
    if len(named) == 1 and isinstance(named[0], str):
        named = _BETWEEN_MEASURES.split(named[0][:100_000])
    return [case.definition.measures.asked(each) for each in named]


def _columns(case: Case, rows: cells.Rows) -> dict[str, int]:
    columns: dict[str, int] = {}
    for position, cell in enumerate(rows[0]):
        cells.refuse_error(cell, "The header of the table of scenarios")
        key = cells.key(cell)
        if not key and any(position < len(row) and isinstance(row[position], float) for row in rows):
            raise ModelError(f"Column {position + 1} of the scenarios has numbers but no header. Name its parameter.")
        is_label = key not in case.parameters.spellings and (not key or key in _LABEL_HEADERS)
        if not is_label and columns.setdefault(case.parameters.key(cell), position) != position:
            raise ModelError(f"The table of scenarios has the column {quoted(cells.text(cell))} twice. Remove one.")
    return columns


def _changes(case: Case, columns: dict[str, int], row: Sequence[Cell]) -> tuple[_Changes, list[float]]:
    numbers, others = {}, []
    for key, position in columns.items():
        cell = row[position] if position < len(row) else None
        number = None if isinstance(cell, str) or key in case.parameters.distributions else cells.number(cell)
        if number is not None:
            numbers[key] = number
        elif not cells.is_blank(cell):
            others.append((key, cell))
    return (tuple(numbers), tuple(others)), list(numbers.values())
