"""All that the add-in's VBA asks of Python, through xlwings' COM server."""

import re
import sys
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from regenpoint import ModelError
from regenpoint_addin._excel.launch import run_module, scratch_folder
from regenpoint_addin._excel.values import FAULT_MARK, calculated
from regenpoint_addin._hosting import declared_formulas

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


def calculate(name: str, *arguments: Any) -> list[list[Any]]:
    """Always rows of cells, so that VBA always gets two dimensions."""
    rows = calculated(name, arguments)
    return [[f"{FAULT_MARK}{cell}" if isinstance(cell, ModelError) else cell for cell in row] for row in rows]


def relinked(formula: str) -> str:
    """The formula with plain REL_ names, whatever file or prefix another program tied them to."""
    return _TEXT_OR_CALL.sub(lambda found: (found["name"] or "").upper() or found[0], formula)


def new_workbook(model: str) -> str:
    """The path of a freshly built workbook, for Excel to use as a template."""
    return _built("new", model, _vacant(f"{model}.xlsx"))


def place_for_copy(book_name: str) -> str:
    """Where Excel is to save the copy of a workbook that `exported` reads."""
    return str(_vacant(f"Copy of {Path(book_name).stem}.xlsx"))


def exported(copy_path: str) -> str:
    """The path of a workbook that needs no add-in, made from a copy, which is then deleted."""
    copy = Path(copy_path)
    try:
        if not _is_xlsx(copy):
            return f"{FAULT_MARK}Export reads only .xlsx and .xlsm. Save the workbook as one of those, and try again."
        name = copy.stem.removeprefix("Copy of ")
        return _built("export", copy_path, _vacant(f"{name}_no_addin.xlsx")).replace(copy_path, name)
    finally:
        copy.unlink(missing_ok=True)


def _is_xlsx(copy: Path) -> bool:
    """Excel saves a copy in the workbook's own format, whatever it is called."""
    if not zipfile.is_zipfile(copy):
        return False
    with zipfile.ZipFile(copy) as package:
        return "xl/workbook.xml" in package.namelist()


def _vacant(name: str) -> Path:
    path = scratch_folder() / name
    path.unlink(missing_ok=True)
    return path


def _built(command: str, source: str, path: Path) -> str:
    arguments = "regenpoint_workbooks", command, source, str(path)
    done = run_module(sys.executable, *arguments, most_seconds=_MOST_SECONDS_TO_BUILD)
    if done.returncode:
        return FAULT_MARK + (done.stderr.strip() or f"'regenpoint {command}' ended with code {done.returncode}.")
    return str(path)


_REQUESTS: dict[str, Callable[..., Any]] = {
    request.__name__: request for request in (calculate, relinked, new_workbook, place_for_copy, exported)
}


def answer(request: str, arguments: Sequence[Any]) -> Any:
    return _REQUESTS[request](*arguments)
