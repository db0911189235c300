"""The StateSpace of an equipment list: the failures and repairs that link its states."""

import threading
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Floats, Indices, Number
from regenpoint._errors import OutOfReach, listing
from regenpoint._input import cells
from regenpoint._models.diagrams.process import Process, put_numbers
from regenpoint._models.diagrams.state_space import StateSpace, Status
from regenpoint._models.distributions.families import Exponential
from regenpoint._models.equipment.chain.states import Shape, States, states_of
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.expressions.terms import Scope

_Entry = tuple[str, str, float | None]
_SPACES_KEPT = 64
_TRANSITIONS_KEPT = 2_500_000
# Each group has three rates, in this order.
_FAILURE, _REPAIR, _STANDBY_FAILURE = _KINDS = range(3)

_spaces: dict[tuple[Sequence[_Entry], Shape], StateSpace] = {}
_lock = threading.Lock()


class _Rate(NamedTuple):
    place: str
    row: int
    kind: int

    def __call__(self, scope: Scope) -> Number:
        group = scope[Fleet].groups[self.row]
        return (
            group.life.rate * group.standby if self.kind == _STANDBY_FAILURE else (group.life, group.repair)[self.kind]
        )


class _Moves(NamedTuple):
    source: Indices
    step: Array
    """What the move adds to the code of its source."""
    rate: Indices
    multiplicity: Array


def process_of(fleet: Fleet) -> Process:
    return put_numbers(_space_of(fleet), {Fleet: fleet})


def _space_of(fleet: Fleet) -> StateSpace:
    """The spaces of the shapes last used are kept, since a sheet asks many questions of each."""
    shape = Shape.of(fleet)
    _refuse_inexact(fleet, shape)
    entries = tuple((g.name, g.place, g.standby if isinstance(g.standby, float) else None) for g in fleet.groups)
    with _lock:
        space = _spaces.pop((entries, shape), None) or _generate(entries, shape)
        _spaces[entries, shape] = space
        while len(_spaces) > 1 and (
            len(_spaces) > _SPACES_KEPT or sum(len(each.source) for each in _spaces.values()) > _TRANSITIONS_KEPT
        ):
            del _spaces[next(iter(_spaces))]
    return space


def _refuse_inexact(fleet: Fleet, shape: Shape) -> None:
    for group in fleet.groups:
        if not isinstance(group.life, Exponential):
            raise OutOfReach(
                f"{group.place}: the life is not exponential, so each unit's age counts, and that has "
                "no exact solution. Use REL_SIMULATE, or give the MTBF as a number."
            )
    general = [row for row, group in enumerate(fleet.groups) if not isinstance(group.repair, Exponential)]
    if shape.crews > 1 and shape.most_failed(general) > 1:
        raise OutOfReach(
            f"{fleet.groups[general[0]].place}: with more than one crew, repairs that are not exponential "
            f"(of {listing([fleet.groups[row].name for row in general])}) can overlap, and that has no exact solution. "
            "Use REL_SIMULATE, set crews to 1, or give the MTTR as a number."
        )


def _generate(entries: Sequence[_Entry], shape: Shape) -> StateSpace:
    names = [name for name, _, _ in entries]
    states = states_of(shape, names)
    units, spare, full = (np.array(each, dtype=np.int32) for each in (shape.units, shape.spare, shape.full))
    below_needed = states.failed > spare[states.group]
    status = np.where((states.failed > (units - full)[states.group]).any(axis=0), Status.REDUCED, Status.UP)
    status[below_needed.any(axis=0)] = Status.FAILED
    at_work = states.in_repair.sum(axis=0)

    per_failed, per_repair = _place_values(shape)
    codes = (states.failed * per_failed[states.group] + states.in_repair * per_repair[states.group]).sum(axis=0)
    exposed = np.flatnonzero((status != Status.FAILED) | shape.failures_while_stopped)
    failures = _failures(entries, shape, states, exposed, per_failed, per_repair)
    source, target, rate, multiplicity = _joined(chain(failures, _repairs(states, per_failed, per_repair)), codes)
    group, kind = np.divmod(np.arange(len(_KINDS) * len(entries)), len(_KINDS))

    slot, stopped = np.nonzero(below_needed)
    cause = states.group[slot, stopped]
    by_group = np.split(stopped[np.argsort(cause, kind="stable")], np.cumsum(np.bincount(cause))[:-1])
    rates = [_Rate(place, row, kind) for row, (_, place, _) in enumerate(entries) for kind in _KINDS]
    return StateSpace(
        names=states,
        status=status,
        start=0,
        discrete=False,
        source=source,
        target=target,
        rate=rate,
        probability=np.zeros(len(source), dtype=np.intp),
        clock=np.where(kind == _REPAIR, group, -1)[rate],
        rates=rates,
        branchings=[],
        clock_names=[f"repair of {name}" for name in names],
        state_tags={**dict(zip(map(cells.key, names), by_group, strict=True)), "busy": np.flatnonzero(at_work)},
        transition_tags={"visit": np.flatnonzero(source == 0)},
        place=lambda transition: rates[rate[transition]].place,
        multiplicity=multiplicity,
        state_values={"crews": at_work.astype(float)},
        named_states=False,
    )


def _joined(moves: Iterator[_Moves], codes: Array) -> tuple[Indices, Indices, Indices, Floats]:
    """Source, target, rate and multiplicity. The parts are kept narrow, since their memory is not handed back."""
    order = np.argsort(codes).astype(np.int32)
    ranked = codes[order]
    parts = (
        (source.astype(np.int32), order[ranked.searchsorted(codes[source] + step)], rate.astype(np.int32), count)
        for source, step, rate, count in moves
    )
    *columns, counts = zip(*parts, strict=True)
    source, target, rate = (np.concatenate(column, dtype=np.intp) for column in columns)
    return source, target, rate, np.concatenate(counts, dtype=float)


def _place_values(shape: Shape) -> tuple[Array, Array]:
    """A state's code has a digit for each group's failed units and one for those in repair.

    In a long list the place values wrap around at 2⁶⁴. The bases are odd, so no digit is lost, and
    the codes then act as a hash: the chance that two states share one is below 1e-8.
    """
    bases = np.repeat(np.array(shape.units[::-1], dtype=np.int64) + 1, 2) | 1
    values = np.cumprod(np.r_[1, bases[:-1]])[::-1]
    return values[0::2], values[1::2]


def _failures(
    entries: Sequence[_Entry], shape: Shape, states: States, exposed: Indices, per_failed: Array, per_repair: Array
) -> Iterator[_Moves]:
    crew_is_free = states.in_repair.sum(axis=0)[exposed] < shape.crews
    for group, (_, _, factor) in enumerate(entries):
        working = shape.units[group] - states.failed[states.slot_of_group[group], exposed]
        running = np.minimum(working, shape.full[group])
        step = per_failed[group] + per_repair[group] * crew_is_free
        # A factor that no parameter can change needs no transitions of its own.
        kinds = (
            {_FAILURE: running + factor * (working - running)}
            if isinstance(factor, float)
            else {_FAILURE: running, _STANDBY_FAILURE: working - running}
        )
        for kind, count in kinds.items():
            able = np.flatnonzero(count)
            yield _Moves(exposed[able], step[able], np.full(len(able), len(_KINDS) * group + kind), count[able])


def _repairs(states: States, per_failed: Array, per_repair: Array) -> Iterator[_Moves]:
    next_repair = np.append(per_repair, 0)[states.next_in_line()]
    for groups, in_repair in zip(states.group, states.in_repair, strict=True):
        source = np.flatnonzero(in_repair)
        group = groups[source].astype(np.intp)
        step = next_repair[source] - per_failed[group] - per_repair[group]
        yield _Moves(source, step, len(_KINDS) * group + _REPAIR, in_repair[source])
