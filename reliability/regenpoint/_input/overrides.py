"""The `inputs…` of a formula: names and values that override a model's."""

from collections.abc import Iterator, Sequence

from regenpoint._errors import ModelError, quoted
from regenpoint._input import cells, headers
from regenpoint._input.cells import Cell

NO_VALUE = object()
"""The value of an input whose row in a range has a name only: a caption, unless it is a parameter's."""


def input_pairs(inputs: Sequence[Cell]) -> Iterator[tuple[Cell, Cell]]:
    """The names and values in any mix of two-column ranges and "name", value pairs."""
    arguments = enumerate(inputs, start=1)
    for position, argument in arguments:
        if not isinstance(argument, str):
            rows = cells.as_rows(argument)
            if len(rows) != 1 or len(rows[0]) != 1:
                yield from _range_pairs(rows, f"Input {position}")
                continue
            argument = rows[0][0]
        is_plain = type(argument) is str and argument.isidentifier()
        if not is_plain and cells.is_blank(argument):
            continue
        if not is_plain and (not isinstance(argument, str) or argument.startswith("#")):
            cells.refuse_error(argument, f"Input {position}")
            raise ModelError(
                f"Input {position} is {quoted(cells.text(argument))}, where a name belongs. "
                'Give inputs as "name", value pairs, or as two-column ranges.'
            )
        following = next(arguments, None)
        if following is None:
            raise ModelError(f"The input {quoted(cells.text(argument))} has no value. Put one after its name.")
        yield argument, following[1]


def _range_pairs(rows: cells.Rows, what: str) -> Iterator[tuple[Cell, Cell]]:
    """Empty rows and margins, a title, a header row and a further column of notes are harmless."""
    rows = cells.without_empty_end(rows)
    margin = 0
    while (
        rows
        and len(rows[0]) > margin + 2
        and all(len(row) > margin + 2 and cells.is_blank(row[margin]) for row in rows)
    ):
        margin += 1
    skipped = _down_to_header(rows, margin + 1)
    for number, row in enumerate(rows[skipped:], start=skipped + 1):
        if len(row) != 2 and (len(row) < 2 or any(isinstance(note, float) for note in row[margin + 2 :])):
            raise ModelError(f"{what} must be a range of two columns: names, and beside them one value each.")
        name, value = row[margin], row[margin + 1]
        if type(name) is str and type(value) is float and name.isidentifier():
            yield name, value
            continue
        cells.refuse_error(name, f"{what}, row {number},")
        if not cells.is_blank(name):
            yield name, NO_VALUE if cells.is_blank(value) else value
        elif not cells.is_blank(value):
            raise ModelError(f"{what}, row {number}, has a value but no name. Name it, or empty the row.")


def _down_to_header(rows: cells.Rows, at: int) -> int:
    """How many rows there are as far as one with Value at that position, or 0 if none is near the top."""
    for number, row in enumerate(rows[:5], start=1):
        if len(row) > at and isinstance(row[at], str) and headers.names_column(row[at], "Value"):
            return number
    return 0
