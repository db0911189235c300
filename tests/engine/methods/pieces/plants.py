"""Plants without a limit on crews, and the truth about them by enumeration in exact fractions."""

import itertools
import math
import random
from fractions import Fraction

from regenpoint._batch import quiet
from regenpoint._methods.pieces.independent_pieces import IndependentPieces
from regenpoint._methods.pointwise import batches_of
from regenpoint._models.distributions.families import Exponential
from regenpoint._models.equipment.fleet import Block, CommonCause, Fleet, Group, ProofTest, Shelf
from tests.engine.models.equipment.random_fleets import quantity


def row(name, life, repair, units=1, needed=None, full=None, standby=1.0, fails_to_start=0.0):
    life, repair = (Exponential(1 / each) if isinstance(each, int | float) else each for each in (life, repair))
    return Group(name, units, needed or units, full or needed or units, standby, life, repair, fails_to_start)


def plant(groups, blocks=(), while_stopped=True, **tables):
    """A block is (parts, needed), or has its shares third."""

    def block(number, parts, needed, shares=None):
        default = (1 / needed,) * len(parts) if needed < len(parts) else None
        return Block(f"b{number}", tuple(parts), needed, shares or default)

    built = tuple(block(number, *each) for number, each in enumerate(blocks))
    tables = {name: tuple(rows) for name, rows in tables.items()}
    return Fleet(list(groups), sum(group.units for group in groups), while_stopped, built, **tables)


@quiet
def value(fleet, name, method=IndependentPieces):
    found = method(fleet).value(quantity(name))
    assert type(found) is float or batches_of(fleet)
    return found


def random_blocks(draw, rows, count):
    blocks = []
    for number in range(count):
        unused = [node for node in range(rows + number) if all(node not in parts for parts, *_ in blocks)]
        parts = draw.sample(unused, min(len(unused), draw.randint(1, 3)))
        parts = list(dict.fromkeys(parts + draw.sample(range(rows + number), draw.randint(len(parts) < 2, 2))))
        needed = draw.choice([1, len(parts), draw.randint(1, len(parts))])
        shares = tuple(draw.choice([0.3, 0.5, 0.6, 1.0]) for _ in parts)
        blocks.append((parts, needed, shares if draw.random() < 0.5 else None))
    return blocks


def random_plant(seed, rows=5, tested=False):
    """Exponential times, shared parts, part loads, and rows that are tied."""
    draw, groups = random.Random(seed), []
    for number in range(rows):
        units = draw.choice([1, 1, 1, 2] if tested else [1, 1, 2, 3])
        needed = draw.randint(1, units)
        counts = units, needed, draw.randint(needed, units)
        times = 10 ** draw.uniform(1.5, 3), 10 ** draw.uniform(-0.5, 1.5)
        groups.append(row(f"g{number}", *times, *counts, draw.choice([0.0, 0.3, 1.0]), draw.choice([0.0, 0.0, 0.1])))

    def some():
        return tuple(draw.sample(range(rows), draw.randint(1, min(rows, 3))))

    causes = [
        CommonCause(f"c{number}", hit, 0.2 * min(groups[each].life.rate for each in hit))
        for number, hit in enumerate(some() for _ in range(draw.choice([0, 1, 1, 2])))
    ]
    shelves = [Shelf("kit", some()[:2], draw.randint(0, 1), Exponential(0.02))] * (draw.random() < 0.4)
    tests = [
        ProofTest(f"t{number}", some(), interval, draw.choice([0.5, 0.3]), draw.choice([interval, 7.0, 95.0]))
        for number, interval in enumerate(draw.choices([20.0, 30.0, 60.0], k=2) if tested else ())
    ]
    return plant(groups, random_blocks(draw, rows, draw.randint(1, 4)), causes=causes, shelves=shelves, tests=tests)


def measures_of(fleet):
    names = ["availability", "unavailability", "output", "1 - output", "failure_frequency", "crews_busy", "busy"]
    names += ["visits", "time(up)", "time(reduced)", "time(down)", "time(failed)"]
    named = (*fleet.groups, *fleet.shelves, *fleet.tests, *fleet.services)
    names += [f"time({each.name})" for each in (*named, *fleet.blocks)]
    return names + [f"count({each.name})" for each in (*named, *fleet.causes)]


def works(fleet, out):
    """With these rows out."""
    able = [number not in out for number in range(len(fleet.groups))]
    for block in fleet.blocks:
        able.append(sum(able[part] for part in block.parts) >= block.needed)
    return all(able[node] for node in fleet.series())


def chances_out(fleet):
    """Of single units with exponential times."""
    rates = [(Fraction(group.life.rate), Fraction(group.repair.rate)) for group in fleet.groups]
    return [failing / (failing + mending) for failing, mending in rates]


def subsets(count):
    return (set(each) for size in range(count + 1) for each in itertools.combinations(range(count), size))


def enumerated_unavailability(fleet, chances):
    stopping = (out for out in subsets(len(chances)) if not works(fleet, out))
    return sum(math.prod(q if at in out else 1 - q for at, q in enumerate(chances)) for out in stopping)
