"""Markov chains in continuous and discrete time, against mpmath and closed forms."""

import random

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from regenpoint import ModelError
from regenpoint._methods.over_time.markov import markov_curves
from regenpoint_addin.formulas import REL_AT
from tests.engine.methods.over_time.grids import alternating, assert_close, at, grid, reliability, total

REL = 1e-10


@pytest.fixture
def without_squaring(monkeypatch):
    """Makes a small chain take the way of a large one."""
    monkeypatch.setattr(markov_curves.squaring, "seconds", lambda chain, times: np.full(len(times), np.inf))
    monkeypatch.setattr(markov_curves, "_QUICK_SECONDS", 0.01)


@pytest.fixture
def by_jumps_alone(monkeypatch, without_squaring):
    monkeypatch.setattr(markov_curves.krylov, "solve", lambda *_: [])
    monkeypatch.setattr(markov_curves, "_MOST_SECONDS", 0.1)


def stiff_chain(seed, discrete=False):
    """Five states with rates over nine decades, in powers of 2 so that a float holds them exactly."""
    rng = random.Random(seed)
    pairs = {(i, (i + 1) % 5) for i in range(5)} | {tuple(rng.sample(range(5), 2)) for _ in range(5)}
    rates = {pair: 2.0 ** rng.randint(-24, -2 if discrete else 6) for pair in sorted(pairs)}
    states = dict(enumerate(["up", "up", "reduced", "down", "failed"]))
    return grid(states, [(i, j, rate) for (i, j), rate in rates.items()], discrete), rates


def by_mpmath(rates, time, discrete=False, until_failure=False):
    """The chance of each state, then the time unavailable and the number of failures so far."""
    generator = mp.zeros(7)
    generator[3, 5] = generator[4, 5] = 1
    for (i, j), rate in rates.items():
        if not (until_failure and i == 4):
            generator[i, j] += rate
            generator[i, i] -= rate
            generator[i, 6] += rate * (j == 4)
    return list(((mp.eye(7) + generator) ** int(time) if discrete else mp.expm(generator * time))[0, :])


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_stiff_chains_agree_with_mpmath(seed, discrete):
    model, rates = stiff_chain(seed, discrete)
    times = [0, 4 if discrete else 1e-3, 300, 1e7, 1e12]
    with mp.workdps(50):
        exact = np.array([by_mpmath(rates, time, discrete) for time in times], dtype=float)
        surviving = [sum(by_mpmath(rates, time, discrete, until_failure=True)[:4]) for time in times[:4]]
    assert_close(reliability(model, times[:4]), surviving, REL)
    assert_close(at(model, "unavailability", times), exact[:, 3] + exact[:, 4], REL)
    assert_close(total(model, "unavailability", times), exact[:, 5], REL)
    assert_close(total(model, "failure_frequency", times), exact[:, 6], REL)


def parallel(units, failure):
    """Units with a crew each. The state is the number failed."""
    moves = [(n, n + 1, (units - n) * failure) for n in range(units)] + [(n + 1, n, n + 1.0) for n in range(units)]
    return grid({n: "up" if n < units else "failed" for n in range(units + 1)}, moves)


def test_a_tiny_unavailability_keeps_its_digits():
    times = np.array([1e-6, 0.1, 5, 1e3, 1e20])
    one = -1e-6 / (1 + 1e-6) * np.expm1(-(1 + 1e-6) * times)
    assert_close(at(parallel(4, 1e-6), "1 - availability", times), one**4, REL)


def test_reliability_at_multiples_of_a_huge_mtsf():
    with mp.workdps(60):
        mtsf, passage = 0, 0
        for n in range(4):
            passage = (1 + n * passage) / ((4 - n) * mp.mpf(1e-6))
            mtsf += passage
    multiples = np.array([0.01, 1, 5, 300])
    assert_close(reliability(parallel(4, 1e-6), multiples * float(mtsf)), np.exp(-multiples), REL)


def two_wears(fast, slow, sizes):
    """Two independent counters that climb and fall. The plant has failed while either is at its top."""
    states = {(i, j): (i + 1, j + 1) for i in range(sizes[0]) for j in range(sizes[1])}
    moves = [
        (state, other, rate)
        for state in states
        for other, rate in zip(
            [(state[0] + a, state[1] + b) for a, b in [(1, 0), (-1, 0), (0, 1), (0, -1)]], [*fast, *slow], strict=True
        )
        if other in states and rate
    ]
    return grid(
        {state: "failed" if i == sizes[0] or j == sizes[1] else "up" for state, (i, j) in states.items()}, moves
    )


def counter_at_top(rates, size, time):
    """By the eigenvectors of a reflected random walk, which are sines."""
    with mp.workdps(80):
        up, down = map(mp.mpf, rates)
        ratio, chance = mp.sqrt(up / down), 0
        for angle in (mp.pi * k / size for k in range(1, size)):
            decay = up + down - 2 * mp.sqrt(up * down) * mp.cos(angle)
            first, last = (mp.sin(n * angle) - ratio * mp.sin((n + 1) * angle) for n in (0, size - 1))
            chance += 2 * down / size * ratio ** (size - 1) * first * last * mp.exp(-decay * time) / decay
        return float(chance + ratio ** (2 * size - 2) * (1 - ratio**2) / (1 - ratio ** (2 * size)))


def test_a_stiff_chain_of_3500_states():
    fast, slow, times = (900.0, 1e3), (1e-3, 1.1e-3), [1e4, 1e5, 1e6]
    x, y = (np.array([counter_at_top(*each, time) for time in times]) for each in [(fast, 50), (slow, 70)])
    assert_close(at(two_wears(fast, slow, (50, 70)), "unavailability", times), x + y - x * y, REL)


@pytest.mark.usefixtures("without_squaring")
def test_tiny_values_of_a_stiff_chain_that_is_too_large_to_square():
    line = grid(
        {(stage, phase): "up" if stage < 30 else "failed" for stage in range(31) for phase in (0, 1)},
        [((stage, phase), (stage + 1, phase), 1e-3) for stage in range(30) for phase in (0, 1)]
        + [((stage, phase), (stage, 1 - phase), 1e4) for stage in range(31) for phase in (0, 1)],
    )
    early, late = np.array([2.0, 3.0, 20.0]), np.array([30.0, 120.0])
    assert_close(at(line, "unavailability", 1e3 * early), special.gammainc(30, early), REL)
    down = early * special.gammainc(30, early) - 30 * special.gammainc(31, early)
    assert_close(total(line, "unavailability", 1e3 * early), 1e3 * down, REL)
    assert_close(reliability(line, 1e3 * late), special.gammaincc(30, late), REL)


@pytest.mark.usefixtures("without_squaring")
def test_a_lasting_oscillation_is_not_smoothed_away():
    size, times = 120, np.array([2e3, 9e3])
    ring = [((n, phase), ((n + 1) % size, phase), 1.0) for n in range(size) for phase in (0, 1)]
    flips = [((n, phase), (n, 1 - phase), 1e5) for n in range(size) for phase in (0, 1)]
    model = grid({(n, phase): "up" if n else "down" for n in range(size) for phase in (0, 1)}, ring + flips)
    exact = np.exp(np.outer(times, np.exp(2j * np.pi * np.arange(size) / size) - 1)).mean(axis=1).real
    assert_close(at(model, "unavailability", times), exact, REL)


@pytest.mark.usefixtures("by_jumps_alone")
def test_a_chain_that_settles_is_known_at_any_horizon():
    model, times = alternating(0.01, 0.09), np.array([1, 900, 4e3, 1e4, 1e12])
    assert_close(at(model, "unavailability", times), -0.1 * np.expm1(-0.1 * times), REL)
    assert_close(total(model, "unavailability", times), 0.1 * times + np.expm1(-0.1 * times), REL)
    pair, times = parallel(2, 1e-4), np.array([3, 600, 2e3, 1e8, 1e10])
    fast = (1.0003 + np.sqrt(1.0003**2 - 8e-8)) / 2
    slow = 2e-8 / fast
    exact = (fast * np.exp(-slow * times) - slow * np.exp(-fast * times)) / (fast - slow)
    assert_close(reliability(pair, times), exact, REL)


@pytest.mark.usefixtures("by_jumps_alone")
def test_a_seep_too_slow_to_see_is_not_taken_for_settling():
    moves = [("new", "a", 1.0), ("new", "b", 1.0), ("a", "b", 1e-18), ("b", "a", 3e-18)]
    with pytest.raises(ModelError, match="cannot be computed to full accuracy"):
        REL_AT(grid({"new": "up", "a": "up", "b": "failed"}, moves), "availability", 1e19)


@pytest.mark.usefixtures("without_squaring")
def test_a_stiff_discrete_chain_that_is_too_large_to_square():
    stages, chance, steps = 12, 2.0**-24, np.array([1e6, 2e8 + 1, 2e9])
    line = grid(
        {stage: "up" if stage < stages else "failed" for stage in range(stages + 1)},
        [(stage, stage + 1, chance) for stage in range(stages)],
        discrete=True,
    )
    with mp.workdps(40):
        p = mp.mpf(chance)
        terms = [[mp.binomial(int(n), k) * p**k * (1 - p) ** (int(n) - k) for k in range(stages)] for n in steps]
        lasted = [(stages - sum((stages - k) * term for k, term in enumerate(row))) / p for row in terms]
    assert_close(reliability(line, steps), [sum(row) for row in terms], REL)
    assert_close(total(line, "availability", steps), lasted, REL)
    assert_close(at(line, "unavailability", steps), stats.binom.sf(stages - 1, steps, chance), REL)


def test_discrete_chains_that_cycle_or_end_for_certain():
    cycle = grid({0: "up", 1: "up", 2: "failed"}, [(0, 1, 1.0), (1, 2, 1.0), (2, 0, 1.0)], discrete=True)
    steps = [0, 1, 2, 3, 5, 3e14 + 2]
    assert list(reliability(cycle, steps)) == [1, 1, 0, 0, 0, 0]
    assert list(at(cycle, "availability", steps)) == [1, 1, 0, 1, 0, 0]
    assert list(total(cycle, "availability", steps)) == [0, 1, 2, 2, 4, 2e14 + 2]
    assert list(total(cycle, "failure_frequency", steps)) == [0, 0, 1, 1, 2, 1e14 + 1]


def test_an_equipment_list_of_independent_groups():
    groups = [(500.0 + 300 * n, 4.0 + 7 * n) for n in range(6)]
    model = [["Setting", "Value"], ["failures while stopped", "yes"], ["Equipment", "Units", "Needed", "MTBF", "MTTR"]]
    model += [[f"group {n}", 3, 1, *means] for n, means in enumerate(groups)]
    times = np.array([0.5, 40, 8760, 1e7])
    units = [-mttr / (mtbf + mttr) * np.expm1(-(1 / mtbf + 1 / mttr) * times) for mtbf, mttr in groups]
    exact = -np.expm1(sum(np.log1p(-stats.binom.pmf(3, 3, unit)) for unit in units))
    assert_close(at(model, "unavailability", times), exact, REL)
    assert_close(at(model, "crews_busy", times), 3 * sum(units), REL)
