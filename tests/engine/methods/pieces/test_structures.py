"""Structures against enumeration and closed forms: their digits, their size, and their limits."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from regenpoint._batch import quiet
from regenpoint._errors import OutOfReach
from regenpoint._methods.pieces.cut_sets import likeliest_sets
from regenpoint._methods.pieces.independent_pieces import IndependentPieces
from regenpoint._methods.pieces.structure import plan
from tests.engine.grids import close
from tests.engine.methods.pieces.plants import (
    chances_out,
    enumerated_unavailability,
    plant,
    random_blocks,
    random_plant,
    row,
    subsets,
    value,
    works,
)


def units(count, mtbf=99, mttr=1):
    return [row(f"u{number}", mtbf, mttr) for number in range(count)]


def stiff_plant(seed, rows=7):
    draw = random.Random(seed)
    groups = [row(f"u{number}", 10 ** draw.uniform(-1, 14), 1) for number in range(rows)]
    return plant(groups, random_blocks(draw, rows, draw.randint(3, 9)))


@pytest.mark.parametrize("seed", range(25))
@quiet
def test_small_differences_keep_their_digits(seed):
    fleet = stiff_plant(seed)
    chances, found = chances_out(fleet), IndependentPieces(fleet).importances()
    now, frequency = enumerated_unavailability(fleet, chances), 0
    assert value(fleet, "unavailability") == close(now)
    for at, chance in enumerate(chances):
        never, always = (enumerated_unavailability(fleet, [*chances[:at], q, *chances[at + 1 :]]) for q in (0, 1))
        got = found.never_out[at], found.always_out[at], found.downtime_saved[at], found.birnbaum[at]
        assert got == tuple(map(close, (never, always, now - never, always - never)))
        frequency += (always - never) * chance
    assert value(fleet, "failure_frequency") == close(frequency)


@pytest.mark.parametrize("seed", range(40))
@quiet
def test_cut_sets_are_the_minimal_ones_in_order(seed):
    fleet = stiff_plant(seed, 9)
    chances = chances_out(fleet)
    minimal = [out for out in subsets(9) if not works(fleet, out) and all(works(fleet, out - {each}) for each in out)]
    expected = sorted(((math.prod(chances[at] for at in out), sorted(out)) for out in minimal), reverse=True)[:6]
    found, is_certain = likeliest_sets(fleet, IndependentPieces(fleet).outages(), 6)
    assert is_certain
    assert found == [(close(chance), rows) for chance, rows in expected]


@quiet
def test_the_likeliest_of_astronomically_many_cut_sets():
    groups = [row(f"u{number}", 10.0 + number % 10, 1) for number in range(300)]
    fleet = plant(groups, [*((range(at, at + 10), 10) for at in range(0, 300, 10)), (range(300, 330), 1)])
    found, is_certain = likeliest_sets(fleet, IndependentPieces(fleet).outages(), 100)
    expected = [11.0**-30] + [11.0**-29 / 12] * 30 + [11.0**-29 / 13] * 30 + [11.0**-28 / 144] * 39
    assert is_certain
    assert [chance for chance, _ in found] == list(map(close, expected))


def test_half_of_a_hundred_with_a_shared_utility():
    fleet = plant(units(101, 3), [*(((at, 100), 2) for at in range(100)), (range(101, 201), 50, (0.01,) * 100)])
    working = np.arange(50, 101)
    assert value(fleet, "unavailability") == close(0.25 + 0.75 * stats.binom.cdf(49, 100, 0.75))
    assert value(fleet, "output") == close(0.75 * stats.binom.pmf(working, 100, 0.75) @ working / 100)


@pytest.mark.parametrize("shares_a_part", [False, True])
@quiet
def test_blocks_nested_past_the_recursion_limit(shares_a_part):
    depth, q = 1_200, 0.01
    blocks = [((0, 1), 2)] + [((depth + at - 1, at + 1), 1 + at % 2) for at in range(1, depth - 1)]
    blocks += [((2 * depth - 2, 0), 1)] * shares_a_part
    expected = 1.0 if shares_a_part else 1 - (1 - q) ** 2
    for at in range(1, depth - 1):
        expected = q + (1 - q) * expected if at % 2 else q * expected
    fleet = plant(units(depth), blocks)
    assert IndependentPieces(fleet).importances().unavailability == close(expected * (q if shares_a_part else 1))
    assert likeliest_sets(fleet, IndependentPieces(fleet).outages(), 1)[1]


def test_utilities_that_each_feed_two_distant_stages():
    stages = [((at, 80 + at % 40), 1) for at in range(80)]
    q = Fraction(1, 100)
    assert value(plant(units(120), stages), "unavailability") == close(1 - (1 - q * (1 - (1 - q) ** 2)) ** 40)


@pytest.fixture
def fresh_plans():
    plan.forget_plans()
    yield
    plan.forget_plans()


@pytest.mark.parametrize("seed", range(25))
@quiet
def test_conditioning_on_shared_inputs_changes_nothing(seed, monkeypatch, fresh_plans):
    fleet = random_plant(seed, 8)
    fleet = replace(fleet, shelves=(), causes=tuple(replace(each, rows=each.rows[:2]) for each in fleet.causes[:1]))
    expected = value(fleet, "1 - output"), *IndependentPieces(fleet).importances().output_gained
    plan.forget_plans()
    monkeypatch.setattr(plan, "_SMALL_DIAGRAM", 0)
    assert (value(fleet, "1 - output"), *IndependentPieces(fleet).importances().output_gained) == tuple(
        map(close, expected)
    )


@quiet
def test_two_utilities_under_sixty_stages_with_part_loads():
    shares = [0.5 + at / 200 for at in range(60)]
    trains = [((at, 120 + at % 2), 2) for at in range(120)]
    fleet = plant(
        units(122), [*trains, *(((122 + 2 * at, 123 + 2 * at), 1, (each,) * 2) for at, each in enumerate(shares))]
    )
    # With both utilities, the first stage that lacks one train sets the output, if no stage lacks both.
    p, half = 0.99, 2 * 0.99 * 0.01
    both = p**120 + sum(each * p ** (2 * at) * half * (p**2 + half) ** (59 - at) for at, each in enumerate(shares))
    one = 0.5 * p**60
    assert value(fleet, "output") == close(p * p * both + half * one)
    gained = IndependentPieces(fleet).importances().output_gained
    assert gained[120] == close(0.01 * (p * (both - one) + 0.01 * one))


def test_a_tangle_is_refused():
    draw = random.Random(1)
    with pytest.raises(OutOfReach, match="too tangled.*branches"):
        value(plant(units(90), [(draw.sample(range(90), 3), 1) for _ in range(300)]), "unavailability")


def test_too_many_levels_of_output_leave_the_availability():
    fleet = plant(units(14), [(range(14), 1, tuple(2.0**-at for at in range(1, 15)))])
    with pytest.raises(OutOfReach, match="5,000 different levels"):
        value(fleet, "output")
    assert value(fleet, "unavailability") == close(1e-28)


def test_the_derivative_in_a_share():
    fleet = plant(units(2, 9), [((0, 1), 1, (np.array([0.6 + 1e-30j]),) * 2)])
    assert value(fleet, "output").imag * 1e30 == close(2 * 0.9 * 0.1)


def test_where_two_outputs_tie_the_derivative_is_from_above():
    # 0.1 + 0.2 is above 0.3 by rounding, and that must not make the second block the bottleneck.
    fleet = plant(units(3, 9), [((0, 1), 2, (0.1, 0.2)), ((2,), 1, (np.array([0.3 + 1e-30j]),))])
    assert value(fleet, "output").imag == 0


def test_a_plan_serves_any_rates():
    fleet = stiff_plant(0)
    faster = replace(fleet, groups=units(7))
    plans = [IndependentPieces(each)._quantities.view("works").plan for each in (fleet, faster)]
    assert plans[0] is plans[1]
