"""What is said back of a model."""

import pytest

from regenpoint._methods.simulation.estimator import Estimator
from regenpoint._models.case import Case
from regenpoint._models.catalogue import definition_of
from regenpoint._questions.checking.explanation import explain
from regenpoint._reading import input_warnings, remarks, unread
from regenpoint_addin.formulas import REL_CHECK
from tests.engine.grids import grid

PLANT = grid(
    """Setting|Value
    time unit|hour
    Equipment|Units|Needed|Standby|MTBF|MTTR|Maker
    pump|3|2|cold|900|1.5 days|ABB
    motor||||5000|8
    Spare|For|Stock|Lead time
    seal|pump|2|3 weeks
    Service|For|Interval|Duration
    oil|motor|2000|fixed(4)"""
)
LARGE = [["Equipment", "Units", "Needed", "MTBF", "MTTR"], *([f"p{n}", 2, 1, 900 + n, 8] for n in range(40))]


def said(model, *inputs):
    return explain(Case.of(definition_of(model)).with_inputs(inputs))


def texts(rows, kind):
    return " ".join(text for its_kind, text in rows if its_kind == kind)


def test_each_row_is_said_back_with_todays_inputs():
    rows = said(PLANT, ("pump.units", 4.0))
    assert "pump: 4 installed, 2 needed, 2 on cold standby; each fails every 900 h" in texts(rows, "Equipment")
    assert "a repair takes 36 h" in texts(rows, "Equipment")
    assert "2 in stock for pump; an order takes 504 h" in texts(rows, "Spare")
    assert "down, and not failed" in texts(rows, "Service")
    assert "'Maker'" in texts(rows, "Ignored")
    assert "nothing fails or ages while the plant is down or failed" in texts(rows, "Assumed")


def test_what_most_needs_reading_comes_first():
    kinds = list(dict.fromkeys(kind for kind, _ in said(PLANT[:5], ("motor.mttr", "exponential(20)"))))
    assert kinds[:4] == ["Warning", "Ignored", "Assumed", "Equipment"]


def test_a_state_diagram_is_said_back():
    rows = said("cold_standby")
    assert "both good: up. The system starts here." in texts(rows, "State")
    assert "both good → one in repair: at the rate 0.002 per hour" in texts(rows, "Transition")


def test_a_long_sentence_goes_on_in_further_rows():
    names = [row[0] + " of the north line" for row in LARGE[1:]]
    rows = [LARGE[0], *([name, 1, 1, 900, 8] for name in names), ["Block", "Parts"], ["line", ", ".join(names)]]
    assert max(len(text) for _, text in said(rows)) <= 255
    assert all(name in texts(said(rows), "Block") for name in names)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("Equipment|MTBF|MTTR\np|900|exponential(20)", "20 is a rate, which gives a mean time of 0.05"),
        ("Parameter|Value\nfix|erlang(2, 8)\nEquipment|MTBF|MTTR\np|900|fix", "8 is a rate"),
        ("Equipment|MTBF|MTTR\np|0.001|20", "takes longer than a unit runs"),
        ("Equipment|MTBF|MTTR|Qty|Standby\np|900|8|2|cold", "Standby has no effect"),
        ("Equipment|MTBF|MTTR|Fails to start\np|900|8|0.1", "Fails to start has no effect"),
        ("Equipment|MTBF|MTTR\np|900|8\nq|900|8\nBlock|Parts|Shares\nb|p, q|40%", "sum to 80%"),
        ("Equipment|MTBF|MTTR\npump (2x100%)|900|8", "the row says '2x100%'"),
        ("q|900|8\nEquipment|MTBF|MTTR\np|900|8", "Row 1 ('q, 900, 8') holds numbers"),
    ],
)
def test_what_is_seldom_meant_gets_a_warning(rows, warning):
    assert [line for line in remarks(grid(rows)) if line.startswith("Warning: ") and warning in line]
    assert warning in REL_CHECK(grid(rows))


def test_an_input_can_cut_a_parameter_off():
    assert unread("cold_standby") == []
    assert unread("cold_standby", ["repair", "weibull(2, mean=8)"]) == ["mttr"]
    assert unread("pump_station", ["pump.units", 4.0, "pump.mttr", 3.0]) == ["pumps", "pump_mttr", "pump_repair"]
    assert "'mttr' changes no measure" in input_warnings("cold_standby", ["repair", "fixed(8)", "mttr", 3.0])[0]
    assert texts(said("cold_standby", ("repair", "fixed(8)")), "Unused").startswith("mttr: ")


def test_the_check_names_the_estimated_measures_and_simulates_nothing(monkeypatch):
    monkeypatch.setattr(Estimator, "values", None)
    check = REL_CHECK(LARGE, "method", "estimate", "crews", 2.0)
    assert check.startswith("OK: ")
    assert "availability" in check.partition("Estimated: ")[2]
