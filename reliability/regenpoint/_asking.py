"""A door for our own hosts and builders: the questions whose answers hold a fault for each cell that has none."""

import math
from collections.abc import Callable, Sequence

from regenpoint._api import Model
from regenpoint._batch import Floats, quiet
from regenpoint._choosing.solution import Cost, Solution, all_measures, solution_of, value_of
from regenpoint._errors import ModelError, OutOfReach, attempt
from regenpoint._input import cells
from regenpoint._input.cells import Cell
from regenpoint._input.expression import Timed
from regenpoint._methods.method import CurveKind
from regenpoint._methods.written_out.calculation import Calculation, Step
from regenpoint._models.diagrams.state_space import StateSpace, Status
from regenpoint._models.equipment.chain.counting import state_count
from regenpoint._models.equipment.fleet import Block, Fleet, Group
from regenpoint._models.expressions.parameters import Parameters
from regenpoint._models.expressions.terms import Scope
from regenpoint._models.measures import Measures
from regenpoint._questions.checking.check import check_model
from regenpoint._questions.curves import Curve
from regenpoint._questions.cut_sets import CutSet, cut_sets
from regenpoint._questions.importance import Importance, importance
from regenpoint._questions.options import Appraisal, appraisals
from regenpoint._questions.ranges import read_ranges
from regenpoint._questions.scenarios import scenarios
from regenpoint._questions.sensitivity import Effect, ranked_effects
from regenpoint._questions.sweep import solved_batch
from regenpoint._questions.uncertainty import sample_measure
from regenpoint._questions.writing_out.choice import LOST, written_out
from regenpoint._questions.writing_out.trace import OF_INPUTS

__all__ = [
    "LOST",
    "OF_INPUTS",
    "Block",
    "Calculation",
    "Cost",
    "CurveKind",
    "Fleet",
    "Group",
    "HostModel",
    "OutOfReach",
    "StateSpace",
    "Status",
    "Step",
    "check_model",
    "sound_model",
]


class HostModel(Model):
    """Every argument may be a cell. What `Model` can answer is not asked again here."""

    @property
    def parameters(self) -> Parameters:
        return self._case.parameters

    @property
    def measures(self) -> Measures:
        return self._case.definition.measures

    def plain_numbers(self) -> dict[str, float]:
        return self._case.plain_numbers()

    @quiet
    def parameter_values(self) -> Scope:
        return self._case.scope()

    def fleet(self) -> Fleet | None:
        """The equipment list with its numbers; None for a state diagram."""
        plant = self._case.plant(self.parameter_values())
        return plant if isinstance(plant, Fleet) else None

    def state_space(self) -> StateSpace:
        return solution_of(self._case).chain.process().space

    @quiet
    def takes(self, key: str, value: float) -> bool:
        """Whether that value of a parameter or a cell is valid, be the model then within the exact methods or not."""
        found = attempt(lambda: Solution(self._case, {key: value}))
        return isinstance(found, Solution | OutOfReach)

    def typed_number(self, name: str) -> float | None:
        """The number in a cell such as pump.mttr, in the model's unit. None for a formula, a distribution or never."""
        term = attempt(lambda: self.parameters.term(self._key(name)))
        node = None if isinstance(term, ModelError) else term.node
        return float(node) if isinstance(node, float) and math.isfinite(node) else None

    @property
    def year(self) -> float | None:
        """The time units in a year."""
        return self._case.definition.year

    def wants_estimates(self) -> bool:
        return self._case.wants_estimates()

    @quiet
    def cost(self) -> Cost:
        """Of the long-run measures. ESTIMATED if no exact method reaches them, whatever the setting `method` is."""
        solution = Solution(self._case.with_inputs([("method", "estimate")]))
        return solution.cost(self.measures.named("unavailability"))

    def chain_size(self) -> float:
        """The states of an equipment list's whole chain, which curves over time may need."""
        fleet = self.fleet()
        return state_count(fleet) if fleet else self.state_space().size

    def written_out(self, inputs: Sequence[str]) -> Calculation:
        """MTSF and the long-run measures as a fixed list of steps from these parameters and cells."""
        return written_out(self._case, inputs)

    def named(self, key: str) -> float:
        """A measure by its key, even if a parameter has its name."""
        return value_of(self._case, self._case.definition.measures.named(key))

    def summary(self) -> dict[str, float | ModelError]:
        return all_measures(self._case)

    def effects(self, measure: Cell) -> list[Effect]:
        return ranked_effects(self._case, self._measure(measure))

    def ranking(self) -> list[Importance]:
        return importance(self._case)

    def likeliest_cut_sets(self) -> list[CutSet]:
        return cut_sets(self._case)

    def number(self, cell: Cell, what: str, parameter: Cell = None) -> float:
        """The number in a one-cell argument. It may be a time with its unit, unless its parameter takes none."""
        typed = cells.single(cell, what)
        found = attempt(lambda: self.parameters.vocabulary.parse(typed)) if isinstance(typed, str) else None
        if not isinstance(found, Timed) or found.power != 1:
            return cells.required_number(typed, what)
        if parameter is not None:
            self._case.with_inputs([(self._key(parameter), typed)])
        return float(found)

    def batch(self, measure: Cell, varied: Sequence[tuple[Cell, Floats]]) -> tuple[Floats, Callable[[int], ModelError]]:
        """The values, and a function from the index of an invalid point to its fault."""
        asked, by_key = self._measure(measure), {self._key(name): values for name, values in varied}
        if len(by_key) < len(varied):
            raise ModelError(
                f"Both parameters of the table are '{self.parameters.spellings[min(by_key)]}'. Choose two."
            )
        return solved_batch(self._case, asked, by_key)

    def scenarios(self, measures: Cell, table: Cell) -> list[list[Cell]]:
        return scenarios(self._case, measures, table)

    def options(
        self, measure: Cell, table: Cell, rate: float, years: float
    ) -> list[tuple[str, Appraisal | ModelError | None]]:
        return appraisals(self._case, self._measure(measure), table, rate, years)

    def samples(self, measure: Cell, ranges: Cell) -> Floats:
        asked = self._measure(measure)
        return sample_measure(
            self._case, asked, read_ranges(self._case, cells.without_empty_end(cells.as_rows(ranges)))
        )

    def curve(self, kind: CurveKind, measure: Cell, times: Floats) -> Curve:
        """`kind` is "reliability", "at" or "total"."""
        return self._curve(kind, measure, times)


@quiet
def sound_model(grid: cells.Rows) -> HostModel:
    """Raises all its faults at once. To be beyond the exact methods is none."""

    def evaluated() -> HostModel:
        model = HostModel(grid)
        model.fleet()
        return model

    model = attempt(evaluated)
    if isinstance(model, ModelError):
        raise ModelError("\n".join(_faults(grid)) or str(model))
    return model


def _faults(grid: cells.Rows) -> list[str]:
    return [line.removeprefix("Fault: ") for line in check_model(grid, ()).splitlines() if line.startswith("Fault: ")]
