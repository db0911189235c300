"""Finding the units that stand in a header, or in a column of their own."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from regenpoint._errors import ModelError, quoted
from regenpoint._input import cells, headers
from regenpoint._input.cells import Cell
from regenpoint._input.headers import PARAMETERS, SETTINGS
from regenpoint._input.rows import Remark, Row, Table
from regenpoint._input.time_units import RATE_WORDS, UNIT_WORDS, time_unit

TIME_COLUMNS = ("MTBF", "MTTR", "Failure rate", "Rate", "Lead time", "Interval", "First", "Duration")
RATE_COLUMNS = ("Failure rate", "Rate")
_SHARES = ("Probability", "Standby", "Fails to start", "Shares", "Beta", "Hidden")
UNIT_PATTERN = "|".join(UNIT_WORDS)
_COUNT = (
    r"(?:10 ?\^? ?(?P<power>[369])(?!\d)|1e\+?0?(?P<exponent>\d)|(?P<digits>10+|1(?:,000)+)|(?P<word>million|thousand))"
)
_SCALE = re.compile(
    rf"(?P<per>(?:[^\W\d]+ |no\.? of \w+ |number of \w+ )?\(?per |\w* ?\(?1?/ ?)?(?:in )?(?:{_COUNT} ?)?"
    rf"(?:operating |running |calendar )?(?P<unit>{UNIT_PATTERN})\.?(?P<inverse> ?\^?[-−]1)?"
)
_FACTOR = re.compile(r"%|\d\d|\de|\be[-+]?\d|\^|\b(?:fits?|fpmh|million|thousand|percent|k ?h(?:rs?|ours)?)\b")
_YEARLY = re.compile(r"a|p\.? ?a\.?|1?/a|annual(?:ly)?|yearly")
_NOT_TIME = re.compile(
    r"\b(?:cycle|km|mile|shift|start|demand|operation|tonne|batch|quarter|(?:work\w*|business)[ -]?day)e?s?\b"
)


class Scale(NamedTuple):
    unit: str
    is_rate: bool = False
    multiple: float = 1.0
    """A rate is per so many of the unit."""
    header: str = ""
    """As typed, where the unit stands in one."""


def scale_in(cell: Cell) -> Scale | None:
    """The unit in a text that is nothing else, such as days, per year or FIT."""
    key = cells.key(cell)[:60].strip(" ,_()[]")
    if key in RATE_WORDS:
        return Scale("hour", True, RATE_WORDS[key])
    found = _SCALE.fullmatch(key)
    if not found:
        return None
    zeros = found["power"] or found["exponent"] or (found["digits"] or "").count("0")
    count = {"million": 1e6, "thousand": 1e3}.get(found["word"], 10.0 ** int(zeros))
    return Scale(UNIT_WORDS[found["unit"]], bool(found["per"] or found["inverse"]), count)


def tidy_shares(table: Table) -> None:
    for column in _SHARES:
        if column in table.columns and _FACTOR.search(note := headers.note(table.typed(table.columns[column]))):
            bare = [row for row in table.rows if column in row.cells and "%" not in row.text(column)]
            numbers = [cells.number(row.cells[column], ".") for row in bare]
            if bare and ("%" not in note or None in numbers or max(number or 0 for number in numbers) <= 1):
                raise _factor(table, column)
            for row in bare:
                row.cells[column] = f"{row.text(column)}%"


def _factor(table: Table, column: str) -> ModelError:
    cure = f"Put the factor in the cells, as in 4*1000 or 5%, and head the column '{column}'."
    return ModelError(f"the header {table.label(column)} implies a scale factor. {cure}")


def scales_of(table: Table, typed_unit: str, remarks: list[Remark]) -> Iterator[tuple[Row, str, Scale]]:
    columns = [column for column in (*TIME_COLUMNS, "Value") if column in table.columns]
    in_header = {column: _in_header(table, column, typed_unit, remarks) for column in columns}
    beside = {column: table.filled(position) for column, position in table.unit_columns.items()}
    bare = [column for column in columns if not in_header[column] and column not in beside]
    for column, position in table.unit_columns.items():
        label = table.typed(position)
        is_named = column and any(word in cells.key(label) for word in cells.key(column).split())
        if table.kind is PARAMETERS or (column and (is_named or not bare)):
            continue
        units = {scale.unit for cell in beside[column].values() if (scale := scale_in(cell))}
        is_amid = any(table.columns[each] > position for each in bare) and bool(column)
        if len(bare) + bool(column) > 1 and units != {time_unit(typed_unit) or ("hour" if is_amid else min(units))}:
            doubt = " and ".join(filter(None, [column, *bare]))
            raise ModelError(
                f"the units under {quoted(label or f'column {position + 1}')} could be for one of {doubt}, or for all. "
                "Write each time with its unit, as in 4000 h or 1.5 days, and remove that column."
            )
        beside = beside | dict.fromkeys(bare, beside[column])
    for column in columns:
        if in_header[column] or column in beside:
            for row in table.rows:
                scale = scale_in(beside.get(column, {}).get(row.number)) or in_header[column]
                if scale and column in row.cells and row.kind is not SETTINGS:
                    check_sense(row, column, scale)
                    yield row, column, scale


def check_sense(row: Row, column: str, scale: Scale) -> None:
    if scale.is_rate and column not in (*RATE_COLUMNS, "Value"):
        raise ModelError(f"{column} is a time, but its unit is per {scale.unit}. Give the time of one event.")
    if column == "Rate" and not scale.is_rate and (cells.number(row.cells[column], ".") or 0) > 1:
        raise ModelError(
            f"the Rate in row {row.number} is in {scale.unit}s, so it may be a time. For a rate write the unit as "
            f"'per {scale.unit}', and for a time write exponential(mean={row.text(column)})."
        )


def _in_header(table: Table, column: str, typed_unit: str, remarks: list[Remark]) -> Scale | None:
    typed = table.typed(table.columns[column])
    note, word = headers.note(typed), headers.heading(typed).removesuffix(" rate")
    scale = scale_in(note) or scale_in(word)
    if (
        not scale
        and (_YEARLY.fullmatch(note.strip(" ()[]")) or word in ("annual failure", "afr"))
        and not _FACTOR.search(note)
    ):
        scale = Scale("year", column in RATE_COLUMNS)
    if scale and (scale.multiple == 1 or column in RATE_COLUMNS):
        return scale._replace(header=typed)
    if _FACTOR.search(note) and column != "Value":
        raise _factor(table, column)
    other = _NOT_TIME.search(note)
    notes = {headers.note(table.typed(table.columns[each])) for each in TIME_COLUMNS if each in table.columns}
    if other and other[0].rstrip("s") not in typed_unit.lower() and (typed_unit or len(notes) > 1):
        raise ModelError(f"{quoted(typed)} is not in a unit of time that the rest shares. Convert it to the model's.")
    if unit := time_unit(note):
        return Scale(unit, bool(re.search("per |/", note)) and column in RATE_COLUMNS, header=typed)
    if note and not other:
        remarks.append(Remark("Ignored", f"{quoted(note.strip())} in the header {quoted(typed)}, as no unit of time."))
    return None
