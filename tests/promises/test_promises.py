"""What was released keeps working. Each folder version_N holds a release's files as it saved them: never renew them."""

import json
from pathlib import Path

import openpyxl
import pytest

import regenpoint
from regenpoint_workbooks._calc.recalculation import recalculate
from regenpoint_workbooks._cli import main
from tests.promises.surface import surface

HERE = Path(__file__).parent


def released(pattern):
    paths = sorted(HERE.glob(f"version_*/{pattern}"))
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{path.parent.name}/{path.name}")


@released("*.xlsx")
def test_a_released_workbook_recalculates_to_its_saved_values(path):
    run = recalculate(path.read_bytes())
    assert run.faults == []
    if path.stem == "self_test":  # It is saved as not run, and holds its own expected values.
        assert run.values["Self-test"]["B4"] == "PASS"
        return
    saved = {
        (sheet.title, cell.coordinate): cell.value
        for sheet in openpyxl.load_workbook(path, data_only=True)
        for row in sheet.iter_rows()
        for cell in row
        if cell.value not in (None, "") and not cell.is_date
    }
    fresh = {(sheet, address): run.values[sheet].get(address) for sheet, address in saved}
    assert len(saved) > 100
    changed = {
        place: (value, fresh[place])
        for place, value in saved.items()
        if fresh[place] != (value if isinstance(value, str | bool) else pytest.approx(value, rel=1e-9, abs=1e-300))
    }
    assert changed == {}


@released("*.csv")
def test_a_released_grid_is_still_read_whole(path):
    model = regenpoint.load(path)
    assert model.check().startswith("OK: ")
    assert model.solve() == pytest.approx(regenpoint.load(path.stem).solve(), rel=1e-12)


@released("surface.json")
def test_released_names_keep_their_signatures(path):
    today = surface()
    for name, then in json.loads(path.read_text(encoding="utf-8")).items():
        now = today[name]
        if isinstance(then, list) and not name.endswith("<unpacked>"):
            assert now[: len(then)] == then, name
            assert all(default is not None for _, _, default in now[len(then) :]), f"{name} needs a new argument"
        else:
            assert now == then, name


@pytest.mark.parametrize(
    "line",
    [
        "models",
        "solve cold_standby --set mtbf=300 --json",
        "new cold_standby {folder}/new.xlsx --force",
        "calc {old} --set mtbf=300 -o {folder}/out.xlsx --force",
        "calc {old} --output {folder}/out.xlsx",
        "new {old} {folder}/renewed.xlsx",
        "build-addin {folder} --force",
    ],
)
def test_released_commands_still_run(line, tmp_path):
    old = HERE / "version_1" / "cold_standby.xlsx"
    assert main([word.format(folder=tmp_path, old=old) for word in line.split()]) == 0


@pytest.mark.parametrize("command", ["install", "uninstall", "doctor"])
def test_released_commands_that_change_the_computer_keep_their_flag(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert "--libreoffice" in capsys.readouterr().out
