"""Histories of a state diagram, with probes as in `list_kernel`. Each stay is named by its state and its number."""

import math

import numpy as np

from regenpoint._batch import Array, Floats
from regenpoint._methods.simulation.kernels import layout as at
from regenpoint._methods.simulation.kernels.booking import book
from regenpoint._methods.simulation.kernels.chance import Ticket, drawn, exponential, hazards, mixed, time_at, uniform
from regenpoint._methods.simulation.kernels.compiling import inlined, kernel, routine
from regenpoint._methods.simulation.kernels.layout import Diagram, Record, Table

_MOVE, _COVER, _PROBE, _CHOICE, _AGAIN, _SCATTER = at.constants(1 << 32, 6)
_NO_MOVE, _FIRST = at.constants(-1, 2)


@kernel
def follow_diagram(
    diagram: Diagram,
    clocks: Table,
    ledgers: Table,
    columns: Table,
    stays: Array,
    runs: Table,
    marks: Floats,
    numbers: Array,
    totals: Floats,
    outcomes: Table,
) -> None:
    """Add each numbered history to `totals`. `clocks` is (3, slots): the history's, a probe's, and room to work."""
    run, outcome, ledger, own = runs[0], outcomes[0], ledgers[0], clocks[0]
    for number in numbers:
        sums, key = totals[number % len(totals)], mixed(run.seed, number)
        for state in range(len(stays)):
            stays[state] = 0
        ledger.bucket, ledger.position, ledger.covered, ledger.plain = 0, 0.0, 1.0, 1.0
        ledger.offset = run.scatter * (uniform(mixed(key, _SCATTER)) + uniform(mixed(key, _CHOICE))) / 2
        state, ticket = _FIRST, mixed(key, _AGAIN)
        _arrive(diagram, own, clocks[2], columns, _NO_MOVE, ticket)
        of_stay = ticket
        outcome.work += 1 + len(stays) / 200
        while outcome.work < run.most_work:
            outcome.work += 0.3 + len(own) / 20
            slot, wait = _winner(diagram, own, state, outcome)
            rate = diagram.places[state].probe_rate * run.is_probing * (ledger.plain >= at.LEAST_SURVIVAL)
            to_probe = exponential(mixed(ticket, _PROBE)) / rate if rate > 0 else math.inf
            is_probe, wait = to_probe < wait, min(to_probe, wait)
            if not book(run, marks, sums, ledger, columns, wait, True):
                break
            _pass(own, wait)
            ticket = mixed(ticket, _AGAIN)
            if is_probe:
                slot, hazard = _tried(diagram, own, state, uniform(mixed(ticket, _CHOICE)))
                weight = min(hazard / rate, at.MOST_WEIGHT)
                if run.until_failure:
                    sums[ledger.bucket, at.FAILURES] += weight * ledger.plain
                    ledger.covered = ledger.plain = (1 - weight) * ledger.plain
                elif weight > 0:
                    _probe(diagram, clocks, ledgers, columns, run, marks, sums, outcome, state, slot, weight, ticket)
                continue
            race = diagram.races[state, slot]
            move = _move(diagram, race, uniform(mixed(of_stay, _MOVE)))
            if diagram.moves[move].enters:
                hazard = _entering_hazard(diagram, own, state, slot) if rate > 0 else 0.0
                share = min(at.MOST_WEIGHT * rate / hazard, 1.0) if hazard > 0 else 0.0
                if not run.until_failure:
                    ledger.covered = 1 - share
                elif uniform(mixed(ticket, _COVER)) < share:
                    own[slot].left = _remaining(diagram, race, own[slot].age, mixed(ticket, slot))
                    of_stay = ticket
                    continue
                else:
                    sums[ledger.bucket, at.FAILURES] += ledger.plain
                    break
            state = diagram.moves[move].target
            if not diagram.places[state].is_inside and not run.until_failure:
                ledger.covered = 1.0
            stays[state] += 1
            ticket = of_stay = mixed(mixed(key, state), stays[state])
            _arrive(diagram, own, clocks[2], columns, move, ticket)


@routine
def _probe(
    diagram: Diagram,
    clocks: Table,
    ledgers: Table,
    columns: Table,
    run: Record,
    marks: Floats,
    sums: Floats,
    outcome: Record,
    origin: int,
    slot: int,
    weight: float,
    ticket: Ticket,
) -> None:
    """Follow a copy, from one of the slot's moves into the target, until it leaves."""
    own, ledger, race = clocks[1], ledgers[1], diagram.races[origin, slot]
    for index in range(len(own)):
        own[index].left, own[index].age = clocks[0, index].left, clocks[0, index].age
    ledger.bucket, ledger.position, ledger.offset = ledgers[0].bucket, ledgers[0].position, ledgers[0].offset
    ledger.covered, ledger.plain = weight, 0.0
    share, before, move = uniform(mixed(ticket, _COVER)) * race.entering, 0.0, race.first_move
    for other in range(race.first_move, race.last_move):
        if diagram.moves[other].enters and share >= 0:
            share, move = share - (diagram.moves[other].up_to - before), other
        before = diagram.moves[other].up_to
    while diagram.places[diagram.moves[move].target].is_inside and outcome.work < run.most_work:
        outcome.work += 0.3 + len(own) / 20
        state, ticket = diagram.moves[move].target, mixed(ticket, _SCATTER)
        _arrive(diagram, own, clocks[2], columns, move, ticket)
        slot, wait = _winner(diagram, own, state, outcome)
        if not book(run, marks, sums, ledger, columns, wait, True):
            break
        _pass(own, wait)
        move = _move(diagram, diagram.races[state, slot], uniform(mixed(ticket, _MOVE)))
    for index in range(len(columns)):
        columns[index].level = diagram.levels[origin, index]


@routine
def _arrive(diagram: Diagram, own: Table, before: Table, columns: Table, move: int, ticket: Ticket) -> None:
    """By that move, or with -1 at the start."""
    state = diagram.moves[move].target if move >= 0 else 0
    for index in range(len(columns)):
        columns[index].level = diagram.levels[state, index]
        columns[index].count = diagram.counts[move, index] if move >= 0 else 0.0
    for slot in range(len(own)):
        before[slot].left, before[slot].age = own[slot].left, own[slot].age
    for slot in range(len(own)):
        kept = diagram.kept[move, slot] if move >= 0 else 0
        if kept:
            own[slot].left, own[slot].age = before[kept].left, before[kept].age
        else:
            own[slot].left = _remaining(diagram, diagram.races[state, slot], 0.0, mixed(ticket, slot))
            own[slot].age = 0.0


@inlined
def _remaining(diagram: Diagram, race: Record, age: float, ticket: Ticket) -> float:
    if race.law < 0:
        if race.rate == 0:
            return math.inf
        if diagram.is_discrete:
            return float(np.floor(-exponential(ticket) / math.log1p(-min(race.rate, 1.0))) + 1)
        return float(exponential(ticket) / race.rate)
    law = diagram.laws[race.law]
    if age == 0:
        return drawn(law, diagram.curves, ticket)
    return max(time_at(law, diagram.curves, hazards(law, diagram.curves, age)[0] + exponential(ticket)) - age, 0.0)


@inlined
def _winner(diagram: Diagram, own: Table, state: int, outcome: Record) -> tuple[int, float]:
    slot, wait = _FIRST, own[0].left
    for other in range(1, len(own)):
        if own[other].left < wait:
            slot, wait = other, own[other].left
    law = diagram.races[state, slot].law
    if law >= 0 and diagram.laws[law].shape == math.inf:
        for other in range(1, len(own)):
            rival = diagram.races[state, other].law
            if other != slot and rival >= 0 and diagram.laws[rival].shape == math.inf:  # noqa: SIM102
                if own[other].left - wait <= at.TIE * (diagram.laws[law].scale + diagram.laws[rival].scale):
                    outcome.is_tied, outcome.one = 1, diagram.races[state, slot].first_move
                    outcome.other = diagram.races[state, other].first_move
    return slot, wait


@inlined
def _pass(own: Table, wait: float) -> None:
    for slot in range(len(own)):
        own[slot].left -= wait
        own[slot].age += wait


@inlined
def _move(diagram: Diagram, race: Record, share: float) -> int:
    move: int = race.first_move
    while move < race.last_move - 1 and diagram.moves[move].up_to < share:
        move += 1
    return move


@inlined
def _tried(diagram: Diagram, own: Table, state: int, share: float) -> tuple[int, float]:
    """One of the slots that can enter the target, and its hazard of doing so times their number."""
    rank, slot = int(share * _ways_in(diagram, state)), _FIRST
    while rank > 0 or diagram.races[state, slot].entering == 0:
        rank -= diagram.races[state, slot].entering > 0
        slot += 1
    return slot, _entering_hazard(diagram, own, state, slot)


@inlined
def _ways_in(diagram: Diagram, state: int) -> int:
    ways = 0
    for slot in range(diagram.races.shape[1]):
        ways += diagram.races[state, slot].entering > 0
    return ways


@routine
def _entering_hazard(diagram: Diagram, own: Table, state: int, slot: int) -> float:
    race = diagram.races[state, slot]
    if race.law >= 0 and diagram.laws[race.law].shape == math.inf:
        return 0.0
    hazard = race.rate if race.law < 0 else hazards(diagram.laws[race.law], diagram.curves, own[slot].age)[1]
    return float(hazard * race.entering * _ways_in(diagram, state))
