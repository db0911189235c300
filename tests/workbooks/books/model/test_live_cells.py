"""No cell looks live and is dead, and the tables follow the grid."""

import pytest

from regenpoint_workbooks._calc.recalculation import recalculate
from tests.workbooks.books.shipped import (
    edited,
    grid_cell,
    named,
    recalculated,
    result,
    rows_of,
    shipped,
    stored,
    value_of,
)

BOOK = "cold_standby"
FIXED = {"repair": ("fixed",)}


def marks(run):
    """What the Overview says beside each number, by name."""
    rows = {name.value: name.row for name, _ in named(stored(BOOK), "Inputs") if name.value}
    return {name: run.values["Overview"].get(f"E{row}") for name, row in rows.items()}


def test_a_value_typed_in_the_grid_acts_everywhere_and_is_flagged():
    cells = {grid_cell(stored(BOOK), "mtbf"): 100, "Source!B40": "=REL_MTSF(Model,Inputs)"}
    run = recalculated(edited(shipped(BOOK), cells=cells))
    expected = result(recalculated(shipped(BOOK), mtbf=100), "mtsf")
    assert result(run, "mtsf") == run.values["Source"]["B40"] == expected != named(stored(BOOK), "Result_mtsf").value
    assert marks(run)["mtbf"] == "see Model sheet"
    assert value_of(run, "Calc_shows_check").endswith("in place of this sheet's for mtbf.")
    assert run.values["What-if"]["D9"] == 100


def test_an_input_that_nothing_reads_is_flagged():
    run = recalculated(shipped(BOOK), repair="weibull(2, mean=8)")
    assert (marks(run)["mttr"], marks(run)["mtbf"]) == ("not used", "hours")
    assert value_of(run, "Calc_shows_check").endswith("\nNote: nothing in the model reads mttr.")
    assert "as typed on the left" in run.values["Overview"].values()


def test_a_mean_typed_over_the_one_that_is_shown_acts():
    row = next(name.row for name, _ in named(stored(BOOK), "Inputs") if name.value == "repair")
    run = recalculated(edited(shipped(BOOK), FIXED, {f"Overview!H{row}": 10}))
    assert result(run, "mtsf") == result(recalculated(edited(shipped(BOOK), FIXED | {"mttr": 10})), "mtsf")
    assert marks(run)["mttr"] == "not used"


@pytest.mark.parametrize(("book", "name"), [(BOOK, "wage"), ("two_trains", "pump A.mttr")])
def test_an_emptied_input_is_a_fault_and_not_zero(book, name):
    run = recalculate(edited(shipped(book), {name: None}))
    assert run.faults
    assert value_of(run, "Calc_shows_check").startswith("Fault")


def test_the_banner_is_in_plain_words():
    assert named(stored(BOOK), "Calc_shows_check").value == (
        "OK: the model was read without a fault, and the results are exact for it."
    )


def test_a_state_a_parameter_and_a_measure_added_to_the_grid_are_in_the_tables():
    book = stored(BOOK)
    added = {
        ("State", 0): ["flooded", "failed"],
        ("From", 0): ["both good", "flooded", "floods"],
        ("From", 1): ["flooded", "both good", 1],
        ("Parameter", 0): ["floods", 1],
        ("Measure", 0): ["wet", "time(flooded)"],
    }
    cells = {
        grid_cell(book, row, column, header): value
        for (header, row), values in added.items()
        for column, value in zip("BCD", values, strict=False)
    }
    run = recalculated(edited(shipped(BOOK), {"mtbf": 1e15}, cells))
    assert (result(run, "mtsf"), result(run, "availability")) == pytest.approx((1, 0.5))
    model = rows_of(run.values["Model"], "C", "D")
    assert (model["flooded"], model["wet"][0]) == (["failed", pytest.approx(0.5)], pytest.approx(0.5))
    assert rows_of(run.values["Sensitivity"], "F")["floods"] == [pytest.approx(-1)]
    assert any(str(text).startswith("floods: 1") for text in run.values["Model"].values())
