"""Fixed times, periods, closed classes, and values that the structure alone decides."""

import math

import pytest

from tests.engine.grids import close, unit
from tests.engine.methods.simulation.plants import agrees, diagram, equipment, simulated, two_fates

CYCLE = diagram("a|up\nb|up\nc|failed", "a|b|1\nb|c|1\nc|a|1", "time|discrete")
ONE_LIFE = diagram("a|up\nb|failed", "a|b|weibull(2, 10)")


@pytest.mark.parametrize(
    ("model", "measure", "truth"),
    [
        (unit("fixed(90)", "fixed(10)"), "availability", 0.9),
        (CYCLE, "availability", 2 / 3),
        (diagram("a|up\nb|failed", "a|b|0.4\nb|a|0.9", "time|discrete"), "mtsf", 2.5),
        (equipment("a|fixed(100)|fixed(10)\nb|fixed(150)|fixed(10)"), "availability", 1 / (1 + 1 / 10 + 1 / 15)),
        (ONE_LIFE, "mtsf", 10 * math.gamma(1.5)),
        (equipment("a|100|exponential(0)|2|1"), "mtsf", 150),
        (unit("1e-200", "1"), "mtsf", 1e200),
        (unit("1e-200", "1"), "unavailability", 1e-200),
        (equipment("a|1e15|1"), "unavailability", 1e-15),
    ],
)
def test_agrees_with_a_closed_form(model, measure, truth):
    found = simulated(model, measure)
    assert agrees(found, truth)
    assert 0 < found.high - found.low <= 0.02 * found.value


def test_each_closed_class_counts_by_its_chance_and_not_by_its_pace():
    assert agrees(simulated(two_fates(0.3), "availability"), 0.7 * 0.9 + 0.3 * 0.5)


@pytest.mark.parametrize(
    ("model", "measure", "value"),
    [
        (ONE_LIFE, "availability", 0),
        (ONE_LIFE, "failure_frequency", 0),
        (unit("0", "1"), "availability", 1),
        (unit("1", "fixed(0)"), "availability", 1),
        (equipment("a|exponential(0)|1"), "availability", 1),
        (diagram("a|failed\nb|up", "a|b|1\nb|a|1"), "mtsf", 0),
        (unit(), "2+3", 5),
    ],
)
def test_what_the_structure_decides_has_no_spread(model, measure, value):
    assert simulated(model, measure) == (value, value, value)


@pytest.mark.parametrize(
    ("model", "measure", "value"),
    [
        (unit("fixed(90)", "fixed(10)"), "mtsf", 90),
        (CYCLE, "mtsf", 2),
        (unit(), "availability + unavailability", 1),
        (unit(), "min(availability, 0.5)", 0.5),
    ],
)
def test_what_every_run_agrees_on_has_only_rounding(model, measure, value):
    assert simulated(model, measure) == (close(value, 1e-11),) * 3
