"""The method of last resort, for the setting `method` = `estimate`."""

from collections.abc import Callable, Mapping, Sequence

from regenpoint._batch import Number
from regenpoint._errors import OutOfReach
from regenpoint._input.expression import Quantity
from regenpoint._methods.method import Method
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.equipment.fleet import Fleet


class Estimator(Method):
    def __init__(self, plant: Process | Fleet, case: Case) -> None:
        """The case gives the seed and the precision."""
        self._plant, self._case = plant, case

    def values(
        self, quantities: Sequence[Quantity], measure: Callable[[Mapping[Quantity, Number]], Number]
    ) -> Mapping[Quantity, Number]:
        """Long-run quantities or MTSF, so well that the measure of them is within the precision."""
        raise OutOfReach
