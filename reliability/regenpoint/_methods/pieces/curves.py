"""Independent pieces over time. They are independent at every moment, so the plan runs on their own curves.

A total is the integral of that curve, by Gauss's rule on panels that are halved until the curve is smooth on each.
"""

from collections.abc import Callable, Sequence

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import OutOfReach
from regenpoint._input.expression import Quantity
from regenpoint._limits import Deadline
from regenpoint._methods.method import OverTime
from regenpoint._methods.phases.calendar import timetable_of
from regenpoint._methods.pieces.cycle import MOST_CELLS, NODES, WEIGHTS, doublings
from regenpoint._methods.pieces.families import curve_families, has_independent_units, is_endless, is_instant
from regenpoint._methods.pieces.laws import chain_of, followed, one_unit
from regenpoint._methods.pieces.quantities import Quantities
from regenpoint._methods.pieces.structure.circuit import summed
from regenpoint._models.diagrams.state_space import FAILURES
from regenpoint._models.distributions.families import Distribution, Fixed
from regenpoint._models.equipment.subjects import Subject

# The two highest Legendre coefficients of a panel, from its nodes. They bound the error of a far coarser rule.
_ROUGHNESS = (np.polynomial.legendre.legvander(NODES, len(NODES) - 1) * WEIGHTS[:, None])[:, -2:]
_TOLERANCE = 1e-8
_MOST_HALVINGS = 40
_MOST_PANELS = 200_000


class Curves:
    def __init__(self, quantities: Quantities) -> None:
        self._quantities, self._fleet, self._deadline = quantities, quantities.fleet, Deadline()
        self._families = curve_families(quantities.ties, quantities.pieces)

    def values(self, asked: OverTime, times: Floats) -> Floats:
        """(times, quantities). NaN where there is no accurate value."""
        found = np.empty((len(times), len(asked.quantities)))
        joint = []
        for column, quantity in enumerate(asked.quantities):
            subject = self._quantities.subject(quantity)
            if quantity.kind == "count" and subject and (owners := self._quantities.owners(subject)):
                found[:, column] = self._count(asked._replace(quantities=(quantity,)), subject, owners, times)
            else:
                self._refuse_jumps(asked, quantity, subject)
                joint.append(column)
        if wanted := [asked.quantities[column] for column in joint]:

            def curve(times: Floats) -> Floats:
                return np.asarray(self._at(wanted, times) * np.exp(-asked.discount * times)[:, None])

            found[:, joint] = _totals(curve, self._panel_ends(times), times) if asked.kind == "total" else curve(times)
        return found

    def _count(self, asked: OverTime, subject: Subject, owners: list[int], times: Floats) -> Floats:
        total = np.zeros(len(times))
        for member in owners[:1] if subject.kind == "test" else owners:
            self._deadline.check()
            piece, units = self._quantities.ties.fleet_of(self._quantities.pieces[member]), 1
            if has_independent_units(piece):
                piece, units = one_unit(piece), piece.groups[0].units
            total += units * followed(chain_of(piece), asked, times)[:, 0]
        return total

    def _refuse_jumps(self, asked: OverTime, quantity: Quantity, subject: Subject | None) -> None:
        """What happens at a set moment has no rate, and leaves jumps that the rule would take too long to find."""
        fleet, is_visit = self._fleet, subject == Subject("visit")
        is_rate = quantity == FAILURES or is_visit
        if (is_rate or asked.kind == "total") and (fleet.services or any(type(g.life) is Fixed for g in fleet.groups)):
            raise OutOfReach(
                "With services or fixed lives the plant's curve has jumps, so its rates and totals over time are out "
                "of exact reach. Use REL_MEASURE for the long run."
            )
        if is_rate and ((is_visit and fleet.tests) or any(is_instant(group.repair) for group in fleet.groups)):
            raise OutOfReach

    def _at(self, wanted: Sequence[Quantity], times: Floats) -> Floats:
        cells = sum(len(family.states.source) * len(family.members) for family in self._families)
        parts = []
        for part in np.array_split(times, 1 + min(len(times) - 1, 8 * cells * len(times) // MOST_CELLS)):
            laws = []
            for family in self._families:
                self._deadline.check()
                laws.append((family, family.at(part)))
            parts.append(np.hstack([self._quantities.value(quantity, laws) for quantity in wanted]))
        return np.vstack(parts)

    def _panel_ends(self, times: Floats) -> Floats:
        """Doubling from the start and from each proof test, and ending at each time that is asked for."""
        fleet, last = self._fleet, times[-1]
        begins = timetable_of(dict(enumerate(fleet.tests)), last).moments[:, 0] if fleet.tests and last else np.zeros(1)
        pace = sum(group.units * (_pace(group.life) + _pace(group.repair)) for group in fleet.groups)
        pace += sum(_pace(shelf.lead_time) for shelf in fleet.shelves)
        # A time with an end leaves a corner at each of its first multiples.
        bounds = [end for group in fleet.groups for time in (group.life, group.repair) for end in time.support()]
        corners = np.outer(np.unique(bounds), np.arange(1, 5)).ravel()
        ends = [times, begins, corners[corners < last]]
        for begin, length in zip(begins, np.diff(begins, append=last), strict=True):
            ends.append(begin + length * 0.5 ** np.arange(1, 1 + doublings(min(pace * length, 1e300))))
        return np.unique(np.concatenate(ends))


def _pace(time: Distribution) -> float:
    return 0.0 if is_endless(time) or is_instant(time) else float(1 / time.mean())


def _totals(curve: Callable[[Floats], Floats], ends: Floats, times: Floats) -> Floats:
    """The integral from 0 to each time. A panel's error is judged against the first total that it joins."""
    low, high = ends[:-1], ends[1:]
    if not len(low):
        return 0 * curve(times)
    settled: Floats | float = 0.0
    for _ in range(_MOST_HALVINGS):
        if len(low) > _MOST_PANELS:
            raise OutOfReach("The curve has too many turns to sum. Ask for an earlier time, or for fewer times.")
        halves, stretch = (high - low)[:, None] / 2, times.searchsorted(high)
        nodes, place = np.unique(low[:, None] + halves * (1 + NODES), return_inverse=True)
        values = curve(nodes)[place.reshape(len(low), -1)].swapaxes(1, 2)
        areas, errors = halves * (values @ WEIGHTS), halves * abs(values @ _ROUGHNESS).sum(axis=2)

        totals = (settled + summed(stretch, areas, len(times))).cumsum(axis=0)
        is_rough = (errors > _TOLERANCE * totals[stretch]).any(axis=1)
        if not is_rough.any():
            return np.asarray(totals)
        settled = settled + summed(stretch[~is_rough], areas[~is_rough], len(times))
        middle = (low + high)[is_rough] / 2
        low, high = np.append(low[is_rough], middle), np.append(middle, high[is_rough])
    totals[times >= high.min()] = np.nan
    return np.asarray(totals)
