"""The whole `regenpoint calc` process on plant.xlsx, beside LibreOffice opening and recalculating it.

The office has our extension. It is timed from its own start, as `calc` is, and also from when it is running already.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from regenpoint_addin._libreoffice.installation import install
from tests.addin.libreoffice.conftest import Office, use_scratch_profile

BOOK = Path(__file__).parents[2] / "workbooks" / "plant.xlsx"
UNO_PYTHON = "/usr/bin/python3"
ROUNDS = 3


def calc_seconds(book):
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "regenpoint_workbooks", "calc", book], check=True, capture_output=True)
    return time.perf_counter() - began


def office_seconds(book):
    began = time.perf_counter()
    office = Office(UNO_PYTHON, book.parent)
    try:
        office.open("")
        running = time.perf_counter()
        office.open(book)
        office.dispatch(".uno:CalculateHard")
        ended = time.perf_counter()
    finally:
        office.close()
    return ended - began, ended - running


def run():
    if not shutil.which("soffice") or not shutil.which(UNO_PYTHON):
        print("Needs LibreOffice Calc with Python support (Debian: libreoffice-calc, python3-uno).")
        return
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        use_scratch_profile(patch, Path(folder))
        install()
        book = Path(shutil.copy(BOOK, folder))
        rounds = [(calc_seconds(book), *office_seconds(book)) for _ in range(ROUNDS + 1)]
    ours, *peers = map(statistics.median, zip(*rounds[1:], strict=True))  # The first round makes the office's profile.
    for name, peer in zip(("started for it", "already running"), peers, strict=True):
        verdict = "met" if ours <= peer else "MISSED"
        times = f"calc {BOOK.name}: {ours:.2f} s; LibreOffice {name}: {peer:.2f} s"
        print(f"{times}; ratio {ours / peer:.2f} (target 1, {verdict})")


if __name__ == "__main__":
    run()
