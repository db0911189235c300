"""Cell formulas, through the installed add-in's VBA, xlwings' DLL and COM, into a Windows Python and back."""

import re
from pathlib import PureWindowsPath

import pytest

import regenpoint
from regenpoint._input.cells import as_rows
from regenpoint_addin._hosting import declared_formulas
from tests.addin.excel.examples import TWO_STATES, direct_result
from tests.addin.excel.simulated_excel import VALUE_ERROR

pytestmark = pytest.mark.windows


@pytest.fixture(scope="module")
def running_excel(open_excel):
    with open_excel() as excel:
        yield excel


@pytest.fixture
def excel(running_excel):
    running_excel.sheet.vba_get("UsedRange").vba_get("Clear")
    return running_excel


def assert_as_on_linux(excel, formula):
    shown = excel.enter(formula)
    assert shown != VALUE_ERROR, excel.explain()
    for row, expected in zip(as_rows(shown), as_rows(direct_result(formula)), strict=True):
        # A fit or an optimum lies where a function is flat, so the last digits of exp and log move it by their root.
        close = [pytest.approx(part, rel=1e-6, abs=0) if isinstance(part, float) else part for part in parts(expected)]
        assert parts(row) == close


def parts(row):
    """The cells, with text such as "gamma(2.4, 128.3)" cut into words and numbers."""
    found = []
    for cell in row:
        pieces = re.split(r"(\d+\.\d+)", cell) if isinstance(cell, str) else [cell]
        found += [float(piece) if place % 2 else piece for place, piece in enumerate(pieces)]
    return found


@pytest.mark.parametrize("formula", declared_formulas(), ids=lambda formula: formula.name)
def test_example_gives_what_linux_gives(excel, formula):
    assert_as_on_linux(excel, formula.example)


@pytest.mark.parametrize("model", regenpoint.models())
def test_each_method_gives_what_linux_gives(excel, model):
    assert_as_on_linux(excel, f'=REL_AVAILABILITY("{model}")')


@pytest.mark.parametrize("model", ["cold_standby", "pump_station"])
def test_a_diagram_and_a_list_are_simulated_as_on_linux(excel, model):
    assert_as_on_linux(excel, f'=REL_SIMULATE("{model}", "availability")')


def test_a_grid_in_cells_with_greek_names_an_error_and_empty_text(excel):
    excel.fill(
        "A1", [[cell.replace("lambda", "λ") if isinstance(cell, str) else cell for cell in row] for row in TWO_STATES]
    )
    excel.enter('=""', "C2")
    excel.fill("H1", [["λ", 0.25]])
    assert excel.enter("=REL_AVAILABILITY(A:C, H1:I1)") == pytest.approx(2 / 2.25)
    assert excel.enter('=REL_AVAILABILITY(A1:C9, {"λ", 2})') == pytest.approx(1 / 2)
    excel.enter("=NA()", "I1")
    assert excel.enter("=REL_AVAILABILITY(A1:C9, H1:I1)") == VALUE_ERROR
    assert "#N/A" in excel.explain()
    assert "λ" in excel.explain()


def test_python_has_the_true_names_of_the_users_folders(excel, wine):
    excel.enter('=REL_MTSF("cold_standby")')
    for name in ("TEMP", "TMP", "APPDATA", "LOCALAPPDATA", "USERPROFILE"):
        assert wine.USER in PureWindowsPath(excel.in_server(f"os.environ['{name}']")).parts


def test_python_comes_back_after_a_restart_and_after_a_crash(excel):
    expected = excel.enter('=REL_MTSF("cold_standby")')
    excel.in_server("not setattr(os, 'marked', True)")
    assert "afresh" in excel.press("RestartPython")
    assert not excel.in_server("hasattr(os, 'marked')")
    assert excel.shown(excel.cells("Z1")) == expected
    _, fault = excel.ask_windows("invoke", excel.requests[-1][0], "Exec", ["os._exit(1)"])
    assert fault
    assert excel.enter('=2 * REL_MTSF("cold_standby")') == 2 * expected


def test_python_ends_with_excel(open_excel, wine):
    with open_excel() as excel:
        excel.enter('=REL_MTSF("cold_standby")')
        listed = f" {excel.in_server('os.getpid()'):08x} "
        assert listed in wine.run("winedbg", "--command", "info proc").stdout
    assert listed not in wine.run("winedbg", "--command", "info proc").stdout
