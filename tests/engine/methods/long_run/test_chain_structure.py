"""Periodic chains, several closed classes, unreachable states, rates of 0, and very reliable systems."""

from fractions import Fraction

import pytest

import regenpoint
from regenpoint import ModelError
from tests.engine.grids import close, grid, unit

TWO_FATES = grid(
    """
    Parameter|Value
    luck|3
    repair|exponential(2)
    State|Status
    new|up
    good|up
    mending|failed
    scrapped|failed
    island|down
    From|To|Rate
    new|good|luck
    new|scrapped|1
    good|mending|0.5
    mending|good|repair
    island|new|1
    """
)


@pytest.mark.parametrize("repair", ["exponential(2)", "fixed(0.5)", "weibull(2, mean=0.5)"])
def test_closed_classes_are_weighted_by_their_chances(repair):
    model = regenpoint.load(TWO_FATES).with_inputs(repair=repair)
    assert [state.share for state in model.states()] == [0, close(0.6), close(0.15), close(0.25), 0]
    assert model.measure("mtsf") == close(1 / 4 + 0.75 * 2)
    assert model.sensitivity("availability", "luck") == close(0.8 / 16)


def test_a_periodic_chain_has_long_run_shares():
    text = "Setting|Value\ntime|discrete\nState|Status\n0|up\n1|up\n2|failed\nFrom|To|Rate\n0|1|1\n1|2|1\n2|0|1"
    found = regenpoint.load(grid(text)).solve()
    assert [found[name] for name in ("availability", "mtsf", "mut", "mdt")] == [close(2 / 3), 2, close(2), close(1)]


def test_fixed_times_alone_make_a_cycle():
    found = regenpoint.load(unit("fixed(9)", "fixed(1)")).solve()
    assert [found[name] for name in ("availability", "mtsf", "visits")] == [close(0.9), close(9), close(0.1)]


def test_a_rate_of_zero_never_fires_and_takes_down_only_what_it_must():
    model = regenpoint.load(unit("k", parameters="k|0"))
    assert (model.measure("availability"), model.measure("unavailability"), model.measure("visits")) == (1, 0, 0)
    assert model.sensitivity("unavailability", "k") == close(2)
    with pytest.raises(ModelError, match=r"may never fail.*'works'"):
        model.measure("mtsf")
    with pytest.raises(ModelError, match="mut and mdt have no value"):
        model.measure("mut")


def test_there_is_no_derivative_where_a_rate_of_zero_makes_a_jump():
    model = regenpoint.load(unit("k", "1 - m", parameters="k|0\nm|1"))
    with pytest.raises(ModelError, match="no derivative by 'k'"):
        model.sensitivity("availability", "k")


def test_a_time_that_can_never_win_is_a_way_that_is_closed():
    model = regenpoint.load(unit("uniform(5, 9)", more="works|works|fixed(3)"))
    assert model.measure("availability") == 1
    with pytest.raises(ModelError, match="may never fail"):
        model.measure("mtsf")


def test_a_loop_restarts_a_clock_unless_it_is_named():
    restarted = regenpoint.load(unit("fixed(2)", more="works|works|1")).measure("mtsf")
    assert restarted == close(2.718281828459045**2 - 1)
    kept = grid("State|Status\nworks|up\nbroken|failed\nFrom|To|Rate|Clock\nworks|broken|fixed(2)|life\nworks|works|1")
    assert regenpoint.load(kept).measure("mtsf") == close(2)


def test_a_start_that_has_failed_has_no_time_to_failure():
    assert regenpoint.load([*unit(), *grid("Setting|Value\nstart|broken")]).measure("mtsf") == 0


def test_down_states_alone_are_told_the_difference():
    model = regenpoint.load(grid("State|Status\nUp|up\nDown|down\nFrom|To|Rate\nUp|Down|1\nDown|Up|3"))
    assert model.measure("time(up) - time(Down)") == close(0.5)
    with pytest.raises(ModelError, match="'down' state is unavailable but no failure"):
        model.measure("mtsf")


@pytest.mark.parametrize(("units", "rate"), [(5, 1e-7), (8, 1e-4), (20, 1e-9)])
def test_very_reliable_parallel_units(units, rate):
    model = regenpoint.load(
        [
            *grid(f"Parameter|Value\nk|{rate}\nState|Status"),
            *([lost, "failed" if lost == units else "up"] for lost in range(units + 1)),
            ["From", "To", "Rate"],
            *([lost, lost + 1, f"{units - lost}*k"] for lost in range(units)),
            *([lost + 1, lost, 1] for lost in range(units)),
        ]
    )
    weights, mtsf = [Fraction(1)], 0
    for lost in range(units):
        weights.append(weights[-1] * (units - lost) * Fraction(rate))
        mtsf += sum(weights[:-1]) / weights[-1]
    unavailability = weights[-1] / sum(weights)
    mean_lost = sum(lost * weight for lost, weight in enumerate(weights)) / sum(weights)
    assert model.measure("mtsf") == close(mtsf)
    assert model.measure("unavailability") == model.measure("1 - availability") == close(unavailability)
    assert model.sensitivity("availability", "k") == close(-unavailability * (units - mean_lost) / Fraction(rate))


def test_sojourns_and_kernel_of_cold_standby():
    model = regenpoint.load("cold_standby").with_inputs(mtbf=10, repair="fixed(2)")
    survives = 2.718281828459045**-0.2
    assert [(state.sojourn, state.regenerative) for state in model.states()] == [
        (close(10), True),
        (close(10 * (1 - survives)), True),
        (close(2 / (1 - survives) - 10), False),
    ]
    assert model.kernel() == {
        ("both good", "one in repair"): 1,
        ("one in repair", "both good"): close(survives),
        ("one in repair", "one in repair"): close(1 - survives),
    }
