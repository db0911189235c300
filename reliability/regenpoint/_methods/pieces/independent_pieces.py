"""Pieces that fail and are repaired each on their own, in any structure."""

from regenpoint._methods.method import Method
from regenpoint._models.equipment.fleet import Fleet


class IndependentPieces(Method):
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
