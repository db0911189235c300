"""Grids by writers who never read the manual, each beside what its writer meant."""

import re

import pytest

from regenpoint import ModelError
from regenpoint._reading import with_inputs_typed
from regenpoint_addin.formulas import REL_CHECK, REL_EXPLAIN, REL_MEASURE
from tests.engine.grids import close
from tests.engine.input.test_tidying import HOURS, TWO_STATES, lost, rows

LIST = "Equipment|MTBF|MTTR"
PUMP = f"{LIST};pump|4000|24"
PAIR = f"{HOURS}{LIST};A|4000|24;B|4000|24;"
SHELF = f"{PAIR}Spare|For|Stock|Lead time"
TEST = f"{PAIR}Proof test|For|Interval"


def with_column(column):
    header, first, second = column.split("|")
    return f"{LIST}|{header};pump|4000|24|{first};fan|9000|10|{second}"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (f"{LIST};|h|days;pump|4000|1", PUMP),
        (f"{LIST}|Qty;-|[h]|[min]|pcs;pump|4000|1440|1", PUMP),
        (f"|days|hours;{LIST};pump|4000/24|24", PUMP),
        (f"{SHELF};||pcs|weeks;kit|A|1|2", f"{SHELF};kit|A|1|336"),
        (f"{SHELF};kit|A|1|336;Total||1", f"{SHELF};kit|A|1|336"),
        (f"{TEST};t|A|quarterly", f"{TEST};t|A|2190"),
        ("Equipment|MTBF (Std.)|MTTR (Tage);pump|4000|1", PUMP),
        ("Equipo|Tasa de fallos (1/h)|Tiempo de reparación (h);pump|0,00025|24", PUMP),
        (f"{HOURS}Equipment|Failure rate|MTTR;pump|250 per million hours|24", PUMP),
        (f"{LIST}|Stück|davon benötigt;pump|4000|24|3|2", f"{LIST}|Units|Needed;pump|4000|24|3|2"),
        (f"{PAIR}Moyenne|4000|24", PAIR),
        (f"Parameter|Value;h|4000;d|24;{LIST};unit|h|d", PUMP),
        ("Setting|Value;time unit|day;Site|MTBF|MTTR|Equipment;north|4000|576 h|pump", PUMP),
        (f"{LIST};Max|4000|24;B|4000|24", PAIR),
        (f"{PAIR}Max|4000|24", PAIR),
        (f"{PUMP};Source: OREDA;* estimated", PUMP),
        (f"{LIST}|Operating hours|No. of failures|Total downtime;pump|4000|24|20000|5|120", PUMP),
        (f"{TWO_STATES}From|To|Rate|Mean time;a|b|1/4000|;b|a|0.125|8", f"{LIST};pump|4000|8"),
        ("State|Status|Initial|Units failed;a|up|1|0;b|failed|0|1;From|To|Rate;a|b|1/4000;b|a|1/24", PUMP),
    ],
)
def test_it_is_read_as_meant(typed, meant):
    assert lost(typed) == close(lost(meant))
    assert REL_CHECK(rows(typed)).startswith("OK: ")


@pytest.mark.parametrize(
    "column",
    [
        "Number of stages|3|1",
        "Inventory number|1001|1002",
        "In service|2009|2015",
        "Installed|2019-01-31|43466",
        "Overhaul|31.01.2019|May 2020",
        "Max pressure|16|2",
        "Design life|25|20",
        "Capacity (t/h)|50|20",
        "Failures per year|2.19|0.97",
        "Annual downtime|52.6|9.73",
        "Repair rate|0.0417|0.1",
    ],
)
def test_a_note_is_harmless_and_named(column):
    stops = 24 / 4000 + 10 / 9000
    assert lost(with_column(column)) == close(stops / (1 + stops))
    check = REL_CHECK(rows(with_column(column)))
    assert check.startswith("OK: 3 states")
    assert f"Ignored: the column '{column.split('|')[0]}'" in check


@pytest.mark.parametrize(
    ("typed", "cure"),
    [
        (with_column("Prüfintervall|8760|8760"), "Proof test"),
        (with_column("Repuestos|1|0"), "Spare, For"),
        (with_column("Supplier lead time|100|20"), "Spare, For"),
        (with_column("Train ID|A|B"), "Block, Parts"),
        (with_column("Number|4711|4712"), "or number the rows"),
        (with_column("Include|x|"), "Every row counts"),
        (with_column("Stops plant?|yes|no"), "Every row counts"),
        (with_column("Quanity|2|1"), "Did you mean 'Units'"),
        (with_column("Failure type|hidden|evident"), "Proof test"),
        (with_column("Annual downtime|100|9.73"), "under MTTR"),
        (f"{LIST};|kh|shifts;pump|4|3", "If this is a row of units"),
        (f"{LIST}|Units|Needed;pump|4000|24|2|100%", "where a count belongs"),
        (f"{PAIR}Block|Parts|Description;both|A|B", "row 7: 'B' stands beside Parts"),
        (f"{PAIR}Block|Parts|Voting;both|A, B|1oo2", "Under Needed write all"),
        (f"{PAIR}Wartung|Für|Intervall|Dauer;s|A|2190|8", "Row 6 of the grid: this looks like the header"),
        (f"{SHELF}|Reorder point;kit|A|1|336|0", "orders one"),
        (f"{SHELF};kit|A|1|6-8 weeks", "uniform(6, 8) weeks"),
        (f"{TEST}|Coverage;t|A|8760|90%", "a second with Hidden 10%"),
        (f"{PAIR}Service|For|Interval|Duration|Basis;s|A|2190|8|calendar", "running age"),
    ],
)
def test_it_is_refused_with_the_cure(typed, cure):
    with pytest.raises(ModelError, match=re.escape(cure)):
        lost(typed)


@pytest.mark.parametrize(
    ("typed", "doubt"),
    [
        (f"MTBF in years, MTTR in hours;{LIST};pump|40|24", "speaks of hours"),
        (f"{HOURS}Parameter|Value|Description;life|40|Mean life (years);{LIST};pump|life|24", "speaks of years"),
        ("Equipment|MTBF|MTTR (days);pump|4000|1", "is taken to be in days"),
        (with_column("Remarks|2x100%|"), "the row says '2x100%'"),
        (f"{PAIR}Block|Parts|Description;both|A, B|in parallel", "all the parts are needed"),
        (f"{LIST};duty pump|4000|24;standby pump|4000|24", "in series with 'duty pump'"),
        (f"{PUMP};Parameter|Value;crews|1", "'crews' is no setting"),
    ],
)
def test_what_is_said_aside_and_not_read_gets_a_warning(typed, doubt):
    first_line = REL_CHECK(rows(typed)).splitlines()[0]
    assert first_line.startswith("Warning")
    assert doubt in first_line


def test_notes_and_stray_rows_are_named_on_our_own_sheets_too():
    check = REL_CHECK(rows(f"The model;Parameter|Value|Notes;life|4000|a guess;wear;;;Equipment;{LIST};pump|life|24"))
    assert "the column 'Notes'" in check
    assert "row 4 ('wear')" in check
    assert "row 7" not in check


def test_the_failures_that_no_test_hides_are_said_back():
    said = REL_EXPLAIN(rows(f"{TEST}|Hidden;t|A|8760|90%"))
    assert ["Assumed", "The other 10% of the failures of A are noticed at once."] in said


def test_an_input_can_be_typed_into_a_list_with_units_and_results_of_its_own():
    typed = rows(f"{LIST}|Annual downtime|Failures per year;|h|h;pump|4000|24|52.6|2.19")
    retyped = with_inputs_typed(typed, [("pump.mtbf", 976.0)])
    assert REL_MEASURE(retyped, "unavailability") == close(0.024)
