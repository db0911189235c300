"""The committed workbooks, and changing their inputs as a script would: with openpyxl."""

import json
import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import pytest

from regenpoint_workbooks._books.builder import LISTS, MODELS
from regenpoint_workbooks._calc.recalculation import recalculate
from regenpoint_workbooks._xlsx.values import ErrorValue
from tests.workbooks.calc.books import opened, parts, saved

CHECKOUT = Path(__file__).parents[3]
STORED_NUMBER = re.compile(r"(?<=<v>)-?\d[\d.]*(?:[eE][-+]?\d+)?(?=</v>)")
NAMES = (*MODELS, *LISTS, "what_if")
REFERENCE = [
    json.loads(line)
    for name in ("measures", "decisions")
    for line in (CHECKOUT / "tests" / "reference" / f"{name}.jsonl").read_text(encoding="utf-8").splitlines()
]


def shipped(name):
    return (CHECKOUT / "workbooks" / f"{name}.xlsx").read_bytes()


@cache
def stored(name):
    """With the values that a preview shows. Not to be changed."""
    return opened(shipped(name))


def reference(model, formula, *arguments):
    (case,) = (c for c in REFERENCE if (c["model"], c["formula"], c["args"]) == (model, formula, list(arguments)))
    return case["value"]


def named(book, name):
    ((sheet, address),) = book.defined_names[name].destinations
    return book[sheet][address]


def grid_cell(book, row, column="C", header=None):
    """The address of a cell on the Model sheet, by the text that begins its row; or of the empty row after a table."""
    first = next(cell.row for cell in book["Model"]["B"] if cell.value == (header or row))
    free = next(cell.row for cell in book["Model"]["B"][first:] if cell.value is None)
    return f"Model!{column}{free + row if header else first}"


def rows_of(sheet, *columns):
    """From a recalculation's values: those columns of each row, by what stands in column B."""
    rows = [address[1:] for address in sheet if re.fullmatch(r"B\d+", address)]
    return {sheet[f"B{row}"]: [sheet.get(f"{column}{row}") for column in columns] for row in sorted(rows, key=int)}


def edited(data, inputs=(), cells=()):
    """An input that is a tuple picks a family from the drop-down, and gives its spread."""
    book = opened(data, data_only=False)
    rows = {name.value: value for name, value in named(book, "Inputs")}
    for name, value in dict(inputs).items():
        cell = rows[name]
        if isinstance(value, tuple):
            for column, typed in zip("GI", value, strict=False):
                cell.parent[f"{column}{cell.row}"] = typed
        else:
            cell.value = value
    for address, value in dict(cells).items():
        sheet, cell = address.split("!")
        book[sheet][cell] = value
    return saved(book)


def recalculated(data, **settings):
    """It must have no fault and no error cell."""
    run = recalculate(data, {name: str(value) for name, value in settings.items()})
    assert run.faults == []
    assert [str(place) for place, value in run.outcome.values.items() if isinstance(value, ErrorValue)] == []
    return run


def value_of(run, name):
    sheet, address = run.source.name_called(name, None).formula.replace("$", "").split("!")
    return run.values[sheet.strip("'")][address]


def result(run, measure):
    if measure == "unavailability":
        return value_of(run, "Result_hours_lost") / value_of(run, "Hours_a_year")
    return value_of(run, f"Result_{measure}")


def assert_current(name, built):
    """If not, run: python -m regenpoint_workbooks._books workbooks"""
    old, new = parts(shipped(name)), parts(built)
    assert old.keys() == new.keys()
    for part in old:
        texts = [ElementTree.canonicalize(each[part]) for each in (old, new)]
        assert STORED_NUMBER.split(texts[0]) == STORED_NUMBER.split(texts[1]), part
        before, after = ([float(number) for number in STORED_NUMBER.findall(text)] for text in texts)
        # A best interval, and a difference of two results, have fewer sure digits than a result.
        assert before == pytest.approx(after, rel=1e-6, abs=1e-13), part
