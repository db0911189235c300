"""The built file, read by other tools than the one that wrote it."""

import dataclasses
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest
from pyopenvba import ExcelFile
from pyopenvba.interpreter import Interpreter
from pyvbaanalysis import ConditionalCompilationEnvironment, analyze_workbook
from pyvbaanalysis.lexer.keyword_table import RESERVED_IDENTIFIERS

from regenpoint_addin._declaration import Argument
from regenpoint_addin._excel.environment import xlwings_file
from regenpoint_addin._excel.wrappers import argument_help, vba_text
from regenpoint_addin._hosting import declared_formulas


@pytest.fixture
def path(built, tmp_path):
    (tmp_path / "regenpoint.xlam").write_bytes(built)
    return tmp_path / "regenpoint.xlam"


@pytest.mark.parametrize("win64", [True, False])
def test_static_analysis_finds_nothing(path, modules, win64):
    excel = ConditionalCompilationEnvironment(compiler_constants={"VBA7": True, "Win64": win64, "Mac": False})
    findings = analyze_workbook(path, conditional_compilation=excel, inline_suppression=False)
    assert findings == {name.split(".")[0]: [] for name in modules}


def test_package_is_sound(path, modules):
    with ExcelFile(path) as addin, zipfile.ZipFile(path) as package:
        assert addin.validate() == []
        for name in package.namelist():
            if not name.endswith(".bin"):
                ElementTree.fromstring(package.read(name))
    for source in modules.values():
        assert source.isascii()
        assert max(map(len, source.splitlines())) <= 1023


def test_the_templates_name_and_its_forms_library_are_gone(path):
    with ExcelFile(path) as addin:
        assert addin.vba_project().name == "Regenpoint"
        assert [reference.name for reference in addin.references()] == ["Office"]
        assert b'Name="Regenpoint"' in addin.vba_project_bytes()
        assert b"MyAddin" not in addin.vba_project_bytes()


@pytest.mark.parametrize(
    ("part", "pattern"), [("_rels/.rels", rb'"[^"]*/ui/[^"]*"'), ("customUI/customUI.xml", rb'xmlns="[^"]*"')]
)
def test_ribbon_is_attached_as_in_xlwings_own_addin(path, part, pattern):
    with zipfile.ZipFile(path) as ours, zipfile.ZipFile(xlwings_file("addin/xlwings.xlam")) as theirs:
        assert re.search(pattern, ours.read(part))[0] == re.search(pattern, theirs.read(part))[0]


def test_xlwings_notice_is_kept_and_its_dll_is_called_as_it_calls_it(modules):
    stock = xlwings_file("xlwings_custom_addin.bas").read_text(encoding="utf-8")
    ours = modules["PythonLink.cls"].replace("\r", "")
    assert stock[stock.index("'xlwings is distributed") : stock.index("SUCH DAMAGE.")] in ours
    declarations = re.findall(r"Declare PtrSafe Function XLPyDLLActivateAuto .*", ours)
    assert len(declarations) == 2
    assert all(each in stock for each in declarations)
    assert "XLPyDLLActivateAuto(XLPy, XLPyCommand, 1)" in stock
    assert "XLPyDLLActivateAuto(unused, XLPyCommand, -1)" in stock


def test_building_does_not_import_xlwings_which_would_end_hidden_excels_on_exit():
    script = (
        "import sys; from regenpoint_addin._excel import xlam; import regenpoint_addin._excel.doctor.checks; "
        "xlam.build_xlam(); print('xlwings' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"False"


@pytest.mark.parametrize("text", ["", 'a "b" c' * 30, "C:\\Пользователи\\设备\\" * 8, "𝜆\tλ"])
def test_any_text_can_be_written_in_vba(text):
    vba = Interpreter()
    vba.add_module(f"Function Written()\nWritten = {vba_text(text)}\nEnd Function")
    assert vba.run("Written").encode("utf-16", "surrogatepass") == text.encode("utf-16")


def test_no_argument_keeps_a_name_that_vba_reserves():
    words = {word.lower() for word in RESERVED_IDENTIFIERS if not word.lower().startswith("vb_")}
    formula = dataclasses.replace(declared_formulas()[0], arguments=[Argument(word, "", False) for word in words])
    assert words & set(argument_help(formula)) == set()
