"""An equipment list solved naively: every unit apart, every repair in stages, and a dense matrix."""

from typing import NamedTuple

import numpy as np

WORKS, WAITS = 0, -1


class Row(NamedTuple):
    units: int
    needed: int
    full: int
    standby: float
    mtbf: float
    mttr: float
    stages: int = 1


def as_grid(rows, crews=None, while_stopped=False):
    def repair(row):
        return row.mttr if row.stages == 1 else f"erlang({row.stages}, mean={row.mttr})"

    return [
        ["Setting", "Value"],
        ["crews", crews or "no limit"],
        ["failures while stopped", "yes" if while_stopped else "no"],
        ["Equipment", "Units", "Needed", "Full", "Standby", "MTBF", "MTTR"],
        *([f"g{number}", *row[:5], repair(row)] for number, row in enumerate(rows)),
    ]


def stationary(rates):
    """GTH, as in the textbook."""
    rates = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weights = np.ones(len(rates))
    for state in range(1, len(rates)):
        weights[state] = weights[:state] @ rates[:state, state]
    return weights / weights.sum()


def measures(rows, crews=None, while_stopped=False):
    """A state has an entry for each unit: WORKS, WAITS, or the stage of its repair from 1."""
    owner = [number for number, row in enumerate(rows) for _ in range(row.units)]

    def working(state, group):
        return [unit for unit, each in enumerate(state) if owner[unit] == group and each == WORKS]

    def at_work(state):
        return sum(each > 0 for each in state)

    def stopped(state):
        return any(len(working(state, group)) < row.needed for group, row in enumerate(rows))

    def changed(state, unit, value):
        state = [*state[:unit], value, *state[unit + 1 :]]
        if WAITS in state and at_work(state) < (crews or len(owner)):
            state[state.index(WAITS)] = 1
        return tuple(state)

    def moves(state):
        for unit, each in enumerate(state):
            row = rows[owner[unit]]
            if each > 0:
                yield changed(state, unit, WORKS if each == row.stages else each + 1), row.stages / row.mttr
            elif each == WORKS and (while_stopped or not stopped(state)):
                pace = 1 if unit in working(state, owner[unit])[: row.full] else row.standby
                if pace:
                    yield changed(state, unit, WAITS), pace / row.mtbf

    states = [(WORKS,) * len(owner)]
    number, edges = {states[0]: 0}, []
    for state in states:
        for target, rate in moves(state):
            if number.setdefault(target, len(states)) == len(states):
                states.append(target)
            edges.append((number[state], number[target], rate))
    rates = np.zeros((len(states), len(states)))
    for source, target, rate in edges:
        rates[source, target] += rate

    shares = stationary(rates)
    failed, crews_busy = np.array([stopped(each) for each in states]), np.array([at_work(each) for each in states])
    left = np.array([[len(working(state, group)) for group in range(len(rows))] for state in states])
    failing = rates[~failed][:, failed].sum(axis=1)
    restarting = rates[~failed][:, ~failed]
    restarting[:, 0] += failing
    return {
        "mtsf": 1 / (stationary(restarting) @ failing),
        "unavailability": shares @ failed,
        "time(reduced)": shares @ (~failed & (left < [row.full for row in rows]).any(axis=1)),
        "failure_frequency": shares[~failed] @ failing,
        "busy": shares @ (crews_busy > 0),
        "crews_busy": shares @ crews_busy,
        "visits": shares[crews_busy == 0] @ rates[crews_busy == 0].sum(axis=1),
        **{f"time(g{group})": shares @ (left[:, group] < row.needed) for group, row in enumerate(rows)},
    }
