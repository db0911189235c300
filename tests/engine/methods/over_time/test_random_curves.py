"""Seeded random models with clocks that race and clocks that keep their age."""

import pytest

from tests.engine.methods.over_time.grids import assert_close, at, reliability, total
from tests.engine.methods.over_time.random_models import MEASURES, RandomModel

REL, FLOOR = 1e-7, 1e-10


def assert_agrees(model, times, exact, until_failure):
    assert_close(reliability(model, times), until_failure[:, 0, 0], REL, FLOOR)
    for number, measure in enumerate(MEASURES):
        assert_close(at(model, measure, times), exact[:, 0, number], REL, FLOOR)
        assert_close(total(model, measure, times), exact[:, 1, number], REL, FLOOR)


@pytest.mark.parametrize("seed", range(6))
def test_erlang_times_agree_with_their_stages(seed):
    model, stages, times = RandomModel(seed, races=True), [2, 3, 7][seed % 3], [0, 0.1, 4, 10, 300]
    exact = model.by_stages(stages, times), model.by_stages(stages, times, until_failure=True)
    assert_agrees(model.grid(f"erlang({stages}, mean={{}})"), times, *exact)


@pytest.mark.parametrize("seed", range(4))
def test_fixed_times_agree_with_the_delay_equation(seed):
    model, times = RandomModel(seed, races=False), [0, 4 - 1e-7, 4, 5, 7.3, 20]
    assert_agrees(model.grid("fixed({})"), times, model.by_steps(times), model.by_steps(times, until_failure=True))
