"""`regenpoint new` on a user's own grids, the odd ones above all."""

import csv
import math

import pytest

from regenpoint import ModelError
from regenpoint_workbooks._books.builder import build_workbook
from tests.workbooks.books.shipped import named
from tests.workbooks.calc.books import opened, parts

UNIT = "State,Status\nUp,up\nDown,failed\nFrom,To,Rate\n"


def grid(text):
    return list(csv.reader(text.splitlines()))


def built(text):
    book = opened(build_workbook(grid(text)))
    assert [cell.coordinate for sheet in book for row in sheet for cell in row if cell.data_type == "e"] == []
    return book


def results(book, *names):
    return [named(book, f"Result_{name}").value for name in names]


def test_rates_typed_in_place_become_inputs():
    book = built(UNIT + 'Up,Down,1/100\nDown,Up,"weibull(2, mean=8)"')
    inputs = {name.value: value.value for name, value in named(book, "Inputs") if name.value}
    assert inputs == {"rate_Up_Down": 0.01, "time_Down_Up": "weibull(2; mean=8)"}
    assert results(book, "mtsf", "availability") == pytest.approx([100, 100 / 108])
    assert "Result_profit" not in book.defined_names
    assert [book["Over time"][f"{column}32"].value for column in "BC"] == pytest.approx([300, math.exp(-3)])


def test_a_model_with_nothing_to_vary_or_to_fail():
    book = built("State,Status\nUp,up\nSlow,reduced\nFrom,To,Rate\nUp,Slow,sqrt(4)\nSlow,Up,sqrt(9)")
    assert book.sheetnames == ["Overview", "Over time", "Model", "Source", "Lists"]
    assert results(book, "mtsf", "availability") == ["no value", 1]


def test_discrete_time_in_days():
    rest = "Setting,Value\ntime,discrete\ntime unit,day\nMeasure,Formula\nprofit,10*availability"
    book = built(f"{UNIT}Up,Down,0.1\nDown,Up,0.9\n{rest}")
    assert results(book, "mtsf", "hours_lost", "yearly_profit") == pytest.approx([10, 876, 9 * 365])
    page = book["Over time"]
    assert page["C23"].value == pytest.approx(0.9 ** page["B23"].value)


def test_an_equipment_list():
    book = built("Equipment,MTBF,MTTR\nPump,900,9\nMotor,5000,100")
    assert results(book, "availability") == pytest.approx([1 / 1.03])
    assert named(book, "MTBF_Motor").value == 5000
    assert ("Motor", pytest.approx(0.02 / 1.03)) in [(row[1], row[5]) for row in book["Ranking"].values]


def test_a_model_that_needs_simulation_shows_limits_round_the_truth():
    """Wear runs on through a fixed phase, but leaves the same life either way."""
    moves = 'a,b,0.01\nb,a,fixed(10)\na,c,"weibull(2, mean=90)",wear\nb,c,"weibull(2, mean=90)",wear\nc,a,0.1'
    book = built(f"State,Status\na,up\nb,up\nc,failed\nFrom,To,Rate,Clock\n{moves}")
    rows = [row[8:11] for row in book["Overview"].iter_rows(min_row=12, max_row=15, values_only=True)]
    for (estimate, low, high), truth in zip(rows, (0.9, 876, 90, 10), strict=True):
        assert low < estimate < high
        assert abs(estimate - truth) < high - low


def test_a_large_model_gets_short_tables():
    count = 1100
    states = "".join(f"s{n},{'up' if n < 3 else 'failed'}\n" for n in range(count))
    moves = "".join(f"s{n},s{n + 1},a\ns{n + 1},s{n},b\n" for n in range(count - 1))
    book = built(f"Parameter,Value\na,1\nb,2\nState,Status\n{states}From,To,Rate\n{moves}")
    assert results(book, "availability") == pytest.approx([1 - 0.5**3])
    sweep = [row[1:3] for row in book["What-if"].iter_rows(min_row=12, values_only=True) if row[2]]
    assert [value for _, value in sweep[:3]] == pytest.approx([1 - (a / 2) ** 3 for a, _ in sweep[:3]])
    assert len(sweep) == 6


def test_text_stays_text():
    texts = ["=1+1", "@SUM(A1)", '-2 "x" <&>', "=A1", "+故障", "#N/A", "007", "=HYPERLINK(1)", "+REL_MTSF(1)"]
    title, about, other, up, down, described, spare, measure, unit = texts
    rows = [
        *(["Setting", "Value"], ["title", title], ["time unit", unit]),
        *(["Parameter", "Value", "Description"], ["λ", 0.5, about], ["ремонт", "gamma(2, mean=1)", other]),
        *(["State", "Status", "Description"], [up, "up", described], [down, "failed"], [spare, "down"]),
        *(["From", "To", "Rate"], [up, down, "λ"], [down, spare, "ремонт"], [spare, up, 1]),
        *(["Measure", "Formula", "Description"], ["my share", "time(down)", measure]),
    ]
    data = build_workbook(rows)
    cells = [cell for sheet in opened(data, data_only=False) for row in sheet["A:H"] for cell in row]
    for text in texts:
        found = [(cell.data_type, cell.quotePrefix) for cell in cells if cell.value == text]
        assert set(found) == {("s", text != spare)}, text
    assert results(opened(data), "availability") == pytest.approx([0.5])
    assert f"<a:t>{down}</a:t>".encode() in parts(data)["xl/drawings/drawing4.xml"]


def test_a_faulty_grid_is_refused_with_all_its_faults():
    with pytest.raises(ModelError, match=r"(?s)Dwn.*negative"):
        build_workbook(grid(UNIT + "Up,Dwn,1\nDown,Up,-1"))
