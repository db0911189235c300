"""Long-run quantities and MTSF, so well that a measure of them is within the precision of its figure.

The figure is the measure's distance from that of a plant that never fails, or where that has none, the measure.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from regenpoint._batch import Floats, Number
from regenpoint._errors import ModelError
from regenpoint._input.expression import Quantity
from regenpoint._limits import MAX_SIMULATED_EVENTS
from regenpoint._methods.simulation.statistics.confidence import Estimate, Verdict
from regenpoint._methods.simulation.statistics.refining import Goal, named_values, refine
from regenpoint._methods.simulation.studies.averages import Averages, averages_of
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF
from regenpoint._models.equipment.fleet import Fleet

MARGIN = 0.9
"""Limits aim at this share of the precision, since they are estimates themselves."""
MOST_WORK = 0.4 * MAX_SIMULATED_EVENTS
REACH = 1.96


class Values:
    """The measure may be a batch, as when prices are swept. Its derivatives are ignored."""

    def __init__(
        self,
        plant: Process | Fleet,
        quantities: Sequence[Quantity],
        measure: Callable[[Mapping[Quantity, Number]], Number],
        precision: float,
        seed: int,
        experiments: Sequence[Averages] = (),
    ) -> None:
        self.quantities, self._measure = sorted(quantities, key=MTSF.__eq__), measure
        self.precision = precision
        self.experiments = experiments or averages_of(plant, self.quantities, seed)
        self.ideal = np.zeros(len(quantities))
        self.ideal[: len(self.experiments[0].histories.ideal)] = self.experiments[0].histories.ideal
        try:
            self._unfailing = np.nan_to_num(self._measured(self.ideal), posinf=0, neginf=0)
        except ModelError:
            self._unfailing = np.zeros(1)
        self._refine(0)
        if len(self.figures()) > 1:
            spreads = np.hypot.reduce(self.gradient().T @ self.evidence.errors, axis=1)
            self._refine(int(np.nan_to_num(spreads / self.figures()).argmax()))

    def figures(self) -> Floats:
        return abs(self._measured(self.evidence.values) - self._unfailing)

    def gradient(self) -> Floats:
        """(quantities, points), of the measure by the values of the evidence."""
        values = self.evidence.values
        sizes = np.maximum(1e-3 * abs(values - self.ideal), 1e-13 * abs(values))
        changes = [self._measured(values + step) - self._measured(values - step) for step in np.diag(sizes)]
        return np.asarray(changes / np.where(sizes, 2 * sizes, 1)[:, None])

    def _measured(self, values: Floats) -> Floats:
        return np.ravel(self._measure(named_values(self.quantities, values))).real.astype(float)

    def _refine(self, point: int) -> None:
        unfailing = float(self._unfailing[point % len(self._unfailing)])

        def reached(estimate: Estimate) -> float:
            half_width = (estimate.high - estimate.low) / 2
            return half_width / (abs(estimate.value - unfailing) + 1e-11 * abs(unfailing) / self.precision + 1e-300)

        def is_precise(estimate: Estimate) -> bool:
            return reached(estimate) <= MARGIN * self.precision

        def most_work(verdict: Verdict | None, work: float) -> float:
            is_hopeless = (
                verdict
                and verdict.is_enough
                and work * (reached(verdict.estimate) / self.precision) ** 2 > 2 * MOST_WORK
            )
            return 0.0 if is_hopeless else MOST_WORK

        goal = Goal(is_precise, most_work)
        estimate, self.evidence = refine(self.experiments, self.quantities, lambda at: self._measured(at)[point], goal)
        if reached(estimate) > self.precision:
            found = f"{estimate.value:.6g}, between {estimate.low:.6g} and {estimate.high:.6g}"
            raise ModelError(short_of(found, reached(estimate), self.precision))


def short_of(found: str, reached: float, precision: float) -> str:
    """The message where the bound on work comes before the precision."""
    step = 10 ** math.floor(math.log10(min(reached, 1) / MARGIN))
    enough = math.ceil(min(reached, 1) / MARGIN / step) * step
    cure = f"Set 'precision' to {100 * enough:.3g}% to accept that." if enough < 1 else "What it rests on is too rare."
    return (
        f"The estimate cannot reach a precision of {100 * precision:.3g}% within the limit on work. It reached "
        f"{100 * reached:.2g}%: {found}. {cure}"
    )
