"""How often an estimate is within its precision.

python -m tests.engine.methods.simulation.precision_study [PLANTS of each kind] [PERCENT]
"""

import math
import random
import sys

import numpy as np

from regenpoint import ModelError
from tests.engine.methods.simulation.estimating import estimated, mixed_fleet, plant_of, solved
from tests.engine.methods.simulation.plants import equipment, standby, standby_in_stages
from tests.engine.methods.simulation.random_plants import TIMES, random_diagram


def mixed(seed):
    fleet, names = mixed_fleet(seed)
    name = random.Random(seed).choice(names[:4] * 3 + names)
    return fleet, name, solved(fleet, name)


def wearing(seed):
    """Independent rows of any times, whose unavailability rests on the means alone."""
    rng, rows, available = random.Random(seed), [], 1.0
    for row in range(20):
        life, repair, units = 10 ** rng.uniform(3, 5), 10 ** rng.uniform(0.5, 1.7), 2 + (rng.random() < 0.3)
        rows.append(f"g{row}|{rng.choice(TIMES[:5]).format(life)}|{rng.choice(TIMES).format(repair)}|{units}|1")
        available *= 1 - (repair / (life + repair)) ** units
    return plant_of(equipment("\n".join(rows), while_stopped="yes")), "unavailability", 1 - available


def overlapping(seed):
    rng, name = random.Random(seed), ["unavailability", "mtsf"][seed % 2]
    stages, life = rng.randint(2, 3), 10 ** rng.uniform(1.5, 3)
    truth = solved(plant_of(standby_in_stages(stages, life, 3, 5)), name)
    return plant_of(standby(f"erlang({stages}, mean={life})", "erlang(3, mean=5)")), name, truth


def diagram(seed):
    plant = plant_of(random_diagram(["regenerative", "semi-markov", "several fates"][seed % 3], seed))
    name = ["unavailability", "mtsf", "failure_frequency", "busy"][seed % 4]
    return plant, name, solved(plant, name)


def error(case, seed, precision):
    """In precisions. NaN where the estimate is refused."""
    plant, name, truth = case(seed)
    try:
        found = estimated(plant, name, precision, seed)
    except ModelError:
        return math.nan
    return (found / truth - 1) / precision if truth else found


def main(count=100, percent=5):
    precision = percent / 100
    print(f"{'':14}refused   within  mean error, in precisions")
    for case in (mixed, wearing, overlapping, diagram):
        errors = np.array([error(case, seed, precision) for seed in range(100, 100 + count)])
        given = errors[~np.isnan(errors)]
        print(
            f"{case.__name__:14}{count - len(given):7}{np.mean(abs(given) <= 1):9.1%}{given.mean():+7.2f}", flush=True
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
