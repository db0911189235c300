"""What a run of a state diagram may have missed: states that are seldom entered, but then last.

No sample can show this, so it is guessed from the rates, taking each time as exponential where the
run has too little to go by. The guess never moves an estimate. It widens the limits, or refuses them.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from regenpoint._batch import Floats, Indices, Mask
from regenpoint._methods.simulation.side_by_side.races import Races
from regenpoint._methods.simulation.side_by_side.replications import UNSEEN

_OFTEN = 20
_MOST_STATES = 1000
# What is within this factor of the guess has been seen well enough for the statistics to speak.
_LEEWAY = 2.0
_LEAK = 1e-14


def links(races: Races, moves: Mask, weights: Floats | None = None) -> Any:
    """The graph of some moves."""
    values = np.ones(len(moves)) if weights is None else weights
    return sparse.csr_matrix((values[moves], (races.source[moves], races.target[moves])), (len(races.states),) * 2)


def overlooked(races: Races, label: Indices, means: Floats, fired: Floats, spent: Floats) -> tuple[Floats, Floats]:
    """The time in each state and the firings of each move that a run this long should have had besides.

    In a closed class that no lane entered, they are those of one visit to each state.
    """
    source, size = races.source, len(races.states)
    lasting = label >= 0
    if (fired[lasting[source]] >= _OFTEN).all():
        return np.zeros(size), np.zeros(len(fired))
    visits = np.bincount(source, fired, size).astype(float)
    timed = races.slot > 0
    rate = races.weight / np.append(np.clip(means, 1e-150, 1e150), 1.0)[races.time[source, races.slot]]
    expected = rate * spent[source]
    rings = np.bincount(races.race, fired)[races.race]
    expected[timed] = (races.weight * rings + np.minimum(races.weight * UNSEEN, expected))[timed]
    known = (visits >= _OFTEN) & (np.bincount(source, expected, size) > 0)
    odds = np.where(known[source], expected, rate)
    chance = odds / np.bincount(source, odds, size)[source]
    stay = np.where(known, spent / visits, 1 / np.bincount(source, rate, size))

    core = _core(races, label, fired, visits)
    due = np.where(core, visits, lasting & ~np.isin(label, label[core]))
    jumps = links(races, chance > 0, chance)
    distance = csgraph.dijkstra(jumps, indices=np.flatnonzero(core), unweighted=True, min_only=True)
    near = np.argsort(distance, kind="stable")[core.sum() :][:_MOST_STATES]
    near = near[np.isfinite(distance[near])]
    if len(near):
        staying = sparse.identity(len(near)) * (1 + _LEAK) - jumps[near][:, near]
        due[near] = np.abs(linalg.spsolve(staying.T.tocsc(), (jumps.T @ due)[near]))
    return np.maximum(due * stay - _LEEWAY * spent, 0), np.maximum(due[source] * chance - _LEEWAY * fired, 0)


def _core(races: Races, label: Indices, fired: Floats, visits: Floats) -> Mask:
    """In each closed class entered, the busiest set of states that were often reached from one another."""
    _, component = csgraph.connected_components(links(races, fired >= _OFTEN), connection="strong")
    entered = np.flatnonzero((label >= 0) & (visits > 0))
    by_traffic = entered[np.argsort(-np.bincount(component, visits)[component[entered]], kind="stable")]
    busiest = by_traffic[np.unique(label[by_traffic], return_index=True)[1]]
    return np.isin(component, component[busiest])
