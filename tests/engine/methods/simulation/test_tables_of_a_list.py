"""The simulator knows every table: against the exact methods, and against closed forms."""

import math

import pytest
from scipy import integrate

from tests.engine.grids import close, grid
from tests.engine.methods.simulation.estimating import estimated, mixed_fleet, solved
from tests.engine.methods.simulation.plants import agrees, equipment, simulated


@pytest.mark.parametrize("seed", range(6))
def test_random_plants_that_mix_the_tables(seed):
    """Twice the precision is over four standard errors."""
    fleet, names = mixed_fleet(seed)
    for name in names:
        assert estimated(fleet, name, 0.04, seed) == close(solved(fleet, name), 0.08), name


SERVICED = grid(
    """
    Equipment|MTBF|MTTR
    pump|weibull(3, 1000)|lognormal(mean=50, sd=30)
    Service|For|Interval|Duration
    overhaul|pump|600|fixed(10)
    """
)


@pytest.mark.parametrize("measure", ["time(down)", "time(failed)", "count(pump)", "count(overhaul)", "mtsf"])
def test_replacement_by_age(measure):
    """Barlow and Proschan: each cycle ends in a failure or a service."""
    in_use = integrate.quad(lambda age: math.exp(-((age / 1000) ** 3)), 0, 600)[0]
    survives = math.exp(-(0.6**3))
    cycle = in_use + 10 * survives + 50 * (1 - survives)
    truth = {
        "time(down)": 10 * survives / cycle,
        "time(failed)": 50 * (1 - survives) / cycle,
        "count(pump)": (1 - survives) / cycle,
        "count(overhaul)": survives / cycle,
        "mtsf": (in_use + 10 * survives) / (1 - survives),
    }
    assert agrees(simulated(SERVICED, measure, precision=0.02), truth[measure])


def test_a_fixed_lead_time_is_erlang_s_loss_system():
    model = grid("Equipment|MTBF|MTTR\nseal|900|fixed(0)\nSpare|For|Stock|Lead time\nkit|seal|2|fixed(1300)")
    terms = [(1300 / 900) ** orders / math.factorial(orders) for orders in range(4)]
    assert agrees(simulated(model, "time(kit)", precision=0.02), terms[-1] / sum(terms))


def test_intervals_with_no_common_period_are_independent():
    """So the chance that both channels are out is the product of their means, here 1e-6."""
    model = grid(
        f"""
        Setting|Value
        failures while stopped|yes
        Equipment|MTBF|MTTR
        a|1e6|fixed(0)
        b|1e6|fixed(0)
        Block|Parts|Needed
        trip|a, b|1
        Proof test|For|Interval
        of a|a|{1000 * math.pi}
        of b|b|{1000 * math.sqrt(2)}
        """
    )
    means = [1 + math.expm1(-x) / x for x in (1e-3 * math.pi, 1e-3 * math.sqrt(2))]
    assert agrees(simulated(model, "unavailability", precision=0.02), math.prod(means))


def test_a_row_that_is_never_repaired_is_lost_and_takes_no_crew():
    model = grid(
        "Setting|Value\ncrews|1\nEquipment|MTBF|MTTR\nold|50|never\nnew|90|10\nBlock|Parts|Needed\neither|old, new|1"
    )
    assert agrees(simulated(model, "unavailability"), 0.1)


def test_probes_reach_a_pair_that_stops_once_in_ten_million_hours():
    model = equipment("pump|weibull(2, mean=1e4)|lognormal(mean=5, sd=3)|2|1", while_stopped="yes")
    found = simulated(model, "unavailability", precision=0.02)
    assert agrees(found, (5 / 10005) ** 2)
    assert found.high - found.low <= 0.04 * found.value


def test_wear_that_comes_late_decides_the_mtsf():
    model = equipment("casing|weibull(8, 1e4)|1\nfilter|100|1e-9|2|1")
    assert agrees(simulated(model, "mtsf", precision=0.03), 1e4 * math.gamma(1 + 1 / 8))
