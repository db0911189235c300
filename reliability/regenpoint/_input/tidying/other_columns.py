"""Deciding on each column by its cells as well as its header: it is read, refused, or ignored and named."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches

from regenpoint._errors import ModelError, Report, quoted
from regenpoint._input import cells, headers
from regenpoint._input.cells import Cell
from regenpoint._input.headers import EQUIPMENT, PARAMETERS
from regenpoint._input.rows import Remark, Table
from regenpoint._input.spellings import SPELLINGS
from regenpoint._input.tidying.bearing import cure_for, is_fact, is_notes, names_family
from regenpoint._input.tidying.scales import TIME_COLUMNS, scale_in
from regenpoint._input.tidying.worked_out import is_worked_out
from regenpoint._input.words import words

_IF_NOTES = "If it holds notes, head it 'Notes'."
_COUNT_OF = re.compile(r"(?:(?:no|number|num|nr|qty|quantity) of |# ?(?:of )?)(\w+?)s(?: installed)?|(\w+?)s installed")
_NEEDED_OF = re.compile(r"(?:(?:no|number) of )?(\w+?)s (?:required|needed)")
_COUNTS = ("Units", "Needed")
_USUAL_COUNT = 100
_UNITS_HEADER = re.compile(r"(?<![a-z])(?:units?|uom|u/m|unidad(?:es)?|einheit|dimension|time ?base)\b|^(?:in|per)$")
_OTHER_SENSES = {
    "installed",
    "number",
    "default",
    "default value",
    "condition",
    "definition",
    "target",
    "origin",
    "group",
    "distribution",
}
"""Words for a column that may mean something else beside it."""
_NOTES = ("notes", "note", "comment", "comments")
_DATE = re.compile(r"\d{4}-\d\d|\d\d?[./-]\d\d?[./-](?:19|20)\d\d$|(?:\d\d?[ -])?[a-z]{3,9}[ -](?:19|20)\d\d$")


def sort_columns(table: Table, remarks: list[Remark], report: Report) -> list[int]:
    """Mends `table.columns`, and gives the positions of the filled columns that are ignored."""
    if table.kind is EQUIPMENT:
        _doubt_counts(table, report)
        if "Failure rate" in table.columns and is_worked_out(table, table.columns["Failure rate"]):
            del table.columns["Failure rate"]
    width = max((len(line) for _, line in table.lines), default=0)
    ignored = []
    read = {headers.heading(table.typed(at)) for column, at in table.columns.items() if column != "Description"}
    for position, cell in enumerate(table.header):
        is_free = position not in table.columns.values() and isinstance(cell, str)
        if is_free and headers.heading(cell) in read and not table.filled(position):
            report(table.fault(_twice(table, position)))
    described = table.columns.get("Description")
    if described is not None and headers.heading(table.typed(described)) in _NOTES and table.filled(described):
        remarks.append(Remark("Ignored", f"the column {table.label('Description')} of the {table.kind.title}."))
    for position in range(width):
        if position in table.columns.values() or not (filled := table.filled(position)):
            continue
        try:
            if not is_worked_out(table, position):
                if _is_read(table, position, filled):
                    continue
                _refuse_if_it_bears(table, position, filled)
        except ModelError as fault:
            report(table.fault(str(fault)))
            continue
        ignored.append(position)
        typed, in_rows = table.typed(position), _in_rows(table, filled)
        if in_rows:
            first = f"{quoted(cells.text(filled[in_rows[0]]))} in row {in_rows[0]}"
            what = f"the column {quoted(typed)}" if typed else f"column {position + 1} ({first}), which has no header,"
            but = ", but for the units of the plant's times and rates" * (position in table.unit_columns.values())
            hint = " If it counts units, head it 'Units'." * _could_count(table, position)
            remarks.append(Remark("Ignored", f"{what} of the {table.kind.title}{but}.{hint}"))
    return ignored


def _could_count(table: Table, position: int) -> bool:
    if table.kind is not EQUIPMENT or "Units" in table.columns or is_fact(table.typed(position)):
        return False
    numbers = set(table.numbers(position).values())
    return bool(numbers - {1}) and numbers.issubset(range(1, 10))


def _twice(table: Table, position: int) -> str:
    return f"the {table.kind.title} has the column {quoted(table.typed(position))} twice. Remove or rename one."


def _in_rows(table: Table, numbers: Collection[int]) -> list[int]:
    """Those of the rows that are the table's own, and no captions."""
    required = [at for column, at in table.columns.items() if column in (*table.kind.required, "Failure rate")]
    return [
        number
        for number, line in table.lines
        if number in numbers and sum(at < len(line) and not cells.is_blank(line[at]) for at in required) > 1
    ]


def _doubt_counts(table: Table, report: Report) -> None:
    """Units may hold hours, Installed a date, and Number the numbers of the rows."""
    position = table.columns.get("Units")
    if position is None:
        return
    word = headers.heading(table.header[position])
    first = next((cell for _, line in table.lines if not cells.is_blank(cell := table.cell(line, "Units"))), None)
    if word not in ("installed", "number") and not isinstance(first, str):
        return
    filled = table.filled(position)
    numbers = [cells.number(cell, ".") for cell in filled.values()]
    if filled and (
        _are_dates(word, filled.values()) or (_are_units(filled.values()) and word in ("units", "unidades"))
    ):
        del table.columns["Units"]
    elif word == "number" and (
        (len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1)))
        or min(filter(None, numbers), default=0) > _USUAL_COUNT
    ):
        cause = f"the column {table.label('Units')} could count the units of each row, or number the rows"
        report(table.fault(f"{cause}. Head it 'Units' or 'Notes'."))


def _are_dates(word: str, filled: Collection[Cell]) -> bool:
    """Under Installed, a year is one, and so is the number that a sheet holds for a date."""

    def is_date(cell: Cell) -> bool:
        number = cells.number(cell, ".")
        if number is None:
            return bool(_DATE.match(cells.key(cell)))
        return word == "installed" and (1900 <= number <= 2100 or 20_000 <= number <= 60_000)

    known = [cell for cell in filled if any(map(str.isdigit, cells.text(cell)))]
    return bool(known) and all(map(is_date, known))


def _are_units(filled: Collection[Cell]) -> bool:
    return all(isinstance(cell, str) and scale_in(cell) for cell in filled)


def _is_word(unit: Cell) -> bool:
    """Y, S and D are seldom units, but for a header that says so."""
    return cells.key(unit) not in ("y", "s", "d")


def _is_read(table: Table, position: int, filled: Mapping[int, Cell]) -> bool:
    typed, word = table.typed(position), headers.heading(table.typed(position))
    says_units = not typed or _UNITS_HEADER.search(typed.lower())
    if table.kind is PARAMETERS:
        if (
            says_units
            and not table.unit_columns
            and any(scale_in(cell) and (typed or _is_word(cell)) for cell in filled.values())
        ):
            table.unit_columns["Value"] = position
        return False
    times = [column for column in TIME_COLUMNS if column in table.columns]
    if (
        times
        and not is_notes(typed)
        and _are_units(filled.values())
        and (_UNITS_HEADER.search(typed.lower()) or all(map(_is_word, filled.values())))
    ):
        if not says_units:
            raise ModelError(
                f"the column {quoted(typed)} holds units of time. If they are those of the times, head it 'Unit'. "
                f"{_IF_NOTES}"
            )
        named = [column for column in times if set(words(typed)) & {*words(column), *words(table.label(column))}]
        beside = [column for column in times if table.columns[column] == position - 1]
        table.unit_columns[next((each for each in (*named, *beside) if each not in table.unit_columns), "")] = position
        return True
    column = headers.column_meant(table.kind, word) if word != "installed" else None
    if table.kind is EQUIPMENT and not column:
        names = {each for cell in table.filled(table.columns["Equipment"]).values() for each in words(cells.text(cell))}
        for meant, pattern in (("Units", _COUNT_OF), ("Needed", _NEEDED_OF)):
            thing = (found := pattern.fullmatch(word)) and (found[1] or found[found.lastindex or 1])
            if thing and names.union(("unit", "item", "machine")) & {thing, f"{thing}s"}:
                column = meant
    if column and column not in table.columns:
        table.columns[column] = position
        return True
    return False


def _echoes(table: Table, filled: Mapping[int, Cell]) -> set[int]:
    """The rows where a word such as Weibull only describes a time that is no bare number."""
    times = [table.filled(table.columns[column]) for column in (*TIME_COLUMNS, "Value") if column in table.columns]
    return {
        row
        for row, cell in filled.items()
        if names_family(cell) and any(row in time and cells.number(time[row], ".") is None for time in times)
    }


def _fits_lacking(table: Table, position: int) -> str | None:
    """The column that the others call for, where these cells could be it under a header that we do not know."""
    own = table.numbers(position)
    units, needed = (table.numbers(table.columns.get(each)) for each in _COUNTS)
    if not own or "Redundancy" in table.columns:
        return None
    are_counts = all(number % 1 == 0 and 1 <= number <= _USUAL_COUNT for number in own.values())
    if are_counts and "Units" not in table.columns and table.columns.keys() & {"Needed", "Full", "Standby"}:
        return "Units" if max(own.values()) > 1 else None
    gaps = [units.get(row, 1) - number for row, number in own.items()]
    if are_counts and "Needed" not in table.columns and min(gaps) >= 0 and max(gaps) > 0:
        return "Needed"
    has_standbys = any(units.get(row, 1) > count for row, count in needed.items())
    are_factors = all(0 <= number <= 1 for number in own.values()) and min(own.values()) < 1
    return "Standby" if are_factors and has_standbys and "Standby" not in table.columns else None


def _refuse_if_it_bears(table: Table, position: int, filled: Mapping[int, Cell]) -> None:
    kind, typed = table.kind, table.typed(position)
    word, own = headers.heading(typed), [filled[number] for number in _in_rows(table, filled)]
    if not own or is_notes(typed):
        return
    column = headers.column_meant(kind, word)
    if column in table.columns and column != "Description":
        other = table.columns[column]
        if word == headers.heading(table.typed(other)):
            raise ModelError(_twice(table, position))
        if (column == kind.required[0] and word != "group") or filled == table.filled(other):
            return
        if word not in _OTHER_SENSES:
            cause = f"the columns {table.label(column)} and {quoted(typed)} of the {kind.title} both stand for {column}"
            raise ModelError(f"{cause}, and they differ. Keep one. {_IF_NOTES}")
    if kind is EQUIPMENT and _are_dates(word, own):
        return
    unused = {
        spelling: column
        for column in kind.optional
        if column not in table.columns and column != "Description"
        for spelling in SPELLINGS[column][: 3 if column == "Units" else 2]
    }
    near = get_close_matches(word, unused, n=1, cutoff=0.78)
    if near and (word not in ("unit", "required by") or len(table.numbers(position)) >= len(own)):
        raise ModelError(
            f"the {kind.title} has a column {quoted(typed)}. Did you mean '{unused[near[0]]}'? {_IF_NOTES}"
        )
    echoes, rows = _echoes(table, filled), _in_rows(table, {number for number, _ in table.lines})
    what = f"the column {quoted(typed)}" if typed else f"column {position + 1}, which has no header,"
    cure = cure_for(kind, typed, [filled.get(number) for number in rows if number not in echoes])
    if (
        not typed
        and position - 1 in table.columns.values()
        and any(cells.number(cell, ".") is not None for cell in own)
    ):
        cure = cure or "Give it a header."
    if not cure and kind is EQUIPMENT and not is_fact(typed) and (lacking := _fits_lacking(table, position)):
        cure = f"Its numbers would fit {lacking}, which the table lacks: if that is meant, head it '{lacking}'."
    if cure:
        raise ModelError(
            f"{what} of the {kind.title} looks as if it bears on the answer, but is not read. {cure} {_IF_NOTES}"
        )
