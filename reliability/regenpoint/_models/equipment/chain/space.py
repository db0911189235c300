"""The StateSpace of an equipment list: the failures and repairs that link its states."""

import threading
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Floats, Indices, Number
from regenpoint._errors import NeedsSimulation, listing
from regenpoint._input import cells
from regenpoint._models.diagrams.state_space import StateSpace, Status
from regenpoint._models.distributions.families import Exponential
from regenpoint._models.equipment.chain.states import Shape, States, states_of
from regenpoint._models.equipment.fleet import Entry, Fleet, standby_in, time_in
from regenpoint._models.expressions.terms import Scope, Term

_SPACES_KEPT = 64
_TRANSITIONS_KEPT = 2_500_000
# Each group has three rates, in this order.
_FAILURE, _REPAIR, _STANDBY_FAILURE = _KINDS = range(3)

_spaces: dict[tuple[Sequence[Entry], Shape], StateSpace] = {}
_lock = threading.Lock()


class _Time(Term):
    """An MTBF or MTTR cell, as a distribution."""

    def __init__(self, term: Term) -> None:
        super().__init__(term.node, term.place)
        self._term = term

    def __call__(self, scope: Scope) -> Number:
        return time_in(self._term, scope)


class _StandbyRate(NamedTuple):
    place: str
    life: _Time
    factor: Term | None

    def __call__(self, scope: Scope) -> Number:
        return self.life(scope).rate * standby_in(self.factor, scope) if self.factor else 0.0


class _Moves(NamedTuple):
    source: Indices
    step: Array
    """What the move adds to the code of its source."""
    rate: Indices
    multiplicity: Array


def space_of(entries: tuple[Entry, ...], fleet: Fleet) -> StateSpace:
    """The spaces of the shapes last used are kept, since a sheet asks many questions of each."""
    shape = Shape.of(fleet)
    _refuse_inexact(entries, fleet, shape)
    with _lock:
        space = _spaces.pop((entries, shape), None) or _generate(entries, shape)
        _spaces[entries, shape] = space
        while len(_spaces) > 1 and (
            len(_spaces) > _SPACES_KEPT or sum(len(each.source) for each in _spaces.values()) > _TRANSITIONS_KEPT
        ):
            del _spaces[next(iter(_spaces))]
    return space


def _refuse_inexact(entries: Sequence[Entry], fleet: Fleet, shape: Shape) -> None:
    for entry, group in zip(entries, fleet.groups, strict=True):
        if not isinstance(group.life, Exponential):
            raise NeedsSimulation(
                f"{entry.terms['MTBF'].place}: the life is not exponential, so each unit's age counts, and that has "
                "no exact solution. Use REL_SIMULATE, or give the MTBF as a number."
            )
    general = [row for row, group in enumerate(fleet.groups) if not isinstance(group.repair, Exponential)]
    if shape.crews > 1 and shape.most_failed(general) > 1:
        raise NeedsSimulation(
            f"{entries[general[0]].terms['MTTR'].place}: with more than one crew, repairs that are not exponential "
            f"(of {listing([entries[row].name for row in general])}) can overlap, and that has no exact solution. "
            "Use REL_SIMULATE, set crews to 1, or give the MTTR as a number."
        )


def _generate(entries: Sequence[Entry], shape: Shape) -> StateSpace:
    names = [entry.name for entry in entries]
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
    rates: list[_Time | _StandbyRate] = []
    for entry in entries:
        life = _Time(entry.terms["MTBF"])
        rates += [life, _Time(entry.terms["MTTR"]), _StandbyRate(life.place, life, entry.terms.get("Standby"))]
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
    entries: Sequence[Entry], shape: Shape, states: States, exposed: Indices, per_failed: Array, per_repair: Array
) -> Iterator[_Moves]:
    crew_is_free = states.in_repair.sum(axis=0)[exposed] < shape.crews
    for group, entry in enumerate(entries):
        working = shape.units[group] - states.failed[states.slot_of_group[group], exposed]
        running = np.minimum(working, shape.full[group])
        step = per_failed[group] + per_repair[group] * crew_is_free
        factor = entry.terms["Standby"].node if "Standby" in entry.terms else 1.0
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
