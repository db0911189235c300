"""The menu's command that makes a what-if workbook of ordinary formulas from the open document."""

from __future__ import annotations

import subprocess
import tempfile
from itertools import count
from pathlib import Path
from typing import Any

from com.sun.star.beans import PropertyValue
from unohelper import fileUrlToSystemPath, systemPathToFileUrl

from .calls import SETTINGS
from .worker_link import python_call

_XLSX = "Calc MS Excel 2007 XML"


def export(desktop: Any, document: Any) -> str:
    """It is written beside the document, and opened. Gives the reason if there is none."""
    if not document.URL.startswith("file:"):
        return "Save this document on this computer first. The exported workbook is written beside it."
    source = Path(fileUrlToSystemPath(document.URL))
    names = (f"{source.stem}_no_addin{f'_{number}' if number > 1 else ''}.xlsx" for number in count(1))
    target = next(path for path in map(source.with_name, names) if not path.exists())
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / f"{source.stem}.xlsx"
        document.storeToURL(systemPathToFileUrl(str(copy)), (PropertyValue(Name="FilterName", Value=_XLSX),))
        refusal = _run("export", str(copy), str(target))
    if not refusal:
        desktop.loadComponentFromURL(systemPathToFileUrl(str(target)), "_blank", 0, ())
    return refusal


def _run(*arguments: str) -> str:
    interpreter, patience = SETTINGS["interpreter"], SETTINGS["patience"]
    try:
        done = subprocess.run(
            **python_call(interpreter, "regenpoint_workbooks", *arguments),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=patience,
        )
    except subprocess.TimeoutExpired:
        return f"The export was stopped after {patience:g} seconds. Run 'regenpoint export' in a terminal."
    except OSError:
        return f"Regenpoint's Python ({interpreter}) did not start. Run 'regenpoint doctor --libreoffice'."
    if done.returncode == 0:
        return ""
    return done.stderr.decode(errors="replace").strip() or "The export failed. Run 'regenpoint doctor --libreoffice'."
