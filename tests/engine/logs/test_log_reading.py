"""One made-up log in the many forms in which it may be exported."""

import random
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone

import pytest

from regenpoint import ModelError, read_log
from regenpoint._limits import MAX_LOG_ASSETS, MAX_LOG_ROWS

STOPS = [
    datetime(2024, 1, 5, 8, 0),
    datetime(2024, 2, 11, 22, 30),
    datetime(2024, 3, 14, 12, 15),
    datetime(2024, 4, 2),
]
MINUTES = [150, 200, 480, 45]
RESTARTS = [stop + timedelta(minutes=minutes) for stop, minutes in zip(STOPS, MINUTES, strict=True)]
TYPES = ["Unplanned", "Unplanned", "Planned", "Unplanned"]


def serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


def written(moments, pattern):
    return [moment.strftime(pattern) for moment in moments]


def table(columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def pump_log(columns):
    return table({"Asset": ["P1"] * 4, **columns, "Type": TYPES})


def assert_read(rows, name="P1", until=None):
    (found, pump), *others = read_log(rows, until).items()
    assert (found, others) == (name, [])
    assert pump.repair.times * 60 == pytest.approx([150, 200, 45])
    runs = [(stop - restart) / timedelta(hours=1) for stop, restart in zip(STOPS[1:], RESTARTS, strict=False)]
    assert pump.up.times[:3] == pytest.approx(runs)
    assert (pump.since, pump.planned_hours, pump.rows) == (STOPS[0], 8, 4)
    return pump


@pytest.mark.parametrize(
    "form",
    [
        *(
            pytest.param(lambda moment, pattern=pattern: moment.strftime(pattern), id=pattern)
            for pattern in [
                "%Y-%m-%d %H:%M",
                "%Y-%m-%dT%H:%M:%S.000Z",
                "%Y/%m/%d\xa0 %H:%M:%S ",
                "%d/%m/%Y %H:%M",
                "%m/%d/%Y %I:%M:%S %p",
                "%m/%d/%y %I:%M%p",
                "%d.%m.%Y %H.%M",
                "%d.%m.%y, %H:%M Uhr",
                "%d-%b-%y %H:%M",
                "%d%b%Y %Hh%M",
                "%A, %B %d, %Y at %I:%M %p",
                "%H:%M %d-%m-%Y",
                "%Y%m%d %H:%M",
                "%Y%m%d %H%M%S",
                "%Y%m%dT%H%M%SZ",
                "%Y%m%d%H%M",
                "%Y年%m月%d日 %H：%M",
            ]
        ),
        serial,
        lambda moment: moment,
        lambda moment: float(f"{moment:%Y%m%d%H%M%S}"),
        lambda moment: str(serial(moment)),
        lambda moment: str(serial(moment)).replace(".", ","),
        lambda moment: (moment + timedelta(hours=moment.month)).isoformat() + f"+0{moment.month}:00",
        lambda moment: (moment + timedelta(hours=2)).replace(tzinfo=timezone(timedelta(hours=2))),
        lambda moment: serial(moment) if moment.month % 2 else moment.isoformat(),
    ],
)
def test_forms_of_dates(form):
    assert_read(pump_log({"Stop": map(form, STOPS), "Restart": map(form, RESTARTS)}))


@pytest.mark.parametrize(
    ("stop", "restart"),
    [
        ("Start", "End"),
        ("Start", "Stop"),
        ("Stop", "Start"),
        ("Stopped at", "Started at"),
        ("Downtime Start", "Downtime Stop"),
        ("FROM", "TO"),
        ("Down time", "Up time"),
        ("Time down", "Back in service"),
        ("Failure date", "Date repaired"),
        ("outage_start_time", "outage_end_time"),
        ("StopDateTime", "RestartDateTime"),
        ("Malfunct. start", "Malfunct.end"),
        ("Stop (dd/mm/yyyy hh:mm)", "Re-start"),
        ("ACTSTART", "ACTFINISH"),
        ("stopdate", "enddate"),
        ("Début d'arrêt", "Fin d'arrêt"),
    ],
)
def test_names_of_time_columns(stop, restart):
    assert_read(pump_log({restart: RESTARTS, stop: STOPS}))


@pytest.mark.parametrize(
    "columns",
    [
        {"Stop date": (STOPS, "%d/%m/%Y"), "Stop time": (STOPS, "%H:%M")}
        | {"Restart date": (RESTARTS, "%d/%m/%Y"), "Restart time": (RESTARTS, "%I:%M %p")},
        {"Malfunct. start": (STOPS, "%d.%m.%Y"), "Start Malfn (T)": (STOPS, "%H:%M:%S")}
        | {"Malfunct.end": (RESTARTS, "%d.%m.%Y"), "Malfunction end (T)": (RESTARTS, "%H:%M:%S")},
        {"Date": (STOPS, "%Y-%m-%d"), "Start time": (STOPS, "%H:%M"), "End time": (RESTARTS, "%H:%M")},
        {"Date": (STOPS, "%Y-%m-%d"), "Start": (STOPS, "%H:%M"), "Stop": (RESTARTS, "%H:%M")},
        {"Date": (STOPS, "%Y-%m-%d"), "Down time": (STOPS, "%H:%M"), "Up time": (RESTARTS, "%H:%M")},
        {"Date": (STOPS, "%Y-%m-%d"), "Stop": (STOPS, "%Y-%m-%d %H:%M"), "Restart": (RESTARTS, "%H:%M")},
    ],
)
def test_separate_dates_and_times(columns):
    assert_read(pump_log({header: written(*form) for header, form in columns.items()}))


@pytest.mark.parametrize(
    ("day", "clock"),
    [(datetime.date, datetime.time), (lambda moment: serial(moment) // 1, lambda moment: serial(moment) % 1)],
)
def test_separate_dates_and_times_as_values(day, clock):
    assert_read(pump_log({"Date": map(day, STOPS), "Time": map(clock, STOPS), "Minutes": MINUTES}))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Duration (min)", MINUTES),
        ("DowntimeMinutes", map(str, MINUTES)),
        ("Minutes", ["１５０", "200\xa0", "480.0", 45]),
        ("Hours lost", [minutes / 60 for minutes in MINUTES]),
        ("Duration", [minutes / 60 for minutes in MINUTES]),
        ("Downtime [h]", ["2,5", "3,3333333", "8,000", "0,75"]),
        ("Duration, days", [minutes / 1440 for minutes in MINUTES]),
        ("Duration (s)", [minutes * 60.0 for minutes in MINUTES]),
        ("Duration (h:mm)", [minutes / 1440 for minutes in MINUTES]),
        ("Downtime", [minutes / 1440 for minutes in MINUTES]),
        ("Down time", ["2:30", "03:20:00", "8:00", "0:45"]),
        ("Repair time", ["2h 30m", "200 min", "8 hours", "0,75 h"]),
        ("Duration", [time(2, 30), timedelta(minutes=200), datetime(1899, 12, 30, 8), time(0, 45)]),
    ],
)
def test_forms_of_durations(header, cells):
    assert_read(pump_log({"Stop": STOPS, header: cells}))


@pytest.mark.parametrize("cell", ["26:30", "1 day, 2:30:00", "1d 2h 30m", datetime(1900, 1, 1, 2, 30)])
def test_durations_of_over_a_day(cell):
    assert read_log([["Stop", "Duration"], [STOPS[0], cell]])["Asset"].mttr == 26.5


def test_durations_serve_where_restarts_are_missing_or_only_dates():
    assert_read(pump_log({"Stop": STOPS, "Restart": [*RESTARTS[:3], None], "Minutes": [1, 1, 1, 45]}))
    assert_read(pump_log({"Stop": STOPS, "Restart": map(datetime.date, RESTARTS), "Minutes": MINUTES}))


@pytest.mark.parametrize(
    "columns",
    [
        {"Planned": [False, False, True, False]},
        {"Planned?": ["N", "no", "Yes", "n"]},
        {"IsPlanned": [0.0, 0.0, 1.0, 0.0]},
        {"Planned": [None, None, "x", None]},
        {"Breakdown": ["X", "X", None, "X"]},
        {"Unplanned (Y/N)": ["Y", "Y", "N", "Y"]},
        {"Planned/Unplanned": ["U", "U", "P", "U"]},
        {"Work type": ["CM", "EM", "PM", "Corrective maintenance"]},
        {"Category": ["Not planned", "un-planned", "Planned repair of a failure", "Trip"]},
        {"Reason": ["Tripped at 3 pm", "Cleaning pump blocked", "Annual overhaul", "Seal failure"]},
        {"Type": ["Service pump"] * 4, "Stop type": ["Failure", "Failure", "Scheduled", "Failure"]},
    ],
)
def test_forms_of_planned_and_unplanned(columns):
    assert_read(table({"Asset": ["P1"] * 4, "Stop": STOPS, "Restart": RESTARTS, **columns}))


def test_titles_margins_empty_rows_and_other_columns():
    columns = {"Work order": [1, 2, 3, 4], "Location": ["Hall"] * 4, "Equipment name": ["Pump"] * 4}
    columns |= {"Equipment no.": [101.0, "101", " 101", 101], "Planned start": RESTARTS, "Stop": STOPS}
    columns |= {"Reported": RESTARTS, "Restart": RESTARTS, "Labour hours": [9] * 4, "Type": TYPES}
    header, *rows = [[None, *row] for row in table(columns)]
    sheet = [
        ["Downtime"],
        [],
        ["From", "2024-01-01"],
        header,
        rows[3],
        [""] * 11,
        rows[1],
        header,
        rows[0],
        rows[2],
    ]
    pump = assert_read(sheet + [[None] * 11] * 1000, name="101")
    assert "The stop is 'Stop', not 'Reported'." in pump.notes


def test_the_unit_may_be_in_a_second_header_row():
    header, *rows = pump_log({"Stop": STOPS, "Duration": MINUTES})
    assert_read([header, ["-", None, "[min]", None], *rows])


def test_what_is_taken_for_granted_is_noted():
    notes = read_log([["Asset", "Stop", "Duration"], ["P1", STOPS[0], 2.5]])["P1"].notes
    assert notes[:2] == [
        "'Duration' read as hours.",
        "No column says Planned or Unplanned, so every stop counts as a failure.",
    ]


@pytest.mark.parametrize(("hint", "since"), [("dd/mm/yyyy", date(2024, 4, 3)), ("MM/DD/YY", date(2024, 3, 4))])
def test_the_header_may_settle_day_and_month(hint, since):
    assert read_log([[f"Stop ({hint})", "Hours"], ["03/04/2024", 2]])["Asset"].since.date() == since


@pytest.mark.parametrize("until", ["01/05/2024", "1 May 2024", date(2024, 5, 1), 45413.0, [[45413]]])
def test_forms_of_until(until):
    rows = pump_log({"Stop": written(STOPS, "%d/%m/%Y %H:%M"), "Minutes": MINUTES})
    assert assert_read(rows, until=until).until == datetime(2024, 5, 1)


def stops(*cells):
    return [["Asset", "Stop", "Hours"], *(["P1", cell, 2] for cell in cells)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (stops("01/01/2024", "03/04/2024"), "cannot be told apart in '03/04/2024' in row 3"),
        (stops("13/04/2024", "04/15/2024"), "row 2 of the log has the day first, but .* row 3"),
        (stops("24-03-01", "24-03-28"), "year first or last"),
        (stops(45292, 45324, 45355, "13/01/2024", "20/02/2024", "25/03/2024"), "swapped their day and month"),
        (stops("soon", "later"), "Under 'Stop', row 2 of the log holds 'soon'"),
        (stops(120.0, 450.0), "Under 'Stop', row 2 of the log holds '120'"),
        (stops(45292, None, None), "Only 1 of the log's 3 rows can be read.* row 3"),
        (stops(), "a header but no stops"),
        ([[None]], "The log is empty"),
        ("#REF!", "error value #REF!"),
        ([["P1", 45292, 2]], "no header row"),
        ([["Thing", "Stop", "Hours"], ["Fan", 45292, 2], ["Mixer", 45299, 2]], "no column for the asset.*'Thing'"),
        (pump_log({"Stop": STOPS, "Duration": MINUTES}), "could be in hours or minutes"),
        (pump_log({"Stop": STOPS, "Duration (hh:mm)": [2.3, 3.2, 8, 0.45]}), "plain numbers such as 2.3"),
        (pump_log({"Stop": STOPS, "Minutes": ["1,250", 1, 2, 3]}), "row 2 of the log: '1,250' could mean"),
        (pump_log({"Stop": STOPS, "Failed": STOPS, "Minutes": MINUTES}), "'Stop' and 'Failed' could both be"),
        (pump_log({"Date": [45292] * 4, "Time": [830] * 4, "Minutes": MINUTES}), "Under 'Time', row 2"),
        ([[None]] * (MAX_LOG_ROWS + 1), "the limit is"),
        (stops() + [[number, 45292.0, 2.0] for number in range(MAX_LOG_ASSETS + 1)], "assets; the limit is"),
    ],
)
def test_faults_are_named(rows, message):
    with pytest.raises(ModelError, match=message):
        read_log(rows)


@pytest.mark.parametrize(("until", "message"), [("03/04/2025", "told apart"), (8760, "'8760'"), ("#N/A", "#N/A")])
def test_faults_in_until_are_named(until, message):
    with pytest.raises(ModelError, match=message):
        read_log(stops(45292), until)


def test_any_cells_give_a_result_or_a_model_error():
    draw = random.Random(1)
    headers = [
        "Asset",
        "Stop",
        "Start",
        "Restart",
        "Date",
        "Time",
        "End time",
        "Down time",
        "Duration",
        "Planned",
    ]
    odd = [
        None,
        "",
        True,
        0,
        1,
        -1.0,
        0.5,
        1e308,
        10**400,
        float("nan"),
        float("inf"),
        "9" * 500,
        "²",
        "٣/٤/٢٠٢٤",
    ]
    odd += [
        "25:61",
        "8 pm",
        "1,234",
        "#N/A",
        "99/99/9999",
        "0000-00-00",
        time(8),
        date.max,
        timedelta.max,
        "1.2.3 h",
    ]
    results = 0
    for _ in range(600):
        rows = pump_log({"Stop": STOPS, "Restart": RESTARTS, "Duration": [2.5] * 4})
        for _ in range(draw.randint(1, 8)):
            row = draw.randrange(5)
            rows[row][draw.randrange(5)] = draw.choice(odd if row else headers)
        with suppress(ModelError):
            for asset in read_log(rows, draw.choice([None] * 50 + odd)).values():
                assert asset.availability is None or 0 <= asset.availability <= 1
            results += 1
    assert results > 100


@pytest.mark.parametrize(
    "footer",
    [
        ["Total", None, 875, None],
        ["TOTAL:", "", "875", ""],
        ["Grand Total", 4, 875, None],
        ["P1 Total", None, 875, None],
        ["Subtotal for P1", None, 875, None],
        [None, "Total", 875, None],
        ["Gesamtergebnis", None, "1.234,5", None],
        ["Average", None, 218.75, None],
        ["Page 1 of 1"],
        ["Printed on 2024-05-01 by the planner"],
        ["(4 rows affected)"],
        ["*** End of report ***"],
        ["Figures for April are provisional", None, "", None],
    ],
    ids=lambda footer: footer[0] or footer[1],
)
def test_a_total_or_a_footer_is_no_asset(footer):
    pump = assert_read([*pump_log({"Stop": STOPS, "Duration (min)": MINUTES}), footer])
    assert pump.notes[0] == "Totals and footers left out: row 6."


def test_an_asset_may_be_named_like_a_total():
    assert_read(table({"Asset": ["Total station"] * 4, "Stop": STOPS, "End": RESTARTS, "Type": TYPES}), "Total station")


def test_a_row_with_only_an_assets_name_is_counted_as_unreadable():
    pump = read_log([*pump_log({"Stop": STOPS, "Duration (min)": MINUTES}), ["p1"]])["P1"]
    assert pump.rows_by_rule["Unreadable"] == [6]


def test_a_log_without_assets_says_that_it_is_taken_as_one():
    pump = assert_read(table({"Stop": STOPS, "End": RESTARTS, "Type": TYPES}), "Asset")
    assert pump.notes[0].startswith("No column names the asset")
