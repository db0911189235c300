"""The plan of a structure: every module's arithmetic, joined into one circuit. It depends on no rate or time."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Indices
from regenpoint._errors import OutOfReach
from regenpoint._methods.pieces.structure.circuit import Stage, together
from regenpoint._methods.pieces.structure.diagram import MAX_BRANCHES, Domain, TooTangled
from regenpoint._methods.pieces.structure.gates import Structure
from regenpoint._methods.pieces.structure.modules import Wiring, modules_of
from regenpoint._methods.pieces.structure.unrolling import Kind, Unrolled, drops_of, state_count

_PLANS_KEPT = 16
# Two-valued parts are taken several at a time, which makes fewer modules. With more levels, that makes more pairs.
_WIDEST = 6


class Circuit(NamedTuple):
    """Slot 0 holds 1. Each piece has a run of slots to be filled in, and the stages then give the results."""

    size: int
    first_slot: Indices
    """Of each piece."""
    stages: list[Stage]
    results: Indices


class Plan:
    """`chances` takes the chance of each state of each piece, and gives that of each of `levels`.

    `changes` takes a weight for each of a piece's drops (see `drops_of`), and gives those of the top's drops. Its
    factors are the slots of `chances`.
    """

    def __init__(self, structure: Structure) -> None:
        levels = structure.levels
        self.domains = [tuple([levels[row] for row in piece]) for piece in structure.pieces]
        domains, depths = self.domains.copy(), [0] * len(self.domains)
        kinds: dict[tuple[Wiring, tuple[Domain, ...]], Kind] = {}
        copies: dict[tuple[int, Kind], list[tuple[int, ...]]] = defaultdict(list)
        is_two_valued = max(map(len, levels)) == 2 and all(
            min(gate.shares or [1], key=abs) == 1 for gate in structure.gates
        )
        self.modules: list[tuple[Kind, tuple[int, ...]]] = []
        """With their inputs. Variables are numbered with the pieces first, then these."""
        work = 0
        for inputs, wiring in modules_of(structure, _WIDEST if is_two_valued else 2):
            key = wiring, tuple([domains[each] for each in inputs])
            if (kind := kinds.get(key)) is None:
                kind = kinds[key] = Kind(*key)
            work += kind.diagram.work
            if work > MAX_BRANCHES:
                raise TooTangled
            depths.append(1 + max([depths[each] for each in inputs]))
            copies[depths[-1], kind].append((len(domains), *inputs))
            domains.append(kind.domain)
            self.modules.append((kind, inputs))
        self.levels = domains[-1][0]
        self._variables = len(domains)
        self._copies = [(*key, np.array(copies[key])) for key in sorted(copies, key=lambda key: key[0])]
        self._factors: list[Indices] = []
        self.chances = self._joined(state_count, [kind.chances for _, kind, _ in self._copies])

    @property
    def changes(self) -> Circuit:
        if self._changes is None:
            raise TooTangled
        return self._changes

    @cached_property
    def _changes(self) -> Circuit | None:
        unrolled = [each for _, kind, _ in self._copies if (each := kind.changes)]
        is_whole = len(unrolled) == len(self._copies)
        return self._joined(lambda domain: len(drops_of(domain)[0]), unrolled) if is_whole else None

    def _joined(self, slot_count: Callable[[Domain], int], unrolled: list[Unrolled]) -> Circuit:
        """Modules at one depth run side by side."""
        counts = {domain: slot_count(domain) for domain in set(self.domains)}
        ends = np.cumsum([1, *map(counts.__getitem__, self.domains)])
        first_slot, size = np.zeros(self._variables, dtype=np.intp), int(ends[-1])
        first_slot[: len(self.domains)] = ends[:-1]
        stages: dict[tuple[int, int], list[Stage]] = defaultdict(list)
        for position, ((depth, _, variables), each) in enumerate(zip(self._copies, unrolled, strict=True)):
            own = size + np.arange(len(variables) * each.own).reshape(len(variables), each.own)
            inputs = first_slot[variables[:, 1 + each.input_of]] + each.place
            slots = np.concatenate([np.zeros((len(own), 1), dtype=np.intp), inputs, own], axis=1)
            first_slot[variables[:, 0]], size = own[:, -each.results], size + own.size
            if position == len(self._factors):
                self._factors.append(slots)
            for step, stage in enumerate(each.stages):
                stages[depth, step].append(stage.copies(slots, self._factors[position]))
        results = first_slot[-1] + np.arange(unrolled[-1].results)
        return Circuit(
            size, first_slot[: len(self.domains)], [together(stages[key]) for key in sorted(stages)], results
        )


def plan_of(structure: Structure) -> Plan:
    """The last few are kept, and so is a refusal."""
    plan = _plan_or_refusal(structure)
    if isinstance(plan, str):
        raise OutOfReach(plan)
    return plan


@lru_cache(maxsize=_PLANS_KEPT)
def _plan_or_refusal(structure: Structure) -> Plan | str:
    try:
        return Plan(structure)
    except OutOfReach as refusal:
        return str(refusal)
