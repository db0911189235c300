"""Seeded equipment lists that are far too large for one chain."""

import random

from tests.engine.grids import grid


def _row(rng, name, units, wears=False):
    """Pairs are installed where units fail more often."""
    life = rng.choice([2500, 4000, 8000, 20000] if units > 1 else [12000, 24000, 60000, 150000]) + rng.randrange(500)
    repair = rng.choice([4, 8, 24, 48])
    if wears:
        life, repair = f"weibull(2, mean={life})", f"lognormal(mean={repair}, sd={repair / 2})"
    return f"{name}|{life}|{repair}|{units}|1"


def singles_and_pairs(rows=100, crews=2, seed=0, wears=False):
    rng = random.Random(seed)
    lines = "\n".join(_row(rng, f"item{row}", 1 + row % 2, wears) for row in range(rows))
    return grid(f"Setting|Value\ncrews|{crews}\nmethod|estimate\nEquipment|MTBF|MTTR|Units|Needed\n{lines}")


def whole_plant(sections=30, crews=4, seed=0):
    """Ten rows a section: two trains of three, two pairs, a standby set and a trip, with every table."""
    rng = random.Random(seed)
    rows, blocks, causes, shelves, tests, services = [], [], [], [], [], []
    for at in range(sections):
        for side in "ab":
            parts = [f"{kind} {at}{side}" for kind in ("pump", "motor", "valve")]
            rows += [_row(rng, part, 1, wears=part.startswith("pump")) for part in parts]
            blocks.append(f"train {at}{side}|{', '.join(parts)}")
        blocks.append(f"section {at}|train {at}a, train {at}b|1|60%")
        rows += [_row(rng, f"fan {at}", 2), _row(rng, f"filter {at}", 2), f"{_row(rng, f'set {at}', 2)}|cold|2%"]
        rows.append(f"trip {at}|400000|8|2|1")
        causes.append(f"dust {at}|fan {at}|3%")
        shelves.append(f"seal {at}|pump {at}a, pump {at}b|2|300")
        tests.append(f"proof {at}|trip {at}|{rng.choice([730, 1000, 2190])}|80%")
        services.append(f"overhaul {at}|pump {at}a, pump {at}b|9000|12")
    tables = {
        "Setting|Value": [f"crews|{crews}", "method|estimate"],
        "Equipment|MTBF|MTTR|Units|Needed|Standby|Fails to start": rows,
        "Block|Parts|Needed|Shares": blocks,
        "Common cause|For|Beta": causes,
        "Spare|For|Stock|Lead time": shelves,
        "Proof test|For|Interval|Hidden": tests,
        "Service|For|Interval|Duration": services,
    }
    return grid("\n".join(line for header, lines in tables.items() for line in (header, *lines)))
