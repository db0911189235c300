import pytest

from regenpoint import ModelError, read_log
from tests.engine.logs.made_up import assert_five_failures, at, doubts, grid, log_of

LOG = log_of("Asset,Start,End,Kind", lambda a, b: ["A", a, b, "Trip"])


@pytest.mark.parametrize(
    "guide",
    [
        grid("My guide\n\nMeans,Column,Note\nAsset,c1\nSTOP,C2,checked\nrestart,c3\n,c4"),
        [["Column, Means"], ["c1, asset"], ["c2,stop"], ["c3,restart"]],
        "Column,Means\nc1,asset\nc2,stop\nc3,restart",
        grid("Column,Means\nc1,asset\nc2,stop\nc3,restart\nLabel,Means\nAsset,From,To"),
    ],
)
def test_forms_of_a_guide(guide):
    assert_five_failures(read_log(log_of("c1,c2,c3,c4", lambda a, b: ["A", a, b, at(900)]), guide=guide)["A"])


def test_the_guide_wins_over_the_words_and_finds_the_column_of_its_labels():
    rows = log_of("Asset,Start,End,Zeta", lambda a, b: ["A", a, b, "Inspection"])
    rows += [["A", at(50), at(60), None], ["B", at(70), at(80), "x9"]]
    log = read_log(rows, guide=grid("Label,Means\ninspection,failure\n(blank),ignore\nX9,ignore"))
    assert_five_failures(log["A"])
    assert (log["B"].failures, log["B"].running_hours) == (0, 603)


def test_a_label_that_no_row_has_is_pointed_out():
    log = read_log(LOG, guide=grid("Label,Means\nTirp,planned"))
    assert log.doubts[0].text == "No row has the guide's label 'tirp'. Did you mean 'Trip'?"


def test_dates_in_service_cut_the_log():
    log = read_log(LOG, guide=[["Asset", "From", "To"], ["a", at(102), at(500)], ["Spare", at(103), None]])
    history = log["A"]
    assert (history.failures, history.hours_lost, history.running_hours, history.mtbf) == (3, 8, 390, 195)
    assert history.rows_by_rule["After until"] == [6]
    assert "before the dates in service: row 2." in " ".join(history.notes)
    assert log["Spare"].up.still_running.tolist() == [True]


def test_the_first_run_counts_when_its_start_is_known():
    history = read_log(LOG, at(700), [["Asset", "From"], ["A", at(-40)]])["A"]
    assert (history.mtbf, history.up.times.tolist()) == (725 / 5, [40, 98, 146, 169, 175, 97])


@pytest.mark.parametrize(
    ("guide", "message"),
    [
        ("Column,Means\nStrat,stop", "row 2 of the guide: the log has no column 'Strat'. Did you mean 'Start'"),
        ("Column,Means\nStart,begin", "row 2 of the guide, Means is 'begin'"),
        ("Column,Means\nStart,stop\nStart,restart", "second meaning"),
        ("Column,Means\nStart,stop\nEnd,stop", "only one of them"),
        ("Column,Means\nKind,stop", "Under 'Kind', row 2"),
        ("Label,Means\nTrip,failure\ntrip,planned", "second meaning"),
        ("Label,Means\nTrip,ignore", "Every row of the log was set aside"),
        ("Label,Means\n#REF!,ignore", "#REF!"),
        ("Trip,failure", "no header"),
        ("Column,Means,Label,Means\nStart,stop,Trip,failure", "side by side"),
        ("Asset,From,To\nA,soon,", "From in row 2 of the guide is 'soon'"),
        ("Asset,From,To\nA,2023-02-01,2023-01-01", "To is not after From"),
        ("Asset,From,To\n,2023-02-01,", "no asset"),
        ("Asset,From\nA,2023-01-01\nA,2023-01-02", "second time in service"),
    ],
)
def test_faults_in_a_guide_are_named(guide, message):
    with pytest.raises(ModelError, match=message):
        read_log(LOG, guide=grid(guide))


def steady(name, hours):
    return [[name, at(hour + 0.5), at(hour + 1.5)] for hour in hours]


PLANT = [["Asset", "Start", "End"], *steady("A", range(0, 8000, 200)), *steady("B", range(50, 8000, 400))]


def test_a_steady_plant_has_no_grave_doubt():
    assert doubts(read_log(PLANT), "Grave") == []


@pytest.mark.parametrize("years", [[-10], [-1], [2], [-10, 10]])
def test_a_mistyped_year_comes_first_and_once(years):
    log = read_log(PLANT + steady("B", [1000 + 8760 * each for each in years]))
    assert [(doubt.asset, "mistyped" in doubt.text) for doubt in doubts(log, "Grave")] == [(None, True)] * len(years)
    assert any("Check row 62." in doubt.text for doubt in log.doubts[: len(years)])


def test_a_mistyped_restart_is_pointed_out():
    log = read_log([*PLANT, ["B", at(7900), at(7901 + 8760)]])
    assert any("row 62 lasts 8,761 h" in doubt.text for doubt in doubts(log, "Grave"))


@pytest.mark.parametrize("hours", [range(10, 500, 100), range(7010, 7500, 100), range(4010, 4500, 100)])
def test_a_retired_or_late_asset_is_doubted_with_the_rows_that_mend_it(hours):
    rows = PLANT + steady("C", hours)
    (doubt,) = doubts(read_log(rows), "Grave")
    assert doubt.asset == "C"
    assert read_log(rows)["C"].mtbf > 1500
    log = read_log(rows, guide=doubt.guide)
    assert log["C"].mtbf < 200
    assert doubts(log, "Grave") == []
