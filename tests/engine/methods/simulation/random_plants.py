"""Seeded random models of every class that the exact solver takes."""

import random

from tests.engine.methods.simulation.plants import diagram, equipment

TIMES = [
    "weibull(0.7, mean={0})",
    "weibull(3, mean={0})",
    "gamma(2.5, mean={0})",
    "lognormal(mean={0}, sd={0})",
    "uniform(0.5*{0}, 1.5*{0})",
    "fixed({0})",
]
CLASSES = ["markov", "discrete", "semi-markov", "regenerative", "several fates", "equipment list"]
MEASURES = ["availability", "unavailability", "mtsf", "100*availability - 30*busy - 7*visits", "visits", "mut", "mdt"]


def random_model(kind, seed):
    return random_list(seed) if kind == "equipment list" else random_diagram(kind, seed)


def random_time(rng):
    return rng.choice(TIMES).format(rng.uniform(1, 10))


def random_diagram(kind, seed):
    """Each closed class is a ring, from an `up` state to a `failed` one, with chords."""
    rng = random.Random(f"{kind} {seed}")
    fates = "abc" if kind == "several fates" else "a"
    states = ["new|up"]
    rows = [f"new|{fate}0|{rng.uniform(0.1, 0.3)}" for fate in fates]
    for fate in fates:
        names = [f"{fate}{number}" for number in range(rng.randint(3, 7))]
        statuses = ["up", *rng.choices(["up", "reduced", "down", "failed"], k=len(names) - 2), "failed"]
        crew = random_time(rng)
        for name, status, following in zip(names, statuses, [*names[1:], names[0]], strict=True):
            states.append(f"{name}|{status}|{rng.choice(['busy', ''])}")
            for target in [following, *rng.choices(names, k=rng.randint(0, 2))]:
                rows.append(f"{name}|{target}|{rng.uniform(0.04, 0.33)}|||{'visit' * (target == names[1])}")
            if kind in ("regenerative", "several fates") and rng.random() < 0.7:
                rows += [f"{name}|{rng.choice(names)}|{crew}|{share}|crew" for share in rng.choice([[1], [0.3, 0.7]])]
            elif kind not in ("markov", "discrete"):
                rows += [f"{name}|{rng.choice(names)}|{random_time(rng)}" for _ in range(rng.randint(0, 2))]
    return diagram("\n".join(states), "\n".join(rows), "time|discrete" * (kind == "discrete"))


def random_list(seed):
    rng = random.Random(seed)
    crews = rng.choice([1, 1, 2, "no limit"])
    rows = []
    for number in range(rng.randint(1, 3)):
        needed, full, units = sorted(rng.choices(range(1, 4), k=3))
        repair = random_time(rng) if crews == 1 and seed % 2 else rng.uniform(1, 10)
        standby = rng.choice(["hot", "cold", 0.3])
        rows.append(f"g{number}|{rng.uniform(10, 60)}|{repair}|{units}|{needed}|{full}|{standby}")
    return equipment("\n".join(rows), crews, rng.choice(["yes", "no"]))
