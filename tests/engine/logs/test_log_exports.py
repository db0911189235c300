"""Made-up logs in the shapes that plants, grid operators and textbooks publish."""

from datetime import UTC

import pytest

from regenpoint import read_log
from tests.engine.logs.made_up import HOURS, assert_five_failures, at, doubts, grid, log_of, mended, refusal


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Asset,Start,End", lambda a, b: ["P", *(each.replace(tzinfo=UTC).timestamp() for each in (a, b))]),
        ("Asset,Start,End", lambda a, b: ["P", *(f"{each.replace(tzinfo=UTC).timestamp():.0f}000" for each in (a, b))]),
        ("Asset,Start,End", lambda a, b: ["P", f"{a:%d.%m.%Y %H:%M} (CET)", f"{b.replace(hour=b.hour + 1)} CEST"]),
        ("Asset,Year,Month,Day,Hour,Hours", lambda a, b: ["P", a.year, a.month, a.day, a.hour, (b - a).seconds / 3600]),
        ("Vehicle,Station,Time,Min Delay", lambda a, b: ["P", f"S{a.day}", a, (b - a).seconds / 60]),
        ("Unit,Fuel type,Start,End", lambda a, b: ["P", "Wind" if a.day > 15 else "Gas", a, b]),
        ("Asset,Date,Time to failure (h),TTR (h)", lambda a, b: ["P", a, 100 + a.day, (b - a).seconds / 3600]),
    ],
)
def test_times_in_other_forms(header, row):
    assert_five_failures(read_log(log_of(header, row))["P"])


@pytest.mark.parametrize("form", ["%H%M", "%H.%M"])
def test_times_of_day_as_plain_numbers(form):
    stops = [at(50 * number + 0.25) for number in range(15)]
    rows = [[stop.date(), float(f"{stop:{form}}"), float(f"{stop.replace(minute=45):{form}}")] for stop in stops]
    history = read_log([["Date", "From", "To"], *rows])["Asset"]
    assert (history.failures, history.mttr, history.mtbf) == (15, pytest.approx(0.5), pytest.approx(49.5))


@pytest.mark.parametrize(("down", "up"), [("Down", "Running"), ("Trip", "Restored"), (0, 1), (1, 0)])
def test_changes_of_state(down, up):
    rows = [[at(hour), "P", state] for pair in HOURS for hour, state in zip(pair, (down, up), strict=True)]
    assert_five_failures(mended([["Time", "Tag", "Value" if down in (0, 1) else "Event"], *rows])["P"])


@pytest.mark.parametrize(
    ("header", "failed", "well"), [("Machine failure", 1, 0), ("Downtime", "Machine_Failure", "No_Machine_Failure")]
)
def test_a_row_a_day_that_says_whether_it_failed(header, failed, well):
    rows = [[at(24 * day), "P", failed if day in (0, 3, 10, 30) else well] for day in range(31)]
    history = read_log([["Date", "Machine", header], *rows])["P"]
    assert (history.failures, history.planned_stops, history.up.times.tolist()) == (4, 0, [72, 168, 480])


def test_rows_that_are_no_stop_reach_far_beyond_the_stops():
    log = [["Date", "Machine", "Failure"], *([at(24 * day), "P", int(day in (40, 43, 50))] for day in range(91))]
    (doubt,) = doubts(read_log(log), "Grave")
    assert read_log(log, guide=doubt.guide)["P"].mtbf == 30 * 24


def test_merged_cells_are_filled_down_by_the_guide_that_is_offered():
    log = log_of("Machine,Stop,Restart", lambda a, b: ["P" if a == at(0) else None, a, b])
    assert_five_failures(mended(log)["P"])


@pytest.mark.parametrize("header", ["TBF (h)", "Interval", "Hours", "x"])
def test_times_between_failures(header):
    runs = {"A": [900, 30, 10, 40, 20], "B": [50, 20, 80]}
    log = [["Plane", "Failure no", header], *([name, *each] for name in runs for each in enumerate(runs[name], 1))]
    read = mended(log) if header in ("Hours", "x") else read_log(log)
    assert {name: history.up.times.tolist() for name, history in read.items()} == runs
    assert read["A"].mtbf == 200


@pytest.mark.parametrize("header", ["Kilohours", "Hours (thousands)"])
def test_thousands_of_hours(header):
    log = grid(f"Unit,{header},Event\n1,0.5,Repair\n1,1.25,Repair\n1,2,End")
    guide = [["Column", "Means"], [header, "meter"]]
    assert read_log(log, guide=guide)["1"].mtbf == pytest.approx(1000)


def test_a_column_for_each_kind_of_cause():
    kinds = {0: ["CPU", None, None], 100: [None, "Cable pulled", None], 250: [None, None, "OS"]}
    rows = [[2, at(a), at(b), *kinds.get(a, kinds[0])] for a, b in HOURS]
    log = read_log([["System", "Prob Started", "Prob Fixed", "Hardware", "Human Error", "Software"], *rows])
    assert [cause[:3] for cause in log.causes] == [("CPU", 3, 10), ("Cable pulled", 1, 4), ("OS", 1, 1)]


@pytest.mark.parametrize(
    ("header", "cell", "said"),
    [
        ("Curtailment MW", lambda a: a.day, "reduce the output"),
        ("No of breakdowns", lambda a: a.day % 3 + 1, "several stops"),
        ("Description", lambda a: "Planned overhaul" if a == at(0) else f"leak {a.day}", "Planned overhaul"),
    ],
)
def test_what_the_figures_do_not_allow_for_is_grave(header, cell, said):
    log = log_of(f"Unit,Start,End,{header}", lambda a, b: ["P", a, b, cell(a)])
    (doubt,) = doubts(read_log(log), "Grave")
    assert said in doubt.text
    assert not doubts(read_log(log, guide=doubt.guide), "Grave")


def test_cancelled_orders_and_the_usual_codes():
    log = log_of("Unit,Start,End,Event type,Status", lambda a, b: ["P", a, b, "U2", "COMP"])
    log += [["P", at(50), at(60), "RS", "COMP"], ["P", at(70), at(80), "U1", "CAN"]]
    assert dict(refusal(log).rows[1:]) == {"U2": "failure", "RS": "ignore"}
    assert_five_failures(mended(log)["P"])


def test_alarms_that_are_no_stop_show_that_the_log_was_kept():
    stops = [["P", at(hour), at(hour + 1), "Fault"] for hour in (*range(0, 200, 10), *range(8000, 8200, 10))]
    stops += [["P", at(hour + 0.5), at(hour + 0.5), "Fault"] for hour in range(0, 200, 10)]
    header = [["Turbine", "Start", "End", "Status"]]
    warnings = [["P", at(hour), at(hour + 1), "Warning"] for hour in range(300, 8000, 100)]
    assert "Nothing stops" in doubts(read_log(header + stops), "Grave")[0].text
    assert not [doubt for doubt in doubts(read_log(header + stops + warnings), "Grave") if doubt.asset is None]
