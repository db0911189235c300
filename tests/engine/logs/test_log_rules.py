"""Logs are written here in hours from the start of 2024, so that the answers can be checked by eye."""

import random

import numpy as np
import pytest

from regenpoint import ModelError, read_log


def at(hour):
    return 45292 + hour / 24 if isinstance(hour, int) else hour


def log(*rows):
    return [
        ["Asset", "Stop", "Restart", "Type"],
        *([a, at(stop), at(end), kind] for a, stop, end, kind in rows),
    ]


def pairs(durations):
    return list(zip(durations.times.tolist(), durations.still_running.tolist(), strict=True))


def applied(history):
    return {rule: rows for rule, rows in history.rows_by_rule.items() if rows}


CLEAN = [
    ("Pump", 0, 4, "Unplanned"),
    ("Pump", 100, 110, "Unplanned"),
    ("Pump", 300, 308, "Planned"),
    ("Pump", 500, 504, "Unplanned"),
]


def assert_clean_figures(pump):
    assert (pump.failures, pump.planned_stops) == (3, 1)
    assert (pump.hours_lost, pump.planned_hours, pump.running_hours) == (18, 8, 974)
    assert (pump.mtbf, pump.mttr, pump.availability) == (487, 6, 0.974)
    assert pairs(pump.up) == [(96, False), (190, True), (192, False), (496, True)]
    assert pairs(pump.repair) == [(4, False), (10, False), (4, False)]


def test_a_clean_log():
    pump = read_log(log(*CLEAN), at(1000))["Pump"]
    assert_clean_figures(pump)
    assert applied(pump) == {}


@pytest.mark.parametrize(
    ("row", "rule"),
    [
        ((" PUMP", 100, 110, "Breakdown"), "Duplicates"),
        (("Pump", 102, 106, "Unplanned"), "Overlaps merged"),
        (("Pump", 101, 110, "Planned"), "Overlaps merged"),
        (("Pump", 200, 200, "Unplanned"), "Zero length"),
        (("Pump", 200, 190, "Unplanned"), "End before start"),
        (("Pump", 200, None, "Unplanned"), "Restart missing"),
        (("Pump", 500, None, "Unplanned"), "Restart missing"),
        (("Pump", 1200, 1210, "Unplanned"), "After until"),
        (("Pump", "last week", 210, "Unplanned"), "Unreadable"),
        (("Pump", None, 210, "Unplanned"), "Unreadable"),
        (("Pump", 600, "#N/A", "Unplanned"), "Unreadable"),
        (("Pump", 600, -2146826246.0, "Unplanned"), "Unreadable"),
        (("Pump", "2024-02-30 08:00", 2000, "Unplanned"), "Unreadable"),
    ],
)
def test_a_row_that_a_rule_takes_is_counted_and_changes_nothing(row, rule):
    pump = read_log(log(*CLEAN, row), at(1000))["Pump"]
    assert_clean_figures(pump)
    assert (pump.rows, applied(pump)) == (5, {rule: [6]})


def test_stops_that_overlap_or_touch_are_one():
    rows = [("A", 0, 10, "CM"), ("A", 2, 3, "CM"), ("A", 8, 15, "CM"), ("A", 15, 20, "CM")]
    assert pairs(read_log(log(*rows))["A"].repair) == [(20, False)]


def test_planned_work_after_a_failure_is_no_part_of_the_repair():
    asset = read_log(log(("A", 0, 6, "CM"), ("A", 4, 30, "PM")))["A"]
    assert (asset.failures, asset.planned_stops, asset.hours_lost, asset.planned_hours) == (1, 0, 6, 24)


@pytest.mark.parametrize("restart", [None, "", "open", "-", 0.0, 1100])
def test_an_open_stop_lasts_until_the_end_and_is_left_out_of_mttr(restart):
    pump = read_log(log(*CLEAN, ("Pump", 900, restart, "Unplanned")), at(1000))["Pump"]
    assert (pump.failures, pump.mttr, pump.hours_lost) == (4, 6, 118)
    assert (pairs(pump.up)[-1], pairs(pump.repair)[-1]) == ((396, False), (100, True))
    assert applied(pump) == {"Still open": [6]}


def test_every_asset_is_taken_over_the_whole_log():
    assets = read_log(log(*CLEAN, ("Fan", 960, 1000, "Unplanned"), ("Mixer", 5, 10, "Planned")))
    assert list(assets) == ["Fan", "Pump", "Mixer"]
    assert_clean_figures(assets["Pump"])
    assert (assets["Fan"].mtbf, assets["Fan"].availability, pairs(assets["Fan"].up)) == (960, 0.96, [])
    assert (assets["Mixer"].mtbf, assets["Mixer"].mttr) == (None, None)


def test_rows_without_an_asset_are_shown():
    nameless = read_log(log(*CLEAN, (None, 5, 10, "CM"), ("#REF!", 15, 20, "CM")))["(no asset)"]
    assert (applied(nameless), nameless.availability) == ({"Unreadable": [6, 7]}, None)


def test_an_unknown_type_is_a_failure_and_is_named():
    pump = read_log(log(*CLEAN[:3], ("Pump", 500, 504, "Mechanical")), at(1000))["Pump"]
    assert_clean_figures(pump)
    assert applied(pump) == {"Type unknown": [5]}
    assert "'Mechanical'" in pump.notes[0]


def test_a_mistyped_year_is_pointed_out():
    rows = [("A", 100 * n, 100 * n + 1, "CM") for n in range(12)]
    notes = read_log(log(*rows, ("A", "2004-01-09 08:00", "2004-01-09 09:00", "CM")))["A"].notes
    assert "from 2004-01-09 to 2024-01-01. If the year is mistyped" in notes[0]
    assert notes[0].endswith("Check row 14.")


def test_a_log_with_nothing_left_says_why():
    with pytest.raises(ModelError, match="zero length: 1, after until: 1"):
        read_log(log(("A", 0, 0, "CM"), ("A", 50, 60, "CM")), at(10))


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_marking_each_hour_and_accounts_for_every_row(seed):
    draw = random.Random(seed)
    starts = [draw.randrange(400) for _ in range(90)]
    rows = [(draw.choice("ABC"), hour, hour + draw.randint(-2, 15), draw.choice(["PM", "CM"])) for hour in starts]
    rows += draw.sample(rows, 10)
    since = min(stop for _, stop, end, _ in rows if end > stop)
    for name, asset in read_log(log(*rows), at(420)).items():
        hours = np.full(420, ".")
        for mark, kind in ("p", "PM"), ("F", "CM"):
            for row in rows:
                if (row[0], row[3]) == (name, kind) and row[2] > row[1]:
                    hours[row[1] : row[2]] = mark
        line = "".join(hours[since:])
        stops = line.replace(".", " ").split()
        assert asset.repair.times.tolist() == [stop.count("F") for stop in stops if "F" in stop]
        assert asset.up.times.tolist() == [
            len(run) for run in line.lstrip(".").replace("F", " ").replace("p", " ").split()
        ]
        assert (asset.running_hours, asset.planned_hours) == (line.count("."), line.count("p"))
        assert asset.failures + asset.planned_stops == len(stops)
        assert len(stops) + sum(map(len, asset.rows_by_rule.values())) == sum(row[0] == name for row in rows)
