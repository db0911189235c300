"""Rough rates and times of an equipment list. They steer the work, and are no part of any estimate."""

import math
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats
from regenpoint._methods.simulation.histories.histories import Purpose, Scales, rounded
from regenpoint._methods.simulation.histories.laws import Law
from regenpoint._models.distributions.families import Exponential
from regenpoint._models.equipment.fleet import Fleet

# A history lasts this many of the longest stay; of a life whose phase must be forgotten; and of events.
_STAYS, _LIVES, _EVENTS, _EVENTS_PER_UNIT = 64, 32, 256, 4
# Mixed ages are the long run's but for a shift by one outage, which a history of this many outages does not feel.
_OUTAGES = 512
_HEAVY_LOAD, _FEW_CREWS = 0.8, 4


class RowTimes(NamedTuple):
    """Each has an entry for each row."""

    lives: list[Law]
    """Without their common causes."""
    repairs: list[Law]
    service_age: Floats
    failure_rate: Floats
    outage: Floats
    """How long a failure lasts, if no part or crew is lacking."""
    pace: float


def row_times(fleet: Fleet) -> RowTimes:
    groups = fleet.groups
    shocks, hiding, service_age = np.zeros(len(groups)), np.zeros(len(groups)), np.full(len(groups), np.inf)
    for cause in fleet.causes:
        shocks[list(cause.rows)] += cause.rate
    for test in fleet.tests:
        hiding[list(test.rows)] += test.hidden * test.interval / 2
    for service in fleet.services:
        service_age[list(service.rows)] = service.interval
    lives = [
        Law.of(
            Exponential(max(row.life.rate - shock, 0.0)) if shock and isinstance(row.life, Exponential) else row.life
        )
        for row, shock in zip(groups, shocks.tolist(), strict=True)
    ]
    repairs = [Law.of(row.repair) for row in groups]
    exposed = np.array([row.full + row.standby * (row.units - row.full) for row in groups])
    failure_rate = exposed / np.maximum([life.mean for life in lives], 1e-150)
    pace = 2 * float((failure_rate + shocks * exposed + exposed / service_age).sum())
    return RowTimes(lives, repairs, service_age, failure_rate, hiding + [repair.mean for repair in repairs], pace)


def scales_of(fleet: Fleet, times: RowTimes, purpose: Purpose) -> Scales:
    struck = {row for cause in fleet.causes if cause.rate for row in cause.rows}
    mortal = [row for row, rate in enumerate(times.failure_rate) if rate or row in struck]
    jobs = [times.repairs[row] for row in mortal]
    jobs += [Law.of(shelf.lead_time) for shelf in fleet.shelves] + [Law.of(each.duration) for each in fleet.services]
    stays = [job.memory for job in jobs if 0 < job.mean < math.inf] + [test.interval for test in fleet.tests]
    units = sum(row.units for row in fleet.groups)
    events = max(_EVENTS * (purpose == Purpose.LONG_RUN), _EVENTS_PER_UNIT * units) / (times.pace or 1)
    spans = [_STAYS * max(stays, default=0), *(8 * test.first for test in fleet.tests)]
    spans.append(_span_of_queue(fleet, times, events))
    never_ends = any(job.mean == math.inf for job in jobs)
    stock = max((shelf.stock for shelf in fleet.shelves if Law.of(shelf.lead_time).mean == math.inf), default=0)
    for row, life, due, outage in zip(fleet.groups, times.lives, times.service_age, times.outage, strict=True):
        cycle = min(life.memory, due)
        if cycle == math.inf:
            continue
        if never_ends:
            spans.append(_LIVES * (row.units + stock) * cycle)
        elif not life.is_memoryless or due < math.inf:
            is_mixed = starts_mixed(life, purpose) and (row.units == row.full or row.standby in (0, 1))
            spans.append(min(_OUTAGES * max(outage, 0), _LIVES * cycle / 2) if is_mixed else _LIVES * cycle)
    is_rough = bool(fleet.services) or any(life.is_bounded for life in times.lives)
    return Scales(
        pace=times.pace,
        span=rounded(max(events, *spans) * math.sqrt(2)),
        settled=rounded(max(spans) / 2),
        longest_stay=max(stays, default=0.0),
        shortest_stay=min([*stays, 1 / (times.pace or 1)]),
        sharpness=min(law.variation for law in [*times.lives, *jobs, Law.of(Exponential(1.0))] if not law.is_bounded),
        rough_until=math.inf if is_rough else 4 * max((job.scale for job in jobs if job.is_bounded), default=0.0),
    )


def _span_of_queue(fleet: Fleet, times: RowTimes, usual: float) -> float:
    """A queue at the load ρ forgets its start in about 1 / c(1 - √ρ)² repairs, with c crews.

    Up to a few crews, c is left as a margin. A full queue takes some lives.
    """
    jobs = [(rate * job.mean, job.memory) for rate, job in zip(times.failure_rate.tolist(), times.repairs, strict=True)]
    loads, memories = np.reshape([job for job in jobs if job[1] < math.inf], (-1, 2)).T
    load = loads.sum() / fleet.crews
    if not fleet.has_crew_limit or not load:
        return 0.0
    repair = float(loads @ memories / loads.sum()) / max(fleet.crews / _FEW_CREWS, 1)
    return 16 * usual if load > _HEAVY_LOAD else 16 * repair / (1 - math.sqrt(load)) ** 2


def starts_mixed(life: Law, purpose: Purpose) -> bool:
    """Units whose lives do not vary may stay in step for ever, so they start new."""
    return purpose == Purpose.LONG_RUN and max(life.shape, life.scale) < math.inf
