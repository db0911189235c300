"""Excel's process, run by a Windows Python: it makes the system and COM calls that the VBA asks for.

Each line of its input is a call, and each line of its output the answer, in JSON. A VBA value is null for Empty,
a number, text, a boolean, {"error": code}, or {"bounds": [[low, high], ...], "items": [...]} in column order.
"""

import ctypes
import json
import sys
import time
from ctypes import POINTER, byref, c_char_p, c_double, c_long, c_short, c_ulong, c_ushort, c_void_p, c_wchar_p

EMPTY, LONG, DOUBLE, TEXT, ERROR, BOOLEAN, VARIANT, ARRAY = 0, 3, 5, 8, 10, 11, 12, 0x2000
GET_IDS_OF_NAMES, INVOKE, METHOD_OR_PROPERTY = 5, 6, 3

automation, kernel = ctypes.WinDLL("oleaut32"), ctypes.WinDLL("kernel32")
automation.SysAllocStringLen.restype = automation.SafeArrayCreate.restype = kernel.LoadLibraryW.restype = c_void_p
no_interface = ctypes.create_string_buffer(16)


class Variant(ctypes.Structure):
    class Value(ctypes.Union):
        _fields_ = (("double", c_double), ("long", c_long), ("short", c_short), ("pointer", c_void_p))

    _anonymous_ = ("value",)
    _fields_ = (("kind", c_ushort), ("value", Value), ("record", c_void_p))


class Bound(ctypes.Structure):
    _fields_ = (("count", c_ulong), ("low", c_long))


class SafeArray(ctypes.Structure):
    _fields_ = (
        ("dimensions", c_ushort),
        ("features", c_ushort),
        ("item_size", c_ulong),
        ("locks", c_ulong),
        ("items", POINTER(Variant)),
        ("bounds_reversed", Bound * 2),
    )


class Arguments(ctypes.Structure):
    _fields_ = (("reversed", POINTER(Variant)), ("names", c_void_p), ("count", c_ulong), ("named", c_ulong))


class Fault(ctypes.Structure):
    _fields_ = (("code", c_ulong), ("source", c_wchar_p), ("description", c_wchar_p), ("rest", c_void_p * 5))


def to_variant(value):
    if isinstance(value, Variant):
        return value
    if value is None:
        return Variant(EMPTY)
    if isinstance(value, bool):
        return Variant(BOOLEAN, short=-value)
    if isinstance(value, int):
        return Variant(LONG, long=value)
    if isinstance(value, float):
        return Variant(DOUBLE, double=value)
    if isinstance(value, str):
        units = value.encode("utf-16-le")
        return Variant(TEXT, pointer=automation.SysAllocStringLen(units, len(units) // 2))
    if "error" in value:
        return Variant(ERROR, long=value["error"])
    bounds = [Bound(high - low + 1, low) for low, high in value["bounds"]]
    array = automation.SafeArrayCreate(VARIANT, len(bounds), (Bound * len(bounds))(*bounds))
    items = SafeArray.from_address(array).items
    for place, item in enumerate(value["items"]):
        items[place] = to_variant(item)
    return Variant(ARRAY | VARIANT, pointer=array)


def from_variant(variant):
    if variant.kind == ARRAY | VARIANT:
        array = SafeArray.from_address(variant.pointer)
        bounds, size = array.bounds_reversed[: array.dimensions][::-1], 1
        for bound in bounds:
            size *= bound.count
        items = [from_variant(item) for item in array.items[:size]]
        return {"bounds": [[bound.low, bound.low + bound.count - 1] for bound in bounds], "items": items}
    if variant.kind == TEXT:
        return ctypes.wstring_at(variant.pointer, automation.SysStringLen(c_void_p(variant.pointer)))
    return {EMPTY: None, LONG: variant.long, DOUBLE: variant.double, BOOLEAN: bool(variant.short)}[variant.kind]


class Excel:
    def SetCurrentDirectoryW(self, folder):
        return kernel.SetCurrentDirectoryW(folder)

    def LoadLibraryW(self, path):
        handle = kernel.LoadLibraryW(path)
        self.dll = handle and ctypes.WinDLL(path, handle=handle)
        return int(bool(handle))

    def XLPyDLLActivateAuto(self, command, mode):
        """The status, and the DLL's message or the address of its object."""
        result = Variant()
        status = self.dll.XLPyDLLActivateAuto(byref(result), c_char_p(command.encode("mbcs")), mode)
        return [status, from_variant(result) if status else result.pointer]

    def invoke(self, address, method, arguments):
        """The answer and None, or None and the description of the error that VBA would raise."""
        try:
            return [from_variant(self._prepared(address, method, arguments)()), None]
        except OSError as fault:
            return [None, str(fault)]

    def evaluate(self, address, expression):
        wrapped = self._prepared(address, "Eval", [expression])()
        return from_variant(self._prepared(address, "Var", [wrapped])())

    def seconds(self, address, method, argument_lists):
        """How long the calls take together, once their arguments are in memory as Excel's are."""
        calls = [self._prepared(address, method, arguments) for arguments in argument_lists]
        began = time.perf_counter()
        for call in calls:
            call()
        return time.perf_counter() - began

    def _prepared(self, address, method, arguments):
        target, member = c_void_p(address), c_long()
        given = Arguments((Variant * len(arguments))(*map(to_variant, arguments[::-1])), None, len(arguments), 0)
        table = ctypes.cast(target, POINTER(POINTER(c_void_p))).contents
        look_up = ctypes.WINFUNCTYPE(ctypes.HRESULT, *[c_void_p] * 6)(table[GET_IDS_OF_NAMES])
        invoke = ctypes.WINFUNCTYPE(c_long, c_void_p, c_long, *[c_void_p] * 7)(table[INVOKE])
        look_up(target, no_interface, byref(c_wchar_p(method)), 1, 0, byref(member))

        def call():
            result, fault = Variant(), Fault()
            outputs = byref(result), byref(fault), None
            if status := invoke(target, member, no_interface, 0, METHOD_OR_PROPERTY, byref(given), *outputs):
                raise OSError(fault.description or f"Automation error {status}")
            return result

        return call


if __name__ == "__main__":
    ctypes.OleDLL("ole32").OleInitialize(None)
    excel = Excel()
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(getattr(excel, name)(*arguments)), flush=True)
