"""The pieces against the whole chain, on seeded plants that mix the tables."""

from dataclasses import replace

import numpy as np
import pytest

from regenpoint._batch import quiet
from regenpoint._errors import OutOfReach
from regenpoint._methods.method import OverTime
from regenpoint._methods.pieces.first_failure import FirstFailure
from regenpoint._methods.pieces.independent_pieces import IndependentPieces
from regenpoint._methods.pieces.laws import chain_of, followed
from regenpoint._models.diagrams.state_space import LOST_OUTPUT, MTSF, OUTAGES, UNAVAILABLE
from regenpoint._models.distributions.families import Exponential
from regenpoint._models.equipment.fleet import with_batches
from tests.engine.grids import close
from tests.engine.methods.pieces.plants import measures_of, plant, random_plant, row
from tests.engine.models.equipment.random_fleets import quantity


def seeds(plain, tested):
    return [(seed, False) for seed in range(plain)] + [(seed, True) for seed in range(tested)]


@pytest.mark.parametrize(("seed", "tested"), seeds(30, 10))
@quiet
def test_every_long_run_quantity(seed, tested):
    fleet = random_plant(seed, 3 if tested else 4, tested)
    pieces, chain = IndependentPieces(fleet), chain_of(fleet)
    for each in [OUTAGES, *map(quantity, measures_of(fleet))]:
        assert type(found := pieces.value(each)) is float
        assert found == close(chain.value(each), 1e-10), each


@pytest.mark.parametrize(("seed", "tested"), seeds(20, 5))
@quiet
def test_importances_are_those_of_solving_again(seed, tested):
    fleet = random_plant(seed, 3, tested)
    fleet = replace(fleet, shelves=()) if tested else fleet
    found, today = IndependentPieces(fleet).importances(), chain_of(fleet)
    for number in range(len(fleet.groups)):
        never, always = (chain_of(fleet.holding(number, out)) for out in (False, True))
        assert found.never_out[number] == close(never.value(UNAVAILABLE), 1e-10)
        assert found.always_out[number] == close(always.value(UNAVAILABLE), 1e-10)
        for got, higher, measure in [
            (found.downtime_saved, today, UNAVAILABLE),
            (found.birnbaum, always, UNAVAILABLE),
            (found.output_gained, today, LOST_OUTPUT),
        ]:
            expected = higher.value(measure) - never.value(measure)
            assert got[number] == pytest.approx(expected, abs=1e-11 * higher.value(measure))


@pytest.mark.parametrize(("seed", "tested"), seeds(5, 3))
@quiet
def test_curves_and_discounted_totals(seed, tested):
    fleet = random_plant(seed, 3, tested)
    fleet = replace(fleet, causes=tuple(replace(cause, rows=cause.rows[:1]) for cause in fleet.causes))
    quantities = tuple(quantity(name) for name in measures_of(fleet) if not (tested and name == "visits"))
    times = np.array([0.0, 0.01, 7.0, 60.0, 215.0])
    for asked in OverTime("at", quantities), OverTime("total", quantities, 0.004):
        expected = followed(chain_of(fleet), asked, times)
        assert followed(IndependentPieces(fleet), asked, times) == pytest.approx(expected, rel=1e-8, abs=1e-25)


@pytest.mark.parametrize("seed", range(20))
@quiet
def test_first_failure_of_two_random_plants_and_a_unit_in_series(seed):
    one, other = random_plant(seed, 2), random_plant(seed + 100, 2)

    def moved(nodes, by_row, by_block):
        return tuple(node + (by_row if node < 2 else by_block) for node in nodes)

    groups = [*one.groups, *(replace(group, name=f"{group.name}'") for group in other.groups), row("single", 900, 5)]
    blocks = [replace(block, parts=moved(block.parts, 0, 3)) for block in one.blocks]
    blocks += [replace(block, parts=moved(block.parts, 2, 3 + len(one.blocks))) for block in other.blocks]
    fleet = replace(
        plant(groups, while_stopped=seed % 2 == 0), blocks=tuple(blocks), causes=one.causes, shelves=one.shelves
    )
    assert FirstFailure(fleet).value(MTSF) == close(chain_of(fleet).value(MTSF), 1e-11)
    asked, times = OverTime("reliability"), np.array([0.0, 30.0, 400.0])
    assert followed(FirstFailure(fleet), asked, times) == pytest.approx(
        followed(chain_of(fleet), asked, times), rel=1e-9
    )


@pytest.mark.parametrize(("seed", "tested"), [*seeds(8, 0), (1, True), (3, True)])
@quiet
def test_batches_and_derivatives(seed, tested):
    fleet = random_plant(seed, 3, tested)
    fleet = replace(fleet, causes=(), shelves=()) if tested else fleet
    factors = np.array([1.0, 2 + 1e-30j, 0.5 + 1e-30j])
    groups = [replace(group, repair=Exponential(group.repair.rate * factors)) for group in fleet.groups[:2]]
    fleet = replace(fleet, groups=[*groups, fleet.groups[2]])
    for name in "availability", "1 - output", "failure_frequency", "visits":
        found = IndependentPieces(fleet).value(quantity(name))
        expected = [chain_of(with_batches(fleet, lambda x, at=at: x[[at]])).value(quantity(name)) for at in range(3)]
        assert found.real == pytest.approx(np.hstack(expected).real, rel=1e-10)
        assert found.imag == pytest.approx(np.hstack(expected).imag, rel=1e-8, abs=1e-45)


@pytest.mark.parametrize("change", [{"crews": 1}, {"failures_while_stopped": False}])
def test_rows_that_wait_for_one_another_are_not_taken_for_independent(change):
    with pytest.raises(OutOfReach):
        IndependentPieces(replace(plant([row("a", 90, 9), row("b", 80, 8)]), **change)).value(UNAVAILABLE)
