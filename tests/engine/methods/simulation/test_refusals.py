"""Where the simulator cannot tell, it says so."""

import re

import pytest

from regenpoint import ModelError
from regenpoint._limits import MAX_SIMULATED_UNITS
from tests.engine.grids import unit
from tests.engine.methods.simulation.plants import agrees, diagram, equipment, exact, seasons, simulated, standby

pytestmark = pytest.mark.usefixtures("little_work")

RELIABLE = equipment("a|1e6|1|4|1")
# Once in 1e9 cycles it stops for 1e9 hours, which is almost all of its downtime.
CATASTROPHE = diagram(
    "runs|up\nstops|failed\nwreck|failed", "runs|stops|1\nstops|runs|50\nruns|wreck|1e-9\nwreck|runs|1e-9"
)
# Once in 1e8 passages it finds a haven, and that is almost all of its MTSF.
HAVEN = diagram("a|up\nb|failed\nhaven|up", "a|b|1\na|haven|1e-8\nhaven|b|1e-12")


@pytest.mark.parametrize(
    ("model", "measure", "message"),
    [
        (RELIABLE, "availability", "too few failures to tell"),
        (RELIABLE, "mtsf", "too few failures to tell"),
        (standby("1e-9", "1"), "mdt", "too few failures to tell"),
        (CATASTROPHE, "availability", "such as the state 'wreck'"),
        (HAVEN, "mtsf", "such as the state 'haven'"),
        (unit("weibull(0.02, 1)", "1"), "mtsf", "the far tail of a time"),
        (seasons(1e-4, 1e-4), "availability", "had not settled"),
        (seasons(1e-9, 1e-9), "availability", "cold'"),
        (diagram("a|up\nb|failed\nc|up", "a|b|1\na|c|3"), "mtsf", "stay for ever in 'c'"),
        (diagram("a|up\nb|down", "a|b|1\nb|a|1"), "mtsf", "no state has the status 'failed'"),
        (equipment("a|exponential(0)|1"), "mtsf", "may never fail"),
        (equipment("a|10|exponential(0)"), "availability", "'a' is never repaired"),
        (unit("0", "1"), "mdt", "mut and mdt have no value"),
        (unit("fixed(0)", "fixed(0)"), "availability", "No time passes"),
        (standby("fixed(5)", "fixed(5)"), "availability", "Two fixed times tie in the state 'one'"),
        (equipment("a|fixed(5)|fixed(5)|2|1||cold"), "mtsf", "a life of 'a' and a repair of 'a' end together"),
        (unit(), "ln(availability - 2)", "has no value"),
        (equipment("pump|10|1"), "time(pimp)", "Did you mean 'pump'?"),
        (equipment("pump|10|1"), "count(repair)", "nothing in the list has the name 'repair'"),
        (equipment(f"a|10|1|{MAX_SIMULATED_UNITS + 1}"), "availability", "the limit for simulation is 20,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_says_why(model, measure, message):
    with pytest.raises(ModelError, match=re.escape(message)):
        simulated(model, measure)


def test_unseen_failures_do_not_stop_a_measure_that_hardly_feels_them():
    profit = "1000*availability - 1e6*visits"
    assert agrees(simulated(RELIABLE, profit), exact(RELIABLE, profit))


def test_the_bound_on_work_leaves_wider_limits():
    found = simulated(unit(), "unavailability", precision=1e-9)
    assert agrees(found, 0.01 / 0.51)
    assert 1e-4 < (found.high - found.low) / found.value < 1e-2
