"""Headers that were not recognised, and cells that stand in the wrong place."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import TypeAlias

from regenpoint._errors import ModelError, Report, quoted
from regenpoint._input import cells, headers
from regenpoint._input.cells import Cell
from regenpoint._input.headers import BLOCKS, EQUIPMENT, FURTHER_KINDS, PARAMETERS, SETTINGS, STATES, TRANSITIONS
from regenpoint._input.rows import Table, Tables

Suspect: TypeAlias = tuple[int, Sequence[Cell], Table | None]
"""A row of text that has a header's word but is none: its number, its cells, and the table that it is in."""
_MOST_TRIED = 100


def refuse_lost_headers(suspects: Sequence[Suspect], tables: Tables, report: Report) -> None:
    """A table whose header is misspelt, or runs down a column, would be taken for notes or for rows of another."""
    names: set[str] | None = None
    for number, line, table in suspects[:_MOST_TRIED]:
        words = [headers.heading(cell) for cell in line]
        if sum(map(bool, words)) < 2 or not (cause := headers.near_header(line, words)):
            continue
        is_misspelt = cause.startswith("'")
        if table:
            names = tables.names(*headers.KINDS) if names is None else names
            values = {cells.key(table.cell(line, column)) for column in table.kind.required[1:]} - {""}
            header_words = headers.REQUIRED_WORDS.intersection(words) - names
            has_header_word = bool(values & header_words) or (len(header_words) > 1 and table.kind is SETTINGS)
            could_be_data = table.kind in (STATES, TRANSITIONS, SETTINGS) or not is_misspelt or values & names
            if values and could_be_data and not has_header_word:
                continue
            if not values and not is_misspelt and not any(len(row) > 1 for at, row in table.lines if at > number):
                continue
        elif not is_misspelt and not any(len(row) > 1 for at, row in tables.preamble if at == number + 1):
            continue
        report(ModelError(f"Row {number} of the grid: {cause}"))
    wide = [(number, row) for number, row in tables.preamble[:_MOST_TRIED] if len(row) > 1]
    if kind := headers.on_its_side([headers.heading(row[0]) for _, row in wide]):
        cure = "Put its headers in one row and each item in a row below (in Excel: Paste Special, Transpose)."
        report(ModelError(f"Row {wide[0][0]} of the grid: the {kind.title} lies on its side. {cure}"))


def refuse_stray_names(tables: Tables, report: Report) -> None:
    """Names of equipment outside Parts and For: a list that spills out of its cell, or an unknown header."""
    names = cache(lambda: tables.names(EQUIPMENT, BLOCKS) - tables.names(PARAMETERS))
    for table in tables.found:
        if table.kind in FURTHER_KINDS:
            first, column = table.kind.required[:2]
            beside = table.columns[column] + 1
            for number, line in () if beside == table.columns[first] else table.lines:
                if beside >= len(line) or type(cell := line[beside]) is not str or cell in ("all", "any"):
                    continue
                if cells.key(cell) in names() and cell not in (table.cell(line, first), table.cell(line, column)):
                    cause = f"{quoted(cells.text(cell))} stands beside {column}, and not in it"
                    cure = 'Put all the names in that one cell, with commas between them (in a CSV file, within "").'
                    report(ModelError(f"{table.kind.title}, row {number}: {cause}. {cure}"))
        elif table.kind is EQUIPMENT:
            for (number, line), (_, below) in pairwise(table.lines):
                if float in map(type, line) or type(life := table.cell(below, "MTBF")) is not str:
                    continue
                listed = cells.key(life).replace(";", ",").split(",")[0]
                if (
                    not listed[:1].isdigit()
                    and listed in names()
                    and cells.key(table.cell(line, "MTBF")) not in names()
                ):
                    known = "; ".join(", ".join(kind.required) for kind in FURTHER_KINDS)
                    cause = "this looks like the header of a further table, but is none that is known"
                    report(ModelError(f"Row {number} of the grid: {cause}. Write one of these: {known}."))
                    break
