"""The commands as a user types them."""

import io
import json
import os
import signal
import subprocess
import sys
import zipfile

import pytest

import regenpoint
from regenpoint_addin._finding import Finding
from regenpoint_workbooks._cli import main
from tests.workbooks.calc.books import GRID, opened, saved, workbook

COMMAND = [sys.executable, "-m", "regenpoint_workbooks"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = {"A1": "Life (h)", "B1": "=REL_MTSF(Model)", "D1": "=REL_STATES(Model)"}
    cells["K1"] = '=REL_SWEEP(Model,"mtsf","lambda",1/_xlfn.SEQUENCE(99))'
    (tmp_path / "book.xlsx").write_bytes(saved(workbook(cells)))
    (tmp_path / "unit.csv").write_text("\n".join(";".join(map(str, row)) for row in GRID), encoding="utf-8")

    def run(*arguments):
        return main(arguments), *capsys.readouterr()

    return run


def test_calc_prints_labelled_results_and_shortens_long_tables(run):
    code, out, err = run("calc", "book.xlsx", "--set", "lambda=0.004")
    lines = [line.split() for line in out.splitlines()]
    assert (code, err) == (0, "")
    assert "Set lambda in Grid!B2 to 0.004" in out
    assert ["S!B1", "Life", "(h)", "250"] in lines
    assert ["bad", "failed"] in [line[:2] for line in lines]
    assert lines[-3:] == [["..."], ["98"], ["99"]]


def test_calc_does_not_give_a_result_the_label_of_an_input_beside_it(run, tmp_path):
    cells = {"A2": "mtbf", "B2": 400, "C1": "Life", "C2": '=REL_MTSF("cold_standby",A2:B2)'}
    (tmp_path / "beside.xlsx").write_bytes(saved(workbook(cells)))
    assert run("calc", "beside.xlsx")[1].split()[:2] == ["S!C2", "Life"]


def test_calc_writes_a_copy_and_replaces_nothing_unasked(run, tmp_path):
    before = (tmp_path / "book.xlsx").read_bytes()
    assert run("calc", "book.xlsx", "-o", "out.xlsx")[0] == 0
    assert run("calc", "book.xlsx", "--set", "lambda=1", "-o", "out.xlsx")[0] == 1
    assert opened((tmp_path / "out.xlsx").read_bytes())["S"]["B1"].value == pytest.approx(100)
    assert run("calc", "book.xlsx", "--set", "lambda=1", "-o", "out.xlsx", "--force")[0] == 0
    assert opened((tmp_path / "out.xlsx").read_bytes())["S"]["B1"].value == pytest.approx(1)
    assert (tmp_path / "book.xlsx").read_bytes() == before


def test_calc_names_the_cells_of_a_fault_once(run):
    code, _, err = run("calc", "book.xlsx", "--set", "lambda=-1")
    assert code == 1
    assert err.startswith("S!B1, S!D1: ")
    assert err.count("negative") == 1


@pytest.mark.parametrize("model", ["unit.csv", "book.xlsx"])
def test_solve_prints_one_json_object(run, model):
    code, out, _ = run("solve", model, "--json", "--set", "mu=9", "--set", "MU=1", "--set", "mu=0,04")
    assert code == 0
    assert [json.loads(out)[name] for name in ("mtsf", "availability")] == pytest.approx([100, 0.8])


def test_a_measure_without_a_value_is_null_with_a_reason(run):
    code, out, err = run("solve", "unit.csv", "--json", "--set", "lambda=0")
    assert (code, json.loads(out)["mtsf"], json.loads(out)["availability"]) == (0, None, 1)
    assert err.startswith("mtsf: ")


def test_solve_does_not_round_an_availability_up_to_1(run):
    assert "0.999999999998" in run("solve", "unit.csv", "--set", "lambda=1e-12")[1]


def test_models_lists_them_all(run):
    assert [line.split()[0] for line in run("models")[1].splitlines()] == regenpoint.models()


def test_new_keeps_the_model_of_a_file(run):
    assert run("new", "unit.csv", "unit.xlsx")[0] == 0
    assert json.loads(run("solve", "unit.xlsx", "--json")[1])["mtsf"] == pytest.approx(100)


def test_build_addin_writes_both_or_neither(run, tmp_path):
    assert run("build-addin", "add/ins")[0] == 0
    xlam, oxt = tmp_path / "add/ins/regenpoint.xlam", tmp_path / "add/ins/regenpoint.oxt"
    assert all(map(zipfile.is_zipfile, (xlam, oxt)))
    xlam.unlink()
    assert run("build-addin", "add/ins")[0] == 1
    assert not xlam.exists()


def test_doctor_fails_if_a_check_does(run, monkeypatch):
    findings = [Finding(True, "Python starts."), Finding(False, "Install it.")]
    monkeypatch.setattr("regenpoint_addin._libreoffice.installation.diagnose", lambda: findings)
    code, out, _ = run("doctor", "--libreoffice")
    assert (code, out.splitlines()[1]) == (1, "FAULT  Install it.")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve plate_plan", "Did you mean 'plate_plant'"),
        ("solve gone.csv", "no file gone.csv"),
        ("solve unit.csv --set lamda=1", "Did you mean 'lambda'"),
        ("calc unit.csv", "not an .xlsx"),
        ("calc book.xlsx -o out.csv", "End the name in .xlsx"),
        ("new cold_standby book.xlsx", "exists already"),
        ("build-addin unit.csv", "is a file"),
    ],
)
def test_a_fault_is_a_message_and_a_failure(run, arguments, message):
    code, out, err = run(*arguments.split())
    assert (code, out) == (1, "")
    assert message in err


def test_progress_shows_on_a_terminal(run, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    run("calc", "book.xlsx")
    assert "Calculating book.xlsx: S!" in terminal.getvalue()
    assert terminal.getvalue().endswith(" \r")


def test_ctrl_c_stops_a_calculation_instead_of_spoiling_a_cell(run, monkeypatch, tmp_path):
    monkeypatch.setattr(
        "regenpoint_workbooks._calc.formulas.our_calls.call", lambda *_: signal.raise_signal(signal.SIGINT)
    )
    assert run("calc", "book.xlsx", "-o", "out.xlsx") == (130, "", "Stopped.\n")
    assert not (tmp_path / "out.xlsx").exists()


def test_a_console_that_lacks_a_letter(tmp_path):
    (tmp_path / "book.xlsx").write_bytes(saved(workbook({"A1": "λ", "B1": "=REL_MTSF(Model)"})))
    environment = os.environ | {"PYTHONIOENCODING": "cp850"}
    done = subprocess.run([*COMMAND, "calc", tmp_path / "book.xlsx"], env=environment, capture_output=True)
    assert (done.returncode, done.stdout.split()[-1], done.stderr) == (0, b"100", b"")


def test_a_closed_pipe_is_no_cause_for_noise():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "solve", "plate_plant"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.stderr == b""


def test_help_loads_no_numerical_library():
    script = "import sys; from regenpoint_workbooks._cli import main; main([]); sys.exit('numpy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (done.returncode, b"build-addin" in done.stdout) == (0, True)


def test_solve_and_new_name_what_was_ignored(run, tmp_path):
    (tmp_path / "list.csv").write_text("Equipment,MTBF,MTTR,Maker\np,99,1,ABB\nq,99,1,ABB\nTotal,198,2\n")
    code, out, err = run("solve", "list.csv", "--json", "--set", "q.mttr=2")
    assert (code, json.loads(out)["availability"]) == (0, pytest.approx(99 / 102))
    for said in (err, run("new", "list.csv", "list.xlsx")[2]):
        assert "'Maker'" in said
        assert "'Total'" in said


def test_solve_warns_of_a_change_that_nothing_reads(run):
    err = run("solve", "cold_standby", "--set", "repair=weibull(2, mean=8)", "--set", "mttr=3")[2]
    assert err == "Warning: The input 'mttr' changes no measure of the model, since nothing reads it.\n"


def test_a_limit_is_no_fault_in_regenpoint(run, tmp_path):
    pairs = "".join(f'p{n},2,1,{900 + n},"weibull(2, mean=8)"\n' for n in range(30))
    (tmp_path / "pairs.csv").write_text(f"Equipment,Units,Needed,MTBF,MTTR\n{pairs}")
    code, _, err = run("solve", "pairs.csv", "--set", "crews=1")
    assert (code, "itself" in err, "method, estimate" in err) == (1, False, True)


def test_solve_explains_and_ranks_a_plant_with_blocks(run, tmp_path):
    (tmp_path / "pair.csv").write_text('Equipment,MTBF,MTTR\na,9,1\nb,9,1\nc,4,1\nBlock,Parts,Needed\nx,"a, b",1\n')
    setting = ("--set", "failures while stopped=yes")
    out = run("solve", "pair.csv", "--explain", *setting)[1]
    assert "x: works while at least 1 of a and b works" in out
    assert out.partition("Downtime saved")[2].split()[:3] == ["c", "0.198", "0.198"]
    assert json.loads(run("solve", "pair.csv", "--explain", "--json", *setting)[1])["output"] == pytest.approx(0.792)
