import io
import re
from pathlib import Path

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from regenpoint_addin._hosting import declared_formulas
from regenpoint_workbooks._books.self_test.workbook import FIRST_ROW, NAME, VERDICT, build_self_test
from regenpoint_workbooks._calc.recalculation import recalculate
from tests.workbooks.books.shipped import assert_current

COMMITTED = Path(__file__).parents[4] / "workbooks" / "self_test.xlsx"


@pytest.fixture(scope="module")
def run():
    return recalculate(COMMITTED.read_bytes())


def failures(values):
    return [address for address, value in values[NAME].items() if value == "FAIL"]


def test_the_committed_file_is_what_the_builder_makes():
    assert_current("self_test", build_self_test())


def test_every_declared_formula_is_called():
    cells = [cell.value for sheet in openpyxl.load_workbook(COMMITTED) for row in sheet.rows for cell in row]
    formulas = " ".join(cell.text for cell in cells if isinstance(cell, ArrayFormula))
    assert set(re.findall(r"REL_\w+", formulas)) == {formula.name for formula in declared_formulas()}


def test_it_passes_when_calculated(run):
    assert not run.faults
    assert not failures(run.values)
    assert run.values[NAME][VERDICT] == "PASS"


def test_the_stored_values_show_no_pass():
    stored = openpyxl.load_workbook(COMMITTED, data_only=True)[NAME]
    assert stored[VERDICT].value == "FAIL"
    assert "PASS" not in {cell for row in stored.values for cell in row}


def test_it_fails_where_only_ordinary_formulas_are_recalculated(run):
    """Even if it was saved after passing, so that the stored results of REL_ formulas are all right."""
    workbook = openpyxl.load_workbook(io.BytesIO(run.book))
    for sheet in workbook:
        for cell in (cell for row in sheet.rows for cell in row if isinstance(cell.value, ArrayFormula)):
            cell.value = run.values[sheet.title][cell.coordinate]
    workbook[NAME][f"D{FIRST_ROW}"] = run.values[NAME][f"D{FIRST_ROW}"] + 1  # The engine's own draws repeat.
    frozen = io.BytesIO()
    workbook.save(frozen)
    assert set(failures(recalculate(frozen.getvalue()).values)) == {VERDICT, f"F{FIRST_ROW}"}


def test_it_fails_if_a_result_is_a_little_off():
    off = recalculate(COMMITTED.read_bytes(), {"Data!C5": "90.0001"})
    assert off.values[NAME][VERDICT] == "FAIL"
