"""Typing inputs into exported workbooks, recalculating them in other programs, and holding them to the solver."""

import io
import math
import os
import shutil
import subprocess
from typing import NamedTuple

import numpy as np
import openpyxl
import pytest

import regenpoint
from regenpoint import ModelError

PROGRAMS = {"soffice": "LibreOffice Calc (Debian: libreoffice-calc)", "ssconvert": "Gnumeric (Debian: gnumeric)"}
KINDS = ("near", "far", "near", "zero", "far")


def require(program):
    if not shutil.which(program):
        give_up = pytest.fail if os.environ.get("REGENPOINT_REQUIRE_LIBREOFFICE") == "1" else pytest.skip
        give_up(f"Needs {PROGRAMS[program]}.")


def opened(book, **options):
    return openpyxl.load_workbook(io.BytesIO(book), **options)


def pairs(workbook, name):
    """The cells of Inputs or Results, by the names beside them."""
    ((sheet, address),) = workbook.defined_names[name].destinations
    return {left.value: right for left, right in workbook[sheet][address.replace("$", "")] if left.value}


def recalculated(program, paths, folder):
    """Each file as that program saves it. They come from openpyxl, so they have no stored values to fall back on."""
    out = folder / program
    out.mkdir(exist_ok=True)
    if program == "soffice":
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        commands = [[program, "--headless", profile, "--convert-to", "xlsx", "--outdir", out, *paths]]
    else:
        commands = [[program, "--recalc", path, out / path.name] for path in paths]
    for command in commands:
        subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [out / path.name for path in paths]


class Draw(NamedTuple):
    kind: str
    """near (within a factor of three), far (of ten), or zero (near, with one input at 0)."""
    inputs: dict


def with_draws(book, seed, path):
    """Save the workbook with random inputs in each column of its calculation. Today's are typed under Inputs."""
    workbook, generator = opened(book), np.random.default_rng(seed)
    typed, sheet = pairs(workbook, "Inputs"), workbook["Calculation"]
    rows = {cell.value: cell.row for cell in reversed(sheet["C"][11:]) if cell.value in typed}
    today, draws = {name: cell.value for name, cell in typed.items()}, []
    for column in (cell.column for cell in sheet[4][3:] if cell.value):
        kind = KINDS[len(draws) % 5]
        # Some stay, or chances that sum to 1 would seldom be valid.
        powers = generator.uniform(-1, 1, len(today)) * (generator.random(len(today)) < 0.75)
        factors = ((10 if kind == "far" else 3) ** powers).tolist()
        inputs = {
            name: float(f"{value * factor:.6g}") for (name, value), factor in zip(today.items(), factors, strict=True)
        }
        if kind == "zero" and inputs:
            inputs[list(inputs)[generator.integers(len(inputs))]] = 0.0
        for name, value in inputs.items():
            (sheet.cell(rows[name], column) if draws else typed[name]).value = value
        for row in range(6, 12):  # The changes that the column's own option or point makes.
            sheet.cell(row, column).value = None
        draws.append(Draw(kind, inputs))
    workbook.save(path)
    return draws


def columns_of(path):
    """Each measure's cells along the calculation, by its name."""
    sheet, found = openpyxl.load_workbook(path, data_only=True, read_only=True)["Calculation"], {}
    for label, name, *values in sheet.iter_rows(min_row=13, min_col=2, values_only=True):
        if label == "Inputs" or not name:
            return found
        found[name] = values
    return found


class Comparison(NamedTuple):
    kind: str
    measure: str
    error: float
    """Relative. NaN for a message where the solver has a value, and infinite for a value where it has none."""
    shown: object
    inputs: dict


def solved(model, draws, names):
    """The solver's value of each measure at each draw, or None."""

    def value(inputs, name):
        try:
            return loaded.with_inputs(inputs).measure(name)
        except ModelError:
            return None

    loaded = regenpoint.load(model)
    return {name: [value(draw.inputs, name) for draw in draws] for name in names}


def compared(draws, exact, columns):
    for name, values in exact.items():
        for draw, value, shown in zip(draws, values, columns[name], strict=False):
            if isinstance(shown, str) and not shown.startswith("#") and len(shown) > 15:
                error = None if value is None else math.nan
            elif value is None or not isinstance(shown, int | float):
                error = math.inf
            else:
                error = abs(shown - value) / max(abs(value), 1e-100)
            if error is not None:
                yield Comparison(draw.kind, name, error, shown, draw.inputs)


def written(book):
    """The names under Results that have a formula."""
    return [name for name, cell in pairs(opened(book, read_only=True), "Results").items() if cell.data_type == "f"]
