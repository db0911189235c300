"""Plain equipment lists, each as one chain, against a unit-by-unit enumeration and closed forms."""

import math
import random

import numpy as np
import pytest
from scipy import stats

import regenpoint
from regenpoint import ModelError
from regenpoint._choosing import solution
from tests.engine.grids import close, grid
from tests.engine.models.equipment.unit_by_unit import Row, as_grid, measures


@pytest.fixture(autouse=True)
def _whole_chain_only(monkeypatch):
    """Many of these fall into independent pieces, which is what gives them closed forms."""
    monkeypatch.setattr(solution, "exact_methods", lambda plant, chain: [chain])


def random_rows(seed, most_units, stages=(1,)):
    draw, rows = random.Random(seed), []
    while most_units and len(rows) < 4:
        units = draw.randint(1, min(most_units, 3))
        needed = draw.randint(1, units)
        times = 10 ** draw.uniform(0, 5), 10 ** draw.uniform(-1, 2)
        rows.append(Row(units, needed, draw.randint(needed, units), draw.choice([0, 0.3, 1]), *times))
        rows[-1] = rows[-1]._replace(stages=draw.choice(stages))
        most_units -= units
    return rows


def assert_like_enumeration(rows, crews, while_stopped, rel):
    model = regenpoint.load(as_grid(rows, crews, while_stopped))
    for measure, expected in measures(rows, crews, while_stopped).items():
        assert model.measure(measure) == close(expected, rel), measure


@pytest.mark.parametrize("while_stopped", [False, True])
@pytest.mark.parametrize("crews", [1, 2, 3, None])
def test_exponential_lists_agree_with_enumeration(crews, while_stopped):
    for seed in range(8):
        assert_like_enumeration(random_rows(seed, 6), crews, while_stopped, 1e-12)


@pytest.mark.parametrize("while_stopped", [False, True])
def test_general_repairs_under_one_crew_agree_with_stages(while_stopped):
    for seed in range(8):
        assert_like_enumeration(random_rows(seed, 5, stages=(1, 2, 3)), 1, while_stopped, 1e-10)


@pytest.mark.parametrize("crews", [2, None])
def test_a_general_repair_that_cannot_overlap_another_is_exact_under_any_crews(crews):
    rows = [Row(2, 1, 2, 1, 50, 9), Row(1, 1, 1, 1, 80, 7, stages=3), Row(2, 1, 1, 0.5, 30, 4)]
    assert_like_enumeration(rows, crews, True, 1e-10)


def test_a_long_series_list():
    lives, repairs = np.linspace(1e4, 1e6, 1_000), np.linspace(30, 1, 1_000)
    model = regenpoint.load(as_grid([Row(1, 1, 1, 1, *times) for times in zip(lives, repairs, strict=True)], 1))
    assert model.measure("availability") == close(1 / (1 + (repairs / lives).sum()))
    assert model.measure("mtsf") == close(1 / (1 / lives).sum())


def test_100000_like_units_are_binomial():
    model = regenpoint.load(as_grid([Row(100_000, 98_800, 98_800, 1, 990, 10)], while_stopped=True))
    assert model.measure("unavailability") == close(stats.binom.sf(1_200, 100_000, 0.01), 1e-10)
    assert model.measure("crews_busy") == close(1_000)


def independent_groups(count, units, life):
    """One unit of each group is needed. The first group's MTBF and Standby are parameters."""
    rows = [Row(units, 1, 1, 1, life * (1 + group), 1 + 3 * group) for group in range(count)]
    table = as_grid([rows[0]._replace(mtbf="life", standby="warmth"), *rows[1:]], while_stopped=True)
    parameters = [["Parameter", "Value"], ["life", life], ["warmth", 1], ["unused", 5]]
    return regenpoint.load(parameters + table), np.array([row.mttr / (row.mttr + row.mtbf) for row in rows])


@pytest.mark.parametrize("life", [100.0, 1e10])
def test_65536_states_have_the_product_form(life):
    model, out = independent_groups(8, 3, life)
    assert model.measure("unavailability") == close(-math.expm1(np.log1p(-(out**3)).sum()))
    assert model.measure("crews_busy") == close(3 * out.sum())


def test_derivatives_of_a_large_list():
    model, out = independent_groups(6, 3, 1e4)
    others, ratio = np.prod(1 - out[1:] ** 3), 1e-4
    slopes = model.sensitivities("unavailability")
    assert slopes["life"] == close(-3 * out[0] ** 3 / (1 + 1e4) * others, 1e-10)
    assert slopes["unused"] == 0
    # With cold standbys, the first group is a birth-death chain with these weights, which warmth moves.
    weights = np.array([1, ratio, ratio**2 / 2, ratio**3 / 6])
    down = weights[3] / weights.sum()
    expected = down * (3 - weights @ [0, 2, 3, 3] / weights.sum()) * others
    assert model.with_inputs(warmth=0).sensitivity("unavailability", "warmth") == close(expected, 1e-10)


def test_mtsf_of_a_large_very_reliable_list():
    """Repairs are 1e12 times as quick as failures, so the groups' failure rates add up, to that accuracy."""
    model, out = independent_groups(8, 3, 1e13)
    rates = 3 * out**3 / (1 + 3 * np.arange(8))
    assert model.measure("mtsf") == close(1 / rates.sum(), 1e-10)
    assert model.elasticity("mtsf", "life") == close(3 * rates[0] / rates.sum(), 1e-10)


def test_a_large_list_under_one_crew_is_a_machine_repair_queue():
    """With like times in every row, the number of units out does not depend on who is served first."""
    model = regenpoint.load(as_grid([Row(3, 1, 3, 1, 100, 4)] * 6, crews=1, while_stopped=True))
    idle = 1 / sum(math.perm(18, out) * 0.04**out for out in range(19))
    assert model.measure("1 - busy") == close(idle)
    assert model.check().startswith("OK: 18,433 states")


def test_counts_of_units_and_crews_can_be_swept():
    pumps, crews = np.array([2, 3, 4]), np.array([[1], [2]])
    found = regenpoint.load("pump_station").sweep("unavailability", {"pumps": pumps, "crew_size": crews})
    for (row, column), value in np.ndenumerate(found):
        rows = [Row(1, 1, 1, 1, 6000, 5), Row(pumps[column], 1, 2, 0, 900, 16), Row(2, 1, 1, 1, 1500, 4)]
        assert value == close(measures(rows, crews[row, 0])["unavailability"])


def test_a_count_has_no_derivative_and_takes_down_no_other():
    model = regenpoint.load("pump_station")
    assert [name for name, slope in model.sensitivities("profit").items() if slope != slope] == ["crew_size", "pumps"]
    with pytest.raises(ModelError, match="this is a count.*REL_SWEEP"):
        model.sensitivity("profit", "pumps")


def test_states_say_what_is_out_and_what_waits():
    states = regenpoint.load(as_grid([Row(2, 1, 2, 1, 10, 1)], crews=1)).states()
    assert [(each.name, each.status) for each in states] == [
        ("all working", "up"),
        ("g0: 1 out", "reduced"),
        ("g0: 2 out (1 waiting)", "failed"),
    ]
    assert [each.share for each in states] == [close(weight / 1.22) for weight in (1, 0.2, 0.02)]


def test_everyday_header_words():
    model = regenpoint.load(grid("Asset|Qty|Required|MTBF (h)|MTTR (h)|Notes\npump|2|1|90|10|by the gate"))
    assert model.measure("unavailability") == close(0.01)


@pytest.mark.parametrize(
    ("rows", "crews", "while_stopped", "count"),
    [
        ([Row(1, 1, 1, 1, 9, 1)] * 19, None, True, "524,288"),
        ([Row(1, 1, 1, 1, 9, 1)] * 16, 1, True, f"{1 + 16 * 2**15:,}"),
        ([Row(2, 1, 1, 1, 9, 1)] * 20, None, False, f"{2**20 + 20 * 2**19:,}"),
        ([Row(100_000, 1, 1, 1, 9, 1)] * 100, 7, False, r"more than 1e\+300"),
    ],
)
def test_a_list_past_the_limit_is_refused_with_its_count(rows, crews, while_stopped, count):
    with pytest.raises(ModelError, match=f"has {count} states.*REL_SIMULATE"):
        regenpoint.load(as_grid(rows, crews, while_stopped)).measure("availability")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("pump|2|1|||weibull(2, 900)|8", "life is not exponential.*REL_SIMULATE"),
        ("pump|2|1|||900|fixed(8)", "can overlap.*REL_SIMULATE"),
        ("pump|2|3|||900|8", r"Needed \(3\) is more than Units \(2\)"),
        ("pump|3|2|1||900|8", r"Needed \(2\) is more than Full \(1\)"),
        ("pump|2.5|1|||900|8", "Give a whole number"),
        ("pump|2|1||warm|900|8", "say how warm"),
        ("pump|2|1||1.5|900|8", "standby factor is 1.5"),
        ("pump|2|1|||900|0", "mean time is 0"),
        ("pump|2|1|||900|", "the cell is empty"),
        ("pump|2|1|||900|8\nPump|1||||50|1", "duplicate equipment"),
        ("pump|2|1|||900|8\nvalve|2", "'valve' has no MTBF and no MTTR"),
    ],
)
def test_faults_name_their_cause(row, message):
    with pytest.raises(ModelError, match=message):
        regenpoint.load(grid(f"Equipment|Units|Needed|Full|Standby|MTBF|MTTR\n{row}")).measure("availability")


def test_a_general_repair_over_too_many_states_is_refused():
    model = regenpoint.load(as_grid([Row(2, 1, 1, 1, 900, 8, stages=2)] * 11, crews=1))
    with pytest.raises(ModelError, match=r"has [\d,]+ states.*too many states.*REL_SIMULATE"):
        model.measure("availability")
