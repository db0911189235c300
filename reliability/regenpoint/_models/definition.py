"""A Definition: a whole grid, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from regenpoint._errors import ModelError, Report, quoted, stop, suggestion
from regenpoint._input import cells, headers
from regenpoint._input.expression import is_name
from regenpoint._input.headers import (
    EQUIPMENT,
    MEASURES,
    PARAMETERS,
    SETTINGS,
    STATES,
    TRANSITIONS,
    TableKind,
)
from regenpoint._input.tables import Row, Tables, split
from regenpoint._limits import MAX_PARAMETERS
from regenpoint._models.diagrams.process import Process, put_numbers
from regenpoint._models.diagrams.reading import read_diagram
from regenpoint._models.diagrams.state_space import StateSpace
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.reading.equipment_table import read_equipment
from regenpoint._models.expressions.parameters import Change, Parameters
from regenpoint._models.expressions.terms import Scope, Term
from regenpoint._models.measures import Measures

SIMULATION_SETTINGS = ("seed", "precision")
_EQUIPMENT_SETTINGS = ("crews", "failures while stopped")
_SETTINGS = ("title", "time unit", "time", "start", *_EQUIPMENT_SETTINGS, *SIMULATION_SETTINGS)
_SETTING_ALIASES = {
    "start state": "start",
    "initial state": "start",
    "time units": "time unit",
    "crew": "crews",
}


class Plant(Protocol):
    """What the grid describes: a state diagram, or a list of equipment."""

    def evaluated(self, scope: Scope, report: Report = stop, change: Change | None = None) -> Process | Fleet: ...


@dataclass(frozen=True)
class Diagram:
    states: StateSpace

    def evaluated(self, scope: Scope, report: Report = stop, change: Change | None = None) -> Process:
        return put_numbers(self.states, scope, report, change)


@dataclass(frozen=True, eq=False)
class Definition:
    title: str
    time_unit: str
    parameters: Parameters
    plant: Plant
    measures: Measures
    settings: Mapping[str, float]
    """Those of SIMULATION_SETTINGS that the grid gives."""


def read_definition(grid: cells.Rows, report: Report) -> Definition:
    """Faults go to `report`, and reading goes on where it can. Where it cannot, they are raised."""
    tables = split(grid, report)
    if not (tables.rows[STATES] or tables.rows[EQUIPMENT] or tables.captions[EQUIPMENT]):
        raise ModelError(
            "The grid has no State table. It needs a header row State, Status with the states under it, and "
            "a header row From, To, Rate with the transitions; or a header row Equipment, MTBF, MTTR. "
            "Check that the range takes in the header rows."
        )
    settings = _settings(tables, report)
    time_unit = settings["time unit"].text("Value") if "time unit" in settings else ""
    _check_time_units(tables, time_unit, report)
    rows = _named_rows(tables, PARAMETERS, report)
    spellings = {key: row.text("Parameter") for key, row in rows.items()}
    read = {key: _term(row, "Value", report) for key, row in rows.items()}
    parameters = Parameters(spellings, {key: term for key, term in read.items() if term}, report)
    plant = _plant(tables, settings, parameters, report)
    return Definition(
        title=settings["title"].text("Value") if "title" in settings else "",
        time_unit=time_unit,
        parameters=parameters,
        plant=plant,
        measures=_measures(tables, Measures(spellings, is_list=not isinstance(plant, Diagram)), rows, report),
        settings=_simulation_settings(settings, report),
    )


def _plant(tables: Tables, settings: Mapping[str, Row], parameters: Parameters, report: Report) -> Plant:
    discrete = _is_discrete(settings.get("time"), report)
    if tables.rows[EQUIPMENT] or (tables.captions[EQUIPMENT] and not tables.rows[STATES]):
        return read_equipment(tables, settings, parameters, discrete, report)
    if not tables.rows[TRANSITIONS] and len(tables.rows[STATES]) > 1:
        report(ModelError("The grid has no transitions. Add a header row From, To, Rate with a row for each."))
    for name in _EQUIPMENT_SETTINGS:
        if name in settings:
            report(settings[name].fault(f"the setting '{name}' is for equipment lists only. Remove the row."))
    return Diagram(read_diagram(tables, parameters, settings.get("start"), discrete, report))


def _setting_key(cell: cells.Cell) -> str:
    key = cells.key(cell).replace("_", " ").removesuffix(":")
    return _SETTING_ALIASES.get(key, key)


def _settings(tables: Tables, report: Report) -> dict[str, Row]:
    for number, filled in tables.preamble:
        if len(filled) > 1 and _setting_key(filled[0]) in _SETTINGS[2:]:
            cause = f"the setting {quoted(cells.text(filled[0]))} stands above the first header"
            report(ModelError(f"Row {number} of the grid: {cause}. Put a header row Setting, Value above it."))
    settings: dict[str, Row] = {}
    for row in tables.rows[SETTINGS]:
        name, key = row.text("Setting"), _setting_key(row.cells["Setting"])
        if key not in _SETTINGS:
            report(row.fault(f"unknown setting {quoted(name)}. {suggestion(name, _SETTINGS)}"))
        elif (earlier := settings.setdefault(key, row)) is not row:
            report(row.fault(f"duplicate setting '{key}', already in row {earlier.number}. Remove one."))
    return settings


def _simulation_settings(settings: Mapping[str, Row], report: Report) -> dict[str, float]:
    numbers = {}
    for name in settings.keys() & SIMULATION_SETTINGS:
        try:
            numbers[name] = cells.required_number(settings[name].cells["Value"], settings[name].place("Value"))
        except ModelError as fault:
            report(fault)
    return numbers


def _is_discrete(row: Row | None, report: Report) -> bool:
    kind = cells.key(row.cells["Value"]) if row else "continuous"
    if row and kind not in ("continuous", "discrete"):
        report(row.fault(f"time is {quoted(row.text('Value'))}. Use continuous or discrete."))
    return kind == "discrete"


def _check_time_units(tables: Tables, time_unit: str, report: Report) -> None:
    expected = headers.time_unit(time_unit)
    for place, unit in tables.time_units:
        expected = expected or unit
        if unit != expected:
            cause = f"the column is in {unit}s, but the rest of the model is in {expected}s"
            report(ModelError(f"{place}: {cause}. Convert it, so that the whole model has one time unit."))


def _named_rows(tables: Tables, kind: TableKind, report: Report) -> dict[str, Row]:
    """The rows of the Parameter or the Measure table, by the key of their names."""
    column, content = kind.required
    if len(tables.rows[kind]) > MAX_PARAMETERS:
        raise ModelError(
            f"The {kind.title} has {len(tables.rows[kind]):,} rows, and the limit is {MAX_PARAMETERS:,}. "
            "Put numbers that are used once straight into their cells."
        )
    for row in tables.captions[kind]:
        if content in row.cells and not row.above_header:
            report(row.fault(f"the {content} has no name. Type one under {column}, or empty the row."))
    rows: dict[str, Row] = {}
    for row in tables.rows[kind]:
        name = row.text(column)
        if not is_name(name):
            if not cells.error_text(row.cells[column]):
                cure = "Begin with a letter, and use letters, digits and _ only."
                report(row.fault(f"{quoted(name)} cannot be the name of a {column.lower()}. {cure}"))
        elif (earlier := rows.setdefault(cells.key(name), row)) is not row:
            cause = f"duplicate {column.lower()} {quoted(name)}, already in row {earlier.number}"
            report(row.fault(f"{cause} (case does not count). Rename or remove one."))
    return rows


def _term(row: Row, column: str, report: Report) -> Term | None:
    try:
        return Term.read(row.cells[column], f"{row.place()} ({row.text(row.kind.required[0])})")
    except ModelError as fault:
        if not cells.error_text(row.cells[column]):
            report(fault)
        return None


def _measures(tables: Tables, measures: Measures, parameters: Mapping[str, Row], report: Report) -> Measures:
    own = {}
    for key, row in _named_rows(tables, MEASURES, report).items():
        name = row.text("Measure")
        if measures.is_taken(key):
            report(row.fault(f"duplicate measure: {quoted(name)} is built in. Remove the row, or rename it."))
        elif key in parameters:
            cause = f"duplicate name: {quoted(name)} is the parameter in row {parameters[key].number}"
            report(row.fault(f"{cause}. Rename one."))
        else:
            own[key] = name, _term(row, "Formula", report), row.text("Description")
    measures.add(own, report)
    return measures
