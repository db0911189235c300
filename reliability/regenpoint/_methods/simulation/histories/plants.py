"""The histories of either kind of plant."""

from collections.abc import Sequence

from regenpoint._input.expression import Quantity
from regenpoint._methods.simulation.histories.diagram_histories import DiagramHistories
from regenpoint._methods.simulation.histories.histories import Histories, Purpose
from regenpoint._methods.simulation.histories.list_histories import ListHistories
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import Status
from regenpoint._models.equipment.fleet import Fleet


def histories_of(plant: Process | Fleet, quantities: Sequence[Quantity], purpose: Purpose) -> Histories:
    if isinstance(plant, Fleet):
        return ListHistories(plant, quantities, purpose)
    return DiagramHistories(plant, quantities, purpose)


def starts_failed(plant: Process | Fleet) -> bool:
    return isinstance(plant, Process) and bool(plant.space.status[plant.space.start] == Status.FAILED)
