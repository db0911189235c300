"""Settling a grid's time unit, and moving any other from its header or column into the cells that it speaks of."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from regenpoint._errors import ModelError, Report, quoted
from regenpoint._input import cells
from regenpoint._input.expression import Units, parse
from regenpoint._input.headers import EQUIPMENT, PARAMETERS, SERVICES, SETTINGS, TESTS, TRANSITIONS
from regenpoint._input.rows import Remark, Row, Table, Tables
from regenpoint._input.tidying.asides import doubted_units
from regenpoint._input.tidying.scales import (
    RATE_COLUMNS,
    TIME_COLUMNS,
    UNIT_PATTERN,
    Scale,
    check_sense,
    scales_of,
    tidy_shares,
)
from regenpoint._input.time_units import UNIT_WORDS, Calendar, time_unit

_IN_CELL = re.compile(
    rf"(?<![\w.])[0-9][0-9.,]*(?:e[-+]?[0-9]+)? ?(?:per (?:\S+ )?|/ ?)?({UNIT_PATTERN}|fits?|fpmh)\b(?! ?\()"
)
_NAMES = re.compile(r"(?<![\w.])[^\W\d][\w.]*(?![\w.]| ?[(=])")
_ENDLESS = re.compile(r"never|no repair|not? ?n?-?repair|inf(?:init[ey])?$|∞")
_PERIODS = {"daily": "1 day", "weekly": "1 week", "monthly": "1 month", "quarterly": "3 months"}
_PERIODS |= dict.fromkeys(["yearly", "annual", "annually"], "1 year")
_CONVERSION = re.compile(r"(?<![\w.])(?:7|12|24|30|52|60|168|365|720|730|3600|8760|8766)(?![0-9])")


def convert_times(tables: Tables, report: Report) -> None:
    found = tables.found
    scaled: list[tuple[Row, str, Scale]] = []
    settings = {cells.key(row.cells.get("Setting")).replace("_", " "): row for row in tables.rows[SETTINGS]}
    setting = next((row for name, row in settings.items() if name.startswith("time unit")), None)
    typed_unit = setting.text("Value") if setting else ""
    for table in found:
        try:
            tidy_shares(table)
            scaled += scales_of(table, typed_unit, tables.remarks)
        except ModelError as fault:
            report(table.fault(str(fault)))
    for row in (*tables.rows[TESTS], *tables.rows[SERVICES]):
        word = cells.key(row.cells.get("Interval"))
        if word in _PERIODS and all(cells.key(each.cells["Parameter"]) != word for each in tables.rows[PARAMETERS]):
            row.cells["Interval"] = _PERIODS[word]
    users = _users(found) if tables.rows[PARAMETERS] else {}
    scaled = [each for each in scaled if each[1] != "Value" or cells.key(each[0].cells.get("Parameter")) in users]
    as_rates = {cells.key(row.cells.get("Rate")) for row in tables.rows[TRANSITIONS]} if scaled else set()
    for row, column, scale in scaled:
        if column == "Value" and cells.key(row.cells["Parameter"]) in as_rates:
            try:
                check_sense(replace(row, cells={"Rate": row.cells[column]}), "Rate", scale)
            except ModelError as fault:
                report(row.fault(str(fault)))
    unit = Calendar.of(typed_unit).unit if typed_unit else _assumed_unit(found, scaled, users, tables, report)
    units = [(row.number, scale.unit) for row, _, scale in scaled]
    tables.remarks += [Remark("Warning", doubt) for doubt in doubted_units(tables, unit, users, units)]
    for row, column, scale in scaled:
        if scale.multiple != 1 or scale.unit != (unit or time_unit(typed_unit)):
            _move_in(row, column, scale, unit, users, tables, report)
    for header in dict.fromkeys(scale.header for _, _, scale in scaled if unit and scale.header and scale.unit != unit):
        said = f"The column {quoted(header)} is converted. A bare input for one of its cells is in the model's unit."
        tables.remarks.append(Remark("Assumed", said))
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
    elif bare and (unit in ("month", "year") or (unit != "hour" and bare[0].kind is EQUIPMENT)):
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
    is_rate = not is_call and (column in RATE_COLUMNS or (column == "Value" and scale.is_rate))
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
