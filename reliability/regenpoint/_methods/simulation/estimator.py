"""The method of last resort, for the setting `method` = `estimate`."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from regenpoint._batch import Array, Diverged, Floats, Number
from regenpoint._input.expression import Quantity
from regenpoint._methods.method import Answers, Importances, Method, OverTime
from regenpoint._methods.pointwise import batches_of, changed
from regenpoint._methods.simulation.histories.plants import starts_failed
from regenpoint._methods.simulation.statistics.refining import named_values, precision_of
from regenpoint._methods.simulation.studies.curves import curves_of
from regenpoint._methods.simulation.studies.importances import importances_of
from regenpoint._methods.simulation.studies.slopes import slopes_of
from regenpoint._methods.simulation.studies.values import Values
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF
from regenpoint._models.equipment.fleet import Fleet


class Estimator(Method):
    def __init__(self, plant: Process | Fleet, case: Case) -> None:
        """The case gives the seed and the precision."""
        self._plant, self._precision, self._seed = plant, precision_of(case), case.seed()

    def size(self) -> int:
        """A list is never put together as one chain, so its size is the sum of its rows' own states."""
        plant = self._plant
        return sum(row.units + 1 for row in plant.groups) if isinstance(plant, Fleet) else plant.space.size

    def description(self) -> str:
        counted = "counted row by row, " * isinstance(self._plant, Fleet)
        return (
            f"{counted}estimated by simulation to within {100 * self._precision:.3g}% "
            "(for an availability, an output or a profit, of what is lost)"
        )

    def values(
        self, quantities: Sequence[Quantity], measure: Callable[[Mapping[Quantity, Number]], Number]
    ) -> Mapping[Quantity, Number]:
        """Long-run quantities or MTSF, so well that the measure of them is within the precision."""
        batches = batches_of(self._plant)
        table = np.vstack(batches) if batches else np.zeros((0, 1))
        if (table.real != table.real[:, :1]).any():
            raise Diverged(np.unique(table.real, axis=1, return_inverse=True)[1].ravel())
        plain: Process | Fleet = changed(self._plant, _first_real)  # type: ignore[type-var]
        if MTSF in quantities and starts_failed(plain):
            rest = [each for each in quantities if each != MTSF]
            return {MTSF: 0.0, **(self.values(rest, lambda found: measure({MTSF: 0.0, **found})) if rest else {})}
        found = Values(plain, quantities, measure, self._precision, self._seed)
        values = named_values(found.quantities, found.evidence.values)
        if not table.imag.any():
            return values
        slopes = dict(zip(found.quantities, slopes_of(self._plant, found), strict=True))
        if MTSF in slopes:
            slopes[MTSF] *= -math.pow(values[MTSF], 2)
        return {quantity: value + 1j * slopes[quantity] for quantity, value in values.items()}

    def over_time(self, asked: OverTime, times: Floats) -> Answers:
        return curves_of(self._plant, asked, times, self._precision, self._seed)

    def importances(self) -> Importances:
        assert isinstance(self._plant, Fleet)
        return importances_of(self._plant, self._precision, self._seed)


def _first_real(batch: Array) -> Any:
    return batch[:, :1].real if batch.ndim > 1 else float(batch[0].real)
