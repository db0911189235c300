"""One unit of an equipment list: its life, its duty, and what it does to the blocks above it."""

import math

import numpy as np

from regenpoint._methods.simulation.kernels.chance import (
    Ticket,
    exponential,
    hazards,
    mixed,
    set_clock,
    time_at,
    uniform,
)
from regenpoint._methods.simulation.kernels.compiling import inlined, routine
from regenpoint._methods.simulation.kernels.layout import (
    BROKEN_DOWN,
    NODE,
    RUNS,
    SHORT,
    STANDS_BY,
    STOPPED,
    Plant,
    Record,
    State,
)
from regenpoint._models.equipment.structure import FULL_OUTPUT

_MOST_STRETCHES, _THINNING = 6, np.int64(40)
# In a stretch, which is the mean life within a factor of √2.
_CANDIDATES = 1.6


@inlined
def pace_of(row: Record, unit: Record) -> float:
    return 1.0 if unit.phase == RUNS else float(row.standby) if unit.phase == STANDS_BY else 0.0


@inlined
def age_of(row: Record, unit: Record, exposure: float) -> float:
    return float(unit.age + pace_of(row, unit) * (exposure - unit.since))


@routine
def start_life(plant: Plant, state: State, index: int, phase: int, age: float) -> None:
    """Set the clock of a unit that works from now on, at that age, to its failure or its service.

    Exposure is cut into stretches, each with its own random E. The unit fails in the first in which it gathers more
    cumulative hazard than E. So two variants of a plant that once differed soon have the same failures again.
    Afterwards `test` is -1 if the clock is that of a service.
    """
    row, unit, now = plant.rows[plant.row_of[index]], state.units[index], state.whole[0].exposure
    law, stretch = plant.laws[row.life], int(now / row.stretch)
    unit.draws = unit.draws + 1 if stretch == unit.stretch else 1
    unit.phase, unit.age, unit.since, unit.stretch = phase, age, now, stretch
    key, pace = mixed(state.whole[0].key ^ row.key, index - row.first_unit), pace_of(row, unit)
    ticket = mixed(mixed(key, stretch), unit.draws)
    due = plant.rules[row.service].interval if row.service >= 0 else math.inf
    end = law.scale
    if law.shape == 1 and pace == 1 and row.stretch < _CANDIDATES * law.scale < 8 * row.stretch:
        time, of_failure = _next_candidate(key, stretch, now, row.stretch, law.scale)
        is_service = age + time - now >= due
        unit.ticket, unit.test = ticket if is_service else of_failure, -1 if is_service else 0
        set_clock(state.lives, index, now + max(due - age, 0.0) if is_service else time)
        return
    if pace > 0 and law.shape < math.inf and law.scale < math.inf:
        before = hazards(law, plant.curves, age)[0]
        for passed in range(_MOST_STRETCHES):
            reached = before + exponential(ticket)
            last_age = age + pace * ((stretch + passed + 1) * row.stretch - now)
            before = hazards(law, plant.curves, last_age)[0]
            if reached < before or last_age >= due or passed == _MOST_STRETCHES - 1:
                end = time_at(law, plant.curves, reached)
                break
            ticket = mixed(mixed(key, stretch + passed + 1), np.int64(0))
    unit.ticket, unit.test = ticket, -1 if due <= end else 0
    set_clock(state.lives, index, now + max(min(end, due) - age, 0.0) / pace if pace > 0 else math.inf)


@inlined
def _next_candidate(key: Ticket, stretch: int, now: float, length: float, mean: float) -> tuple[float, Ticket]:
    """For an exponential life. Candidates come at fixed times, and the mean only decides which of them are failures.

    So a longer life takes some failures away, and moves none.
    """
    gap = length / _CANDIDATES
    while True:
        time, ticket = stretch * length, mixed(key, -1 - stretch)
        stretch += 1
        while (time := time + gap * exponential(ticket)) < stretch * length:
            ticket = mixed(ticket, _THINNING)
            if time > now and uniform(mixed(ticket, _THINNING + 1)) * mean < gap:
                return time, mixed(ticket, _THINNING + 2)


@routine
def recount(plant: Plant, state: State, index: int, working: int, unserviced: int) -> None:
    """Change the counts of a row, and carry that up through the blocks to the plant."""
    row, whole = plant.rows[index], state.whole[0]
    state.nodes[index].working += working
    state.nodes[index].unserviced += unserviced
    count, has_moved = state.nodes[index].working, False
    if row.steady_rate > 0:
        running = min(count, row.full)
        state.columns[row.column].level = row.steady_rate * (running + row.standby * (count - running))
    for link in range(row.first_above - 1, row.last_above):
        at = index if link < row.first_above else plant.links[link]
        rule, node = plant.nodes[at], state.nodes[at]
        if at == index:
            output = min(count, row.full) / row.full
        else:
            node.working = node.unserviced = 0
            output = 0.0 if rule.has_shares else 1.0
            for place in range(rule.first_part, rule.last_part):
                part = state.nodes[plant.links[place]]
                node.working += part.works
                node.unserviced += part.spared
                output = output + plant.shares[place] * part.output if rule.has_shares else min(output, part.output)
        works, spared = int(node.working >= rule.needed and not rule.is_held_out), int(node.unserviced >= rule.needed)
        output = works * (1.0 if output >= FULL_OUTPUT else output)
        if works == node.works and spared == node.spared and output == node.output:
            if at == index:
                return
            continue
        if rule.in_series:
            whole.stops += node.works - works
            whole.service_stops += node.spared - spared
            whole.shorts += int(output < 1) - int(node.output < 1)
            has_moved = True
        node.works, node.spared, node.output = works, spared, output
        state.columns[rule.column].level = 1 - works
    if has_moved:
        whole.output = 0.0 if whole.stops else 1.0
        if whole.shorts and not whole.stops:
            for at in range(len(plant.nodes)):
                if plant.nodes[at].in_series:
                    whole.output = min(whole.output, state.nodes[at].output)


@inlined
def has_failed(whole: Record) -> bool:
    return bool(whole.stops > 0 and whole.service_stops == 0)


@inlined
def is_inside(plant: Plant, state: State) -> bool:
    """Whether the plant is in the target of its probes."""
    target, whole = plant.whole[0].target, state.whole[0]
    if target >= NODE:
        return not state.nodes[target - NODE].works
    if target == BROKEN_DOWN:
        return has_failed(whole)
    return bool((target == STOPPED and whole.stops > 0) or (target == SHORT and whole.shorts > 0))
