"""The diagram of a plain series of rows, listed outright.

The search would find the same, but this reaches 5,000 rows, whose states are too wide for it, and 100,000 like
units, which lie too deep. A state is how many units of each row have failed, and how many of those a crew has.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Floats, Indices, Mask
from regenpoint._models.diagrams.state_space import Status
from regenpoint._models.equipment.chain.counting import Series, refuse_long_series
from regenpoint._models.equipment.chain.shape import Shape
from regenpoint._models.equipment.chain.states import Diagram, States
from regenpoint._models.equipment.chain.timers import Kind, Timer


class _Moves(NamedTuple):
    source: Indices
    step: Array
    """What the move adds to the code of its source."""
    timer: Indices
    multiplicity: Array


def listed(series: Series, shape: Shape, timers: list[Timer]) -> Diagram:
    refuse_long_series(series)
    states = _states(series)
    units, needed, full = (np.array(each, dtype=np.int32) for each in (shape.units, shape.needed, shape.full))
    output = np.ones(len(states))
    for row, out in zip(states.row, states.out, strict=True):
        working = units[row] - out
        np.minimum(output, (working >= needed[row]) * working / full[row], out=output)
    status = np.select([output == 0, output < 1], [Status.FAILED, Status.REDUCED], Status.UP)

    per_failed, per_repair = _place_values(shape)
    codes = (states.out * per_failed[states.row] + states.in_repair * per_repair[states.row]).sum(axis=0)
    exposed = np.flatnonzero((status != Status.FAILED) | shape.failures_while_stopped)
    failures = _failures(shape, states, exposed, per_failed, per_repair)
    moves = chain(failures, _repairs(states, per_failed, per_repair))
    return Diagram(states, status, output, timers, *_joined(moves, codes))


def _states(series: Series) -> States:
    """A row whose first failure stops all failures shares the last slot with its like."""
    spare = np.array(series.spare)
    alone = (spare > 0) | series.failures_while_stopped
    slot_of_row = np.where(alone, np.cumsum(alone) - 1, alone.sum())
    # Slot by slot, each state so far branches into the ways in which it can go on.
    row = failed = np.zeros((0, 1), dtype=np.int32)
    stopped = np.zeros(1, dtype=bool)
    for slot in range(slot_of_row.max() + 1):
        members = np.flatnonzero(slot_of_row == slot)
        if series.failures_while_stopped:
            parent, way = _branches(np.full(len(stopped), series.units[slot]))
        else:
            parent, way = _branches(spare[members[0]] + np.where(stopped, 0, len(members)))
        past_spare = way - spare[members[0]]
        stopped = stopped[parent] | (past_spare > 0)
        shared = len(members) > 1
        row = _extended(row, parent, members[np.clip(past_spare - 1, 0, len(members) - 1)])
        failed = _extended(failed, parent, np.minimum(way, 1) if shared else way)
    origin, in_repair = _crew_placings(failed, series.crews)
    states = States(slot_of_row, row[:, origin], failed[:, origin], in_repair)
    if series.failures_while_stopped:
        return states
    kept = _reachable(states, spare)
    return States(slot_of_row, states.row[:, kept], states.out[:, kept], in_repair[:, kept])


def _branches(last: Indices) -> tuple[Indices, Indices]:
    """Each position, once with each number from 0 to its `last`."""
    counts = last + 1
    parent = np.repeat(np.arange(len(counts)), counts)
    return parent, np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]


def _extended(slots: Array, parent: Indices, values: Indices) -> Array:
    return np.vstack([slots.take(parent, axis=1), values], dtype=np.int32)


def _crew_placings(failed: Array, crews: int) -> tuple[Indices, Array]:
    """Every way to put crews on failed units with none idle while a unit waits, and the column that each is for."""
    later = failed.sum(axis=0)
    origin, free = np.arange(len(later)), np.minimum(later, crews)
    if later.max() <= crews:
        return origin, failed
    in_repair = np.zeros((0, len(origin)), dtype=np.int32)
    for counts in failed:
        later -= counts
        least = np.maximum(free - later[origin], 0)
        parent, extra = _branches(np.minimum(counts[origin], free) - least)
        in_repair = _extended(in_repair, parent, least[parent] + extra)
        origin, free = origin[parent], free[parent] - in_repair[-1]
    return origin, in_repair


def _next_in_line(states: States) -> Array:
    """In each state, the highest row with a unit that waits; the number of rows if none does."""
    return np.asarray(np.where(states.out > states.in_repair, states.row, len(states.slot_of_row)).min(axis=0))


def _reachable(states: States, spare: Indices) -> Mask:
    """The unit that stops the plant fails last. So if others wait and it does not, a crew that had
    finished some other unit must have preferred it."""
    margin = spare[states.row] - states.out
    served = (margin < 0) & (states.in_repair == states.out)
    next_in_line = _next_in_line(states)
    preferred = (served & (states.row < next_in_line)).any(axis=0) & (margin > 0).any(axis=0)
    return np.asarray(~served.any(axis=0) | (next_in_line == len(spare)) | preferred)


def _joined(moves: Iterator[_Moves], codes: Array) -> tuple[Indices, Indices, Indices, Floats]:
    """Source, target, timer and multiplicity. The parts are kept narrow, since their memory is not handed back."""
    order = np.argsort(codes).astype(np.int32)
    ranked = codes[order]
    parts = (
        (source.astype(np.int32), order[ranked.searchsorted(codes[source] + step)], timer.astype(np.int32), count)
        for source, step, timer, count in moves
    )
    *columns, counts = zip(*parts, strict=True)
    source, target, timer = (np.concatenate(column, dtype=np.intp) for column in columns)
    return source, target, timer, np.concatenate(counts, dtype=float)


def _place_values(shape: Shape) -> tuple[Array, Array]:
    """A state's code has a digit for each row's failed units and one for those in repair.

    In a long list the place values wrap around at 2⁶⁴. The bases are odd, so no digit is lost, and
    the codes then act as a hash: the chance that two states share one is below 1e-8.
    """
    bases = np.repeat(np.array(shape.units[::-1], dtype=np.int64) + 1, 2) | 1
    values = np.cumprod(np.r_[1, bases[:-1]])[::-1]
    return values[0::2], values[1::2]


def _failures(shape: Shape, states: States, exposed: Indices, per_failed: Array, per_repair: Array) -> Iterator[_Moves]:
    crew_is_free = states.in_repair.sum(axis=0)[exposed] < shape.crews
    for row, factor in enumerate(shape.standby):
        working = shape.units[row] - states.out[states.slot_of_row[row], exposed]
        running = np.minimum(working, shape.full[row])
        step = per_failed[row] + per_repair[row] * crew_is_free
        # A factor that is no batch needs no transitions of its own.
        kinds = (
            {Kind.LIFE: running + factor * (working - running)}
            if factor is not None
            else {Kind.LIFE: running, Kind.STANDBY_LIFE: working - running}
        )
        for kind, count in kinds.items():
            able = np.flatnonzero(count)
            yield _Moves(exposed[able], step[able], np.full(len(able), kind * len(shape.units) + row), count[able])


def _repairs(states: States, per_failed: Array, per_repair: Array) -> Iterator[_Moves]:
    next_repair = np.append(per_repair, 0)[_next_in_line(states)]
    for rows, in_repair in zip(states.row, states.in_repair, strict=True):
        source = np.flatnonzero(in_repair)
        row = rows[source].astype(np.intp)
        step = next_repair[source] - per_failed[row] - per_repair[row]
        yield _Moves(source, step, Kind.REPAIR * len(per_repair) + row, in_repair[source])
