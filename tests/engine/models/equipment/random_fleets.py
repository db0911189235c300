"""Seeded fleets that mix the tables, and the quantities that the names of measures stand for."""

import random
import re

from regenpoint._input.expression import Quantity
from regenpoint._models.diagrams import state_space
from regenpoint._models.equipment.fleet import Block, CommonCause, Fleet, Group, ProofTest, Shelf
from tests.engine.models.equipment.unit_by_unit import erlang

_QUANTITIES = {
    "mtsf": state_space.MTSF,
    "availability": state_space.AVAILABLE,
    "unavailability": state_space.UNAVAILABLE,
    "failure_frequency": state_space.FAILURES,
    "output": state_space.OUTPUT,
    "1 - output": state_space.LOST_OUTPUT,
    "crews_busy": state_space.CREWS_BUSY,
    "busy": Quantity("time", "busy"),
    "visits": Quantity("count", "visit"),
}


def quantity(name):
    return _QUANTITIES.get(name) or Quantity(*re.fullmatch(r"(\w+)\((.*)\)", name).groups())


def random_fleet(seed, units=4, tested=False, stages=(1,)):
    draw, groups = random.Random(seed), []
    total = units
    while units:
        count = draw.randint(1, min(units, 3))
        needed = draw.randint(1, count)
        times = erlang(10 ** draw.uniform(1, 3)), erlang(10 ** draw.uniform(-0.5, 1.5), draw.choice(stages))
        standby, fails_to_start = draw.choice([0.0, 0.3, 1.0]), draw.choice([0.0, 0.1])
        full = draw.choice([needed, draw.randint(needed, count)])
        groups.append(Group(f"g{len(groups)}", count, needed, full, standby, *times, fails_to_start))
        units -= count
    rows = range(len(groups))

    def some(choices, least=1):
        return tuple(draw.sample(choices, draw.randint(least, len(choices))))

    blocks = []
    for number in range(draw.randint(0, 2) if len(groups) > 1 else 0):
        parts = some(range(len(groups) + number), 2)
        needed = draw.randint(1, len(parts))
        shares = tuple(draw.choice([0.4, 0.5, 0.7, 1.0]) for _ in parts) if needed < len(parts) else None
        blocks.append(Block(f"b{number}", parts, needed, shares))
    causes = []
    for number in range(draw.randint(0, 2)):
        hit = some(rows)
        causes.append(CommonCause(f"c{number}", hit, draw.uniform(0, 0.4) * min(groups[r].life.rate for r in hit)))
    shelves = [Shelf("kit", some(rows), draw.randint(0, 2), erlang(draw.uniform(5, 200)))] * draw.randint(0, 1)
    tests = []
    for number in range(draw.randint(1, 2) if tested else 0):
        left = 1 - sum(test.hidden for test in tests)
        interval = draw.choice([20.0, 30.0, 60.0])
        covered = some(rows)
        shares = [left, left / 2] if tests and set(covered) & set(tests[0].rows) else [1.0, 0.75]
        first = draw.choice([interval, interval, 0.0, 7.0, 95.0])
        tests.append(ProofTest(f"t{number}", covered, interval, draw.choice(shares), first))
    crews = 1 if len(stages) > 1 else min(draw.choice([1, 2, total]), total)
    return Fleet(groups, crews, draw.random() < 0.5, *map(tuple, (blocks, causes, shelves, tests)))
