"""From the tables of an equipment list to a Fleet, and the names of their cells."""

import pytest

import regenpoint
from regenpoint import ModelError
from regenpoint._models.case import Case
from regenpoint._models.catalogue import definition_of
from regenpoint._models.typing_in import with_inputs_typed
from regenpoint_addin.formulas import REL_CHECK, REL_MEASURE, REL_SCENARIOS, REL_SENSITIVITIES, REL_SWEEP
from tests.engine.grids import close, grid

ROWS = "Equipment|MTBF|MTTR|Units|Needed\na|100|1\nb|200|2\nP-101|9|1|2|1\n"
PUMP = grid("Equipment|MTBF|MTTR\npump|9|1")


def fleet(rows, *inputs):
    return Case.of(definition_of(rows)).with_inputs(inputs).evaluated()[1]


def test_every_table_reaches_the_fleet():
    plant = fleet(
        grid(
            ROWS + "Block|Parts|Needed|Shares\ntop|inner; P-101|any|60%; 0,4\ninner|b, A\n"
            "Common cause|For|Beta\ndust|a, b|10%\nSpare|For|Stock|Lead time\nkit|b|0|50\n"
            "Proof test|For|Interval|Hidden\nmonthly|a|720|0.5\nService|For|Interval|Duration\noil|a|500|fixed(4)"
        )
    )
    assert [(each.name, each.parts, each.needed, each.shares) for each in plant.blocks] == [
        ("inner", (1, 0), 2, None),
        ("top", (3, 2), 1, (0.6, 0.4)),
    ]
    (cause,), (shelf,), (test,), (service,) = plant.causes, plant.shelves, plant.tests, plant.services
    assert (cause.rows, cause.rate) == ((0, 1), close(0.1 / 200))
    assert (shelf.rows, shelf.stock, shelf.lead_time.mean()) == ((1,), 0, 50)
    assert (test.interval, test.hidden, test.first) == (720, 0.5, 720)
    assert (service.interval, service.duration.value) == (500, 4)


@pytest.mark.parametrize(
    ("typed", "shares"),
    [(None, (1, 1)), ("0,6", (0.6, 0.6)), ("60%, 40%", (0.6, 0.4)), ("0,6, 0,4", (0.6, 0.4)), ("70%/30%", (0.7, 0.3))],
)
def test_shares_with_and_without_decimal_commas(typed, shares):
    assert fleet([*grid(ROWS + "Block|Parts|Needed|Shares"), ["x", "a, b", 1, typed]]).blocks[0].shares == shares


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ("Block|Parts\nx|a, y\ny|x", "row 6: the block 'x' contains itself: x → y → x"),
        ("Block|Parts\nx|a, P101", "row 6, Parts .*unknown part 'p101'. Did you mean 'P-101'"),
        ("Block|Parts\nx|a, A", "row 6, Parts .*stands twice"),
        ("Block|Parts|Needed\nx|a, b|3", r"row 6 .*Needed \(3\) is more than its 2 parts"),
        ("Block|Parts|Shares\nx|a, b|50%; 30%; 20%", "row 6, Shares .*3 Shares for 2 parts"),
        ("Block|Parts|Shares\nx|a, b|60/40", "row 6, Shares .*one share or several"),
        ("Block|Parts|Shares\nx|a, b|60", "row 6, Shares .*60%"),
        ("Block|Parts|Needed\nx||1", "row 6: 'x' has no Parts"),
        ("Block|Parts\nb|a", "row 6: duplicate name 'b', already in row 3"),
        ("Common cause|For|Beta\nc|a, b|10", "row 6, Beta .*between 0 and 1"),
        ("Common cause|For|Beta\nc|a, b|0.6\nd|b|0.6", "row 7 .*Betas of 'b' sum to 1.2"),
        ("w|weibull(2, 90)|1\nCommon cause|For|Beta\nc|a, w|0.1", "row 7 .*exponential lives"),
        ("Spare|For|Stock|Lead time\ns|a|1.5|9", "row 6, Stock .*whole number"),
        ("Spare|For|Stock|Lead time\ns|a|-1|9", "row 6, Stock .*0 or more"),
        ("Spare|For|Stock|Lead time\ns|a||9", "row 6, Stock .*empty"),
        ("Spare|For|Stock|Lead time\ns|z|1|9", "row 6, For .*unknown equipment 'z'"),
        ("Spare|For|Stock|Lead time\ns|a|1|9\nt|b, a|1|9", "row 7, For .*already on the shelf 's'"),
        ("Block|Parts\nx|a, b\nSpare|For|Stock|Lead time\ns|x|1|9", "row 8, For .*is a block.*'a, b'"),
        ("Proof test|For|Interval|Hidden\nt|a|9|-0.1", "row 6, Hidden .*between 0 and 1"),
        ("Proof test|For|Interval|Hidden\nt|a|9|0.3\nu|a|90", "row 7 .*Hidden shares of 'a' sum to 1.3"),
        ("Service|For|Interval|Duration\ns|a|9|1\nt|a|90|1", "row 7, For .*already in the service 's'"),
        ("c|d.mtbf|1\nd|2*c.mtbf|1", "circular definition"),
        ("c|a.colour|1", "row 5, MTBF .*'a.mtbf'"),
        ("Setting|Value\nmethod|guess", "row 6.*exact or estimate"),
    ],
)
def test_faults_name_their_row(tables, message):
    with pytest.raises(ModelError, match=message):
        fleet(grid(ROWS + tables))
    assert REL_CHECK(grid(ROWS + tables)).count("Fault: ") == 1


def test_names_with_commas():
    rows = [*PUMP, ["valve, inlet", 9, 1], ["Block", "Parts"], ["x", 'pump, "valve, inlet"'], ["y", "valve, inlet"]]
    assert [block.parts for block in fleet(rows).blocks] == [(0, 1), (1,)]
    assert REL_MEASURE(rows, '2*"valve, inlet".mtbf', "valve, inlet.mtbf", 7) == 14


def test_nesting_and_references_go_to_any_depth():
    blocks = [[f"b{n}", f"b{n + 1}"] for n in range(3000)]
    assert len(fleet([*PUMP, ["Block", "Parts"], *blocks, ["b3000", "pump"]]).blocks) == 3001
    rows = [[f"r{n}", f"r{n + 1}.mtbf", 1] for n in range(3000)]
    assert fleet([PUMP[0], *rows, ["r3000", 8, 1]]).groups[0].life.mean() == 8


def test_an_empty_cell_has_a_name_and_follows_its_default():
    assert REL_MEASURE(PUMP, "pump.needed + pump.full", "pump.qty", 3) == 6
    assert REL_SWEEP(PUMP, "unavailability", "pump.units", [[2, 3]], "pump.needed", 1) == [[close(1e-2), close(1e-3)]]


def test_words_and_settings_as_inputs():
    table = [["pump.standby", "crews"], ["hot", "no limit"], ["cold", 1]]
    found = REL_SCENARIOS(PUMP, "unavailability", table, "pump.units", 2, "pump.needed", 1)
    assert found == [[close(1 / 100)], [close(1 / 91)]]
    series = [*PUMP, ["fan", 9, 1]]
    assert REL_MEASURE(series, "availability", "failures while stopped", "yes") == close(0.81)


def test_a_models_own_names_win():
    rows = [*PUMP, ["Parameter", "Value"], ["pump.units", 5], ["method", 2], ["Measure", "Formula"], ["crews", 7]]
    assert REL_MEASURE(rows, "pump.units*crews*method + availability", "pump.units", 1, "method", 3) == close(21.9)


def test_a_cell_with_a_distribution():
    assert REL_MEASURE("pump_station", "mtsf", "pump.mttr", 8) == REL_MEASURE("pump_station", "mtsf", "pump_mttr", 8)
    with pytest.raises(ModelError, match="would lose its shape"):
        REL_MEASURE(grid("Equipment|MTBF|MTTR\np|9|weibull(2, 1)"), "mtsf", "p.mttr", 8)


def test_cells_are_ranked_where_there_are_no_parameters():
    ranked = {
        row[0]: row[2] for row in REL_SENSITIVITIES(grid("Equipment|Units|MTBF|MTTR\np|1|9|1"), "availability")[1:]
    }
    assert ranked == {"p.mtbf": close(0.01), "p.mttr": close(-0.09)}


def test_like_rows_under_a_common_cause_have_slopes_that_add_up():
    model = regenpoint.load(grid("Equipment|MTBF|MTTR\na|50|1\nb|50|1\nCommon cause|For|Beta\nc|a, b|0.2"))
    # The first failure comes at the rate 2 λ - β λ.
    assert model.sensitivity("mtsf", "a.mtbf") + model.sensitivity("mtsf", "b.mtbf") == close(1 / 1.8)


def test_which_keys_are_whole_numbers():
    parameters = definition_of("pump_station").parameters
    keys = ("pumps", "crew_size", "drive.units", "pump_mtbf", "drive.mttr")
    assert [parameters.least_whole(key) for key in keys] == [1, 1, 1, None, None]


@pytest.mark.parametrize(("settings", "year"), [("", None), ("time unit|days", 365), ("time unit|h\nyear|8000", 8000)])
def test_the_length_of_a_year(settings, year):
    assert definition_of([*PUMP, *grid(f"Setting|Value\n{settings}")]).year == year


def test_inputs_typed_into_a_grid_mean_what_they_meant():
    rows = grid(
        "Setting|Value\ntime unit|hour\nEquipment|Failure rate (per year)|MTTR (days)|Redundancy\np|2|1|1oo2\nq|1|2\n"
        "Block|Parts|Needed|Shares\nx|p, q|1|60%; 40%"
    )
    inputs = [("p.units", 3.0), ("p.mttr", 5.0), ("q.mtbf", 70.0), ("p.standby", "cold"), ("x.share 2", 0.5)]
    typed = with_inputs_typed(rows, [*inputs, ("crews", 1.0), ("method", "estimate")])
    assert fleet(typed) == fleet(rows, *inputs, ("crews", 1.0))
    assert fleet(typed).groups[0].repair.mean() == 5
    assert Case.of(definition_of(typed)).wants_estimates()
