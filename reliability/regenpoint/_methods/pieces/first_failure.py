"""MTSF and R(t) of a series of pieces that share no part."""

from regenpoint._methods.method import Method
from regenpoint._models.equipment.fleet import Fleet


class FirstFailure(Method):
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
