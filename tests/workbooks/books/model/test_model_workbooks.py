"""The workbooks of the built-in models, against the reference values."""

import json
import math

import pytest

from regenpoint_addin.formulas import REL_SWEEP
from regenpoint_workbooks._books.builder import MODELS
from regenpoint_workbooks._books.model.descriptions import content_of, read_toml
from regenpoint_workbooks._calc import report
from regenpoint_workbooks._cli import main
from tests.workbooks.books.shipped import (
    REFERENCE,
    edited,
    named,
    recalculated,
    reference,
    result,
    shipped,
    stored,
    value_of,
)
from tests.workbooks.calc.books import opened

# The inputs of a reference case, and the cells and drop-downs that say the same.
CHANGED = {
    "cold_standby": (["mtbf", 100, "repair", "fixed(10)"], {"mtbf": 100, "mttr": 10, "repair": ("fixed",)}),
    "plate_plant": (
        ["repair", "weibull(0.7, mean=20)", "lambda", 0.02],
        {"lambda": 0.02, "alpha": 0.05, "repair": ("weibull", 0.7)},
    ),
    "partial_failure": (
        ["repair_complete", "fixed(50)", "repair_partial", "weibull(2, 40)"],
        {"repair_complete": ("fixed",), "repair_partial": "weibull(2, 40)"},
    ),
    "demand_standby": (
        ["repair_main", "fixed(50)", "repair1", "lognormal(mean=20, sd=30)", "repair2", "uniform(5, 45)"],
        {"repair_main": ("fixed",), "repair1": ("lognormal", 30), "repair2": ("uniform", 20)},
    ),
    "self_indicating": (
        [
            *("t_fail", "weibull(2.5, 60)", "t_pm_due", "fixed(40)"),
            *("t_warn", "gamma(2, mean=100)", "t_inspect", "lognormal(mean=27, sd=10)"),
        ],
        {"t_fail": ("weibull(2.5, 60)",), "t_pm_due": ("fixed",), "beta3": 1 / 40}
        | {"t_warn": ("erlang", 2), "t_inspect": ("lognormal", 10), "alpha4": 1 / 27},
    ),
}


def measures(model, inputs):
    cases = [c for c in REFERENCE if (c["model"], c["formula"], c["args"][1:]) == (model, "REL_MEASURE", inputs)]
    assert cases
    return {case["args"][0]: pytest.approx(case["value"], rel=case["rtol"], abs=0) for case in cases}


@pytest.mark.parametrize("model", MODELS)
def test_the_stored_results_are_the_reference_values(model):
    book, expected = stored(model), measures(model, [])
    assert named(book, "Result_hours_lost").value / 8760 == expected.pop("unavailability")
    assert {name: named(book, f"Result_{name}").value for name in expected} == expected
    assert named(book, "Calc_shows_check").value.startswith("OK")


@pytest.mark.parametrize("model", CHANGED)
def test_results_follow_inputs_and_drop_downs(model):
    inputs, typed = CHANGED[model]
    run, expected = recalculated(edited(shipped(model), typed)), measures(model, inputs)
    assert {name: result(run, name) for name in expected} == expected


def test_curves_follow_inputs_and_horizons():
    model, inputs = "two_phase_repair", ("p", 0.2, "r", 0.1)
    horizons = {"Over time!C5": 200, "Over time!F5": 40}
    page = recalculated(edited(shipped(model), {"p": 0.2, "r": 0.1}, horizons)).values["Over time"]
    assert (page["B32"], page["E27"]) == (100, 10)
    assert page["C32"] == pytest.approx(reference(model, "REL_RELIABILITY", 100, *inputs), rel=1e-9)
    assert page["F27"] == pytest.approx(reference(model, "REL_AT", "availability", 10, *inputs), rel=1e-9)


def test_the_drop_downs_redraw_the_tables_of_a_paper():
    table_3 = content_of(read_toml("self_indicating")).graphs[-1].title
    run = recalculated(shipped("self_indicating"), Graph_shown=table_3, Sensitivity_measure="availability")
    what_if, ranked = run.values["What-if"], run.values["Sensitivity"]
    assert [what_if[f"{column}17"] for column in "BCDE"] == pytest.approx([0.015, 0.6300, 0.6328, 0.6337], abs=5e-5)
    row = next(address[1:] for address, value in ranked.items() if address[0] == "C" and value == "alpha5")
    assert [ranked[f"{column}{row}"] for column in "EF"] == pytest.approx([3.0794, 0.1612], abs=5e-5)
    assert value_of(run, "Calc_shows_strongest_input") == (
        "Availability depends most on “Inspection rate after a failure”: 1% more of that raises it by about 0.161%."
    )


def test_break_even_values_are_the_reference_values():
    page = stored("self_indicating")["What-if"]
    assert page["C33"].value == pytest.approx(reference("self_indicating", "REL_BREAKEVEN", "R0", "E5", 100))
    listed = {row[0]: row[6] for row in page.iter_rows(min_row=54, min_col=2, values_only=True)}
    assert listed["alpha"] == pytest.approx(reference("self_indicating", "REL_BREAKEVEN", "alpha"))


@pytest.mark.parametrize("model", MODELS)
def test_every_graph_on_offer_has_values_from_end_to_end(model):
    for graph in content_of(read_toml(model)).graphs:
        for value in graph.values or [None]:
            inputs = [graph.curves, value] if graph.values else []
            (found,) = REL_SWEEP(model, graph.measure, graph.along, [list(graph.span or (0.01, 1))], *inputs)
            assert all(map(math.isfinite, found)), graph.title


@pytest.mark.parametrize("model", MODELS)
def test_the_source_sheet_says_they_agree_exactly_where_they_do(model):
    rows = {row[1]: row for row in stored(model)["Source"].values}
    for each in content_of(read_toml(model)).printed:
        half_a_digit = 0.5 * 10 ** -len(each.printed.partition(".")[2])
        assert (abs(rows[each.what][3] - float(each.printed)) <= half_a_digit) == each.why.startswith("They agree")


def test_values_that_the_model_cannot_take_are_marked_and_are_no_fault():
    run = recalculated(shipped("two_phase_repair"), p=0.9)
    page = run.values["What-if"]
    assert list(report.grouped(run.notes))[2:] == ["'What-if'!X42: There are 25 more faults in its table."]
    assert (page["B50"], page["C50"]) == (pytest.approx(1.26), "n/a")
    assert isinstance(page["C42"], float)


def test_calc_prints_the_front_sheet_and_the_users_own_formulas(tmp_path, capsys):
    (book := tmp_path / "book.xlsx").write_bytes(
        edited(shipped("plate_plant"), cells={"Source!B40": "Mine", "Source!C40": "=REL_BUSY(Model,Inputs)"})
    )
    assert main(["calc", str(book), "--set", "repair=fixed(3.5)"]) == 0
    out, err = capsys.readouterr()
    lines, expected = out.splitlines(), measures("plate_plant", ["repair", "fixed(3.5)"])
    assert ("no longer act: alpha" in err, len(lines) < 25) == (True, True)
    mtsf = next(line for line in lines if "MTSF" in line).split()
    assert (float(mtsf[-2]), mtsf[-1]) == (expected["mtsf"], "hours")
    assert lines[-1].split()[:2] == ["Source!C40", "Mine"]


def test_calc_gives_a_bad_input_one_line(tmp_path, capsys):
    (book := tmp_path / "book.xlsx").write_bytes(shipped("plate_plant"))
    assert main(["calc", str(book), "--set", "lambda=-1"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "negative rate -1" in line


def test_solve_and_new_honour_the_inputs_of_a_workbook(tmp_path, capsys):
    inputs, typed = CHANGED["plate_plant"]
    old, new, expected = tmp_path / "old.xlsx", tmp_path / "new.xlsx", measures("plate_plant", inputs)
    old.write_bytes(edited(shipped("plate_plant"), typed))
    assert main(["new", str(old), str(new)]) == 0
    capsys.readouterr()
    assert main(["solve", str(new), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == expected
    book = opened(new.read_bytes())
    assert ("weibull", 20, 0.7) in [row[6:9] for row in book["Overview"].values]
    assert "Notes" not in [cell for row in book["Model"].values for cell in row]
    assert "The model" not in book["Overview"]["B2"].value
