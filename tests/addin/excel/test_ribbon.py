"""The ribbon's buttons, run from the built add-in."""

import io
import subprocess
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from pyopenvba.apps.excel._model import Workbook, Workbooks
from pyopenvba.interpreter._objects import MemberSpec

import regenpoint
from regenpoint import ModelError
from regenpoint_addin._hosting import declared_formulas
from tests.addin.excel.simulated_excel import VALUE_ERROR


def test_ribbon_offers_every_model_and_each_button_has_its_macro(built, excel):
    ribbon = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(built)).read("customUI/customUI.xml"))
    buttons = ribbon.findall(".//{*}button")
    identifiers = [each.get("id") for each in ribbon.iter() if each.get("id")]
    assert {each.get("tag") for each in buttons} >= {*regenpoint.models(), "self_test"}
    assert {each.get("label") for each in buttons} >= {"Export", "Explain error", "Relink formulas", "Restart", "Help"}
    assert len(set(identifiers)) == len(identifiers)
    assert all(excel.app.interpreter.find_procedure(each.get("onAction"))[0] for each in buttons)


def test_explain_error_gives_a_long_message_whole(excel, stand_in):
    message = "λ is wrong. " * 200
    stand_in("REL_MTSF", ModelError(message))
    assert excel.enter('=2 * REL_MTSF("any")') == VALUE_ERROR
    assert excel.explain() == message


@pytest.mark.parametrize("member", ["Formula2", "FormulaArray"])
def test_explain_error_tells_the_cells_of_a_table_apart(excel, stand_in, member):
    stand_in("REL_SUMMARY", [[ModelError("first"), 1.0], [ModelError("second"), ModelError("third")]])
    excel.cells("C3" if member == "Formula2" else "C3:D4").vba_set(member, '=REL_SUMMARY("any")')
    assert [excel.explain(address) for address in ("C3", "C4", "D4")] == ["first", "second", "third"]
    assert "no error value" in excel.explain("D3")


def test_explain_error_names_the_cause_in_nested_formulas(excel):
    excel.enter('=REL_MTSF(REL_MODEL("cold_stanby"))')
    assert "cold_standby" in excel.explain()


def test_explain_error_follows_a_cell_that_has_moved(excel):
    excel.enter('=REL_MTSF("cold_standby", "mtfb", 1)', "A1")
    excel.cells("1:1").vba_get("Insert")
    assert "'mtbf'" in excel.explain("A2")


@pytest.mark.parametrize(("formula", "advice"), [("=REL_MTFS(1)", "spelling"), ("=1/0", "comes from")])
def test_explain_error_on_errors_that_are_not_ours(excel, formula, advice):
    excel.enter(formula)
    assert advice in excel.explain()


def test_function_wizard_gets_help_for_every_formula_and_argument(excel):
    excel.run("ThisWorkbook.Workbook_Open")
    for formula in declared_formulas():
        summary, category, helps = excel.described[f"'regenpoint.xlam'!{formula.name}"]
        assert (summary, category) == (formula.summary, "Regenpoint")
        assert helps[: len(formula.arguments)] == tuple(each.help for each in formula.arguments)
        assert len(helps) == len(formula.arguments) + formula.takes_inputs
    assert not excel.launches


def test_function_wizard_gets_help_from_an_excel_that_refuses_it_to_addins(excel):
    excel.refuses_help = lambda: excel.is_addin
    excel.run("ThisWorkbook.Workbook_Open")
    assert len(excel.described) == len(declared_formulas())
    assert excel.is_addin
    assert not excel.statuses
    assert excel.app.evaluate("Application.EnableEvents And Application.ScreenUpdating")


def test_help_that_excel_will_not_take_is_reported(excel):
    excel.refuses_help = lambda: True
    excel.run("ThisWorkbook.Workbook_Open")
    assert "did not take" in excel.statuses[-1]
    assert excel.is_addin
    excel.press("ShowHelp")
    assert "hidden workbook" in excel.app.sheet("Regenpoint help").value("A2")


def test_help_lists_every_formula_without_python(excel):
    assert excel.press("ShowHelp") is None
    examples = excel.app.sheet("Regenpoint help").value(f"C6:C{5 + len(declared_formulas())}")
    assert examples == [[formula.example] for formula in declared_formulas()]
    assert not excel.launches


@pytest.fixture
def templates(excel, monkeypatch, tmp_path):
    """The files from which Excel is told to make a new workbook."""
    opened = []
    add = MemberSpec("Add", "method", lambda _, path: opened.append(path) or excel.book, parameters=("Template",))
    monkeypatch.setitem(Workbooks._vba_members, "add", add)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return opened


def test_new_workbook_opens_a_fresh_build_as_a_template(excel, templates, tmp_path):
    left_over = tmp_path / "regenpoint" / "cold_standby.xlsx"
    left_over.parent.mkdir()
    left_over.write_bytes(b"from the last time")
    assert excel.press("NewWorkbook", "cold_standby") is None
    assert list(map(Path, templates)) == [left_over]
    assert b"REL_" in zipfile.ZipFile(left_over).read("xl/worksheets/sheet1.xml")
    assert "cold_standby" in excel.press("NewWorkbook", "cold_stanby")
    assert len(templates) == 1


def test_export_opens_what_the_command_makes_of_the_unsaved_inputs(excel, templates, monkeypatch):
    def export(command, **_):
        *start, copy, out = command
        assert start[-3:] == ["-m", "regenpoint_workbooks", "export"]
        Path(out).write_text(str(openpyxl.load_workbook(copy).worksheets[0]["A1"].value))
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(subprocess, "run", export)
    excel.book.name = "Αντλίες 2.xlsx"
    excel.fill("A1", [[0.25]])
    assert excel.press("ExportWorkbook") is None
    [made] = map(Path, templates)
    assert (made.name, made.read_text()) == ("Αντλίες 2_no_addin.xlsx", "0.25")
    assert list(made.parent.iterdir()) == [made]
    assert excel.book.name == "Αντλίες 2.xlsx"
    assert excel.statuses[-1] is False


def test_export_shows_a_refusal_under_the_workbooks_own_name(excel, templates, monkeypatch, tmp_path):
    def refuse(command, **_):
        return subprocess.CompletedProcess(command, 1, "", f"{command[-2]} has no model.\n")

    monkeypatch.setattr(subprocess, "run", refuse)
    excel.book.name = "Prices.xlsx"
    assert excel.press("ExportWorkbook") == "Prices has no model."
    save_as_xls = MemberSpec("SaveCopyAs", "method", lambda _, path: Path(path).touch(), parameters=("Filename",))
    monkeypatch.setitem(Workbook._vba_members, "savecopyas", save_as_xls)
    assert "Save the workbook as" in excel.press("ExportWorkbook")
    assert not templates
    assert not list((tmp_path / "regenpoint").iterdir())
