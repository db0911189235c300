"""Where and how often an equipment list is probed. Any choice gives the same mean, and a good one less variance.

A row or a cause that can take the plant into the target from its best state is probed at all times. Any other is
probed while a unit of its module is out. A module is what hangs together below the blocks that are in series.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from regenpoint._batch import Floats, Indices, Mask
from regenpoint._methods.simulation.histories.histories import rounded
from regenpoint._methods.simulation.histories.list_scales import RowTimes
from regenpoint._methods.simulation.kernels import layout as at
from regenpoint._models.equipment import structure
from regenpoint._models.equipment.fleet import Fleet

# Past this, copying the plant for a probe costs more than the probe gains.
_MOST_UNITS = 2000
_LEAST_BOOST, _FEWEST_PER_STAY, _MOST_PER_STAY = 3.0, 0.1, 6.0
# A stay that is a smaller share of the time between events is lost in the rounding of the exposure.
_BRIEFEST = 1e-9


class Probes(NamedTuple):
    row_rates: Floats
    cause_rates: dict[str, float]
    module: Indices
    """For each row, or -1."""
    shares: Floats
    """Each row's share of the probes of its module."""
    wanted: Floats
    """For each row, the attention that its module deserves."""
    pace: float

    def attention(self, stay: float, wanted: float | None = None) -> float:
        """The rate of probes in a module, for a unit of it that is out for about so long."""
        stay = stay if stay < math.inf else 1 / (self.pace or 1)
        if not _BRIEFEST < stay * self.pace < 1 / _BRIEFEST:
            return 0.0
        return rounded((1 if wanted is None else min(max(wanted * stay, _FEWEST_PER_STAY), _MOST_PER_STAY)) / stay)

    def on_stand_ins(self, row: int) -> Floats:
        """Rates to add to those of the rows, while that one is always out and its module lacks a line of defence."""
        return np.asarray(rounded(self.pace / 2) * self.shares * (self.module == self.module[row]))


def probes_of(fleet: Fleet, times: RowTimes, target: int, horizon: float) -> Probes:
    """About as many probes as events, with rates in proportion to what each would find, so that they weigh alike."""
    rows = len(fleet.groups)
    if target == at.NOWHERE or sum(row.units for row in fleet.groups) > _MOST_UNITS:
        return Probes(np.zeros(rows), {}, np.full(rows, -1), np.zeros(rows), np.zeros(rows), times.pace)
    enters = _enter_from_best(fleet, target)
    rates = np.r_[times.failure_rate, [cause.rate for cause in fleet.causes]]
    outages = np.r_[times.outage, [times.outage[list(cause.rows)].max(initial=0) for cause in fleet.causes]]
    outages = np.where(outages < math.inf, outages, 1 / (times.pace or 1))
    # Long stays are worth more, and cost more to follow where the plant runs on.
    runs_on = fleet.failures_while_stopped or target != at.STOPPED
    worth = rates * (1 if target == at.BROKEN_DOWN else outages / np.sqrt(1 + runs_on * outages * times.pace))

    is_unsure = ~enters[:rows] | np.array([bool(row.fails_to_start) for row in fleet.groups])
    module = _modules(fleet, target)

    def over_module(values: Floats) -> Floats:
        return np.asarray(np.bincount(module + 1, values[:rows] * is_unsure)[module + 1] * (module >= 0))

    weights = np.array([rounded(rate) for rate in times.failure_rate]) * is_unsure
    sums, of_module = over_module(weights), over_module(worth)
    worth *= np.where(enters, 1.0, 0.01 * (np.arange(len(rates)) >= rows))
    demand = worth.sum() + 2 * of_module @ np.minimum(rates * outages, 1)[:rows]
    # Starting a unit is an event too.
    factor = rounded((times.pace + rows / 8 / horizon) / demand, base=4) if demand else 0.0
    steady = [rounded(rate) for rate in np.maximum(factor * worth, _LEAST_BOOST * rates * (worth > 0))]
    module[sums > 0] = np.unique(module[sums > 0], return_inverse=True)[1]
    module[sums == 0] = -1
    causes = {cause.name: rate for cause, rate in zip(fleet.causes, steady[rows:], strict=True)}
    shares = weights / np.where(sums > 0, sums, np.inf)
    return Probes(np.array(steady[:rows]), causes, module, shares, factor * of_module, times.pace)


def _enter_from_best(fleet: Fleet, target: int) -> Mask:
    """For each row and then each cause, whether one failure or shock can."""
    rows = len(fleet.groups)
    working = np.repeat([[row.units] for row in fleet.groups], rows + len(fleet.causes), axis=1)
    np.fill_diagonal(working, [(row.full if row.fails_to_start else row.units) - 1 for row in fleet.groups])
    for state, cause in enumerate(fleet.causes, start=rows):
        working[list(cause.rows), state] = 0
    works, plant_works = structure.outcome(fleet, list(working))
    if target == at.SHORT:
        return np.asarray(structure.output(fleet, list(working), works)[:, 0] < 1)
    return ~(works[target - at.NODE] if target >= at.NODE else plant_works)


def _modules(fleet: Fleet, target: int) -> Indices:
    rows, nodes = len(fleet.groups), len(fleet.groups) + len(fleet.blocks)
    joined = np.arange(nodes) == target - at.NODE
    links = []
    for node, block in reversed(list(enumerate(fleet.blocks, start=rows))):
        if joined[node] or (target < at.NODE and block.needed < len(block.parts)):
            joined[list(block.parts)] = True
            links += [(node, part) for part in block.parts]
    graph = sparse.coo_matrix((np.ones(len(links)), np.reshape(links, (-1, 2)).astype(int).T), (nodes, nodes))
    labels = csgraph.connected_components(graph, directed=False)[1][:rows]
    return np.where(joined[:rows] | (target < at.NODE), labels, -1).astype(np.intp)
