"""A Study: all that the sheets of a model's workbook need to know, worked out once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from regenpoint import ModelError
from regenpoint._asking import Cost, HostModel, OutOfReach, StateSpace, sound_model
from regenpoint._reading import Node, Quantity, cells, headers
from regenpoint_addin._hosting import call
from regenpoint_workbooks._books.common.banner import CHECK
from regenpoint_workbooks._books.common.ranges import Ranges
from regenpoint_workbooks._books.common.ranking import AS_IF_FREE
from regenpoint_workbooks._books.model.cell_inputs import cell_input, typed_cells
from regenpoint_workbooks._books.model.descriptions import Content
from regenpoint_workbooks._books.model.inputs import NumberInput, number_inputs, time_inputs
from regenpoint_workbooks._books.model.tidy_grid import tidied
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, literal

RANGES = Ranges(check=CHECK)
WITNESS = "Result_availability"
"""This cell has a value whenever the model is sound and the add-in is there."""
SHARE, OF_FULL, HOURS_A_YEAR = "of the time", "of full output", "hours a year"
WHOLE_YEAR = 8760.0

_MOST_TRANSITIONS_IN_FULL, _MOST_STATES_IN_FULL, _MOST_ROWS_IN_FULL = 2000, 300, 30
_MOST_CELLS_ASKED, _MOST_ROWS_OFFERED = 60, 6
_FORMATS = {SHARE: styles.SHARE_BY_SIZE, OF_FULL: styles.SHARE_BY_SIZE, HOURS_A_YEAR: styles.HOURS_BY_SIZE}
_HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1, "day": 24, "week": 168, "month": 730, "year": 8760}
_UNTITLED = ("Reliability of a repairable system", "Availability of a plant")
_OWN_FORMULA = ("mtsf", "availability", "busy", "visits", "profit")
_WORDS = {
    "availability": ("Availability", SHARE),
    "unavailability": ("Unavailability", SHARE),
    "output": ("Production availability", OF_FULL),
    "mtsf": ("Mean time to system failure (MTSF)", "{units}"),
    "mut": ("Mean run between stops", "{units}"),
    "mdt": ("Mean length of a stop", "{units}"),
    "failure_frequency": ("System failures", "per {unit}"),
    "busy": ("Repairer busy", SHARE),
    "visits": ("Visits of the repairer", "per {unit}"),
    "crews_busy": ("Crews at work", "on average"),
    "profit": ("Profit", "per {unit}"),
}


@dataclass(frozen=True)
class Result:
    name: str
    label: str
    unit: str
    value: float | None
    """At the inputs that the workbook starts with. None if the measure has no value."""
    is_out_of_reach: bool = False
    """Whether it has one, but no exact method finds it."""

    @property
    def formats(self) -> styles.Formats:
        return _FORMATS.get(self.unit, styles.BY_SIZE)

    @property
    def formula(self) -> Formula:
        if self.name.lower() in _OWN_FORMULA:
            return Formula(f"REL_{self.name.upper()}(Model)")
        return Formula(f"REL_MEASURE(Model,{literal(self.name)})")


def or_else(formula: str, text: str, witness: str) -> Formula:
    """Text where a formula has no answer. If the cell `witness` has none either, that is a fault and shows as one."""
    return Formula(f"IFERROR({formula},IF(ISNUMBER({witness}),{literal(text)},{witness}))")


def where_valid(formula: str) -> Formula:
    """A table with "n/a" at the points that the model cannot take. It is not tried while the model has a fault."""
    return Formula(f'IF(ISNUMBER({WITNESS}),IFERROR({formula},"n/a"),{WITNESS})')


class Study:
    def __init__(self, grid: cells.Rows, content: Content) -> None:
        """A model with faults raises them all. One that is beyond the exact methods is set to be estimated."""
        typed = sound_model(grid)
        self.content, self.grid, self.cost = content, tidied(grid, typed), typed.cost()
        self.is_exact = self.cost is not Cost.ESTIMATED
        self.fleet = typed.fleet()
        self.title = typed.title or next(iter(self.grid.preamble), _UNTITLED[bool(self.fleet)])
        self.is_discrete = cells.key(self.grid.named(headers.SETTINGS).get("time", {}).get("Value")) == "discrete"
        unit = typed.time_unit or str(self.grid.named(headers.SETTINGS).get("time unit", {}).get("Value", ""))
        known = headers.time_unit(unit) if " " not in unit else None
        self.unit = known or unit or ("step" if self.is_discrete else "time unit")
        self.units = self.unit if self.unit.endswith("s") or not self.unit.isascii() else f"{self.unit}s"
        self.year = typed.year or WHOLE_YEAR
        """In the model's unit."""
        self.hours_per_unit = _HOURS.get(self.unit) or (WHOLE_YEAR / self.year if self.year != WHOLE_YEAR else None)
        if not self.is_exact and not typed.wants_estimates():
            self.grid.set("method", "estimate")
        if self.fleet or content.options:
            self.grid.set("year", self.year)
        self.rows = self.grid.rows()
        self.model = model = HostModel(self.rows)
        self.check = model.check()
        if self.check.startswith("Fault"):
            raise ModelError(HostModel(grid).check())
        self.times = time_inputs(self.grid, model, content)
        self._cells = list(typed_cells(self.grid)) if self.fleet else []
        self.asks_for_cells = len(self._cells) <= _MOST_CELLS_ASKED
        """Whether the numbers in a list's tables are inputs on the front sheet. If not, they are typed in place."""
        parameters = number_inputs(self.grid, model, content, self.unit, self.units)
        in_cells = self._cell_inputs()
        if in_cells:
            parameters = [replace(each, group=each.group or "Parameters") for each in parameters]
        self.numbers = [*in_cells, *parameters]
        """What the drop-downs offer."""
        self.asked = self.numbers if self.asks_for_cells else parameters
        values = self._values() if self.is_exact else {}
        self.results = {key: self._result(key, values.get(key)) for key in self._worth_showing(values)}

    def ask(self, formula: str, *arguments: Any) -> Any:
        """What a REL_ formula gives for the model as it starts. A fault is returned, not raised."""
        return call(formula, [self.rows, *arguments])

    def first(self, *keys: str) -> Result:
        """The first of these measures that has a value, or else availability."""
        found = (self.results[key] for key in keys if key in self.results and self.results[key].value)
        return next(found, self.results["availability"])

    @cached_property
    def space(self) -> StateSpace:
        """Only for a state diagram."""
        return self.model.state_space()

    @property
    def is_large(self) -> bool:
        """Whether the hundreds of solutions behind the usual tables would make each recalculation slow."""
        if not self.fleet:
            return len(self.space.source) > _MOST_TRANSITIONS_IN_FULL
        if self.has_many_rows or self.cost is Cost.SLOW:
            return True
        return self._is_coupled and self.model.chain_size() > _MOST_STATES_IN_FULL

    @property
    def has_many_rows(self) -> bool:
        return self.fleet is not None and len(self.fleet.groups) > _MOST_ROWS_IN_FULL

    @property
    def has_part_loads(self) -> bool:
        """Whether output may differ from availability."""
        groups, blocks = (self.fleet.groups, self.fleet.blocks) if self.fleet else ([], ())
        is_partial = (min(each.shares) * each.needed < 1 for each in blocks if each.shares)
        return any(each.full > each.needed for each in groups) or any(is_partial)

    @property
    def year_formula(self) -> str:
        """The working year in the model's unit."""
        return "Hours_a_year" + f"/{literal(self.hours_per_unit or 1)}" * (self.hours_per_unit not in (1, None))

    @cached_property
    def sentences(self) -> list[str]:
        return [str(text) for _, text in self.ask("REL_EXPLAIN")[1:]]

    @property
    def is_slow_to_rank(self) -> bool:
        return self._is_coupled and self.cost in (Cost.SLOW, Cost.ESTIMATED)

    @property
    def is_ranked_roughly(self) -> bool:
        """The work grows with the square of the rows."""
        return self.is_slow_to_rank and self.has_many_rows

    @cached_property
    def ranked_rows(self) -> list[str]:
        """The names of a list's rows, those that cost most output first."""
        table = self.ask("REL_IMPORTANCE", *AS_IF_FREE * self.is_ranked_roughly)
        if isinstance(table, ModelError):
            return [str(line["Equipment"]) for line in self.grid.named(headers.EQUIPMENT).values()]
        return [row[0] for row in table[1:]]

    @cached_property
    def ranked_inputs(self) -> list[str]:
        """The names of what can move by a little, those that availability depends on most first."""
        in_cells = [[each.name, each.value] for each in self.numbers if each.is_cell and not each.is_whole]
        table = self.ask("REL_SENSITIVITIES", self.first("unavailability").name, *[in_cells] * bool(in_cells))
        return [] if isinstance(table, ModelError) else [row[0] for row in table[1:]]

    @property
    def influential(self) -> Sequence[NumberInput]:
        """The inputs that make the best graphs first."""
        names = (
            self.ranked_inputs if not (self.fleet and self.is_large) else [f"{row}.mttr" for row in self.ranked_rows]
        )
        rank = {name: position for position, name in enumerate(names)}
        return sorted(self.numbers, key=lambda each: (each.is_whole or not each.value, rank.get(each.name, len(rank))))

    @property
    def _is_coupled(self) -> bool:
        return self.fleet is not None and (self.fleet.has_crew_limit or not self.fleet.failures_while_stopped)

    def _cell_inputs(self) -> list[NumberInput]:
        """Of a long list, only those of the rows that matter most."""
        chosen = set() if self.asks_for_cells else set(self.ranked_rows[:_MOST_ROWS_OFFERED])
        places = (place for place in self._cells if self.asks_for_cells or place[1] in chosen)
        found = (cell_input(place, self.grid, self.model, self.content, self.unit, self.units) for place in places)
        return [each for each in found if each]

    def _values(self) -> dict[str, float | ModelError]:
        values = self.model.summary()
        if self.has_output and "output" not in values:
            values["output"] = self.ask("REL_MEASURE", "output")
        return values

    @property
    def has_output(self) -> bool:
        """Whether `output` is the built-in measure."""
        own = (*self.model.parameters.spellings, *self.grid.named(headers.MEASURES))
        return self.fleet is not None and "output" not in own

    def _worth_showing(self, values: dict[str, float | ModelError]) -> list[str]:
        spellings = [*self.model.measures.spellings, *["output"] * self.has_output]
        keys = [key for key in dict.fromkeys([*list(_WORDS)[:-1], *spellings]) if key in spellings]
        keys.sort(key=lambda key: key == "profit")
        untagged = [key for key in ("busy", "visits") if values.get(key) == 0]
        # Such a name in a formula could mean the measure or the parameter.
        ambiguous = set(self.model.parameters.spellings) - {"availability", "mtsf"}
        return [key for key in keys if key not in untagged and key not in ambiguous]

    def _result(self, key: str, value: float | ModelError | None) -> Result:
        measures = self.model.measures
        name, described = measures.spellings.get(key, key), self.content.measures.get(key)
        if described or (key in _WORDS and (key != "output" or self.has_output)):
            label, unit = described or _WORDS[key]
        else:
            label, unit = (
                measures.descriptions[key] or name,
                _unit_of(self.model.parameters.vocabulary.parse(self.grid.named(headers.MEASURES)[key]["Formula"])),
            )
        unit = unit.format(unit=self.unit, units=self.units)
        return Result(name, label, unit, value if isinstance(value, float) else None, isinstance(value, OutOfReach))


def _unit_of(node: Node) -> str:
    return {"time": SHARE, "count": "per {unit}"}.get(node.kind, "") if isinstance(node, Quantity) else ""
