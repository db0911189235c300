"""A door for our own hosts and builders: the questions whose answers hold a fault for each cell that has none."""

from collections.abc import Callable, Sequence

from regenpoint._api import Model
from regenpoint._batch import Floats, quiet
from regenpoint._choosing.solution import Solution, all_measures, solution_of, value_of
from regenpoint._errors import ModelError, attempt
from regenpoint._input import cells
from regenpoint._input.cells import Cell
from regenpoint._methods.method import CurveKind
from regenpoint._models.diagrams.state_space import StateSpace, Status
from regenpoint._models.equipment.fleet import Fleet, Group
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

__all__ = ["CurveKind", "Fleet", "Group", "HostModel", "StateSpace", "Status", "check_model"]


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
    def fault_at(self, key: str, value: float) -> ModelError | None:
        """Why the model cannot take that value of a parameter."""
        found = attempt(lambda: Solution(self._case, {key: value}))
        return found if isinstance(found, ModelError) else None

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

    def number(self, cell: Cell, what: str) -> float:
        """The number in a one-cell argument, which may be a time with its unit."""
        if isinstance(typed := cells.single(cell, what), str) and isinstance(
            found := attempt(lambda: self.parameters.vocabulary.parse(typed)), float
        ):
            return float(found)
        return cells.required_number(typed, what)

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
