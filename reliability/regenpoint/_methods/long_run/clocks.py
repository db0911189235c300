"""Which clocks run in each state, and which keep their age across a transition."""

from dataclasses import dataclass

import numpy as np

from regenpoint._batch import Indices, Mask, holds
from regenpoint._errors import ModelError, OutOfReach, quoted
from regenpoint._models.diagrams.process import Process, parameters_of
from regenpoint._models.diagrams.state_space import StateSpace
from regenpoint._models.distributions.families import Distribution

_MOST_PAIRS = 30_000_000


@dataclass(frozen=True)
class Clocks:
    """The non-exponential clocks: one entry for each state that a clock runs in, sorted by state."""

    state: Indices
    rate: Indices
    transition: Indices
    """One of the transitions that it fires."""
    of_transition: Indices
    """For each transition of the model, the entry that fires it; -1 for none."""
    carrier: Indices
    """The transitions across which a clock keeps its age, once for each such clock."""
    carried_from: Indices
    carried_to: Indices
    """The entries on the two sides of each carrier."""


def find_clocks(space: StateSpace, general_rates: tuple[int, ...], live: Mask, ageing: bool = True) -> Clocks:
    """The clocks of the `live` transitions. Without `ageing`, as if every transition restarted them all."""
    general = live & np.isin(space.rate, general_rates)
    timed = np.flatnonzero(general | (live & np.isin(space.clock, space.clock[general & (space.clock >= 0)])))
    names = len(space.clock_names)
    # A row without a name is a clock of its own.
    identity = np.where(space.clock[timed] >= 0, space.clock[timed], names + timed)
    stride = names + len(live)
    codes, first, entry = np.unique(space.source[timed] * stride + identity, return_index=True, return_inverse=True)
    transition = timed[first]
    state, clock, is_general = space.source[transition], space.clock[transition], general[transition]

    # Pair each live transition with each named clock of the state that it leaves.
    named = np.flatnonzero((clock >= 0) & ageing)
    begin = np.searchsorted(state[named], space.source)
    counts = (np.searchsorted(state[named], space.source, side="right") - begin) * live
    if counts.sum() > _MOST_PAIRS:
        raise OutOfReach("The model has too many named clocks in each state. Name only those that keep their age.")
    carrier = np.repeat(np.arange(len(live)), counts)
    before = named[np.arange(len(carrier)) + np.repeat(begin - (np.cumsum(counts) - counts), counts)]
    wanted = space.target[carrier] * stride + clock[before]
    after = np.minimum(np.searchsorted(codes, wanted), len(codes) - 1)
    # Where a clock goes on as an exponential one, its age does not matter.
    kept = (codes[after] == wanted) & (clock[before] != space.clock[carrier]) & is_general[after]
    for pair in np.flatnonzero(kept & ~is_general[before])[:1]:
        raise changes_time(space, int(carrier[pair]), int(transition[before[pair]]))

    renumbered = np.where(is_general, np.cumsum(is_general) - 1, -1)
    of_transition = np.full(len(live), -1)
    of_transition[timed] = renumbered[entry]
    return Clocks(
        state=state[is_general],
        rate=space.rate[transition[is_general]],
        transition=transition[is_general],
        of_transition=of_transition,
        carrier=carrier[kept],
        carried_from=renumbered[before[kept]],
        carried_to=renumbered[after[kept]],
    )


def doubtful_carries(clocks: Clocks) -> Indices:
    """One carry for each pair of differently written rates that an ageing clock passes between."""
    rates = np.column_stack([clocks.rate[clocks.carried_from], clocks.rate[clocks.carried_to]])
    unlike = np.flatnonzero(rates[:, 0] != rates[:, 1])
    return np.asarray(unlike[np.unique(rates[unlike], axis=0, return_index=True)[1]])


def check_carries(process: Process, clocks: Clocks, carries: Indices) -> None:
    """A clock that keeps its age must have one distribution on both sides."""
    for carry in carries:
        before, after = clocks.carried_from[carry], clocks.carried_to[carry]
        if not _same(process.times[clocks.rate[before]], process.times[clocks.rate[after]]):
            raise changes_time(process.space, int(clocks.carrier[carry]), int(clocks.transition[before]))


def describe(space: StateSpace, transition: int) -> str:
    """The clock that fires a transition, for a message."""
    if space.clock[transition] >= 0:
        return f"the clock {quoted(space.clock_names[space.clock[transition]])} ({space.place(transition)})"
    route = " to ".join(quoted(space.names[ends[transition]]) for ends in (space.source, space.target))
    return f"the time from {route} ({space.place(transition)})"


def _same(a: Distribution, b: Distribution) -> bool:
    return type(a) is type(b) and all(
        holds(abs(x - y) <= 1e-12 * abs(x)) and holds(abs(x.imag - y.imag) <= 1e-12 * abs(x.imag))
        for x, y in zip(parameters_of(a), parameters_of(b), strict=True)
    )


def changes_time(space: StateSpace, carrier: int, clock_transition: int) -> ModelError:
    left, entered = (quoted(space.names[ends[carrier]]) for ends in (space.source, space.target))
    return ModelError(
        f"{space.place(carrier)}: {describe(space, clock_transition)} keeps its age from {left} to {entered}, but "
        "has a different distribution in each. Give it the same Rate in both, or two names if it starts afresh."
    )
