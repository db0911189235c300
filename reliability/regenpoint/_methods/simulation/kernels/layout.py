"""The tables that kernels take. This module needs no numba.

Constants are numpy's integers, since numba would compile a routine anew for each plain one that it is given.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from regenpoint._batch import Array, Floats

Record: TypeAlias = Any
Table: TypeAlias = Any
"""An array of records."""


def _record(whole: str = "", real: str = "", tickets: str = "") -> np.dtype[Any]:
    kinds = {"i8": whole, "f8": real, "u8": tickets}
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


def constants(first: int, count: int) -> list[int]:
    return list(np.arange(first, first + count, dtype=np.int64))


# ---- Both kernels

LAW = _record("curve", "scale shape")
"""H(t) = (t / scale)^shape, or with a curve, ln(t / scale) is linear in ln H between the knots."""
KNOTS, FIRST_KNOT, KNOT_SPACING = 2049, -36.0, 40 / 2048

RUN = _record("until_failure on_exposure is_probing", "discount scatter most_work", "seed")
"""Each history adds its own share of `scatter` to all the marks. With `on_exposure`, marks count exposure."""
LEDGER = _record("bucket is_paused", "position offset covered plain")
"""What a history earns is booked with the weight `covered` in the columns that probes cover, and else `plain`."""
COLUMN = _record("is_covered pauses", "level count")
"""One that pauses earns its level only while the plant is exposed."""
TIME, FAILURES = 0, 1
"""The first two columns."""
TIE = 1e-12
MOST_WEIGHT = 0.5
"""Of one probe. The part of a hazard above this share of the rate of probes is left to chance."""
LEAST_SURVIVAL = 0.15
"""Below this, a history that runs until failure is left to fail by chance."""

OUTCOME = _record("is_tied one other", "work")

# ---- Equipment lists

OUTAGES, VISITS, DOWN, FAILED, REDUCED, LOST, BUSY, CREWS, UNUSED = range(2, 11)
NOWHERE, STOPPED, SHORT, BROKEN_DOWN, NODE = constants(0, 5)
"""Targets of probes. NODE + n is that node n does not work."""
RUNS, STANDS_BY, HIDDEN, AWAITS_PART, AWAITS_CREW, IN_REPAIR, IN_SERVICE, SCRAPPED = constants(0, 8)
AGE_QUANTILES = 1025

ROW = _record(
    "first_unit units full life repair shelf service first_test last_test first_above last_above module column ages",
    "standby fails_to_start stretch steady_rate probe_rate probe_share attention",
    "key",
)
"""Tests, and the blocks above it, are runs of `links`. A `steady_rate` is booked in place of its failures."""
NODE_RULE = _record("needed first_part last_part has_shares in_series is_held_out column")
RULE = _record(
    "first_row last_row law stock first_clock last_clock time_column count_column is_counted",
    "interval first hidden rate probe_rate attention",
    "key",
)
"""A common cause, a proof test, a shelf or a service, in that order. A module is one too, with only its rows."""
PLANT = _record("crews while_stopped target causes tests first_module blames")
"""With `blames`, the totals end in a column for the blame of each row, and then one for the peril of each."""

UNIT = _record("phase stretch draws test", "age since attention", "ticket")
"""`age` is as it was at the exposure `since`."""
NODE_STATE = _record("working unserviced works spared", "output")
"""`unserviced` and `spared` are `working` and `works` as they would be with only the units in service out."""
RULE_STATE = _record("pending stock", "attention", "ticket")
PLANT_STATE = _record("stops service_stops shorts at_work waiting disturbed", "exposure clock output", "key")


class Plant(NamedTuple):
    whole: Table
    rows: Table
    nodes: Table
    rules: Table
    row_of: Array
    links: Array
    shares: Floats
    """Beside the links that are parts of blocks."""
    laws: Table
    curves: Floats


class State(NamedTuple):
    """Views of one piece of memory, so that a probe can copy them at one go."""

    memory: Array
    whole: Table
    ledger: Table
    columns: Table
    units: Table
    nodes: Table
    rules: Table
    lives: Floats
    """A tree of clocks that run on exposure: units, then common causes."""
    jobs: Floats
    """A tree of clocks that never pause: units, tests, then orders."""


class Room(NamedTuple):
    """What a history needs besides, and probes do not copy."""

    blank: Array
    """For the memory of the state at the start."""
    probes: Floats
    """A tree of clocks that run on exposure: rows, then rules."""
    probe_tickets: Array
    ages: Floats
    """Quantiles of the ages at the start, in scales."""


# ---- State diagrams

RACE = _record("law first_move last_move", "rate entering")
"""A slot of a state. `entering` is the chance that its move enters the target."""
MOVE = _record("target enters", "up_to")
"""`up_to` is the chance of this move and those before it in its race."""
PLACE = _record("is_inside", "probe_rate")
CLOCK = _record("", "left age")


class Diagram(NamedTuple):
    places: Table
    races: Table
    """(states, slots)"""
    moves: Table
    kept: Array
    levels: Floats
    """(states, columns)"""
    counts: Floats
    """(moves, columns)"""
    laws: Table
    curves: Floats
    is_discrete: bool
