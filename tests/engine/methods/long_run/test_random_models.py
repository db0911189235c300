"""Seeded random models: invariants, and agreement with an exact expansion into stages."""

import random
from fractions import Fraction

import mpmath as mp
import pytest

import regenpoint
from tests.engine.grids import close

SEEDS = range(40)
MEASURES = ["mtsf", "availability", "unavailability", "busy", "visits", "failure_frequency", "mut", "mdt"]
FAMILIES = [
    "weibull(0.6, mean={})",
    "weibull(3, {})",
    "gamma(0.5, {})",
    "lognormal(mean={0}, sd=2*{0})",
    "uniform(0, {})",
]


def random_model(seed, general):
    """States, and rows of (from, to, mean, is general, probability, clock, tag). A ring keeps it irreducible."""
    rng = random.Random(seed)
    size = rng.randint(3, 7)
    statuses = ["up", *(rng.choice(["up", "reduced", "down", "failed"]) for _ in range(size - 2)), "failed"]
    states = [[f"s{i}", status, rng.choice(["busy", None])] for i, status in enumerate(statuses)]
    clocks = {name: Fraction(rng.randint(1, 400), 8) for name in ("crew", "timer")}
    rows = []
    for i in range(size):
        for j in [(i + 1) % size, *rng.choices(range(size), k=rng.randint(0, 2))]:
            rows.append((i, j, Fraction(10) ** rng.randint(-1, 3) * rng.randint(1, 9), False, 1, None))
        kind = rng.choice(["none", "race", "crew", "crew", "timer"]) if general else "none"
        for _ in range(rng.randint(1, 2) * (kind == "race")):
            rows.append((i, rng.randrange(size), Fraction(rng.randint(1, 400), 8), True, 1, None))
        if kind in clocks:
            for share in rng.choice([[1], [Fraction(1, 4), Fraction(3, 4)]]):
                rows.append((i, rng.randrange(size), clocks[kind], True, share, kind))
    return states, [(*row, rng.choice(["visit", None])) for row in rows]


def as_grid(states, rows, time="erlang(2, mean={})", scale=1, exponential="1/{}"):
    return [
        ["Setting", "Value"],
        ["start", "s0"],
        ["Parameter", "Value"],
        ["one", 1],
        ["State", "Status", "Tags"],
        *states,
        ["From", "To", "Rate", "Probability", "Clock", "Tags"],
        *(
            [f"s{i}", f"s{j}", (time if general else exponential).format(float(mean * scale)), float(share), clock, tag]
            for i, j, mean, general, share, clock, tag in rows
        ),
    ]


def by_stages(states, rows):
    """Every general time is Erlang-2, so the stage of each clock makes a plain Markov chain. Solved in mpmath."""

    def clocks_of(state):
        return sorted({row[5] or f"row {n}" for n, row in enumerate(rows) if row[0] == state and row[3]})

    def moves(node):
        state, stages = node[0], dict(node[1])
        for n, (i, j, mean, general, share, name, tag) in enumerate(rows):
            clock = name or f"row {n}"
            if i == state and general and stages[clock] == 0:
                yield (state, tuple({**stages, clock: 1}.items())), 2 * share / mean, None
            elif i == state:
                kept = {each: stage for each, stage in stages.items() if each != clock and not each.startswith("row")}
                yield (j, tuple((each, kept.get(each, 0)) for each in clocks_of(j))), (1 + general) * share / mean, tag

    nodes, edges = [(0, tuple((clock, 0) for clock in clocks_of(0)))], []
    for i, node in enumerate(nodes):
        for target, rate, tag in moves(node):
            if target not in nodes:
                nodes.append(target)
            edges.append((i, nodes.index(target), mp.mpf(rate.numerator) / rate.denominator, tag))
    size, status = len(nodes), [states[state][1] for state, _ in nodes]
    balance, passage = mp.zeros(size), mp.diag([int(each == "failed") for each in status])
    for i, j, rate, _ in edges:
        balance[j, i] += rate
        balance[i, i] -= rate
        passage[i, i] += rate * (status[i] != "failed")
        passage[i, j] -= rate * (status[i] != "failed")
    balance[0, :] = mp.ones(1, size)
    shares = mp.lu_solve(balance, [1] + [0] * (size - 1))
    return {
        "mtsf": mp.lu_solve(passage, [int(each != "failed") for each in status])[0],
        "unavailability": mp.fsum(
            share for share, each in zip(shares, status, strict=True) if each in ("down", "failed")
        ),
        "visits": mp.fsum(shares[i] * rate for i, _, rate, tag in edges if tag),
        "failure_frequency": mp.fsum(shares[i] * rate for i, j, rate, _ in edges if status[i] != "failed" == status[j]),
    }


def solved(grid):
    found = regenpoint.load(grid).solve()
    return [found[name] for name in MEASURES]


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_erlang_stages(seed):
    states, rows = random_model(seed, general=True)
    found = regenpoint.load(as_grid(states, rows)).solve()
    with mp.workdps(40):
        for name, expected in by_stages(states, rows).items():
            assert found[name] == close(expected, 1e-11), name


@pytest.mark.parametrize("seed", SEEDS)
def test_shares_and_kernel_rows_sum_to_one(seed):
    model = regenpoint.load(as_grid(*random_model(seed, general=seed % 4), time=FAMILIES[seed % 5]))
    states = model.states()
    assert min(state.share for state in states) >= 0
    assert sum(state.share for state in states) == close(1)
    for state in (state for state in states if state.regenerative):
        assert sum(chance for (i, _), chance in model.kernel().items() if i == state.name) == close(1)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_rows_changes_nothing(seed):
    states, rows = random_model(seed, general=seed % 4)
    rng, time = random.Random(seed), FAMILIES[seed % 5]
    shuffled = as_grid(rng.sample(states, len(states)), rng.sample(rows, len(rows)), time)
    assert solved(shuffled) == [close(value) for value in solved(as_grid(states, rows, time))]


@pytest.mark.parametrize("seed", SEEDS)
def test_rescaling_time_rescales_the_answers(seed):
    model, time, scale = random_model(seed, general=seed % 4), FAMILIES[seed % 5], [3600, 1e-5, 1e9][seed % 3]
    factors = [scale, 1, 1, 1, 1 / scale, 1 / scale, scale, scale]
    expected = [
        close(value * factor, 1e-11) for value, factor in zip(solved(as_grid(*model, time)), factors, strict=True)
    ]
    assert solved(as_grid(*model, time, scale)) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shape_of_one_is_the_exponential(seed):
    model = random_model(seed, general=seed % 2)
    expected = [close(value, 1e-11) for value in solved(as_grid(*model, "exponential(mean={})"))]
    assert solved(as_grid(*model, "gamma(one, {})")) == expected
    assert solved(as_grid(*model, "weibull(one, {})")) == expected
    if not seed % 2:
        assert solved(as_grid(*model, exponential="gamma(1, {})")) == expected


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_a_batch_equals_its_points_and_time_has_elasticity_one(seed):
    time = FAMILIES[seed % 5].replace("{}", "{0}").replace("{0}", "one*{0}")
    model = regenpoint.load(as_grid(*random_model(seed, general=True), time, exponential="1/(one*{})"))
    values = [1e-9, 0.3, 1, 40, 1e7]
    assert list(model.sweep("mtsf", {"one": values})) == [
        close(value * model.measure("mtsf"), 1e-11) for value in values
    ]
    assert model.elasticity("mtsf", "one") == close(1, 1e-10)
    assert model.elasticity("unavailability", "one") == pytest.approx(0, abs=1e-10)
