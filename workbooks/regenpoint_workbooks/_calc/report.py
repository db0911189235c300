"""The results of a recalculation as lines to read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from regenpoint._reading import cells
from regenpoint_workbooks._calc.labels import Labels
from regenpoint_workbooks._calc.recalculation import Fault, Recalculated
from regenpoint_workbooks._terminal import number_shown
from regenpoint_workbooks._xlsx.addresses import Area, Place
from regenpoint_workbooks._xlsx.references import named_area
from regenpoint_workbooks._xlsx.values import BAD_VALUE, NOT_AVAILABLE, ErrorValue, Value

REPORTED = "Calc_shows_"
"""Ranges whose names begin so are a workbook's own choice of its results."""

_MOST_ROWS, _MOST_COLUMNS, _MOST_RESULTS = 16, 8, 120
_LONGEST_LABEL = 48
_MOST_MESSAGES, _MOST_NAMED = 2, 8


def results(recalculated: Recalculated) -> Iterator[str]:
    """The settings made, the ranges that the workbook names for this, and by sheet each REL_ formula's result.

    Where there are such ranges, the formulas in hidden columns are their workings, and are left out.
    """
    outcome = recalculated.outcome
    for place, name in recalculated.typed.items():
        change = f"{_setting(name, place)} to {_shown(outcome.values[place])}"
        yield f"Changed {change}, but {why}" if (why := recalculated.idle.get(place)) else f"Set {change}"
    chosen = _chosen_ranges(recalculated)
    listed = _in_view(recalculated) if chosen else list(outcome.calls or recalculated.source.formulas)
    parts = [_range(recalculated, area) for area in chosen]
    labels = Labels(outcome)
    parts += [_sheet(recalculated, list(group), labels) for _, group in groupby(listed, key=lambda place: place.sheet)]
    for number, part in enumerate(filter(None, map(list, parts))):
        if number or recalculated.typed:
            yield ""
        yield from part
    if not parts:
        yield "The workbook has no formulas."


def warnings(recalculated: Recalculated) -> Iterator[str]:
    """Of settings that do not act, and of inputs that the settings have cut off."""
    for place, why in recalculated.idle.items():
        yield f"You changed {_setting(recalculated.typed[place], place)}, but {why}."
    labels = Labels(recalculated.outcome)
    if cut := [_setting(name or labels.of(place), place) for place, name in recalculated.cut_off.items()]:
        rest = f" and {len(cut) - _MOST_NAMED} more" if len(cut) > _MOST_NAMED else ""
        these = "these no longer act" if len(cut) > 1 else "this no longer acts"
        yield f"With {' and '.join(recalculated.replaced.values())} set, {these}: {', '.join(cut[:_MOST_NAMED])}{rest}."


def _setting(name: str, place: Place) -> str:
    return f"{name} in {place}" if name and "!" not in name else name or str(place)


def grouped(faults: Iterable[Fault]) -> Iterator[str]:
    """One line for each message, since one bad input brings down many cells alike, and few for each table."""
    places = defaultdict(list)
    for cell, group in groupby(faults, key=lambda fault: fault.cell):
        messages = [fault.message for fault in group]
        if len(messages) > _MOST_MESSAGES + 1:
            messages[_MOST_MESSAGES:] = [f"There are {len(messages) - _MOST_MESSAGES} more faults in its table."]
        for message in messages:
            places[message].append(cell)
    for message, found in places.items():
        rest = f" and {len(found) - 6} more" if len(found) > 6 else ""
        yield f"{', '.join(found[:6])}{rest}: {message}"


def other_errors(recalculated: Recalculated) -> Iterator[Fault]:
    """Ordinary formulas that give an error. #N/A is left out, since charts use it for a gap.

    So is #VALUE! while there are faults, which pass it on to all that shows their results.
    """
    outcome, expected = recalculated.outcome, [NOT_AVAILABLE, *[BAD_VALUE] * bool(recalculated.faults)]
    for place in recalculated.source.formulas:
        value = outcome.values[place]
        if isinstance(value, ErrorValue) and value not in expected and place not in outcome.faults:
            yield Fault(str(place), f"The formula gives {value}.")


def _chosen_ranges(recalculated: Recalculated) -> list[Area]:
    """In the order of the pages."""
    book = recalculated.source
    areas = (named_area(book, key) for _, key in book.names if key.startswith(REPORTED.casefold()))
    return sorted(filter(None, areas), key=lambda area: (list(book.sheets).index(area.sheet), area.top, area.left))


def _in_view(recalculated: Recalculated) -> list[Place]:
    """The REL_ formulas that stand in no hidden column."""
    sheets, calls = recalculated.source.sheets, recalculated.outcome.calls
    return [place for place in calls if not any(place.column in run for run in sheets[place.sheet].hidden_columns)]


def _range(recalculated: Recalculated, area: Area) -> Iterator[str]:
    bottom, right = min(area.bottom, area.top + _MOST_RESULTS), min(area.right, area.left + 2 * _MOST_COLUMNS)
    rows = recalculated.outcome.rows(area._replace(bottom=bottom, right=right))
    if area.size == 1 and isinstance(rows[0][0], str):
        yield from rows[0][0].splitlines()
        return
    columns = [list(map(_shown, column)) for column in zip(*rows, strict=True)]
    yield from filter(None, _aligned(list(zip(*filter(any, columns), strict=True))))


def _sheet(recalculated: Recalculated, places: list[Place], near: Labels) -> Iterator[str]:
    outcome, listed = recalculated.outcome, places[:_MOST_RESULTS]
    labels = {
        place: _cut(near.of(place), _LONGEST_LABEL) or next(iter(outcome.calls.get(place, [])), "")
        for place in listed
        if outcome.blocks[place].size == 1
    }
    address_width = max(len(str(place)) for place in listed)
    label_width = max(map(len, labels.values()), default=0)
    for place in listed:
        if place in labels:
            is_fresh = place not in outcome.uncomputed and place not in outcome.unfounded
            value = _shown(outcome.values[place]) if is_fresh else "not computed"
            yield f"{place!s:{address_width}}  {labels[place]:{label_width}}  {value}".rstrip()
        else:
            block = outcome.blocks[place]
            yield f"{block}  {', '.join(dict.fromkeys(outcome.calls.get(place, [])))}".rstrip()
            yield from _table(recalculated, block)
    if len(places) > len(listed):
        yield f"... and {len(places) - len(listed)} more on this sheet. With -o, the copy holds them all."


def _table(recalculated: Recalculated, block: Area) -> Iterator[str]:
    rows = recalculated.outcome.rows(block._replace(right=min(block.right, block.left + _MOST_COLUMNS - 1)))
    if block.height > _MOST_ROWS:
        rows = [*rows[:8], ["..."] * len(rows[0]), *rows[-2:]]
    texts = [[_cut(_shown(cell), 60) for cell in row] + ["..."] * (block.width > _MOST_COLUMNS) for row in rows]
    for line in _aligned(texts):
        yield f"    {line}".rstrip()


def _aligned(texts: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    for row in texts:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def _shown(value: Value) -> str:
    return number_shown(value) if isinstance(value, float) else cells.text(value)
