"""The workbooks that we ship, opened and edited in LibreOffice, against `regenpoint calc`."""

from pathlib import Path

import openpyxl
import pytest

from regenpoint_workbooks._books.self_test import workbook as self_test
from regenpoint_workbooks._calc.recalculation import recalculate
from regenpoint_workbooks._xlsx.addresses import Area
from tests.workbooks.books.shipped import grid_cell, stored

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
        ("two_trains", "pump A.mtbf", "900"),
        ("spares", "margin", "3000"),
        ("trip_system", "interval", "4380"),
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


def test_the_tables_take_in_what_is_added_to_the_grid(office):
    opened(office, "cold_standby")
    added = {
        ("State", 0): ["flooded", "failed"],
        ("Parameter", 0): ["floods", 1],
        ("From", 0): ["both good", "flooded", "floods"],
        ("From", 1): ["flooded", "both good", 1],
    }
    for (header, row), values in added.items():
        for column, value in zip("BCD", values, strict=False):
            office.type(grid_cell(stored("cold_standby"), row, column, header), value)
    office.type("Overview!D13", 1e15)
    assert ["flooded", "failed", pytest.approx(0.5)] in office.values("Model!B1:D200")
    assert ["floods", 1, pytest.approx(-1), pytest.approx(-1)] in office.values("Sensitivity!C1:F60")


def test_rows_can_be_inserted_in_the_grid_until_a_table_says_that_it_is_full(office):
    opened(office, "two_trains")
    first = int(grid_cell(stored("two_trains"), 0, "B", "Equipment")[7:])
    office.insert_rows("Model", first, 1)
    for count in (6, 7):
        office.fill(f"Model!B{first}:D{first + count - 1}", [[f"valve {n}", 100 - n, 1] for n in range(count)])
        assert office.value("Overview!B8").startswith(f"Fix “valve {count - 1}” first")
        assert ("no room for all its rows" in office.value("Overview!B10")) == (count == 7)


def test_the_banner_names_dead_inputs(office):
    opened(office, "cold_standby")
    office.type(grid_cell(stored("cold_standby"), "repair"), "fixed(5)")
    assert office.value("Overview!B8").splitlines()[1:] == [
        "Note: the Model sheet was typed over, and its value is used in place of this sheet's for repair.",
        "Note: nothing in the model reads mttr.",
    ]


def test_export_opens_a_workbook_with_the_inputs_as_typed_or_gives_the_refusal(office):
    opened(office, "two_trains")
    office.type("Overview!D15", 1234)
    assert office.menu("export") == ""
    assert office.close_others() == ["two_trains_no_addin.xlsx"]
    exported = openpyxl.load_workbook(office.folder / "two_trains_no_addin.xlsx", data_only=True)
    assert any(1234 in row for sheet in exported for row in sheet.values)

    office.type("Overview!D15", "soon")
    assert "soon" in office.menu("export")
    assert office.close_others() == []
    office.open(None)
    assert office.menu("export").startswith("Save this document")
