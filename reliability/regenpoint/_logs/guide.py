"""The guide to a log: small tables that say what its columns and labels mean, and when each asset was in service."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from regenpoint._errors import ModelError, listing, quoted
from regenpoint._input.cells import Cell, as_rows, is_blank, key, refuse_error, text
from regenpoint._input.words import words

COLUMN_MEANINGS = ("asset", "stop", "restart", "duration", "type", "cause", "meter", "ignore")
LABEL_MEANINGS = ("failure", "planned", "ignore")
BLANK_LABEL = "(blank)"
FILL_DOWN = "fill down"

_SYNONYMS = {"unplanned": "failure", "failed": "failure", "ignored": "ignore", "meaning": "means", "until": "to"}
_TABLES = {"label": ("means",), "column": ("means",), "asset": ("from", "to")}
_MEANS = re.compile(r"(\w+) ?(?:\((.*)\))?")


class GuidedColumn(NamedTuple):
    header: str
    means: str
    form: str
    """What stood in brackets after the meaning: a unit, the order of day and month, or FILL_DOWN."""
    place: str


class Service(NamedTuple):
    asset: str
    since: Cell
    until: Cell
    place: str


@dataclass
class Guide:
    columns: list[GuidedColumn] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    """The meaning of each label, by its key."""
    service: dict[str, Service] = field(default_factory=dict)


def read_guide(grid: Cell) -> Guide:
    guide, table, positions = Guide(), "", [0]
    for number, row in _rows(grid):
        place = f"row {number} of the guide"
        if header := _header(row):
            table, positions = header
            continue
        name, *values = (row[at] if 0 <= at < len(row) else None for at in positions)
        if not table:
            if sum(not is_blank(cell) for cell in row) > 1 or key(name) in _TABLES:
                raise _no_header(place)
            continue  # A title.
        for cell in (name, *values):
            refuse_error(cell, place.capitalize())
        if table == "asset":
            _add_service(guide, Service(text(name), values[0], values[1], place))
        elif is_blank(values[0]):
            continue  # Not chosen yet.
        elif table == "column":
            guide.columns.append(GuidedColumn(text(name), *_meaning(values[0], COLUMN_MEANINGS, place), place))
        else:
            label, (means, _) = key(name).replace(BLANK_LABEL, ""), _meaning(values[0], LABEL_MEANINGS, place)
            if guide.labels.setdefault(label, means) != means:
                raise ModelError(f"In {place}, the label {quoted(text(name))} gets a second meaning. Keep one.")
    if not table and next(_rows(grid), None):
        raise _no_header("the guide")
    return guide


def _rows(grid: Cell) -> Iterator[tuple[int, list[Cell]]]:
    """Lines of CSV that were pasted into single cells are split. Under a header of several cells, none is."""
    is_pasted = True
    for number, row in enumerate(as_rows(grid), start=1):
        filled = [cell for cell in row if not is_blank(cell)]
        if len(filled) == 1 and isinstance(filled[0], str):
            lines = [list(line) for line in csv.reader(filled[0][:100_000].splitlines(), skipinitialspace=True) if line]
            is_pasted = is_pasted or any(map(_header, lines))
            if is_pasted:
                yield from ((number, line) for line in lines)
                continue
        if filled:
            is_pasted = is_pasted and not _header(list(row))
            yield number, list(row)


def _header(row: list[Cell]) -> tuple[str, list[int]] | None:
    """The table that a header row opens, and the positions of its columns: -1 for one that it lacks."""
    said = [_SYNONYMS.get(word := " ".join(words(text(cell))), word) for cell in row]
    for table, others in _TABLES.items():
        first = next((at for at, word in enumerate(said) if word in (table, table + "s")), None)
        if first is not None and any(other in said for other in others):
            if sum(word in _TABLES for word in said) > 1 and said.count("means") + ("from" in said) > 1:
                raise ModelError("The guide's tables stand side by side. Put one under the other.")
            return table, [first, *(said.index(other) if other in said else -1 for other in others)]
    return None


def _meaning(cell: Cell, known: tuple[str, ...], place: str) -> tuple[str, str]:
    parts = _MEANS.fullmatch(key(cell))
    if not parts or (means := _SYNONYMS.get(parts[1], parts[1])) not in known:
        raise ModelError(f"In {place}, Means is {quoted(text(cell))}. Choose from {listing(known)}.")
    return means, parts[2] or ""


def _add_service(guide: Guide, service: Service) -> None:
    if not service.asset:
        if not (is_blank(service.since) and is_blank(service.until)):
            raise ModelError(f"In {service.place}, the dates have no asset. Name it as the log does.")
    elif guide.service.setdefault(key(service.asset), service)[1:3] != service[1:3]:
        raise ModelError(f"In {service.place}, {quoted(service.asset)} gets a second time in service. Keep one.")


def _no_header(place: str) -> ModelError:
    return ModelError(
        f"There is no header over {place}. Head each table 'Column, Means', 'Label, Means' or 'Asset, From, To'."
    )
