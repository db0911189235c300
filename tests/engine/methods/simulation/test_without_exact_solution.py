"""Overlapping clocks and wearing units, against stages and closed forms."""

import math

import pytest

from regenpoint import ModelError
from tests.engine.grids import close
from tests.engine.methods.simulation.plants import (
    agrees,
    equipment,
    exact,
    independent_units,
    simulated,
    standby,
    standby_in_stages,
)

LIFE, REPAIR = "erlang(2, mean=40)", "erlang(3, mean=10)"


@pytest.mark.parametrize("measure", ["unavailability", "mtsf", "visits"])
@pytest.mark.parametrize(
    "model", [standby(LIFE, REPAIR), equipment(f"pump|{LIFE}|{REPAIR}|2|1||cold", crews=1)], ids=["diagram", "list"]
)
def test_overlapping_erlang_times_agree_with_their_stages(model, measure):
    with pytest.raises(ModelError, match="REL_SIMULATE"):
        exact(model, measure)
    assert agrees(simulated(model, measure, precision=0.02), exact(standby_in_stages(2, 40, 3, 10), measure))


@pytest.mark.parametrize("rows", [3, 60])
def test_independent_units_depend_on_their_means_alone(rows):
    model, availability = independent_units(rows)
    assert agrees(simulated(model, "availability"), availability)


def test_a_stopped_plant_does_not_age():
    """Barlow and Proschan's series system: A = 1 / (1 + sum of MTTR / MTBF), for any distributions."""
    model = equipment("a|weibull(4, mean=50)|fixed(20)\nb|uniform(10, 50)|gamma(0.5, mean=6)|2")
    assert agrees(simulated(model, "availability"), 1 / (1 + 20 / 50 + 2 * 6 / 30))


def test_general_repairs_under_as_many_crews_as_units():
    model = equipment("a|20|weibull(0.7, mean=10)|3|1", crews=3)
    assert agrees(simulated(model, "unavailability", precision=0.02), (10 / 30) ** 3)


def test_the_first_failure_of_new_units_in_series():
    """The least of four Weibull times has a scale smaller by 4^(1/shape)."""
    assert agrees(simulated(equipment("a|weibull(2, 100)|5|4"), "mtsf"), 50 * math.gamma(1.5))


@pytest.mark.parametrize(("factor", "mtsf"), [("cold", 200), (0.25, 175), ("hot", 100)])
def test_a_standby_unit_ages_at_its_factor(factor, mtsf):
    model = equipment(f"a|fixed(100)|fixed(150)|2|1||{factor}")
    assert simulated(model, "mtsf").value == close(mtsf)


def test_passages_too_long_to_wait_for(monkeypatch):
    """Two parallel units, at 1,000 events a passage. The gamma time hides that the start comes round again."""
    monkeypatch.setattr("regenpoint._methods.simulation.estimate.MAX_SIMULATED_EVENTS", 55_000_000)
    assert agrees(simulated(equipment("a|gamma(1, 1000)|1|2|1"), "mtsf", precision=0.2), (3e-3 + 1) / 2e-6)
