"""From a log and a list to a model, against hours and failures that are counted here."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy import stats

from regenpoint import ModelError, read_plant
from regenpoint_addin.formulas import REL_AVAILABILITY, REL_PLANT, REL_UNCERTAINTY

START, HOUR, PERIOD = datetime(2024, 1, 1), timedelta(hours=1), 10_000
UNTIL = START + PERIOD * HOUR
HEADER = ["Equipment", "Names in log", "Units in log", "Units", "Needed", "Standby", "MTBF", "MTTR"]


def log_of(**assets):
    """Each asset's failures as (times, hours of repair). All are in service for PERIOD."""
    rows = [[name, START + float(at) * HOUR, hours] for name, (times, hours) in assets.items() for at in times]
    return [["Asset", "Stop", "Duration (h)"], *rows]


def evenly(count, hours, shift=0):
    return (np.arange(count) + 0.5) * PERIOD / count + shift, hours


LOG = log_of(A=evenly(10, 20), B=evenly(10, 10, 50), C=evenly(5, 30, 100))


def plant_of(*rows, log=LOG, header=HEADER, service=(), **more):
    names = {row[0] for row in log[1:]} - {row[0] for row in service}
    guide = [["Asset", "From", "To"], *([name, START] for name in names), *service]
    return read_plant(log, [header, *rows], UNTIL, guide, **more)


def said(plant, gravity):
    return " ".join(doubt.text for doubt in plant.doubts if doubt.gravity == gravity)


@pytest.mark.parametrize("needed", [None, "all", 2])
@pytest.mark.parametrize("standby", [None, "cold", 0.3])
@pytest.mark.parametrize("names", [("A, B, C", None), ("A", 3), ("A", None)])
def test_the_units_installed_never_change_a_mean(names, needed, standby):
    plants = [plant_of(["Pumps", *names, units, needed, standby]) for units in (2, 3, 4, 7)]
    assert len({plant.equipment[0][1:3] for plant in plants}) == 1
    assert plants[1].model.with_inputs({"pumps.units": 4}).measure("pumps.mtbf") == plants[2].equipment[0].mtbf
    if needed == 2:
        availability = [plant.model.measure("availability") for plant in plants]
        assert availability == sorted(set(availability))


@pytest.mark.parametrize(
    ("row", "mtbf", "mttr"),
    [
        (["A"], 9800 / 10, 20),
        (["Pumps", "a; B; c", None, 3, 2], (30_000 - 450) / 25, 18),
        (["Pumps", "A, B, C", None, 3, 2, "cold"], 20_000 / 25, 18),
        (["Pumps", "A, B, C", None, 3, 2, 0.25], (20_000 + 0.25 * 9550) / 25, 18),
        (["Pumps", "A", 3, 3, 2], (30_000 - 200) / 10, 20),
        (["Pump with motor", "A, B", 1, 1], (10_000 - 300) / 20, 15),
    ],
)
def test_a_mean_is_the_hours_of_the_units_watched_over_their_failures(row, mtbf, mttr):
    assert plant_of(row).equipment[0][1:3] == pytest.approx((mtbf, mttr))


def test_an_asset_that_replaces_another_is_no_further_unit():
    log = log_of(Old=([1000, 2000, 3000], 10), New=([6000, 8000], 10))
    service = [["Old", START, START + 5000 * HOUR], ["New", START + 5000 * HOUR]]
    (fan,) = plant_of(["Fan", "Old, New", None, 2, 1, "cold"], log=log, service=service).equipment
    assert (fan.mtbf, fan.units_in_log) == pytest.approx((9950 / 5, 1))


def test_a_meter_has_no_hours_on_standby_to_take_off():
    log = [["Asset", "Hour meter"], *(["A", 100 * at] for at in (1, 2, 3)), *(["B", 50 * at] for at in (1, 2, 3, 4))]
    plant = read_plant(log, [HEADER, ["Pumps", "A, B", None, 2, 1, "cold", None, 5]])
    assert plant.equipment[0].mtbf == pytest.approx(500 / 7)


@pytest.mark.parametrize(
    ("header", "row", "settings"),
    [
        (["Asset"], [], []),
        (["Tag", "Qty", "MTBF (days)", "MTTR (days)"], [1], []),
        (["Equipment", "MTBF (years)", "Repair time (min)", "Notes"], ["-", "n/a", "by the door"], []),
        (["Equipment", "Failure rate", "MTTR"], [], [["Setting", "Value"], ["time unit", "week"]]),
    ],
)
def test_the_means_reach_a_list_in_any_unit(header, row, settings):
    plant = plant_of(["A", *row], *settings, header=header)
    assert plant.model.measure("availability") == pytest.approx(0.98)
    assert plant.model.measure("a.mttr / (1 h)") == pytest.approx(20)
    assert plant.ranges["A.mttr"][3] == pytest.approx(plant.model.measure("a.mttr"))


def test_ranges_are_chi_square_limits_or_the_typed_factor():
    rows = ["A"], ["Fan", *[None] * 5, 900, "fixed(4)"]
    ranges = plant_of(*rows, typed_factor=3).ranges
    assert ranges.keys() == {"A.mtbf", "A.mttr", "Fan.mtbf"}
    assert ranges["A.mtbf"][:2] == pytest.approx(2 * 9800 / stats.chi2.ppf([0.975, 0.025], [22, 20]))
    assert ranges["A.mttr"][:2] == pytest.approx(2 * 200 / stats.chi2.ppf([0.975, 0.025], 20))
    assert ranges["Fan.mtbf"][:2] == pytest.approx((300, 2700))
    plant = plant_of(["A"])
    assert np.median(plant.model.uncertainty("a.mtbf", plant.ranges)) == pytest.approx(980, rel=0.01)


def test_a_typed_mean_may_follow_one_from_the_log():
    plant = plant_of(["A"], ["New", *[None] * 5, "2*a.mtbf", "a.mttr"], typed_factor=2)
    assert plant.equipment[1][1:3] == pytest.approx((1960, 20))
    assert plant.ranges["New.mtbf"][:2] == pytest.approx((980, 3920))


def test_typed_means_win_and_are_held_against_the_log():
    plant = plant_of(["A", *[None] * 5, 9000], ["B", *[None] * 6, "lognormal(mean=14, sd=30)"], ["C"])
    assert [row.source.split(":")[0] for row in plant.equipment] == [
        "MTBF typed; MTTR from the log",
        "MTTR typed; MTBF from the log",
        "From the log",
    ]
    assert plant.model.measure("a.mtbf") == pytest.approx(9000)
    assert plant.doubts[0][:2] == ("Grave", "B")
    assert "The typed MTTR of 14 h is used, but the log gives 10 h" in plant.doubts[0].text
    assert "The typed MTBF of 9,000 h is used, but the log gives 980 h" in said(plant, "Check")


def test_what_would_flatter_the_plant_is_said_first():
    assert "leave out 2 assets with 56% of the log's lost hours" in plant_of(["A"]).doubts[0].text
    assert "Settle it under Units in log" in said(plant_of(["Pumps", "A", None, 3, 2]), "Grave")
    assert not said(plant_of(["Pumps", "A, B, C", None, 4, 2]), "Grave")
    assert "32% too low" in said(plant_of(["P", "A, B, C", None, 3], ["Setting", "Value"], ["year", 6000]), "Grave")
    times = PERIOD * np.linspace(0.02, 0.98, 40) ** (1 / 3)
    worsening = plant_of(["A"], log=log_of(A=(times, 1)))
    ages = times - np.arange(40)
    assert f"flatter it. It is now about {9960 * np.log(9960 / ages).sum() / 40**2:.3g} h" in said(worsening, "Grave")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Kiln"]], "'Kiln': Not in the log.*type its MTBF and MTTR"),
        ([["Pumps", "A, Bb"]], "no asset 'bb'. Did you mean 'B'"),
        ([["Idle"]], f"No failure in 10,000 running hours.* over {10_000 / np.log(40):,.0f} h"),
        ([["A", None, 1.5]], "Units in log is '1.5'"),
        ([["A", None, None, 2, 3]], "Needed"),
        ([["A"], [None, "B"]], "has no name"),
        ([["A"], ["Setting", "Value"], ["time unit", "cycle"]], "a log gives hours"),
        ([], "list is empty"),
    ],
)
def test_refusals_name_the_cure(rows, words):
    with pytest.raises(ModelError, match=words):
        plant_of(*rows, service=[["Idle", START]])


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        (["Equipment", "Spares"], ["A", 2], "'Spares'.*bears on the answer"),
        (["Equipment", "Units", "MTFB"], ["A", 1, 500], "'MTFB' is not a known header"),
        (["Equipment", "In log", "Units", "Redundancy", "Standby"], ["P", "A, B", 3, "N+1", "cold"], "Running in log"),
        (["Pump", "Count"], ["A", 1], "no header row"),
    ],
)
def test_columns_are_refused_as_in_any_grid(header, row, words):
    with pytest.raises(ModelError, match=words):
        plant_of(row, header=header)


def test_dates_alone_need_a_typed_repair_time():
    log = [["Asset", "Failure date"], *(["A", START + 960 * at * HOUR] for at in range(5))]
    with pytest.raises(ModelError, match=r"dates alone.*Type its MTTR"):
        read_plant(log, [["Equipment"], ["A"]])
    assert read_plant(log, [["Equipment", "MTTR"], ["A", 40]]).model.measure("availability") == pytest.approx(0.96)


def test_the_formula_gives_each_part():
    blocks = [[], ["Trains"], ["Block", "Parts", "Needed", "Shares"], ["Both", "A, B", 1, 0.6]]
    grid = [["Title"], ["Equipment", "Units"], ["A"], ["B"], ["Total", 2], *blocks]
    terms = UNTIL, [["Asset", "From"], *([name, START] for name in "ABC")]
    model, ranges, rows, assets, doubts, method = (
        REL_PLANT(LOG, grid, part, *terms) for part in (None, "ranges", "equipment", "assets", "doubts", "method")
    )
    assert REL_AVAILABILITY(model) == pytest.approx(1 - 0.02 * 0.01)
    assert REL_UNCERTAINTY(model, "b.mttr", ranges)[4][1] == pytest.approx(10, rel=0.01)
    assert [(row[0], row[-1]) for row in rows[1:]] == [("A", 3), ("B", 4)]
    assert assets[1:3] == [["A", "Steady", "A", 1, pytest.approx(0.4)], ["C", "Steady", None, None, None]]
    assert doubts[1][0] == "Grave"
    assert sum(row[2].startswith("Ignored in the list") for row in doubts) == 3
    assert method[1] == [2, 1, 1, 4]


def test_the_formula_shows_the_other_rows_of_a_plant_that_it_refuses():
    grid = [["Equipment"], ["A"], ["Kiln"]]
    assert [row[6] for row in REL_PLANT(LOG, grid, "equipment")[1:]] == [None, "Refused"]
    assert REL_PLANT(LOG, grid, "doubts")[1][:2] == ["Refused", "Kiln"]
    assert REL_PLANT([["no log"]], grid, "doubts")[1][2].startswith("The log cannot be read")
    for log in ([["no log"]], [[None]]):
        assert REL_AVAILABILITY(REL_PLANT(log, [["Equipment", "MTBF", "MTTR"], ["A", 9, 1]])) == pytest.approx(0.9)
