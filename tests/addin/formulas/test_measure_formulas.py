"""Inputs, and the tables that describe a model."""

from decimal import Decimal

import pytest

from regenpoint import ModelError
from regenpoint_addin import formulas
from regenpoint_addin._hosting import call, declared_formulas
from regenpoint_addin.formulas import REL_BUSY, REL_MTSF, REL_PROFIT, REL_SENSITIVITIES, REL_SUMMARY, REL_VISITS
from tests.engine.grids import close, unit

UNIT = unit("life", parameters="mtbf|100\nwear|2*mtbf\nlife|fixed(wear)\ncost|3")


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ((), 200),
        (("MTBF ", 4), 8),
        (([["mtbf"]], [[Decimal(4)]]), 8),
        (("wear", 7.0, "mtbf", 4.0), 7),
        (("mtbf", 4.0, "mtbf", 100.0), 200),
        (("mtbf", "cost^2", "mtbf", 5.0), 10),
        (("mtbf", 5.0, "mtbf", "cost^2"), 18),
        (([["mtbf", 1.0], ["cost", 2.0]], None, "", "life", "gamma(cost, mtbf)"), 2),
        (([["My inputs", None], ["Name", "Value"], [None, None], ["Times", ""], ["mtbf", "1,5"]],), 3),
        (([[None, "mtbf", 4.0, "hours"], [None, None, None, None]],), 8),
        (([["mtbf", 4.0]] + [[None, None]] * 1_048_575,), 8),
    ],
    ids=range(11),
)
def test_inputs(inputs, expected):
    assert REL_MTSF(UNIT, *inputs) == close(expected)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (("mtfb", 1), "Unknown parameter 'mtfb'. Did you mean 'mtbf'"),
        (("life", 8), "could be a rate or a time"),
        (("life", "8"), "could be a rate or a time"),
        (("life", "1/mtbf"), "could be a rate or a time"),
        (("mtbf",), "has no value"),
        (("mtbf", None), "'mtbf' is empty"),
        (([["mtbf", None], ["cost", 1.0]],), "'mtbf' is empty"),
        (([[None, 4.0], ["cost", 1.0]],), "row 1, has a value but no name"),
        ((4.0, "mtbf"), "where a name belongs"),
        (("mtbf", [[1.0], [2.0]]), "must be one cell"),
        (([["mtbf"], ["cost"]],), "two columns"),
        (([["mtbf", 1.0, 2.0]],), "two columns"),
        (("mtbf", "#N/A"), "error value #N/A"),
        (("mtbf", -2146826243.0), "error value #SPILL!"),
        (("mtbf", float("nan")), "error value"),
        (("#REF!", 1), "error value #REF!"),
        (("mtbf", True), "not a number"),
        (("mtbf", "2*mtbf"), "circular"),
    ],
)
def test_faulty_inputs(inputs, message):
    with pytest.raises(ModelError, match=message):
        REL_MTSF(UNIT, *inputs)


def test_an_unknown_model_suggests_the_nearest():
    with pytest.raises(ModelError, match="Did you mean 'plate_plant'"):
        REL_MTSF("plate_plan")


def test_untagged_models_have_no_busy_time_visits_or_profit():
    rows = [row[:3] if row[0] != "broken" or row[1] != "failed" else row[:2] for row in unit()]
    assert (REL_BUSY(rows), REL_VISITS(rows)) == (0, 0)
    with pytest.raises(ModelError, match="no measure 'profit'. Add a table"):
        REL_PROFIT(rows)


def test_a_measure_without_a_value_leaves_the_others():
    table = {name: rest for name, *rest in REL_SUMMARY(unit(0))}
    assert table["availability"][0] == 1
    assert isinstance(table["mtsf"][0], ModelError)
    assert "may never fail" in table["mtsf"][1]


def test_sensitivities_rank_the_plain_numbers():
    assert REL_SENSITIVITIES(UNIT, "mtsf*cost^3") == [
        ["Parameter", "Value", "Sensitivity", "Elasticity"],
        ["cost", 3, close(5400), close(3)],
        ["mtbf", 100, close(54), close(1)],
    ]


def test_every_formula_is_declared_once_with_help_that_fits_excel():
    assert sorted(formulas.__all__) == sorted(each.name for each in declared_formulas())
    for each in declared_formulas():
        assert all(0 < len(text) <= 255 for text in [each.summary, *(argument.help for argument in each.arguments)])


def test_a_host_gets_faults_as_values():
    assert "lacks its argument 'measure'" in str(call("REL_MEASURE", ["cold_standby"]))
    assert "takes at most 1" in str(call("REL_MODEL", ["cold_standby", 1]))
    assert isinstance(call("REL_MTSF", ["nonsense"]), ModelError)
