"""Estimates of plants that also have an exact answer, which the formulas would prefer."""

from types import SimpleNamespace

import numpy as np

import regenpoint
from regenpoint._choosing.methods import exact_methods, first_answer
from regenpoint._methods.simulation.estimator import Estimator
from regenpoint._methods.whole_chain import WholeChain
from tests.engine.models.equipment.random_fleets import quantity, random_fleet


def plant_of(model, **varied):
    case = regenpoint.load(model)._case
    return case.evaluated({case.parameters.key(name): value for name, value in varied.items()})[1]


def estimator(plant, precision=0.01, seed=0):
    return Estimator(plant, SimpleNamespace(settings={"precision": precision}, seed=lambda: seed))


@np.errstate(all="ignore")
def estimated(plant, name, precision=0.01, seed=0):
    asked = quantity(name)
    return estimator(plant, precision, seed).values([asked], lambda found: found[asked])[asked]


@np.errstate(all="ignore")
def exactly(plant, ask):
    return first_answer(exact_methods(plant, WholeChain(plant)), ask)


def solved(plant, name):
    return exactly(plant, lambda method: method.value(quantity(name)))


def mixed_fleet(seed):
    """With the names of all its quantities."""
    fleet = random_fleet(seed, units=5, tested=seed % 3 == 0, stages=(1, 3) if seed % 3 == 1 else (1,))
    names = ["unavailability", "1 - output", "failure_frequency", "mtsf", "crews_busy", "busy", "visits"]
    names += [f"time({each.name})" for each in (*fleet.groups, *fleet.blocks, *fleet.shelves, *fleet.tests)]
    names += [f"count({each.name})" for each in (*fleet.groups, *fleet.causes, *fleet.shelves, *fleet.tests)]
    return fleet, names
