"""Exported workbooks, recalculated without Regenpoint by LibreOffice and by Gnumeric. `study.py` tries more."""

import math

import openpyxl
import pytest

import regenpoint
from regenpoint_workbooks._books.export.workbook import exported_workbook
from tests.workbooks.books.export import hosts, models
from tests.workbooks.books.shipped import shipped

pytestmark = pytest.mark.filterwarnings("ignore:Workbook contains no default style")  # As Gnumeric saves it.

EXPONENTIAL = {name: name for name in ("self_indicating", "two_phase_repair", "two_trains")}
EXPONENTIAL |= {name: models.named(name) for name in ("two ends", "all but never down")}
GENERAL = {name: models.named(name) for name in ("repair by fixed", "gamma against fixed")}
MODELS = EXPONENTIAL | GENERAL
# What is typed into the workbook of self_indicating, and how the message in place of each result begins.
MISTAKES = {
    "negative": ({"alpha": -0.01}, "Check alpha: the model needs alpha >= 0"),
    "text": ({"beta": "fast"}, "Type a number for beta."),
    "empty": ({"R0": None}, "Type a number for R0."),
    "error": ({"q1": "=1/0"}, "Type a number for q1."),
    "over 1": ({"p1": 0.8}, "Check p1, p2: the model needs p3 >= 0"),
    "grid": ({}, "No result: the Model sheet was changed"),
}


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder, cases = tmp_path_factory.mktemp("exported"), {}
    books = {name: exported_workbook(model)[0] for name, model in MODELS.items()}
    for seed, (name, book) in enumerate(books.items()):
        draws = hosts.with_draws(book, seed, folder / f"{name}.xlsx")
        cases[name] = draws, hosts.solved(MODELS[name], draws, hosts.written(book))
    for name, (inputs, _) in MISTAKES.items():
        workbook = hosts.opened(books["self_indicating"])
        for key, value in inputs.items():
            hosts.pairs(workbook, "Inputs")[key].value = value
        if not inputs:
            next(cell for cell in workbook["Model"]["C"] if cell.value == "down").value = "failed"
        workbook.save(folder / f"{name}.xlsx")
    hosts.opened(shipped("what_if_no_addin")).save(folder / "shipped.xlsx")
    return folder, cases


@pytest.fixture(scope="module", params=list(hosts.PROGRAMS))
def saved(request, prepared):
    """The files, by name, as a program saves them."""
    hosts.require(request.param)
    paths = sorted(prepared[0].glob("*.xlsx"))
    return {path.stem: path for path in hosts.recalculated(request.param, paths, prepared[0])}


@pytest.mark.parametrize("name", MODELS)
def test_results_agree_with_the_solver_or_give_a_message(name, prepared, saved):
    found = list(hosts.compared(*prepared[1][name], hosts.columns_of(saved[name])))
    assert [each for each in found if each.error > (1e-6 if name in GENERAL else 1e-9)] == []
    near = [math.isnan(each.error) for each in found if each.kind == "near"]
    assert len(near) > 20
    assert sum(near) <= 0.05 * len(near)


def test_results_follow_what_is_typed_under_inputs(prepared, saved):
    draws, _ = prepared[1]["two_trains"]
    shown = hosts.pairs(openpyxl.load_workbook(saved["two_trains"], data_only=True, read_only=True), "Results")
    exact = regenpoint.load("two_trains").with_inputs(draws[0].inputs).solve()
    assert {name: cell.value for name, cell in shown.items()} == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", MISTAKES)
def test_a_mistake_gives_a_message_in_place_of_every_result(name, saved):
    workbook, message = openpyxl.load_workbook(saved[name], data_only=True, read_only=True), MISTAKES[name][1]
    shown = [cell.value for cell in hosts.pairs(workbook, "Results").values()]
    assert {str(each)[: len(message)] for each in shown} == {message}
    assert workbook["Overview"]["B8"].value.startswith(message)
    assert workbook["Options"]["B4"].value.startswith("The options cannot be valued")


def test_the_stored_values_are_those_that_a_program_finds(saved):
    ours, theirs = (
        hosts.opened(shipped("what_if_no_addin"), data_only=True),
        hosts.opened(saved["shipped"].read_bytes(), data_only=True),
    )
    for sheet in ours:
        # Below the results, the calculation has errors of the rule, which are rounding alone.
        for cell in (
            cell for row in sheet.iter_rows(max_row=60 if sheet.title != "Calculation" else 22) for cell in row
        ):
            if isinstance(cell.value, float):
                assert theirs[sheet.title][cell.coordinate].value == pytest.approx(cell.value, rel=1e-7, abs=1e-12), (
                    cell
                )
    assert theirs["Options"]["B4"].value == ours["Options"]["B4"].value
