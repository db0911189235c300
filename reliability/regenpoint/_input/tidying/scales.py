"""Units that stand in a header or in a column of their own. Each is moved into the cells that it speaks of."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from regenpoint._errors import ModelError, Report, quoted
from regenpoint._input import cells, headers
from regenpoint._input.cells import Cell
from regenpoint._input.expression import Units, parse
from regenpoint._input.headers import EQUIPMENT, PARAMETERS, SETTINGS, TRANSITIONS
from regenpoint._input.rows import Remark, Row, Table, Tables
from regenpoint._input.time_units import RATE_WORDS, UNIT_WORDS, Calendar, time_unit

TIME_COLUMNS = ("MTBF", "MTTR", "Failure rate", "Rate", "Lead time", "Interval", "First", "Duration")
_RATES = ("Failure rate", "Rate")
_SHARES = ("Probability", "Standby", "Fails to start", "Shares", "Beta", "Hidden")
_UNIT = "|".join(UNIT_WORDS)
_COUNT = (
    r"(?:10 ?\^? ?(?P<power>[369])(?!\d)|1e\+?0?(?P<exponent>\d)|(?P<digits>10+|1(?:,000)+)|(?P<word>million|thousand))"
)
_SCALE = re.compile(
    rf"(?P<per>(?:[^\W\d]+ |no\.? of \w+ |number of \w+ )?\(?per |\w* ?\(?1?/ ?)?(?:in )?(?:{_COUNT} ?)?"
    rf"(?:operating |running |calendar )?(?P<unit>{_UNIT})\.?(?P<inverse> ?\^?[-−]1)?"
)
_FACTOR = re.compile(r"%|\d\d|\de|\be[-+]?\d|\^|\b(?:fits?|fpmh|million|thousand|percent|k ?h(?:rs?|ours)?)\b")
_YEARLY = re.compile(r"a|p\.? ?a\.?|1?/a|annual(?:ly)?|yearly")
_NOT_TIME = re.compile(
    r"\b(?:cycle|km|mile|shift|start|demand|operation|tonne|batch|quarter|(?:work\w*|business)[ -]?day)e?s?\b"
)
_IN_CELL = re.compile(
    rf"(?<![\w.])[0-9][0-9.,]*(?:e[-+]?[0-9]+)? ?(?:per (?:\S+ )?|/ ?)?({_UNIT}|fits?|fpmh)\b(?! ?\()"
)
_NAMES = re.compile(r"(?<![\w.])[^\W\d][\w.]*(?![\w.]| ?[(=])")
_ENDLESS = re.compile(r"never|no repair|not? ?n?-?repair|inf(?:init[ey])?$|∞")
_CONVERSION = re.compile(r"(?<![\w.])(?:7|12|24|30|52|60|168|365|720|730|3600|8760|8766)(?![0-9])")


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


def tidy_scales(found: Sequence[Table], tables: Tables, report: Report) -> None:
    scaled: list[tuple[Row, str, Scale]] = []
    settings = {cells.key(row.cells.get("Setting")).replace("_", " "): row for row in tables.rows[SETTINGS]}
    setting = next((row for name, row in settings.items() if name.startswith("time unit")), None)
    typed_unit = setting.text("Value") if setting else ""
    for table in found:
        try:
            _tidy_shares(table)
            scaled += _scales(table, typed_unit, tables.remarks)
        except ModelError as fault:
            report(table.fault(str(fault)))
    users = _users(found) if tables.rows[PARAMETERS] else {}
    scaled = [each for each in scaled if each[1] != "Value" or cells.key(each[0].cells.get("Parameter")) in users]
    as_rates = {cells.key(row.cells.get("Rate")) for row in tables.rows[TRANSITIONS]} if scaled else set()
    for row, column, scale in scaled:
        if column == "Value" and cells.key(row.cells["Parameter"]) in as_rates:
            try:
                _check_sense(replace(row, cells={"Rate": row.cells[column]}), "Rate", scale)
            except ModelError as fault:
                report(row.fault(str(fault)))
    unit = Calendar.of(typed_unit).unit if typed_unit else _assumed_unit(found, scaled, users, tables, report)
    for row, column, scale in scaled:
        if scale.multiple != 1 or scale.unit != (unit or time_unit(typed_unit)):
            _move_in(row, column, scale, unit, users, tables, report)
    for row in tables.rows[EQUIPMENT] if any("Failure rate" in table.columns for table in found) else ():
        _one_life(row, Calendar.of(unit or ""), tables, report)


def _users(found: Sequence[Table]) -> dict[str, list[str]]:
    """For each parameter that the plant's times and rates rest on, the texts that use it."""
    rows = (row for table in found if table.kind is PARAMETERS for row in table.rows)
    values = {cells.key(row.cells.get("Parameter")): cells.key(row.cells.get("Value")) for row in rows}
    times = (
        row.cells.get(each) for table in found for each in TIME_COLUMNS if each in table.columns for row in table.rows
    )
    waiting = list({cells.key(cell) for cell in times if isinstance(cell, str)})
    users: dict[str, list[str]] = {}
    while waiting:
        text = waiting.pop()
        for name in values.keys() & map(str.strip, re.split(r"[-+*/^%(),;=]", text)):
            if name not in users:
                waiting.append(values[name])
            users.setdefault(name, []).append(text)
    return users


def _tidy_shares(table: Table) -> None:
    for column in _SHARES:
        if column in table.columns and _FACTOR.search(note := headers.note(table.typed(table.columns[column]))):
            bare = [row for row in table.rows if column in row.cells and "%" not in row.text(column)]
            numbers = [cells.number(row.cells[column], ".") for row in bare]
            if bare and ("%" not in note or None in numbers or max(number or 0 for number in numbers) <= 1):
                raise _factor(table, column)
            for row in bare:
                row.cells[column] = f"{row.text(column)}%"


def _factor(table: Table, column: str) -> ModelError:
    cure = f"Put the factor in the cells, and head the column '{column}'."
    return ModelError(f"the header {table.label(column)} implies a scale factor. {cure}")


def _scales(table: Table, typed_unit: str, remarks: list[Remark]) -> Iterator[tuple[Row, str, Scale]]:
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
                    _check_sense(row, column, scale)
                    yield row, column, scale


def _check_sense(row: Row, column: str, scale: Scale) -> None:
    if scale.is_rate and column not in (*_RATES, "Value"):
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
        scale = Scale("year", column in _RATES)
    if scale and (scale.multiple == 1 or column in _RATES):
        return scale._replace(header=typed)
    if _FACTOR.search(note) and column != "Value":
        raise _factor(table, column)
    other = _NOT_TIME.search(note)
    notes = {headers.note(table.typed(table.columns[each])) for each in TIME_COLUMNS if each in table.columns}
    if other and other[0].rstrip("s") not in typed_unit.lower() and (typed_unit or len(notes) > 1):
        raise ModelError(f"{quoted(typed)} is not in a unit of time that the rest shares. Convert it to the model's.")
    if unit := time_unit(note):
        return Scale(unit, bool(re.search("per |/", note)) and column in _RATES, header=typed)
    if note and not other:
        remarks.append(Remark("Ignored", f"{quoted(note.strip())} in the header {quoted(typed)}, as no unit of time."))
    return None


def _assumed_unit(
    found: Sequence[Table],
    scaled: Sequence[tuple[Row, str, Scale]],
    users: Mapping[str, list[str]],
    tables: Tables,
    report: Report,
) -> str | None:
    """With no setting: the one unit that is written, or hours if there are several."""
    units = {
        scale.unit: f"under {quoted(scale.header)}" if scale.header else f"in row {row.number}"
        for row, _, scale in scaled
    }
    # A unit that heads the plant's main times speaks for the whole model. Any other may be the odd one out.
    speaks_for_all = any(column in ("MTBF", "MTTR", "Rate", "Value") for _, column, _ in scaled)
    has_scale = {(row.number, column) for row, column, _ in scaled}
    parameters = {cells.key(row.cells.get("Parameter")) for row in tables.rows[PARAMETERS]}
    bare: tuple[Row, str] | None = None
    for table in found:
        for column in (
            each for each in (*TIME_COLUMNS, "Value") if each in table.columns and table.kind is not SETTINGS
        ):
            for row in table.rows:
                cell = row.cells.get(column)
                written = (
                    [word for word in _IN_CELL.findall(cell.lower()) if word not in parameters]
                    if type(cell) is str
                    else ()
                )
                for word in written:
                    units.setdefault(UNIT_WORDS.get(word, "hour"), f"in row {row.number}")
                is_time = column != "Value" or cells.key(row.cells.get("Parameter")) in users
                if is_time and not (bare or written or (row.number, column) in has_scale):
                    is_figure = re.search("[1-9]", typed := cells.text(cell)) and not _NAMES.search(typed)
                    bare = (row, column) if is_figure else None
    if not units:
        return None
    unit = next(iter(units)) if len(units) == 1 else "hour"
    if bare and (len(units) > 1 or (unit != "hour" and not speaks_for_all)):
        others = " and ".join(f"{each}s ({where})" for each, where in units.items())
        cause = f"{quoted(bare[0].text(bare[1]))} has no unit, while other times are in {others}"
        cure = "Write its unit after it, or add a row such as 'time unit, hour' to a table headed Setting, Value."
        report(ModelError(f"{bare[0].place(bare[1])}: {cause}. {cure}"))
    elif bare and unit in ("month", "year"):
        doubt = f"{bare[0].place(bare[1])}: {quoted(bare[0].text(bare[1]))} has no unit, and is taken to be in {unit}s"
        tables.remarks.append(Remark("Warning", f"{doubt}. Write its unit after it, or set the time unit."))
    tables.time_units.append((next(iter(units.values())), unit))
    tables.remarks.append(Remark("Assumed", f"No time unit is set, so times, rates and results are in {unit}s."))
    return unit


def _move_in(
    row: Row,
    column: str,
    scale: Scale,
    unit: str | None,
    users: Mapping[str, list[str]],
    tables: Tables,
    report: Report,
) -> None:
    typed = row.text(column)
    if _IN_CELL.search(typed.lower()) or _ENDLESS.match(typed.lower()):
        return
    is_call = re.fullmatch(r"[^\W\d]+ ?\(.*\)", typed)
    is_rate = not is_call and (column in _RATES or (column == "Value" and scale.is_rate))
    suffix = f"per {f'{scale.multiple:.0f} ' * (scale.multiple != 1)}{scale.unit}" if is_rate else f"{scale.unit}s"
    if column == "Value" and any(map(_CONVERSION.search, users[cells.key(row.cells["Parameter"])])):
        said = f"{quoted(row.text('Parameter'))} is left in {scale.unit}s, since a formula seems to convert it."
        tables.remarks.append(Remark("Assumed", f"{row.place()}: {said}"))
        return
    if _NAMES.search(typed) or (is_call and scale.multiple != 1):
        given = f"in {scale.unit}s" + " with a scale factor" * (scale.multiple != 1)
        cause = f"{quoted(typed)} is {given}, but the rest of the model is in {unit or 'other unit'}s"
        cure = "Take the unit out of the header or its column, and write it after each number, as in 1.5 days."
        report(ModelError(f"{row.place(column)}: {cause}. {cure}"))
        return
    is_plain = is_call or cells.number(typed, ".") is not None
    row.cells[column] = f"{typed} {suffix}" if is_plain else f"({typed}) * 1 {suffix}"
    if column == "Value":
        said = f"{quoted(row.text('Parameter'))} is {typed} {suffix}, and is converted. A bare input for it is not."
        tables.remarks.append(Remark("Assumed", f"{row.place()}: {said}"))


def _one_life(row: Row, calendar: Calendar, tables: Tables, report: Report) -> None:
    """A failure rate beside an MTBF is mostly worked out from it."""
    if "MTBF" not in row.cells or "Failure rate" not in row.cells:
        return
    try:
        time, rate = (parse(row.cells[column], Units(calendar)) for column in ("MTBF", "Failure rate"))
    except ModelError:
        time = rate = math.nan
    del row.cells["Failure rate"]
    remark = Remark("Ignored", f"the column 'Failure rate' of the {row.kind.title}, where it agrees with MTBF.")
    if not (isinstance(time, float) and isinstance(rate, float) and math.isclose(time * rate, 1, rel_tol=0.05)):
        report(row.fault("its MTBF and its Failure rate do not agree, in the model's time unit. Keep one of them."))
    elif remark not in tables.remarks:
        tables.remarks.append(remark)
