"""The setting `method` = `estimate`: its precision, its direction, and each thing that it answers."""

import math
import re

import numpy as np
import pytest

import regenpoint
from regenpoint import ModelError
from regenpoint._methods.method import OverTime
from regenpoint._methods.simulation.histories import sampling
from regenpoint_addin.formulas import REL_AT, REL_BREAKEVEN, REL_CHECK, REL_ELASTICITY, REL_MEASURE, REL_SWEEP
from tests.engine.grids import close, grid
from tests.engine.methods.simulation.estimating import estimated, estimator, exactly, plant_of, solved
from tests.engine.methods.simulation.large_plants import singles_and_pairs, whole_plant
from tests.engine.methods.simulation.plants import diagram, equipment, exact, standby, standby_in_stages
from tests.engine.models.equipment.random_fleets import quantity

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

ROUGH = ("method", "estimate", "precision", 0.05)
SMALL = grid(
    """
    Setting|Value
    crews|1
    Equipment|MTBF|MTTR|Units|Needed|Full|Standby|Fails to start
    pump|900|20|3|1|2|cold|5%
    fan|500|30|2|1
    bus|9000|10
    a|700|15
    b|1100|40
    Block|Parts|Needed
    either|a, b|1
    """
)
OVERLAPPING = standby("erlang(2, mean=400)", "erlang(3, mean=2)")
IN_STAGES = standby_in_stages(2, 400, 3, 2)


def wearing(units=2, crews=1, stock=1):
    return grid(
        f"""
        Setting|Value
        crews|{crews}
        Parameter|Value
        price|100
        life|900
        Equipment|MTBF|MTTR|Units|Needed
        pump|weibull(2, mean=life)|lognormal(mean=20, sd=10)|{units}|1
        drive|weibull(1.5, mean=3000)|12
        fan|400|8|2|1
        Spare|For|Stock|Lead time
        seal|pump|{stock}|fixed(150)
        Measure|Formula
        profit|price*availability - 90
        """
    )


def test_it_is_within_its_precision_of_what_is_lost_for_most_seeds():
    plant = plant_of(SMALL)
    losses = 1 - np.array([estimated(plant, "availability", 0.08, seed) for seed in range(40)])
    assert np.count_nonzero(abs(losses / solved(plant, "unavailability") - 1) > 0.08) <= 2
    assert len(set(losses)) == 40


@pytest.mark.parametrize("measure", ["unavailability", "mtsf", "mdt", "reliability(1e6)", "total(visits, 900)"])
def test_overlapping_clocks_of_a_reliable_diagram(measure):
    assert REL_MEASURE(OVERLAPPING, measure, *ROUGH) == close(exact(IN_STAGES, measure), 0.1)


def test_it_repeats_itself_whatever_is_cached_and_however_many_threads_run(monkeypatch):
    found = []
    for threads in (1, 3):
        sampling._kept.clear()
        monkeypatch.setattr(sampling, "_THREADS", threads)
        found.append(REL_MEASURE(wearing(), "availability", *ROUGH))
    REL_MEASURE(wearing(), "availability", "method", "estimate", "precision", 0.03)
    assert found == [REL_MEASURE(wearing(), "availability", *ROUGH)] * 2


@pytest.mark.parametrize(("more", "counts"), [("units", [1, 2, 3]), ("crews", [1, 2, 3, 4]), ("stock", [0, 1, 2, 3])])
def test_more_of_anything_does_not_lower_availability(more, counts):
    found = [REL_MEASURE(wearing(**{more: count}), "availability", *ROUGH) for count in counts]
    assert found == sorted(found)


def test_a_change_far_below_the_precision_still_shows_its_direction():
    [found] = REL_SWEEP(singles_and_pairs(40), "availability", "item0.mttr", [[20.0, 20.2, 20.4, 20.6]], *ROUGH)
    assert (np.diff(found) < 0).all()


def test_a_break_even_price_is_as_precise_as_the_loss():
    availability = REL_MEASURE(wearing(), "availability", *ROUGH)
    assert REL_BREAKEVEN(wearing(), "price", *ROUGH) == close(90 / availability, 1e-6)


@pytest.mark.parametrize("cell", ["fan.mtbf", "fan.mttr", "pump.fails to start"])
@pytest.mark.parametrize("name", ["unavailability", "mtsf"])
def test_slopes_agree_with_exact_ones(cell, name):
    value = {"fan.mtbf": 500, "fan.mttr": 30, "pump.fails to start": 0.5}[cell]
    plant = plant_of(SMALL, **{cell: np.array([value + 1e-20j])})
    assert estimated(plant, name, 0.02)[0].imag == close(solved(plant, name)[0].imag, 0.2)


def test_the_slope_of_a_diagram():
    model = [["Parameter", "Value"], ["life", 400.0], *standby("erlang(2, mean=life)", "erlang(3, mean=2)")]
    lower, upper = (exact(standby_in_stages(2, life, 3, 2), "mtsf") for life in (399, 401))
    assert REL_ELASTICITY(model, "mtsf", "life", *ROUGH) == close(200 * math.log(upper / lower), 0.1)


def test_importances_agree_with_the_plant_solved_again():
    fleet = plant_of(SMALL)
    found, whole, lost = (
        estimator(fleet, 0.03).importances(),
        solved(fleet, "unavailability"),
        solved(fleet, "1 - output"),
    )
    rows = range(len(fleet.groups))
    saved = [whole - solved(fleet.holding(row, out=False), "unavailability") for row in rows]
    gained = [lost - solved(fleet.holding(row, out=False), "1 - output") for row in rows]
    assert found.downtime_saved == pytest.approx(saved, abs=0.06 * whole)
    assert found.output_gained == pytest.approx(gained, abs=0.06 * lost)
    assert found.always_out == pytest.approx([solved(fleet.holding(row, True), "unavailability") for row in rows], 0.06)


@pytest.mark.parametrize(
    "asked",
    [
        OverTime("reliability"),
        OverTime("at", (quantity("unavailability"), quantity("failure_frequency"))),
        OverTime("total", (quantity("1 - output"), quantity("count(fan)"))),
        OverTime("total", (quantity("unavailability"), quantity("visits")), discount=1e-3),
    ],
    ids=["reliability", "at", "total", "discounted"],
)
def test_curves_agree_with_exact_ones(asked):
    fleet, times = plant_of(SMALL), np.array([100.0, 400.0, 3000.0])

    def curve(method):
        return {time: row for found in method.over_time(asked, times) for time, row in zip(*found, strict=True)}

    found, truth = curve(estimator(fleet, 0.04)), exactly(fleet, curve)
    for time in times:
        assert found[time] == pytest.approx(truth[time], rel=0.08)


def test_300_rows_with_every_table_answer():
    model = regenpoint.load(whole_plant()).with_inputs(precision=0.1)
    assert 0.8 < model.measure("output") < model.measure("availability") < 1


def test_the_check_says_that_it_is_an_estimate_without_simulating(monkeypatch):
    monkeypatch.delattr(sampling.Sample, "follow")
    assert REL_CHECK(singles_and_pairs()).startswith(
        "OK: 250 states, counted row by row, estimated by simulation to within 1%"
    )


def test_a_precision_out_of_reach_is_refused_with_one_that_works():
    model = equipment("a|weibull(2, 900)|8|2|1\nb|weibull(2, 700)|5|2|1", crews=1)
    with pytest.raises(ModelError, match=r"cannot reach a precision of 0\.001%.* between ") as refusal:
        REL_MEASURE(model, "unavailability", "method", "estimate", "precision", 1e-5)
    offered = re.search(r"Set 'precision' to (\S+%)", str(refusal.value))[1]
    assert REL_MEASURE(model, "unavailability", "method", "estimate", "precision", offered) > 0


def test_a_haven_that_no_history_finds_is_not_ignored(monkeypatch):
    """Once in 1e8 passages the system stays for 1e12, which is almost all of its MTSF."""
    monkeypatch.setattr("regenpoint._methods.simulation.studies.values.MOST_WORK", 1e6)
    plant = plant_of(diagram("a|up\nb|failed\nhaven|up", "a|b|1\na|haven|1e-8\nhaven|b|1e-12"))
    with pytest.raises(ModelError, match="too few failures"):
        estimated(plant, "mtsf")


def test_an_early_rate_that_few_histories_show_is_not_taken_for_0():
    """Until the first failure of three new units, visits come at their hazard."""
    model = equipment("a|weibull(2, 1000)|10|3|1", crews=1)
    [[early, _]] = REL_AT(model, "visits", [[60.0, 1e7]], *ROUGH)
    assert early == close(3 * 2 * 60 / 1000**2, 0.25)


def test_a_total_far_beyond_any_history_is_the_long_run():
    plant, time = plant_of(SMALL), np.array([1e12])
    [(_, [[total]])] = estimator(plant, 0.03).over_time(OverTime("total", (quantity("unavailability"),)), time)
    assert total == close(1e12 * solved(plant, "unavailability"), 0.06)
