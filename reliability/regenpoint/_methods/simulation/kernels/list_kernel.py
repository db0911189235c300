"""Histories of an equipment list, with probes for what is rare.

A stay in the target (the plant is stopped, say) mostly begins with a failure, at some hazard h. Probes come at a rate
ρ, far above h. Each makes that failure happen in a copy of the history, follows the copy until it leaves the target,
and books what it earns with the weight h / ρ. The stays of the history itself count only for the part of their hazard
that probes do not cover. The sum has the same mean as the plain history, and far less variance.

Until failure, a covered failure is put off instead, and each probe takes its weight off the chance of survival.
"""

import math

from regenpoint._batch import Array, Floats
from regenpoint._methods.simulation.kernels import layout as at
from regenpoint._methods.simulation.kernels.bare_arrays import bared
from regenpoint._methods.simulation.kernels.blame import blame
from regenpoint._methods.simulation.kernels.booking import book
from regenpoint._methods.simulation.kernels.chance import (
    Ticket,
    exponential,
    first_clock,
    hazards,
    mixed,
    set_clock,
    uniform,
)
from regenpoint._methods.simulation.kernels.compiling import inlined, kernel, routine
from regenpoint._methods.simulation.kernels.events import LESS, MORE, SAME, await_shock, await_test, happen, show
from regenpoint._methods.simulation.kernels.layout import Plant, Record, Room, State, Table
from regenpoint._methods.simulation.kernels.units import age_of, is_inside, pace_of, recount, start_life

_AGE, _CHOICE, _COVER, _PROBE, _SCATTER = at.constants(20, 5)


@kernel
def follow_list(
    tables: Plant,
    first: State,
    second: State,
    spare: Room,
    runs: Table,
    marks: Floats,
    numbers: Array,
    totals: Floats,
    outcomes: Table,
) -> None:
    """Add each numbered history to `totals`, which is (groups, marks, columns).

    The first state comes with nothing working. The second is for the copies.
    """
    plant, main, copy = bared(tables), bared(first), bared(second)
    blank, probes, probe_tickets, ages = bared(spare)
    run, outcome, units = runs[0], outcomes[0], len(main.units)
    effort = 1 + units / 1000 + max(units - 500, 0) / 100  # Finding a standby or a waiting unit is a search.
    for row in range(len(plant.rows)):
        recount(plant, main, row, plant.rows[row].units, plant.rows[row].units)
    _copy(main.memory, blank)
    for number in numbers:
        sums = totals[number % len(totals)]
        _copy(blank, main.memory)
        _begin(plant, main, probes, probe_tickets, ages, run, mixed(run.seed, number))
        outcome.work += units / 2 + 2
        state, is_probe = main, False
        while outcome.work < run.most_work:
            whole, ledger = state.whole[0], state.ledger[0]
            exposed = whole.stops == 0 or plant.whole[0].while_stopped != 0
            to_life, to_job = state.lives[1] - whole.exposure, state.jobs[1] - whole.clock
            # Services that fall due together are done together, though the first stops the plant.
            if not exposed and not (to_life <= 0 and _is_service(state, first_clock(state.lives))):
                to_life = math.inf
            may_probe = run.is_probing != 0 and exposed and not is_probe and ledger.plain >= at.LEAST_SURVIVAL
            to_probe = probes[1] - whole.exposure if may_probe else math.inf
            wait = max(min(to_life, to_job, to_probe), 0.0)
            ledger.is_paused = not exposed
            moves = exposed or not run.on_exposure
            if plant.whole[0].blames:
                blame(plant, state, marks, sums, wait, moves)
            if not book(run, marks, sums, ledger, state.columns, wait, moves):
                if not is_probe:
                    break
                state, is_probe = main, False
                continue
            whole.clock = whole.clock + wait if state.jobs[1] < math.inf or plant.whole[0].tests else 0.0
            if exposed:
                whole.exposure = state.lives[1] if wait == to_life else whole.exposure + wait
            outcome.work += effort
            was_inside, is_job, weight = is_inside(plant, state), to_job <= to_life, 0.0
            is_trial = to_probe < min(to_life, to_job)
            if is_trial:
                is_job = False
                clock, ticket = _next_probe(plant, main, probes, probe_tickets)
                outcome.work -= 0.5
                if was_inside or clock < 0 or not _may_enter(plant, main, clock):
                    continue
                hazard, rate = _rates(plant, main, clock)
                weight = min(hazard / rate, at.MOST_WEIGHT)
                if weight == 0:
                    continue
            else:
                if abs(to_life - to_job) <= at.TIE * (wait + whole.clock + whole.exposure / 100):
                    _note_tie(plant, state, outcome)
                clock = first_clock(state.jobs if is_job else state.lives)
                ticket = state.units[clock].ticket if clock < units else state.rules[0].ticket
                if not is_job and clock >= units:
                    ticket = state.rules[clock - units].ticket
                if may_probe and not (is_job or was_inside or _is_service(state, clock)):
                    weight = _covered_share(plant, main, clock)
                    if run.until_failure:
                        is_trial = uniform(mixed(ticket, _COVER)) < weight and _may_enter(plant, main, clock)
                        weight = 0.0
            if is_trial:
                _copy(main.memory, copy.memory)
                outcome.work += 1 + units / 100
                if clock < units:
                    copy.units[clock].test = 0
                happen(plant, copy, is_job, clock, ticket)
                enters = is_inside(plant, copy)
                if weight > 0:
                    if enters and run.until_failure:
                        sums[ledger.bucket, at.FAILURES] += weight * ledger.plain
                        ledger.covered = ledger.plain = (1 - weight) * ledger.plain
                    elif enters:
                        state, is_probe = copy, True
                        copy.ledger[0].covered, copy.ledger[0].plain = weight, 0.0
                    continue
                if enters:
                    _put_off(plant, main, clock)
                    continue
            happen(plant, state, is_job, clock, ticket)
            inside = is_inside(plant, state)
            if is_probe:
                if not inside:
                    state, is_probe = main, False
                continue
            if not run.until_failure:
                ledger.covered = (ledger.covered if was_inside else 1 - weight) if inside else 1.0
            elif inside:
                sums[ledger.bucket, at.FAILURES] += ledger.plain
                break
            if whole.disturbed:
                _heed_modules(plant, main, probes, probe_tickets)


@inlined
def _copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@routine
def _begin(
    plant: Plant, state: State, probes: Floats, probe_tickets: Array, ages: Floats, run: Record, key: Ticket
) -> None:
    whole, counts, rows = state.whole[0], plant.whole[0], len(plant.rows)
    whole.key = key
    state.ledger[0].offset = run.scatter * (uniform(mixed(key, _SCATTER)) + uniform(mixed(key, _CHOICE))) / 2
    for place in range(len(probes)):
        probes[place] = math.inf
    for source in range(rows + len(plant.rules)):
        own = plant.rows[source].key if source < rows else plant.rules[source - rows].key
        rate = plant.rows[source].probe_rate if source < rows else plant.rules[source - rows].probe_rate
        if rate > 0:
            probe_tickets[source] = mixed(mixed(key, _PROBE), own)
            set_clock(probes, source, exponential(probe_tickets[source]) / rate)
    for index in range(len(state.units)):
        row = plant.rows[plant.row_of[index]]
        phase, age = at.RUNS if index - row.first_unit < row.full else at.STANDS_BY, 0.0
        if row.ages >= 0 and (phase == at.RUNS or row.standby == 1):
            level = uniform(mixed(mixed(mixed(key, _AGE), row.key), index - row.first_unit)) * (at.AGE_QUANTILES - 1)
            low, high = ages[row.ages + int(level)], ages[row.ages + int(level) + 1]
            age = plant.laws[row.life].scale * (low + (level - int(level)) * (high - low))
        start_life(plant, state, index, phase, age)
    for rule in range(counts.causes + counts.tests):
        if rule < counts.causes:
            state.rules[rule].ticket = mixed(key, plant.rules[rule].key)
            await_shock(plant, state, rule)
        elif plant.rules[rule].is_counted:
            await_test(plant, state, rule, 0.0)
    show(state)


@inlined
def _is_service(state: State, clock: int) -> bool:
    return bool(clock < len(state.units) and state.units[clock].test < 0)


@inlined
def _next_probe(plant: Plant, state: State, probes: Floats, probe_tickets: Array) -> tuple[int, Ticket]:
    """The clock of the unit or cause that it tries, or -1, and its luck."""
    source, rows = first_clock(probes), len(plant.rows)
    ticket = mixed(probe_tickets[source], _CHOICE)
    probe_tickets[source] = mixed(probe_tickets[source], _PROBE)
    row, clock = source, -1
    if source < rows:
        rate = plant.rows[source].probe_rate
    elif source - rows < plant.whole[0].causes:
        rate, row, clock = plant.rules[source - rows].probe_rate, -1, len(state.units) + source - rows
    else:
        rate, row, share = state.rules[source - rows].attention, -1, uniform(mixed(ticket, _CHOICE + _PROBE))
        for link in range(plant.rules[source - rows].first_row, plant.rules[source - rows].last_row):
            share -= plant.rows[plant.links[link]].probe_share
            if share < 0:
                row = plant.links[link]
                break
    set_clock(probes, source, probes[1] + exponential(probe_tickets[source]) / rate)
    if row >= 0:
        clock = plant.rows[row].first_unit + int(uniform(ticket) * plant.rows[row].units)
    return clock, ticket


@inlined
def _heed_modules(plant: Plant, state: State, probes: Floats, probe_tickets: Array) -> None:
    """Draw the next probe anew in the module whose attention has changed. -1 stands for several."""
    whole = state.whole[0]
    first, last = whole.disturbed, whole.disturbed + 1
    if first < 0:
        first, last = plant.whole[0].first_module, len(plant.rules)
    for index in range(first, last):
        module, source = state.rules[index], len(plant.rows) + index
        if module.ticket:
            probe_tickets[source], module.ticket = module.ticket, 0
            wait = exponential(probe_tickets[source]) / module.attention if module.attention > 0 else math.inf
            set_clock(probes, source, whole.exposure + wait)
    whole.disturbed = 0


@routine
def _may_enter(plant: Plant, state: State, clock: int) -> bool:
    """False if that failure surely leaves the plant outside the target."""
    if clock >= len(state.units):
        return True
    index = plant.row_of[clock]
    if state.units[clock].phase > at.STANDS_BY or plant.rows[index].fails_to_start > 0:
        return bool(state.units[clock].phase <= at.STANDS_BY)
    recount(plant, state, index, LESS, SAME)
    enters = is_inside(plant, state)
    recount(plant, state, index, MORE, SAME)
    return enters


@inlined
def _rates(plant: Plant, state: State, clock: int) -> tuple[float, float]:
    """The hazard of a unit or a cause, and the rate at which probes try it."""
    if clock >= len(state.units):
        cause = plant.rules[clock - len(state.units)]
        return cause.rate, cause.probe_rate
    row, unit = plant.rows[plant.row_of[clock]], state.units[clock]
    rate = row.probe_rate + (row.probe_share * state.rules[row.module].attention if row.module >= 0 else 0.0)
    law = plant.laws[row.life]
    if rate == 0 or law.shape == math.inf:
        return 0.0, rate
    return pace_of(row, unit) * hazards(law, plant.curves, age_of(row, unit, state.whole[0].exposure))[
        1
    ], rate / row.units


@inlined
def _covered_share(plant: Plant, state: State, clock: int) -> float:
    hazard, rate = _rates(plant, state, clock)
    return min(at.MOST_WEIGHT * rate / hazard, 1.0) if hazard > 0 else 0.0


@inlined
def _put_off(plant: Plant, state: State, clock: int) -> None:
    if clock >= len(state.units):
        await_shock(plant, state, clock - len(state.units))
    else:
        row, unit = plant.rows[plant.row_of[clock]], state.units[clock]
        start_life(plant, state, clock, unit.phase, age_of(row, unit, state.whole[0].exposure))


@routine
def _note_tie(plant: Plant, state: State, outcome: Record) -> None:
    """Between a fixed life and a fixed repair, the order decides the answer."""
    life, job = first_clock(state.lives), first_clock(state.jobs)
    if max(life, job) < len(state.units) and state.units[job].phase == at.IN_REPAIR and not _is_service(state, life):
        one, other = plant.row_of[life], plant.row_of[job]
        if min(plant.laws[plant.rows[one].life].shape, plant.laws[plant.rows[other].repair].shape) == math.inf:
            outcome.is_tied, outcome.one, outcome.other = 1, one, other
