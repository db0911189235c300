"""The formulas that fit distributions to times."""

import math

from regenpoint._reading import Cell, single, text
from regenpoint._records import Candidate, compare, fit_sample, probability_plot, read_sample
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._tables import ROWS_HELP, filled, whole_sentences

_TIMES = (
    "A column of times, with or without still-running flags beside it. Or a table with headers: a time, a state and "
    "a count, or Last good and Found failed."
)
_STILL_RUNNING = "Optional. For each time, 1 or TRUE if it had not yet ended in a failure."
_FAMILY = 'Optional. "exponential", "weibull", "lognormal" or "gamma". By default, the best by AICc.'
_EXAMPLE_TIMES = "{120;340;95;410;230;500},{0;0;0;0;0;1}"


@formula(example=f'=REL_FIT({_EXAMPLE_TIMES},"weibull")', times=_TIMES, still_running=_STILL_RUNNING, family=_FAMILY)
def REL_FIT(times: Cell, still_running: Cell = None, family: Cell = None) -> str:
    """The distribution that fits the times, as text such as weibull(2.03, 11792.1) to use as a model's input.

    The fit is by maximum likelihood, and is in the unit of the times. The exponential needs one failure; the
    other families, and the choice between them, need three. That choice passes over a family whose mean is far
    from the observed one. An asset's runs that plainly shrink or grow over time get no shape.
    """
    return str(fit_sample(read_sample(times, still_running), text(single(family, "The family"))))


@formula(example=f"=REL_FITS({_EXAMPLE_TIMES})", spills=True, times=_TIMES, still_running=_STILL_RUNNING)
def REL_FITS(times: Cell, still_running: Cell = None) -> list[list[Cell]]:
    """A table of the four families fitted to the times, best first by AICc, with 95% confidence limits.

    Families within 2 of the best AICc fit about equally well. A family that cannot be fitted, or a limit that
    the times do not set, is left empty, and the Note says why. It also tells of a trend, of a best family that
    does not fit, and of a mean that is far from the times. With no failure there is a lower limit of the mean.
    """
    sample = read_sample(times, still_running)
    header = ["Family", "Distribution", "AICc", "Log-likelihood", "Mean", "Mean low", "Mean high"]
    header += [f"{column} {number}" for number in (1, 2) for column in ("Parameter", "Value", "Low", "High")]
    rows = [(_estimates(each), whole_sentences(each.cautions)) for each in compare(sample)]
    counts = [sample.failures, sample.still_running]
    return [
        [*header, "Failures", "Still running", "Note"],
        *([*cells, *[None] * (len(header) - len(cells)), *counts, note] for cells, note in rows),
    ]


@formula(
    example=f"=REL_FIT_PLOT({_EXAMPLE_TIMES})",
    spills=True,
    times=_TIMES,
    still_running=_STILL_RUNNING,
    family=_FAMILY,
    rows=ROWS_HELP,
)
def REL_FIT_PLOT(times: Cell, still_running: Cell = None, family: Cell = None, rows: Cell = None) -> list[list[Cell]]:
    """A table for a probability plot: at each failure time, the share failed as observed and as fitted.

    The observed share is the middle of the Kaplan-Meier step, which allows for times still running; for failures
    found at inspections it is Turnbull's. The last two columns are ln(-ln(1 - share)): against time on a log axis,
    a Weibull is a straight line. Of more than 200 failure times, 200 are shown, evenly spread by rank.
    """
    points = probability_plot(read_sample(times, still_running), text(single(family, "The family")))
    return filled([["Time", "Observed", "Fitted", "Observed (Weibull scale)", "Fitted (Weibull scale)"], *points], rows)


def _estimates(candidate: Candidate) -> list[Cell]:
    if (fit := candidate.fit) is None:
        return [candidate.family, None, None, None, None, candidate.mean_low]
    cells: list[Cell] = [fit.family, str(fit), fit.aicc, fit.log_likelihood, fit.mean, *fit.limits["mean"]]
    for name, value in fit.parameters.items():
        cells += [name, value, *fit.limits[name]]
    return [None if cell in (math.inf, -math.inf) else cell for cell in cells]
