"""The Python interface: load a model, then ask it questions."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from regenpoint._batch import Floats
from regenpoint._choosing.solution import all_measures, value_of, values_at
from regenpoint._errors import ModelError, value_or_raise
from regenpoint._input import cells
from regenpoint._input.csv_file import read_csv
from regenpoint._methods.method import CurveKind
from regenpoint._methods.simulation.estimate import Estimate, simulate
from regenpoint._models.case import Case
from regenpoint._models.catalogue import built_in_names, definition_of, grid_of
from regenpoint._models.measures import Measure
from regenpoint._questions.checking.check import check_model
from regenpoint._questions.checking.explanation import explain
from regenpoint._questions.curves import Curve, curve_of
from regenpoint._questions.cut_sets import CutSet, cut_sets
from regenpoint._questions.importance import Importance, importance
from regenpoint._questions.ranges import Range
from regenpoint._questions.risk import risk
from regenpoint._questions.searching.optimum import Optimum, optimum
from regenpoint._questions.searching.roots import solve_for
from regenpoint._questions.sensitivity import effects, ranked_effects
from regenpoint._questions.state_tables import StateResult, kernel_probabilities, state_results
from regenpoint._questions.uncertainty import sample_measure


def models() -> list[str]:
    """The names of the built-in models."""
    return list(built_in_names())


def load(model: str | os.PathLike[str] | Sequence[Sequence[Any]]) -> "Model":
    """A built-in model by name, the grid in a CSV file, or a grid as a list of rows."""
    if isinstance(model, os.PathLike) or (isinstance(model, str) and Path(model).suffix):
        model = read_csv(Path(model))
    return Model([list(row) for row in grid_of(model)])


class Model:
    """A checked model with its inputs. It never changes. Get one from `load`.

    Wherever a method takes a measure, it takes a name or an expression in measures and parameters.
    A fault raises ModelError.
    """

    def __init__(self, grid: Sequence[Sequence[Any]], _inputs: Iterable[tuple[Any, Any]] = ()) -> None:
        self._grid, self._inputs = grid, tuple(_inputs)
        self._case = Case.of(definition_of(grid)).with_inputs(self._inputs)

    def __repr__(self) -> str:
        return f"<regenpoint.Model {self.title!r}>"

    @property
    def title(self) -> str:
        return self._case.definition.title

    @property
    def time_unit(self) -> str:
        return self._case.definition.time_unit

    def with_inputs(self, inputs: Mapping[str, float | str] | None = None, /, **named: float | str) -> Self:
        """A copy with parameters changed, to numbers or to text such as "weibull(2, mean=8)"."""
        return type(self)(self._grid, [*self._inputs, *(inputs or {}).items(), *named.items()])

    def check(self) -> str:
        """Text that begins with OK and gives the size and the method, or else every fault and warning."""
        return check_model(self._grid, self._inputs)

    def explain(self) -> list[tuple[str, str]]:
        """What was understood, assumed and ignored: a kind and a plain sentence for each."""
        return [(kind, sentence) for kind, sentence in explain(self._case)]

    def measure(self, measure: str) -> float:
        return value_of(self._case, self._measure(measure))

    def solve(self) -> dict[str, float]:
        """Every measure. One that has no value is NaN here, and `measure` says why."""
        names = self._case.definition.measures.spellings
        return {names[key]: _or_nan(value) for key, value in all_measures(self._case).items()}

    def states(self) -> list[StateResult]:
        return state_results(self._case)

    def kernel(self) -> dict[tuple[str, str], float]:
        """The probabilities pᵢⱼ from one regeneration point to the next, by the names of i and j."""
        return {(i, j): chance for i, j, chance in kernel_probabilities(self._case)}

    def importance(self) -> list[Importance]:
        """The rows of an equipment list, most output gained first. A ratio that has no value is NaN."""
        return [Importance(row.name, *map(_or_nan, row[1:])) for row in importance(self._case)]

    def cut_sets(self) -> list[CutSet]:
        """The 100 likeliest least combinations of rows that stop the plant. A chance that cannot be had is NaN."""
        return [each._replace(chance=_or_nan(each.chance)) for each in cut_sets(self._case)]

    def sensitivity(self, measure: str, parameter: str) -> float:
        """The exact derivative ∂m/∂k. Parameters defined from k move with it."""
        return value_or_raise(effects(self._case, self._measure(measure), [self._key(parameter)])[0].sensitivity)

    def elasticity(self, measure: str, parameter: str) -> float:
        """(k/m) ∂m/∂k."""
        return value_or_raise(effects(self._case, self._measure(measure), [self._key(parameter)])[0].elasticity)

    def sensitivities(self, measure: str) -> dict[str, float]:
        """∂m/∂k for each parameter that is a plain number, largest elasticity first. NaN where there is none."""
        return {row.parameter: _or_nan(row.sensitivity) for row in ranked_effects(self._case, self._measure(measure))}

    def sweep(self, measure: str, values: Mapping[str, ArrayLike]) -> Floats:
        """The measure over arrays of parameter values, broadcast together. NaN where a point is invalid."""
        if not values:
            raise ModelError('The sweep has no values. Give some, such as {"lambda": [0.001, 0.002]}.')
        given = [_finite(each, f"The values of '{name}'") for name, each in values.items()]
        try:
            arrays = np.broadcast_arrays(*given)
        except ValueError:
            shapes = " and ".join(str(each.shape) for each in given)
            raise ModelError(f"The shapes {shapes} do not broadcast. For a table, make one a column.") from None
        varied = {self._key(name): array.ravel() for name, array in zip(values, arrays, strict=True)}
        if len(varied) < len(values):
            raise ModelError("The sweep names a parameter twice. Names ignore case.")
        return np.asarray(values_at(self._case, [self._measure(measure)], varied)[0].reshape(arrays[0].shape))

    def solve_for(self, measure: str, target: float, parameter: str) -> float:
        """The valid value of the parameter, nearest to today's, at which the measure meets the target."""
        target = float(_finite(target, "The target"))
        wording = cells.text(cells.single(measure, "The measure"))
        return solve_for(self._case, self._measure(measure), target, self._key(parameter), wording)

    def breakeven(self, parameter: str) -> float:
        return solve_for(
            self._case, self._case.definition.measures.named("profit"), 0.0, self._key(parameter), "profit"
        )

    def maximize(self, measure: str, parameter: str, low: float, high: float) -> Optimum:
        return optimum(self._case, self._measure(measure), self._key(parameter), low, high, 1)

    def minimize(self, measure: str, parameter: str, low: float, high: float) -> Optimum:
        return optimum(self._case, self._measure(measure), self._key(parameter), low, high, -1)

    def reliability(self, times: ArrayLike) -> Floats:
        """R(t), in the shape of the times."""
        return self._over_time("reliability", "", times)

    def at(self, measure: str, times: ArrayLike) -> Floats:
        """The measure at each time after the start."""
        return self._over_time("at", measure, times)

    def total(self, measure: str, times: ArrayLike) -> Floats:
        """The measure summed from the start to each time."""
        return self._over_time("total", measure, times)

    def npv(self, measure: str, rate: float, years: float) -> float:
        """The measure summed over that many years from the start, discounted by (1 + rate) a year."""
        numbers = float(_finite(rate, "The rate")), float(_finite(years, "The years"))
        return value_of(self._case, self._case.definition.measures.discounted(self._measure(measure), *numbers))

    def simulate(self, measure: str) -> Estimate:
        """An estimate with 95% limits. The inputs `seed` and `precision` steer it."""
        return simulate(self._case, self._measure(measure))

    def uncertainty(
        self,
        measure: str,
        ranges: Mapping[str, tuple[float, float] | tuple[float, float, str] | tuple[float, float, str, float]],
    ) -> Floats:
        """Samples of the measure, for parameters known only as (low, high), then any spread and likely value."""
        known = {self._key(name): Range(*each) for name, each in ranges.items()}
        return sample_measure(self._case, self._measure(measure), known)

    def risk(self, measure: str, horizon: float) -> Floats:
        """Samples of the measure's mean over one period from the start, as luck makes it vary."""
        return risk(self._case, self._measure(measure), float(_finite(horizon, "The horizon")))

    def _curve(self, kind: CurveKind, measure: str, times: Floats) -> Curve:
        return curve_of(self._case, kind, None if kind == "reliability" else self._measure(measure), times)

    def _over_time(self, kind: CurveKind, measure: str, times: ArrayLike) -> Floats:
        array = _finite(times, "The times")
        values, faults = self._curve(kind, measure, array.ravel())
        if faults:
            raise faults[min(faults)]
        return values.reshape(array.shape)

    def _measure(self, measure: str) -> Measure:
        return self._case.definition.measures.asked(measure)

    def _key(self, parameter: str) -> str:
        return self._case.parameters.number_key(parameter)


def _or_nan(value: float | ModelError) -> float:
    return math.nan if isinstance(value, ModelError) else value


def _finite(values: ArrayLike, what: str) -> Floats:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(math.nan)
    if not np.isfinite(array).all():
        raise ModelError(f"{what}: give only finite numbers.")
    return array
