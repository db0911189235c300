"""The workbook that `calc` and LibreOffice both compute: some data, and each case in cells of its own."""

import math
import os
import re
import subprocess
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import openpyxl
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from pyopenvba.formula._prefixes import in_file

from regenpoint_workbooks._xlsx.addresses import Area, Place
from regenpoint_workbooks._xlsx.package import Package
from regenpoint_workbooks._xlsx.syntax import Call, parse
from regenpoint_workbooks._xlsx.values import ErrorValue
from tests.workbooks.calc.books import saved

DAYS = [(2023, 12, 31), (2024, 2, 29), (2024, 3, 1, 6), (2024, 3, 4), (2024, 12, 25), (2025, 8, 20, 17, 45, 30)]
COLUMNS = {
    "Sizes": [2, 4, 4, 5, 7, 9.5],
    "Costs": [1.5, 3.25, -2, 8, 13, 21],
    "Kinds": ["pump", "fan", "Pump", "valve", "pump", "mixer*"],
    "Mixed": [1, "2", "pump", -0.5, None, 6],
    "Dates": [datetime(*day) for day in DAYS],
    "Faulty": [1, "=NA()", 3, "=1/0", 5, 6],
    "Flows": [-1000, 300, 250, 200, 350, 100],
    "Tenths": [0.1, "=0.1+0.2", 0.3, 0.4, 0.5, 0.6],
    "Totals": [1, 2, "=SUBTOTAL(9,I1:I2)", 4, 5, 6],
}
BLOCKS = {
    "Start": ("E3", []),
    "Finish": ("E6", []),
    "Blank": ("Z99", []),
    "Square": ("K11:L12", [[4, 1], [2, 3]]),
    "Stops": ("N11:O16", [["Kind", "Hours"], ["pump", 4], ["fan", 2.5], ["pump", 9], ["valve", 1], ["pump", 6]]),
    "Wanted": ("Q11:R12", [["Kind", "Hours"], ["pump", ">4"]]),
    "WantedOne": ("T11:T12", [["Kind"], ["fan"]]),
}
HEIGHT, WIDTH = 6, 4
APPROXIMATE = ("BESSEL", "XIRR")
"""Excel gives these to about eight digits, and so does the evaluator."""


class Case(NamedTuple):
    ours: str
    theirs: str


def listed(name):
    lines = Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()
    found = [each for line in lines if line and not line.startswith("#") for each in line.split("  ")]
    return [Case(each.partition(" ~ ")[0], each.rpartition(" ~ ")[2]) for each in found]


def varied(formula):
    """The formula with each number that its function takes directly changed, in each ordinary way."""
    [call, *rest] = parse(formula)
    for first, *more in filter(None, call.arguments) if isinstance(call, Call) and call.name and not rest else ():
        if not more and not isinstance(first, Call) and re.fullmatch(r"[0-9.]+", number := first[0]):
            changes = [f"-{number}", f"{float(number) + 0.5:.12g}", "0"] if float(number) else []  # 0 is often a flag
            for other in [*changes, f'"{number}"', "Blank"]:
                yield formula[: first.start()] + other + formula[first.end() :]


def cases():
    found = dict(listed("cases.txt"))
    differences = dict(listed("differences.txt"))
    alike = [ours for ours, theirs in found.items() if ours == theirs and ours not in differences]
    found |= {each: each for formula in alike for each in varied(formula)}
    return [Case(*each) for each in (found | differences).items()]


def laid_out(cases):
    """For each case, the cells of our formula and of theirs."""
    row = 1
    for case in cases:
        size = (HEIGHT, WIDTH) if case.ours.startswith("{") else (1, 1)
        ours = Place("Cases", row, 1).block(*size)
        yield case, ours, ours if case.ours == case.theirs else Place("Cases", row, 1 + WIDTH).block(*size)
        row += size[0]


def workbook(cases, is_1904):
    book = openpyxl.Workbook()
    book.active.title = "Data"
    data, sheet = book.active, book.create_sheet("Cases")
    if is_1904:
        book.epoch = CALENDAR_MAC_1904
    blocks = {
        name: (Area("", 1, at, 6, at).address, zip(column)) for at, (name, column) in enumerate(COLUMNS.items(), 1)
    }
    for name, (address, rows) in (blocks | BLOCKS).items():
        book.defined_names[name] = DefinedName(name, attr_text="Data!" + re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", address))
        for place, value in zip(Area.parse("", address).places(), (cell for row in rows for cell in row), strict=False):
            data[place.address] = value
    for case, *areas in laid_out(cases):
        for formula, area in zip(case, areas, strict=True):
            text = in_file("=" + (formula[1:-1] if area.size > 1 else formula))
            sheet[area.corner.address] = ArrayFormula(area.address, text) if area.size > 1 else text
    return saved(book)


def computed_by_libreoffice(books, folder):
    """The cells of each workbook's cases, from one run."""
    paths = [folder / f"{number}.xlsx" for number in range(len(books))]
    for path, book in zip(paths, books, strict=True):
        path.write_bytes(book)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", "--headless", profile, "--convert-to", "xlsx", "--outdir", folder / "computed", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300, env=os.environ | {"LC_ALL": "en_US.UTF-8"})
    return [_stored_values((folder / "computed" / path.name).read_bytes()) for path in paths]


def _stored_values(book):
    """Not by openpyxl, which would make dates of numbers."""
    kinds = {"n": float, "b": float, "e": ErrorValue, "str": str}
    cells = Package(book).xml("xl/worksheets/sheet2.xml").iterfind(".//{*}c[{*}v]")
    strings = ["".join(each.itertext()) for each in Package(book).xml("xl/sharedStrings.xml")]
    kinds["s"] = lambda number: strings[int(number)]
    return {cell.get("r"): kinds[cell.get("t", "n")](cell.findtext("{*}v")) for cell in cells}


def agree(ours, theirs, tolerance):
    """LibreOffice has no #NUM! for most bad arguments, so one error is as good as another, save #N/A."""
    if isinstance(ours, ErrorValue) or isinstance(theirs, ErrorValue):
        return type(ours) is type(theirs) and (ours == "#N/A") == (theirs == "#N/A")
    if isinstance(ours, float | bool) and isinstance(theirs, float):
        return math.isclose(ours, theirs, rel_tol=tolerance, abs_tol=1e-300)
    return ours == theirs


def disagreements(cases, ours, theirs):
    """`ours` is the Evaluation."""
    for case, our_area, their_area in laid_out(cases):
        rows = ours.rows(ours.blocks[our_area.corner])
        got = [_at(rows, row, column) for row in range(our_area.height) for column in range(our_area.width)]
        expected = [theirs.get(cell.address, "") for cell in their_area.places()]
        if reason := ours.uncomputed.get(our_area.corner):
            got = [reason if "fault" in reason else "not computed"]
        tolerance = 1e-7 if case.ours.startswith(APPROXIMATE) else 1e-9
        if not all(agree(*pair, tolerance) for pair in zip(got, expected, strict=False)):
            yield case.ours, got, expected


def _at(rows, row, column):
    """What an array formula of a fixed size would show of a result that spills."""
    row, column = row * (len(rows) > 1), column * (len(rows[0]) > 1)
    return rows[row][column] if row < len(rows) and column < len(rows[0]) else ErrorValue("#N/A")
