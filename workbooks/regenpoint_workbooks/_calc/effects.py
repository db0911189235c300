"""Whether a setting has any effect, and which other inputs it has robbed of theirs.

A cell is followed through the formulas that read it, as far as the grids and inputs of models.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from regenpoint_workbooks._calc.evaluation import Evaluation
from regenpoint_workbooks._calc.models import roles
from regenpoint_workbooks._xlsx.addresses import Area, Place

_MOST_FOLLOWED = 200


class _Reach(IntEnum):
    NOTHING = auto()
    FORMULAS = auto()
    MODEL = auto()


class _Effect(NamedTuple):
    reach: _Reach
    why_idle: str = ""


class Effects:
    def __init__(self, outcome: Evaluation, changed: Collection[Place] = ()) -> None:
        self._outcome, self._roles = outcome, roles(outcome, changed)
        self._readers: defaultdict[Area, list[Place]] = defaultdict(list)
        for place, reads in outcome.reads.items():
            for edges in dict.fromkeys(reads):
                self._readers[Area(*edges)].append(place)
        self._ranges = [area for area in self._readers if area.size > 1]
        self._sheets = np.array([area.sheet for area in self._ranges], dtype=str)
        self._edges = np.array([area[1:] for area in self._ranges]).reshape(-1, 4).T

    def why_idle(self, place: Place) -> str:
        """Empty if the cell acts."""
        return self._effect(place).why_idle

    def cut_off(self, before: "Effects", changed: list[Place]) -> Iterator[tuple[Place, str]]:
        """The typed cells that acted before these cells were changed and do so no more, each with its name if any."""
        idle = [place for place, role in self._roles.items() if role.why_idle and not before._is_idle(place)]
        behind = [*before._typed_behind(idle, only_links=True), *before._typed_behind(changed, only_links=False)]
        for place in list(dict.fromkeys(behind))[:_MOST_FOLLOWED]:
            if place not in changed and self._effect(place).reach < before._effect(place).reach:
                yield place, next((role.name for each in (self, before) if (role := each._roles.get(place))), "")

    def _is_idle(self, place: Place) -> bool:
        return place not in self._roles or bool(self._roles[place].why_idle)

    def _effect(self, place: Place) -> _Effect:
        reached = self._reached(place)
        found = [self._roles[each] for each in reached if each in self._roles]
        if not all(role.why_idle for role in found):
            return _Effect(_Reach.MODEL)
        if found:
            why = next((role for role in found if role.name), found[0]).why_idle
            return _Effect(_Reach.FORMULAS, why)
        if self._reading(place.block()):
            return _Effect(_Reach.FORMULAS)
        is_whole = not self._outcome.uncomputed
        return _Effect(_Reach.NOTHING, "no formula reads it" if is_whole else "no formula that was computed reads it")

    def _reached(self, source: Place) -> list[Place]:
        """The cell, and those of the ordinary formulas that rest on it."""
        outcome, blocks, seen = self._outcome, [source.block()], {source}
        for block in blocks:
            for reader in self._reading(block):
                if reader not in seen and reader not in outcome.made:
                    seen.add(reader)
                    blocks.append(outcome.blocks[reader])
        return [place for block in blocks for place in block.places()]

    def _reading(self, block: Area) -> list[Place]:
        tops, lefts, bottoms, rights = self._edges
        touched = (tops <= block.bottom) & (bottoms >= block.top) & (lefts <= block.right) & (rights >= block.left)
        ranges = [self._ranges[index] for index in np.flatnonzero(touched & (self._sheets == block.sheet))]
        return [
            reader for area in [*map(Place.block, block.places()), *ranges] for reader in self._readers.get(area, [])
        ]

    def _typed_behind(self, places: list[Place], only_links: bool) -> list[Place]:
        """The constants among the cells and among the single cells that they rest on. A link reads just one cell."""
        outcome, found, seen = self._outcome, list(dict.fromkeys(places)), set(places)
        for place in found:
            reads = dict.fromkeys(outcome.reads.get(place, []))
            for area in (Area(*edges) for edges in reads if len(reads) == 1 or not only_links):
                if area.size == 1 and area.corner not in seen:
                    seen.add(area.corner)
                    found.append(area.corner)
        filled = {cell for block in outcome.blocks.values() for cell in block.places()}
        return [place for place in found if place in outcome.values and place not in filled]
