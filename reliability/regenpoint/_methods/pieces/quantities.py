"""Each quantity of a plant at given moments, from the laws of its independent pieces at those moments."""

from collections.abc import Callable, Sequence

import numpy as np

from regenpoint._batch import Array, Mask
from regenpoint._input.expression import Quantity
from regenpoint._methods.pieces.laws import Family
from regenpoint._methods.pieces.structure.gates import DOWN, FAILED
from regenpoint._methods.pieces.ties import Ties
from regenpoint._methods.pieces.views import Aspect, Laws, View, simplest, structure_of
from regenpoint._models.diagrams.state_space import (
    AVAILABLE,
    CREWS_BUSY,
    FAILURES,
    LOST_OUTPUT,
    OUTAGES,
    OUTPUT,
    UNAVAILABLE,
    Status,
)
from regenpoint._models.equipment.subjects import Subject, subject_of

_TABLES = {"cause": "causes", "shelf": "shelves", "test": "tests", "service": "services"}


class Quantities:
    """Results are (moments, points)."""

    def __init__(self, ties: Ties) -> None:
        self.ties, self.fleet, self.pieces = ties, ties.fleet, ties.pieces()
        self._views: dict[tuple[Aspect, int | None], View] = {}

    def view(self, aspect: Aspect, top: int | None = None) -> View:
        if (aspect, top) not in self._views:
            plainest = simplest(self.fleet, aspect)
            self._views[aspect, top] = (
                View(structure_of(self.fleet, self.pieces, aspect, top)) if plainest == aspect else self.view(plainest)
            )
        return self._views[aspect, top]

    def subject(self, quantity: Quantity) -> Subject | None:
        return subject_of(self.fleet, quantity) if quantity.kind in ("time", "count") else None

    def owners(self, subject: Subject | None) -> list[int] | None:
        """The pieces that a row, cause, shelf, test or service concerns."""
        if subject is None or subject.kind not in ("row", *_TABLES):
            return None
        kind, position = subject
        rows = {position} if kind == "row" else set(getattr(self.fleet, _TABLES[kind])[position].rows)
        return [member for member, piece in enumerate(self.pieces) if not rows.isdisjoint(piece)]

    def value(self, quantity: Quantity, laws: Laws) -> Array:
        """Any but the count of a named thing, which is a sum over its owners. Only their laws need be given."""
        if quantity == CREWS_BUSY:
            crews = _by_piece([np.tensordot(family.states.crews, law.chances, 1) for family, law in laws])
            return np.asarray(crews.sum(axis=0))
        if quantity in (AVAILABLE, UNAVAILABLE):
            return self._mean("works", laws, lambda level: (level == FAILED) == (quantity == UNAVAILABLE))
        if quantity in (OUTPUT, LOST_OUTPUT):
            return self._mean(
                "output", laws, lambda level: output_of(level) if quantity == OUTPUT else 1 - output_of(level)
            )
        if quantity == OUTAGES:
            return self.view("works").frequency(laws, FAILED, 1.0)
        if quantity == FAILURES:
            # A service may end while a failure keeps the plant stopped.
            view = self.view("status")
            rises = view.frequency(laws, DOWN, FAILED, is_rise=True) if DOWN in view.plan.levels else 0.0
            return view.frequency(laws, FAILED, 1.0) + rises
        subject = subject_of(self.fleet, quantity)
        if subject.kind == "status":
            return self._status(Status(subject.position), laws)
        if subject.kind == "block":
            return self._mean("works", laws, lambda level: level == FAILED, len(self.fleet.groups) + subject.position)
        if subject.kind in ("busy", "visit"):
            busy = [family.states.crews > 0 for family, _ in laws]
            return _any(laws, busy) if subject.kind == "busy" else _first_calls(laws, busy, is_steady=False)
        return self._time_of(quantity, subject, laws)

    def steady_visits(self, laws: Laws) -> Array:
        return _first_calls(laws, [family.states.crews > 0 for family, _ in laws], is_steady=True)

    def _mean(self, aspect: Aspect, laws: Laws, worth: Callable[[Array], Array], top: int | None = None) -> Array:
        """Of a function of the level that lies between 0 and 1."""
        view = self.view(aspect, top)
        values, chances = 1.0 * worth(np.array(view.plan.levels)), view.chances(laws)
        return share(np.tensordot(values, chances, 1), np.tensordot(1 - values, chances, 1))

    def _status(self, status: Status, laws: Laws) -> Array:
        if status > Status.REDUCED:
            return self._mean("status", laws, lambda level: level == (DOWN if status == Status.DOWN else FAILED))
        return self._mean(
            "output", laws, lambda level: (level.real >= 0) & ((level.real < 1) == (status == Status.REDUCED))
        )

    def _time_of(self, quantity: Quantity, subject: Subject, laws: Laws) -> Array:
        owners = set(self.owners(subject) or ())
        kept = [
            (family, type(law)(*(each[:, own] for each in law)))
            for family, law in laws
            if (own := [at for at, member in enumerate(family.members) if member in owners])
        ]
        if subject.kind != "row":
            return _any(kept, [family.marked(quantity) for family, _ in kept])
        row, axis = self.fleet.groups[subject.position], self.pieces[owners.pop()].index(subject.position)
        return _any(kept, [(kept[0][0].states.working[axis] < row.needed) | row.is_held_out])


def output_of(levels: Array) -> Array:
    return np.where(levels.real < 0, 0.0, levels)


def share(part: Array, rest: Array) -> Array:
    """Taken from its complement, a share near 1 has an accurate derivative, and never passes 1."""
    return np.where(part.real > 0.5, 1 - rest, part)


def before_each(factors: Array, combine: np.ufunc = np.multiply) -> Array:
    """The product, or the sum, of those that come before each."""
    return combine.accumulate(np.concatenate([np.full_like(factors[:1], combine.identity), factors[:-1]]))


def _by_piece(arrays: Sequence[Array]) -> Array:
    shape = np.broadcast_shapes(*(each.shape[1:] for each in arrays))
    return np.concatenate([np.broadcast_to(each, (len(each), *shape)) for each in arrays])


def _chance_of(laws: Laws, marks: Sequence[Mask]) -> Array:
    return _by_piece([law.chances[mark].sum(axis=0) for (_, law), mark in zip(laws, marks, strict=True)])


def _any(laws: Laws, marks: Sequence[Mask]) -> Array:
    """The chance that some piece is in a marked state: the sum over which is the first to be."""
    clear = _chance_of(laws, [~mark for mark in marks])
    return share((_chance_of(laws, marks) * before_each(clear)).sum(axis=0), clear.prod(axis=0))


def _first_calls(laws: Laws, busy: Sequence[Mask], is_steady: bool) -> Array:
    """How often a piece calls a crew while none is at work. In the long run that is how often the last one leaves,
    which unlike a call never happens at the very moment of a test."""

    def calls(family: Family, mark: Mask) -> Mask:
        idle, called = (family.states.source, family.states.target)[:: -1 if is_steady else 1]
        return np.asarray(~mark[idle] & mark[called])

    flows = _by_piece([law.flows[calls(f, mark)].sum(axis=0) for (f, law), mark in zip(laws, busy, strict=True)])
    idle = _chance_of(laws, [~mark for mark in busy])
    return np.asarray((flows * before_each(idle) * before_each(idle[::-1])[::-1]).sum(axis=0))
