"""plant.xlsx as a user would fill it in, against values that owe nothing to the engine."""

import itertools
import math
import re
from collections import defaultdict
from xml.etree.ElementTree import canonicalize

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from regenpoint_addin.formulas import REL_AVAILABILITY
from regenpoint_workbooks._books.plant.workbook import build_plant
from regenpoint_workbooks._calc.recalculation import recalculate
from regenpoint_workbooks._calc.settings import apply_settings
from regenpoint_workbooks._xlsx.book import Book
from regenpoint_workbooks._xlsx.package import Package
from tests.workbooks.books import shipped as committed
from tests.workbooks.books.plant.filling import (
    FOURTH_PUMP,
    HOUR,
    PUMPS,
    START,
    Values,
    calculated,
    filled,
    large_plant,
    values_of,
)
from tests.workbooks.calc.books import parts

QUICKLY = {"Find_ranges": "never", "Find_year": "no"}


def solved_plant(groups):
    """Each group is (units, needed, full, standby, mtbf, mttr), with a crew for every repair.

    Gives the availability, the output, the mean number of repairs under way, and the call-outs an hour.
    """
    spare = np.array([units - needed for units, needed, *_ in groups])
    states = [each for each in itertools.product(*map(range, spare + 2)) if (each > spare).sum() <= 1]
    index, rates = {state: at for at, state in enumerate(states)}, np.zeros((len(states), len(states)))
    for state, (at, (units, _, full, standby, mtbf, mttr)) in itertools.product(states, enumerate(groups)):
        working = units - state[at]
        exposed = (min(working, full) + standby * max(working - full, 0)) * (state <= spare).all()
        for step, rate in ((1, exposed / mtbf), (-1, state[at] / mttr)):
            if rate:
                rates[index[state], index[(*state[:at], state[at] + step, *state[at + 1 :])]] = rate
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    share, failed = np.linalg.solve(balance, np.eye(len(states))[0]), np.array(states)
    outputs = np.minimum([(units - failed[:, at]) / full for at, (units, _, full, *_) in enumerate(groups)], 1)
    works = (failed <= spare).all(axis=1)
    return share @ works, share @ (works * outputs.min(axis=0)), share @ failed.sum(axis=1), share[0] * rates[0].sum()


def assert_plant(book, groups):
    availability, output, crews, callouts = solved_plant(list(groups.values()))
    costs = book["Running_cost"] + (book["Wage"] or 0) * crews + (book["Callout"] or 0) * callouts
    assert book["Result_availability"] == pytest.approx(availability, rel=1e-9)
    assert book["Result_yearly_profit"] == pytest.approx(8760 * (book["Revenue"] * output - costs), rel=1e-7)
    gains = {
        name: 8760 * (solved_plant([each for other, each in groups.items() if other != name])[1] - output)
        for name in groups
    }
    losses = {name: cells[0] for name, cells in book.table("Calc_shows_losses").items() if name != "Equipment"}
    assert losses == pytest.approx(gains, rel=1e-6)
    assert list(losses) == sorted(gains, key=gains.get, reverse=True)


def best_service(shape, scale, mttr, loss, breakdown, service, duration, hours):
    """The interval of age replacement and the yearly saving, by the renewal-reward theorem."""
    life = stats.weibull_min(shape, scale=scale)

    def cost(age):
        running = integrate.quad(lambda time: math.exp(-((time / scale) ** shape)), 0, age)[0]
        spent = life.cdf(age) * (breakdown + loss * mttr) + life.sf(age) * (service + loss * duration)
        return hours * spent / (running + life.cdf(age) * mttr + life.sf(age) * duration)

    best = optimize.minimize_scalar(cost, bounds=(scale / 10, scale), method="bounded")
    return best.x, cost(10 * scale) - best.fun


@pytest.fixture(scope="module")
def shipped():
    workbook = committed.stored("plant")
    cells = {
        sheet.title: {cell.coordinate: cell.value for cell in sheet._cells.values() if cell.value is not None}
        for sheet in workbook
    }
    return Values({name: each.attr_text for name, each in workbook.defined_names.items()}, cells)


@pytest.fixture(scope="module")
def sample_stops(shipped):
    """By asset, in hours: the start and end of each stop and whether it is a failure, without the slips."""
    rows = [row for row in shipped["Log!B5:F300"] if row[0] and row[4] != "Electrician called"]
    stops = defaultdict(set)
    for asset, stop, restart, kind, _ in rows:
        if not restart or restart > stop:
            stops[asset].add(((stop - START) / HOUR, ((restart or stop) - START) / HOUR, kind == "Breakdown"))
    return {asset: np.array(sorted(each)) for asset, each in stops.items()}


def test_the_committed_file_is_what_the_builder_makes():
    old, new = parts(committed.shipped("plant")), parts(build_plant())
    assert old.keys() == new.keys()
    number = re.compile(r"-?\d+\.\d{6,}(?:[eE][-+]?\d+)?")  # A fit's text has all its digits too.
    for part in (part for part in old if old[part] != new[part]):
        before, after = (canonicalize(each[part]) for each in (old, new))
        assert number.split(before) == number.split(after), part
        numbers = [list(map(float, number.findall(text))) for text in (before, after)]
        assert numbers[0] == pytest.approx(numbers[1], rel=1e-5, abs=1e-9), part


def test_its_formulas_are_few_and_short_and_read_no_message():
    formulas = [each.text for each in Book(Package(committed.shipped("plant"))).formulas.values()]
    assert len(formulas) < 2500
    assert max(map(len, formulas)) <= 400
    assert [formula for formula in formulas if re.search(r"\b(FIND|SEARCH|MID|RIGHT)\(", formula)] == []
    assert max(len(text) for formula in formulas for text in re.findall(r'"((?:[^"]|"")*)"', formula)) <= 255


def test_the_sample_is_labelled_and_shows_no_error(shipped):
    assert shipped.errors() == []
    for cell in ("Log!A1", "Calc_shows_log", "Assets!B4", "Checks!B4", "Fits!D4", "Servicing!B2"):
        assert "sample log is made up" in shipped[cell]
    assert [count for (count,) in shipped.table("Checks!B8:C16").values()] == [4, 3, 1, 1, 0, 0, 0, 1, 0]


def test_the_samples_assets_and_plant(shipped, sample_stops):
    period = np.ptp(np.vstack(list(sample_stops.values()))[:, :2])
    running, failures, repairs = {}, {}, {}
    for asset, (starts, ends, is_failure) in ((asset, stops.T) for asset, stops in sample_stops.items()):
        running[asset], failures[asset] = period - (ends - starts).sum(), is_failure.sum()
        repairs[asset] = (ends - starts)[(is_failure == 1) & (ends > starts)]
    for asset, (_, count, mtbf, *_, mttr) in shipped.table("Assets!B7:I20").items():
        expected = [running[asset] / count, repairs[asset].mean()] if count else ["", ""]
        assert [count, mtbf, mttr] == pytest.approx([failures[asset], *expected])

    def means(*assets, hours=None):
        hours = hours or sum(running[each] for each in assets)
        return hours / sum(failures[each] for each in assets), np.concatenate([repairs[each] for each in assets]).mean()

    groups = {name: (1, 1, 1, 1, *means(name)) for name in ("Crusher", "Conveyor", "Ball mill", "Compressor")}
    groups["Slurry pumps"] = (3, 1, 2, 0, *means("Pump A", "Pump B", "Pump C", hours=2 * (period - 3 * 60)))
    groups["Filter presses"] = (2, 1, 2, 1, *means("Filter 1", "Filter 2"))
    groups["Transformer"] = (1, 1, 1, 1, 150_000, 72)
    assert_plant(shipped, groups)
    assert shipped["Overview!G5"] == "Crusher"
    larger = groups | {"Slurry pumps": (4, *groups["Slurry pumps"][1:])}
    gain = 8760 * 2400 * (solved_plant(list(larger.values()))[1] - solved_plant(list(groups.values()))[1])
    assert shipped.table("Calc_shows_options")["A fourth slurry pump"][4] == pytest.approx(gain, rel=1e-6)


def test_the_samples_fit_plot_and_service_interval(shipped, sample_stops):
    starts, ends, is_failure = sample_stops["Crusher"].T
    until = max(stops[:, 1].max() for stops in sample_stops.values())
    runs, failed = np.append(starts[1:], until) - ends, np.append(is_failure[1:], 0) == 1
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(runs[failed], right=runs[~failed]), floc=0)
    assert shipped["Fits!B11:C11"] == [["Weibull", f"shape {shape:.2f}, scale {scale:.0f}"]]
    assert "It wears out" in shipped["Fits!B8"]

    times = np.unique(runs[failed].round(6))
    times = times[np.round(np.linspace(0, len(times) - 1, 40)).astype(int)]
    x, _, y = np.transpose(shipped["Plot_up_points"][1:])
    (label, left, *_), *_, (last_label, right, *_) = shipped["Plot_up_rulings"][8:]
    first_tick, last_tick = (float(each.replace(",", "")) for each in (label, last_label))
    assert first_tick * (last_tick / first_tick) ** ((x - left) / (right - left)) == pytest.approx(times)
    for label, _, _, height, _ in shipped["Plot_up_rulings"][2:7]:
        crossing = np.exp(np.interp(height, y, np.log(times)))
        assert stats.weibull_min.cdf(crossing, shape, scale=scale) == pytest.approx(int(label[:-1]) / 100, rel=1e-4)

    interval, saving = best_service(shape, scale, (ends - starts)[is_failure == 1].mean(), 2400, 9000, 3000, 1.5, 8760)
    assert [shipped["Result_interval"], shipped["Result_saving"]] == pytest.approx([interval, saving], rel=1e-4)


def test_a_fourth_pump_is_worth_4095_a_year_and_needs_no_log():
    def down(pumps):
        weights = [math.comb(pumps, out) * (36 / 4000) ** out for out in range(pumps)]
        return weights[-1] / sum(weights)

    book = calculated(filled([], [PUMPS], [FOURTH_PUMP], Revenue=2000, **QUICKLY))
    *_, gain, payback, _, _ = book.table("Calc_shows_options")["A fourth pump"]
    assert gain == pytest.approx(8760 * 2000 * (down(3) - down(4)), rel=1e-9)
    assert (round(gain), round(payback)) == (4095, 15)
    assert book["Recommendation"].startswith("Keep the plant as it is")
    assert book["Plant_status"] == "OK: 1 row of equipment, solved exactly."


def test_more_units_crews_or_stock_never_lower_availability(shipped):
    equipment = [[cell or None for cell in row] for row in shipped["Equipment!B11:I17"]]
    equipment[3][2] = 4
    changes = [("Slurry pumps.units", 5), ("crews", 2), ("Seals.stock", 1)]
    options = [(name, 1, None, name, value) for name, value in changes]
    tables = {"Spare": [("Seals", "Slurry pumps", 0, 200)]}
    book = calculated(filled(None, equipment, options, tables, Crews=1, **QUICKLY))
    assert book["Equipment!O11:P17"] == [pytest.approx(row) for row in shipped["Equipment!O11:P17"]]
    assert all(book.table("Calc_shows_options")[name][2] > 0 for name, _ in changes)
    grid, today = book["Model"], book["Result_availability"]
    assert all(REL_AVAILABILITY(grid, *change) > today for change in changes)
    assert REL_AVAILABILITY(grid, "Slurry pumps.units", 3) < today
    # With one crew a further hot unit can truly cost availability: its repairs keep the crew from the crusher.
    presses = [REL_AVAILABILITY(grid, "crews", "no limit", "Filter presses.units", units) for units in (2, 3, 4)]
    assert presses == sorted(set(presses))


def test_blocks_and_maintenance_come_from_the_structure_sheet():
    equipment = [(name, *[None] * 5, 900, 100) for name in ("A", "B")] + [("Valve", *[None] * 5, 1e5, 1e-3)]
    tables = {"Block": [("Both", "A, B", 1, 0.6)], "Proof test": [("Trip", "Valve", 1000)]}
    book = calculated(filled([], equipment, (), tables, Failures_while_stopped="yes", **QUICKLY))
    valve = -math.expm1(-0.01) / 0.01
    assert book["Result_availability"] == pytest.approx(0.99 * valve)
    assert book["Result_output_lost"] == pytest.approx(8760 * (1 - (0.81 + 0.18 * 0.6) * valve))
    assert "Block" in [kind for (kind,) in book["Understood!B7:B40"]]


@pytest.fixture(scope="module")
def bottling():
    """A longer log under other headers, in minutes, with a total; and a list with gaps, in series."""
    random, rows, seen, period = np.random.default_rng(1), [], {}, 30_000
    for asset, shape, scale, mttr in [
        ("Filler, line 1", 0.7, 20, 0.5),
        ("4711", 1, 900, 6),
        ("Up", 1, 500, 3),
        ("Palletiser", 50, 12_000, 9),
    ]:
        now, repairs = 2.0, []
        rows.append(["Yes", 120, "ACME", START, asset])
        while (now := now + math.ceil(60 * scale * random.weibull(shape)) / 60) < period - 100:
            repairs.append(math.ceil(60 * random.exponential(mttr)) / 60)
            rows.append(["No", round(60 * repairs[-1]), "ACME", START + now * HOUR, asset])
            now += repairs[-1]
        seen[asset] = len(repairs), (period - 2 - sum(repairs)) / len(repairs), np.mean(repairs)
    log = [["Planned?", "Downtime (min)", "Maker", "Failure date", "Machine"], *rows[::-1], ["Total", 99_999]]
    equipment = [("Filler, line 1",), (), ("Capper", 4711), ("Up",), *[()] * 295, ("Palletiser",)]
    inputs = {"Revenue": 5000, "Wage": 180, "Callout": 600, "Log_ends": START + period * HOUR}
    return calculated(filled(log, equipment, Fit_choice="palletiser", **inputs)), seen


def test_another_log_and_list(bottling):
    book, seen = bottling
    assets = book.table("Assets!B7:I30")
    assert assets.keys() == seen.keys()
    for name, (_, failures, mtbf, *_, mttr) in assets.items():
        assert [failures, mtbf, mttr] == pytest.approx(seen[name])
    assert_plant(book, {name.replace("4711", "Capper"): (1, 1, 1, 1, *means) for name, (_, *means) in seen.items()})
    assert book["Log_status"].startswith("The log has")
    assert "4 rows of equipment" in book["Plant_status"]
    assert book["Equipment!Q310"].startswith("Check: Only 2 failures")
    assert book["Fits!B8"].startswith("Too few failures to fit a shape: 2 full runs")
    assert book["Service_finding"].startswith("Filler, line 1: Servicing does not pay. With a Weibull shape of 0.")


def test_the_spread_of_a_year_is_that_of_its_stops(bottling):
    """By the central limit of an alternating renewal process, with stops from several sources."""
    book, seen = bottling
    _, mtbf, mttr = np.transpose(list(seen.values()))
    up = 1 / (1 + (mttr / mtbf).sum())
    spread = math.sqrt(8760 * up**3 * 2 * (mttr**2 / mtbf).sum())
    bad, usual, good = book.table("Calc_shows_year")["Hours of full output lost"]
    assert usual == pytest.approx(8760 * (1 - up), rel=0.015)
    assert bad - good == pytest.approx(2 * 1.645 * spread, rel=0.02)
    low, high = book.table("Calc_shows_results")["Hours stopped a year"][1:]
    assert low < book["Result_hours_lost"] < high


def test_corrections_settle_a_log_and_a_trend_bars_advice():
    ages = 9000 * np.linspace(0.02, 1, 30) ** 0.4
    log = [["Tag", "Stop", "Lost", "Order type"], ["Mill", START, 60, "PM02"]]
    log += [["Mill", START + round(age) * HOUR, 90, "PM01"] for age in ages]
    tables = {"Column": [("Lost", "duration (min)")]}
    refused = calculated(filled(log, [("Mill",)], (), tables, **QUICKLY))
    assert refused["Plant_status"].startswith("No plant results yet. The log cannot be read.")
    assert "suggested" in np.ravel(refused["Reading!B9:J14"])
    assert refused["Result_availability"] == "–"

    tables["Label"] = [("PM01", "failure"), ("PM02", "planned")]
    book = calculated(filled(log, [("Mill",)], (), tables, **QUICKLY))
    assert book["Equipment!O11:P11"] == [pytest.approx([(9000 - 1 - 29 * 1.5) / 30, 1.5])]
    assert book["Plant_doubt"].startswith("Take care.")
    assert "flatter it" in book["Equipment!Q11"]
    assert book["Assets!C7"] == "Worsening"
    assert book["Fits!B8"].startswith("No fit is given")
    assert book["Service_finding"].startswith("Mill: No interval is advised, since it is worsening")
    assert (book["Result_interval"], book["Fits!B11"]) == ("–", "")


@pytest.mark.parametrize(
    ("equipment", "words"),
    [
        ([("Crusher", None, "=1/0")], "holds the error value"),
        ([("Crusher",), *[()] * 400, ("Conveyor",)], "has room for 300 rows"),
    ],
)
def test_slips_give_words_and_no_results(equipment, words):
    book = values_of(recalculate(filled(None, equipment)))
    assert words in book["Plant_status"]
    assert book["Result_availability"] == book["Result_yearly_profit"] == "–"
    assert book["Recommendation"].startswith("The options cannot be valued")


def test_a_plant_of_150_rows_with_a_log_of_20000_is_estimated_and_says_so():
    log, equipment, truth, until = large_plant()
    book = calculated(filled(log, equipment, Log_ends=until, Find_year="no"))
    units, mtbf, mttr = truth.T
    assert len(log) >= 20_000
    assert np.array(book["Equipment!O11:P160"]) == pytest.approx(truth[:, 1:])
    # With a row's load r, the odds of a stop are r for one unit, and very nearly r² / (1 + 2r) for a pair.
    load = mttr / mtbf
    odds = np.where(units == 1, load, load**2 / (1 + 2 * load)).sum()
    assert 1 - book["Result_availability"] == pytest.approx(odds / (1 + odds), rel=0.02)
    assert book["Plant_status"].startswith("Estimated: 150 rows")
    assert "hours are rough" in book["Loss_finding"]
    assert len(book.table("Losses!B24:C400")) == 150
    assert len(book.table("Assets!B7:C600")) == 250


def test_a_setting_goes_to_the_list_and_not_to_an_option_that_names_the_same_cell():
    book = Book(Package(committed.shipped("plant")))
    assert list(map(str, apply_settings(book, {"Slurry pumps.units": "4"}))) == ["Equipment!D14"]
