"""Which column of a table of lives is which."""

from typing import Literal, TypeAlias

from regenpoint._errors import ModelError, listing, quoted
from regenpoint._fits.states import State, is_state, yes_means
from regenpoint._input.cells import Cell, is_blank, key, number
from regenpoint._input.words import YES_OR_NO, vocabulary, words

Role: TypeAlias = Literal["time", "state", "count", "failures", "survivors", "low", "high"]
Columns: TypeAlias = dict[Role, tuple[str, list[Cell]]]

_TIME = vocabulary(
    "time times t hours hour hrs h days day weeks months years minutes min age life lives lifetime duration ttf tbf "
    "ttr cycles kilocycles km kilometers miles mileage distance"
)
_COUNT = vocabulary("count counts n number quantity qty frequency freq units weight")
_STATE = vocabulary("state status flag category type e censor censoring cens indicator outcome result delta")
_LOWER = ({"lower"}, {"left"}, {"lower", "bound"}, {"lower", "limit"})
_UPPER = ({"upper"}, {"right"}, {"upper", "bound"}, {"upper", "limit"})
_COUNTED: dict[State | None, Role] = {"failed": "failures", "running": "survivors"}
_NAMING = vocabulary("id serial unit item no number name asset tag note notes comment comments remark remarks")


def by_header(headers: list[str], cells: list[list[Cell]]) -> Columns:
    columns: Columns = {}
    unknown = []
    for header, column in zip(headers, cells, strict=True):
        role = _role(header, column)
        if role == "state" and role in columns and {*map(yes_means, (header, columns[role][0]))} == {*_COUNTED}:
            role = _COUNTED[yes_means(header)]
        if role in columns:
            raise ModelError(f"{quoted(columns[role][0])} and {quoted(header)} could both be the {role}. Keep one.")
        if role:
            columns[role] = header, column
        else:
            unknown.append((header, column))
    if columns.keys() & {"failures", "survivors"} and "state" in columns and "low" not in columns:
        _take_flags_as_counts(columns)
    # Names and remarks are harmless. Any other column may be what tells the failures from the rest.
    others = [each for each in unknown if not _NAMING.issuperset(words(each[0]) or ["?"])]
    if not columns.keys() & {"time", "low", "high"} and (others or unknown):
        columns["time"] = (others or unknown).pop(0)
    if columns.keys() == {"time"} and others:
        columns["state"] = others.pop()
    unclear = [header for header, column in others if any(is_state(cell) or number(cell, ".") for cell in column)]
    _refuse_unclear(columns, unclear)
    return columns


def _role(header: str, cells: list[Cell]) -> Role | None:
    said, filled = set(words(header)), {cell for cell in set(cells) if not is_blank(cell)}
    if ("last" in said and said & {"good", "ok", "inspection", "inspected", "seen"}) or said - _TIME in _LOWER:
        return "low"
    if "found" in said or said - _TIME in _UPPER:
        return "high"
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
    forms = [{"time", "state", "count"}, {"time", "failures", "survivors"}, {"low", "high", "state", "count"}]
    forms += [{"low", "high", "failures"}]
    has_times = "time" in columns or columns.keys() >= {"low", "high"}
    lacks_failures = "survivors" in columns and "failures" not in columns
    if unknown or not has_times or lacks_failures or not any(columns.keys() <= form for form in forms):
        raise ModelError(
            f"It is not clear what to make of {listing(unknown or [header for header, _ in columns.values()])}. Head "
            "the columns Time, State and Count; or Time, Failures and Survivors; or Last good, Found failed and Count."
        )
    if "failures" in columns and "survivors" not in columns and "time" in columns:
        header, cells = columns["failures"]
        if not all(number(cell, ".") for cell in cells):
            raise ModelError(
                f"{quoted(header)} holds counts, so a row with none does not say how many still run. "
                "Add a column headed Survivors."
            )


def by_position(cells: list[list[Cell]]) -> Columns:
    if len(cells) > 3 or (len(cells) == 3 and not all(isinstance(cell, str) and is_state(cell) for cell in cells[1])):
        raise ModelError(
            "Give the times as one column or row, and the still-running flags as one more: either beside the times "
            "or as the second argument. A wider table needs headers, such as Time, State and Count."
        )
    roles: tuple[Role, ...] = ("time", "state", "count")
    return {role: ("", column) for role, column in zip(roles, cells, strict=False)}
