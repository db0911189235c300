"""what_if.xlsx against the renewal-reward formula for age-based maintenance."""

import math

import pytest
from scipy import optimize, special

from tests.workbooks.books.shipped import edited, named, recalculated, shipped, stored, value_of


def yearly(life=2000, mttr=30, interval=4000, shape=2.5):
    """Availability and profit, at the workbook's other defaults."""
    hazard = (interval * math.gamma(1 + 1 / shape) / life) ** shape
    broken, running = -math.expm1(-hazard), life * special.gammainc(1 / shape, hazard)
    stopped = broken * mttr + (1 - broken) * 8
    earned = 1500 * running - 120 * stopped - 12_000 * broken - 3000 * (1 - broken)
    return running / (running + stopped), 8760 * earned / (running + stopped)


def best(**inputs):
    return optimize.minimize_scalar(lambda x: -yearly(**inputs, interval=x)[1], bounds=(200, 4000)).x


@pytest.mark.parametrize(
    ("row", "price", "yearly_cost", "changes"),
    [
        (8, 60_000, 8000, {"mttr": 18}),
        (9, 280_000, 0, {"life": 3200}),
        (10, 25_000, 6000, {"interval": best()}),
        (11, 80_000, 12_000, {"mttr": 18, "interval": best()}),
    ],
)
def test_each_option(row, price, yearly_cost, changes):
    availability, profit = yearly(**changes)
    gained, gain = availability - yearly()[0], profit - yearly_cost - yearly()[1]
    worth = gain * (1 - 1.08**-5) / math.log(1.08) - price
    shown = [stored("what_if")["Options"][f"{column}{row}"].value for column in "EFGHI"]
    assert shown == pytest.approx([gained, 8760 * gained, gain, price / gain, worth], 1e-5)


def test_the_stored_sentence_and_best_interval():
    book = stored("what_if")
    assert named(book, "Recommendation").value.startswith("The best option is “Faster repair and maintenance”")
    assert named(book, "Best_interval").value == pytest.approx(best(), rel=1e-5)


def typed(**rows):
    """Cells of the table of options, by keywords such as second={"C": 0}."""
    top, order = named(stored("what_if"), "Options")[0][0].row, ["first", "second", "third", "fourth"]
    return {f"Options!{column}{top + 1 + order.index(row)}": to for row in rows for column, to in rows[row].items()}


def test_the_sentence_follows_the_inputs():
    cells = typed(second={"B": "New press", "C": 0}, third={"F": 3000}, fourth={"G": None, "H": None})
    run = recalculated(edited(shipped("what_if"), {"mttr": 20}, cells))
    gain = yearly(life=3200, mttr=20)[1] - yearly(mttr=20)[1]
    sentence = f"The best option is “New press”. It gains {gain:,.0f} a year with no investment"
    assert value_of(run, "Recommendation").startswith(sentence)
    expected = yearly(mttr=20, interval=3000)[1] - yearly(mttr=20)[1] - 6000
    assert run.values["Options"]["G10"] == pytest.approx(expected, rel=1e-8)


def test_nothing_is_recommended_where_nothing_pays():
    cells = typed(third={"F": 4000}, fourth={"H": 4000})
    run = recalculated(edited(shipped("what_if"), {"shape": 1, "revenue": 1, "breakdown_cost": 0}, cells))
    assert value_of(run, "Recommendation").startswith("Keep the plant as it is today")
    assert run.values["Options"]["H8"] == "never"
    assert run.values["Service interval"]["B4"].startswith("Services do not pay")


def test_an_option_with_a_fault_is_left_out_and_explained():
    run = recalculated(edited(shipped("what_if"), cells=typed(fourth={"E": "mtr"})))
    assert value_of(run, "Recommendation").startswith("The best option is “Preventive maintenance”")
    assert value_of(run, "Recommendation").endswith("An option with a fault is left out.")
    assert "Did you mean 'mttr'?" in run.values["Options"]["B15"]
