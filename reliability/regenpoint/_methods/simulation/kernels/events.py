"""The events of an equipment list: failures, shocks, services, tests, deliveries and repairs."""

import math

import numpy as np

from regenpoint._methods.simulation.kernels import layout as at
from regenpoint._methods.simulation.kernels.chance import Ticket, drawn, exponential, mixed, set_clock, uniform
from regenpoint._methods.simulation.kernels.compiling import inlined, routine
from regenpoint._methods.simulation.kernels.layout import Plant, Record, State
from regenpoint._methods.simulation.kernels.units import age_of, has_failed, recount, start_life

LESS, SAME, MORE = at.constants(-1, 3)
_HIDING, _LEAD_TIME, _DURATION, _STARTING, _NEXT = at.constants(0, 5)


@routine
def happen(plant: Plant, state: State, is_job: bool, clock: int, ticket: Ticket) -> None:
    """All that follows from a clock's ringing. A failure or a shock takes its luck from the ticket."""
    whole, columns, units = state.whole[0], state.columns, len(state.units)
    was_stopped, had_failed, was_idle = whole.stops > 0, has_failed(whole), whole.at_work == 0
    if not is_job:
        if clock >= units:
            _shock(plant, state, clock - units, ticket)
        else:
            _end_life(plant, state, clock, ticket)
    elif clock < units:
        _come_back(plant, state, clock)
    elif clock < units + plant.whole[0].tests:
        _make_tests(plant, state)
    else:
        _deliver(plant, state, clock)
    index = clock if not is_job and clock < units and whole.waiting == 1 else 0
    index *= state.units[index].phase == at.AWAITS_CREW
    while whole.waiting and whole.at_work < plant.whole[0].crews:
        while state.units[index].phase != at.AWAITS_CREW:
            index += 1
        unit, law = state.units[index], plant.laws[plant.rows[plant.row_of[index]].repair]
        unit.phase = at.IN_REPAIR
        whole.waiting -= 1
        whole.at_work += 1
        set_clock(state.jobs, index, whole.clock + drawn(law, plant.curves, mixed(unit.ticket, _DURATION)))
    columns[at.FAILURES].count += has_failed(whole) and not had_failed
    columns[at.OUTAGES].count += whole.stops > 0 and not was_stopped
    columns[at.VISITS].count += whole.at_work > 0 and was_idle
    show(state)


@inlined
def show(state: State) -> None:
    whole, columns = state.whole[0], state.columns
    columns[at.DOWN].level = whole.service_stops > 0
    columns[at.FAILED].level = has_failed(whole)
    columns[at.REDUCED].level = whole.shorts > 0 and whole.stops == 0
    columns[at.LOST].level = 1 - whole.output
    columns[at.BUSY].level = whole.at_work > 0
    columns[at.CREWS].level = whole.at_work


@inlined
def await_shock(plant: Plant, state: State, cause: int) -> None:
    rule = state.rules[cause]
    rule.ticket = mixed(rule.ticket, _NEXT)
    wait = exponential(rule.ticket) / plant.rules[cause].rate
    set_clock(state.lives, len(state.units) + cause, state.whole[0].exposure + wait)


@inlined
def await_test(plant: Plant, state: State, test: int, earliest: float) -> None:
    rule = plant.rules[test]
    due = rule.first + max(np.ceil((earliest - rule.first) / rule.interval), 0.0) * rule.interval
    set_clock(state.jobs, rule.first_clock, due)


@inlined
def _end_life(plant: Plant, state: State, index: int, ticket: Ticket) -> None:
    """By a failure or a service. If the unit was running, the standby that has waited longest is called."""
    row_index, whole = plant.row_of[index], state.whole[0]
    row, unit = plant.rows[row_index], state.units[index]
    was_running, is_service = unit.phase == at.RUNS, unit.test < 0
    if is_service:
        rule = plant.rules[row.service]
        set_clock(state.lives, index, math.inf)
        set_clock(state.jobs, index, whole.clock + drawn(plant.laws[rule.law], plant.curves, mixed(ticket, _DURATION)))
        _enter(state, row, unit, at.IN_SERVICE, rule.attention)
        _pend(plant, state, row.service, MORE)
        state.columns[rule.count_column].count += 1
        recount(plant, state, row_index, LESS, LESS)
    else:
        state.columns[row.column].count -= row.steady_rate > 0
        _fail(plant, state, index, ticket, ticket)
    while was_running and state.nodes[row_index].working >= row.full:
        called, since = index, math.inf
        for other in range(row.first_unit, row.first_unit + row.units):
            if state.units[other].phase == at.STANDS_BY and state.units[other].since < since:
                called, since = other, state.units[other].since
        standby, luck = state.units[called], mixed(mixed(ticket, _STARTING), state.nodes[row_index].working)
        if not is_service and uniform(luck) < row.fails_to_start:
            _fail(plant, state, called, ticket, luck)
            continue
        if row.standby == 1:
            standby.phase = at.RUNS
        else:
            start_life(plant, state, called, at.RUNS, age_of(row, standby, whole.exposure))
        break


@inlined
def _shock(plant: Plant, state: State, cause: int, ticket: Ticket) -> None:
    rule, hits = plant.rules[cause], False
    for link in range(rule.first_row, rule.last_row):
        row = plant.rows[plant.links[link]]
        for index in range(row.first_unit, row.first_unit + row.units):
            if state.units[index].phase <= at.STANDS_BY:
                _fail(plant, state, index, ticket, mixed(ticket ^ row.key, index - row.first_unit))
                hits = True
    state.columns[rule.count_column].count += hits
    await_shock(plant, state, cause)


@routine
def _fail(plant: Plant, state: State, index: int, of_event: Ticket, own: Ticket) -> None:
    """One draw for the event decides whether all its failures are hidden."""
    row, unit = plant.rows[plant.row_of[index]], state.units[index]
    unit.ticket = own
    set_clock(state.lives, index, math.inf)
    state.columns[row.column].count += 1
    recount(plant, state, plant.row_of[index], LESS, SAME)
    share = uniform(mixed(of_event, _HIDING))
    for link in range(row.first_test, row.last_test):
        test = plant.links[link]
        share -= plant.rules[test].hidden
        if share < 0:
            unit.test = test
            _enter(state, row, unit, at.HIDDEN, plant.rules[test].attention)
            if not state.rules[test].pending and not plant.rules[test].is_counted:
                await_test(plant, state, test, state.whole[0].clock)
            _pend(plant, state, test, MORE)
            return
    _notice(plant, state, index)


@routine
def _notice(plant: Plant, state: State, index: int) -> None:
    row, unit = plant.rows[plant.row_of[index]], state.units[index]
    if plant.laws[row.repair].scale == math.inf:
        _enter(state, row, unit, at.SCRAPPED, row.attention)
        return
    if row.shelf >= 0:
        rule, shelf = plant.rules[row.shelf], state.rules[row.shelf]
        state.columns[rule.count_column].count += 1
        order = rule.first_clock
        while order < rule.last_clock - 1 and state.jobs[len(state.jobs) // 2 + order] < math.inf:
            order += 1
        lead_time = drawn(plant.laws[rule.law], plant.curves, mixed(unit.ticket, _LEAD_TIME))
        set_clock(state.jobs, order, state.whole[0].clock + lead_time)
        if not shelf.stock:
            _enter(state, row, unit, at.AWAITS_PART, rule.attention)
            _pend(plant, state, row.shelf, MORE)
            return
        shelf.stock -= 1
    _enter(state, row, unit, at.AWAITS_CREW, row.attention)
    state.whole[0].waiting += 1


@inlined
def _make_tests(plant: Plant, state: State) -> None:
    """All that are due. What they find is noticed together, in the order of the rows."""
    now = state.whole[0].clock
    for test in range(plant.whole[0].causes, plant.whole[0].causes + plant.whole[0].tests):
        rule = plant.rules[test]
        if state.jobs[len(state.jobs) // 2 + rule.first_clock] <= now * (1 + 1e-15):
            state.columns[rule.count_column].count += 1
            _pend(plant, state, test, -state.rules[test].pending)
            await_test(plant, state, test, now + rule.interval / 2 if rule.is_counted else math.inf)
    for index in range(len(state.units)):
        unit = state.units[index]
        if unit.phase == at.HIDDEN and not state.rules[unit.test].pending:
            _notice(plant, state, index)


@inlined
def _deliver(plant: Plant, state: State, order: int) -> None:
    set_clock(state.jobs, order, math.inf)
    shelf = plant.whole[0].causes + plant.whole[0].tests
    while order >= plant.rules[shelf].last_clock:
        shelf += 1
    if not state.rules[shelf].pending:
        state.rules[shelf].stock += 1
        return
    index = 0
    while state.units[index].phase != at.AWAITS_PART or plant.rows[plant.row_of[index]].shelf != shelf:
        index += 1
    row = plant.rows[plant.row_of[index]]
    _pend(plant, state, shelf, LESS)
    _enter(state, row, state.units[index], at.AWAITS_CREW, row.attention)
    state.whole[0].waiting += 1


@inlined
def _come_back(plant: Plant, state: State, index: int) -> None:
    """From a repair or a service, as good as new."""
    row_index = plant.row_of[index]
    row, unit = plant.rows[row_index], state.units[index]
    was_service = unit.phase == at.IN_SERVICE
    if was_service:
        _pend(plant, state, row.service, LESS)
    else:
        state.whole[0].at_work -= 1
    set_clock(state.jobs, index, math.inf)
    phase = at.RUNS if state.nodes[row_index].working < row.full else at.STANDS_BY
    _enter(state, row, unit, phase, 0.0)
    start_life(plant, state, index, phase, 0.0)
    recount(plant, state, row_index, MORE, MORE if was_service else SAME)


@inlined
def _enter(state: State, row: Record, unit: Record, phase: int, attention: float) -> None:
    """A unit that is out draws probes to its module. Attentions are powers of 2, so that their sums are exact."""
    unit.phase = phase
    if row.module >= 0 and attention != unit.attention:
        module, whole = state.rules[row.module], state.whole[0]
        module.attention += attention - unit.attention
        module.ticket, unit.attention = mixed(unit.ticket, _NEXT + phase), attention
        whole.disturbed = row.module if whole.disturbed == 0 or whole.disturbed == row.module else -1


@inlined
def _pend(plant: Plant, state: State, rule: int, change: int) -> None:
    state.rules[rule].pending += change
    state.columns[plant.rules[rule].time_column].level = state.rules[rule].pending > 0
