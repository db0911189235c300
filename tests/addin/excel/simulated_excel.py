"""Excel as far as it can be had without Excel: pyopenvba's VBA interpreter, worksheets and calculation.

The VBA comes out of a built add-in. Only what it declares from DLLs is stood in for, and the members of
Excel that pyopenvba lacks. The stock route's calls go through xlwings' real CallUDF.
"""

import dataclasses
import functools
import re
import warnings
from pathlib import Path
from types import SimpleNamespace

from openpyxl.utils import get_column_letter
from pyopenvba.apps.excel import ExcelApplication, Range
from pyopenvba.apps.excel._calc import ERROR_NUMBERS, Calculator
from pyopenvba.apps.excel._engine_book import scalar
from pyopenvba.apps.excel._io import save_workbook
from pyopenvba.apps.excel._model import Application, Workbook
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.formula._calc import nodes, values
from pyopenvba.formula._calc.evaluator import Context
from pyopenvba.interpreter import EMPTY, MISSING, NULL, VBAArray, VBAErrorValue, VBAInt, VBAObject, _runtime
from pyopenvba.interpreter._objects import MemberSpec

from regenpoint_addin._excel import requests
from tests.addin.excel import windows

VALUE_ERROR = VBAErrorValue(2015)
NAME_ERROR = VBAErrorValue(2029)
_parsed_once = functools.cache(_runtime.parse_module)
_SYSTEM_CALLS = """
Function StrPtr(text): StrPtr = text: End Function
Function CurDir() As String: CurDir = System.CurDir(): End Function
Function Environ(name) As String: Environ = System.Environ(name): End Function
Function LoadLibraryW(path): LoadLibraryW = System.LoadLibraryW(path): End Function
Function SetCurrentDirectoryW(path): SetCurrentDirectoryW = System.SetCurrentDirectoryW(path): End Function
Function MessageBoxW(owner, message, heading, style): System.MessageBoxW message: End Function
Function XLPyDLLActivateAuto(ByRef result, command, mode)
    Dim answer
    answer = System.Activate(command, mode)
    If IsObject(answer(1)) Then Set result = answer(1) Else result = answer(1)
    XLPyDLLActivateAuto = answer(0)
End Function
"""


def vba_modules(xlam):
    """Each module's source, as a tool other than the one that wrote it reads it."""
    with warnings.catch_warnings(action="ignore"):  # about its own use of pyparsing
        from oletools.olevba import VBA_Parser
    macros = VBA_Parser("regenpoint.xlam", data=xlam).extract_macros()
    return {file_name: source for _, _, file_name, source in macros}


class Scripted(VBAObject):
    """An object whose members are Python functions."""

    def __init__(self, **functions):
        self.functions = {name.lower(): function for name, function in functions.items()}

    def vba_get(self, name, args=(), named=None):
        return self.functions[name.lower()](*args, **(named or {}))


def to_com(value):
    """What pywin32 makes of a VBA value."""
    if isinstance(value, VBAArray):
        if value.dimensions == 1:
            return tuple(map(to_com, value.items))
        rows, columns = (range(low, high + 1) for low, high in value.bounds)
        return tuple(tuple(to_com(value.get([i, j])) for j in columns) for i in rows)
    if isinstance(value, Range):
        return windows.com_range(to_com(value.vba_get("Value")))
    if isinstance(value, VBAErrorValue):
        return windows.com_error(value.number)
    if value is MISSING:
        return windows.MISSING
    return None if value is EMPTY or isinstance(value, VBAObject) else value


def from_com(value):
    """What pywin32 makes of a Python value. It takes a tuple for something else, and so must we."""
    if isinstance(value, list):
        if not isinstance(value[0], list):
            return VBAArray([(0, len(value) - 1)], items=list(map(from_com, value)))
        columns = list(zip(*value, strict=True))
        bounds = [(0, len(value) - 1), (0, len(columns) - 1)]
        return VBAArray(bounds, items=[from_com(cell) for column in columns for cell in column])
    assert value is None or type(value) in (float, bool, str), f"COM cannot be trusted with {value!r}"
    return NULL if value is None else value


class SimulatedExcel:
    def __init__(self, modules, xlwings, monkeypatch):
        self.xlwings = xlwings
        self.folder = r"C:\Users\Zoë\Downloads"
        self.variables, self.links = {}, []
        self.dll_paths = self.start_error = self.caller = None
        self.messages, self.launches, self.loaded, self.requests = [], [], [], []
        self.timers, self.described, self.repointed = [], {}, []
        self.process, self.is_addin, self.statuses = None, True, []
        self.unbound, self.refuses_help = False, lambda: False

        monkeypatch.setattr(_runtime, "parse_module", _parsed_once)
        self.app = ExcelApplication()
        self.addin = self.app.add_workbook()
        self.addin.name, self.addin.path = "regenpoint.xlam", "XLSTART"
        self.app.application._this_workbook = self.addin
        self.book = self.app.add_workbook()
        self.sheet = self.app.sheet(1).sheet
        self._add_missing_members(monkeypatch)
        self._let_cells_call_vba(monkeypatch)
        self.app.add_module("Public System As Object" + _SYSTEM_CALLS, name="SystemCalls").initialise()
        self.app.interpreter.module("SystemCalls").variables["system"].set(self._system())
        for file_name, source in modules.items():
            name, suffix = file_name.split(".")
            kind = "document" if name == "ThisWorkbook" else "class" if suffix == "cls" else "standard"
            if name != "Sheet2":
                self.app.add_module(re.sub(r"Private Declare .*|WithEvents ", "", source), name=name, kind=kind)

    def cells(self, address):
        return self.sheet.vba_get("Range", [address])

    def fill(self, address, rows):
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                if cell is not None:
                    self.cells(address).vba_get("Cells", [i + 1, j + 1]).vba_set("Value2", cell)

    def enter(self, formula, address="Z1"):
        """Type a formula in, and give what shows: a value, or the rows that spill."""
        cell = self.cells(address)
        cell.vba_set("Formula2", formula)
        return self.shown(cell.vba_get("SpillingToRange") if cell.vba_get("HasSpill") else cell)

    def shown(self, cells):
        value = cells.vba_get("Value2")
        if not isinstance(value, VBAArray):
            return value
        rows, columns = (range(low, high + 1) for low, high in value.bounds)
        return [[value.get([i, j]) for j in columns] for i in rows]

    def run(self, procedure, *arguments):
        return self.app.interpreter.run(procedure, list(arguments))

    def press(self, button, tag=""):
        """Press a ribbon button, and give the message that it shows, if any."""
        self.messages.clear()
        self.run(f"Regenpoint{button}", Scripted(Tag=lambda: tag))
        return self.messages[-1] if self.messages else None

    def explain(self, address="Z1"):
        self.cells(address).vba_get("Select")
        return self.press("ExplainError")

    def open(self):
        """Raise the events of opening the workbook, then let Excel fall idle."""
        self.run("ThisWorkbook.Host_WorkbookOpen", self.book)
        self.idle()

    def idle(self):
        self.run("ThisWorkbook.Host_AfterCalculate")
        while self.timers:
            self.run(self.timers.pop().removeprefix("'regenpoint.xlam'!"))

    def calculate_unbound(self, address):
        """Calculate a cell as an Excel would that has not bound the plain names in the file."""
        self.unbound = True
        self.cells(address).vba_get("Calculate")
        self.shown(self.cells(address))
        self.unbound = False

    def _system(self):
        return Scripted(
            CurDir=lambda: self.folder,
            Environ=lambda name: self.variables.get(name, ""),
            LoadLibraryW=self._load,
            SetCurrentDirectoryW=self._change_folder,
            MessageBoxW=self.messages.append,
            Activate=lambda *arguments: VBAArray([(0, 1)], items=self._activate(*arguments)),
        )

    def _change_folder(self, folder):
        self.folder = folder
        return 1.0

    def _load(self, path):
        self.loaded.append(path)
        return float(self.dll_paths is None or path in self.dll_paths)

    def _activate(self, command, mode):
        """XLPyDLLActivateAuto: mode -1 ends the process, and mode 1 starts one unless it runs."""
        if mode == -1:
            self.process = None
            return [0.0, EMPTY]
        if self.process is None:
            self.launches.append(SimpleNamespace(command=command, folder=self.folder))
            if self.start_error:
                return [1.0, self.start_error]
            process = self.process = Scripted(
                Ask=lambda *call: self._call(process, requests.answer, *call),
                CallUDF=lambda *call: self._call(process, self.xlwings.com_server.XLPython().CallUDF, *call),
            )
        return [0.0, self.process]

    def _call(self, process, method, *call):
        if process is not self.process:
            raise VBARuntimeError(462, "The remote server machine does not exist or is unavailable")
        # The calling cell has no value yet.
        self.requests.append(tuple(windows.com_range(None) if x is self.caller else to_com(x) for x in call))
        try:
            answer = method(*self.requests[-1])
        except Exception as fault:
            raise VBARuntimeError(440, f"Unexpected Python Error: {fault!r}") from fault
        return from_com(answer)

    def _add_missing_members(self, monkeypatch):
        def describe(_, macro, description, category, helps):
            if self.refuses_help():
                raise VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook.")
            self.described[macro] = (description, category, to_com(helps))

        members = {
            (Application, "Caller"): lambda _: self.caller or VBAErrorValue(2023),
            (Application, "Hwnd"): lambda _: VBAInt(1, "Long"),
            (Application, "OnTime when macro"): lambda _, when, macro: self.timers.append(macro),
            (Application, "CalculateFull"): lambda _: self._calculate_full(),
            (Application, "MacroOptions Macro Description Category ArgumentDescriptions"): describe,
            (Workbook, "IsAddin"): lambda book: book is self.addin and self.is_addin,
            (Workbook, "SaveCopyAs path"): lambda book, path: save_workbook(book, Path(path)),
            (Workbook, "LinkSources kind"): lambda *_: from_com(self.links) if self.links else EMPTY,
            (Workbook, "ChangeLink old new kind"): lambda _, old, new, kind: self.repointed.append((old, new)),
        }
        for (owner, signature), function in members.items():
            name, *parameters = signature.split()
            member = MemberSpec(name, "method", function, parameters=tuple(parameters))
            monkeypatch.setitem(owner._vba_members, name.lower(), member)
        setters = {
            (Workbook, "isaddin"): lambda _, value: setattr(self, "is_addin", value),
            (Application, "statusbar"): lambda _, text: self.statuses.append(text),
        }
        for (owner, name), setter in setters.items():
            member = dataclasses.replace(owner._vba_members[name], kind="property", setter=setter)
            monkeypatch.setitem(owner._vba_members, name, member)

    def _calculate_full(self):
        for (row, column), cell in list(self.sheet.cells_.items()):
            if cell.formula:
                self.book.calculator.value_of(self.sheet.name, row, column, force=True)

    def _let_cells_call_vba(self, monkeypatch):
        built_in, computed = Context._call, Calculator._computed

        def call(context, node):
            if node.name.upper().startswith("_XLUDF.") or self.unbound:
                return values.NAME
            if not self.app.interpreter.find_procedure(node.name)[0]:
                return built_in(context, node)
            arguments = [self._argument(context, each) for each in node.args]
            self.caller = self._sheet(context.sheet).vba_get("Cells", [context.row, context.column])
            result = self.run(node.name, *arguments)
            self.caller = None
            return self._result(result)

        def linked(calculator, compiled, *place):
            # pyopenvba cannot read a call into another file. To Excel, a missing file's function is #NAME?.
            if compiled.node is None:
                compiled.node = nodes.Call("missing_file", ())
            return computed(calculator, compiled, *place)

        monkeypatch.setattr(Context, "_call", call)
        monkeypatch.setattr(Calculator, "_computed", linked)

    def _sheet(self, name):
        return self.app.sheet(name).sheet

    def _argument(self, context, node):
        def cell(value):
            if isinstance(value, values.CellError):
                return VBAErrorValue(ERROR_NUMBERS[value.code])
            return EMPTY if isinstance(value, values.Empty) else value

        value = MISSING if isinstance(node, nodes.Missing) else context.evaluate(node)
        if isinstance(value, values.Reference):
            addresses = (f"{_a1(each.top, each.left)}:{_a1(each.bottom, each.right)}" for each in value.areas)
            return self._sheet(value.areas[0].sheet).vba_get("Range", [",".join(addresses)])
        if isinstance(value, values.Array):
            # Excel passes a single row with one dimension.
            bounds = [(1, value.height)] * (value.height > 1) + [(1, value.width)]
            return VBAArray(bounds, items=[cell(each) for column in zip(*value.rows, strict=True) for each in column])
        return cell(value)

    def _result(self, result):
        if not isinstance(result, VBAArray):
            return scalar(result)
        if any(cell is NULL or (isinstance(cell, str) and len(cell) > 255) for cell in result.items):
            return scalar(VALUE_ERROR)
        height = result.bounds[0][1] + 1 if result.dimensions == 2 else 1
        return values.Array([list(map(scalar, result.items[row::height])) for row in range(height)])


def _a1(row, column):
    return get_column_letter(column) + str(row)
