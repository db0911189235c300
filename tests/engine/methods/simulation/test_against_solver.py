"""The simulator and the exact solver share no algebra, so each checks the other."""

import pytest

from tests.engine.methods.simulation.plants import agrees, equipment, exact, simulated
from tests.engine.methods.simulation.random_plants import CLASSES, MEASURES, random_model


@pytest.mark.parametrize("seed", range(len(MEASURES)))
@pytest.mark.parametrize("kind", CLASSES)
def test_random_models(kind, seed):
    model, measure = random_model(kind, seed), MEASURES[seed]
    assert agrees(simulated(model, measure, seed=seed, precision=0.1), exact(model, measure))


def pumps(standby="cold", crews=1, while_stopped="no", valve_first=False):
    rows = [f"pump|30|8|3|1|2|{standby}", "valve|20|3|2|1"]
    return equipment("\n".join(rows[::-1] if valve_first else rows), crews, while_stopped)


@pytest.mark.parametrize("change", [{"standby": 0.5}, {"crews": 2}, {"while_stopped": "yes"}, {"valve_first": True}])
def test_each_rule_of_a_list_has_its_effect(change):
    found = simulated(pumps(**change), "time(pump)", precision=0.06)
    assert agrees(found, exact(pumps(**change), "time(pump)"))
    assert not agrees(found, exact(pumps(), "time(pump)"))


@pytest.mark.parametrize("measure", ["time(reduced)", "time(up)", "crews_busy", "failure_frequency", "mtsf*busy"])
def test_the_measures_of_a_list(measure):
    model = pumps(standby=0.3, crews=2, while_stopped="yes")
    assert agrees(simulated(model, measure, precision=0.03), exact(model, measure))
