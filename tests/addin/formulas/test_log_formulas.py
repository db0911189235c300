import math
import re

import numpy as np
import pytest
from scipy import stats

from regenpoint import ModelError
from regenpoint_addin.formulas import (
    REL_AVAILABILITY,
    REL_DURATIONS,
    REL_FIT,
    REL_FIT_PLOT,
    REL_FITS,
    REL_LOG,
    REL_LOG_CHECK,
    REL_LOG_DETAILS,
    REL_TREND,
)

LOG = [
    ["Asset", "Stop", "Hours", "Type"],
    ["Pump", "2024-01-01 00:00", 4.0, "Breakdown"],
    ["Pump", "2024-01-05 04:00", 10.0, "Breakdown"],
    ["Pump", "2024-01-05 04:00", 10.0, "Breakdown"],
    ["Fan", "2024-01-11 00:00", 24.0, "Breakdown"],
    ["Pump", "2024-01-13 12:00", 8.0, "Planned"],
    ["Pump", "2024-01-21 20:00", 4.0, "Breakdown"],
    ["Pump", "2024-02-03 08:00", 2.0, "Breakdown"],
]
UNTIL = "2024-02-11 16:00"  # 1,000 hours in
UP = [[96, 0], [190, 1], [192, 0], [296, 0], [198, 1]]


def records(table):
    return {row[0]: dict(zip(table[0], row, strict=True)) for row in table[1:]}


def test_the_summary_of_a_log():
    assets = records(REL_LOG(LOG, UNTIL))
    assert list(assets) == ["Fan", "Pump"]
    assert {name: value for name, value in assets["Pump"].items() if value} == {
        "Asset": "Pump",
        "Failures": 4,
        "Planned stops": 1,
        "MTBF (h)": 324,
        "MTTR (h)": 5,
        "Availability": 0.972,
        "Hours lost": 20,
        "Planned hours": 8,
        "Running hours": 972,
        "Rows": 6,
        "Duplicates": 1,
        "From": "2024-01-01 00:00",
        "Until": UNTIL,
        "Notes": "MTBF leaves out the failure that opens the log. Duplicates: row 4.",
    }


def test_a_changed_log_is_read_afresh():
    log = [list(row) for row in LOG]
    assert REL_DURATIONS(log, "Fan", "repair") == [[24, 0]]
    log[4][2] = 30.0
    assert REL_DURATIONS(log, "Fan", "repair") == [[30, 0]]
    assert REL_DURATIONS(log, "Fan", "repair", "2024-01-11 06:00") == [[6, 1]]


def test_no_text_is_too_long_for_excel():
    rows = [["🔧" * 200, 45292.0 + day, 1.0, f"An unusual kind {day}"] for day in range(40)]
    table = REL_LOG([LOG[0], *rows, *rows])
    assert max(len(cell.encode("utf-16-le")) // 2 for cell in table[1] if isinstance(cell, str)) <= 255


def test_durations_plug_into_a_fit():
    up = REL_DURATIONS(LOG, [[" pump"]], "Up", UNTIL)
    assert up == UP
    assert REL_DURATIONS(LOG, "Pump", "repair") == [[4, 0], [10, 0], [4, 0], [2, 0]]
    times, flags = [row[:1] for row in up], [row[1:] for row in up]
    assert REL_FIT(up, None, "weibull") == REL_FIT(times, flags, "Weibull")
    assert REL_FITS(up) == REL_FITS(times, flags)
    assert float(REL_FIT(up, None, "exponential")[12:-1]) == pytest.approx(3 / 972, rel=1e-14)


@pytest.mark.parametrize("unit", [1e-7, 1, 1e17])
def test_fits_plug_into_a_model(unit):
    model = [["Parameter", "Value"], ["life", "fixed(1)"], ["State", "Status"], ["on", "up"], ["off", "failed"]]
    model += [["From", "To", "Rate"], ["on", "off", "life"], ["off", "on", 1 / (50 * unit)]]
    for each in records(REL_FITS([[time * unit, flag] for time, flag in UP])).values():
        availability = REL_AVAILABILITY(model, "life", each["Distribution"])
        assert availability == pytest.approx(each["Mean"] / (each["Mean"] + 50 * unit), rel=1e-9)


def test_a_lone_duration_is_a_time_and_its_flag():
    fitted = REL_FIT(REL_DURATIONS(LOG, "Fan", "repair"), None, "exponential")
    assert float(fitted[12:-1]) == pytest.approx(1 / 24)
    with pytest.raises(ModelError, match="Too few failures"):
        REL_FIT(REL_DURATIONS(LOG, "Fan", "up"))


@pytest.mark.parametrize(
    ("asset", "kind", "message"),
    [("Pmup", "up", "Did you mean 'Pump'"), ("Pump", "sideways", '"up" or "repair"'), ("#N/A", "up", "#N/A")],
)
def test_faults_in_durations_are_named(asset, kind, message):
    with pytest.raises(ModelError, match=message):
        REL_DURATIONS(LOG, asset, kind)


def test_the_table_of_fits_is_ranked_and_its_text_is_exact():
    fits = list(records(REL_FITS(UP)).values())
    assert [each["AICc"] for each in fits] == sorted(each["AICc"] for each in fits)
    assert fits[0]["Distribution"] == REL_FIT(UP)
    for each in fits:
        assert (each["Failures"], each["Still running"]) == (3, 2)
        assert each["Mean low"] < each["Mean"] < each["Mean high"]
        family, *values = re.findall(r"[^(), ]+", each["Distribution"])
        assert family == each["Family"]
        for number, value in enumerate(values, start=1):
            assert each[f"Low {number}"] < each[f"Value {number}"] == float(value) < each[f"High {number}"]


def test_families_that_cannot_be_fitted_say_why():
    fits = records(REL_FITS([[100, 0], [300, 1]]))
    assert (fits["exponential"]["Mean"], fits["exponential"]["AICc"]) == (pytest.approx(400), None)
    assert fits["weibull"]["Distribution"] is None
    assert "Too few failures" in fits["weibull"]["Note"]


def test_a_limit_that_does_not_exist_is_empty():
    lognormal = records(REL_FITS([[1, 0], [30, 0], [990, 0]] + [[1000, 1]] * 5000))["lognormal"]
    assert lognormal["Mean high"] is None
    assert "no limit" in lognormal["Note"]


def test_the_points_of_a_probability_plot():
    _, *points = REL_FIT_PLOT(UP, None, "exponential")
    # Survival falls to 4/5 at 96, to 4/5 * 2/3 at 192 and to 0 at 296.
    for point, time, observed in zip(points, [96, 192, 296], [1 / 10, 1 / 3, 11 / 15], strict=True):
        fitted = stats.expon.cdf(time, scale=324)
        assert point == pytest.approx([time, observed, fitted, math.log(-math.log(1 - observed)), math.log(time / 324)])


def test_a_long_plot_is_thinned_and_keeps_its_ends():
    _, *points = REL_FIT_PLOT(np.arange(1.0, 1001), None, "weibull")
    assert (len(points), points[0][0], points[-1][0]) == (200, 1, 1000)


def test_a_table_is_filled_to_a_size_but_never_cut():
    assert REL_LOG(LOG, UNTIL, 5.0) == [*REL_LOG(LOG, UNTIL), *[[None] * 22] * 3]
    assert REL_LOG(LOG, UNTIL, 1.0) == REL_LOG(LOG, UNTIL)
    assert REL_FIT_PLOT(UP, None, "weibull", 4.0) == [*REL_FIT_PLOT(UP, None, "weibull"), [None] * 5]


@pytest.mark.parametrize(("rows", "message"), [(-1.0, "whole number"), (2.5, "whole number"), (1e9, "the limit")])
def test_a_size_that_is_none_is_refused(rows, message):
    with pytest.raises(ModelError, match=message):
        REL_LOG(LOG, UNTIL, rows)


def doubtful_log():
    kinds = ["Planned", *(f"An unusual kind of stop, number {day}" for day in range(39))]
    rows = [[f"Pump {day % 2}", 45292.3 + day, 1.5, kind] for day, kind in enumerate(kinds)]
    return [["Asset", "Stop", "Duration", "Type"], *rows, ["Pump 1", 41640.3, 1.5, "Planned"], ["Total", None, 60]]


def test_notes_begin_with_the_gravest_doubt_say_it_once_and_are_not_cut():
    first, second = (row[-1] for row in REL_LOG(doubtful_log())[1:])
    assert first.startswith("Nothing stops from 2014-01-01 to 2024-01-01")
    assert first.endswith("more in REL_LOG_CHECK.")
    assert "Nothing stops" not in second
    assert "grave doubt" in REL_TREND(doubtful_log())[1][-1]


def test_every_doubt_reaches_a_sheet_whole():
    header, *rows = REL_LOG_CHECK(doubtful_log())
    gravities = [row[0] for row in rows if row[0]]
    assert (header, gravities) == (
        ["Gravity", "Asset", "Doubt", "Guide"],
        sorted(gravities, key=["Grave", "Check", "Note"].index),
    )
    assert sum("read as hours" in (row[2] or "") for row in rows) == 1
    assert all(len(cell) <= 255 for row in rows for cell in row if cell)


def test_a_refusal_reaches_a_sheet_with_its_guide():
    log = [LOG[0], *([*row[:3], "PM02" if row[3] == "Planned" else "PM01"] for row in LOG[1:])]
    _, *rows = REL_LOG_CHECK(log)
    assert rows[0][0] == "Refused"
    labels = REL_LOG_DETAILS(log, "labels")
    assert labels[1:] == [["PM01", "failure", "suggested", 6, "Type"], ["PM02", "planned", "suggested", 1, "Type"]]
    for guide in ([row[3:] for row in rows], labels, REL_LOG_DETAILS(log, "Columns") + labels):
        assert records(REL_LOG(log, UNTIL, None, guide))["Pump"]["MTBF (h)"] == 324
        assert REL_DURATIONS(log, "Pump", "up", UNTIL, guide) == UP


def test_what_lies_behind_the_means():
    pump = records(REL_LOG_DETAILS(LOG, "assets", UNTIL))["Pump"]
    names = ["Timed failures", "Running hours", "Finished repairs", "Repair hours", "Trend"]
    assert [pump[name] for name in names] == [3, 972, 4, 20, "Unknown"]
    assert pump["MTBF low"] == records(REL_TREND(LOG, UNTIL))["Pump"]["MTBF low"] == pytest.approx(1944 / 17.535, 1e-4)


def test_runs_with_a_trend_get_no_shape_and_the_note_says_why():
    runs = [[hours, 0] for hours in (2100, 3300, 900, 1700, 400, 650, 120, 300, 40, 150, 15, 70, 9)]
    fits = records(REL_FITS(runs))
    assert fits["weibull"]["Distribution"] is None
    assert all("trend" in each["Note"] for each in fits.values())
