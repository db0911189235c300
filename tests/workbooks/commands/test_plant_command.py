import json

import pytest

from regenpoint import load
from regenpoint_workbooks._cli import main

LOG = "Asset,Stop,Duration (h)\nP1,2024-01-11,24\nP1,2024-01-21,24\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "guide.csv").write_text("Asset,From\nP1,2024-01-01\n")
    (tmp_path / "list.csv").write_text("Equipment;Names in log\nPump;P1\n")
    return ["plant", "log.csv", "list.csv", "--guide", "guide.csv", "--until", "2024-01-31"]


def test_it_prints_the_plant_and_writes_its_model_once(files, capsys):
    assert main([*files, "-o", "model.csv"]) == 0
    printed = capsys.readouterr().out
    assert "From the log: 2 failures of 1 unit" in printed
    assert "Availability: 93.3333%" in printed
    assert load("model.csv").measure("availability") == pytest.approx(28 / 30)
    assert main([*files, "-o", "model.csv"]) == 1


def test_json_has_the_means_and_the_doubts(files, capsys):
    assert main([*files, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["equipment"][0]["mtbf"] == pytest.approx(14 * 24)
    assert report["doubts"][-1]["text"].startswith("Only 2 failures")
