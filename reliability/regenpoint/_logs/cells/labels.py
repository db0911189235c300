"""Whether a row is a failure, a planned stop or no stop at all, from the words that maintenance systems use."""

import re
from collections.abc import Sequence
from itertools import pairwise

from regenpoint._input.cells import key
from regenpoint._input.words import YES_OR_NO, vocabulary, words

PLANNED = vocabulary(
    "planned plan scheduled preventive preventative predictive pm ppm pdm routine "
    "geplant planmassig planifie planifiee prevu programme programmee preventif "
    "planificado planificada programado programada preventivo preventiva preditiva predictivo"
)
UNPLANNED = vocabulary(
    "unplanned unscheduled breakdown failure failed corrective emergency forced reactive cm em bd "
    "ungeplant ausfall storung imprevu panne fortuit fortuite correctif averia falla correctivo correctiva corretiva"
)
# These say only what was done, so they count only in a label that has no other word.
_PLANNED_WORK = vocabulary(
    "p inspection overhaul service servicing turnaround changeover cleaning calibration lubrication setup "
    "wartung inspektion"
)
_UNPLANNED_WORK = vocabulary("u fault trip tripped repair fail reparatur")
_PADDING = vocabulary("annual yearly monthly weekly major minor general maintenance work stop")
_NEGATIONS = vocabulary("not non un no nicht")
_LONGEST_LABEL = 4
_TYPES = {True: "planned", False: "failure"}
_EMPTY = ("", "nan")

_NO_STOP = vocabulary("warning warnings warn info information informational warnung") | {"full performance"}
_NO_STOP |= vocabulary("cancelled canceled storniert annule annulee cancelado cancelada")
_STATUS = vocabulary("status statut estado")
_VOID = vocabulary("can cncl void withdrawn dismissed rejected duplicate")
_STOPS = vocabulary("stop failure fault breakdown downtime")
_READINGS = vocabulary("end start censored censor suspended suspension reading running current") | {
    "meter reading",
    "still running",
    "end of observation",
    "end of test",
}
RUNS_AGAIN = vocabulary("running run up on online start started restart restarted restored resumed recovered")
# For each meaning, the words that suggest it anywhere in a label, and those that do so only by themselves.
_PERHAPS = {
    "ignore": (
        vocabulary(
            "standby idle curtailed curtailment environmental weather performance specification lunch shortage "
            "starved holiday warnings external production"
        ),
        RUNS_AGAIN
        | vocabulary(
            "ok normal operating operational reset cleared end status "
            "system event message grid wind low high no none demand order orders operator material waiting "
            "communication reserve derated derating"
        ),
    ),
    "planned": (
        vocabulary("requested modification upgrade project improvement retrofit refurbishment changeover proactive"),
        vocabulary(
            "maintenance maint test testing shutdown manual remote break meeting training check installation "
            "condition based product batch tool change tooling"
        ),
    ),
}
_FAULTS = vocabulary("failure fault root defect damage")
_ORDERS = vocabulary(
    "order work worktype wo maintenance maint pm notification notifictn job activity event outage stop"
)
_ORDER_TYPE = re.compile(r"(?i)(?:z?pm|zm) ?\d\d")
_CODE = re.compile(r"[A-Za-z]{0,4}\d{1,3}|[A-Z]{1,4}")
# As SAP comes, and as NERC's GADS has them for power stations: outages, and deratings and reserve shutdowns.
_USUAL_CODES = dict.fromkeys(vocabulary("1 01 pm01 zpm01 zm01 m2 u1 u2 u3 sf fo"), "failure")
_USUAL_CODES |= dict.fromkeys(vocabulary("d1 d2 d3 d4 pd rs nc"), "ignore")


def meanings(labels: Sequence[str], header: str, has_lengths: bool = True) -> list[str | None]:
    """For each label of a column: failure, planned or ignore, or None if its words do not say.

    Under a header such as Planned or Breakdown it may be yes or no, or a tick or nothing. A row that is no
    breakdown is a planned stop only in a log that gives lengths.
    """
    is_of_faults = not _FAULTS.isdisjoint(words(header)) or "cause" in words(header)
    answers, is_status = [key(label) for label in labels], not _STATUS.isdisjoint(words(header))
    said = ["ignore" if is_status and key(label) in _VOID else _label_meaning(label, is_of_faults) for label in labels]
    header_meanings = _word_meanings(words(re.sub(r"(?i)\(\w+ ?= ?\w+\)", "", header)))
    header_meanings = header_meanings or ({False} if "fault" in words(header) else set())
    holds_codes = any(answer.isdecimal() and answer not in YES_OR_NO for answer in answers)
    if len(header_meanings) == 1 and not holds_codes:
        is_ticked = all(YES_OR_NO.get(answer) for answer in answers if answer not in _EMPTY)
        for at, answer in enumerate(answers):
            if answer in YES_OR_NO or (is_ticked and answer in _EMPTY):
                is_yes = YES_OR_NO.get(answer, False)
                is_no_stop = not (is_yes or has_lengths or _STOPS.isdisjoint(words(header)) or True in header_meanings)
                said[at] = "ignore" if is_no_stop else _TYPES[is_yes in header_meanings]
    return said


def likely_meaning(label: str, header: str) -> str | None:
    """For a label that may well be no failure, though only the plant can say: what to suggest."""
    found, heading = words(label), set(words(header))
    if heading & _FAULTS or not 0 < len(found) <= _LONGEST_LABEL:
        return None
    if _ORDER_TYPE.fullmatch(label) or (heading & _ORDERS and _CODE.fullmatch(label)):
        return _USUAL_CODES.get("".join(found), "planned")
    telling = {word for word in found if not word.isdecimal()} - (_PADDING - {"maintenance"})
    for meaning, (anywhere, alone) in _PERHAPS.items():
        if telling & anywhere or (telling and telling <= alone):
            return meaning
    return None


def is_reading(label: str) -> bool:
    """Whether, in a log by the hour meter, it marks a row that only says how far the asset has run."""
    return " ".join(words(label)) in _READINGS


def _label_meaning(label: str, is_of_faults: bool) -> str | None:
    # Neither a time of day nor an order type such as PM01, whose meaning each site sets, is "PM".
    found = words(re.sub(r"(?i)\d ?pm\b|\bpm ?\d\d\b", "0", label[:200]))
    if found[:1] in (("planned",), ("unplanned",)):
        return _TYPES[found[0] == "planned"]
    if len(found) > _LONGEST_LABEL:
        return None  # In free text any word may turn up.
    if " ".join(found) in _NO_STOP or (found[:1] == ("no",) and found[-1] in _STOPS):
        return "ignore"
    if said := _word_meanings(found):
        return _TYPES[said.pop()] if len(said) == 1 else None
    work = set(found) - _PADDING
    if is_of_faults and work & {"lubrication", "calibration"}:
        return None  # The want of it is a cause of failure.
    if work and (work <= _PLANNED_WORK or work <= _UNPLANNED_WORK):
        return _TYPES[work <= _PLANNED_WORK]
    return None


def _word_meanings(found: tuple[str, ...]) -> set[bool]:
    return {
        (word in PLANNED) != (before in _NEGATIONS)
        for before, word in pairwise(("", *found))
        if word in PLANNED or word in UNPLANNED
    }
