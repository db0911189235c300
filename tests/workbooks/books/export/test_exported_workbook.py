"""`regenpoint export`: the file, what it refuses, and bringing it back to life."""

import math
import re
from functools import cache

import pytest

import regenpoint
from regenpoint import ModelError
from regenpoint_workbooks._books.builder import build_workbook
from regenpoint_workbooks._books.export.spelling import FUNCTIONS
from regenpoint_workbooks._books.export.subject import Subject
from regenpoint_workbooks._books.export.workbook import exported_workbook
from regenpoint_workbooks._books.model.descriptions import Content, read_toml
from regenpoint_workbooks._cli import main
from regenpoint_workbooks._commands.shared.model_file import read_workbook_grid
from tests.workbooks.books.export import hosts, models
from tests.workbooks.books.shipped import assert_current, shipped
from tests.workbooks.calc.books import parts, saved


@cache
def exported(name):
    return shipped("what_if_no_addin") if name == "what_if" else exported_workbook(name)[0]


def outcome(grid, measure, **inputs):
    subject = Subject(grid, Content())
    return subject.solved([{subject.positions[name]: value for name, value in inputs.items()}])[measure][0]


def test_the_committed_file_is_what_the_builder_makes():
    assert_current("what_if_no_addin", build_workbook("what_if_no_addin"))


@pytest.mark.parametrize("name", ["what_if", "cold_standby", "pump_station"])
def test_it_is_small_has_its_values_and_needs_only_shared_functions(name):
    book = exported(name)
    sheets = "".join(data.decode() for part, data in parts(book).items() if part.startswith("xl/worksheets/s"))
    formulas = re.findall(r"<(?:f|formula\d?)(?: [^>]*[^/])?>([^<]+)<", sheets)
    called = {call for each in formulas for call in re.findall(r"([A-Z][A-Z_.\d]*)\(", re.sub('"[^"]*"', "", each))}
    assert len(book) < 1_000_000
    assert "IFERROR" in called
    assert called <= FUNCTIONS
    assert max(map(len, formulas)) <= 8192
    assert 't="e"' not in sheets
    assert not [part for part in parts(book) if "vba" in part or "external" in part]
    model = regenpoint.load(read_toml(name).get("grid", name))
    shown = hosts.pairs(hosts.opened(book, data_only=True, read_only=True), "Results")
    assert shown.keys() >= model.solve().keys()
    assert [cell.value for cell in shown.values()] == pytest.approx(list(map(model.measure, shown)), rel=1e-9, abs=0)


def test_counts_are_frozen_and_said_to_be():
    workbook = hosts.opened(exported("pump_station"))
    assert {"pump_mtbf", "filter.mttr"} <= hosts.pairs(workbook, "Inputs").keys()
    assert not {"pumps", "filter.units"} & hosts.pairs(workbook, "Inputs").keys()
    assert any("pumps = 3" in str(cell.value) for cell in workbook["Overview"]["B"])


def test_an_option_gains_what_the_solver_says():
    today, sheet = (
        regenpoint.load(read_toml("what_if")["grid"]),
        hosts.opened(exported("what_if"), data_only=True, read_only=True)["Options"],
    )
    gain = 8760 * (today.with_inputs(mttr=18).measure("profit") - today.measure("profit")) - 8000
    worth = gain * (1 - 1.08**-5) / math.log(1.08) - 60000
    assert sheet["B8"].value == "Faster repair"
    assert [sheet[f"{column}8"].value for column in "GHI"] == pytest.approx([gain, 60000 / gain, worth], rel=1e-7)


def test_new_brings_it_back_to_life_with_the_present_inputs(tmp_path, capsys):
    workbook, inputs = hosts.opened(exported("pump_station")), {"pump_mtbf": 650, "filter.mttr": 9}
    for name, value in inputs.items():
        hosts.pairs(workbook, "Inputs")[name].value = value
    (tmp_path / "exported.xlsx").write_bytes(saved(workbook))
    assert main(["new", str(tmp_path / "exported.xlsx"), str(tmp_path / "live.xlsx")]) == 0
    assert "Warning" not in capsys.readouterr().err
    revived = regenpoint.load(read_workbook_grid((tmp_path / "live.xlsx").read_bytes()))
    assert revived.solve() == pytest.approx(regenpoint.load("pump_station").with_inputs(inputs).solve(), rel=1e-12)


def test_the_command_names_what_is_left_out_and_replaces_no_file_unasked(tmp_path, capsys):
    (tmp_path / "model.csv").write_text("\n".join(map(str.strip, models.EXPONENTIAL["two ends"].splitlines())))
    arguments = ["export", str(tmp_path / "model.csv"), str(out := tmp_path / "out.xlsx")]
    assert main(arguments) == 0
    assert "Left out: early. It runs over time" in capsys.readouterr().err
    assert hosts.pairs(hosts.opened(out.read_bytes()), "Results")["early"].value.startswith("Left out")
    assert main(arguments) == 1
    assert main([*arguments, "--force"]) == 0


def test_a_block_diagram_of_hundreds_of_rows_has_all_but_mtsf():
    grid = models.random_blocks(0, 100)
    subject, model = Subject(grid, Content()), regenpoint.load(grid).with_inputs({"air.mttr": 500.0})
    found = subject.solved([{subject.positions["air.mttr"]: 500.0}])
    assert list(subject.calculation.left_out) == ["mtsf"]
    for key in ("unavailability", "failure_frequency", "visits", "output"):
        assert found[key] == pytest.approx([model.measure(key)], rel=1e-11)


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        ("two tests", {"interval": 3000.0, "valve.mttr": 50.0, "partial.hidden": 0.2}),
        ("one of two, tested", {"yearly.interval": 20_000.0, "lines.beta": 0.0}),
    ],
)
def test_a_small_plant_with_proof_tests_follows_its_inputs(name, inputs):
    subject, exact = Subject(models.named(name), Content()), regenpoint.load(models.named(name)).with_inputs(inputs)
    found = subject.solved([{subject.positions[key]: value for key, value in inputs.items()}])
    assert {key: found[key][0] for key in exact.solve()} == pytest.approx(exact.solve(), rel=1e-9, abs=0)


def test_fixed_times_may_change_their_order_but_not_tie():
    grid = models.named("fixed against fixed")
    exact = regenpoint.load(grid).with_inputs(due=1500).measure("cost")
    assert outcome(grid, "cost", due=1500) == pytest.approx(exact, rel=1e-9)
    assert "a tie of fixed times" in outcome(grid, "cost", due=1000)


def test_inputs_beyond_the_reach_of_the_integrals_give_a_message():
    assert "beyond the reach" in outcome(models.named("repair by fixed"), "unavailability", mean=20_000, slow=1e-9)


def test_a_clock_that_keeps_its_age_over_thousands_of_jumps_is_followed():
    grid, inputs = models.named("weibull under trips and a slow leak"), {"life": 9000.0, "trip": 0.005}
    exact = regenpoint.load(grid).with_inputs(inputs).measure("mtsf")
    assert outcome(grid, "mtsf", **inputs) == pytest.approx(exact, rel=1e-7)


def test_a_rate_of_0_today_can_be_raised():
    grid = models.named("two ends")
    exact = regenpoint.load(grid).with_inputs(never=0.7).measure("availability")
    assert outcome(grid, "availability", never=0.7) == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([[f"pump {at}", 3, 1, 900, 16] for at in range(30)], "too many states"),
        ([["pump", 3, 1, "weibull(2, 900)", 16]], "not exponential"),
    ],
)
def test_what_is_too_large_or_needs_an_estimate_is_refused(rows, reason):
    grid = [
        ["Setting", "Value"],
        ["crews", 1],
        ["method", "estimate"],
        ["Equipment", "Units", "Needed", "MTBF", "MTTR"],
    ]
    with pytest.raises(ModelError, match=f"cannot be exported.*{reason}"):
        exported_workbook([*grid, *rows])
