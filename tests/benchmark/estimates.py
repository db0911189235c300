"""Estimates of plants that are too large to solve, beside the same simulator without its probes."""

import itertools
import time
from unittest import mock

from regenpoint._methods.simulation.histories.sampling import Sample
from regenpoint_addin.formulas import REL_IMPORTANCE, REL_MEASURE, REL_RISK, REL_SENSITIVITIES, REL_SUMMARY
from tests.benchmark.timing import report
from tests.engine.methods.simulation.large_plants import singles_and_pairs, whole_plant
from tests.engine.methods.simulation.plants import standby

# Each job has a seed that no earlier one had, so that no cache answers.
_seeds = itertools.count(1)


def seconds(formula, *arguments):
    """Of processor time, over all threads."""
    began = time.process_time()
    formula(*arguments, "seed", float(next(_seeds)))
    return time.process_time() - began


def run():
    plant, diagram = singles_and_pairs(100, crews=2), standby("weibull(2, mean=500)", "lognormal(mean=8, sd=4)")
    loading = seconds(REL_RISK, "pump_station", "profit", 1.0) + seconds(REL_RISK, diagram, "availability", 1.0)
    print(f"Loading both kernels, or compiling them: {loading:.1f} s")

    one = seconds(REL_MEASURE, plant, "unavailability")
    with mock.patch.object(Sample, "gains_by_probes", return_value=False):
        plain = seconds(REL_MEASURE, plant, "unavailability")
    report("100 rows and two crews, to 1%", one, "plain simulation", plain, 1)
    report("Its REL_IMPORTANCE", seconds(REL_IMPORTANCE, plant), "one plain simulation", plain, 20)
    report("Its REL_SENSITIVITIES", seconds(REL_SENSITIVITIES, plant, "availability"), "the same", plain, 40)
    jobs = {
        "REL_SUMMARY of the 100 rows": (REL_SUMMARY, plant),
        "100 rows that wear": (REL_MEASURE, singles_and_pairs(wears=True), "unavailability"),
        "300 rows with every table, output": (REL_MEASURE, whole_plant(), "output"),
        "300 rows with every table, unavailability": (REL_MEASURE, whole_plant(), "unavailability"),
        "Their REL_IMPORTANCE": (REL_IMPORTANCE, whole_plant()),
        "REL_SENSITIVITIES of 300 singles and pairs": (REL_SENSITIVITIES, singles_and_pairs(300, 4), "availability"),
        "Overlapping clocks, unavailability": (REL_MEASURE, diagram, "unavailability", "method", "estimate"),
        "REL_RISK of pump_station, one year": (REL_RISK, "pump_station", "profit", 8760.0),
        "REL_RISK of the 300 rows, one year": (REL_RISK, whole_plant(), "output", 8760.0),
    }
    for what, job in jobs.items():
        print(f"{what}: {seconds(*job):.2f} s")
