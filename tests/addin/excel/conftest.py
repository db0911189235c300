import atexit
import dataclasses
import os
import shutil
import sys
import sysconfig
import venv
from pathlib import Path
from unittest import mock

import pytest

from regenpoint_addin._declaration import DECLARED
from regenpoint_addin._excel import xlam
from regenpoint_addin._excel.environment import Environment, this_environment
from tests.addin.excel import windows
from tests.addin.excel.simulated_excel import SimulatedExcel, vba_modules

_BOUND_TO_XLWINGS = (
    "xlwings",
    "regenpoint_addin.udfs",
    "regenpoint_addin._excel.stock",
)


@pytest.fixture(scope="session")
def xlwings():
    """xlwings as on Windows. Whatever was imported with its do-nothing decorators is imported afresh."""
    for name in [name for name in sys.modules if name.startswith(_BOUND_TO_XLWINGS)]:
        del sys.modules[name]
    loaded = windows.load_xlwings()
    atexit.unregister(loaded._xlwindows.cleanup)
    # Other libraries must not take the stand-ins for the real thing.
    for name in windows.stand_ins():
        del sys.modules[name]
    return loaded


@pytest.fixture(scope="session")
def environment():
    here = this_environment()
    home = r"C:\Users\Zoë Müller\R&D (2)\env"
    return Environment(rf"{home}\Scripts\python.exe", home, here.regenpoint_version, here.xlwings_version)


@pytest.fixture(scope="session")
def built(environment):
    with mock.patch.object(xlam, "this_environment", return_value=environment):
        return xlam.build_xlam()


@pytest.fixture(scope="session")
def modules(built):
    return vba_modules(built)


@pytest.fixture
def excel(modules, xlwings, monkeypatch):
    return SimulatedExcel(modules, xlwings, monkeypatch)


@pytest.fixture
def stand_in(monkeypatch):
    """Let a declared formula answer as told, and give the list of the arguments that reach it."""

    def replace(name, answer=1.0):
        received = []

        def function(*arguments):
            received.append(arguments)
            return answer(*arguments) if callable(answer) else answer

        monkeypatch.setitem(DECLARED, name, dataclasses.replace(DECLARED[name], function=function))
        return received

    return replace


@pytest.fixture(scope="session")
def installed_python(tmp_path_factory):
    """The interpreter of a real venv that has our packages, and pywin32's stand-ins."""
    home = tmp_path_factory.mktemp("profile") / "Zoë Müller" / "env"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    start_up = (
        f"import site, sys; site.addsitedir({sysconfig.get_path('purelib')!a}); "
        f"sys.path.append({str(Path(windows.__file__).parent)!a}); "
        # Without pandas, which xlwings does not need, it starts in half the time.
        "sys.modules['pandas'] = sys.modules['matplotlib'] = None; "
        "sys.modules.get('windows') or __import__('windows').load_xlwings()\n"
    )
    Path(paths["purelib"], "stand_ins.pth").write_text(start_up, encoding="ascii")
    return shutil.which("python", path=paths["scripts"])
