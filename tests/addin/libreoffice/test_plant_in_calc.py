"""plant.xlsx, filled in and edited in LibreOffice, where no table spills."""

import pytest

from tests.addin.libreoffice.test_templates_in_calc import opened
from tests.workbooks.books.plant.filling import FOURTH_PUMP, PUMPS, filled, large_plant


def typed(rows, height, width):
    rows = [*rows, *[()] * (height - len(rows))]
    return [["" if cell is None else cell for cell in [*row, *[None] * (width - len(row))]] for row in rows]


def test_more_units_crews_or_stock_never_lower_availability_and_a_fourth_pump_is_worth_4095(office):
    opened(office, "plant")
    office.type("Overview!C26", "no")
    office.type("Overview!C25", "never")
    means = office.values("Equipment!O11:P17")
    office.type("Overview!C21", "1")
    office.fill("Structure!B39:E39", [["Seals", "Slurry pumps", 0, 200]])
    found = [office.value("Overview!G16")]
    for cell, value in (("Equipment!D14", "4"), ("Overview!C21", "2"), ("Structure!D39", "1")):
        office.type(cell, value)
        found.append(office.value("Overview!G16"))
    assert found == sorted(set(found))
    assert office.values("Equipment!O11:P17") == means

    office.fill("Structure!B39:E39", typed([], 1, 4))
    office.insert_rows("Equipment", 12, 2)
    office.fill("Equipment!B11:I19", typed([PUMPS], 9, 8))
    office.type("Overview!C21", "no limit")
    office.type("Overview!C16", "2000")
    office.fill("Options!B30:H33", typed([FOURTH_PUMP], 4, 7))
    assert office.value("Options!G8") == pytest.approx(4095, abs=0.5)


def test_a_plant_of_150_rows_with_a_log_of_20000_fills_its_tables(office):
    log, equipment, truth, until = large_plant()
    path = office.folder / "large_plant.xlsx"
    path.write_bytes(filled(log, equipment, Log_ends=until, Find_year="no"))
    office.open(path)
    assert office.value("Overview!B8").startswith("Estimated: 150 rows")
    assert 0.9 < office.value("Overview!G16") < 1
    assert office.values("Equipment!O160:P160") == [pytest.approx(truth[-1, 1:])]
    assert [name.startswith("Station") for (name,) in office.values("Losses!B173:B174")] == [True, False]
