import numpy as np
import pytest
from scipy import stats

from regenpoint import ModelError, fit, read_log
from tests.engine.logs.made_up import at, grid, log_of


@pytest.mark.parametrize("is_time_truncated", [True, False])
def test_false_alarms_come_in_about_one_constant_rate_log_in_twenty(is_time_truncated):
    """Each of 2,000 assets is a record of its own, which ends at a set age or else at a failure."""
    random, rows = np.random.default_rng(1), [["Asset", "Age (h)"]]
    for asset in range(2000):
        ages = np.cumsum(random.exponential(100, 40))
        rows += [[asset, age] for age in (ages[ages < 1200] if is_time_truncated else ages[:10]).tolist()]
    log = read_log(rows, until=1200 if is_time_truncated else None)
    alarms = np.mean([each.trend.direction in ("Worsening", "Improving") for each in log.values()])
    assert alarms == pytest.approx(0.05, abs=0.0125)


@pytest.mark.parametrize(("shape", "direction", "way"), [(3, "Worsening", "shrink"), (0.4, "Improving", "grow")])
def test_a_power_law_is_found_and_its_runs_get_no_shape(shape, direction, way):
    ages = 20_000 * np.sort(np.random.default_rng(2).uniform(size=80)) ** (1 / shape)
    engine = read_log([["Hours"], *([age] for age in ages.tolist())], until=20_000)["Asset"]
    assert engine.trend.verdict.startswith(direction)
    assert engine.trend.shape == pytest.approx(stats.powerlaw.fit(ages, floc=0, fscale=20_000)[0], rel=1e-4)
    for family in (None, "weibull"):
        with pytest.raises(ModelError, match=f"times {way}.*not as good as new"):
            fit(*engine.up, family=family)
    assert fit(*engine.up, family="exponential").mean == pytest.approx(250)


def test_limits_are_those_of_a_table_of_chi_square():
    history = read_log(log_of("Asset,Start,End", lambda a, b: ["A", a, b]))["A"]
    assert history.mtbf_limits == pytest.approx((2 * 588 / 20.483, 2 * 588 / 2.1797), rel=1e-4)
    assert history.mttr_limits == pytest.approx((2 * 15 / 20.483, 2 * 15 / 3.2470), rel=1e-4)


def test_causes_take_merged_rows_with_the_first_and_leave_out_planned_stops():
    rows = [["Asset", "Start", "End", "Type", "Root cause"], ["A", at(0), at(3), "PM", "service"]]
    rows += [["A", at(1), at(5), "CM", "Seal"], ["A", at(4), at(7), "CM", "motor"], ["B", at(9), at(10), "CM", None]]
    rows += [["B", at(20), at(21), "CM", " seal"], ["B", at(30), at(90), "PM", "service"]]
    assert read_log(rows).causes == [("Seal", 2, 7, 7 / 8), ("(no cause)", 1, 1, 1 / 8)]


def test_causes_may_be_spread_over_columns():
    rows = grid("Asset,Stop,Hours,Hardware,Software\nA,2023-01-01,3,disk,\nA,2023-01-05,1,,kernel")
    with pytest.raises(ModelError, match="no column for the cause(?s:.*)Hardware,cause\nSoftware,cause"):
        _ = read_log(rows).causes
    guide = grid("Column,Means\nHardware,cause\nSoftware,cause")
    assert read_log(rows, guide=guide).causes == [("disk", 1, 3, 0.75), ("kernel", 1, 1, 0.25)]
