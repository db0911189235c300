"""Searches over counts, and REL_OPTIONS. The plants have binomial closed forms."""

import math

import pytest
from scipy import stats

from regenpoint import ModelError
from regenpoint_addin.formulas import REL_MAXIMIZE, REL_MINIMIZE, REL_OPTIONS, REL_SOLVE

PUMPS = [
    ["Setting", "Value"],
    ["time unit", "hour"],
    ["failures while stopped", "yes"],
    ["Equipment", "Units", "Needed", "MTBF", "MTTR"],
    ["pump", 3, 2, 400, 36],
]


def lost(units, needed=2, mttr=36):
    return stats.binom.cdf(needed - 1, units, 400 / (400 + mttr))


@pytest.mark.parametrize("high", [9.5, 400])
def test_the_best_count_is_whole(high):
    costs = {units: 1e6 * lost(units) + 150 * units for units in range(2, 10)}
    best = min(costs, key=costs.get)
    cost = "1e6*unavailability + 150*pump.units"
    assert REL_MINIMIZE(PUMPS, cost, "pump.units", 0.5, high)[0] == pytest.approx([best, costs[best]], rel=1e-12)
    assert REL_MAXIMIZE(PUMPS, f"-({cost})", "pump.units", 0.5, high)[0][0] == best


def test_of_equally_good_counts_the_least_is_best():
    assert REL_MAXIMIZE(PUMPS, "availability", "crews", 1, 10)[0] == pytest.approx([3, 1 - lost(3)], rel=1e-12)


@pytest.mark.parametrize("today", [2, 3, 12])
@pytest.mark.parametrize("target", [0.1, 1e-3, 1e-9])
def test_a_target_is_met_by_the_least_units(today, target):
    least = next(units for units in range(2, 30) if lost(units) <= target)
    assert REL_SOLVE(PUMPS, "unavailability", target, "pump.units", "pump.units", today) == least
    assert REL_SOLVE(PUMPS, "availability", 1 - target, "pump.units", "pump.units", today) == least


def test_a_target_is_met_by_the_most_needed():
    most = max(needed for needed in range(1, 9) if lost(8, needed) <= 1e-3)
    assert REL_SOLVE(PUMPS, "unavailability", 1e-3, "pump.needed", "pump.units", 8) == most


def test_the_poorest_plant_answers_where_it_is_good_enough():
    assert REL_SOLVE(PUMPS, "availability", 0.5, "pump.units") == 2


@pytest.mark.parametrize(
    ("measure", "target", "count"),
    [
        ("availability", 0.999, "crews"),
        ("availability - pump.units", 1, "pump.units"),
        ("availability", 2, "pump.units"),
    ],
)
def test_a_target_that_no_count_meets(measure, target, count):
    with pytest.raises(ModelError, match="No solution: no whole number"):
        REL_SOLVE(PUMPS, measure, target, count)


def test_a_range_without_a_count():
    with pytest.raises(ModelError, match="is a count, and there is none from 2.2 to 2.8"):
        REL_MAXIMIZE(PUMPS, "availability", "pump.units", 2.2, 2.8)


HEADER = ["Option", "Price", "Yearly cost", "Change", "To", "Change", "To"]


def test_options():
    options = [
        HEADER,
        ["fourth pump", 60_000, None, "pump.units", 4, None, None],
        [None] * 7,
        ["both", "90 000", 500, "pump.mttr", "1 day", "pump.units", 4],
        ["slower", None, None, "pump.mttr", 50, None, None],
    ]
    header, fourth, empty, both, slower = REL_OPTIONS(PUMPS, "2000*output", options, 0.08, 10)
    assert header == ["Option", "Output gained", "Yearly gain", "Payback (years)", "NPV"]
    annuity = (1 - 1.08**-10) / math.log(1.08)
    for row, gained, price, cost in [(fourth, lost(3) - lost(4), 6e4, 0), (both, lost(3) - lost(4, mttr=24), 9e4, 500)]:
        gain = 2000 * 8760 * gained - cost
        assert row[1:] == pytest.approx([gained, gain, price / gain, gain * annuity - price], rel=1e-10)
    assert empty == [None] * 5
    assert slower[3] == "never"
    assert slower[1] == pytest.approx(lost(3) - lost(3, mttr=50), rel=1e-10)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["x", 5, None, "pmup.units", 4], "Option 'x'.*Did you mean 'pump'"),
        (["x", 5, None, "pump.units", None], "a Change and its To go together"),
        (["x", 5], "it changes nothing"),
        (["x", "a lot", None, "pump.units", 4], "its Price is 'a lot'"),
        (["x", 5, None, "pump.units", "#N/A"], "#N/A"),
        (["x", 5, None, "pump.units", 4, None, None, "pump.mttr"], "without a header"),
    ],
)
def test_a_faulty_option_leaves_the_others(row, message):
    _, faulty, sound = REL_OPTIONS(PUMPS, "output", [HEADER, row, ["y", 5, None, "pump.units", 4]], 0.08, 10)
    with pytest.raises(ModelError, match=message):
        raise faulty[2]
    assert sound[1] == pytest.approx(lost(3) - lost(4), rel=1e-10)


@pytest.mark.parametrize("header", [HEADER[:4], [*HEADER, "Life"], ["fourth pump", 5, "pump.units", 4]])
def test_options_need_their_header(header):
    with pytest.raises(ModelError, match="Head the columns Option, Price"):
        REL_OPTIONS(PUMPS, "output", [header, ["x", 5]], 0.08, 10)


def test_a_second_unit_is_not_taken_for_one_more_that_must_work():
    single = [*PUMPS[:4], ["Mill", None, None, 400, 36]]
    options = [HEADER, ["x", 5, None, "mill.qty", 2], ["y", 5, None, "mill.units", 2, "mill.needed", 1]]
    _, asked, standby = REL_OPTIONS(single, "output", options, 0.08, 10)
    assert "Add the Change Mill.needed, with To 1 for a standby" in str(asked[1])
    assert standby[1] == pytest.approx(lost(1, 1) - lost(2, 1), rel=1e-10)


@pytest.mark.parametrize("measure", ["crews_busy", "count(pump)", "90*busy"])
def test_the_poorest_plant_does_not_answer_a_target_for_work_that_it_exceeds(measure):
    shelf = [*PUMPS, ["Spare", "For", "Stock", "Lead time"], ["kit", "pump", 2, 100]]
    with pytest.raises(ModelError, match="No solution: no whole number"):
        REL_SOLVE(shelf, measure, 1e-6, "kit.stock")
    assert REL_SOLVE(shelf, "unavailability", 0.5, "kit.stock") == 0
