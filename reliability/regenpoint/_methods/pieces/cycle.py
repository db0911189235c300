"""The moments over which a long-run value is averaged, where separate pieces follow one calendar of proof tests.

Such pieces are independent at each moment, but not on average: they are all at their worst just before a test. Between
two tests their chances are sums of exponentials, so Gauss's rule is taken on panels that double in length from each
test. Calendars with no common period drift through all phases of one another, and so multiply their moments.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, largest, make_room
from regenpoint._errors import OutOfReach
from regenpoint._methods.phases.calendar import Calendar, calendars_of, sets_of
from regenpoint._methods.phases.phased_chain import PhasedChain
from regenpoint._methods.pieces.laws import Chained, Family, Law
from regenpoint._methods.pieces.ties import Ties
from regenpoint._methods.pieces.views import Laws

NODES, WEIGHTS = np.polynomial.legendre.leggauss(10)
MOST_CELLS = 40_000_000


class Cycle(NamedTuple):
    weights: Array
    """(moments, points), with a sum of 1."""
    laws: Laws


def cycle_of(ties: Ties, pieces: Sequence[tuple[int, ...]], families: Sequence[Family]) -> Cycle:
    tested = [family for family in families if isinstance(family, Chained) and family.fleet.tests]
    weights, laws = np.ones((1, 1)), dict[Family, Law]()
    for calendar in calendars_of(ties.fleet.tests) if len(tested) > 1 else ():
        rows = {row for at in calendar.tests for row in ties.fleet.tests[at].rows}
        in_step = [family for family in tested if not rows.isdisjoint(pieces[family.members[0]])]
        if len(in_step) < 2:
            continue
        if any(len(sets_of(family.fleet.tests)) > 1 for family in in_step):
            raise OutOfReach(
                "Proof tests with no common period cover one piece of the plant, and share a calendar with others. "
                "For an exact answer, make the intervals multiples of one another."
            )
        times, shares = _moments(calendar, sum(family.pace() for family in in_step))
        cells = len(weights) * len(times) * sum(len(each.states.source) for each in (*laws, *in_step))
        if cells > MOST_CELLS:
            raise OutOfReach(
                "The proof tests take too long to repeat for an exact answer. Make the intervals multiples of one "
                "another, or give fewer different times under First."
            )
        make_room(max(times.shape[1], *(family.chain.process().points for family in in_step)), cells)
        earlier, own = np.divmod(np.arange(len(weights) * len(times)), len(times))
        weights = weights[earlier] * shares[own]
        laws = {family: Law(*(each[:, :, earlier] for each in law)) for family, law in laws.items()}
        for family in in_step:
            assert isinstance(family.chain, PhasedChain)
            laws[family] = family.between_tests(family.chain.periodic(times)[own])
    return Cycle(weights, [(family, laws.get(family) or family.long_run) for family in families])


def _moments(calendar: Calendar, pace: float) -> tuple[Array, Array]:
    """Times in one period, and the share of it that each stands for."""
    times, widths = [], []
    for begin, length in zip(calendar.timetable.moments, calendar.timetable.lengths, strict=True):
        ends = np.append(0, 0.5 ** np.arange(doublings(pace * largest(length.real)), -1, -1))
        halves = np.diff(ends)[:, None] / 2
        times.append(begin + (ends[:-1, None] + halves * (1 + NODES)).reshape(-1, 1) * length)
        widths.append((halves * WEIGHTS).reshape(-1, 1) * length)
    return np.concatenate(times), np.concatenate(widths) / calendar.period


def doublings(events: float) -> int:
    """From a first panel that holds two events of the quickest kind on average, to a stretch that holds so many."""
    return math.ceil(math.log2(max(events / 2, 1.0)))
