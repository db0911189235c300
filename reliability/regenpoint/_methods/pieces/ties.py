"""Which rows depend on one another when crews are no limit, and each such set as a fleet of its own.

A common cause ties its rows, and so does a shelf. A service does not, since each unit has its own age. Nor does a
proof test: at any moment of the calendar, its rows are independent.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from regenpoint._models.equipment.fleet import Block, Fleet

_TABLES = ("causes", "shelves", "tests", "services")


def joined(count: int, links: Iterable[Sequence[int]]) -> list[tuple[int, ...]]:
    """The numbers below `count`, in the sets that the links connect."""
    leader = list(range(count))

    def leader_of(member: int) -> int:
        while leader[member] != member:
            leader[member] = leader[leader[member]]
            member = leader[member]
        return member

    for first, *others in links:
        for other in others:
            leader[leader_of(other)] = leader_of(first)
    sets: dict[int, list[int]] = defaultdict(list)
    for member in range(count):
        sets[leader_of(member)].append(member)
    return [tuple(members) for members in sets.values()]


class Ties:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self.links = [cause.rows for cause in fleet.causes] + [shelf.rows for shelf in fleet.shelves]
        self.entries: dict[int, list[tuple[str, int]]] = {}
        """For a row that any table names, those tables and its positions in them."""
        for table in _TABLES:
            for position, each in enumerate(getattr(fleet, table)):
                for row in each.rows:
                    self.entries.setdefault(row, []).append((table, position))

    def pieces(self) -> tuple[tuple[int, ...], ...]:
        rows = len(self.fleet.groups)
        return tuple(joined(rows, self.links) if self.links else zip(range(rows)))

    def fleet_of(self, rows: Sequence[int], blocks: Sequence[int] = (), failures_while_stopped: bool = True) -> Fleet:
        """Those rows and blocks (as nodes, in rising order) alone, with as many crews as they can use."""
        fleet = self.fleet
        number = {node: at for at, node in enumerate((*rows, *blocks))}
        tables: dict[str, list[Any]] = {table: [] for table in _TABLES}
        for table, position in sorted({entry for row in rows for entry in self.entries.get(row, ())}):
            each = getattr(fleet, table)[position]
            tables[table].append(replace(each, rows=tuple(number[row] for row in each.rows if row in number)))
        groups = [fleet.groups[row] for row in rows]
        kept: list[Block] = [fleet.blocks[node - len(fleet.groups)] for node in blocks]
        return Fleet(
            groups,
            sum(group.units for group in groups),
            failures_while_stopped,
            tuple(replace(block, parts=tuple(number[part] for part in block.parts)) for block in kept),
            *map(tuple, tables.values()),
        )
