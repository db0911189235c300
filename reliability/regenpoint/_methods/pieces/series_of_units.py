"""Single units in series, none of which fails while another is out."""

from regenpoint._methods.method import Method
from regenpoint._models.equipment.fleet import Fleet


class SeriesOfUnits(Method):
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
