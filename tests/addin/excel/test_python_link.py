"""How the add-in starts Python, and that a workbook has no say in it."""

import os
import re
import subprocess
from unittest import mock

import pytest

from regenpoint_addin._excel import xlam
from regenpoint_addin._excel.environment import Environment
from tests.addin.excel.simulated_excel import VALUE_ERROR, SimulatedExcel, vba_modules


@pytest.fixture(autouse=True)
def _answer(stand_in):
    stand_in("REL_MTSF", 7.0)


def test_one_python_serves_every_workbook_whatever_it_holds(excel, environment):
    excel.variables["REGENPOINT_PYTHON"] = r"C:\elsewhere\python.exe"
    for name in ("xlwings.conf", "myaddin.conf", "regenpoint.conf", "requests.py"):
        excel.book = excel.app.add_workbook()
        excel.sheet = excel.app.sheet(1).sheet
        excel.sheet.vba_set("Name", name)
        excel.fill("A1", [["INTERPRETER_WIN", r"C:\mailed.exe"], ["PYTHONPATH", excel.folder]])
        assert excel.enter("=REL_MTSF(1)") == 7.0
    [launch] = excel.launches
    assert launch.command == f'"{environment.interpreter}" -E -P -m regenpoint_addin._excel.server $(CLSID) 0'
    assert excel.loaded == [rf"{environment.dll_folder}\{environment.dll_name(64)}"]
    assert set(excel.requests) == {("calculate", ("REL_MTSF", 1.0))}


def test_python_starts_in_its_own_folder_and_excel_keeps_its_own(excel, environment):
    before = excel.folder
    excel.enter("=REL_MTSF(1)")
    assert excel.launches[0].folder == rf"{environment.dll_folder}\Scripts"
    assert excel.folder == before


def test_no_function_that_a_cell_can_call_chooses_code(modules):
    reachable = "\n".join(source for name, source in modules.items() if name.endswith(".bas"))
    assert not re.search(r"\b(Declare|Shell|CreateObject|GetObject|Run|Evaluate|XLPy\w*|CallUDF)\b", _code(reachable))
    requests = re.findall(r"Python\.Ask\W*?[ (](\S+),", reachable)
    assert set(requests) == {'"calculate"', '"relinked"', '"new_workbook"', '"place_for_copy"', '"exported"'}
    assert not re.search(r"Workbook|Sheet|Range|Application|Open", _code(modules["PythonLink.cls"]))


def _code(source):
    return re.sub(r'"[^"\n]*"|\'.*', "", source)


def test_files_beside_a_workbook_are_never_imported(excel, environment, installed_python, tmp_path):
    (tmp_path / "regenpoint_addin").mkdir()
    for name in ("regenpoint_addin/__init__.py", "sitecustomize.py", "xlwings.py"):
        (tmp_path / name).write_text("print('planted')", encoding="utf-8")
    excel.enter("=REL_MTSF(1)")
    arguments = excel.launches[0].command.removeprefix(f'"{environment.interpreter}"').split()

    def start(*arguments):
        variables = os.environ | {"PYTHONPATH": str(tmp_path)}
        run = subprocess.run([installed_python, *arguments], cwd=tmp_path, env=variables, capture_output=True)
        return (run.stdout + run.stderr).decode()

    assert "planted" in start("-c", "import regenpoint_addin")
    assert re.fullmatch(r"xlwings server running, clsid=\$\(CLSID\).*\s*", start(*arguments))


def test_a_python_that_has_died_is_started_again(excel):
    excel.enter("=REL_MTSF(1)")
    excel.process = None
    assert excel.enter("=REL_MTSF(2)") == 7.0
    assert len({launch.command for launch in excel.launches}) == 2


def test_a_failed_start_is_explained_and_tried_again_only_on_restart(excel):
    excel.start_error = "Python process exited."
    assert excel.enter("=REL_MTSF(1)", "A1") == excel.enter("=REL_MTSF(2)", "A2") == VALUE_ERROR
    assert "Python process exited." in excel.explain("A2")
    assert len(excel.launches) == 1
    assert "regenpoint doctor" in excel.press("RestartPython")
    excel.start_error = None
    excel.press("RestartPython")
    assert excel.shown(excel.cells("A1:A2")) == [[7.0], [7.0]]


def test_restart_replaces_a_running_python(excel):
    excel.enter("=REL_MTSF(1)")
    running = excel.process
    assert "afresh" in excel.press("RestartPython")
    assert excel.process not in (running, None)
    assert len({launch.command for launch in excel.launches}) == 2


def test_a_missing_dll_is_not_searched_for(excel, environment):
    excel.dll_paths = []
    assert excel.enter("=REL_MTSF(1)") == VALUE_ERROR
    assert environment.dll_name(64) in excel.explain()
    excel.press("RestartPython")
    assert set(excel.loaded) == {rf"{environment.dll_folder}\{environment.dll_name(64)}"}
    assert not excel.launches


def test_an_addin_built_off_windows_takes_a_full_path_from_the_users_variable(xlwings, monkeypatch):
    portable = Environment("", "", "1.0", "0.37.8")
    with mock.patch.object(xlam, "this_environment", return_value=portable):
        excel = SimulatedExcel(vba_modules(xlam.build_xlam()), xlwings, monkeypatch)
    excel.dll_paths = [r"D:\env\xlwings64-0.37.8.dll"]
    excel.variables["REGENPOINT_PYTHON"] = "python.exe"
    assert excel.enter("=REL_MTSF(1)") == VALUE_ERROR
    assert "REGENPOINT_PYTHON" in excel.explain()
    excel.variables["REGENPOINT_PYTHON"] = r"D:\env\Scripts\python.exe"
    excel.press("RestartPython")
    assert excel.shown(excel.cells("Z1")) == 7.0
    assert excel.launches[0].command.startswith(r'"D:\env\Scripts\python.exe" ')
