"""The workbooks that we ship, opened and edited in LibreOffice, against `regenpoint calc`."""

from pathlib import Path

import pytest

from regenpoint_workbooks._books.self_test import workbook as self_test
from regenpoint_workbooks._calc.recalculation import recalculate
from regenpoint_workbooks._xlsx.addresses import Area

WORKBOOKS = Path(__file__).parents[3] / "workbooks"


def opened(office, name):
    """A copy, as the office leaves a lock file beside what it opens."""
    book = (WORKBOOKS / f"{name}.xlsx").read_bytes()
    copy = office.folder / f"{name}.xlsx"
    copy.write_bytes(book)
    office.open(copy)
    return book


def differences(office, run):
    """The cells of formulas, on all sheets, in which the office and `calc` disagree."""
    for sheet in run.source.sheets:
        places = [place for place in run.source.formulas if place.sheet == sheet]
        whole = Area(sheet, 1, 1, max([1, *(each.row for each in places)]), max([1, *(each.column for each in places)]))
        shown = office.values(f"{sheet}!{whole.address}")
        for place in places:
            theirs, ours = shown[place.row - 1][place.column - 1], run.outcome.values[place]
            theirs = theirs["error"] if isinstance(theirs, dict) else theirs
            if theirs != (ours if isinstance(ours, str) else pytest.approx(float(ours), rel=1e-7, abs=1e-12)):
                yield str(place), theirs, ours


def test_the_self_test_passes(office):
    opened(office, "self_test")
    assert office.value(self_test.VERDICT) == "PASS"
    office.type("Data!C5", 91)
    assert office.value(self_test.VERDICT) == "FAIL"


@pytest.mark.parametrize(
    ("name", "parameter", "value"),
    [
        ("plate_plant", "lambda", "0.004"),
        ("cold_standby", "mtbf", "320"),
        ("what_if", "life", "700"),
        ("plant", "Revenue", "700"),
    ],
)
def test_a_template_follows_an_input(office, name, parameter, value):
    run = recalculate(opened(office, name), {parameter: value})
    (cell,) = run.typed
    assert list(differences(office, run))
    office.type(f"{cell.sheet}!{cell.address}", value)
    assert list(differences(office, run)) == []

    saved = office.folder / f"saved_{name}.xlsx"
    office.save(saved)
    again = recalculate(saved.read_bytes())
    assert not again.faults
    assert list(differences(office, again)) == []


def test_chart_titles_follow_the_chosen_measure(office):
    opened(office, "cold_standby")
    (before,) = office.chart_titles("What-if")
    office.type("What-if!C7", "availability")
    ((title, across, up),) = office.chart_titles("What-if")
    assert title.startswith("Availability against mtbf")
    assert up.startswith("Availability")
    assert across == before[1]
    office.undo()
    assert office.chart_titles("What-if") == [before]
