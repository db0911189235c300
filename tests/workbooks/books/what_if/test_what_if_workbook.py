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
    ("row", "investment", "running_cost", "changes"),
    [
        (9, 60_000, 8000, {"mttr": 18}),
        (10, 280_000, 0, {"life": 3200}),
        (11, 25_000, 6000, {"interval": best()}),
        (12, 80_000, 12_000, {"mttr": 18, "interval": best(mttr=18)}),
    ],
)
def test_each_option(row, investment, running_cost, changes):
    availability, profit = yearly(**changes)
    gain = profit - running_cost - yearly()[1]
    worth = sum(gain / 1.08**year for year in range(1, 6)) - investment
    expected = [availability, 8760 * (1 - availability), profit - running_cost, gain, investment / gain, worth]
    assert [stored("what_if")["Options"][f"{column}{row}"].value for column in "DEFGHI"] == pytest.approx(
        expected, 1e-5
    )


def test_the_stored_sentence_and_best_interval():
    book = stored("what_if")
    assert named(book, "Recommendation").value.startswith("The best option is “Faster repair and maintenance”")
    assert named(book, "Best_interval").value == pytest.approx(best(), rel=1e-5)


def test_the_sentence_follows_the_inputs():
    cells = {"Options!B30": "New press", "Options!C30": 0, "Options!G31": 1000, "Options!G32": None}
    run = recalculated(edited(shipped("what_if"), {"mttr": 20}, cells))
    gain = yearly(life=3200, mttr=20)[1] - yearly(mttr=20)[1]
    sentence = f"The best option is “New press”. It gains {gain:,.0f} a year with no investment"
    assert value_of(run, "Recommendation").startswith(sentence)
    assert run.values["Options"]["F11"] == pytest.approx(yearly(mttr=20, interval=1000)[1] - 6000, rel=1e-9)


def test_nothing_is_recommended_where_nothing_pays():
    cells = {"Options!G31": None, "Options!G32": None}
    run = recalculated(edited(shipped("what_if"), {"shape": 1, "revenue": 1, "breakdown_cost": 0}, cells))
    assert value_of(run, "Recommendation").startswith("Keep the plant as it is today")
    assert run.values["Options"]["H9"] == "never"
    assert run.values["Service interval"]["B4"].startswith("Services do not pay")
