"""The simulated Excel, with its calls to Windows, xlwings' DLL and COM passed to a real Windows process.

What is sent is decided by the VBA of the installed add-in, so nothing here imitates it.
"""

import contextlib
import json
import subprocess
from pathlib import Path

import pytest
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, VBAArray, VBAErrorValue

from tests.addin.excel.simulated_excel import Scripted, SimulatedExcel
from tests.addin.excel.windows import com_error
from tests.addin.windows import wine


@contextlib.contextmanager
def excel_on_wine(modules):
    script = Path(__file__).with_name("excel_process.py")
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with (
        wine.start(wine.BASE_PYTHON, "-I", f"Z:{script}", encoding="utf-8", **pipes) as process,
        pytest.MonkeyPatch.context() as monkeypatch,
    ):
        yield ExcelOnWine(modules, process, monkeypatch)


class ExcelOnWine(SimulatedExcel):
    """`requests` holds the address, method and arguments of each COM call, as they were sent."""

    def __init__(self, modules, process, monkeypatch):
        self.windows = process
        super().__init__(modules, None, monkeypatch)

    def ask_windows(self, *call):
        """Call a method of `Excel` in excel_process.py."""
        print(json.dumps(call), file=self.windows.stdin, flush=True)
        answer = self.windows.stdout.readline()
        assert answer, self.windows.stderr.read()
        return json.loads(answer)

    def in_server(self, expression):
        """The value of an expression in the add-in's Python, by xlwings' own means."""
        return self.ask_windows("evaluate", self.requests[-1][0], expression)

    def _change_folder(self, folder):
        return float(self.ask_windows("SetCurrentDirectoryW", folder))

    def _load(self, path):
        return float(self.ask_windows("LoadLibraryW", path))

    def _activate(self, command, mode):
        status, outcome = self.ask_windows("XLPyDLLActivateAuto", command, mode)
        if status or not outcome:
            return [float(status), outcome or EMPTY]
        self.launches.append(command)
        return [0.0, Scripted(Ask=lambda *call: self._invoke(outcome, "Ask", *call))]

    def _invoke(self, address, method, *arguments):
        self.requests.append((address, method, list(map(_sent, arguments))))
        answer, fault = self.ask_windows("invoke", *self.requests[-1])
        if fault:
            raise VBARuntimeError(440, fault)
        return _received(answer)


def _sent(value):
    if isinstance(value, VBAArray):
        return {"bounds": value.bounds, "items": list(map(_sent, value.items))}
    if isinstance(value, VBAErrorValue):
        return {"error": com_error(value.number)}
    return None if value is EMPTY else value


def _received(value):
    if isinstance(value, dict):
        return VBAArray(list(map(tuple, value["bounds"])), items=list(map(_received, value["items"])))
    return EMPTY if value is None else value
