"""The whole chain of a fleet with blocks and maintenance, against a unit-by-unit enumeration and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

from regenpoint._batch import quiet
from regenpoint._errors import OutOfReach
from regenpoint._methods.method import OverTime
from regenpoint._methods.whole_chain import WholeChain
from regenpoint._models.distributions.families import Exponential, Fixed, Weibull
from regenpoint._models.equipment.chain.counting import least_states, state_count
from regenpoint._models.equipment.chain.search import searched
from regenpoint._models.equipment.chain.shape import shape_of
from regenpoint._models.equipment.chain.space import process_of
from regenpoint._models.equipment.fleet import Block, CommonCause, Fleet, Group, Service, Shelf
from tests.engine.grids import close
from tests.engine.models.equipment.random_fleets import quantity, random_fleet
from tests.engine.models.equipment.test_equipment import random_rows
from tests.engine.models.equipment.unit_by_unit import UnitByUnit, as_fleet, erlang


@quiet
def value(fleet, name):
    return WholeChain(fleet).value(quantity(name))


def single(name, life, repair):
    return Group(name, 1, 1, 1, 1.0, life, repair)


def assert_like_enumeration(fleet, rel):
    naive = UnitByUnit(fleet)
    for name, expected in {"mtsf": naive.mtsf(), **naive.long_run()}.items():
        assert value(fleet, name) == close(expected, rel), name


@pytest.mark.parametrize("seed", range(60))
def test_mixed_tables_agree_with_enumeration(seed):
    assert_like_enumeration(random_fleet(seed), 1e-11)


@pytest.mark.parametrize("seed", range(15))
def test_general_repairs_under_one_crew_agree_with_stages(seed):
    assert_like_enumeration(random_fleet(seed, 3, stages=(1, 2, 3)), 1e-9)


@pytest.mark.parametrize("seed", range(8))
@quiet
def test_curves_agree_with_enumeration(seed):
    fleet = random_fleet(seed, 3)
    naive, chain, times = UnitByUnit(fleet), WholeChain(fleet), np.array([25.0])
    quantities = tuple(map(quantity, naive.names))
    for asked, expected in [
        (OverTime("reliability"), [naive.reliability(25)]),
        (OverTime("at", quantities), naive.at(25).values()),
        (OverTime("total", quantities, 0.01), naive.total(25, 0.01).values()),
    ]:
        *_, (_, found) = chain.over_time(asked, times)
        np.testing.assert_allclose(found[0], list(expected), rtol=1e-8, atol=1e-14)


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_what_is_listed_for_a_plain_series(seed):
    fleet = as_fleet(random_rows(seed, 9), 1 + seed % 3, bool(seed % 2))
    space, diagram = process_of(fleet).space, searched(fleet, shape_of(fleet), ())
    assert sorted(space.names) == sorted(type(space.names)(diagram.states, fleet))


@pytest.mark.parametrize("seed", range(40))
def test_the_least_count_of_states_is_a_bound(seed):
    fleet = random_fleet(seed, 5, tested=bool(seed % 2))
    assert least_states(fleet, shape_of(fleet)) <= process_of(fleet).space.size


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("out", [False, True])
def test_a_held_row(seed, out):
    fleet = random_fleet(seed).holding(0, out)
    for name, expected in UnitByUnit(fleet).long_run().items():
        assert value(fleet, name) == close(expected, 1e-11), name


def test_a_unit_that_is_never_repaired_takes_no_crew_and_no_part():
    rows = [single("once", erlang(10), Exponential(0.0)), single("other", erlang(90), erlang(10))]
    shelf = Shelf("kit", (0,), 1, erlang(5))
    fleet = Fleet(rows, 1, True, (Block("either", (0, 1), 1, (1.0, 1.0)),), shelves=(shelf,))
    assert [value(fleet, name) for name in ("unavailability", "busy", "count(kit)")] == [close(0.1), close(0.1), 0]
    assert value(fleet, "mtsf") == close(UnitByUnit(fleet).mtsf())


def test_a_general_life_on_cold_standby_agrees_with_stages():
    row = Group("pump", 3, 1, 1, 0.0, erlang(50, 3), erlang(20), fails_to_start=0.1)
    assert_like_enumeration(Fleet([row], 2, False), 1e-9)


def test_a_general_lead_time_with_one_order_at_a_time():
    fleet = Fleet([single("gear", erlang(900), Fixed(20.0))], 1, False, shelves=(Shelf("kit", (0,), 0, Fixed(80.0)),))
    assert [value(fleet, name) for name in ("unavailability", "time(kit)")] == [close(0.1), close(0.08)]


@pytest.mark.parametrize("while_stopped", [False, True])
def test_one_unit_with_a_service_by_age_is_age_replacement(while_stopped):
    service = Service("overhaul", (0,), 600.0, Fixed(8.0))
    fleet = Fleet([single("mill", Weibull(2.5, 1000.0), erlang(80, 2))], 1, while_stopped, services=(service,))
    survives = math.exp(-(0.6**2.5))
    running = integrate.quad(lambda t: math.exp(-((t / 1000) ** 2.5)), 0, 600)[0]
    cycle = running + 8 * survives + 80 * (1 - survives)
    expected = {
        "time(down)": 8 * survives,
        "time(overhaul)": 8 * survives,
        "count(overhaul)": survives,
        "time(failed)": 80 * (1 - survives),
        "count(mill)": 1 - survives,
        "time(mill)": cycle - running,
        "busy": 80 * (1 - survives),
    }
    for name, amount in expected.items():
        assert value(fleet, name) == close(amount / cycle, 1e-10), name
    assert value(fleet, "mtsf") == close((running + 8 * survives) / (1 - survives), 1e-10)


def test_a_service_that_stops_the_plant_only_with_a_failure_leaves_it_failed():
    rows = [single("a", erlang(100), erlang(10)), single("b", erlang(40), erlang(10))]
    block, service = Block("either", (0, 1), 1, (1.0, 1.0)), Service("s", (0,), 50.0, erlang(5))
    fleet = Fleet(rows, 2, True, (block,), services=(service,))
    survives = math.exp(-0.5)
    out = 5 * survives + 10 * (1 - survives)
    assert value(fleet, "time(down)") == 0
    assert value(fleet, "time(failed)") == close(0.2 * out / (out + 100 * (1 - survives)), 1e-10)


def test_mtsf_is_exact_where_general_times_overlap_only_after_the_first_failure():
    pair = Fleet([Group("pump", 2, 1, 1, 0.0, erlang(100), Fixed(8.0))], 2, False)
    assert value(pair, "mtsf") == close(100 + 100 / -math.expm1(-0.08), 1e-10)
    series = Fleet([single(name, Weibull(2.0, 100.0), erlang(5)) for name in "ab"], 2, False)
    assert value(series, "mtsf") == close(100 / math.sqrt(2) * math.gamma(1.5), 1e-10)
    for fleet in pair, series:
        with pytest.raises(OutOfReach, match="overlap|pauses"):
            value(fleet, "unavailability")


def plant(chance=0.1, shocks=1e-3, share=0.6, standby=0.2):
    rows = [Group("set", 3, 1, 1, standby, erlang(50), erlang(9), chance), single("grid", erlang(30), erlang(4))]
    block, cause = Block("power", (0, 1), 1, (share, 0.3)), CommonCause("storm", (0, 1), shocks)
    return Fleet(rows, 1, False, (block,), (cause,), (Shelf("kit", (0,), 1, erlang(20)),))


@pytest.mark.parametrize("name", ["1 - output", "output", "time(reduced)", "count(set)", "mtsf"])
@pytest.mark.parametrize(("key", "scale"), [("chance", 0.1), ("shocks", 1e-3), ("share", 0.6), ("standby", 0.2)])
def test_batches_and_derivatives_also_at_zero(name, key, scale):
    points = np.array([1, 1.5]) * scale
    singly = [value(plant(**{key: each}), name) for each in points.tolist()]
    np.testing.assert_allclose(value(plant(**{key: points}), name), singly, rtol=1e-12)
    for at in scale, 0.0:
        step = 1e-3 * scale
        naive = [UnitByUnit(plant(**{key: at + k * step})) for k in range(4)]
        near = [each.mtsf() if name == "mtsf" else each.long_run()[name] for each in naive]
        slope = np.imag(value(plant(**{key: np.array([at + 1e-30j])}), name)) / 1e-30
        assert slope == pytest.approx(
            np.dot([-11, 18, -9, 2], np.subtract(near, near[0])) / 6 / step, rel=1e-6, abs=1e-11
        )


def test_lost_output_keeps_its_digits():
    rows = [single(name, erlang(1e15), erlang(1)) for name in "ab"]
    fleet = Fleet(rows, 2, True, (Block("both", (0, 1), 1, (0.75, 0.75)),))
    assert value(fleet, "1 - output") == close(0.5e-15)


def test_names_do_not_defeat_the_cache_and_are_the_fleets_own():
    fleet = plant()
    other = replace(fleet, groups=[replace(group, name=group.name.upper()) for group in fleet.groups])
    one, two = process_of(fleet).space, process_of(other).space
    assert one.diagram is two.diagram
    assert "SET: 3 out (2 without a part); kit: 3 on order" in two.names


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"services": (Service("s", (0,), 50.0, erlang(5)),)}, "ages of several units"),
        ({"services": (Service("s", (1,), 50.0, erlang(5)),), "blocks": ()}, "pauses while the plant is stopped"),
        ({"shelves": (Shelf("kit", (0,), 1, Fixed(9.0)),)}, "lead time of 'kit'.*can overlap.*Lead time as a number"),
    ],
)
def test_what_one_chain_cannot_follow(change, message):
    with pytest.raises(OutOfReach, match=message):
        process_of(replace(plant(), **change))


@pytest.mark.parametrize("while_stopped", [False, True])
def test_a_large_diagram_is_refused_without_a_search(while_stopped):
    rows = [single(f"g{number}", erlang(100), erlang(1)) for number in range(1_000)]
    blocks = tuple(Block(f"b{at}", (at, at + 1), 1, (1.0, 1.0)) for at in range(0, 1_000, 2))
    fleet = Fleet(rows, 2, while_stopped, blocks)
    assert state_count(fleet) == math.inf
    with pytest.raises(OutOfReach, match=r"e\+\d+ states"):
        process_of(fleet)
