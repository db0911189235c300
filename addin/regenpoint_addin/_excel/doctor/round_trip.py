"""Does as the add-in's VBA does: loads xlwings' DLL, starts Python through it, and sends requests over COM.

It runs as a process of its own, `python -m ...round_trip DLL REQUESTS`, because a DLL can hang or crash.
REQUESTS is a JSON list of [name, arguments]. Each answer is printed as a line of JSON as soon as it comes.
"""

import ctypes
import importlib
import json
import os
import sys
from pathlib import Path
from typing import Any

from regenpoint_addin._excel import launch

_START_MODE = 1


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("pointer", ctypes.c_void_p), ("record", ctypes.c_void_p))


def main(dll_path: str, requests: list[tuple[str, list[Any]]]) -> None:
    if sys.platform == "win32":
        com = importlib.import_module("pythoncom")
        os.environ[launch.DOCTOR_VARIABLE] = "1"
        os.chdir(Path(sys.executable).parent)
        command, outcome = f'"{sys.executable}" {launch.SERVER_ARGUMENTS} $(CLSID)', _Variant()
        if ctypes.WinDLL(dll_path).XLPyDLLActivateAuto(ctypes.byref(outcome), command.encode("mbcs"), _START_MODE):
            sys.exit(ctypes.wstring_at(outcome.pointer))
        python = com.ObjectFromAddress(outcome.pointer, com.IID_IDispatch)
        try:
            for name, arguments in requests:
                call = python.GetIDsOfNames("Ask"), 0, com.DISPATCH_METHOD, True
                print(json.dumps(python.Invoke(*call, name, arguments)), flush=True)
        except com.com_error as fault:
            sys.exit(fault.excepinfo[2] if fault.excepinfo else str(fault))


if __name__ == "__main__":
    main(sys.argv[1], json.loads(sys.argv[2]))
