"""What opening a workbook does to its formulas."""

import re

import pytest
from pyopenvba.apps.excel import Range
from pyopenvba.exceptions import VBARuntimeError

from regenpoint_addin._excel.requests import relinked
from tests.addin.excel.simulated_excel import NAME_ERROR

COLLEAGUE = r"C:\Users\O'Neil\AppData\Roaming\Microsoft\Excel\XLSTART\regenpoint.xlam"
LINK = "'" + COLLEAGUE.replace("'", "''") + "'!"


@pytest.mark.parametrize(
    ("saved", "mended"),
    [
        (f'={LINK}REL_MTSF(A1)*{LINK}REL_BUSY("x")', '=REL_MTSF(A1)*REL_BUSY("x")'),
        ("=1-regenpoint.xlam!REL_MTSF(Model!A1:C9)", "=1-REL_MTSF(Model!A1:C9)"),
        ("=[1]!REL_MTSF(A1)", "=REL_MTSF(A1)"),
        ("=@_xludf.rel_mtsf(A1)", "=@REL_MTSF(A1)"),
        ("=ORG.REGENPOINT.FUNCTIONS.REL_FITS(A1:A9)", "=REL_FITS(A1:A9)"),
        (f"='It''s \"odd'!A1&{LINK}REL_FIT('My log'!A:A)", "='It''s \"odd'!A1&REL_FIT('My log'!A:A)"),
        (f"=Log[Pump'#]&{LINK}REL_FIT(A:A)", "=Log[Pump'#]&REL_FIT(A:A)"),
        ('="say ""_xludf.REL_MTSF(A1)"""', None),
        ("=other.xlam!REL_OTHER(1)+other.xlam!MY_REL_MTSF(1)+Sheet2!REL_MTSF", None),
    ],
)
def test_formula_text_is_mended(saved, mended):
    assert relinked(saved) == (mended or saved)


def test_a_colleagues_workbook_calculates_after_opening(excel, stand_in):
    stand_in("REL_SUMMARY", [["a", 1.0], ["b", 2.0]])
    stand_in("REL_MTSF", 7.0)
    excel.links = [COLLEAGUE, r"C:\prices.xlsx", r"C:\not_regenpoint.xlam", excel.addin.vba_get("FullName")]
    assert excel.enter(f"={LINK}REL_SUMMARY(1)", "A1") == NAME_ERROR
    excel.cells("D1:E2").vba_set("FormulaArray", "=_xludf.REL_SUMMARY(1)")
    excel.app.add_named_range("Life", "=_xludf.REL_MTSF(1)")
    excel.enter("=2*Life", "G1")
    excel.book.saved = True

    excel.open()

    assert excel.cells("A1").vba_get("Formula2") == excel.cells("E2").vba_get("FormulaArray") == "=REL_SUMMARY(1)"
    assert excel.shown(excel.cells("A1:B2")) == excel.shown(excel.cells("D1:E2")) == [["a", 1.0], ["b", 2.0]]
    assert excel.shown(excel.cells("G1")) == 14.0
    assert excel.repointed == [(COLLEAGUE, excel.addin.vba_get("FullName"))]
    assert excel.book.saved
    assert not excel.messages


def test_healthy_formulas_are_entered_afresh_only_when_asked(excel, stand_in):
    stand_in("REL_MTSF", 1.0)
    excel.enter("=REL_MTSF(1)", "A1")
    excel.requests.clear()
    excel.open()
    excel.idle()
    assert not excel.requests
    assert not excel.statuses

    excel.enter("=_xludf.REL_MTSF(1)", "A2")
    excel.enter("=REL_MTSF(1) * misspelt", "A3")
    stand_in("REL_MTSF", 2.0)
    excel.open()
    assert excel.shown(excel.cells("A1:A3")) == [[1.0], [2.0], [NAME_ERROR]]
    assert "Relinked 3 " in excel.press("RelinkFormulas")
    assert excel.shown(excel.cells("A1")) == 2.0


def test_progress_is_shown_and_settings_come_back(excel, stand_in):
    stand_in("REL_MTSF")
    excel.cells("A1:A3").vba_set("Formula2", "=_xludf.REL_MTSF(1)")
    excel.open()
    assert excel.statuses[-4:] == [*(f"Regenpoint is relinking formula {k} of 3..." for k in (1, 2, 3)), False]
    assert excel.app.evaluate("Application.Calculation = xlCalculationAutomatic And Application.EnableEvents")


@pytest.mark.parametrize("shows_on_opening", [True, False])
def test_plain_names_that_excel_did_not_bind_are_all_mended_once_one_shows(excel, stand_in, shows_on_opening):
    stand_in("REL_MTSF", 1.0)
    excel.enter("=REL_MTSF(1)", "A1")
    excel.enter('=IFERROR(REL_MTSF(1), "hidden")', "A2")
    excel.enter("=REL_MTSF(1)", "A3")
    stand_in("REL_MTSF", 2.0)
    if not shows_on_opening:
        excel.open()
        assert excel.shown(excel.cells("A1:A3")) == [[1.0]] * 3
    excel.calculate_unbound("A3")
    excel.open() if shows_on_opening else excel.idle()
    assert excel.shown(excel.cells("A1:A3")) == [[2.0]] * 3


def test_formulas_are_found_in_hidden_rows_and_at_the_far_end_of_a_sheet(excel, stand_in):
    stand_in("REL_MTSF", 7.0)
    addresses = ["A1", "B150", "C151", "EG299", "EH301"]
    for address in addresses:
        excel.enter("=_xludf.REL_MTSF(1)", address)
    excel.cells("150:151").vba_set("Hidden", True)
    excel.open()
    assert [excel.shown(excel.cells(address)) for address in addresses] == [7.0] * 5


def test_the_users_find_dialog_is_left_alone(modules):
    assert not re.search(r"^[^']*\.(Find|FindNext|Replace)\b", "\n".join(modules.values()), re.MULTILINE)


def test_a_workbook_without_our_formulas_is_not_touched(excel):
    excel.fill("A1", [["REL_MTSF(x) is a formula", "'=REL_MTSF(1)"]])
    excel.enter('="REL_MTSF(" & BARREL_MTSF(1) & REL_RATE', "A2")
    excel.links = [r"C:\prices.xlsx"]
    excel.book.saved = True
    excel.open()
    assert not excel.messages
    assert "no REL_ formulas" in excel.press("RelinkFormulas")
    assert excel.book.saved
    assert not excel.launches
    assert not excel.repointed


def test_formulas_on_a_protected_sheet_are_reported_only_if_they_need_mending(excel, stand_in, monkeypatch):
    def refuse(_, formula):
        raise VBARuntimeError(1004, "The cell is on a protected sheet.")

    stand_in("REL_MTSF")
    excel.enter("=REL_MTSF(1)", "A1")
    excel.enter("=_xludf.REL_MTSF(1)", "A2")
    monkeypatch.setattr(Range._vba_members["formula2"], "setter", refuse)
    excel.open()
    assert excel.messages[0].startswith("1 of the REL_ formulas")


def test_nothing_changes_if_python_does_not_start(excel):
    excel.start_error = "Python process exited."
    excel.links = [COLLEAGUE]
    excel.enter("=_xludf.REL_MTSF(1)")
    excel.open()
    assert excel.cells("Z1").vba_get("Formula2").upper() == "=_XLUDF.REL_MTSF(1)"
    assert not excel.repointed
    assert "regenpoint doctor" in excel.messages[0]
