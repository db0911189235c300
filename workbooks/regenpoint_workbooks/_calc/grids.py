"""The cells of model grids that have names: a parameter's or setting's own, or row.column."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from regenpoint import ModelError
from regenpoint._reading import cells, headers
from regenpoint_workbooks._xlsx.addresses import Place
from regenpoint_workbooks._xlsx.values import Value

_UNNAMED = (headers.STATES, headers.TRANSITIONS, headers.MEASURES)


def table_cells(lines: Iterable[tuple[Place, Sequence[Value]]]) -> Iterator[tuple[str, Place]]:
    """Each cell that bears on a model, with its name or else "". A line is its first cell's place and its values."""
    current: dict[str, headers.Header] = {}
    for first, line in lines:
        found, above = None, current.get(first.sheet)
        with suppress(ModelError):
            words = [headers.heading(cell) if isinstance(cell, str) else "" for cell in line]
            if len(headers.REQUIRED_WORDS.intersection(words)) > 1:
                found = headers.recognise(line, words, above.kind if above else None)
        if not (header := found or above):
            continue
        current[first.sheet] = header
        position = header.columns[header.kind.required[0]]
        row = cells.text(line[position]) if position < len(line) and not found else ""
        for column, position in header.columns.items():
            if column != "Description":
                yield _name(row, column, header.kind), first.moved(0, position)


def _name(row: str, column: str, kind: headers.TableKind) -> str:
    if not row or column == kind.required[0] or kind in _UNNAMED:
        return ""
    return row if column == "Value" else f"{row}.{column.lower()}"


def name_key(name: str) -> str:
    """The same for all spellings of a name, such as Pump.Qty and pump.units."""
    row, _, word = name.rpartition(".")
    columns = (column for kind in headers.KINDS if kind not in _UNNAMED for column in (*kind.required, *kind.optional))
    column = next((each for each in columns if headers.names_column(word, each)), None) if row else None
    return f"{cells.key(row)}.{column.lower()}" if column else cells.key(name)
