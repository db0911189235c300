"""The Ranking and Options sheets of an equipment list. The options start from what the ranking suggests."""

from collections.abc import Iterator

from openpyxl import Workbook

from regenpoint import ModelError
from regenpoint._asking import Fleet
from regenpoint._reading import EQUIPMENT, cells
from regenpoint_workbooks._books.common.banner import Alert, out_of_room
from regenpoint_workbooks._books.common.options import Offer, Option, write_options
from regenpoint_workbooks._books.common.ranking import write_ranking
from regenpoint_workbooks._books.model.sheets.lists import INPUT_NAMES
from regenpoint_workbooks._books.model.sheets.model import SPARE_ROWS
from regenpoint_workbooks._books.model.study import RANGES, Study
from regenpoint_workbooks._kit.sheet import literal

_SUGGESTED = (
    "These are suggestions, from the ranking. Type their prices, or your own options, in the yellow cells below."
)
_MOST_SUGGESTED = 4


def write_list_ranking(workbook: Workbook, study: Study) -> list[Alert]:
    cut_sets, rows = study.ask("REL_CUTSETS"), len(study.grid.named(EQUIPMENT))
    count = 0 if isinstance(cut_sets, ModelError) else len(cut_sets) - 1
    about = "" if study.is_exact else "The figures are estimates, so close rows may change places."
    table = write_ranking(
        workbook, RANGES, rows, SPARE_ROWS[EQUIPMENT], count, study.is_slow_to_rank, about, study.is_ranked_roughly
    )
    return [out_of_room(table)]


def write_improvements(workbook: Workbook, study: Study) -> None:
    assert study.fleet
    given = [Option(**each) for each in study.content.options]
    about = study.content.about_options or _SUGGESTED
    money = study.content.money or "profit" * ("profit" in study.results)
    if not money and not study.has_output:
        about += " The model uses the name output itself, so here an hour at reduced output counts as a full one."
    if not study.is_exact:
        about += " The gains are estimates."
    offer = Offer(
        given or list(_suggestions(study, study.fleet))[: _MOST_SUGGESTED if study.is_exact else 2],
        about,
        money=money and literal(money),
        hours_per_unit=study.hours_per_unit or 1,
        output="output" if study.has_output else "availability",
        names=INPUT_NAMES if study.numbers else (),
    )
    write_options(workbook, RANGES, offer)


def _suggestions(study: Study, fleet: Fleet) -> Iterator[Option]:
    rows = {cells.key(group.name): position for position, group in enumerate(fleet.groups)}
    worst = [rows[cells.key(name)] for name in study.ranked_rows[:2]]
    group = fleet.groups[worst[0]]
    standby = {f"{group.name}.units": group.units + 1, f"{group.name}.needed": group.needed}
    yield Option(f"One more {group.name}, as a reserve", changes=standby)
    if fleet.has_crew_limit:
        yield Option("One more crew", changes={"crews": fleet.crews + 1})
    for shelf in [each for each in fleet.shelves if worst[0] in each.rows] or fleet.shelves[:1]:
        yield Option(f"One more {shelf.name} in stock", changes={f"{shelf.name}.stock": shelf.stock + 1})
    for test in (each for each in fleet.tests if worst[0] in each.rows):
        yield Option(f"{test.name} twice as often", changes={f"{test.name}.interval": float(test.interval) / 2})
    for name in (fleet.groups[row].name for row in worst):
        if mttr := study.model.typed_number(f"{name}.mttr"):
            yield Option(f"Repair {name} in half the time", changes={f"{name}.mttr": mttr / 2})
    if mtbf := study.model.typed_number(f"{group.name}.mtbf"):
        yield Option(f"Half the failures of {group.name}", changes={f"{group.name}.mtbf": 2 * mtbf})
