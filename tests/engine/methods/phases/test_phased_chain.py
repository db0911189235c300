"""Proof tests against a unit-by-unit enumeration with scipy's expm, closed forms, and IEC 61508-6."""

import math
from dataclasses import replace

import numpy as np
import pytest

from regenpoint._batch import quiet
from regenpoint._errors import ModelError, OutOfReach
from regenpoint._methods.method import OverTime
from regenpoint._methods.phases import evolution
from regenpoint._methods.phases.calendar import calendars_of
from regenpoint._methods.phases.phased_chain import PhasedChain
from regenpoint._models.distributions.families import Exponential, Fixed
from regenpoint._models.equipment.fleet import Block, CommonCause, Fleet, Group, ProofTest, Shelf
from tests.engine.grids import close
from tests.engine.models.equipment.random_fleets import quantity, random_fleet
from tests.engine.models.equipment.unit_by_unit import UnitByUnit, erlang

STEP = 1e-30


@quiet
def value(fleet, name="unavailability"):
    return PhasedChain(fleet).value(quantity(name))


@quiet
def curve(fleet, asked, times):
    return np.vstack([found for _, found in PhasedChain(fleet).over_time(asked, np.array(times, dtype=float))])


def stepped(number):
    return np.array([number + STEP * 1j])


def slope(found):
    return np.imag(found).item() / STEP


def voted(needed, units, mtbf, interval, beta=0.0, mttr=8.0, hidden=1.0):
    row = Group("channel", units, needed, needed, 1.0, erlang(mtbf), erlang(mttr))
    causes = (CommonCause("common", (0,), beta / mtbf),) if beta else ()
    return Fleet([row], units, True, causes=causes, tests=(ProofTest("test", (0,), interval, hidden, interval),))


def pair(intervals, firsts=None, mtbf=1e9, mttr=1e-6, crews=2):
    """Either of two units will do, and each has a test of its own."""
    rows = [Group(name, 1, 1, 1, 1.0, erlang(mtbf), erlang(mttr)) for name in "ab"]
    tests = [ProofTest(f"t{at}", (at,), intervals[at], 1.0, (firsts or intervals)[at]) for at in (0, 1)]
    return Fleet(rows, crews, True, (Block("either", (0, 1), 1, (1.0, 1.0)),), tests=tuple(tests))


def valves(partial=20.0, full=60.0, first=None, hidden=0.5, shocks=1e-3):
    """A partial and a full test of one row, with everything that ties its units together."""
    row = Group("valve", 2, 1, 1, 1.0, erlang(200), erlang(3))
    first = full if first is None else first
    tests = ProofTest("partial", (0,), partial, hidden, partial), ProofTest("full", (0,), full, 0.3, first)
    return Fleet([row], 1, True, (), (CommonCause("dirt", (0,), shocks),), (Shelf("kit", (0,), 1, erlang(9)),), tests)


@pytest.mark.parametrize("seed", range(30))
def test_mixed_tables_agree_with_enumeration(seed):
    fleet = random_fleet(seed, 3, tested=True)
    naive, chain = UnitByUnit(fleet), PhasedChain(fleet)
    for name, expected in {"mtsf": naive.mtsf(), **naive.long_run()}.items():
        assert quiet(chain.value)(quantity(name)) == pytest.approx(expected, rel=1e-9, abs=1e-15), name


@pytest.mark.parametrize("seed", range(30, 38))
def test_curves_agree_with_enumeration(seed):
    fleet = random_fleet(seed, 2, tested=True)
    naive, times = UnitByUnit(fleet), [0, 3.5, 60, 127, 3600, 3611.5]
    quantities = tuple(map(quantity, naive.names))
    for asked, expected in [
        (OverTime("reliability"), lambda time: [naive.reliability(time)]),
        (OverTime("at", quantities), lambda time: naive.at(time).values()),
        (OverTime("total", quantities), lambda time: naive.total(time).values()),
        (OverTime("total", quantities, 1e-3), lambda time: naive.total(time, 1e-3).values()),
    ]:
        wanted = [list(expected(time)) for time in times]
        np.testing.assert_allclose(curve(fleet, asked, times), wanted, rtol=1e-9, atol=1e-14)


def test_a_chain_too_large_for_matrices_gives_the_same(monkeypatch):
    monkeypatch.setattr(evolution, "_MOST_DENSE", 1)
    monkeypatch.setattr(evolution, "_MOST_LEAPING", 1)
    fleet, asked = valves(full=900.0, partial=900.0), OverTime("total", (quantity("count(kit)"),))
    naive = UnitByUnit(fleet)
    assert value(fleet) == close(naive.long_run()["unavailability"], 1e-10)
    assert curve(fleet, asked, [2000]).item() == close(naive.total(2000)["count(kit)"], 1e-10)


@pytest.mark.parametrize("units", [1, 2, 3, 5])
def test_tiny_chances_keep_their_digits(units):
    """With λT = 1e-12 and instant repair, all n are out with the chance (λt)ⁿ."""
    fleet = voted(1, units, 1e15, 1000.0, mttr=1e-9)
    assert value(fleet) == close(1e-12**units / (units + 1), 1e-10)
    assert value(fleet, "mtsf") == close(1000 / 1e-12**units, 1e-10)
    teeth = curve(fleet, OverTime("at", (quantity("unavailability"),)), [1e-3, 500, 1e11 + 250])
    np.testing.assert_allclose(teeth[:, 0], np.array([1e-18, 0.5e-12, 0.25e-12]) ** units, rtol=1e-6)


def iec_pfd(needed, units, rate, interval, beta, mttr=8.0):
    """IEC 61508-6, B.3.2.2, for undetected dangerous failures."""
    down = [interval / (order + 2) + mttr for order in range(units - needed + 1)]
    if needed == units:
        return units * rate * down[0]
    return math.perm(units, len(down)) * math.prod((1 - beta) * rate * each for each in down) + beta * rate * down[0]


@pytest.mark.parametrize(
    ("needed", "units", "beta"),
    [(1, 1, 0), (2, 2, 0), *((*vote, beta) for vote in [(1, 2), (2, 3), (1, 3)] for beta in (0, 0.02, 0.1))],
)
def test_iec_61508_agrees_where_failures_between_tests_are_rare_and_overstates_elsewhere(needed, units, beta):
    """The standard adds the whole repair time to every channel's outage, which is worth up to 9 × 8 / 8760."""
    assert value(voted(needed, units, 1e8, 8760.0, beta)) == close(
        iec_pfd(needed, units, 1e-8, 8760, beta), 9 * 8 / 8760
    )
    assert value(voted(needed, units, 2e4, 8760.0, beta)) < 0.9 * iec_pfd(needed, units, 5e-5, 8760, beta)


def test_staggering_and_drifting_have_their_textbook_factors():
    assert value(pair((1000.0, 1000.0))) == close(1e-12 / 3, 1e-5)
    assert value(pair((1000.0, 1000.0), (1000.0, 500.0))) == close(1e-12 * 5 / 24, 1e-5)
    assert value(pair((1000.0, 1000.37))) == close(1.00037e-12 / 4, 1e-5)


@pytest.mark.parametrize("interval", [1000.37, 1000 * math.pi, 1000 / math.e**9])
def test_independent_units_that_drift_multiply(interval):
    alone = [value(voted(1, 1, 5000.0, each)) for each in (1000.0, interval)]
    assert value(pair((1000.0, interval), mtbf=5000.0, mttr=8.0)) == close(math.prod(alone), 1e-9)


@pytest.mark.parametrize("name", ["unavailability", "time(kit)", "visits", "count(kit)", "count(full)"])
def test_a_slow_drift_is_the_mean_over_fixed_staggers(name):
    nodes, weights = np.polynomial.legendre.leggauss(24)
    staggered = value(valves(first=10 + 10 * nodes), name)
    assert value(valves(full=60 * (1 + 1e-11)), name) == close(staggered @ weights / 2, 1e-9)


def test_a_long_common_period():
    """Saw-teeth whose periods are as p to q have the covariance 1 / 12pq."""
    assert [each.period for each in calendars_of(pair((720.0, 8760.0)).tests)] == [52_560]
    for intervals, product in [((720.0, 8760.0), 6 * 73), ((1000.0, 2333.0), 1000 * 2333)]:
        expected = math.prod(intervals) * 1e-30 * (1 / 4 + 1 / 12 / product)
        assert value(pair(intervals, mtbf=1e15, mttr=1e-9)) == close(expected, 1e-10)


CHANGES = {
    "interval": (20.0, lambda x: valves(partial=x, full=3 * x)),
    "first": (7.0, lambda x: valves(first=x)),
    "hidden": (0.5, lambda x: valves(hidden=x)),
    "shocks": (1e-3, lambda x: valves(shocks=x)),
}


@quiet
def figures(fleet):
    chain, counts = PhasedChain(fleet), (quantity("count(kit)"),)
    over_time = [OverTime("reliability"), OverTime("at", counts), OverTime("total", counts, 1e-3)]
    found = [chain.value(quantity(name)) for name in ("unavailability", "availability", "visits", "mtsf")]
    return np.vstack([*found, *(chain.at_time(asked, time) for asked in over_time for time in (31.0, 3011.0))])


@pytest.mark.parametrize("key", CHANGES)
def test_batches_and_exact_derivatives(key):
    at, plant = CHANGES[key]
    near = at * (1 + 1e-5 * np.array([-2, -1, 1, 2]))
    singly = np.hstack([figures(plant(each)) for each in near.tolist()])
    np.testing.assert_allclose(figures(plant(near)), singly, rtol=1e-11)
    expected = singly @ [1, -8, 8, -1] / (12e-5 * at)
    np.testing.assert_allclose(figures(plant(stepped(at)))[:, 0].imag / STEP, expected, rtol=1e-5, atol=1e-9)


@pytest.mark.parametrize(("hidden", "inwards"), [(0.0, 1), (1.0, -1)])
def test_the_derivative_by_hidden_at_its_ends(hidden, inwards):
    near = [value(voted(1, 2, 500.0, 60.0, 0.1, hidden=hidden + inwards * 1e-4 * k)) for k in range(3)]
    found = slope(value(voted(1, 2, 500.0, 60.0, 0.1, hidden=stepped(hidden))))
    assert found == close(np.dot([-3, 4, -1], near) / 2e-4 * inwards, 1e-6)


def test_one_of_several_intervals_has_the_slope_of_its_neighbours_or_none():
    def series(interval):
        return replace(pair((720.0, interval), mtbf=1e6, mttr=8.0, crews=1), blocks=())

    found = value(series(stepped(2160.0)))
    assert found.real == close(value(series(2160.0)))
    apart = math.pi / 10
    assert slope(found) == close((value(series(2160 + apart)) - value(series(2160 - apart))) / 2 / apart, 1e-6)
    with pytest.raises(ModelError, match="keep in step.*jumps.*REL_SWEEP"):
        value(pair((720.0, stepped(720.0))))


def test_the_long_run_has_no_derivative_that_parts_tests_by_first():
    with pytest.raises(ModelError, match="part proof tests that fall together"):
        value(pair((720.0, 720.0), (720.0, stepped(720.0))))


@pytest.mark.parametrize("time", [120.0, 6000.0])
@pytest.mark.parametrize("asked", [OverTime("reliability"), OverTime("total", (quantity("unavailability"),), 1e-4)])
@quiet
def test_over_time_a_derivative_may_part_tests_where_both_sides_agree(asked, time):
    def plant(interval):
        return pair((20.0, interval), mtbf=500.0, mttr=4.0)

    # The curvature differs on the two sides, so the difference keeps to one.
    step = 0.5 / time
    near = [curve(plant(60 + k * step), asked, [time]).item() for k in range(4)]
    expected = np.dot([-11, 18, -9, 2], near) / 6 / step
    assert slope(PhasedChain(plant(stepped(60.0))).at_time(asked, time)) == close(expected, 1e-6)
    with pytest.raises(OutOfReach):
        PhasedChain(plant(stepped(60.0))).at_time(OverTime("total", (quantity("count(t1)"),)), time)


@quiet
def test_the_periodic_chances_are_those_of_a_late_period():
    chain, times = PhasedChain(valves(first=7.0)), [1.5, 19.0, 68.0]
    failed = chain.process().space.reward(quantity("unavailability")).values
    naive = UnitByUnit(valves(first=7.0))
    expected = [naive.at(1200 + time)["unavailability"] for time in times]
    np.testing.assert_allclose(chain.periodic(np.array(times)[:, None])[..., 0] @ failed, expected, rtol=1e-10)
    np.testing.assert_allclose(chain.transient(np.add(times, 1200)) @ failed, expected, rtol=1e-10)


def test_what_is_never_repaired_or_never_fails():
    fleet = pair((20.0, 30.0), mtbf=100.0, mttr=2.0)
    for change, unavailability in (
        ({"repair": Exponential(0.0)}, value(voted(1, 1, 100.0, 30.0, mttr=2.0))),
        (
            {"life": Exponential(0.0)},
            0,
        ),
    ):
        changed = replace(fleet, groups=[replace(fleet.groups[0], **change), fleet.groups[1]])
        assert value(changed) == close(unavailability, 1e-10)
    with pytest.raises(ModelError, match="may never fail"):
        value(changed, "mtsf")


def test_a_general_repair_that_follows_the_first_failure_does_not_bar_mtsf():
    fleet = voted(2, 2, 500.0, 60.0)
    assert value(replace(fleet, groups=[replace(fleet.groups[0], repair=Fixed(8.0))]), "mtsf") == close(250)


def test_what_is_out_of_reach():
    fleet = valves(math.e, math.pi)
    with pytest.raises(OutOfReach, match="no common period"):
        value(fleet, "mtsf")
    with pytest.raises(OutOfReach, match="no common period"):
        value(replace(fleet, tests=(*fleet.tests, ProofTest("third", (0,), 1.0, 0.1, 1.0))))
    with pytest.raises(OutOfReach, match="tests to follow one by one"):
        curve(fleet, OverTime("reliability"), [1e9])
    with pytest.raises(OutOfReach, match="more than 20,000 tests to repeat"):
        value(valves(1.0, 87_600.0))
    with pytest.raises(OutOfReach, match="repair of valve is not exponential"):
        value(replace(fleet, groups=[replace(fleet.groups[0], repair=Fixed(8.0))]))
