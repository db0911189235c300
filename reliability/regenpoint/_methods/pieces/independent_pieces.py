"""Pieces that fail and are repaired each on their own, in any structure."""

import math
from functools import cached_property

import numpy as np

from regenpoint._batch import Floats, Number
from regenpoint._errors import OutOfReach
from regenpoint._input.expression import Quantity
from regenpoint._limits import MAX_EQUIPMENT_STATES
from regenpoint._methods.long_run.embedded_chain import per_point
from regenpoint._methods.method import Answers, Importances, Method, OverTime
from regenpoint._methods.phases.drift import with_drift
from regenpoint._methods.pieces.curves import Curves
from regenpoint._methods.pieces.cut_sets import Outages, outages_of
from regenpoint._methods.pieces.cycle import Cycle, cycle_of
from regenpoint._methods.pieces.families import is_markov, long_run_families, runs_freely
from regenpoint._methods.pieces.importances import importances_of
from regenpoint._methods.pieces.laws import Family
from regenpoint._methods.pieces.quantities import Quantities
from regenpoint._methods.pieces.ties import Ties
from regenpoint._models.diagrams.state_space import CREWS_BUSY, MTSF, UNAVAILABLE
from regenpoint._models.distributions.families import Exponential
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.subjects import Subject


class IndependentPieces(Method):
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet

    def size(self) -> int:
        self.value(UNAVAILABLE)
        if _is_one_chain(self._fleet):
            whole = math.prod(group.units + 1.0 for group in self._fleet.groups)
            if whole <= MAX_EQUIPMENT_STATES:
                return round(whole)
        return sum(len(family.states.crews) * len(family.members) for family in self._families)

    def description(self) -> str:
        self.value(UNAVAILABLE)
        count = len(self._quantities.pieces)
        how = "one piece" if count == 1 else f"{count:,} independent pieces"
        return f"solved exactly as {how}" + ", from one proof test to the next" * bool(self._fleet.tests)

    def value(self, quantity: Quantity) -> Number:
        if quantity is MTSF:
            raise OutOfReach
        return with_drift(self._fleet, lambda fleet: self._like(fleet)._long_run(quantity))

    def over_time(self, asked: OverTime, times: Floats) -> Answers:
        if asked.kind == "reliability" or not runs_freely(self._fleet) or self._is_all_one_piece():
            raise OutOfReach
        return iter([(times, Curves(self._quantities).values(asked, times))] if len(times) else [])

    def importances(self) -> Importances:
        weights, laws = self._cycle
        return importances_of(self._quantities, laws, weights[:, 0])

    def outages(self) -> Outages:
        weights, laws = self._cycle
        return outages_of(self._fleet, self._quantities.pieces, laws, weights[:, 0])

    @cached_property
    def _quantities(self) -> Quantities:
        return Quantities(Ties(self._fleet))

    @cached_property
    def _families(self) -> list[Family]:
        if len(self._fleet.groups) > 1 and not runs_freely(self._fleet):
            raise OutOfReach
        return long_run_families(self._quantities.ties, self._quantities.pieces)

    @cached_property
    def _cycle(self) -> Cycle:
        families = self._families
        return cycle_of(self._quantities.ties, self._quantities.pieces, families)

    def _is_all_one_piece(self) -> bool:
        """Then its own chain follows it better."""
        quantities = self._quantities
        return len(quantities.pieces) == 1 and bool(quantities.ties.links or self._fleet.tests)

    def _like(self, fleet: Fleet) -> "IndependentPieces":
        return self if fleet is self._fleet else IndependentPieces(fleet)

    def _long_run(self, quantity: Quantity) -> Number:
        families, quantities = self._families, self._quantities
        subject = quantities.subject(quantity)
        owners = quantities.owners(subject)
        if subject and owners and quantity.kind == "count":
            if subject.kind == "test":
                return 1 / self._fleet.tests[subject.position].interval
            counts = (
                f.count(quantity, at) for f in families for at, member in enumerate(f.members) if member in owners
            )
            return per_point(np.atleast_1d(sum(counts)))
        # What concerns one piece, or is a sum over them, follows from their averages.
        if quantity == CREWS_BUSY or len(owners or ()) == 1:
            wanted = [family for family in families if not owners or owners[0] in family.members]
            return per_point(quantities.value(quantity, [(family, family.long_run) for family in wanted])[0])
        weights, laws = self._cycle
        values = quantities.steady_visits(laws) if subject == Subject("visit") else quantities.value(quantity, laws)
        # The weights sum to 1 only up to rounding, which must not show in a value near 1 or its derivative.
        origin = 1.0 * (values.real.min(axis=0) > 0.5) * (len(weights) > 1)
        return per_point(origin + (weights * (values - origin)).sum(axis=0))


def _is_one_chain(fleet: Fleet) -> bool:
    """A plain series, whose size has always been given as that of its whole chain."""
    if (
        fleet.blocks
        or fleet.causes
        or fleet.shelves
        or fleet.tests
        or fleet.services
        or not fleet.failures_while_stopped
    ):
        return False
    general = [group for group in fleet.groups if not is_markov(group)]
    return sum(group.units for group in general) <= 1 and all(type(group.life) is Exponential for group in general)
