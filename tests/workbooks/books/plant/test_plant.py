"""plant.xlsx as a user would fill it in, against values that owe nothing to the engine."""

import io
import itertools
import math
import re
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import canonicalize
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest
from scipy import integrate, optimize, stats

from regenpoint_workbooks._books.plant.workbook import build_plant
from regenpoint_workbooks._calc.recalculation import recalculate
from regenpoint_workbooks._xlsx.book import Book
from regenpoint_workbooks._xlsx.package import Package

SHIPPED = (Path(__file__).parents[4] / "workbooks" / "plant.xlsx").read_bytes()
FIRST_EQUIPMENT_ROW = 11
START, HOUR = datetime(2021, 1, 1), timedelta(hours=1)


class Values:
    """By a defined name or an address: a value, or the rows of a range."""

    def __init__(self, names, cells):
        self.names, self.cells = names, cells

    def __getitem__(self, where):
        sheet, address = self.names.get(where, where).replace("$", "").replace("'", "").split("!")
        rows = openpyxl.utils.rows_from_range(address)
        found = [[self.cells[sheet].get(cell, "") for cell in row] for row in rows]
        return found if ":" in address else found[0][0]

    def table(self, where):
        return {name: cells for name, *cells in self[where] if name}

    def errors(self):
        cells = ((sheet, *cell) for sheet, values in self.cells.items() for cell in values.items())
        return [f"{sheet}!{address}" for sheet, address, value in cells if str(value).startswith("#")]


def names_in(workbook):
    return {name: each.attr_text for name, each in workbook.defined_names.items()}


def stored(book):
    workbook = openpyxl.load_workbook(io.BytesIO(book), data_only=True, read_only=True)
    cells = {
        sheet.title: {cell.coordinate: cell.value for row in sheet.rows for cell in row if cell.value is not None}
        for sheet in workbook
    }
    return Values(names_in(workbook), cells)


def filled_in(log, equipment, keep_sample=False, **inputs):
    workbook = openpyxl.load_workbook(io.BytesIO(SHIPPED))
    if not keep_sample:
        workbook["Log"].delete_rows(1, 1000)
    for row, cells in enumerate(log, start=4 if keep_sample else 1):
        for column, value in enumerate(cells, start=1):
            workbook["Log"].cell(row, column).value = value
    for row, cells in itertools.zip_longest(range(30), equipment, fillvalue=()):
        for column, value in itertools.zip_longest(range(8), cells):
            workbook["Equipment"].cell(FIRST_EQUIPMENT_ROW + row, 2 + column).value = value
    for name, value in inputs.items():
        ((sheet, address),) = workbook.defined_names[name].destinations
        workbook[sheet][address] = value
    workbook.save(buffer := io.BytesIO())
    result = recalculate(buffer.getvalue())
    assert not result.outcome.uncomputed
    return Values(names_in(workbook), result.values), result


def solved_plant(groups):
    """Each group is (units, needed, full, standby, mtbf, mttr), with a crew for every repair.

    Gives the share of time that each group stops the plant, and that output is reduced; the mean number of
    repairs under way; and the call-outs an hour.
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
    reduced = (failed > [units - full for units, _, full, *_ in groups]).any(axis=1) & (failed <= spare).all(axis=1)
    return share @ (failed > spare), share @ reduced, share @ failed.sum(axis=1), share[0] * rates[0].sum()


def assert_plant(book, groups):
    stopped, reduced, crews, callouts = solved_plant(list(groups.values()))
    hours, output = book["Hours_a_year"], book["Reduced_output"]
    revenue = book["Revenue"] * (1 - stopped.sum() - (1 - output) * reduced)
    profit = revenue - book["Running_cost"] - book["Wage"] * crews - book["Callout"] * callouts
    assert book["Result_availability"] == pytest.approx(1 - stopped.sum(), rel=1e-9)
    assert book["Result_yearly_profit"] == pytest.approx(hours * profit, rel=1e-7)
    *losses, total = book.table("Overview!F29:I38").items()
    assert {name: cells[0] for name, cells in losses} == pytest.approx(
        dict(zip(groups, hours * stopped, strict=True)), rel=1e-6
    )
    assert [cells[2] for _, cells in losses] == sorted((cells[2] for _, cells in losses), reverse=True)
    lost = [stopped.sum(), reduced, stopped.sum() + (1 - output) * reduced]
    assert total[1] == pytest.approx(hours * np.array(lost), rel=1e-6)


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
    return stored(SHIPPED)


@pytest.fixture(scope="module")
def sample_stops(shipped):
    """By asset, in hours: the start and end of each stop and whether it is a failure, without the slips."""
    rows = [row for row in shipped["Log!B5:F300"] if row[0] and row[4] != "Electrician called"]
    stops = defaultdict(set)
    for asset, stop, restart, kind, _ in rows:
        if not restart or restart > stop:
            stops[asset].add(((stop - START) / HOUR, ((restart or stop) - START) / HOUR, kind == "Breakdown"))
    return {asset: np.array(sorted(each)) for asset, each in stops.items()}


def test_the_committed_file_is_what_the_builder_makes(shipped):
    built = build_plant()
    for sheet, cells in stored(built).cells.items():
        assert cells.keys() == shipped.cells[sheet].keys()
        for address, value in cells.items():
            if isinstance(value, float):
                assert shipped.cells[sheet][address] == pytest.approx(value, rel=1e-5, abs=1e-9)
            else:  # A fit's text has all its digits.
                assert len({re.sub(r"\.\d{6,}", "", str(each)) for each in (value, shipped.cells[sheet][address])}) == 1

    def parts(book):
        archive = ZipFile(io.BytesIO(book))
        return {name: re.sub("<(c:)?v>[^<]*", "", canonicalize(archive.read(name))) for name in archive.namelist()}

    old, new = parts(SHIPPED), parts(built)
    assert [name for name in old | new if old.get(name) != new.get(name)] == []


def test_the_sample_is_labelled_and_shows_no_error(shipped):
    assert shipped.errors() == []
    for cell in ("Log!A1", "Overview!B8", "Assets!B4", "Checks!B4", "Fits!D4", "Servicing!B2"):
        assert "sample log is made up" in shipped[cell]
    assert [count for count, _ in shipped.table("Checks!B9:D17").values()] == [4, 3, 1, 1, 0, 0, 0, 1, 0]


def test_the_samples_assets_and_plant(shipped, sample_stops):
    period = np.ptp(np.vstack(list(sample_stops.values()))[:, :2])
    running, failures, repairs = {}, {}, {}
    for asset, (starts, ends, is_failure) in ((asset, stops.T) for asset, stops in sample_stops.items()):
        running[asset], failures[asset] = period - (ends - starts).sum(), is_failure.sum()
        repairs[asset] = (ends - starts)[(is_failure == 1) & (ends > starts)]
    for asset, (count, _, mtbf, mttr) in shipped.table("Assets!B8:F107").items():
        expected = [running[asset] / count, repairs[asset].mean()] if count else ["–", "–"]
        assert [count, mtbf, mttr] == pytest.approx([failures[asset], *expected])

    def means(*assets, hours=None):
        hours = hours or sum(running[each] for each in assets)
        return hours / sum(failures[each] for each in assets), np.concatenate([repairs[each] for each in assets]).mean()

    groups = {name: (1, 1, 1, 1, *means(name)) for name in ("Crusher", "Conveyor", "Ball mill", "Compressor")}
    groups["Slurry pumps"] = (3, 1, 2, 0, *means("Pump A", "Pump B", "Pump C", hours=2 * period))
    groups["Filter presses"] = (2, 1, 2, 1, *means("Filter 1", "Filter 2"))
    groups["Transformer"] = (1, 1, 1, 1, 150_000, 72)
    assert_plant(shipped, groups)
    assert shipped["Overview!G5"] == "Crusher"


def test_the_samples_fit_plot_and_service_interval(shipped, sample_stops):
    starts, ends, is_failure = sample_stops["Crusher"].T
    until = max(stops[:, 1].max() for stops in sample_stops.values())
    runs, failed = np.append(starts[1:], until) - ends, np.append(is_failure[1:], 0) == 1
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(runs[failed], right=runs[~failed]), floc=0)
    assert shipped["Fits!B11:C11"] == [["Weibull", f"shape {shape:.2f}, scale {scale:.0f}"]]
    assert "It wears out" in shipped["Fits!B8"]

    times = np.unique(runs[failed].round(6))
    x, y = (np.ravel(shipped[f"Plot_up_{column}"])[: len(times)] for column in ("x", "fitted"))
    (label, left, *_), *_, (last_label, right, *_) = shipped["Plot_up_rulings"][8:]
    first_tick, last_tick = (float(each.replace(",", "")) for each in (label, last_label))
    assert first_tick * (last_tick / first_tick) ** ((x - left) / (right - left)) == pytest.approx(times)
    for label, _, _, height, _ in shipped["Plot_up_rulings"][2:7]:
        crossing = np.exp(np.interp(height, y, np.log(times)))
        assert stats.weibull_min.cdf(crossing, shape, scale=scale) == pytest.approx(int(label[:-1]) / 100, rel=1e-4)

    interval, saving = best_service(shape, scale, (ends - starts)[is_failure == 1].mean(), 2400, 9000, 3000, 1.5, 8700)
    assert [shipped["Result_interval"], shipped["Result_saving"]] == pytest.approx([interval, saving], rel=1e-4)


def test_no_text_in_a_formula_is_too_long_for_excel():
    formulas = [each.text for each in Book(Package(SHIPPED)).formulas.values()]
    assert max(len(text) for formula in formulas for text in re.findall(r'"((?:[^"]|"")*)"', formula)) <= 255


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
    equipment = [("Filler, line 1",), (), ("Capper", 4711), ("Up",), *[()] * 25, ("Palletiser",)]
    inputs = {"Revenue": 5000, "Running_cost": 3000, "Hours_a_year": 6000, "Log_ends": START + period * HOUR}
    book, result = filled_in(log, equipment, Fit_choice="palletiser", **inputs)
    assert len(log) > 1000
    assert (book.errors(), result.faults) == ([], [])
    return book, seen


def test_another_log_and_list(bottling):
    book, seen = bottling
    assets = book.table("Assets!B8:F107")
    assert assets.keys() == seen.keys()
    for name, (failures, _, *means) in assets.items():
        assert [failures, *means] == pytest.approx(seen[name])
    assert_plant(book, {name.replace("4711", "Capper"): (1, 1, 1, 1, *means) for name, (_, *means) in seen.items()})
    assert book["Overview!B8"].startswith("The log has")
    assert book["Overview!B10"].startswith("OK: 4 rows")


def test_the_range_of_availability_agrees_with_sampling_the_limits(bottling):
    book, seen = bottling
    random, down = np.random.default_rng(2), 0

    def drawn(mean, count, unfinished):
        low, high = 2 * count / stats.chi2.ppf([0.975, 0.025], [2 * count + unfinished, 2 * count])
        z = random.normal(size=200_000) / 1.959964
        return mean * np.where(z < 0, low**-z, high**z)

    for count, mtbf, mttr in seen.values():
        down += drawn(mttr, count, 0) / drawn(mtbf, count, 2)
    assert book["Overview!H15:I15"][0] == pytest.approx(6000 * np.percentile(down / (1 + down), [5, 95]), rel=0.01)


def test_too_few_failures_and_no_wear_are_said_in_words(bottling):
    book, _ = bottling
    assert book.table("Assets!B8:J107")["Palletiser"][-1] == "Too few failures: a rough figure"
    assert book["Equipment!N40"] == "Only 2 failures: a rough figure"
    assert book["Fits!B8"].startswith("Too few failures to fit a shape: 2 full runs")
    assert max(book["Plot_up_x"])[0] < -1  # off the paper
    assert book["Service_finding"].startswith("Filler, line 1: Servicing does not pay. With a Weibull shape of 0.")
    assert book["Result_interval"] == book["Result_saving"] == "–"


def test_slips_in_the_log_and_list_give_words_and_no_results():
    log = [["Order", "Tag", "From", "To", "Kind"]]
    log += [[1, "Crusher", START + 99 * day * HOUR, START + (99 * day + 2) * HOUR, "CM"] for day in range(3)]
    rows = {
        ("Kiln",): "Not in the log",
        ("Transformer",): "Too few failures in the log",
        (None, "Conveyor"): "Give the equipment a name",
        ("Conveyor", None, 1.5): "must be whole numbers",
        ("Conveyor", None, "two"): "must be whole numbers",
        ("Conveyor", None, 2, 3): "Needed must be at most Full",
        ("Conveyor", None, 2, 1, 1, "warm"): "Standby must be",
        ("Conveyor", *[None] * 5, "long"): "must be numbers of hours",
        ("Conveyor", *[None] * 6, 0): "must be numbers of hours",
        ("Pumps", "Pump A; pump b; Pomp C", 3): "Units is 3, but the log has 2",
        ("Pumps", "Pump A, Pump B, Pomp C", 2): "One of its names is not in the log",
        ("Conveyor", *[None] * 5, 900): "Partly typed",
    }
    own = {"Own_shape": 1.2, "Own_life": 1000, "Own_mttr": 2, "Own_loss": 0, "Service_cost": 8000}
    book, result = filled_in(log, list(rows), keep_sample=True, Fit_choice="Kiln", **own)
    assert (book.errors(), result.faults) == ([], [])
    for row, words in enumerate(rows.values(), start=FIRST_EQUIPMENT_ROW):
        assert words in book[f"Equipment!N{row}"]
    assert "still has made-up rows" in book["Overview!B8"]
    assert book["Overview!B10"].startswith("No plant results yet. Equipment, “Kiln”: Not in the log")
    assert book["Overview!G14:I16"] == [["–"] * 3] * 3
    assert book["Fits!B8"].startswith("The log has no asset “Kiln”")
    assert "Servicing does not pay at the costs typed" in book["Service_finding"]


def test_a_list_of_typed_figures_needs_no_log_and_an_unreadable_log_says_why():
    log = [["Asset", "Stop", "Duration (h)"], ["Fan", "03/04/2025 10:00", 2]]
    book, result = filled_in(log, [("Fans", None, 2, 1, None, "cold", 500, 12)], Crews=1, Find_ranges="never")
    load = 12 / 500
    assert book["Result_availability"] == pytest.approx((1 + load) / (1 + load + load**2))
    assert book["Overview!H14"] == "–"
    assert book["Overview!B8"].startswith("The log cannot be read")
    assert book.errors() == ["Checks!B6"]
    assert "dd/mm/yyyy" in result.faults[0].message
