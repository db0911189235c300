"""Lives, repairs, services and lead times of any shape, against closed forms and chains of stages."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from regenpoint._batch import quiet
from regenpoint._errors import ModelError, OutOfReach
from regenpoint._methods.method import OverTime
from regenpoint._methods.pieces.first_failure import FirstFailure
from regenpoint._methods.pieces.independent_pieces import IndependentPieces
from regenpoint._methods.pieces.laws import followed
from regenpoint._methods.pieces.series_of_units import SeriesOfUnits
from regenpoint._methods.whole_chain import WholeChain
from regenpoint._models.diagrams.state_space import OUTAGES, UNAVAILABLE
from regenpoint._models.distributions.families import Exponential, Fixed, Gamma, Lognormal, Uniform, Weibull
from regenpoint._models.equipment.fleet import CommonCause, ProofTest, Service, Shelf
from tests.engine.grids import close
from tests.engine.methods.pieces.plants import measures_of, plant, row, value, works
from tests.engine.models.equipment.unit_by_unit import UnitByUnit, erlang


@pytest.mark.parametrize("while_stopped", [True, False])
def test_warm_standbys_do_not_mind_the_shape_of_repairs(while_stopped):
    fleet = plant([row("a", 40, erlang(9, 3), 3, 2, 2, 0.3)], while_stopped=while_stopped)
    for name, expected in UnitByUnit(fleet).long_run().items():
        assert value(fleet, name) == close(expected, 1e-11), name


def test_a_row_without_stock_does_not_mind_the_shape_of_anything():
    def unstocked(life, repair, lead_time):
        return plant([row("a", life, repair, 3, 2)], shelves=[Shelf("kit", (0,), 0, lead_time)])

    fleet = unstocked(Gamma(4.0, 20.0), Uniform(2.0, 8.0), Fixed(15.0))
    assert value(fleet, "unavailability") == close(0.2**3 + 3 * 0.2**2 * 0.8)
    assert value(fleet, "time(kit)") == close(1 - 0.85**3)
    with pytest.raises(OutOfReach):
        value(replace(fleet, shelves=(Shelf("kit", (0,), 1, Fixed(15.0)),)), "unavailability")


def test_a_hundred_thousand_units():
    fleet = plant([row("a", Weibull(2.0, 99 / math.gamma(1.5)), Fixed(1.0), 100_000, 98_800)])
    assert value(fleet, "unavailability") == close(stats.binom.sf(1_200, 100_000, 0.01), 1e-10)


def serviced_unit(scale, interval, repair, duration):
    """Its mean running time, time in repair and time in service, and its failures and services, in one cycle."""
    lasts = math.exp(-((interval / scale) ** 2))
    runs = scale * math.sqrt(math.pi) / 2 * math.erf(interval / scale)
    return np.array([runs, (1 - lasts) * repair, lasts * duration, 1 - lasts, lasts])


def test_services_make_the_plant_down_only_where_they_alone_stop_it():
    groups = [
        row("a", Weibull(2.0, 300.0), Lognormal(3.0, 0.1), 2, 1),
        row("b", Weibull(2.0, 300.0), 40),
        row("c", 500, 30),
    ]
    fleet = plant(groups, [((0, 1, 2), 2)], services=[Service("s", (0, 1), 200.0, Fixed(25.0))])
    cycles = [serviced_unit(300, 200, repair, 25) for repair in (math.exp(3.005), math.exp(3.005), 40)]
    cycles = [each / each[:3].sum() for each in (*cycles, np.array([500, 30, 0, 1, 0]))]

    def status(kinds):
        def out(bad):
            return {at for at, own in enumerate([kinds[:2], kinds[2:3], kinds[3:]]) if set(own) <= bad}

        return "up" if works(fleet, out({1, 2})) else "failed" if works(fleet, out({2})) else "down"

    shares, entries = dict.fromkeys(["up", "failed", "down"], 0.0), 0.0
    for kinds in itertools.product(range(3), repeat=4):
        chances = [cycle[kind] for cycle, kind in zip(cycles, kinds, strict=True)]
        shares[status(kinds)] += math.prod(chances)
        for unit, kind in enumerate(kinds):
            for after in (0,) if kind else (1, 2):
                if status(kinds) != "failed" == status((*kinds[:unit], after, *kinds[unit + 1 :])):
                    entries += cycles[unit][2 + kind + after] * math.prod(chances[:unit] + chances[unit + 1 :])
    assert value(fleet, "time(down)") == close(shares["down"], 1e-10)
    assert value(fleet, "time(failed)") == close(shares["failed"], 1e-10)
    assert value(fleet, "failure_frequency") == close(entries, 1e-10)
    assert value(fleet, "count(s)") == close(sum(cycle[4] for cycle in cycles), 1e-10)
    assert value(fleet, "time(s)") == close(1 - math.prod(1 - cycle[2] for cycle in cycles), 1e-10)


@pytest.mark.parametrize(
    "fleet",
    [
        plant([row("a", Fixed(90.0), Fixed(10.0), 2, 1)]),
        plant([row("a", Fixed(90.0), 10, 2)], while_stopped=False),
        plant([row(name, Fixed(90.0), Uniform(5.0, 15.0), 2, 1, standby=0.0) for name in "ab"]),
        plant([row("a", Fixed(90.0), Fixed(10.0)), row("b", 50, 5)], tests=[ProofTest("t", (1,), 100.0, 1.0, 100.0)]),
        plant([row("a", Uniform(60.0, 90.0), 5, 2, 1)], services=[Service("s", (0,), 50.0, Fixed(4.0))]),
    ],
)
def test_units_that_keep_step_are_not_independent(fleet):
    with pytest.raises(OutOfReach, match="keep step"):
        value(fleet, "unavailability")


def test_a_repair_that_varies_breaks_the_step():
    assert value(plant([row("a", Fixed(90.0), 10, 2, 1)]), "unavailability") == close(0.01)


def test_tests_on_one_calendar_are_integrated_and_unrelated_ones_multiplied():
    def pair(interval):
        tests = [ProofTest("s", (0,), 100.0, 1.0, 100.0), ProofTest("t", (1,), interval, 1.0, interval)]
        return plant([row("a", 1e9, 1e-9), row("b", 1e9, 1e-9)], [((0, 1), 1)], tests=tests)

    assert value(pair(100.0), "unavailability") == close(1e-14 / 3, 1e-6)
    assert value(pair(100 * math.sqrt(2)), "unavailability") == close(1e-14 * math.sqrt(2) / 4, 1e-6)


@quiet
def test_the_curve_of_wearing_units_is_the_power_of_one():
    unit = row("a", Gamma(2.0, 50.0), Gamma(3.0, 4.0))
    times, chain = np.array([40.0, 150.0]), WholeChain(plant([unit]))

    def cubed(times):
        return followed(chain, OverTime("at", (UNAVAILABLE,)), times)[:, 0] ** 3

    pieces = IndependentPieces(plant([replace(unit, units=3)]))
    assert followed(pieces, OverTime("at", (UNAVAILABLE,)), times)[:, 0] == pytest.approx(cubed(times), rel=1e-8)
    total = integrate.fixed_quad(cubed, 0, 150, n=60)[0]
    assert followed(pieces, OverTime("total", (UNAVAILABLE,)), times)[1, 0] == close(total, 1e-7)


@quiet
def test_the_total_under_fixed_repairs_and_its_refusal_under_services():
    fleet = plant([row("a", 100, Fixed(10.0), 2, 1)])
    asked = OverTime("total", (UNAVAILABLE,))
    # Until the first repair ends, a unit is out if it has failed.
    expected = integrate.quad(lambda time: math.expm1(-time / 100) ** 2, 0, 10)[0]
    assert followed(IndependentPieces(fleet), asked, np.array([10.0, 25.0]))[0, 0] == close(expected, 1e-8)
    with pytest.raises(OutOfReach, match="jumps"):
        followed(IndependentPieces(replace(fleet, services=(Service("s", (0,), 50.0, Fixed(2.0)),))), asked, np.ones(1))


def test_units_that_are_never_repaired_take_no_crew():
    fleet = plant([row("a", 100, Exponential(0.0), 2, 1), row("b", 90, 10)], [((0, 1), 1)])
    assert [value(fleet, name) for name in ("crews_busy", "visits", "unavailability")] == [
        close(0.1),
        close(0.01),
        close(0.1),
    ]


@quiet
def test_a_series_of_units_agrees_with_its_chain():
    groups = [row("a", 400, Lognormal(2.0, 0.5)), row("b", 900, 30, 2), row("c", 150, Fixed(4.0))]
    shelves = [Shelf("kit", (1, 2), 0, Exponential(0.02))]
    fleet = replace(plant(groups, [((0, 1), 2, (0.4, 0.5))], while_stopped=False, shelves=shelves), crews=1)
    for name in measures_of(fleet):
        assert value(fleet, name, SeriesOfUnits) == close(value(fleet, name, WholeChain), 1e-10), name
    found = SeriesOfUnits(fleet).importances()
    for number in range(3):
        never = fleet.holding(number, out=False)
        assert found.never_out[number] == close(value(never, "unavailability", WholeChain), 1e-10)
        gained = value(never, "output", WholeChain) - value(fleet, "output", WholeChain)
        assert found.output_gained[number] == close(gained, 1e-10)


@quiet
def test_a_series_of_serviced_units():
    groups = [row("a", Weibull(2.0, 300.0), 20), row("b", Weibull(2.0, 500.0), 40)]
    fleet = plant(groups, while_stopped=False, services=[Service("s", (0, 1), 200.0, Fixed(6.0))])
    cycles = serviced_unit(300, 200, 20, 6), serviced_unit(500, 200, 40, 6)
    _, failed, down, failures, services = sum(cycle / cycle[0] for cycle in cycles)
    for name, expected in {"time(down)": down, "time(failed)": failed, "failure_frequency": failures}.items():
        assert value(fleet, name, SeriesOfUnits) == close(expected / (1 + failed + down), 1e-10)
    assert SeriesOfUnits(fleet).value(OUTAGES) == close((failures + services) / (1 + failed + down), 1e-10)


@pytest.mark.parametrize("shape", [0.3, 1.5, 12.0])
def test_the_first_failure_of_wearing_units(shape):
    scales = np.array([300.0, 500.0, 900.0])
    fleet = plant([row(f"u{scale}", Weibull(shape, scale), 5) for scale in scales.tolist()])
    expected = (scales**-shape).sum() ** (-1 / shape) * math.gamma(1 + 1 / shape)
    assert value(fleet, "mtsf", FirstFailure) == close(expected, 1e-11)


def test_a_shock_is_one_failure_of_a_row_that_needs_all_its_units():
    fleet = plant([row("a", 100, 5, 3), row("b", 50, 5)], causes=[CommonCause("c", (0,), 0.004)])
    assert value(fleet, "mtsf", FirstFailure) == close(1 / (3 * 0.006 + 0.004 + 0.02))


def test_the_first_failure_of_very_reliable_pieces():
    fleet = plant([row(f"r{number}", 1e6, 1, 4, 1) for number in range(10)])
    alone = value(plant(fleet.groups[:1]), "mtsf", WholeChain)
    assert alone > 1e23
    assert value(fleet, "mtsf", FirstFailure) == close(alone / 10, 1e-11)


def test_the_derivative_of_the_time_to_first_failure():
    life = Exponential(np.array([0.01 + 1e-30j, 0.03]))
    fleet = plant([row("a", life, 5, 2, 1), row("b", life, 8), row("c", 300, 9, 3, 2)], while_stopped=False)
    found, expected = (value(fleet, "mtsf", method) for method in (FirstFailure, WholeChain))
    assert [*found.real, found.imag[0]] == [close(each, 1e-11) for each in (*expected.real, expected.imag[0])]


def test_pieces_that_never_fail_have_no_mtsf():
    with pytest.raises(ModelError, match="may never fail"):
        value(
            plant([row("a", Exponential(0.0), 5), row("b", 90, 5), row("c", Exponential(0.0), 5)], [((1, 2), 1)]),
            "mtsf",
            FirstFailure,
        )
