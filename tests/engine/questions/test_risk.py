"""The spread of one period, against closed forms and exact means."""

import math

import numpy as np
import pytest
from scipy import stats

import regenpoint
from regenpoint import ModelError
from regenpoint._questions.risk import risk
from tests.engine.grids import grid, unit
from tests.engine.methods.simulation.plants import diagram, equipment


def periods(model, measure, horizon, **inputs):
    case = regenpoint.load(model).with_inputs(inputs)._case
    return risk(case, case.definition.measures.asked(measure), horizon)


def is_near(samples, mean):
    return abs(samples.mean() - mean) < 4 * samples.std() / math.sqrt(len(samples))


@pytest.mark.parametrize("model", [unit("1/4900", "1/24"), equipment("a|4900|24")], ids=["diagram", "list"])
def test_the_chance_of_missing_a_guarantee_is_takacs_s(model):
    """Downtime passes x if the repairs of the failures in a running time of T - x take longer than x."""
    allowed, failures = 0.008 * 8760, np.arange(1, 60)
    chance = stats.poisson.pmf(failures, (8760 - allowed) / 4900) @ stats.gamma.sf(allowed, failures, scale=24)
    assert is_near(periods(model, "availability - 0.992", 8760.0) < 0, chance)


def test_counts_are_whole_in_each_period():
    counts = 1000 * periods(equipment("a|500|fixed(0)"), "count(a)", 1000.0)
    assert counts == pytest.approx(np.round(counts))
    assert is_near(counts < 0.5, math.exp(-2))


@pytest.mark.parametrize(
    ("model", "measure", "horizon"),
    [
        ("pump_station", "profit", 2000),
        ("cold_standby", "busy", 2000),
        (diagram("a|up\nb|failed", "a|b|0.3\nb|a|0.4", "time|discrete"), "availability + failure_frequency", 3),
    ],
    ids=["list", "general times", "discrete"],
)
def test_the_mean_of_the_periods_is_the_exact_total(model, measure, horizon):
    mean = regenpoint.load(model).measure(f"total({measure}, {horizon})") / horizon
    assert is_near(periods(model, measure, float(horizon)), mean)


def test_services_that_fall_due_together_stop_the_plant_once():
    model = grid("Equipment|MTBF|MTTR|Units\na|never|1|3\nService|For|Interval|Duration\ns|a|90|fixed(10)")
    assert periods(model, "time(down)", 1000.0) == pytest.approx(0.1)


def test_only_the_seed_changes_the_periods():
    first, again, other = (periods(unit(), "availability", 100.0, seed=seed) for seed in (0, 0, 1))
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.parametrize(
    ("model", "measure", "horizon", "message"),
    [
        (unit(), "mtsf", 10.0, "no value in one period"),
        (unit(), "2*mdt", 10.0, "no value in one period"),
        (unit(), "availability", 0.0, "above 0"),
        (unit(), "availability", 1e8, "Give a shorter one"),
        (unit(), "busy/visits", 10.0, "periods the measure has no value"),
        (unit(), "total(busy, 5) + busy", 10.0, "runs over time itself"),
        (diagram("a|up\nb|failed", "a|b|0.3", "time|discrete"), "availability", 2.5, "whole number of steps"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_says_why_it_cannot(model, measure, horizon, message):
    with pytest.raises(ModelError, match=message):
        periods(model, measure, horizon)
