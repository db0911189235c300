"""A Definition: a whole grid, read and checked."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from regenpoint._errors import ModelError, Report, quoted, stop, suggestion
from regenpoint._input import cells
from regenpoint._input.expression import is_name
from regenpoint._input.headers import (
    BLOCKS,
    EQUIPMENT,
    FURTHER_KINDS,
    MEASURES,
    PARAMETERS,
    SETTINGS,
    STATES,
    TRANSITIONS,
    TableKind,
)
from regenpoint._input.rows import Remark, Row, Tables
from regenpoint._input.tables import split
from regenpoint._input.time_units import Calendar
from regenpoint._limits import MAX_PARAMETERS
from regenpoint._models.diagrams.process import Process, put_numbers
from regenpoint._models.diagrams.reading import read_diagram
from regenpoint._models.diagrams.state_space import StateSpace
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.reading.equipment_list import LIST_SETTINGS, read_equipment
from regenpoint._models.expressions.cell_names import NamesInMeasures
from regenpoint._models.expressions.parameters import Change, Parameters
from regenpoint._models.expressions.terms import Scope, Term, Vocabulary
from regenpoint._models.expressions.vocabulary import power_of
from regenpoint._models.measures import Measures

METHOD_SETTINGS = ("seed", "precision", "method")
_METHODS = {"exact": 0.0, "estimate": 1.0, "estimated": 1.0}
_SETTINGS = ("title", "time unit", "time", "start", *LIST_SETTINGS, *METHOD_SETTINGS, "year")
_SETTING_ALIASES = {
    "start state": "start",
    "initial state": "start",
    "time units": "time unit",
    "crew": "crews",
    "repair crews": "crews",
    "number of crews": "crews",
}


class Plant(Protocol):
    """What the grid describes: a state diagram, or a list of equipment."""

    def evaluated(self, scope: Scope, report: Report = stop, change: Change | None = None) -> Process | Fleet: ...

    def uses(self) -> Iterator[tuple[Term, int]]:
        """The cells that may use parameters, each with the power of time that belongs there."""


@dataclass(frozen=True)
class Diagram:
    states: StateSpace

    def uses(self) -> Iterator[tuple[Term, int]]:
        yield from ((rate, -1) for rate in self.states.rates)
        yield from ((chance, 0) for branching in self.states.branchings for chance in branching.probabilities)

    def evaluated(self, scope: Scope, report: Report = stop, change: Change | None = None) -> Process:
        return put_numbers(self.states, scope, report, change)


@dataclass(frozen=True, eq=False)
class Definition:
    title: str
    time_unit: str
    year: float | None
    """The time units in a year, where that is known."""
    parameters: Parameters
    plant: Plant
    measures: Measures
    settings: Mapping[str, float]
    """Those of METHOD_SETTINGS that the grid gives."""
    formulas: Sequence[tuple[str, str]]
    """The names and the formulas of the Measure table, as typed."""
    remarks: Sequence[Remark]
    """What was ignored, assumed or doubted in reading."""


def read_definition(grid: cells.Rows, report: Report) -> Definition:
    """Faults go to `report`, and reading goes on where it can. Where it cannot, they are raised."""
    tables = split(grid, report)
    if not (tables.rows[STATES] or tables.rows[EQUIPMENT] or any(row.cells for row in tables.captions[EQUIPMENT])):
        raise ModelError(
            "The grid has no State table. It needs a header row State, Status with the states under it, and "
            "a header row From, To, Rate with the transitions; or a header row Equipment, MTBF, MTTR. "
            "Check that the range takes in the header rows."
        )
    settings = _settings(tables, report)
    time_unit = settings["time unit"].text("Value") if "time unit" in settings else ""
    calendar = Calendar.of(time_unit or next((unit for _, unit in tables.time_units), ""), _year(settings, report))
    rows = _named_rows(tables, PARAMETERS, report)
    spellings = {key: row.text("Parameter") for key, row in rows.items()}
    vocabulary = Vocabulary(frozenset(rows), calendar)
    terms = {key: term for key, row in rows.items() if (term := _term(row, "Value", vocabulary, report))}
    discrete = _is_discrete(settings.get("time"), report)
    measure_rows = _named_rows(tables, MEASURES, report)
    powers = {key: power for key, term in terms.items() if (power := power_of(term.node, {}))}
    in_measures = Vocabulary(frozenset([*rows, *measure_rows]), calendar, powers)
    plant: Plant
    if tables.rows[EQUIPMENT] or (tables.captions[EQUIPMENT] and not tables.rows[STATES]):
        if discrete:
            report(settings["time"].fault("an equipment list runs in continuous time. Remove the row."))
        plant = read_equipment(tables, settings, vocabulary, report)
        parameters = Parameters(spellings, terms, report, vocabulary, plant.cells)
        for term, power in plant.uses():
            parameters.check_names(term, report)
            parameters.check_power(term, power, report)
        names = NamesInMeasures(spellings, plant.cells, set(measure_rows))
        measures = Measures(names, vocabulary, is_list=True, has_blocks=BLOCKS in plant.tables)
    else:
        parameters, measures = Parameters(spellings, terms, report, vocabulary), Measures(spellings, vocabulary)
        plant = _diagram(tables, settings, parameters, discrete, report)
    return Definition(
        title=settings["title"].text("Value") if "title" in settings else "",
        time_unit=time_unit,
        year=calendar.year,
        parameters=parameters,
        plant=plant,
        measures=_measures(measure_rows, measures, rows, in_measures, report),
        settings=_method_settings(settings, report),
        formulas=[(row.text("Measure"), row.text("Formula")) for row in measure_rows.values()],
        remarks=tables.remarks,
    )


def method_setting(name: str, value: cells.Cell, place: str) -> float:
    """One of METHOD_SETTINGS as a number: for `method`, 1 stands for estimate."""
    if name != "method":
        return cells.required_number(value, place)
    word = cells.key(cells.single(value, place))
    if word not in _METHODS:
        raise ModelError(f"{place}: the method is {quoted(word)}. Use exact or estimate.")
    return _METHODS[word]


def _diagram(
    tables: Tables, settings: Mapping[str, Row], parameters: Parameters, discrete: bool, report: Report
) -> Diagram:
    if not tables.rows[TRANSITIONS] and len(tables.rows[STATES]) > 1:
        report(ModelError("The grid has no transitions. Add a header row From, To, Rate with a row for each."))
    for name in LIST_SETTINGS:
        if name in settings:
            report(settings[name].fault(f"the setting '{name}' is for equipment lists only. Remove the row."))
    for kind in FURTHER_KINDS:
        for row in tables.rows[kind][:1]:
            report(row.fault("this table is for equipment lists only. Remove it, or list the equipment."))
    return Diagram(read_diagram(tables, parameters, settings.get("start"), discrete, report))


def _year(settings: Mapping[str, Row], report: Report) -> float | None:
    if "year" not in settings:
        return None
    year = cells.number(settings["year"].cells["Value"], ".")
    if year is None or year <= 0:
        report(settings["year"].fault("year is the number of time units in a year. Give a number, such as 8760."))
        return None
    return year


def setting_key(cell: cells.Cell) -> str:
    key = cells.key(cell).replace("_", " ").removesuffix(":")
    return _SETTING_ALIASES.get(key, key)


def _settings(tables: Tables, report: Report) -> dict[str, Row]:
    for number, filled in tables.preamble:
        if len(filled) > 1 and setting_key(filled[0]) in _SETTINGS[2:-2]:
            cause = f"the setting {quoted(cells.text(filled[0]))} stands above the first header"
            report(ModelError(f"Row {number} of the grid: {cause}. Put a header row Setting, Value above it."))
    settings: dict[str, Row] = {}
    for row in tables.rows[SETTINGS]:
        name, key = row.text("Setting"), setting_key(row.cells["Setting"])
        if key not in _SETTINGS:
            report(row.fault(f"unknown setting {quoted(name)}. {suggestion(name, _SETTINGS)}"))
        elif (earlier := settings.setdefault(key, row)) is not row:
            report(row.fault(f"duplicate setting '{key}', already in row {earlier.number}. Remove one."))
    return settings


def _method_settings(settings: Mapping[str, Row], report: Report) -> dict[str, float]:
    numbers = {}
    for name in settings.keys() & METHOD_SETTINGS:
        try:
            numbers[name] = method_setting(name, settings[name].cells["Value"], settings[name].place("Value"))
        except ModelError as fault:
            report(fault)
    return numbers


def _is_discrete(row: Row | None, report: Report) -> bool:
    kind = cells.key(row.cells["Value"]) if row else "continuous"
    if row and kind not in ("continuous", "discrete"):
        report(row.fault(f"time is {quoted(row.text('Value'))}. Use continuous or discrete."))
    return kind == "discrete"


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


def _term(row: Row, column: str, vocabulary: Vocabulary, report: Report) -> Term | None:
    try:
        return Term.read(row.cells[column], f"{row.place()} ({row.text(row.kind.required[0])})", vocabulary)
    except ModelError as fault:
        if not cells.error_text(row.cells[column]):
            report(fault)
        return None


def _measures(
    rows: Mapping[str, Row], measures: Measures, parameters: Mapping[str, Row], vocabulary: Vocabulary, report: Report
) -> Measures:
    own = {}
    for key, row in rows.items():
        name = row.text("Measure")
        if measures.is_taken(key):
            report(row.fault(f"duplicate measure: {quoted(name)} is built in. Remove the row, or rename it."))
        elif key in parameters:
            cause = f"duplicate name: {quoted(name)} is the parameter in row {parameters[key].number}"
            report(row.fault(f"{cause}. Rename one."))
        else:
            own[key] = name, _term(row, "Formula", vocabulary, report), row.text("Description")
    measures.add(own, report)
    return measures
