"""What doctor makes of the answers of its round trip. The trip itself is made in tests/addin/windows."""

import json
import subprocess

import pytest

from regenpoint_addin._excel import launch
from regenpoint_addin._excel.doctor import checks

FORMULA, WORKBOOK, SIMULATION = [[1200.0]], r"C:\Temp\cold_standby.xlsx", [[0.9, 0.8, 1.0]]


@pytest.fixture
def faults(environment, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def after(*answers, server_wrote=""):
        def trip(command, **_):
            launch.log_path(under_doctor=True).write_text(server_wrote, encoding="utf-8")
            return subprocess.CompletedProcess(command, 0, "\n".join(map(json.dumps, answers)), "")

        monkeypatch.setattr(subprocess, "run", trip)
        return [finding.message for finding in checks._round_trip(environment) if not finding.ok]

    return after


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ([[[1199.0]], WORKBOOK, SIMULATION], "should give 1200"),
        ([FORMULA, "\x01No module named 'openpyxl'", SIMULATION], "| No module named 'openpyxl'"),
        ([FORMULA, WORKBOOK, [["\x01numba did not load"]]], "| numba did not load"),
        ([FORMULA, WORKBOOK], "while simulating"),
        ([FORMULA], "while building"),
    ],
)
def test_each_part_that_fails_is_named(faults, answers, words):
    [fault] = faults(*answers)
    assert words in fault


def test_the_servers_own_words_are_shown(faults):
    [fault] = faults(server_wrote="Traceback\n" + "  a frame\n" * 50 + "OSError: Νίκος")
    assert fault.endswith("| OSError: Νίκος")
    assert fault.count("\n") < 20


def test_a_simulator_that_cannot_be_kept_is_reported(faults, monkeypatch):
    assert faults(FORMULA, WORKBOOK, SIMULATION) == []
    monkeypatch.setattr(checks, "_is_writable", lambda _: False)
    assert "NUMBA_CACHE_DIR" in faults(FORMULA, WORKBOOK, SIMULATION)[0]


def test_what_python_wrote_under_excel_is_shown(faults):
    assert checks._errors_under_excel() == []
    launch.log_path(under_doctor=False).write_text("MemoryError", encoding="utf-8")
    assert "| MemoryError" in checks._errors_under_excel()[0].message
