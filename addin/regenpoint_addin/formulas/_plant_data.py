"""The formulas that turn a plant's records into a model's inputs."""

import math
from functools import lru_cache

import numpy as np

from regenpoint import AssetHistory, Fit, ModelError, read_log
from regenpoint._reading import (
    Cell,
    as_rows,
    is_blank,
    key,
    quoted,
    refuse_large_result,
    required_number,
    single,
    suggestion,
    text,
)
from regenpoint._records import RULES, fit_sample, rank, read_sample
from regenpoint_addin._declaration import formula

_LONGEST_TEXT = 255  # Longer text makes an error of a whole array in Excel.
_MOST_ROWS_NAMED = 3
_MOST_POINTS = 200

_LOG = "A downtime log with its header row: asset, stop, restart or duration, and planned or unplanned."
_UNTIL = "Optional. The date and time at which the log ends. By default, the latest time in it."
_TIMES = "A column of times to failure or to repair, or two columns: the times and their still-running flags."
_STILL_RUNNING = "Optional. For each time, 1 or TRUE if it had not yet ended in a failure."
_FAMILY = 'Optional. "exponential", "weibull", "lognormal" or "gamma". By default, the best by AICc.'
_ROWS = "Optional. Empty rows fill the table to this many under its header, for where tables do not spill."

_EXAMPLE_LOG = (
    '{"Asset","Stop","Hours";"Pump","2024-01-05 08:00",4;"Pump","2024-02-11 14:30",6;"Pump","2024-04-02 09:00",5}'
)
_EXAMPLE_TIMES = "{120;340;95;410;230;500},{0;0;0;0;0;1}"

_read_log_once = lru_cache(maxsize=2)(read_log)

_KINDS = dict.fromkeys(["up", "uptime", "running"], "up") | dict.fromkeys(["repair", "down", "downtime"], "repair")


@formula(example=f"=REL_LOG({_EXAMPLE_LOG})", spills=True, log=_LOG, until=_UNTIL, rows=_ROWS)
def REL_LOG(log: Cell, until: Cell = None, rows: Cell = None) -> list[list[Cell]]:
    """A table of each asset's failures, MTBF, MTTR, availability and hours lost, from a downtime log.

    The asset that lost most hours to failures comes first. Further columns count the rows that were merged or
    set aside under each rule, and Notes names them. All times are in hours.
    """
    histories = _histories(log, until)
    header = ["Asset", "Failures", "Planned stops", "MTBF (h)", "MTTR (h)", "Availability", "Hours lost"]
    header += ["Planned hours", "Running hours", "Rows", *RULES, "From", "Until", "Notes"]
    return _filled([header, *(_summary(name, history) for name, history in histories.items())], rows)


@formula(
    example=f'=REL_DURATIONS({_EXAMPLE_LOG},"Pump","up","2024-05-01")',
    spills=True,
    log=_LOG,
    asset="The asset's name, as in the log.",
    kind='"up" for the runs between stops, or "repair" for the lengths of the failures.',
    until=_UNTIL,
)
def REL_DURATIONS(log: Cell, asset: Cell, kind: Cell, until: Cell = None) -> list[list[Cell]]:
    """One asset's up or repair times in hours, each with its still-running flag (1 or 0), ready for REL_FIT.

    There is no header row. A run counts as still running if a planned stop or the end of the log cut it
    short, and a repair if it is not finished. REL_LOG shows which rows were merged or set aside.
    """
    name, wanted = text(single(asset, "The asset")), key(single(kind, "The kind"))
    if wanted not in _KINDS:
        raise ModelError(f'The kind is {quoted(wanted)}. Give "up" or "repair".')
    histories = _histories(log, until)
    history = next((history for each, history in histories.items() if key(each) == key(name)), None)
    if history is None:
        raise ModelError(f"The log has no asset {quoted(name)}. {suggestion(name, histories)}")
    times, still_running = history.up if _KINDS[wanted] == "up" else history.repair
    if not len(times):
        raise ModelError(f"The log gives {quoted(name)} no {_KINDS[wanted]} times. REL_LOG shows what it holds.")
    return [[time, int(flag)] for time, flag in zip(times.tolist(), still_running.tolist(), strict=True)]


@formula(
    example=f'=REL_FIT({_EXAMPLE_TIMES},"weibull")',
    times=_TIMES,
    still_running=_STILL_RUNNING,
    family=_FAMILY,
)
def REL_FIT(times: Cell, still_running: Cell = None, family: Cell = None) -> str:
    """The distribution that fits the times, as text such as weibull(2.03, 11792.1) to use as a model's input.

    The fit is by maximum likelihood, and is in the unit of the times. The exponential needs one failure; the
    other families, and the choice between them, need three.
    """
    return str(fit_sample(read_sample(times, still_running), text(single(family, "The family"))))


@formula(example=f"=REL_FITS({_EXAMPLE_TIMES})", spills=True, times=_TIMES, still_running=_STILL_RUNNING)
def REL_FITS(times: Cell, still_running: Cell = None) -> list[list[Cell]]:
    """A table of the four families fitted to the times, best first by AICc, with 95% confidence limits.

    Families within 2 of the best AICc fit about equally well. A family that cannot be fitted, or a limit that
    the times do not set, is left empty, and the Note says why.
    """
    sample = read_sample(times, still_running)
    fits, refusals = rank(sample)
    header = ["Family", "Distribution", "AICc", "Log-likelihood", "Mean", "Mean low", "Mean high"]
    header += [f"{column} {number}" for number in (1, 2) for column in ("Parameter", "Value", "Low", "High")]
    rows = [(_estimates(each), _caution(each, fits[0], len(sample.failed))) for each in fits]
    rows += [([family], str(refusal)) for family, refusal in refusals.items()]
    counts = [len(sample.failed), len(sample.running)]
    return [
        [*header, "Failures", "Still running", "Note"],
        *([*cells, *[None] * (len(header) - len(cells)), *counts, note or None] for cells, note in rows),
    ]


@formula(
    example=f"=REL_FIT_PLOT({_EXAMPLE_TIMES})",
    spills=True,
    times=_TIMES,
    still_running=_STILL_RUNNING,
    family=_FAMILY,
    rows=_ROWS,
)
def REL_FIT_PLOT(times: Cell, still_running: Cell = None, family: Cell = None, rows: Cell = None) -> list[list[Cell]]:
    """A table for a probability plot: at each failure time, the share failed as observed and as fitted.

    The observed share is the middle of the Kaplan-Meier step, which allows for times still running. The last
    two columns are ln(-ln(1 - share)): against time on a log axis, a Weibull is a straight line. Of more than
    200 failure times, 200 are shown, evenly spread by rank.
    """
    sample = read_sample(times, still_running)
    fitted = fit_sample(sample, text(single(family, "The family")))
    at, observed = sample.plotting_positions()
    shown = np.linspace(0, len(at) - 1, min(len(at), _MOST_POINTS)).round().astype(int)
    points = np.column_stack([at[shown], observed[shown], fitted.cdf(at[shown])]).tolist()
    header = ["Time", "Observed", "Fitted", "Observed (Weibull scale)", "Fitted (Weibull scale)"]
    return _filled([header, *([time, *shares, *map(_weibull_scale, shares)] for time, *shares in points)], rows)


def _filled(table: list[list[Cell]], rows: Cell) -> list[list[Cell]]:
    """LibreOffice and Excel 2019 keep a table at its first size, and would hide the rows that it gains."""
    if is_blank(single(rows, "'rows'")):
        return table
    count, width = required_number(rows, "'rows'"), len(table[0])
    if count < 0 or count % 1:
        raise ModelError(f"'rows' is {count:g}. Give a whole number of rows, or leave it out.")
    refuse_large_result(int(count) * width)
    return table + [[None] * width for _ in range(int(count) + 1 - len(table))]


def _histories(log: Cell, until: Cell) -> dict[str, AssetHistory]:
    """A workbook asks about one log once for each asset, so the last few are kept by their content."""
    rows = tuple(tuple(row) if any(row) else () for row in as_rows(log))
    return _read_log_once(rows, single(until, "'until'"))


def _summary(name: str, history: AssetHistory) -> list[Cell]:
    ruled = [
        f"{rule}: row {', '.join(map(str, rows[:_MOST_ROWS_NAMED]))}{'…' if rows[_MOST_ROWS_NAMED:] else '.'}"
        for rule, rows in history.rows_by_rule.items()
        if rows
    ]
    return [
        _shortened(name),
        history.failures,
        history.planned_stops,
        history.mtbf,
        history.mttr,
        history.availability,
        history.hours_lost,
        history.planned_hours,
        history.running_hours,
        history.rows,
        *map(len, history.rows_by_rule.values()),
        history.since.isoformat(" ", "minutes"),
        history.until.isoformat(" ", "minutes"),
        _shortened(" ".join(history.notes + ruled)) or None,
    ]


def _shortened(words: str) -> str:
    """Text within Excel's limit, which counts in UTF-16."""
    encoded = words.encode("utf-16-le", errors="replace")
    if len(encoded) <= 2 * _LONGEST_TEXT:
        return words
    return encoded[: 2 * _LONGEST_TEXT - 2].decode("utf-16-le", errors="ignore") + "…"


def _estimates(fit: Fit) -> list[Cell]:
    cells: list[Cell] = [fit.family, str(fit), fit.aicc, fit.log_likelihood, fit.mean, *fit.limits["mean"]]
    for name, value in fit.parameters.items():
        cells += [name, value, *fit.limits[name]]
    return [None if cell in (math.inf, -math.inf) else cell for cell in cells]


def _caution(fit: Fit, best: Fit, failures: int) -> str:
    cautions = {
        "Too few times for AICc.": math.isinf(fit.aicc),
        "Fits about as well as the best.": fit is not best and fit.aicc - best.aicc < 2,
        "Few failures: heed the limits.": failures < 10,
        "The times set no limit where a cell is empty.": np.isinf(list(fit.limits.values())).any(),
    }
    return " ".join(caution for caution, applies in cautions.items() if applies)


def _weibull_scale(share: float) -> float | None:
    return math.log(-math.log1p(-share)) if 0 < share < 1 else None
