"""The workbooks of equipment lists, against closed forms."""

import csv
import json
import math
import re

import pytest

import regenpoint
from regenpoint._asking import sound_model
from regenpoint._reading import grid_of
from regenpoint_workbooks._books.builder import build_workbook
from regenpoint_workbooks._books.model.tidy_grid import tidied
from regenpoint_workbooks._cli import main
from tests.workbooks.books.shipped import (
    CHECKOUT,
    edited,
    grid_cell,
    named,
    recalculated,
    result,
    shipped,
    stored,
    value_of,
)
from tests.workbooks.calc.books import opened, parts


def grid(text):
    return list(csv.reader(text.splitlines()))


def up(mtbf, mttr):
    return mtbf / (mtbf + mttr)


def output_of_two_trains(pump_b=3000 / 3024, water=15000 / 15012):
    a, b = up(4000, 24) * up(20000, 48), pump_b * up(20000, 48)
    trains = a * b + 0.6 * (a * (1 - b) + b * (1 - a))
    return trains * water * up(30000, 8) * (1 - (1 - up(2500, 6)) ** 2)


def test_two_trains_shows_output_and_what_to_fix_first():
    book, today = stored("two_trains"), output_of_two_trains()
    assert named(book, "Result_output").value == pytest.approx(today, rel=1e-12)
    _, (name, hours, *_), *_ = named(book, "Calc_shows_ranking")
    assert (name.value, hours.value) == ("pump B", pytest.approx(8760 * (output_of_two_trains(pump_b=1) - today)))
    assert named(book, "First_to_fix").value.startswith("Fix “pump B” first")
    assert ("cooling water", pytest.approx(12 / 15012)) in [(row[1], row[5]) for row in book["Ranking"].values]
    gain = 2000 * 8760 * (output_of_two_trains(water=1 - (12 / 15012) ** 2) - today) - 1500
    assert [book["Options"][f"{column}8"].value for column in "GH"] == pytest.approx([gain, 45000 / gain])


def test_a_row_can_be_renamed_and_retyped_and_the_workbook_renewed(tmp_path, capsys):
    book = stored("two_trains")
    cells = {grid_cell(book, "pump B", "B"): "P-102", grid_cell(book, "pump B"): 5000}
    cells[grid_cell(book, "train B")] = "P-102, motor B, cooling water"
    (path := tmp_path / "mine.xlsx").write_bytes(edited(shipped("two_trains"), {"pump B.mttr": 10}, cells))
    run, expected = recalculated(path.read_bytes()), pytest.approx(output_of_two_trains(pump_b=up(5000, 10)))
    assert result(run, "output") == expected
    assert (run.values["What-if"]["D8"], run.values["What-if"]["D9"]) == ("P-102.mtbf", 5000)
    assert main(["new", str(path), str(tmp_path / "renewed.xlsx")]) == 0
    renewed = opened((tmp_path / "renewed.xlsx").read_bytes())
    assert named(renewed, "Result_output").value == expected
    assert "Notes" not in [cell for row in renewed["Model"].values for cell in row]


def yearly_cost_of_spares(stock, margin=300):
    """With repairs that take no time, the parts on order are a birth-death chain."""
    weights = [1.0]
    for ordered in range(stock + 4):
        weights.append(weights[-1] * (4 - max(0, ordered - stock)) / 12000 * 2000 / (ordered + 1))
    working = [4 - max(0, ordered - stock) for ordered in range(len(weights))]
    output = sum(weight * count / 4 for weight, count in zip(weights, working, strict=True) if count >= 2)
    return 30_000 * stock + 8760 * margin * (1 - output / sum(weights))


@pytest.mark.parametrize("margin", [300, 3000])
def test_spares_finds_the_stock_that_costs_least(margin):
    run = recalculated(edited(shipped("spares"), {"conveyor.mttr": 1e-7, "margin": margin}))
    costs = [yearly_cost_of_spares(stock, margin) for stock in range(8)]
    assert [run.values["Stock"][f"F{row}"] for row in range(27, 35)] == pytest.approx(costs, rel=1e-7)
    assert value_of(run, "Stock_advice").startswith(f"Hold {costs.index(min(costs))} of “gearbox”")


def test_spares_does_not_call_the_end_of_its_table_the_least():
    run = recalculated(edited(shipped("spares"), {"gearbox.lead time": 30_000}))
    assert value_of(run, "Stock_advice").startswith("The least cost may lie outside")


def simplified_pfd(interval):
    """The usual equations, which hold for a small rate times the interval."""
    valve = (0.6 * interval / 8 + 0.4 * interval / 2 + 24) / 400_000
    single = (0.05e-6 + 1 / 20e6) * (interval / 2 + 8)
    return valve + single + (0.95e-6 * interval) ** 2


def test_trip_system_gives_the_band_and_the_longest_interval():
    book = stored("trip_system")
    assert named(book, "Result_unavailability").value == pytest.approx(simplified_pfd(8760), rel=0.01)
    assert named(book, "Result_sil").value == "SIL 2"
    assert simplified_pfd(named(book, "Longest_interval").value) == pytest.approx(0.005, rel=0.01)
    assert "no certificate" in book["Overview"]["B2"].value
    run = recalculated(shipped("trip_system"), interval=730)
    assert value_of(run, "Result_unavailability") == pytest.approx(simplified_pfd(730), rel=0.01)
    assert "in the band of SIL 3. That meets the target" in value_of(run, "Test_advice")


def test_a_fourth_pump_in_a_list_that_names_no_money():
    """Three pumps of which two are needed, with repairs of 36 h that never wait."""
    book = build_workbook(grid("Equipment,Units,Needed,MTBF (h),MTTR (h)\npump,3,2,4000,36"))

    def lost(units):
        weights = [math.comb(units, out) * (36 / 4000) ** out for out in range(units)]
        return weights[-1] / sum(weights)

    assert "worth 1,000: type your own" in named(opened(book), "Recommendation").value
    run = recalculated(book, Value_of_an_hour=2000)
    assert run.values["Options"]["G8"] == pytest.approx(2000 * 8760 * (lost(3) - lost(4)))
    assert value_of(run, "Recommendation").startswith("“One more pump, as a reserve” gains 4,095 a year")
    assert result(recalculated(book, **{"pump.units": 4}), "unavailability") == pytest.approx(lost(4))


def test_options_are_valued_where_a_parameter_has_the_name_output():
    book = opened(build_workbook(grid("Parameter,Value\noutput,10\nEquipment,MTBF,MTTR\nmill,90,output")))
    assert book["Options"]["G8"].value == pytest.approx(1000 * 8760 * (0.1 - 0.1**2))
    assert "take the model's times as hours" in named(book, "Calc_shows_check").value


def test_a_long_list_is_typed_in_place():
    rows = "".join(f"item {n},{1000 * (n + 5)},10\n" for n in range(70))
    book = build_workbook(grid(f"Setting,Value\nfailures while stopped,yes\nEquipment,MTBF,MTTR\n{rows}"))
    run = recalculated(book, **{"item 69.mtbf": 50})
    assert result(run, "availability") == pytest.approx(math.prod(up(1000 * n, 10) for n in range(5, 74)) * 50 / 60)
    assert value_of(run, "First_to_fix").startswith("Fix “item 69” first")
    assert b"<a:t>item 69</a:t>" in b"".join(parts(book).values())


def test_a_list_beyond_the_exact_methods_is_estimated_and_says_so():
    """With so many crews a repair all but never waits, and the pairs are nearly independent."""
    rows = "".join(f'pair {n},2,1,100,"weibull(2, mean=1)"\n' for n in range(32))
    settings = "Setting,Value\ncrews,9\nfailures while stopped,yes\n"
    book = opened(build_workbook(grid(f"{settings}Equipment,Units,Needed,MTBF,MTTR\n{rows}")))
    assert "the results are estimates" in named(book, "Calc_shows_check").value
    assert named(book, "Result_hours_lost").value / 8760 == pytest.approx(1 - (1 - 101**-2) ** 32, rel=0.02)
    assert named(book, "First_to_fix").value.endswith("This is rough: it leaves out waiting for crews.")
    assert ("method", "estimate") in [row[1:3] for row in book["Model"].values]


@pytest.mark.parametrize("cases", ["lists", "policies"])
def test_the_standard_layout_keeps_the_meaning_of_a_list(cases):
    lines = (CHECKOUT / "tests" / "reference" / "cases" / f"{cases}.jsonl").read_text(encoding="utf-8").splitlines()
    compared = 0
    for rows in (json.loads(line)["model"] for line in lines):
        try:
            typed = sound_model(rows := grid_of(rows))
        except regenpoint.ModelError:
            continue
        tidy = sound_model(tidied(rows, typed).rows())
        before, after = (re.sub(r"place='[^']*'", "", repr(each.fleet())) for each in (typed, tidy))
        assert before == after
        compared += 1
    assert compared > 10
