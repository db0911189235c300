import json
from datetime import datetime

import openpyxl
import pytest

from regenpoint_workbooks._cli import main

ROWS = [
    ["Equipment", "Order Type", "Order Actual Start", "Order Actual Finish", "Cause"],
    ["P1", "PM02", datetime(2023, 1, 1), datetime(2023, 1, 1, 6), "service"],
    ["P1", "PM01", datetime(2023, 1, 3), datetime(2023, 1, 3, 2), "seal"],
    ["P1", "PM01", datetime(2023, 1, 8), datetime(2023, 1, 8, 4), "bearing"],
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text("\n".join(";".join(map(str, row)) for row in ROWS))
    (tmp_path / "guide.csv").write_text("Label,Means\nPM01,failure\nPM02,planned\n")
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Orders")
    for row in ROWS:
        sheet.append(row)
    sheet["A4"] = "=A3"
    book.save("log.xlsx")
    return tmp_path


@pytest.mark.parametrize("file", [["log.csv"], ["log.xlsx", "--sheet", "orders"]])
def test_the_figures_as_json(folder, capsys, file):
    assert main(["log", *file, "--guide", "guide.csv", "--until", "2023-01-11", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert [report["assets"]["P1"][name] for name in ("failures", "planned_stops", "mtbf", "mttr")] == [2, 1, 114, 3]
    assert [cause["name"] for cause in report["causes"]] == ["bearing", "seal"]
    assert [column["means"] for column in report["columns"]] == ["asset", "type", "stop", "restart", "cause"]


def test_a_refusal_gives_the_guide_that_mends_it(folder, capsys):
    assert main(["log", "log.csv"]) == 1
    (folder / "mine.csv").write_text(capsys.readouterr().err.split("guide:\n")[1])
    assert main(["log", "log.csv", "--guide", "mine.csv"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert lines[1][:5] == ["P1", "2", "1", "80.00", "3.00"]
    assert ["PM01", "failure", "guide", "2", "Order", "Type"] in lines


@pytest.mark.parametrize(("more", "message"), [([], "--sheet"), (["--sheet", "Order"], "Did you mean 'Orders'")])
def test_the_sheet_is_not_guessed(folder, capsys, more, message):
    assert main(["log", "log.xlsx", *more]) == 1
    assert message in capsys.readouterr().err


def test_a_workbook_that_counts_from_1904(folder, capsys):
    book = openpyxl.Workbook()
    book.epoch = datetime(1904, 1, 1)
    for row in ROWS:
        book.active.append(row)
    book.save("mac.xlsx")
    assert main(["log", "mac.xlsx", "--guide", "guide.csv", "--until", "2023-01-11", "--json"]) == 0
    pump = json.loads(capsys.readouterr().out)["assets"]["P1"]
    assert (pump["since"], pump["mtbf"]) == ("2023-01-01 00:00", 114)
