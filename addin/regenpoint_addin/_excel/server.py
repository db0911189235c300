"""The one Python process behind the add-in: `python -E -P -m regenpoint_addin._excel.server CLSID`."""

import atexit
import importlib
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from regenpoint_addin._excel.launch import DOCTOR_VARIABLE, TRIAL, log_path
from regenpoint_addin._excel.variables import mend_variables


def main(class_id: str) -> None:
    mend_variables()
    if class_id != TRIAL:
        _keep_errors()
    _find_conda_libraries()
    # Left registered, this ends every Excel that shows no workbook when Python exits.
    atexit.unregister(importlib.import_module("xlwings._xlwindows").cleanup)
    com_server: Any = importlib.import_module("xlwings.com_server")
    from regenpoint_addin._excel.requests import answer

    # xlwings' own CallUDF looks at the module's file and converts each cell, which nearly doubles a call's time.
    com_server.XLPython.Ask = staticmethod(answer)
    com_server.XLPython._public_methods_.append("Ask")
    if class_id != TRIAL:
        com_server.serve(class_id)


def _keep_errors() -> None:
    """The DLL gives Python a hidden console, which nobody can read."""
    with suppress(OSError):
        path = log_path(DOCTOR_VARIABLE in os.environ)
        sys.stderr = path.open("w", buffering=1, encoding="utf-8", errors="backslashreplace")


def _find_conda_libraries() -> None:
    """Conda keeps numpy's DLLs in a folder that only `conda activate` puts on the path."""
    libraries = Path(sys.base_prefix, "Library", "bin")
    if libraries.is_dir():
        os.environ["PATH"] = os.pathsep.join([sys.base_prefix, str(libraries), os.environ.get("PATH", "")])
        if sys.platform == "win32":
            os.add_dll_directory(str(libraries))


if __name__ == "__main__":
    main(sys.argv[1])
