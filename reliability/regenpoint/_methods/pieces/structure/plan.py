"""The plan of a structure: every module's arithmetic, joined into one circuit. It depends on no rate or time."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache
from weakref import WeakValueDictionary

import numpy as np

from regenpoint._batch import Indices
from regenpoint._errors import OutOfReach
from regenpoint._methods.pieces.structure.circuit import Circuit, Stage, together
from regenpoint._methods.pieces.structure.conditioning import Conditioned, split_of
from regenpoint._methods.pieces.structure.diagram import MAX_BRANCHES, Domain, TooTangled, diagram_of
from regenpoint._methods.pieces.structure.gates import DOWN, Structure
from regenpoint._methods.pieces.structure.modules import Wiring, modules_of
from regenpoint._methods.pieces.structure.unrolling import Kind, Unrolled, drops_of, state_count

_PLANS_KEPT = 16
# Two-valued parts are taken several at a time, which makes fewer modules. With more levels, that makes more pairs.
_WIDEST = 6
_SMALL_DIAGRAM = 5_000

_kinds = WeakValueDictionary[tuple[Wiring, tuple[Domain, ...]], Kind]()
"""Those of the plans that are kept. When one share changes, most modules do not."""


class Plan:
    """`chances` takes the chance of each state of each piece, and gives that of each of `levels`.

    `changes` takes a weight for each of a piece's drops (see `drops_of`), and gives those of the top's drops. Its
    factors are the slots of `chances`. For `is_inner`, see `conditioning`.
    """

    def __init__(self, structure: Structure, is_inner: bool = False) -> None:
        levels, self._is_inner = structure.levels, is_inner
        self.domains = [tuple(map(levels.__getitem__, piece)) for piece in structure.pieces]
        self.modules: list[tuple[Kind | Conditioned, tuple[int, ...]]] = []
        """With their inputs. Variables are numbered with the pieces first, then these."""
        self.work = 0
        domains, depths = self.domains.copy(), [0] * len(self.domains)
        copies: dict[tuple[int, Kind | Conditioned], list[tuple[int, ...]]] = defaultdict(list)
        kinds: dict[tuple[Wiring, tuple[Domain, ...]], Kind | Conditioned] = {}
        distinct = {level for own in set(levels) for level in own}
        is_two_valued = len(distinct) == 2 and {s for gate in structure.gates for s in gate.shares or ()} <= {1}
        may_condition = not (is_inner or is_two_valued or DOWN in distinct)
        for inputs, wiring in modules_of(structure, _WIDEST if is_two_valued else 2):
            key = wiring, tuple(map(domains.__getitem__, inputs))
            if not (kind := kinds.get(key)):
                kind = kinds[key] = _kinds.get(key) or (_simplest(*key) if may_condition else _kind(*key))
            depths.append(1 + max(map(depths.__getitem__, inputs)))
            alike = copies[depths[-1], kind]
            self.work += kind.work // 20 if alike else kind.work  # A copy costs only its arrays.
            if self.work > MAX_BRANCHES:
                raise TooTangled
            alike.append((len(domains), *inputs))
            domains.append(kind.domain)
            self.modules.append((kind, inputs))
        self.levels = domains[-1][0]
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
        if len(unrolled) < len(self._copies):
            return None
        for factors, (_, kind, _) in zip(self._factors, self._copies, strict=True) if self._is_inner else ():
            factors[:, -kind.chances.own :] += self.chances.size
        return self._joined(lambda domain: len(drops_of(domain)[0]), unrolled)

    def _joined(self, slot_count: Callable[[Domain], int], unrolled: list[Unrolled]) -> Circuit:
        """Modules at one depth run side by side."""
        pieces = len(self.domains)
        counts = {domain: slot_count(domain) for domain in set(self.domains)}
        ends = np.cumsum([1, *map(counts.__getitem__, self.domains)])
        first_slot, size = np.append(ends[:-1], np.zeros(len(self.modules), dtype=np.intp)), int(ends[-1])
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
        return Circuit(size, first_slot[:pieces], [together(stages[key]) for key in sorted(stages)], results)


def _kind(wiring: Wiring, domains: tuple[Domain, ...], most: int = MAX_BRANCHES) -> Kind:
    kind = _kinds[wiring, domains] = Kind(diagram_of(wiring, domains, most), domains)
    return kind


def _simplest(wiring: Wiring, domains: tuple[Domain, ...]) -> Kind | Conditioned:
    if len(wiring.gates) > 1:
        with suppress(OutOfReach):
            return _kind(wiring, domains, _SMALL_DIAGRAM)
        with suppress(OutOfReach):
            if split := split_of(wiring, domains):
                return Conditioned(split, domains, Plan(split.inner, is_inner=True))
    return _kind(wiring, domains)


def plan_of(structure: Structure) -> Plan:
    """The last few are kept, and so is a refusal."""
    plan = _plan_or_refusal(structure)
    if isinstance(plan, str):
        raise OutOfReach(plan)
    return plan


def forget_plans() -> None:
    _plan_or_refusal.cache_clear()
    _kinds.clear()


@lru_cache(maxsize=_PLANS_KEPT)
def _plan_or_refusal(structure: Structure) -> Plan | str:
    try:
        return Plan(structure)
    except OutOfReach as refusal:
        return str(refusal)
