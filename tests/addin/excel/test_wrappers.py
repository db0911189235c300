"""Cell formulas, through the wrappers of the built add-in, into Python and back."""

import math

import numpy as np
import pytest
from pyopenvba.interpreter import VBAErrorValue

from regenpoint import ModelError
from regenpoint_addin._hosting import declared_formulas
from tests.addin.excel.examples import TWO_STATES, direct_result
from tests.addin.excel.simulated_excel import VALUE_ERROR

each_formula = pytest.mark.parametrize("formula", declared_formulas(), ids=lambda formula: formula.name)


@each_formula
def test_example_gives_what_python_gives(excel, formula):
    assert excel.enter(formula.example) == direct_result(formula.example)


@each_formula
def test_every_argument_arrives_in_its_place(excel, stand_in, formula):
    received = stand_in(formula.name)
    excel.fill("A1", [["lambda", 0.5], ["mu", None]])
    named = [float(place) for place in range(len(formula.arguments))]
    needed = [value for value, each in zip(named, formula.arguments, strict=True) if not each.optional]
    inputs = ', A1:B2, "mu", B1' * formula.takes_inputs
    excel.enter(f"={formula.name}({str(needed)[1:-1]})")
    assert received[-1] == (*needed, *[None] * (len(named) - len(needed)))
    excel.enter(f"={formula.name}({str(named)[1:-1]}{inputs})")
    assert received[-1] == (*named, *[[["lambda", 0.5], ["mu", None]], "mu", 0.5] * formula.takes_inputs)


@each_formula
def test_an_error_cell_as_first_argument_is_reported(excel, formula):
    excel.enter("=1/0", "A1")
    others = ", 1" * (sum(not each.optional for each in formula.arguments) - 1)
    shown = excel.enter(f"={formula.name}(A1{others})")
    if formula.name.endswith("_CHECK"):
        assert "#DIV/0!" in str(shown)
    else:
        assert shown == VALUE_ERROR


def test_availability_of_a_grid_in_cells_follows_its_inputs(excel):
    excel.fill("A1", TWO_STATES)
    excel.fill("H1", [["lambda", 0.25]])
    assert excel.enter("=REL_AVAILABILITY(A1:C9)") == pytest.approx(2 / 2.5)
    assert excel.enter('=REL_AVAILABILITY(A:C, H1:I1, "mu", 1)') == pytest.approx(1 / 1.25)
    excel.fill("I1", [[4.0]])
    assert excel.shown(excel.cells("Z1")) == pytest.approx(1 / 5)


def test_an_error_in_an_input_is_not_taken_for_an_empty_cell(excel):
    excel.fill("A1", TWO_STATES)
    excel.fill("H1", [["lambda"]])
    excel.enter("=NA()", "I1")
    assert excel.enter("=REL_AVAILABILITY(A1:C9, H1:I1)") == VALUE_ERROR
    assert "#N/A" in excel.explain()
    assert excel.enter('=IFERROR(REL_AVAILABILITY(A1:C9, H1:I1), "caught")') == "caught"


@pytest.mark.parametrize(
    ("argument", "expected"),
    [
        ("A1:C1", [[1.0, "λ", True]]),
        ("A1:A2", [[1.0], [None]]),
        ("A2", None),
        ("{1,2}", [[1.0, 2.0]]),
        ("{1;2}", [[1.0], [2.0]]),
        ("A1:A1*2", 2.0),
        ("", None),
        ("B:C", [["λ", True], [None, None]]),
        ("1:1", [[1.0, "λ", True, None]]),
    ],
)
def test_shapes_survive(excel, stand_in, argument, expected):
    received = stand_in("REL_MTSF")
    excel.fill("A1", [[1.0, "λ", True]])
    excel.enter(f"=REL_MTSF(0, {argument}, 0)", "D2")
    assert received[-1] == (0.0, expected, 0.0)


def test_currency_and_dates_arrive_as_the_numbers_that_they_are(excel, stand_in):
    received = stand_in("REL_MTSF")
    excel.fill("A1", [[0.000012345, 45000.5]])
    excel.cells("A1").vba_set("NumberFormat", "$#,##0.00")
    excel.cells("B1").vba_set("NumberFormat", "yyyy-mm-dd")
    excel.enter("=REL_MTSF(A1:B1)")
    assert received[-1] == ([[0.000012345, 45000.5]],)


@pytest.mark.parametrize(("number", "name"), [(2042, "#N/A"), (2045, "#SPILL!"), (2050, "#CALC!"), (2059, "#UNKNOWN!")])
def test_error_values_arrive_by_name(excel, stand_in, number, name):
    received = stand_in("REL_MTSF")
    excel.run("REL_MTSF", VBAErrorValue(number), VBAErrorValue(number))
    assert received == [(name, name)]


def test_a_union_of_ranges_is_refused_rather_than_read_in_part(excel):
    excel.fill("A1", [["lambda", 0.1, None, "mu", 2.0]])
    assert excel.enter('=REL_MTSF("cold_standby", (A1:B1,D1:E1))') == VALUE_ERROR
    assert "several ranges" in excel.explain()


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (np.float64(0.1), 0.1),
        (math.nan, VALUE_ERROR),
        (math.inf, VALUE_ERROR),
        ([], VALUE_ERROR),
        ("long " * 200, "long " * 200),
        ([[1, 2]], [[1.0, 2.0]]),
        ([[1], [None]], [[1.0], [""]]),
        ([["a", ModelError("no"), True], ["b"]], [["a", VALUE_ERROR, True], ["b", "", ""]]),
        ([["x" * 300, 1.0]], [["x" * 254 + "…", 1.0]]),
    ],
)
def test_results_reach_the_sheet(excel, stand_in, answer, expected):
    stand_in("REL_SUMMARY", answer)
    assert excel.enter('=REL_SUMMARY("any")') == expected
