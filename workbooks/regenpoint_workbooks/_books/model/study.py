"""A Study: all that the sheets of a model's workbook need to know, worked out once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from regenpoint import ModelError
from regenpoint._asking import HostModel, StateSpace, check_model
from regenpoint._reading import Quantity, cells, headers, parse
from regenpoint_addin._hosting import call
from regenpoint_workbooks._books.model.descriptions import Content
from regenpoint_workbooks._books.model.inputs import NumberInput, needs_simulation, number_inputs, time_inputs
from regenpoint_workbooks._books.model.tidy_grid import tidied
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, literal

WITNESS = "Result_availability"
"""This cell has a value whenever the model is sound and the add-in is there."""
SHARE, HOURS_A_YEAR = "of the time", "hours a year"

_MOST_TRANSITIONS_IN_FULL = 2000
_HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1, "day": 24, "week": 168, "month": 730, "year": 8760}
_OWN_FORMULA = ("mtsf", "availability", "busy", "visits", "profit")
_WORDS = {
    "availability": ("Availability", SHARE),
    "unavailability": ("Unavailability", SHARE),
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

    @property
    def formats(self) -> styles.Formats:
        return {SHARE: styles.SHARE_BY_SIZE, HOURS_A_YEAR: styles.HOURS_BY_SIZE}.get(self.unit, styles.BY_SIZE)

    @property
    def formula(self) -> Formula:
        if self.name.lower() in _OWN_FORMULA:
            return Formula(f"REL_{self.name.upper()}(Model,Inputs)")
        return Formula(f"REL_MEASURE(Model,{literal(self.name)},Inputs)")


def or_else(formula: str, text: str, witness: str) -> Formula:
    """Text where a formula has no answer. If the cell `witness` has none either, that is a fault and shows as one."""
    return Formula(f"IFERROR({formula},IF(ISNUMBER({witness}),{literal(text)},{witness}))")


def where_valid(formula: str) -> Formula:
    """A table with "n/a" at the points that the model cannot take. It is not tried while the model has a fault."""
    return Formula(f'IF(ISNUMBER({WITNESS}),IFERROR({formula},"n/a"),{WITNESS})')


class Study:
    def __init__(self, grid: cells.Rows, content: Content) -> None:
        """A model with faults raises them all."""
        self.check = check_model(grid, ())
        lines = self.check.splitlines()
        faults = [line.removeprefix("Fault: ") for line in lines if line.startswith("Fault")]
        if not all(map(needs_simulation, faults)):
            raise ModelError("\n".join(faults))
        self.content = content
        self.grid = tidied(grid, HostModel(grid))
        self.rows = self.grid.rows()
        self.model = model = HostModel(self.rows)
        self.title = model.title or next(iter(self.grid.preamble), "Reliability of a repairable system")
        self.is_discrete = any(
            cells.key(line.get("Value")) == "discrete" for line in [self.grid.named(headers.SETTINGS).get("time", {})]
        )
        known = headers.time_unit(model.time_unit) if " " not in model.time_unit else None
        self.unit = known or model.time_unit or ("step" if self.is_discrete else "time unit")
        self.units = self.unit if self.unit.endswith("s") or not self.unit.isascii() else f"{self.unit}s"
        self.hours_per_unit = _HOURS.get(self.unit)
        self.numbers = number_inputs(self.grid, self.model, content, self.unit, self.units)
        self.times = time_inputs(self.grid, self.model, content)
        self.is_exact = not needs_simulation(self.check)
        values = model.summary() if self.is_exact else {}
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
        """Only for a model that has an exact solution."""
        return self.model.state_space()

    @property
    def is_large(self) -> bool:
        """Whether the hundreds of solutions behind the usual tables would make each recalculation slow."""
        return len(self.space.source) > _MOST_TRANSITIONS_IN_FULL

    @cached_property
    def influential(self) -> Sequence[NumberInput]:
        """The inputs that make the best graphs first: those that availability depends on most."""
        table = self.ask("REL_SENSITIVITIES", self.first("unavailability").name)
        order = [] if isinstance(table, ModelError) else [row[0] for row in table[1:]]
        rank = {name: position for position, name in enumerate(order)}
        return sorted(self.numbers, key=lambda each: (each.is_whole or not each.value, rank.get(each.name, 0)))

    def _worth_showing(self, values: dict[str, float | ModelError]) -> list[str]:
        spellings = self.model.measures.spellings
        keys = [key for key in dict.fromkeys([*list(_WORDS)[:-1], *spellings]) if key in spellings]
        keys.sort(key=lambda key: key == "profit")
        untagged = [key for key in ("busy", "visits") if values.get(key) == 0]
        # Such a name in a formula could mean the measure or the parameter.
        ambiguous = set(self.model.parameters.spellings) - {"availability", "mtsf"}
        return [key for key in keys if key not in untagged and key not in ambiguous]

    def _result(self, key: str, value: float | ModelError | None) -> Result:
        measures = self.model.measures
        name, described = measures.spellings[key], self.content.measures.get(key)
        if described or key in _WORDS:
            label, unit = described or _WORDS[key]
        else:
            label, unit = (
                measures.descriptions[key] or name,
                _unit_of(self.grid.named(headers.MEASURES)[key]["Formula"]),
            )
        unit = unit.format(unit=self.unit, units=self.units)
        return Result(name, label, unit, value if isinstance(value, float) else None)


def _unit_of(formula: str | float) -> str:
    node = parse(formula)
    return {"time": SHARE, "count": "per {unit}"}.get(node.kind, "") if isinstance(node, Quantity) else ""
