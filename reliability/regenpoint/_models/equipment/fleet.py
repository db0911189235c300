"""A Fleet: an equipment list with its numbers put in and checked. Every method for lists starts from one.

Rows and blocks together are *nodes*, numbered with the rows first. A life or a repair that never ends is
`Exponential(0.0)`. Counts are the same at every point of a batch; what is typed Number may vary (see `_batch`).
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from regenpoint._batch import Array, Number
from regenpoint._models.distributions.families import Distribution, Exponential

_Part = TypeVar("_Part")


@dataclass(slots=True)
class Group:
    """A row of like units. Up to `full` of them run, and the others age at `standby` times the running pace."""

    name: str
    units: int
    needed: int
    full: int
    standby: Number
    life: Distribution
    """As typed: the rates of its common causes are still in it."""
    repair: Distribution
    fails_to_start: Number = 0.0
    place: str = ""
    """Where it stands in the grid, for messages."""
    is_held_out: bool = False
    """The row does not work, whatever its units do. Only `Fleet.holding` sets it."""


@dataclass(slots=True)
class Block:
    name: str
    parts: tuple[int, ...]
    """Nodes, each before this one."""
    needed: int
    shares: tuple[Number, ...] | None
    """One for each part. None where it gives the least output of its parts."""
    place: str = ""


@dataclass(slots=True)
class CommonCause:
    name: str
    rows: tuple[int, ...]
    rate: Number
    """Of its shocks: Beta times the least running failure rate among the rows."""
    place: str = ""


@dataclass(slots=True)
class Shelf:
    """A row of the Spare table. A row of equipment is on one shelf at most."""

    name: str
    rows: tuple[int, ...]
    stock: int
    lead_time: Distribution
    place: str = ""


@dataclass(slots=True)
class ProofTest:
    name: str
    rows: tuple[int, ...]
    interval: Number
    hidden: Number
    first: Number
    place: str = ""


@dataclass(slots=True)
class Service:
    """A row of equipment has one service at most."""

    name: str
    rows: tuple[int, ...]
    interval: Number
    duration: Distribution
    place: str = ""


@dataclass(slots=True)
class Fleet:
    groups: list[Group]
    """In the order in which free crews, and parts that arrive, take waiting units."""
    crews: int
    """Never more than there are units, which is the same as no limit."""
    failures_while_stopped: bool
    """If not, nothing fails or ages while the plant is `down` or `failed`."""
    blocks: tuple[Block, ...] = ()
    causes: tuple[CommonCause, ...] = ()
    shelves: tuple[Shelf, ...] = ()
    tests: tuple[ProofTest, ...] = ()
    services: tuple[Service, ...] = ()

    @property
    def has_crew_limit(self) -> bool:
        return self.crews < sum(group.units for group in self.groups)

    def series(self) -> list[int]:
        """The nodes that are part of no block, and so in series in the plant."""
        used = {part for block in self.blocks for part in block.parts}
        return [node for node in range(len(self.groups) + len(self.blocks)) if node not in used]

    def holding(self, row: int, out: bool) -> "Fleet":
        """The plant with a row never out, or always out. Either way that row takes no crew and no part."""
        groups = self.groups.copy()
        groups[row] = Group(groups[row].name, 1, 1, 1, 1.0, Exponential(0.0), Exponential(1.0), is_held_out=out)

        def without(table: tuple[Any, ...]) -> tuple[Any, ...]:
            kept = (replace(each, rows=tuple(other for other in each.rows if other != row)) for each in table)
            return tuple(each for each in kept if each.rows)

        crews = min(self.crews, sum(group.units for group in groups))
        tables = map(without, (self.causes, self.shelves, self.tests, self.services))
        return Fleet(groups, crews, self.failures_while_stopped, self.blocks, *tables)


def with_batches(part: _Part, change: Callable[[Array], Number]) -> _Part:
    """A copy of a fleet, a distribution or any part of them, with each number that is a batch changed."""
    if isinstance(part, np.ndarray):
        return change(part)  # type: ignore[no-any-return]
    if isinstance(part, list | tuple):
        return type(part)(with_batches(each, change) for each in part)
    if is_dataclass(part) and not isinstance(part, type):
        return type(part)(*(with_batches(getattr(part, each.name), change) for each in fields(part)))
    return part
