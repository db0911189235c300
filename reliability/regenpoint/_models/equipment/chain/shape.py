"""What a fleet's states and moves depend on. Names and most numbers play no part in it."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from regenpoint._batch import Number, holds
from regenpoint._models.distributions.families import Distribution, Exponential
from regenpoint._models.equipment.fleet import Fleet

Fate: TypeAlias = tuple[int, ...]
"""For each row that an event hits, the test until which it stays hidden, or NOTICED."""
NOTICED = -1
_ROUNDING = 1e-12


class Shape(NamedTuple):
    """The first seven have an entry for each row."""

    units: tuple[int, ...]
    needed: tuple[int, ...]
    full: tuple[int, ...]
    standby: tuple[float | None, ...]
    """None for a batch."""
    may_not_start: tuple[bool, ...]
    is_held_out: tuple[bool, ...]
    is_never_repaired: tuple[bool, ...]
    crews: int
    failures_while_stopped: bool
    until_failure: bool
    """Whether the chain ends in the `failed` states."""
    blocks: tuple[tuple[tuple[int, ...], int, tuple[float | None, ...] | None], ...]
    causes: tuple[tuple[tuple[int, ...], tuple[Fate, ...]], ...]
    """The rows of each, and the fates of its shocks."""
    shelves: tuple[tuple[tuple[int, ...], int], ...]
    fates: tuple[tuple[Fate, ...], ...]
    """Of each row's own failures. Empty without tests."""
    tests: tuple[tuple[int, ...], ...]
    services: tuple[tuple[int, ...], ...]

    @property
    def is_plain(self) -> bool:
        """Rows in series, with nothing but failures and repairs."""
        tables = self.blocks, self.causes, self.shelves, self.tests, self.services
        return not (any(tables) or any(self.may_not_start + self.is_held_out + self.is_never_repaired))


def shape_of(fleet: Fleet, until_failure: bool = False) -> Shape:
    rows = (
        (g.units, g.needed, g.full, _plain(g.standby), _is_some(g.fails_to_start), g.is_held_out, _never(g.repair))
        for g in fleet.groups
    )
    units, needed, full, standby, may_not_start, is_held_out, is_never_repaired = zip(*rows, strict=True)
    return Shape(
        units,
        needed,
        full,
        standby,
        may_not_start,
        is_held_out,
        is_never_repaired,
        fleet.crews,
        fleet.failures_while_stopped,
        until_failure,
        tuple((b.parts, b.needed, b.shares and tuple(map(_plain, b.shares))) for b in fleet.blocks),
        tuple((cause.rows, tuple(fates_of(fleet, cause.rows))) for cause in fleet.causes),
        tuple((shelf.rows, shelf.stock) for shelf in fleet.shelves),
        tuple(tuple(fates_of(fleet, (row,))) for row in range(len(units))) if fleet.tests else (),
        tuple(test.rows for test in fleet.tests),
        tuple(service.rows for service in fleet.services),
    )


def fates_of(fleet: Fleet, rows: Sequence[int]) -> dict[Fate, Number]:
    """The chance of each fate of an event that fails units of these rows.

    One uniform draw settles it for all. Each row lays the Hidden shares of its tests end to end from 0, and what
    lies past them is noticed. A fate whose chance is 0 is left out, unless a derivative moves it.
    """
    tests = [tuple(at for at, test in enumerate(fleet.tests) if row in test.rows) for row in rows]
    ends = {own: _ends([fleet.tests[at].hidden for at in own]) for own in tests}
    passed = dict.fromkeys(ends, 0)
    fates: dict[Fate, Number] = {}
    reached: Number = 0.0
    while True:
        nearest, end = None, 1.0
        for own, step in passed.items():
            if step < len(own) and (nearest is None or _comes_before(ends[own][step], end)):
                nearest, end = own, ends[own][step]
        if _is_some(end - reached):
            fates[tuple((*own, NOTICED)[passed[own]] for own in tests)] = end - reached
        if nearest is None:
            return fates
        passed[nearest] += 1
        reached = end


def _ends(shares: Sequence[Number]) -> list[Number]:
    """The running sums, which rounding does not take off 1."""
    ends, total = [], 0.0
    for share in shares:
        total = total + share
        ends.append(total + (1 - total.real) * (total.real > 1 - _ROUNDING))
    return ends


def _comes_before(a: Number, b: Number) -> bool:
    """A tie is settled as for a derivative from above, or at 1 from below."""
    lead = (b.imag - a.imag) * np.where(a.real < 1, 1, -1)
    return holds((a.real < b.real) | ((a.real == b.real) & (lead > 0)))


def _plain(value: Number) -> float | None:
    return value if isinstance(value, int | float) else None


def _is_some(value: Number) -> bool:
    return bool(value.any() if type(value) is np.ndarray else value)


def _never(time: Distribution) -> bool:
    return type(time) is Exponential and holds(time.rate == 0)
