"""All that the add-in's VBA asks of Python, through xlwings' CallUDF."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import xlwings

from regenpoint import ModelError
from regenpoint_addin._excel.environment import SAFE_FLAGS
from regenpoint_addin._excel.values import READ_OPTIONS, calculated
from regenpoint_addin._hosting import declared_formulas

# COM cannot carry an error value from Python, so a fault travels as its message after this mark.
_FAULT_MARK = "\x01"
_MOST_SECONDS_TO_BUILD = 180
_NAMES = "|".join(formula.name for formula in declared_formulas())
# A call may carry a file ('C:\old\regenpoint.xlam'!) and a prefix (_xludf., org.regenpoint.Functions.).
# Text, sheet names and table columns are matched so as to be passed over.
_TEXT_OR_CALL = re.compile(
    rf"""
    "(?:[^"]|"")*"
    | (?<![\w.]) (?: '(?:[^']|'')*'! | [\w.\[\]]+! )? (?: \w+\. )* (?P<name>{_NAMES}) (?=\()
    | '(?:[^']|'')*'
    | \[ (?:'.|[^][])* \]
    """,
    re.VERBOSE | re.IGNORECASE,
)


@xlwings.ret("raw")
@xlwings.arg("arguments", **READ_OPTIONS)
def calculate(name: str, *arguments: Any) -> Any:
    rows = calculated(name, arguments)
    marked = [[f"{_FAULT_MARK}{cell}" if isinstance(cell, ModelError) else cell for cell in row] for row in rows]
    # CallUDF unwraps a single cell and flattens a single row. This way VBA always gets two dimensions.
    return [[marked]]


@xlwings.func
def relinked(formula: str) -> str:
    """The formula with plain REL_ names, whatever file or prefix another program tied them to."""
    return _TEXT_OR_CALL.sub(lambda found: (found["name"] or "").upper() or found[0], formula)


@xlwings.func
def new_workbook(model: str) -> str:
    """The path of a freshly built workbook, for Excel to use as a template."""
    path = Path(tempfile.gettempdir(), "regenpoint", f"{model}.xlsx")
    path.parent.mkdir(exist_ok=True)
    path.unlink(missing_ok=True)
    built = subprocess.run(
        [sys.executable, *SAFE_FLAGS, "-X", "utf8", "-m", "regenpoint_workbooks", "new", model, str(path)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=_MOST_SECONDS_TO_BUILD,
    )
    return _FAULT_MARK + built.stderr.strip() if built.returncode else str(path)
