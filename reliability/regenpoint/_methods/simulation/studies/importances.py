"""Each row's importance, from runs with and without its failures that have the same luck."""

import math
from collections.abc import Sequence

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._input.expression import Quantity
from regenpoint._limits import MAX_SIMULATED_EVENTS, Deadline
from regenpoint._methods.method import Importances
from regenpoint._methods.simulation.histories.list_histories import ListHistories
from regenpoint._methods.simulation.studies.averages import BRIEF, LEAST_PAIRS
from regenpoint._methods.simulation.studies.values import REACH, Values
from regenpoint._models.diagrams.state_space import LOST_OUTPUT, UNAVAILABLE
from regenpoint._models.equipment import structure
from regenpoint._models.equipment.fleet import Fleet

# A share of MAX_SIMULATED_EVENTS. Rows whose savings are not yet within the precision take more.
_USUAL_WORK = 0.1
# Each row that has a stand-in needs a run with it always out. With more of them than this, those runs are shorter.
_ROWS_IN_FULL = 10


def importances_of(fleet: Fleet, precision: float, seed: int) -> Importances:
    deadline, rows = Deadline(), range(len(fleet.groups))

    def estimated(plant: Fleet, quantity: Quantity, looser: float = 1.0) -> Values:
        deadline.check()
        return Values(
            plant, [quantity], lambda found: found[quantity], looser * precision, seed, BRIEF if looser > 2 else 1
        )

    def without_each(quantity: Quantity) -> tuple[float, Floats]:
        found, left = estimated(fleet, quantity), np.empty(len(rows))
        for row in rows:
            deadline.check()
            variant = fleet.holding(row, out=False)
            share = _share_left(found, variant, row)
            # What is left of a loss that is mostly this row's is rare, and needs probes of its own.
            left[row] = (
                share * found.evidence.values[0] if share > 0.5 else estimated(variant, quantity).evidence.values[0]
            )
        return float(found.evidence.values[0]), left

    (unavailability, never_out), (lost, lost_without) = map(without_each, (UNAVAILABLE, LOST_OUTPUT))
    stops_alone = _stop_alone(fleet, rows)
    looser = max(1.0, math.sqrt(np.count_nonzero(~stops_alone) / _ROWS_IN_FULL))
    always_out = np.ones(len(rows))
    for row in np.flatnonzero(~stops_alone).tolist():
        always_out[row] = estimated(fleet.holding(row, out=True), UNAVAILABLE, looser).evidence.values[0]
    return Importances(
        unavailability, never_out, always_out, unavailability - never_out, always_out - never_out, lost - lost_without
    )


def _share_left(found: Values, variant: Fleet, row: int) -> float:
    """Of the loss, to within the precision. A rise that may be noise is none."""
    (experiment,) = found.experiments
    if not found.evidence.values[0]:
        return 1.0
    assert isinstance(experiment.histories, ListHistories)
    watched, histories = experiment.histories.watching(row), experiment.histories.of_variant(variant)
    rows = len(variant.groups)
    share = min(2.0 ** math.floor(math.log2(_USUAL_WORK * MAX_SIMULATED_EVENTS / rows / max(experiment.work, 1))), 1)
    count = max(int(share * experiment.count), LEAST_PAIRS)
    while True:
        whole, part = experiment.paired(watched, count), experiment.paired(histories, count)
        left = float(part.values[0] / whole.values[0])
        spread = REACH * math.hypot(*part.errors[0] - left * whole.errors[0]) / whole.values[0]
        if spread <= found.precision or count > experiment.count:
            return 1.0 if 1 < left < 1 + 2 * spread else left
        count *= 2


def _stop_alone(fleet: Fleet, rows: Sequence[int]) -> Mask:
    working = [np.where(np.equal(rows, row), 0, fleet.groups[row].units) for row in rows]
    return ~structure.outcome(fleet, working).plant_works
