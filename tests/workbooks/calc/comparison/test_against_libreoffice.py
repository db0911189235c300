"""Every function that `calc` claims, against LibreOffice, in both date systems."""

import os
import shutil

import pytest

from regenpoint_workbooks._calc.formulas.functions import FUNCTIONS
from regenpoint_workbooks._calc.recalculation import recalculate
from regenpoint_workbooks._xlsx.syntax import functions_in
from tests.workbooks.calc.comparison import sheet


def test_calc_claims_just_the_functions_that_are_compared():
    compared = [case.ours.removeprefix("{") for case in sheet.cases() if case.theirs != '"not computed"']
    assert {name for formula in compared for name in functions_in(formula)} == set(FUNCTIONS)


def test_each_case_agrees_with_libreoffice_or_else_with_excel_s_documentation(tmp_path):
    if not shutil.which("soffice"):
        give_up = pytest.fail if os.environ.get("REGENPOINT_REQUIRE_LIBREOFFICE") == "1" else pytest.skip
        give_up("Needs LibreOffice Calc (Debian: libreoffice-calc).")
    cases = sheet.cases()
    books = [sheet.workbook(cases, is_1904) for is_1904 in (False, True)]
    for book, theirs in zip(books, sheet.computed_by_libreoffice(books, tmp_path), strict=True):
        assert list(sheet.disagreements(cases, recalculate(book).outcome, theirs)) == []
