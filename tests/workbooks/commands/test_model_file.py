"""Reading a model out of a workbook."""

import pytest

import regenpoint
from regenpoint import ModelError
from regenpoint_workbooks._commands.shared.model_file import read_workbook_grid
from tests.workbooks.calc.books import GRID, saved, workbook

INPUTS = {"Inputs": "S!$A$1:$B$3"}


def unnamed(cells=(), grid=GRID):
    book = workbook(cells, grid=grid)
    del book.defined_names["Model"]
    return book


def mtsf(book):
    return regenpoint.load(read_workbook_grid(saved(book))).measure("mtsf")


def test_the_grid_is_found_behind_a_cover_sheet_and_a_margin():
    grid = [[None, "Our pump"], [], *([None, *row] for row in GRID)]
    assert mtsf(unnamed({"A1": "Cover", "A3": "=REL_STATES(Grid!A:D)"}, grid)) == pytest.approx(100)


def test_formulas_in_the_grid_need_no_stored_values():
    assert mtsf(unnamed({"A1": 250, "Grid!B2": "=1/S!A1"})) == pytest.approx(250)


def test_the_current_inputs_apply():
    book = workbook({"A1": "LAMBDA", "B1": "=1/C1", "C1": 40, "Grid!H1": "From", "Grid!I1": "To"}, INPUTS)
    assert mtsf(book) == pytest.approx(40)


def test_rows_are_numbered_as_in_the_sheet():
    book = workbook({"Grid!B12": "bed"}, {"Model": "Grid!$A$4:$C$20"}, [[], [], [], *GRID])
    with pytest.raises(ModelError, match="row 12"):
        mtsf(book)


@pytest.mark.parametrize(
    ("book", "message"),
    [
        (workbook({"A1": "lamda", "B1": 1}, INPUTS), "Did you mean 'lambda'"),
        (workbook({"A1": "repair", "B1": 8}, INPUTS), "rate or a time"),
        (workbook({"A1": "=MY_MACRO()", "Grid!B2": "=IFERROR(S!A1,1)"}), "S!A1.*MY_MACRO"),
        (workbook(names={"Inputs": "#REF!"}), "name Inputs"),
        (unnamed({"A1": "=MY_MACRO()", "Grid!B2": "=IFERROR(S!A1,1)"}), "#N/A"),
        (unnamed({"A1": "Setting", "B1": "Value", "A2": "time", "B2": "discrete"}), "'S', 'Grid'"),
        (unnamed(grid=[]), "empty"),
    ],
)
def test_what_cannot_be_read_surely_is_refused(book, message):
    with pytest.raises(ModelError, match=message):
        mtsf(book)


def test_inputs_that_name_cells_and_settings_apply():
    cells = {"A1": "pump.units", "B1": 2, "A2": "pump.needed", "B2": 1, "A3": "crews", "B3": 1}
    book = workbook(cells, INPUTS, [["Equipment", "MTBF", "MTTR"], ["pump", 10, 1]])
    assert regenpoint.load(read_workbook_grid(saved(book))).measure("unavailability") == pytest.approx(2 / 122)
