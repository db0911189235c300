"""Whether a plant falls into independent pieces, and which theory gives the law of each."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from regenpoint._batch import holds, largest
from regenpoint._errors import OutOfReach, listing
from regenpoint._methods.pieces.laws import Chained, Family, LikeUnits, PlainRows, one_unit, rate_of
from regenpoint._methods.pieces.ties import Ties
from regenpoint._models.distributions.families import Distribution, Exponential, Fixed
from regenpoint._models.equipment.fleet import Fleet, Group


def runs_freely(fleet: Fleet) -> bool:
    """No unit waits for a crew, or is spared by a stop. None is, if the plant stops only when all are out."""
    if fleet.has_crew_limit:
        return False
    if fleet.failures_while_stopped:
        return True
    needs_one = all(group.needed == 1 for group in fleet.groups) and all(block.needed == 1 for block in fleet.blocks)
    return needs_one and len(fleet.series()) == 1 and not any(group.is_held_out for group in fleet.groups)


def long_run_families(ties: Ties, pieces: Sequence[tuple[int, ...]]) -> list[Family]:
    fleet, groups = ties.fleet, ties.fleet.groups
    if not runs_freely(fleet):
        row = groups[0]
        if len(groups) > 1 or ties.entries or row.is_held_out or not _is_plain(row):
            raise OutOfReach
        if fleet.failures_while_stopped or fleet.crews <= row.units - row.needed:
            raise OutOfReach
        refuse_lockstep(ties, by_running_time=True)
        return [PlainRows([0], groups, stops=True)]
    refuse_lockstep(ties)
    families: list[Family] = []
    alike: dict[tuple[int, int, int, bool], list[int]] = defaultdict(list)
    for member, rows in enumerate(pieces):
        row = groups[rows[0]]
        if rows[0] not in ties.entries and _is_plain(row):
            alike[row.units, row.needed, row.full, row.is_held_out].append(member)
        else:
            families.append(_by_chain(member, _by_means(ties.fleet_of(rows))))
    return families + [PlainRows(members, [groups[pieces[each][0]] for each in members]) for members in alike.values()]


def curve_families(ties: Ties, pieces: Sequence[tuple[int, ...]]) -> list[Family]:
    """Over time the whole of each distribution counts, and not its mean alone."""
    groups = ties.fleet.groups
    if not runs_freely(ties.fleet):
        raise OutOfReach
    families: list[Family] = []
    alike: dict[tuple[int, int, int, bool], list[int]] = defaultdict(list)
    for member, rows in enumerate(pieces):
        row = groups[rows[0]]
        if rows[0] not in ties.entries and is_hot(row) and is_markov(row) and _is_plain(row):
            alike[row.units, row.needed, row.full, row.is_held_out].append(member)
        else:
            families.append(_by_chain(member, ties.fleet_of(rows)))
    for members in alike.values():
        units = [replace(groups[pieces[each][0]], units=1, needed=1, full=1) for each in members]
        families.append(LikeUnits(groups[pieces[members[0]][0]], PlainRows(members, units)))
    return families


def has_independent_units(piece: Fleet) -> bool:
    return is_hot(piece.groups[0]) and not (piece.causes or piece.shelves or piece.tests)


def is_hot(row: Group) -> bool:
    """Whether its units run, fail and age each on its own."""
    return row.full == row.units or holds((row.standby == 1) & (row.fails_to_start == 0))


def is_markov(row: Group) -> bool:
    return type(row.life) is type(row.repair) is Exponential


def is_endless(time: Distribution) -> bool:
    return type(time) is Exponential and holds(time.rate == 0)


def is_instant(time: Distribution) -> bool:
    return type(time) is Fixed and holds(time.value.real == 0)


def _is_plain(row: Group) -> bool:
    if is_endless(row.repair) or is_instant(row.life):
        return False
    return is_hot(row) or (type(row.life) is Exponential and holds(row.fails_to_start == 0))


def _by_chain(member: int, piece: Fleet) -> Family:
    if piece.groups[0].units > 1 and has_independent_units(piece):
        return LikeUnits(piece.groups[0], Chained(member, one_unit(piece)))
    return Chained(member, piece)


def _by_means(piece: Fleet) -> Fleet:
    """A row alone on its shelf, with exponential times in place of those that count by their means alone.

    With no stock, a failed unit passes two infinite-server queues in turn: its order, then its repair. With repairs
    that take no time and exponential lives, the orders are the only queue. Otherwise a failure starts an order and a
    repair at once, and the shape of the lead time matters.
    """
    row = piece.groups[0]
    if (
        len(piece.groups) > 1
        or not piece.shelves
        or piece.causes
        or piece.tests
        or piece.services
        or not _is_plain(row)
    ):
        return piece

    def by_mean(time: Distribution) -> Distribution:
        return time if is_instant(time) else Exponential(rate_of(time))

    (shelf,) = piece.shelves
    if not shelf.stock:
        row = replace(row, life=by_mean(row.life), repair=by_mean(row.repair))
    elif not is_instant(row.repair) or type(row.life) is not Exponential:
        return piece
    return replace(piece, groups=[row], shelves=(replace(shelf, lead_time=by_mean(shelf.lead_time)),))


def refuse_lockstep(ties: Ties, by_running_time: bool = False) -> None:
    """A unit whose cycle never varies keeps step for ever with any other such unit, and with the proof tests.

    Their averages over time cannot then be multiplied. `by_running_time` leaves the time out of the cycle.
    """
    fleet = ties.fleet
    suspects = {row for row, group in enumerate(fleet.groups) if type(group.life) is Fixed}
    suspects.update(row for service in fleet.services for row in service.rows)
    regular = [fleet.groups[row] for row in sorted(suspects) if _is_regular(ties.fleet_of([row]), by_running_time)]
    if sum(group.units if is_hot(group) else group.full for group in regular) + bool(fleet.tests) > 1:
        raise OutOfReach(
            f"The units of {listing([group.name for group in regular])} always stop after the same running time, so "
            "they keep step and are not independent. For an exact answer, give their lives some spread."
        )


def _is_regular(alone: Fleet, by_running_time: bool) -> bool:
    row, service = alone.groups[0], next(iter(alone.services), None)
    earliest = math.inf if is_endless(row.life) else row.life.support()[0].real
    if service and holds(service.interval.real < earliest):
        stop = [service.duration]
    elif type(row.life) is Fixed:
        if not is_hot(row) and largest(row.repair.support()[1].real) < math.inf:
            return True  # A standby may take over every time, so that the repairs never show.
        stop = [row.repair, *(shelf.lead_time for shelf in alone.shelves if not shelf.stock)]
    elif service and holds(service.interval.real == earliest):
        stop = [service.duration]
    else:
        return False
    return by_running_time or all(type(time) is Fixed for time in stop)
