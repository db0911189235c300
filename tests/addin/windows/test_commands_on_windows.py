"""The `regenpoint` command, as pip installs it on Windows."""

import contextlib
import re
import shutil

import pytest

pytestmark = [pytest.mark.windows, pytest.mark.usefixtures("addin")]

DEFENDER = r"HKLM\SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
EXCEL = r"HKCU\SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"


def faults(wine):
    done = wine.run(wine.COMMAND, "doctor", check=False)
    found = [finding for finding in re.split(r"\n(?=\S)", done.stdout) if finding.startswith("FAULT")]
    assert bool(found) == bool(done.returncode), done.stderr
    return found


@pytest.fixture
def damaged(wine):
    """Put some code before all else in every Python of the venv."""
    path = wine.local(rf"{wine.VENV}\Lib\site-packages\sitecustomize.py")
    yield lambda code: path.write_text(f"import os, sys\n{code}\n", encoding="utf-8")
    path.unlink()


@contextlib.contextmanager
def registered(wine, key, *value):
    wine.run("reg", "add", key, *value, "/f")
    try:
        yield
    finally:
        wine.run("reg", "delete", key, "/f")


def test_doctor_finds_all_well_and_names_the_known_blockers(wine):
    report = wine.run(wine.COMMAND, "doctor").stdout
    for words in (
        "over COM",
        "builds a workbook",
        "simulator runs",
        "Defender",
        "Microsoft Store",
        "regenpoint export",
    ):
        assert words in report


def test_doctor_shows_why_a_python_that_the_dll_starts_dies_and_finds_the_blockers(wine, damaged):
    damaged("if sys.orig_argv[-1].startswith('{'): sys.modules['win32api'] = None")
    with (
        registered(wine, DEFENDER, "/v", "D4F940AB-401B-4EFC-AADC-AD5F3C50688A", "/d", "1"),
        registered(wine, EXCEL, "/ve", "/d", r"C:\Program Files\WindowsApps\Microsoft.Office.Desktop.Excel\excel.exe"),
    ):
        server, defender, store = faults(wine)
    assert re.search(r"does not answer.*Python process exited.*ModuleNotFoundError.*win32api", server, re.DOTALL)
    assert re.search("child processes.*regenpoint export", defender)
    assert re.search("Microsoft Store.*regenpoint export", store)


def test_calc(wine):
    shutil.copy(wine.CHECKOUT / "workbooks" / "cold_standby.xlsx", wine.local(r"C:\Αντλίες.xlsx"))
    settings = ["--set", "mtbf=100", "--set", "repair=exponential(mean=10)"]
    done = wine.run(wine.COMMAND, "calc", "Αντλίες.xlsx", *settings, "-o", "out.xlsx", "--force")
    # One exponential unit behind a cold spare: the MTSF is (2 lambda + mu) / lambda^2.
    assert re.search(r"\(MTSF\) +1,?200 +hours", done.stdout)
    assert wine.local(r"C:\out.xlsx").stat().st_size


def test_uninstall(wine):
    installed = wine.ADDIN.read_bytes()
    wine.run(wine.COMMAND, "uninstall")
    assert not wine.ADDIN.exists()
    wine.ADDIN.write_bytes(installed)
