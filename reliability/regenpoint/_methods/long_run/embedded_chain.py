"""Long-run shares and MTSF, from the chain that is embedded at the regeneration points."""

from dataclasses import dataclass

import numpy as np

from regenpoint._batch import Array, Mask, Number, anywhere, holds, nonzero_rows
from regenpoint._errors import ModelError, listing
from regenpoint._methods.long_run.closed_classes import ClosedClasses
from regenpoint._methods.long_run.kernel import Kernel, kernel_of, sum_by
from regenpoint._methods.long_run.regeneration import regeneration_of
from regenpoint._methods.long_run.writer import writer_of
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import Reward, StateSpace, Status, weighed


@dataclass(slots=True)
class Embedded:
    classes: ClosedClasses
    flows: Array
    kernel: Kernel | None
    """None for a Markov chain, whose flows are its rates. Chances per step give the same equations."""


@dataclass(slots=True)
class LongRun:
    process: Process
    shares: Array
    """(states, points): the long-run share of time in each state."""
    activity: Array
    """The shares, followed by the rings of each clock entry per unit of time."""
    kernel: Kernel | None
    _firings: Array | None = None

    def firings(self) -> Array:
        """(transitions, points): how often each fires per unit of time."""
        if self._firings is None:
            slots = self.kernel.layout.slot_of_transition if self.kernel else self.process.space.source
            self._firings = self.activity.take(slots, axis=0) * self.process.weights
        return self._firings

    def value(self, reward: Reward) -> Number:
        total = per_point(weighed(reward.values, self.firings() if reward.per_transition else self.shares))
        # Taken from its complement, a share near 1 has an accurate derivative, and never passes 1.
        if reward.complement is None or not anywhere(large := total.real > 0.5):
            return total
        rest = 1 - per_point(weighed(reward.complement, self.shares))
        return rest if large is True else np.where(large, rest, total)


def embed(process: Process, until_failure: bool) -> Embedded:
    """Until failure, all `failed` states are one more state, the last, which is never left."""
    space = process.space
    kernel = kernel_of(process, regeneration_of(process, until_failure)) if process.times else None
    flows = kernel.flows if kernel else process.weights
    live = None if np.count_nonzero(flows) == flows.size else nonzero_rows(flows)
    layout = kernel.layout if kernel else None

    def plan() -> ClosedClasses:
        source = layout.cell_origin[layout.flow_cell] if layout else space.source
        target = space.target[layout.flow_transition] if layout else space.target
        usable: Mask = np.ones(len(source), dtype=bool) if live is None else live
        if not until_failure:
            return ClosedClasses(space.size, source, target, usable, space.start)
        failed = space.status == Status.FAILED
        target = np.where(failed[target], space.size, target)
        return ClosedClasses(space.size + 1, source, target, usable, space.start)

    pattern = None if live is None else live.tobytes()
    embedded = Embedded(space.planned((layout, pattern, until_failure), plan), flows, kernel)
    if writer := writer_of(process):
        writer.embedded(process, embedded, until_failure)
    return embedded


def long_run(process: Process) -> LongRun:
    embedded, size = embed(process, until_failure=False), process.space.size
    classes, flows, kernel = embedded.classes, embedded.flows, embedded.kernel
    if classes.count == 1:
        visits = _per_unit_time(classes.classes[0].stationary(flows, size), kernel)
    else:
        edges, origins, entered = classes.arrivals
        chances = sum_by(entered, classes.passage.stationary(flows, size)[origins] * flows[edges], classes.count)
        if not holds(abs(per_point(chances.sum(axis=0))) > 1e-290):
            raise ModelError("The system takes more than 1e290 units of time to settle. Look for a rate far too small.")
        visits = np.zeros((size, process.points), dtype=flows.dtype)
        for part, chance in zip(classes.classes, chances / chances.sum(axis=0), strict=True):
            visits += chance * _per_unit_time(part.stationary(flows, size), kernel)
    activity = kernel.totals(visits) if kernel else visits
    if writer := writer_of(process):
        writer.solved(process, activity[:size])
    return LongRun(process, activity[:size], activity, kernel)


def mtsf(process: Process) -> Number:
    """The mean time of a passage from the start to failure: its time over its failures, both per visit."""
    space = process.space
    if int(space.status[space.start]) == Status.FAILED:
        return 0.0
    embedded = embed(process, until_failure=True)
    classes, flows, kernel = embedded.classes, embedded.flows, embedded.kernel
    if classes.count > 1 or not classes.reached[-1]:
        raise may_never_fail(space, classes)
    visits = classes.passage.stationary(flows, space.size)
    edges, origins, _ = classes.arrivals
    failures = per_point(np.add.reduce(visits.take(origins, axis=0) * flows.take(edges, axis=0)))
    time = per_point(np.add.reduce(visits * kernel.durations)) if kernel else 1.0
    if not holds(abs(failures) > 1e-295 * abs(time)):
        raise ModelError("MTSF is above 1e295, too large for a number. The system all but never fails.")
    return time / failures


def _per_unit_time(visits: Array, kernel: Kernel | None) -> Array:
    if kernel is None:
        return visits
    cycle = np.add.reduce(visits * kernel.durations)
    if not holds(per_point(cycle).real > 0):
        raise ModelError("The model ends in a loop of fixed times of 0, so no time passes. Make one of them longer.")
    return np.asarray(visits / cycle)


def per_point(values: Array) -> Number:
    """One real point as a float, since arithmetic on floats is quicker."""
    return values.item() if len(values) == 1 and values.dtype.kind != "c" else values


def may_never_fail(space: StateSpace, classes: ClosedClasses) -> ModelError:
    if Status.FAILED not in space.status:
        difference = (
            " A 'down' state is unavailable but no failure, so MTSF runs on through it."
            if Status.DOWN in space.status
            else ""
        )
        return ModelError(
            f"MTSF has no value: no state has the status 'failed'.{difference} "
            "Give the status 'failed' to the states that count as system failure."
        )
    safe = [space.names[state] for state in np.flatnonzero(classes.label[:-1] >= 0)[:100]]
    return ModelError(
        f"MTSF has no value (it is infinite): the system may never fail, since it can stay for ever in "
        f"{listing(safe)}. Look for a rate of 0 or a missing transition."
    )
