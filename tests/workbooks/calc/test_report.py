"""What `calc` says: of settings that do not act, of what a model ignored, and beside each result."""

from pathlib import Path

import pytest

from regenpoint_workbooks._cli import main
from tests.workbooks.calc.books import saved, workbook

RELEASED = Path(__file__).parents[2] / "promises" / "version_1" / "cold_standby.xlsx"
LIFE, SHARE = "=REL_MTSF(Model)", "=REL_AVAILABILITY(Model)"


@pytest.fixture
def calc(tmp_path, capsys):
    def run(book, *settings, code=0):
        if not isinstance(book, Path):
            (tmp_path / "book.xlsx").write_bytes(saved(book))
            book = tmp_path / "book.xlsx"
        assert main(["calc", str(book), *(word for each in settings for word in ("--set", each))]) == code
        return capsys.readouterr()

    return run


def test_a_released_workbook_s_parameter_that_inputs_overrides(calc):
    out, err = calc(RELEASED, "Model!C41=800", "wage=90")
    assert out.startswith("Changed Model!C41 to 800, but Overview!D13 overrides mtbf\nSet wage in Overview!D17 to 90\n")
    assert err == "Warning: You changed Model!C41, but Overview!D13 overrides mtbf.\n"


def test_a_distribution_that_cuts_other_inputs_off(calc):
    out, err = calc(RELEASED, "repair=weibull(2, mean=8)")
    assert out.startswith("Set repair")
    assert err.startswith(
        "Warning: With repair set, these no longer act: "
        "mttr in Overview!D14, Distribution in Overview!G25, Spread in Overview!I25.\n"
    )


@pytest.mark.parametrize(
    ("cells", "settings", "why"),
    [
        ({"A1": "price", "B1": 2}, ["price=3"], "no formula reads it"),
        ({"A1": "price", "B1": 2, "C1": "=IF(TRUE,1,B1)"}, ["price=3"], "no formula reads it"),
        ({"H1": '=REL_MTSF(Model,"lambda",0.5)'}, ["lambda=3"], "an input in the formula overrides lambda"),
        ({"H1": '=REL_MTSF(Model,"mu",B1,A2:B2)', "A2": "mu", "B1": 1, "B2": 2}, ["S!B1=3"], "S!B2 overrides mu"),
        ({"H1": '=REL_MTSF(Model,"mu",1)', "B1": 1, "Grid!B3": "=2*S!B1"}, ["S!B1=3"], "overrides mu"),
        ({"C1": '="mu is "&Grid!B3'}, ["mu=3", "repair=fixed(2)"], "nothing in the model reads mu"),
        ({"Grid!C5": "Colour"}, ["Grid!C6=red"], "the model ignores that cell"),
        ({}, ["Grid!A15=checked in May"], "the model ignores that cell"),
    ],
)
def test_a_change_that_nothing_reads_is_not_called_set(calc, cells, settings, why):
    out, err = calc(workbook({"H1": LIFE} | cells), *settings)
    assert out.startswith("Changed ")
    assert why in out.splitlines()[0]
    assert why in err


@pytest.mark.parametrize(
    ("cells", "setting"),
    [
        ({}, "lambda=0.5"),
        ({}, "Grid!C9=0.5"),
        ({"H2": '=REL_MTSF(Model,"lambda",1)'}, "lambda=0.5"),
        ({"H2": '=REL_MEASURE(Model,"mtsf*mu","repair","fixed(2)")', "H1": None}, "mu=3"),
        ({"A1": "price", "B1": 2, "C1": "=SUM(B:B)"}, "price=3"),
        ({"A1": "time", "B1": 2, "H2": "=REL_RELIABILITY(Model,B1)"}, "time=3"),
    ],
)
def test_a_change_that_acts_draws_no_warning(calc, cells, setting):
    out, err = calc(workbook({"H1": LIFE} | cells), setting)
    assert out.startswith("Set ")
    assert "Warning: You changed" not in err


def test_overwriting_a_formula_names_the_inputs_that_only_it_read(calc):
    cells = {"A1": "hours", "B1": 8, "A2": "wage", "B2": 50, "A3": "cost", "B3": "=B1*B2", "B4": "=B3+B2"}
    assert calc(workbook(cells), "cost=7").err == "Warning: With cost set, this no longer acts: hours in S!B1.\n"


def test_what_each_model_ignored_is_named_once(calc):
    grid = [["Equipment", "MTBF", "MTTR", "Maker"], ["pump", 900, 9, "Acme"], ["Total", 900, 9]]
    other = {"K1": "Equipment", "L1": "MTBF", "M1": "MTTR", "N1": "Colour", "K2": "fan", "L2": 9, "M2": 1, "N2": "red"}
    cells = {"A1": LIFE, "A2": SHARE, "A3": '=REL_MTSF(Model,"pump.mtbf",5)', "A4": "=REL_MTSF(K1:N2)", **other}
    _, err = calc(workbook(cells, {"Model": "Grid!$A$1:$D$9"}, grid))
    assert [err.count(word) for word in ("Maker", "Total", "Colour")] == [1, 1, 1]
    assert "Colour" in next(line for line in err.splitlines() if "S!K1:N2" in line)


def test_a_model_s_limit_is_no_fault_in_regenpoint(calc):
    pairs = [[f"pair {number}", 2, 1, 1000 + number, "weibull(2, mean=8)"] for number in range(10)]
    grid = [["Setting", "Value"], ["crews", 1], ["Equipment", "Units", "Needed", "MTBF", "MTTR"], *pairs]
    grid += [[f"other {number}", 2, 1, 900 + number, "weibull(2, mean=8)"] for number in range(20)]
    _, err = calc(workbook({"A1": SHARE}, {"Model": "Grid!$A:$E"}, grid), code=1)
    assert "S!A1" in err
    assert "fault in Regenpoint" not in err


@pytest.mark.parametrize(
    ("cells", "label"),
    [
        ({"B2": "Share"}, "Share"),
        ({"A2": "Share"}, "Share"),
        ({"C1": "Share"}, "Share"),
        ({"B1": "Life", "B2": LIFE, "C1": "Share"}, "Share"),
        ({"B1": "Check", "B2": "=REL_CHECK(Model)", "C1": "Share", "A2": "Plant"}, "Share"),
        ({"A1": "Life", "A2": LIFE, "B2": "hours", "C1": "Share"}, "Share"),
        ({"A2": "Notes", "C1": "Share"}, "Share"),
        ({"B1": "Plant", "B2": "North", "C1": "Share"}, "North, Share"),
        ({"B1": "Measure", "B2": "Share", "C1": "Value"}, "Share"),
        ({"B1": "repair", "C1": "fixed(2)", "B2": "Share", "K9": "=REL_MTSF(Model,B1:C1)"}, "Share"),
        ({"A2": "Check", "B2": "=REL_CHECK(Model)"}, "REL_AVAILABILITY"),
        ({"A2": "Ratio", "B2": "=1/0"}, "REL_AVAILABILITY"),
        ({"A2": "Done", "B2": True}, "REL_AVAILABILITY"),
        ({"A2": LIFE, "B2": "hours"}, "REL_AVAILABILITY"),
        ({"C1": "lambda", "D1": 0.5}, "REL_AVAILABILITY"),
        ({"A2": "Life", "A3": LIFE}, "REL_AVAILABILITY"),
    ],
)
def test_a_result_never_has_its_neighbour_s_label(calc, cells, label):
    out, _ = calc(workbook(cells | {"C2": SHARE}))
    line = next(line for line in out.splitlines() if line.startswith("S!C2"))
    assert line.split()[1:-1] == label.split()
