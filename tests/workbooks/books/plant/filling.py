"""Filling in plant.xlsx as a script would, reading it back, and made-up plants to fill it with."""

import io
import itertools
from datetime import datetime, timedelta

import numpy as np
import openpyxl

from regenpoint_workbooks._calc.recalculation import recalculate
from tests.workbooks.books.shipped import shipped

START, HOUR = datetime(2021, 1, 1), timedelta(hours=1)
PUMPS = ("Pumps", None, 3, 2, None, None, 4000, 36)
FOURTH_PUMP = ("A fourth pump", 60_000, None, "Pumps.units", 4)


class Values:
    """By a defined name or an address: a value, or the rows of a range."""

    def __init__(self, names, cells):
        self.names, self.cells = names, cells

    def __getitem__(self, where):
        sheet, address = self.names.get(where, where).replace("$", "").replace("'", "").split("!")
        rows = openpyxl.utils.rows_from_range(address)
        found = [[self.cells[sheet].get(cell, "") for cell in row] for row in rows]
        return found if ":" in address else found[0][0]

    def table(self, where):
        return {name: cells for name, *cells in self[where] if name}

    def errors(self):
        cells = ((sheet, *cell) for sheet, values in self.cells.items() for cell in values.items())
        return [f"{sheet}!{address}" for sheet, address, value in cells if str(value).startswith("#")]


def values_of(run):
    return Values({name.spelling: name.formula for name in run.source.names.values()}, run.values)


def filled(log=None, equipment=None, options=(), tables=(), **inputs):
    """The file. `tables` maps a header on Structure or Reading to the rows under it."""
    workbook = openpyxl.load_workbook(io.BytesIO(shipped("plant")))

    def place(name):
        ((sheet, address),) = workbook.defined_names[name].destinations
        return workbook[sheet][address]

    def write(header, rows, height=0, width=0):
        for down, cells in itertools.zip_longest(range(1, max(height, len(rows)) + 1), rows, fillvalue=()):
            for across, value in itertools.zip_longest(range(max(width, len(cells))), cells):
                header.offset(down, across).value = value

    if log is not None:
        workbook["Log"].delete_rows(1, 1000)
        write(workbook["Log"]["A1"], log)
    if equipment is not None:
        write(place("Equipment_list")[0][0], equipment, 7, 12)
        write(place("Options")[0][0], options, 6, 9)
    headers = [row[0] for name in ("Structure_tables", "Log_guide") for row in place(name)]
    for title, rows in dict(tables).items():
        write(next(cell for cell in headers if cell.value == title), rows)
    for name, value in inputs.items():
        place(name).value = value
    workbook.save(buffer := io.BytesIO())
    return buffer.getvalue()


def calculated(data):
    run = recalculate(data)
    book = values_of(run)
    assert (run.faults, book.errors()) == ([], [])
    return book


def large_plant(rows=150, stops=20_000):
    """A log, its list, and each row's units, units needed, and the MTBF and MTTR that the log holds."""
    random, period, log, equipment, truth = np.random.default_rng(3), 87_600, [], [], []
    units = [2 if row % 3 else 1 for row in range(rows)]
    for row, count in enumerate(units):
        names, repairs = [f"T-{row:03}{unit}" for unit in "AB"[:count]], []
        for name in names:
            failures = stops // sum(units) - 1
            starts = 4 + 20 * np.sort(random.choice(period // 20 - 1, failures, replace=False))
            minutes = np.minimum(np.ceil(random.exponential(10 + row % 7 * (3 if count == 1 else 60), failures)), 900)
            causes = random.choice(["Seal", "Bearing", "Trip", "Blockage"], failures)
            log += [[name, START, 60, "Planned", "Shutdown"]]
            log += [
                [name, START + int(at) * HOUR, float(length), "Breakdown", str(cause)]
                for at, length, cause in zip(starts, minutes, causes, strict=True)
            ]
            repairs += list(minutes / 60)
        equipment.append((f"Station {row}", ", ".join(names), count, 1))
        truth.append((count, (count * (period - 1) - sum(repairs)) / len(repairs), np.mean(repairs)))
    header = ["Tag", "Stop", "Downtime (min)", "Type", "Cause"]
    return [header, *log], equipment, np.array(truth), START + period * HOUR
