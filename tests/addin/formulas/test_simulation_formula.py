import pytest

from regenpoint import ModelError
from regenpoint_addin.formulas import REL_MEASURE, REL_MODEL, REL_SIMULATE


def test_gives_one_row_of_estimate_and_limits():
    [[value, low, high]] = REL_SIMULATE("pump_station", "profit", "pumps", 2.0)
    assert {type(value), type(low), type(high)} == {float}
    assert low < value < high
    assert abs(value - REL_MEASURE("pump_station", "profit", "pumps", 2.0)) < high - low


def test_repeats_itself_until_the_seed_changes():
    first = REL_SIMULATE("self_indicating", "mtsf")
    other = REL_SIMULATE("self_indicating", "mtsf", "seed", 1.0)
    assert REL_SIMULATE("self_indicating", "mtsf", "seed", 0.0) == first != other


@pytest.mark.parametrize(("given", "share"), [(0.03, 0.03), ("1%", 0.01), (0.005, 0.005)])
def test_stops_soon_after_it_reaches_the_precision(given, share):
    [[value, low, high]] = REL_SIMULATE("self_indicating", "mtsf", "precision", given)
    assert share / 2 < (high - low) / 2 / value <= share


def test_settings_in_the_grid_give_way_to_inputs():
    model = [["Setting", "Value"], ["seed", 7.0], ["precision", 0.03], *REL_MODEL("self_indicating")[1:]]
    assert REL_SIMULATE(model, "mtsf") == REL_SIMULATE("self_indicating", "mtsf", [["seed", 7.0], ["precision", 0.03]])
    assert REL_SIMULATE(model, "mtsf", "seed", 0.0) == REL_SIMULATE("self_indicating", "mtsf", "precision", 0.03)


@pytest.mark.parametrize(
    ("name", "value"), [("precision", 0.0), ("precision", 5.0), ("precision", "fine"), ("seed", -1.0), ("seed", 1.5)]
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(ModelError, match=name):
        REL_SIMULATE("cold_standby", "mtsf", name, value)
