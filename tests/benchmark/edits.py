"""All the REL_ formulas of each template after a change of input, beside those of plate_plant.xlsx."""

from unittest import mock

from regenpoint_addin._hosting import call
from regenpoint_workbooks._books.builder import LISTS, MODELS
from regenpoint_workbooks._calc.recalculation import recalculate
from tests.benchmark.timing import report, side_by_side
from tests.workbooks.books.shipped import named, shipped, stored

ROUNDS = 5


def calls_after_edits(name):
    """For each of some new values of the first input that is no count, the calls that the workbook makes."""
    pairs = [(label.value, cell.value) for label, cell in named(stored(name), "Inputs")]
    edited, today = next(
        (label, value) for label, value in pairs if isinstance(value, int | float) and value not in range(13)
    )
    edits = []
    for step in range(1, ROUNDS + 2):
        with mock.patch("regenpoint_workbooks._calc.formulas.our_calls.call", wraps=call) as watched:
            recalculate(shipped(name), {edited: repr(today * (1 - step / 100))})
        edits.append([each.args for each in watched.call_args_list])
    return edits


def run():
    names = sorted([*MODELS, *LISTS, "what_if"], key=lambda name: name != "plate_plant")
    rivals = [
        lambda number, edits=calls_after_edits(name): [call(*each) for each in edits[number]]  # noqa: B008
        for name in names
    ]
    peer, *times = side_by_side(rivals, calls=1, rounds=ROUNDS)
    for name, seconds in zip(names[1:], times, strict=True):
        report(f"{name}.xlsx", seconds, "plate_plant.xlsx", peer, target=3)
