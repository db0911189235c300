"""Models with general times, against closed forms, exact series and a lattice."""

import math

import numpy as np
import pytest
from scipy import special, stats

from regenpoint import ModelError
from regenpoint_addin.formulas import REL_AT
from tests.engine.methods.over_time import exact_series
from tests.engine.methods.over_time.grids import alternating, assert_close, at, grid, maintained, reliability, total

REL, FLOOR = 1e-7, 1e-10


@pytest.mark.parametrize(
    ("life", "law", "times"),
    [
        ("weibull(3, 10)", stats.weibull_min(3, scale=10), [0, 1, 10, 20, 28, 40]),
        ("weibull(0.5, 10)", stats.weibull_min(0.5, scale=10), [1e-9, 0.1, 100, 4e3]),
        ("lognormal(1, 0.5)", stats.lognorm(0.5, scale=math.e), [0.1, 3, 20, 50]),
        ("uniform(2, 5)", stats.uniform(2, 3), [1, 2, 2.000001, 4.99999, 5, 5.1, 100]),
    ],
)
def test_the_reliability_of_one_unit_is_its_survival(life, law, times):
    assert_close(reliability(alternating(life, 1.0), times), law.sf(times), REL)


def test_cold_standby_with_a_fixed_repair_far_into_the_tail():
    times = [0, 11.999, 12, 24.001, 8760, 1e5, 1e6]
    exact = [exact_series.standby_reliability(1 / 500, 12, time) for time in times]
    assert_close(reliability("cold_standby", times, "repair", "fixed(12)"), exact, REL)


@pytest.mark.parametrize(("shape", "scale"), [(0.5, 200), (2, 50), (1, 1e9), (400, 0.25)])
def test_gamma_lives_with_a_fixed_repair(shape, scale):
    model, times = alternating(f"gamma({shape}, {scale})", "fixed(7)"), [0, 7, 7 + 1e-9, 14, 100, 107, 214, 8760]
    down, failures = np.transpose([exact_series.gamma_fixed(shape, scale, 7, time) for time in times])
    floor = FLOOR * (shape == 400)
    assert_close(at(model, "unavailability", times), down, REL, floor)
    assert_close(total(model, "failure_frequency", times), failures, REL, floor)


@pytest.mark.parametrize(("shape", "scale"), [(0.5, 8), (4, 1)])
def test_a_fixed_life_with_gamma_repairs(shape, scale):
    times = [0, 100 - 1e-7, 100, 100 + 1e-7, 101, 200.01, 310, 5020]
    exact = [exact_series.fixed_gamma(100, shape, scale, time) for time in times]
    assert_close(at(alternating("fixed(100)", f"gamma({shape}, {scale})"), "availability", times), exact, REL, FLOOR)


def test_uniform_lives_with_a_fixed_repair():
    times = [5, 90, 93, 110, 113, 200, 226, 1000, 3000]
    exact = [exact_series.uniform_fixed(90, 110, 3, time) for time in times]
    assert_close(at(alternating("uniform(90, 110)", "fixed(3)"), "unavailability", times), exact, REL, FLOOR)


def test_fixed_times_without_a_common_divisor():
    downs, chances, times = np.array([1, math.sqrt(2), math.pi]), np.array([0.5, 0.3, 0.2]), [1, math.pi, 4.5, 9, 30]
    model = grid(
        {"on": "up", 0: "failed", 1: "failed", 2: "failed"},
        [("on", n, 0.4 * chance) for n, chance in enumerate(chances.tolist())]
        + [(n, "on", f"fixed({down!r})") for n, down in enumerate(downs.tolist())],
    )
    exact = [exact_series.exponential_fixed_mix(0.4, downs, chances, time) for time in times]
    assert_close(at(model, "availability", times), exact, REL)


@pytest.mark.parametrize("shape", [0.5, 2.5])
def test_reliability_under_preventive_maintenance(shape):
    survival, times = stats.weibull_min(shape, scale=1000).sf, np.array([0, 500, 502, 504, 505, 5040, 15_000])
    exact = survival(500) ** (times // 504) * survival(np.minimum(times % 504, 500))
    model = maintained(f"weibull({shape}, 1000)", 500, "fixed(4)", "fixed(24)")
    assert_close(reliability(model, times), exact, REL)


@pytest.mark.parametrize(
    ("repair", "law", "times"),
    [("fixed(6)", 6, [50, 103, 777, 10_001]), ("gamma(3, 2)", stats.gamma(3, scale=2), [103, 777, 2_001])],
)
def test_profit_under_preventive_maintenance(repair, law, times):
    running, services = exact_series.maintained_by_steps(stats.weibull_min(3, scale=200), 100, 2, law, times, 0.25)
    model = maintained("weibull(3, 200)", 100, "fixed(2)", repair)
    assert_close(total(model, "5*availability - 80*count(service)", times), 5 * running - 80 * services, REL)


def test_periodic_tests_of_a_hidden_failure_never_smooth_out():
    model = grid(
        {"good": "up", "hidden": "failed"},
        [
            ("good", "hidden", 1e-4),
            *((state, "good", "fixed(720)", None, "test", "test") for state in ("good", "hidden")),
        ],
    )
    times = np.array([719.999, 720, 1000, 72_000 - 1e-3, 72_000, 87_600])
    assert_close(at(model, "unavailability", times), -np.expm1(-1e-4 * (times % 720)), REL, FLOOR)
    assert_close(total(model, "count(test)", times), times // 720, REL)


def test_a_time_that_rounds_next_to_a_jump_is_on_it():
    model, times = alternating("fixed(0.3)", "fixed(0.1)"), [0.1, 0.3, 0.1 * 3, 0.4, 0.7, 0.8, 4, 4.3]
    assert_close(at(model, "availability", times), [1, 0, 0, 1, 0, 1, 1, 0], REL)
    assert_close(total(model, "count(repair)", times), [0, 0, 0, 1, 1, 2, 10, 10], REL)


def test_the_rate_of_a_count_just_after_a_jump():
    times = np.array([0, 4.999, 5, 5 + 1e-11, 7, 10, 12])
    repairs = np.arange(1, 4)[:, None]
    exact = stats.gamma.pdf(times - 5 * repairs, repairs, scale=10).sum(axis=0)
    assert_close(at(alternating(0.1, "fixed(5)"), "count(repair)", times), exact, REL)


@pytest.mark.parametrize("shape", [0.5, 1.02])
def test_the_failure_rate_where_a_density_begins(shape):
    model = alternating(f"gamma({shape}, 10)", "fixed(2)")
    exact = stats.gamma.pdf(2, shape, scale=10) + 0.1 * (shape == 0.5)
    assert REL_AT(model, "failure_frequency", 2.0) == pytest.approx(exact, rel=REL)
    if shape < 1:
        with pytest.raises(ModelError, match="rate of a count is infinite"):
            REL_AT(model, "failure_frequency", 0.0)
    else:
        assert REL_AT(model, "failure_frequency", 0.0) == 0


def test_a_fixed_time_of_zero_passes_at_once():
    assert_close(total(alternating(2.0, "fixed(0)"), "count(repair)", [0, 1, 5]), [0, 2, 10], REL)
    assert_close(total(alternating("fixed(0)", 2.0), "failure_frequency", [0, 1]), [1, 3], REL)
    assert list(reliability(alternating("fixed(0)", 2.0), [0, 1])) == [0, 0]
    with pytest.raises(ModelError, match="no time passes"):
        REL_AT(alternating("fixed(0)", "fixed(0)"), "availability", 1.0)


def test_a_very_long_horizon_gives_the_long_run():
    mean = 10 * special.gamma(1 + 1 / 0.6)
    assert_close(at(alternating("weibull(0.6, 10)", "fixed(2)"), "unavailability", [1e5, 1e15]), 2 / (2 + mean), REL)


def test_a_cycle_with_too_many_jumps_is_refused_in_its_own_cell():
    ((early, late),) = REL_AT(alternating("fixed(3)", "fixed(1)"), "availability", [[5.0, 1e8]])
    assert early == pytest.approx(1, rel=REL)
    assert "cannot be computed to full accuracy" in str(late)


def test_a_clock_over_too_many_stiff_states_is_refused():
    states = range(3000)
    rows = [["State", "Status"], *([each, "up" if each else "failed"] for each in states)]
    rows += [["From", "To", "Rate", "Clock"], *([each, 0, "fixed(1000)", "overhaul"] for each in states)]
    rows += [[*pair, 1e4] for each in states[1:] for pair in ((each - 1, each), (each, each - 1))]
    with pytest.raises(ModelError, match=r"too many states.*REL_SIMULATE"):
        REL_AT(rows, "availability", [[5000.0]])


def test_a_shape_of_one_in_an_equipment_list_is_the_exponential():
    def plant(repair):
        head = [["Setting", "Value"], ["crews", 1], ["failures while stopped", "yes"]]
        rows = [[f"group {n}", 3, 1, 500.0 + 300 * n, repair] for n in range(3)]
        return [*head, ["Equipment", "Units", "Needed", "MTBF", "MTTR"], *rows]

    times = [20, 50]
    assert_close(at(plant("weibull(1, 8)"), "unavailability", times), at(plant(8.0), "unavailability", times), REL)


def test_a_brief_stop_after_a_long_fixed_time_is_seen():
    model = grid(
        {"new": "up", "switching": "down", "old": "up"}, [("new", "switching", "fixed(1e4)"), ("switching", "old", 1e9)]
    )
    assert_close(at(model, "availability", [9999, 1e4, 10_001]), [1, 0, 1], REL)
