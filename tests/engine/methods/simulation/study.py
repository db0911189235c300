"""How often the limits cover the true value: python -m tests.engine.methods.simulation.study [SEEDS]"""

import math
import sys
from functools import partial

import numpy as np

from regenpoint import ModelError
from tests.engine.grids import unit
from tests.engine.methods.simulation import plants
from tests.engine.methods.simulation.random_plants import CLASSES, MEASURES, random_model


def known(model, measure, truth=None, precision=0.05):
    return lambda seed: (model, measure, truth or plants.exact(model, measure), precision)


def at_random(kind, seed):
    model, measure = random_model(kind, seed), MEASURES[seed % len(MEASURES)]
    return model, measure, plants.exact(model, measure), 0.05


def cases():
    overlapping, in_stages = plants.standby("erlang(2, mean=40)", "erlang(3, mean=10)"), (2, 40, 3, 10)
    wearing, availability = plants.independent_units(12)
    heavy_mean = math.exp(2.5**2 / 2)
    return {
        **{f"random, {kind}": partial(at_random, kind) for kind in CLASSES},
        "overlapping clocks": known(overlapping, "mdt", plants.exact(plants.standby_in_stages(*in_stages), "mdt")),
        "24 wearing units": known(wearing, "availability", availability),
        "few failures": known(plants.standby("0.001", "fixed(1)"), "mtsf", precision=0.5),
        "lognormal sigma 2.5": known(unit("0.02", "lognormal(0, 2.5)"), "mut/mdt", 50 / heavy_mean),
        "lognormal sigma 1.5, standby": known(plants.standby("0.01", "lognormal(0, 1.5)"), "unavailability", None, 0.3),
        "slow mixing": known(plants.seasons(1e-4, 1e-2), "availability"),
        "fixed times": known(unit("fixed(90)", "fixed(10)"), "availability", 0.9),
    }


def errors_in_sigmas(case, seeds):
    """NaN where the simulator refuses."""
    errors = []
    for seed in seeds:
        model, measure, truth, precision = case(seed)
        try:
            errors.append(
                plants.error_in_sigmas(plants.simulated(model, measure, seed=seed, precision=precision), truth)
            )
        except ModelError:
            errors.append(math.nan)
    return np.array(errors)


def main(count=100):
    print(f"{'':30}refused  covered  bias in standard errors")
    for row, (name, case) in enumerate(cases().items()):
        errors = errors_in_sigmas(case, range(row * count, (row + 1) * count))
        given = errors[~np.isnan(errors)]
        print(f"{name:30}{count - len(given):7}{np.mean(abs(given) <= 1.96):9.1%}{given.mean():+7.2f}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
