"""An equipment list said back, a sentence for each row."""

from collections import Counter
from collections.abc import Iterator

from regenpoint._input.headers import EQUIPMENT, SETTINGS, TESTS
from regenpoint._input.rows import Remark
from regenpoint._models.case import Case
from regenpoint._models.equipment.fleet import Block, Fleet, Group
from regenpoint._models.equipment.reading.equipment_list import EquipmentList
from regenpoint._questions.checking.wording import Times, is_endless, joined, percent

_MOST_NAMED = 12


def list_sentences(fleet: Fleet, times: Times) -> Iterator[Remark]:
    names = [group.name for group in fleet.groups] + [block.name for block in fleet.blocks]

    def rows(members: tuple[int, ...]) -> str:
        return joined([names[row] for row in members])

    for group in fleet.groups:
        yield Remark("Equipment", f"{group.name}: {_units(group)}; {_times(group, times)}.")
    for block in fleet.blocks:
        yield Remark("Block", f"{block.name}: {_block(block, [names[part] for part in block.parts])}.")
    if fleet.blocks:
        series = [names[node] for node in fleet.series()]
        yield Remark("Block", f"The plant works while {_few(series)} work{'s' * (len(series) == 1)}.")
    for cause in fleet.causes:
        pace = f"every {times.span(1 / cause.rate)} on average" if cause.rate else "never"
        effect = "standbys too; that rate is taken off each unit's own"
        yield Remark(
            "Common cause", f"{cause.name}: a shock comes {pace}, and fails every unit of {rows(cause.rows)}, {effect}."
        )
    for shelf in fleet.shelves:
        order = (
            "none is reordered" if is_endless(shelf.lead_time) else f"an order takes {times.random(shelf.lead_time)}"
        )
        use = "Each failure uses a part, and with none in stock its repair waits"
        yield Remark("Spare", f"{shelf.name}: {shelf.stock} in stock for {rows(shelf.rows)}; {order}. {use}.")
    for test in fleet.tests:
        hidden = f"{percent(test.hidden)} of the failures of {rows(test.rows)} stay hidden until this test"
        dates = f"first at {times.span(test.first)} and then every {times.span(test.interval)}"
        yield Remark("Proof test", f"{test.name}: {hidden}, {dates}.")
    hidden_shares: Counter[int] = Counter()
    for test in fleet.tests:
        hidden_shares.update(dict.fromkeys(test.rows, test.hidden))
    for row, share in hidden_shares.items():
        if share < 1 - 1e-9:
            yield Remark(
                "Assumed", f"The other {percent(1 - share)} of the failures of {names[row]} are noticed at once."
            )
    for service in fleet.services:
        out = f"is out for {times.random(service.duration)} when its running age reaches {times.span(service.interval)}"
        effect = "Where services alone stop the plant it is down, and not failed"
        text = f"a unit of {rows(service.rows)} {out}, needs no crew, and returns as good as new. {effect}"
        yield Remark("Service", f"{service.name}: {text}.")


def list_settings(case: Case, plant: EquipmentList, fleet: Fleet) -> Iterator[Remark]:
    """The settings, and the defaults that bear on the answer."""
    given = {*case.numbers, *case.parameters.terms} - case.parameters.spellings.keys()
    crews, stopped = ("Setting" if each.contents or each.key in given else "Assumed" for each in plant.tables[SETTINGS])
    if fleet.has_crew_limit:
        yield Remark(crews, f"crews: {fleet.crews}. A free crew takes a waiting unit from the highest row.")
    else:
        yield Remark(crews, "crews: no limit, so no repair ever waits for a crew.")
    if fleet.failures_while_stopped:
        yield Remark(stopped, "failures while stopped: yes, so units fail and age whatever the plant does.")
    else:
        yield Remark(stopped, "failures while stopped: no, so nothing fails or ages while the plant is down or failed.")
    if not fleet.blocks and len(fleet.groups) > 1:
        yield Remark("Assumed", "The rows are in series: the plant fails when any one lacks the units that it needs.")
    pairs = list(zip(plant.tables[EQUIPMENT], fleet.groups, strict=True))
    defaults = (
        ("Units", "one unit is installed", pairs),
        ("Needed", "all the units are needed", [each for each in pairs if each[1].units > 1]),
        (
            "Standby",
            "standbys are hot, and fail as often as running units",
            [(e, g) for e, g in pairs if g.units > g.full],
        ),
        ("Fails to start", "a standby always starts", [(e, g) for e, g in pairs if g.units > g.full]),
        (
            "Hidden",
            "all failures stay hidden until the test",
            list(zip(plant.tables.get(TESTS, ()), fleet.tests, strict=True)),
        ),
    )
    for column, meaning, candidates in defaults:
        empty = [e.name for e, _ in candidates if column not in e.contents and e.name_of(column).key not in given]
        if empty:
            yield Remark("Assumed", f"{column} is not given for {_few(empty)}, so {meaning}.")
    yield Remark(
        "Assumed", "A time given as a bare number is the mean of an exponential time. Repair is as good as new."
    )


def _few(names: list[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return joined([*names[:_MOST_NAMED], f"{rest:,} more"] if rest > 0 else names)


def _units(group: Group) -> str:
    words = [f"{group.units:,} installed", f"{group.needed:,} needed"]
    if group.full > group.needed:
        words.append(f"{group.full:,} for full output")
    if idle := group.units - group.full:
        warmth = {0.0: "cold standby", 1.0: "hot standby"}.get(group.standby)
        words.append(f"{idle:,} on {warmth or f'standby at {percent(group.standby)} of the running failure rate'}")
        if group.fails_to_start:
            words.append(f"failing to start {percent(group.fails_to_start)} of the time")
    return ", ".join(words)


def _times(group: Group, times: Times) -> str:
    if is_endless(group.life):
        return "never fails"
    life = f"{'each ' * (group.units > 1)}fails every {times.random(group.life)}"
    repair = (
        "is never repaired, so takes no crew and no part"
        if is_endless(group.repair)
        else f"a repair takes {times.random(group.repair)}"
    )
    return f"{life}, and {repair}"


def _block(block: Block, parts: list[str]) -> str:
    if block.needed == len(parts):
        works = f"works while {joined(parts)} work{'s' * (len(parts) == 1)}"
    else:
        works = f"works while at least {block.needed} of {joined(parts)} work{'s' * (block.needed == 1)}"
    if block.shares is None:
        return f"{works}, and gives the least of their outputs" if len(parts) > 1 else works
    if len(set(block.shares)) == 1:
        return f"{works}; each gives {percent(block.shares[0])} of full output"
    return f"{works}; they give {joined([percent(share) for share in block.shares])} of full output"
