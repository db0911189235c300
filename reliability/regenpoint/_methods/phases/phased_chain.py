"""The whole chain of a plant with proof tests."""

from regenpoint._methods.method import Method
from regenpoint._models.equipment.fleet import Fleet


class PhasedChain(Method):
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
