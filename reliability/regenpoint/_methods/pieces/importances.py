"""The importance of every row of independent pieces, in one backward pass.

The pass gives δ: what the plant loses on average when one row falls by one level, for each state of the rest of its
piece. Never out, a row gains each δ times the chance that it is below that step. Birnbaum's measure is its δ alone.
"""

from collections.abc import Iterator

import numpy as np

from regenpoint._batch import Array, Floats
from regenpoint._errors import OutOfReach
from regenpoint._limits import Deadline
from regenpoint._methods.method import Importances
from regenpoint._methods.pieces.laws import Chained, Family
from regenpoint._methods.pieces.quantities import Quantities, output_of
from regenpoint._methods.pieces.structure.circuit import run, run_backwards
from regenpoint._methods.pieces.structure.unrolling import drops_of
from regenpoint._methods.pieces.views import Laws, View

# Where a row is behind more of the downtime than this, what is left without it is no longer taken as a difference.
_NEARLY_ALL = 0.99


def importances_of(quantities: Quantities, laws: Laws, weights: Floats) -> Importances:
    """`weights` are those of the laws' moments."""
    works, output = quantities.view("works"), quantities.view("output")
    backward = _Pass(quantities, works, laws, weights)
    unavailability, saved, birnbaum = backward.gains()
    gained = saved if output is works else _Pass(quantities, output, laws, weights).gains()[1]
    never_out = unavailability - saved
    if len(dominant := np.flatnonzero(saved > _NEARLY_ALL * unavailability)):
        never_out[dominant] = backward.without(dominant.tolist())
    return Importances(unavailability, never_out, np.minimum(never_out + birnbaum, 1.0), saved, birnbaum, gained)


class _Pass:
    def __init__(self, quantities: Quantities, view: View, laws: Laws, weights: Floats) -> None:
        self._pieces, self._view, self._laws, self._weights = quantities.pieces, view, laws, weights
        self._rows = len(quantities.fleet.groups)
        self._relieved: dict[tuple[Family, int], Chained] = {}

    def gains(self) -> tuple[float, Floats, Floats]:
        """The mean loss; and for each row, what is gained if it is never out, against today and against always out."""
        view, plan = self._view, self._view.plan
        values = output_of(np.array(plan.levels))
        loss, gained, spans = 0.0, np.zeros(self._rows), np.zeros(self._rows)
        for cut, laws, slots in view.in_turn(self._laws, with_changes=True):
            weights = self._weights[cut]
            loss += float((1 - values) @ slots[plan.chances.results, :, 0] @ weights)
            worth = np.zeros((plan.changes.size, len(weights), 1))
            worth[plan.changes.results, :, 0] = np.outer(np.diff(values), weights)
            run_backwards(plan.changes.stages, worth, slots)
            for family, _ in laws:
                chances, steps = self._chances(family, slots), list(self._steps(family, worth))
                for axis, rows in enumerate(np.array([self._pieces[member] for member in family.members]).T):
                    others = self._others(family, axis, chances)
                    gained[rows] += _by_member(steps[axis] * np.delete(chances.cumsum(axis=axis), -1, axis))
                    spans[rows] += _by_member(steps[axis] * others)
                    if (family, axis) in self._relieved:
                        relief = chances.sum(axis=axis, keepdims=True) - others
                        gained[rows] += _by_member(relief * _losses(steps).take([-1], axis))
        return loss, gained, spans

    def without(self, rows: list[int]) -> Floats:
        """The chance of the lowest level with each of these rows never out, by a forward pass for each."""
        circuit, found, deadline = self._view.plan.chances, np.zeros(len(rows)), Deadline()
        place = {
            row: (family, member, axis)
            for family, _ in self._laws
            for member, piece in enumerate(family.members)
            for axis, row in enumerate(self._pieces[piece])
        }
        for cut, _, slots in self._view.in_turn(self._laws):
            for at, row in enumerate(rows):
                deadline.check()
                family, member, axis = place[row]
                chances, changed = self._chances(family, slots), slots.copy()
                held = np.zeros_like(chances)
                held.swapaxes(0, axis)[-1:] = self._others(family, axis, chances).swapaxes(0, axis)
                held = held.reshape(-1, *held.shape[-3:])
                changed[self._view.slots(circuit.first_slot, family, len(held))[:, member]] = held[:, member]
                run(circuit.stages, changed, changed)
                found[at] += changed[circuit.results[0], :, 0] @ self._weights[cut]
        return found

    def _chances(self, family: Family, slots: Array) -> Array:
        """An axis for each row, then members, moments and one point."""
        sizes = self._view.sizes(family)
        chances = slots[self._view.slots(self._view.plan.chances.first_slot, family, int(np.prod(sizes)))]
        return np.asarray(chances.reshape(*sizes, *chances.shape[1:]))

    def _steps(self, family: Family, worth: Array) -> Iterator[Array]:
        """The δ of each row, shaped as the chances with one level less on that row's axis."""
        plan, sizes = self._view.plan, self._view.sizes(family)
        count = len(drops_of(plan.domains[family.members[0]])[0])
        rest = worth[self._view.slots(plan.changes.first_slot, family, count)]
        for axis in range(len(sizes)):
            shape = [size - (at == axis) for at, size in enumerate(sizes)]
            own, rest = np.split(rest, [int(np.prod(shape))])
            yield own.reshape(*shape, *own.shape[1:])

    def _others(self, family: Family, axis: int, chances: Array) -> Array:
        """The law of the piece's other rows while one is held. It changes only if that leaves them more spare parts."""
        shelves = family.fleet.shelves if isinstance(family, Chained) else ()
        if not any(axis in shelf.rows and len(shelf.rows) > 1 for shelf in shelves):
            return np.asarray(chances.sum(axis=axis, keepdims=True))
        assert isinstance(family, Chained)
        if family.fleet.tests:
            raise OutOfReach
        if (family, axis) not in self._relieved:
            self._relieved[family, axis] = Chained(family.members[0], family.fleet.holding(axis, out=False))
        held = self._relieved[family, axis]
        lumped = self._view.lumped(held, held.long_run.chances)
        return np.asarray(lumped.reshape(*self._view.sizes(held), 1, 1, 1).sum(axis=axis, keepdims=True))


def _losses(steps: list[Array]) -> Array:
    """What each state of a piece loses against its best, as the sum of the steps that raise its rows one by one."""
    losses = np.zeros(1)
    for axis, step in enumerate(steps):
        raised = step[(slice(-1, None),) * axis]
        above = np.flip(np.flip(raised, axis).cumsum(axis=axis), axis)
        losses = losses + np.concatenate([above, np.zeros_like(above.take([0], axis))], axis=axis)
    return losses


def _by_member(terms: Array) -> Floats:
    return np.asarray(terms.reshape(-1, *terms.shape[-3:]).sum(axis=(0, 2, 3)))
