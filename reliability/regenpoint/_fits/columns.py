"""Which column of a table of lives is which."""

from itertools import pairwise
from typing import Literal, TypeAlias

from regenpoint._errors import ModelError, listing, quoted
from regenpoint._fits.states import State, is_state, yes_means
from regenpoint._input.cells import Cell, is_blank, key, number
from regenpoint._input.words import YES_OR_NO, vocabulary, words

Role: TypeAlias = Literal["time", "state", "count", "failures", "survivors", "inspected", "low", "high"]
Columns: TypeAlias = dict[Role, tuple[str, list[Cell]]]

_TIME = vocabulary(
    "time times t hours hour hrs h days day weeks months years minutes min age life lives lifetime duration ttf tbf "
    "ttr cycles kilocycles kilohours km kilometers kilometres miles mileage distance"
)
_COUNT = vocabulary("count counts n number quantity qty frequency freq units weight")
_STATE = vocabulary("state status flag category type e censor censoring cens indicator outcome result delta")
_ENDS: dict[str, Role] = {"lower": "low", "left": "low", "l": "low", "upper": "high", "right": "high", "u": "high"}
_SPANS: dict[str, Role] = {"start": "low", "from": "low", "end": "high", "to": "high"}
_OF_ENDS = _TIME | vocabulary("bound limit endpoint interval of")
_FOUND_LATER = vocabulary("inspection cracked")
_COUNTED: dict[State | None, Role] = {"failed": "failures", "running": "survivors"}
_NAMING = vocabulary("id serial unit item no number name asset tag note notes comment comments remark remarks")
_FORMS = (
    {"time", "state", "count"},
    {"time", "failures", "survivors"},
    {"time", "failures", "inspected"},
    {"low", "high", "state", "count"},
    {"low", "high", "failures"},
)


def by_header(headers: list[str], cells: list[list[Cell]]) -> Columns:
    columns: Columns = {}
    unknown = []
    ends = _interval_ends(headers, cells)
    for header, column in zip(headers, cells, strict=True):
        role = ends.get(header) or _role(header, column)
        if len(headers) > 1 and _numbers_the_rows(header, column, role):
            continue
        if role == "state" and role in columns and {*map(yes_means, (header, columns[role][0]))} == {*_COUNTED}:
            role = _COUNTED[yes_means(header)]
        if role in columns:
            raise ModelError(f"{quoted(columns[role][0])} and {quoted(header)} could both be the {role}. Keep one.")
        if role:
            columns[role] = header, column
        else:
            unknown.append((header, column))
    if columns.keys() & {"failures", "survivors", "inspected"} and "state" in columns and "low" not in columns:
        _take_flags_as_counts(columns)
    if "low" in columns and "time" in columns and "high" not in columns:
        columns["high"] = columns.pop("time")
    # Names and remarks are harmless. Any other column may be what tells the failures from the rest.
    others = [each for each in unknown if not _NAMING.issuperset(words(each[0]) or ["?"])]
    if not columns.keys() & {"time", "low", "high"} and (others or unknown):
        columns["time"] = (others or unknown).pop(0)
    if columns.keys() == {"time"} and others and not _has_numbers(others[-1][1]):
        columns["state"] = others.pop()
    # Beside the states, a column of words can only name modes of failure or groups.
    unclear = [
        header
        for header, column in others
        if _has_numbers(column)
        or any(key(cell) in YES_OR_NO or ("state" not in columns and is_state(cell)) for cell in set(column))
    ]
    _refuse_unclear(columns, unclear)
    return columns


def two_lists(headers: list[str], cells: list[list[Cell]]) -> tuple[list[Cell], list[Cell]] | None:
    """The times and their states, if the failures stand in one column and the suspensions in another."""
    states = [yes_means(header) for header in headers]
    if len(headers) != 2 or {*states} != {*_COUNTED} or any(set(words(header)) & _COUNT for header in headers):
        return None
    if not all(_has_numbers(column) for column in cells):
        return None
    return cells[0] + cells[1], [states[0]] * len(cells[0]) + [states[1]] * len(cells[1])


def _has_numbers(cells: list[Cell]) -> bool:
    return any(not is_state(cell) and number(cell, ".") for cell in set(cells))


def _numbers_the_rows(header: str, cells: list[Cell], role: Role | None) -> bool:
    """1, 2, 3… under Failure number are no counts. They may begin again with each asset."""
    said = set(words(header))
    if role and (role == "time" or "of" in said or not (said & {"number", "no", "nr"} or "#" in header)):
        return False
    values = [number(cell, ".") or 0 for cell in cells]
    return max(values) > 3 and all(each in (1, before + 1) for before, each in pairwise([0, *values]))


def _interval_ends(headers: list[str], cells: list[list[Cell]]) -> dict[str, Role]:
    """Start and End beside flags are the ages between which a unit was watched, and not those of inspections."""
    has_flags = any(all(key(cell) in YES_OR_NO for cell in set(column)) for column in cells)
    for known in (_ENDS, {} if has_flags else _SPANS):
        ends = {header: known.get(" ".join(sorted(set(words(header)) - _OF_ENDS))) for header in headers}
        if {*ends.values()} >= {"low", "high"}:
            return {header: role for header, role in ends.items() if role}
    return {}


def _role(header: str, cells: list[Cell]) -> Role | None:
    said, filled = set(words(header)), {cell for cell in set(cells) if not is_blank(cell)}
    if "last" in said and said & {"good", "ok", "inspection", "inspected", "seen"}:
        return "low"
    if "found" in said:
        return "high"
    if said - _COUNT - {"of", "no"} in ({"inspected"}, {"examined"}):
        return "inspected"
    means, is_flags = yes_means(header), all(map(is_state, filled))
    if said & _TIME and not (is_flags and means):
        return "time"
    is_numbers = not is_flags and all(number(cell, ".") is not None for cell in filled)
    if said & _COUNT and not said & {"serial", "unit", "id"}:
        return _COUNTED[means] if means and not said & {"event", "events"} else "count"
    if means and is_numbers and not said & (_STATE | {"event"}):
        return _COUNTED[means]
    is_worded = is_flags and any(key(cell) not in YES_OR_NO for cell in filled)
    is_named = said & {"state", "status"} or (said & _STATE and any(map(is_state, filled)))
    return "state" if is_worded or is_named or (means and not said & {"mode", "cause"}) else None


def _take_flags_as_counts(columns: Columns) -> None:
    """Beside counts of survivors, 1 and 0 under Failures are counts too. Beside a state in words, counts are of it."""
    role: Role = "survivors" if "failures" in columns else "failures"
    if role not in columns and yes_means(columns["state"][0]) == ("running" if role == "survivors" else "failed"):
        columns[role] = columns.pop("state")


def _refuse_unclear(columns: Columns, unknown: list[str]) -> None:
    has_times = "time" in columns or columns.keys() >= {"low", "high"}
    lacks_failures = columns.keys() & {"survivors", "inspected"} and "failures" not in columns
    if unknown or not has_times or lacks_failures or not any(columns.keys() <= form for form in _FORMS):
        raise ModelError(
            f"It is not clear what to make of {listing(unknown or [header for header, _ in columns.values()])}. Give "
            "only Time, State and Count; or Time, Failures and Survivors; or Last good, Found failed and Count."
        )
    if columns.keys() == {"time", "failures"}:
        raise ModelError(
            f"{quoted(columns['failures'][0])} holds counts, but nothing says how many still run. Add a column headed "
            "Survivors, or head it Count if all failed. If they were found at inspections, give Last good and Found "
            "failed."
        )
    if "survivors" in columns and {*words(columns["time"][0] + " " + columns["failures"][0])} & _FOUND_LATER:
        raise ModelError(
            "Failures that were found at an inspection happened before it. If each unit was inspected once, give "
            "Time, Inspected and Failed; or else Last good, Found failed and Count."
        )


def by_position(cells: list[list[Cell]]) -> Columns:
    if len(cells) > 3 or (len(cells) == 3 and not all(isinstance(cell, str) and is_state(cell) for cell in cells[1])):
        raise ModelError(
            "Give the times as one column or row, and the still-running flags as one more: either beside the times "
            "or as the second argument. A wider table needs headers, such as Time, State and Count."
        )
    roles: tuple[Role, ...] = ("time", "state", "count")
    return {role: ("", column) for role, column in zip(roles, cells, strict=False)}
