"""The one Python process behind the add-in: `python -E -P -m regenpoint_addin._excel.server CLSID`."""

import atexit
import importlib
import os
import sys
from pathlib import Path

TRIAL = "--trial"


def main(class_id: str) -> None:
    _find_conda_libraries()
    # Left registered, this ends every Excel that shows no workbook when Python exits.
    atexit.unregister(importlib.import_module("xlwings._xlwindows").cleanup)
    com_server = importlib.import_module("xlwings.com_server")
    if class_id == TRIAL:
        importlib.import_module("regenpoint_addin._excel.requests")
    else:
        com_server.serve(class_id)


def _find_conda_libraries() -> None:
    """Conda keeps numpy's DLLs in a folder that only `conda activate` puts on the path."""
    libraries = Path(sys.base_prefix, "Library", "bin")
    if libraries.is_dir():
        os.environ["PATH"] = os.pathsep.join([sys.base_prefix, str(libraries), os.environ.get("PATH", "")])
        if sys.platform == "win32":
            os.add_dll_directory(str(libraries))


if __name__ == "__main__":
    main(sys.argv[1])
