"""Made-up logs in the shapes that plants keep: each is right, or is refused with the rows that mend it."""

from datetime import timedelta

import pytest

from regenpoint import ModelError, read_log
from regenpoint._records import durations, reading_in
from tests.engine.logs.made_up import assert_five_failures, at, doubts, grid, log_of, mended, refusal

DAY, MINUTE = timedelta(days=1), timedelta(minutes=1)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("turbine_num,code,time_on,time_off,duration", lambda a, b: [21, 98, str(a), str(b), f"0 days {b - a}.000"]),
        ("WTG,Date on,Time on,Date off,Time off", lambda a, b: [21, a.date(), f"{a:%H:%M}", b.date(), f"{b:%H:%M}"]),
        ("Tag,Alarm date,Alarm time,Reset date,Reset time", lambda a, b: [21, a.date(), a.time(), b.date(), b.time()]),
        (
            "System,nodenum,node install,Prob Started (mm/dd/yy hh:mm),Prob Fixed (mm/dd/yy hh:mm),Down Time",
            lambda a, b: [21, a.day, "5-Apr", f"{a:%m/%d/%Y %H:%M}", f"{b:%m/%d/%Y %H:%M}", (b - a) / MINUTE],
        ),
        (
            "Order,Equipment,Created On,Basic start date,Basic finish date,Order Actual Start,Order Actual Finish,Cost",
            lambda a, b: [45000.0 + a.day, 21, a - DAY, a + DAY, b + 2 * DAY, a, b, 30000.0],
        ),
        ("wonum,assetnum,reportdate,targstartdate,actstart,actfinish", lambda a, b: [a.day, 21, a - DAY, b, a, b]),
        ("Asset ID,Equipment no,Kaput,Heil", lambda a, b: [21, "P1", str(a), str(b)]),
        ("Asset,Date 1,Date 2,Installed", lambda a, b: [21, b, a, at(-9000)]),
        ("Asset,Restart,Stop", lambda a, b: [21, a, b]),
        ("Asset,Failure date,Date reported,Downtime (h)", lambda a, b: [21, a, a + DAY, (b - a) / MINUTE / 60]),
    ],
)
def test_columns_are_found_by_headers_and_contents(header, row):
    log = read_log(log_of(header, row))
    assert list(log) == ["21"]
    assert_five_failures(log["21"])
    assert doubts(log, "Grave") == []


def test_a_column_of_tags_names_the_asset_whatever_its_header():
    rows = log_of("a,b,c", lambda a, b: ["X1", b, a])
    log = read_log([*rows, ["X2", at(51), at(50)]])
    assert_five_failures(log["X1"])
    assert "'a' is taken to name the asset." in log["X2"].notes


def test_an_alarm_list_leaves_out_what_is_plainly_no_stop():
    header = "Timestamp start,Timestamp end,Status,Code,Message,IEC category"
    rows = log_of(header, lambda a, b: [a, b, "Stop", 111, "Converter error", "Forced outage"])
    rows += [[at(hour), "-", "Informational", 0, "System OK", "Full Performance"] for hour in range(5, 600, 20)]
    rows += [[at(30), at(90), "Warning", 57, "Oil low", "Forced outage"]]
    log = read_log([["# Turbine: 1"], ["# Exported 2023-05-01"], *rows])
    assert_five_failures(log["Asset"])
    assert log["Asset"].rows == 5
    assert any("no stop: 31" in doubt.text for doubt in log.doubts)


@pytest.mark.parametrize(
    ("header", "failure", "other", "planned"),
    [
        ("PMType", "PM01", "PM02", 2),
        ("Order Type", "ZM01", "ZM03", 2),
        ("Category", "Mechanical", "Maintenance", 2),
        ("stop_cat", "fault_pt", "ok", 0),
        ("IEC category", "Forced outage", "Technical Standby", 0),
        ("Downtime reason", "Belt break", "Material shortage", 0),
        ("State", "Down", "Up", 0),
    ],
)
def test_labels_that_only_the_plant_knows_are_asked_about(header, failure, other, planned):
    rows = log_of(f"Asset,Start,End,{header}", lambda a, b: ["A", a, b, failure])
    history = mended(rows + [["A", at(hour), at(hour + 6), other] for hour in (30, 300)])["A"]
    assert (history.failures, history.planned_stops, history.hours_lost) == (5, planned, 15)


def test_a_rare_doubtful_label_is_only_pointed_out():
    rows = [["Asset", "Stop", "Hours", "Type"], *(["A", at(50 * n + 1), 1.5, "Breakdown"] for n in range(40))]
    log = read_log([*rows, ["A", at(20), 1.5, "Maintenance"]])
    assert ("Maintenance", "planned") in log.doubts[0].guide


def test_a_cause_such_as_lubrication_is_no_planned_work():
    assert_five_failures(read_log(log_of("Asset,Start,End,Cause", lambda a, b: ["A", a, b, "Lubrication"]))["A"])


def test_a_duration_that_disagrees_is_a_question():
    rows = log_of("Asset,Start,End,Downtime (h)", lambda a, b: ["A", a, b, 0.5])
    assert "sums to 2.5 h against their 15.0" in str(refusal(rows))
    assert (mended(rows)["A"].hours_lost, mended(rows, 1)["A"].hours_lost) == (2.5, 15)


def test_one_duration_that_disagrees_is_a_doubt():
    rows = log_of("Asset,Start,End,Downtime", lambda a, b: ["A", a, b, (b - a) / MINUTE])
    rows[3][3] = 600
    (doubt,) = doubts(read_log(rows), "Grave")
    assert "disagrees with the stops and restarts in 1 of 5 rows" in doubt.text
    assert "row 4" in doubt.text


def test_the_guide_gives_a_unit_and_the_order_of_day_and_month():
    assert mended(grid("Asset,Stop,Duration\nA,2023-01-01,90\nA,2023-01-09,30"))["A"].hours_lost == 2
    rows = grid("Asset,Stop,Hours\nA,01/02/2023,0.5\nA,01/03/2023,0.5")
    assert (mended(rows)["A"].mtbf, mended(rows, 1)["A"].mtbf) == (28 * 24 - 0.5, 23.5)


def test_the_same_name_at_two_sites_is_a_question():
    rows = log_of("Plant,Unit,Start,End", lambda a, b: ["North", 1, a, b])
    log = mended([*rows, ["South", 1, at(101), at(102)]])
    assert_five_failures(log["North 1"])
    assert log["South 1"].hours_lost == 1


def test_dates_years_apart_are_not_taken_for_a_stop_and_its_restart():
    rows = grid("Asset,Fitted,Failure date\nA,2019-01-01,2023-01-05\nA,2019-01-01,2023-01-15")
    assert mended(rows)["A"].mtbf == 240


def test_failure_dates_alone_give_an_mtbf_and_nothing_that_needs_a_length():
    log = read_log(log_of("datetime,machineID,failure", lambda a, _: [str(a), 7, f"comp{a.hour < 10:d}"]))
    history = log["7"]
    assert (history.failures, history.mtbf, history.up.times.tolist()) == (5, 150, [100, 150, 170, 180])
    assert (history.mttr, history.availability, history.hours_lost) == (None, None, None)
    assert log.causes == [("comp1", 3, None, 0.6), ("comp0", 2, None, 0.4)]


def test_work_that_ends_on_its_first_day_counts_in_the_mttr_but_gives_no_repair_times():
    log = read_log(
        grid("Asset,Start,Finish\nA,2023-01-01,2023-01-02\nA,2023-01-11,2023-01-11\nA,2023-01-21,2023-01-21")
    )
    assert (log["A"].failures, log["A"].mttr) == (3, 8)
    assert "start and end on one date" in doubts(log, "Grave")[0].text
    with pytest.raises(ModelError, match="lengths are not known"):
        durations(log, "A", "repair")


def test_stops_of_one_date_with_durations_all_count():
    rows = grid("Machine,Date,Minutes,Reason\nM,2023-01-01,30,jam\nM,2023-01-05,60,jam\nM,2023-01-05,60,belt")
    history = read_log([*rows, rows[2], ["M", "2023-01-05", 90, "jam"]])["M"]
    assert (history.failures, history.hours_lost, history.rows_by_rule["Duplicates"]) == (4, 4, [5])
    assert history.up.times.tolist() == [95.5]


@pytest.mark.parametrize(
    ("header", "failure", "end", "unit"),
    [("ID,Days,No.", 1, 0, 24), ("id,time,status", 0, 1, 1), ("engine,hours,event", "Replacement", "End", 1)],
)
def test_ages_with_a_row_that_ends_each_record(header, failure, end, unit):
    rows = [[1, 100, failure], [1, 350, failure], [1, 600, end], [2, 700, end], [3, 640, failure], [3, 650, end]]
    log = read_log([header.split(","), *rows])
    assert {name: (each.failures, each.running_hours / unit) for name, each in log.items()} == {
        "1": (2, 600),
        "2": (0, 700),
        "3": (1, 650),
    }
    assert (log["1"].up.times / unit).tolist() == [100, 250, 250]


def test_readings_of_a_meter_with_durations():
    rows = grid("Asset,Hour meter,Downtime (h)\nT,400,2\nT,900,4\nT,1500,6")
    truck = read_log(rows, until=1800)["T"]
    assert (truck.mtbf, truck.mttr, truck.availability, truck.until) == (600, 4, 1800 / 1812, 1800)
    assert read_log(rows, guide=grid("Asset,From,To\nT,300,2100"))["T"].mtbf == 600


def test_a_meter_that_ran_long_before_the_log_is_not_counted_from_zero():
    truck = read_log(grid("Asset,SMU\nT,21000\nT,21500\nT,22100"))["T"]
    assert truck.mtbf == 550
    assert any("begin at the reading 21,000" in note for note in truck.notes)


def test_a_meter_beside_dates_gives_the_running_hours():
    rows = grid("Truck,Date,Hour meter\nT,2023-01-05,12000\nT,2023-03-05,12500\nT,2023-06-05,13100")
    assert read_log(rows)["T"].up.times.tolist() == [500, 600]
    rows[3][2] = 40
    assert "do not rise with the dates: row 4" in str(refusal(rows, grid("Column,Means\nHour meter,meter")))


def test_times_between_failures_are_not_taken_for_a_meter():
    assert "REL_FIT" in str(refusal([["Hours"], [300], [120], [450], [80]]))


def test_the_reading_of_a_log_is_a_guide_that_gives_the_same():
    rows = log_of("Tag,time_on,time_off,Kind,Fault", lambda a, b: ["A", a, b, "Trip", "seal"])
    columns, labels = reading_in(read_log(rows))
    assert [each.means for each in columns] == ["asset", "stop", "restart", "type", "cause"]
    assert labels == [("Trip", "failure", "words", 5, "Kind")]
    guide = [["Column", "Means"], *(each[:2] for each in columns), ["Label", "Means"], labels[0][:2]]
    assert_five_failures(read_log(rows, guide=guide)["A"])


def test_a_duration_goes_before_an_unusual_date_that_it_contradicts():
    rows = log_of("Asset,Stop,Hours,Invoice closed", lambda a, b: ["A", a, (b - a) / MINUTE / 60, b + 3 * DAY])
    log = read_log(rows)
    assert_five_failures(log["A"])
    assert "'Hours' is used, but disagrees" in log.doubts[0].text
