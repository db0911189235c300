"""Which cell `--set name=value` changes."""

import pytest

from regenpoint import ModelError
from regenpoint_workbooks._calc.recalculation import recalculate
from tests.workbooks.calc.books import opened, saved, workbook

LIFE = '=REL_MTSF(Model,"lambda",B4)'
FRONT = {
    "A4": "lambda",
    "B4": 0.01,
    "A5": "repair",
    "B5": '=D5&"(mean="&E5&")"',
    "D5": "exponential",
    "E5": 2,
    "H1": "=REL_MTSF(Model,Inputs)",
    "H2": "=REL_AVAILABILITY(Model,Inputs)",
    "Grid!B2": "=S!B4",
    "Grid!B4": "=S!B5",
}
INPUTS = {"Inputs": "S!$A$4:$B$5"}


@pytest.mark.parametrize(
    ("cells", "names", "name", "place"),
    [
        ({"H1": LIFE, "B4": 1}, {}, "s!$b$4", "S!B4"),
        ({"H1": LIFE, "B4": 1}, {"Rate": "S!$B$4"}, "RATE", "S!B4"),
        ({"H1": LIFE, "B4": 1, "A4": " Lambda: "}, {}, "lambda", "S!B4"),
        ({"H1": LIFE, "B4": "=C4", "C4": 1, "A4": "lambda"}, {}, "lambda", "S!C4"),
        ({"H1": "=REL_MTSF(Model,A4:B4)", "B4": 1, "A4": "lambda"}, {}, "lambda", "S!B4"),
        ({"H1": "=REL_MTSF(Model)", "Grid!D9": 0.5}, {}, "lambda", "Grid!B2"),
        ({"H1": "=REL_MTSF(Model)", "Grid!B2": "=Rate", "B4": 1}, {"Rate": "S!$B$4"}, "lambda", "S!B4"),
        ({"H1": '=REL_MTSF(Model,"mu",1,"lambda",1/(1/B4))', "B4": 1, "A4": "Rate"}, {}, "rate", "S!B4"),
        (FRONT, INPUTS, "lambda", "S!B4"),
    ],
)
def test_the_cell_where_the_number_is_typed_changes(cells, names, name, place):
    result = recalculate(saved(workbook(cells, names)), {name: "25%"})
    sheet, cell = place.split("!")
    assert opened(result.book, data_only=False)[sheet][cell].value == 0.25
    assert result.values["S"]["H1"] == pytest.approx(4)


def test_a_cell_that_a_formula_names_needs_no_label():
    book = saved(workbook({"H1": '=REL_AVAILABILITY("cold_standby","mtbf",B4)', "B4": 1}))
    assert list(map(str, recalculate(book, {"mtbf": "7"}).typed)) == ["S!B4"]


def test_a_distribution_replaces_the_formula_that_built_one():
    result = recalculate(saved(workbook(FRONT, INPUTS)), {"repair": "weibull(2, mean=25)"})
    assert result.values["S"]["H2"] == pytest.approx(100 / 125)
    assert opened(result.book, data_only=False)["S"]["B5"].value == "weibull(2, mean=25)"


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("lamda", "1", "Did you mean 'lambda'"),
        ("Grd!B2", "1", "Did you mean 'Grid'"),
        ("S!A1:B2", "1", "not one cell"),
        ("Model", "1", "does not stand for one cell"),
        ("repair", "8", "rate or a time"),
        ("lambda", "1,234", "could mean"),
        ("lambda", "=B9", "number or text"),
        ("price", "1", "'S!K1', 'S!K2'"),
    ],
)
def test_a_doubtful_setting_is_refused(name, value, message):
    book = saved(workbook({**FRONT, "J1": "price", "K1": 1, "J2": "price", "K2": 2}, INPUTS))
    with pytest.raises(ModelError, match=message):
        recalculate(book, {name: value})


LIST = [
    ["Equipment", "Qty", "Needed", "MTBF", "MTTR", "Maker"],
    ["feed pump", 1, None, 900, "weibull(2, mean=50)", "Acme"],
]


@pytest.mark.parametrize(
    ("settings", "inputs", "places"),
    [
        ({"Feed pump.MTBF": "450"}, {}, ["Grid!D2"]),
        ({"feed pump.mttr": "100"}, {}, ["Grid!E2"]),
        ({"feed pump.units": "2", "feed pump.needed": "2"}, {}, ["Grid!B2", "Grid!C2"]),
        ({"feed pump.mtbf": "450"}, {"A4": "feed pump.mtbf", "B4": 7}, ["S!B4"]),
    ],
)
def test_a_cell_of_an_equipment_list_is_set_by_row_and_column(settings, inputs, places):
    cells = {"H1": "=REL_AVAILABILITY(Model,Inputs)", **inputs}
    result = recalculate(saved(workbook(cells, INPUTS | {"Model": "Grid!$A$1:$F$9"}, LIST)), settings)
    assert list(map(str, result.typed)) == places
    assert result.idle == {}
    assert result.values["S"]["H1"] == pytest.approx(0.9)
