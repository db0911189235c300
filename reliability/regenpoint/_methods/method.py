"""What `_choosing` asks of a method.

A method is made for one plant, a `Process` or a `Fleet`, and does no work until it is asked. Where it cannot answer
it raises OutOfReach, quickly, and the next is tried. Any other ModelError says that the measure has no value.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from regenpoint._batch import Array, Floats, Number
from regenpoint._errors import OutOfReach
from regenpoint._input.expression import Quantity

Answers: TypeAlias = Iterator[tuple[Floats, Floats]]
"""Some times and their (times, quantities) values, as they are found. A time that never comes is refused,
and one that comes again has gained digits."""


CurveKind: TypeAlias = Literal["reliability", "at", "total"]


class OverTime(NamedTuple):
    kind: CurveKind
    """R(t); each quantity as a chance or a rate just after t; or each summed from 0 to t, t included."""
    quantities: tuple[Quantity, ...] = ()
    """None for R(t), whose answers have one column."""
    discount: Number = 0.0
    """In a total, what is earned at the time s counts exp(-discount s). It is 0 or more."""


class Importances(NamedTuple):
    """Arrays have an entry for each row. Differences are given apart, since a method may have them to more digits."""

    unavailability: float
    never_out: Floats
    """U₁, the unavailability of `fleet.holding(row, out=False)`."""
    always_out: Floats
    """U₀."""
    downtime_saved: Floats
    """U - U₁."""
    birnbaum: Floats
    """U₀ - U₁."""
    output_gained: Floats


class Method:
    def size(self) -> int:
        """The states that it solves."""
        raise OutOfReach

    def description(self) -> str:
        """What follows "N states, " in REL_CHECK, such as "solved exactly as 12 independent pieces"."""
        raise OutOfReach

    def value(self, quantity: Quantity) -> Number:
        """A long-run quantity or MTSF. The plant's numbers may be batches, and carry derivatives."""
        raise OutOfReach

    def over_time(self, asked: OverTime, times: Floats) -> Answers:
        """For sorted, distinct times of 0 or more, and a plant of plain numbers. OutOfReach comes before any answer."""
        raise OutOfReach

    def at_time(self, asked: OverTime, time: Number) -> Array:
        """(quantities, points) at one time, where the plant, the time and the discount may be batches and carry
        derivatives. Without this, `over_time` is asked point by point, and differenced."""
        raise OutOfReach

    def importances(self) -> Importances:
        """For a fleet of plain numbers. Without this, the plant is solved again with each row held."""
        raise OutOfReach
