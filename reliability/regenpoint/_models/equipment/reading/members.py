"""The lists within a cell: the names under Parts and For, and a block's Shares. And the order of the blocks."""

import re
from collections.abc import Callable, Mapping, Sequence

from regenpoint._errors import ModelError, Report, quoted
from regenpoint._input import cells
from regenpoint._input.rows import Row

_QUOTES = str.maketrans("“”„‘’，；、", '"""\'\',;,')
_ITEM = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)')\s*(?:[,;\n]|$)|([^,;\n]+)""")
_SIMPLE_LIST = re.compile(r"[\w-]+(?: [\w-]+)*(?:, [\w-]+(?: [\w-]+)*)*", re.ASCII)
_OUTSIDE_BRACKETS = r"(?![^(]*\))"
_PERCENTAGES = re.compile(r"[\d.,]+ ?%(?: ?[/+ ] ?[\d.,]+ ?%)+")
_RATIO = re.compile(r"(\d\d+) ?/ ?(\d\d+) ?%?|\d+(?: ?/ ?\d+){2,} ?%?")


def listed_keys(cell: cells.Cell, known: Mapping[str, object]) -> list[str]:
    """The keys of the names in a cell. A name with a comma stands alone or in quotes."""
    if isinstance(cell, str) and _SIMPLE_LIST.fullmatch(cell):
        return [whole] if (whole := cell.lower()) in known else whole.split(", ")
    if (whole := cells.key(cell)) in known or not isinstance(cell, str):
        return [whole] if whole else []
    keys = [cells.key(piece) for piece in re.split("[,;\n]", cell)]
    if not all(key in known for key in keys):
        keys = [cells.key("".join(groups)) for groups in _ITEM.findall(cell.translate(_QUOTES))]
    return [key for key in keys if key]


def members_of(
    row: Row, column: str, keys: Sequence[str], index: Mapping[str, int], unknown: Callable[[str], str], report: Report
) -> tuple[int, ...]:
    """The positions of the names in a cell. `unknown` words the fault of a name that has none."""
    members = tuple([index[key] for key in keys if key in index])
    if keys and len(set(members)) == len(keys):
        return members
    place = f"{row.place(column)} ({row.text(row.kind.required[0])[:60]})"
    if not keys:
        report(ModelError(f"{place}: the cell is empty. List the names, with commas between them."))
    seen: set[str] = set()
    for key in keys:
        if key not in index:
            report(ModelError(f"{place}: {unknown(key)}"))
        elif key in seen:
            report(ModelError(f"{place}: {quoted(key)} stands twice. Name it once: like units go under Units."))
        seen.add(key)
    return tuple(dict.fromkeys(members))


def parts_first(blocks: Mapping[str, Row], parts: dict[str, list[str]], report: Report) -> list[str]:
    """The keys of the blocks, each after those in it. A circle is reported, and cut out of `parts`."""
    order: dict[str, None] = {}
    for root in blocks:
        # Depth first without recursion, since blocks may be nested to any depth.
        path = {} if root in order else {root: iter(parts[root])}
        while path:
            current = next(reversed(path))
            for part in path[current]:
                if part in path:
                    keys = list(path)
                    circle = " → ".join(blocks[key].text("Block") for key in [*keys[keys.index(part) :][:12], part])
                    cause = f"the block {quoted(blocks[part].text('Block'))} contains itself: {circle}"
                    report(blocks[part].fault(f"{cause}. Take it out of the Parts in row {blocks[current].number}."))
                    parts[current] = [other for other in parts[current] if other != part]
                elif part in blocks and part not in order:
                    path[part] = iter(parts[part])
                    break
            else:
                order[path.popitem()[0]] = None
    return list(order)


def shares_in(cell: cells.Cell, parts: int) -> list[cells.Cell]:
    """One share for all the parts, or one for each. A ModelError has no place."""
    if not isinstance(cell, str):
        return [cell]
    typed = cells.text(cell.strip().replace("\n", ";")).translate(_QUOTES)
    ratio, halves = _RATIO.fullmatch(typed), typed.removesuffix("%").split(",")
    splits_output = ratio and (not ratio[1] or ratio[1] == ratio[2] or int(ratio[1]) + int(ratio[2]) == 100)
    if splits_output or (len(halves) == parts == 2 and halves[0] == halves[1]):
        raise ModelError(f"{quoted(typed)} could be one share or several. Put ; between shares, as in 60%; 40%.")
    if ";" in typed:
        shares = re.split(f";{_OUTSIDE_BRACKETS}", typed)
    elif _PERCENTAGES.fullmatch(typed):
        shares = re.findall(r"[\d.,]+ ?%", typed)
    elif cells.number(typed, ",") is not None:
        shares = [typed]
    else:
        shares = re.split((", " if ", " in typed else ",") + _OUTSIDE_BRACKETS, typed)
    shares = [share for share in shares if share.strip()]
    if len(shares) not in (1, parts):
        raise ModelError(
            f"there are {len(shares)} Shares for {parts} part{'s' * (parts != 1)}. "
            "Give one for all, or one for each with ; between them."
        )
    return shares
