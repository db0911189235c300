"""Lists as engineers type them: each is read rightly, or refused with the cure, or what was ignored is named."""

import random

import pytest

from regenpoint import ModelError
from regenpoint_addin.formulas import REL_CHECK, REL_MEASURE, REL_MTSF
from tests.engine.grids import close, grid

HOURS = "Setting|Value;time unit|hour;"
TWO_STATES = f"{HOURS}State|Status;a|up;b|failed;"


def rows(text):
    return grid(text.replace(";", "\n").replace("~", ";"))


def lost(text, *inputs):
    return REL_MEASURE(rows(text), "unavailability", *inputs)


@pytest.mark.parametrize(
    "text",
    [
        "Equipment|MTBF|MTTR;p|2376 h|1 day",
        "Equipment|MTBF|MTTR;p|2,376.0 hrs|1440 min",
        "Equipment|MTBF|MTTR;p|99 days|exponential(1 day)",
        "Equipment|MTBF|MTTR;p|2376 h|weibull(2, mean=1 d)",
        "Equipment|MTBF|MTTR;p|2376 h|uniform(0.5, 1.5) days",
        "Equipment|MTBF (days)|MTTR (h);p|99|24",
        "Equipment|MTBF_hours|MTTR in days;p|2376|gamma(2, rate=2)",
        "Equipment|MTBF|Unit|MTTR|Unit;p|99|days|24|hours",
        "Equipment|MTBF|MTTR|MTBF unit|MTTR unit;p|99|24|days|hours",
        "Equipment|MTBF|MTTR|Units;p|99|1|days",
        f"{HOURS}Equipment|Failures per year|MTTR;p|1|8760/99",
        f"{HOURS}Equipment|FIT|MTTR;p|1e6|1000/99",
        f"{HOURS}Equipment|λ (per 10^6 h)|MTTR;p|1000|1000/99",
        f"{HOURS}Equipment|Failure rate|MTTR;p|0.5/year|17520/99",
        f"{HOURS}Equipment|MTBF|Failure rate|MTTR;p|99|0.0101|1",
        f"{HOURS}year|9900;Equipment|MTBF|MTTR;p|1 year|100",
        f"{HOURS}Parameter|Value;year|198;Equipment|Failure rate|MTTR;p|2/year|1",
        f"{HOURS}Parameter|Value|Unit;life|99|days;fix|24|hours;Equipment|MTBF|MTTR;p|life|fix",
        f"{HOURS}Parameter|Value|Unit;life|99|days;Equipment|MTBF|MTTR;p|24*life|24",
        f"{TWO_STATES}From|To|Rate;a|b|1 per day;b|a|99/(1 day)",
        f"{TWO_STATES}From|To|Rate (per year);a|b|1;b|a|99",
        "Equipment|MTBF|MTTR|Qty|Number required;p|9|1|2|1",
        "Equipment|MTBF|MTTR|Number of pumps|Pumps required;feed pump|9|1|2|1",
        "Equipment|MTBF|MTTR|Voting;p|9|1|1 out of 2",
        "Equipment|MTBF|MTTR|Qty;p|9|1|2 x 100%",
        "Equipment|MTBF|MTTR|Qty|Config;p|9|1|2|N+1",
        "Equipment|MTBF|MTTR|Redundancy;p|9|1|1+1",
        "Equipment|MTBF|MTTR|Units|Needed|Standby;p|99|1|1|-|N/A",
        f"{HOURS}Parameter|Value|Checked;life|99|Y;Equipment|MTBF|MTTR|Painted;p|life|1 hr.|Y",
        f"{HOURS}Equipment|Annual failure rate|MTTR;p|1|8760/99",
        f"{HOURS}Equipment|MTBF [a]|MTTR;p|0.99|87.6",
        "Setting|Value;failures while stopped|yes;Equipment|MTBF|MTTR;p|9|1;q|9|1;Block|Parts|Needed;b|p, q|1oo2",
        f"{TWO_STATES}From|To|Rate|Distribution;a|b|1|exponential;b|a|weibull(2, mean=1/99)|Weibull",
        "Equipment|MTBF|MTTR|Installed;p|99|1|2014",
        "Equipment|MTBF|MTTR;p|1.237,5|12,5",
        "Equipment|MTBF|MTTR;p|1.485 h|15,0",
        "Parameter|Value;parts|99;block|parts;Equipment|MTBF|MTTR;p|block|1",
        "Parameter|Value;parts|99;Block|Parts;b|p;Equipment|MTBF|MTTR;p|parts|1",
        "State|Status|Tags;block|up|parts;spare|failed;From|To|Rate;block|spare|1;spare|block|99",
    ],
)
def test_each_way_of_saying_one_percent(text):
    assert lost(text) == close(0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Equipment|MTBF|MTTR;p|2 years|20", "'20' has no unit.*time unit"),
        ("Equipment|Failures per year|MTTR;p|1|20", "'20' has no unit.*Failures per year"),
        ("Equipment|MTBF|MTTR;p|99|1;Spare|For|Stock|Lead time (weeks);s|p|1|5", "'99' has no unit"),
        ("Setting|Value;time unit|cycle;Equipment|MTBF|MTTR;p|99 h|1", "cannot be converted"),
        ("Equipment|MTBF|Unit|MTTR;p|100|days|24", "could be for one of MTBF and MTTR"),
        (f"{HOURS}Equipment|MTBF (cycles)|MTTR;p|99|1", "not in a unit of time"),
        (f"{HOURS}Equipment|MTBF|MTTR;p|0.5 per year|1", "a rate, where a time belongs"),
        (f"{HOURS}Equipment|MTBF|MTTR;p|99|lognormal(8 h, 2 h)", "mean="),
        (f"{TWO_STATES}From|To|Rate;a|b|1;b|a|8 h", "a time, where a rate belongs"),
        (f"Parameter|Value;fix|8 h;{TWO_STATES}From|To|Rate;a|b|1;b|a|fix", "a time, where a rate belongs"),
        (f"{TWO_STATES}From|To|Rate;a|b|1/d;b|a|1", "unknown name 'd'"),
        ("Equipment|MTBF|Failure rate|MTTR;p|99|0.5|1", "do not agree"),
        ("Equipment|MTBF|MTTR|Qty|Standby;p|9|1|2|1", "could count standby units"),
        ("Equipment|MTBF|MTTR|Required|Standby;p|9|1|1|1", "could count standby units"),
        ("Equipment|MTBF|MTTR|Sparing;p|9|1|2x50%", "Sparing.*Add a column Needed"),
        ("Equipment|MTBF|MTTR|Redundancy;p|9|1|N+1", "how many units"),
        ("Equipment|MTBF|MTTR|Qty|Redundancy;p|9|1|3|1oo2", "Make them agree"),
        ("Equipment|MTBF|MTTR|Units|Qty;p|9|1|3|2", "both stand for Units"),
        ("Number|Equipment|MTBF|MTTR;1|p|9|1;2|q|9|1", "number the rows"),
        ("Equipment|MTBF|MTTR|Include?;p|9|1|yes;q|9|1|no", "Include.*delete those"),
        ("Equipment|MTBF|MTTR|Status;p|9|1|in use;q|9|1|retired", "Status.*delete those"),
        ("Equipment|MTBF|MTTR|Line;p|9|1|A;q|9|1|B", "Line.*Block, Parts"),
        ("Equipment|MTBF|MTTR|Redundant?;p|9|1|Y", "Redundant.*Needed"),
        (f"{TWO_STATES}From|To|Rate|Unit;a|b|500|hours;b|a|8|hours", "may be a time"),
        (f"Parameter|Value|Unit;fix|8|hours;{TWO_STATES}From|To|Rate;a|b|1;b|a|fix", "may be a time"),
        (f"{HOURS}Equipment|Failure rate (E-6)|MTTR;p|4|1", "scale factor"),
        (f"{HOURS}Equipment|MTBF|MTTR (working days);p|900|1", "not in a unit of time"),
        ("Equipment|MTBF|MTTR;p|9|1||crews|1", "table of their own"),
        ("Equipment|MTBF|MTTR|Group;p|9|1|1;q|9|1|2", "Group.*Block, Parts"),
        (f"{TWO_STATES}From|To|Rate|Distribution;a|b|1;b|a|0.1|Weibull", "Distribution.*in the cell"),
        ("Equipment|MTBF|MTTR|Foo;p|9|1|2oo3", "Foo.*Needed"),
        ("Equipment|MTBF|MTTR;p|9|1|2", "column 4, which has no header"),
        ("Equipment|MTBF|MTTR;p|9|1;q|9|1;Block|Parts|Type;b|p, q|OR", "Type.*any for parallel"),
        (f"{TWO_STATES}From|To|Rate|Coverage;a|b|1|0.9;b|a|1", "Coverage.*Probability"),
        ("State|Status|Initial;a|up;b|failed|yes;From|To|Rate;a|b|1;b|a|1", "Initial.*setting start"),
        ("Equipment|p|q;MTBF|99|98;MTTR|1|2", "lies on its side"),
        ("Equipment|MTBF|MTTR;p|9|1;Blok|Parts;b|p", "Row 3.*'Blok'"),
        ("Setings|Value;foo|1;Equipment|MTBF|MTTR;p|9|1", "Row 1.*'Setings'"),
        ("Equipment|MTBF;p|99", "has no MTTR.*never"),
        ("Equipment|MTBF|MTTR;p|100|1;q|300|1;Plant|75|1", "'Plant' looks like a summary"),
        ("Equipment|MTBF|MTTR;p|weibull(1,5~ 4.000)|1", "could mean 4000 or 4"),
    ],
)
def test_what_has_no_one_meaning_is_refused(text, message):
    with pytest.raises(ModelError, match=message):
        lost(text)


@pytest.mark.parametrize("name", ["Total", "TOTALS:", "Sub-total", "Grand total", "Sum", "Average", "Train A total"])
def test_a_row_of_totals_is_named_and_left_out(name):
    text = f"Equipment|MTBF|MTTR;p|200|1;sump pump|200|1;{name}|400|2"
    assert REL_MTSF(rows(text)) == close(100)
    assert f"Ignored: row 4 ('{name}')" in REL_CHECK(rows(text))


def test_a_part_of_a_block_is_equipment_whatever_its_name():
    assert REL_MTSF(rows("Equipment|MTBF|MTTR;p|200|1;sum|200|1;Block|Parts;b|p, sum")) == close(100)


def test_the_check_names_what_was_ignored_after_its_ok():
    lines = REL_CHECK(rows("Boiler house;Equipment|MTBF|MTTR|Maker|Notes;p|9|1|ABB;;From the manual")).splitlines()
    assert lines[0].startswith("OK: 2 states")
    assert [line.split("'")[1] for line in lines[1:]] == ["Maker", "Boiler house", "From the manual"]


def test_the_captions_of_our_own_sheets_need_no_mention():
    assert "Ignored" not in REL_CHECK(rows(f"The model;A subtitle;{HOURS};A caption;Equipment|MTBF|MTTR|Notes;p|9|1"))


def test_an_input_may_carry_its_unit():
    text = f"{HOURS}Parameter|Value;fix|1;Equipment|MTBF|MTTR;p|2376|fix"
    assert lost(text, "fix", "1 day") == close(0.01)
    assert lost(text, "p.mttr", "fixed(1 day)") == close(0.01)
    with pytest.raises(ModelError, match="a rate, where a time belongs"):
        lost(text, "fix", "2 per day")


def test_a_unit_that_is_never_repaired():
    pair = rows("Equipment|Units|Needed|MTBF|MTTR;p|2|1|100|never")
    assert REL_MTSF(pair) == close(150)


NOTES = {
    "Manufacturer": ["ABB", "Sulzer"],
    "Cost (EUR)": [1200.0, 90.0],
    "Repair cost": [400.0, 50.0],
    "Year installed": [2014.0, 1998.0],
    "Last test date": ["2024-01-02"],
    "Failure mode": ["seal leak", "bearing"],
    "Capacity (m3/h)": [40.0, 250.0],
    "Criticality": ["A", "B"],
    "Spare part no": [40512.0],
    "Remarks": ["cold", 2.0, "1oo2"],
}
BEARING = {
    **{name: [1.0, 2.0] for name in ("Spares", "Spares held", "Crews", "Shape", "HFT", "No. running", "Backup")},
    **{name: [0.05, 0.1] for name in ("Beta", "CCF", "β", "Coverage", "Switchover failure", "Duty cycle")},
    **{name: [500.0, "2 weeks"] for name in ("Lead time", "Test interval", "PM interval", "Eta", "Logistics delay")},
    "Capacity %": [50.0, 60.0],
    "Train": ["A", "B"],
    "Active": ["no"],
}
RENAMED = {
    "Units": ["Qty", "Qty installed", "No. of units", "# installed", "Unts", "Population", "Fleet size", "Foo", "N"],
    "Needed": ["Required", "Min running", "Number needed", "Neded", "Must work", "k", "Need", "Baz"],
    "Standby": ["Standby mode", "Hot/cold", "Stanby", "Mode", "Spare type"],
    "MTBF": ["MTTF", "MTBF (h)", "MTFB", "Life"],
    "MTTR": ["Repair time", "MTTR hrs", "MTR", "Downtime"],
}


@pytest.mark.parametrize("seed", range(400))
def test_a_column_added_or_renamed_is_named_or_read_or_refused(seed):
    draw = random.Random(seed)
    header = ["Equipment", "Units", "Needed", "Standby", "MTBF", "MTTR"]
    items = [
        [f"item {n}", 3.0, float(draw.randint(1, 2)), draw.choice(["cold", "hot"]), draw.uniform(500, 5e3), 8.0]
        for n in range(draw.randint(1, 3))
    ]
    expected = REL_MEASURE([header, *items], "unavailability")
    change = draw.choice([NOTES, BEARING, RENAMED])
    name = draw.choice(list(change))
    if change is RENAMED:
        header[header.index(name)] = draw.choice(change[name])
    else:
        at = draw.randint(0, len(header))
        for row in (header, *items):
            row.insert(at, name if row is header else draw.choice(change[name]))
    check = REL_CHECK([header, *items])
    if check.startswith("Fault"):
        assert change is not NOTES
        assert change is RENAMED or f"'{name}'" in check
    else:
        assert change is not BEARING
        assert REL_MEASURE([header, *items], "unavailability") == close(expected)
        assert (f"Ignored: the column '{name}'" in check) == (change is NOTES)
