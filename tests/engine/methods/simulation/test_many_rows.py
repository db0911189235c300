"""Importances and slopes of long lists, where each row gets only a short run."""

import random
import re
from dataclasses import replace

import numpy as np
import pytest

from regenpoint._errors import TooSlow
from regenpoint._limits import MAX_SIMULATED_EVENTS
from regenpoint._methods.simulation.histories.histories import Purpose
from regenpoint._methods.simulation.histories.list_histories import ListHistories
from regenpoint._methods.simulation.histories.sampling import Sample
from regenpoint._methods.simulation.studies import importances
from regenpoint._methods.simulation.studies.budget import Budget
from regenpoint._models.diagrams.state_space import LOST_OUTPUT, UNAVAILABLE
from regenpoint._models.distributions.families import Gamma, Weibull
from tests.engine.grids import grid
from tests.engine.methods.simulation.estimating import estimated, estimator, exactly, mixed_fleet, plant_of, solved
from tests.engine.methods.simulation.large_plants import whole_plant
from tests.engine.methods.simulation.plants import equipment

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def independent_trains(sections, seed):
    """Two or three trains a section, of rows whose lives lie three decades apart."""
    rng, rows, blocks = random.Random(seed), [], []
    for section in range(sections):
        trains = [f"train {section}{side}" for side in "abc"[: 2 + (section % 3 == 2)]]
        for train in trains:
            parts = [f"{kind} of {train}" for kind in ("pump", "motor")]
            rows += [f"{part}|{10 ** rng.uniform(3.5, 6.5)}|{rng.choice([8, 24, 100])}" for part in parts]
            blocks.append(f"{train}|{', '.join(parts)}")
        blocks.append(f"section {section}|{', '.join(trains)}|1|60%")
    lines = ["Setting|Value", "failures while stopped|yes", "crews|no limit", "Equipment|MTBF|MTTR", *rows]
    return plant_of(grid("\n".join([*lines, "Block|Parts|Needed|Shares", *blocks])))


def test_the_importances_of_many_rows_agree_with_exact_ones(monkeypatch):
    monkeypatch.setattr(importances, "_USUAL_WORK", 0.002)
    fleet, precision = independent_trains(9, seed=1), 0.05
    found, truth = estimator(fleet, precision).importances(), exactly(fleet, lambda method: method.importances())
    assert found.downtime_saved == pytest.approx(truth.downtime_saved, abs=precision * truth.unavailability)
    assert found.output_gained == pytest.approx(truth.output_gained, abs=precision * solved(fleet, "1 - output"))
    misses = abs(found.always_out / truth.always_out - 1) / (precision * (len(fleet.groups) / 10) ** 0.5)
    assert np.mean(misses <= 1) >= 0.95
    assert misses.max() < 2


@pytest.mark.parametrize("seed", range(6))
def test_short_runs_find_what_a_row_does_to_others(seed, monkeypatch):
    """These plants share crews, parts and causes."""
    monkeypatch.setattr(importances, "_USUAL_WORK", 1e-6)
    monkeypatch.setattr(importances, "_LOOSER_FOR_PAIRS", 1.01)
    monkeypatch.setattr(importances, "_ROWS_IN_FULL", 0.5)
    fleet = mixed_fleet(seed)[0]
    found, rows = estimator(fleet, 0.02).importances(), range(len(fleet.groups))
    never, always = ([solved(fleet.holding(row, out), "unavailability") for row in rows] for out in (False, True))
    assert found.never_out == pytest.approx(never, abs=0.04 * solved(fleet, "unavailability"))
    assert found.always_out == pytest.approx(always, rel=0.08)


def totals(histories):
    return Sample(histories, np.array([2e5]), seed=0).tally(4).totals


def test_blames_leave_the_histories_as_they_were():
    histories = ListHistories(plant_of(whole_plant(2)), [LOST_OUTPUT], Purpose.LONG_RUN)
    plain = totals(histories)
    assert np.array_equal(totals(histories.blaming())[..., : plain.shape[-1]], plain)


def test_patched_tables_give_the_histories_of_new_ones():
    fleet = plant_of(whole_plant(2))
    histories = ListHistories(fleet, [UNAVAILABLE], Purpose.LONG_RUN)
    first = replace(fleet.groups[0], life=Weibull(3.0, 9000.0), repair=Gamma(2.0, 30.0))
    variant = replace(fleet, groups=[first, *fleet.groups[1:]])
    anew = ListHistories(variant, [UNAVAILABLE], Purpose.LONG_RUN, like=histories)
    assert np.array_equal(totals(histories.of_variant(variant)), totals(anew))
    assert not np.array_equal(totals(histories), totals(anew))


def work_through(precision, least, rest):
    """Of 300 parts, the rest as at a precision of 1%. Both are shares of the limit."""
    budget, done = Budget("The job", precision), []
    try:
        for part in budget.shared_among(range(300)):
            budget.spend(least * MAX_SIMULATED_EVENTS / 300, is_least=True)
            budget.spend(rest * (0.01 / precision) ** 2 * MAX_SIMULATED_EVENTS / 300)
            done.append(part)
    except TooSlow as fault:
        return done, str(fault)
    return done, ""


def test_a_job_that_cannot_end_is_refused_early_with_a_precision_that_does():
    done, message = work_through(0.01, 0.2, 5)
    assert len(done) < 20
    done, message = work_through(float(re.search(r"'precision' to ([\d.]+)%", message)[1]) / 100, 0.2, 5)
    assert (sorted(done), message) == (list(range(300)), "")


def test_no_precision_is_named_where_none_would_do():
    assert "No precision would do" in work_through(0.01, 2, 0)[1]


def test_thousands_of_units_under_many_crews():
    fleet = plant_of(equipment("lamp|1000|10|3000|2950", crews=40))
    assert estimated(fleet, "crews_busy") == pytest.approx(solved(fleet, "crews_busy"), rel=0.01)
