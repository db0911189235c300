"""Which sheets the workbook of a model has, and in what order."""

from collections.abc import Callable, Sequence

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName

from regenpoint._reading import EQUIPMENT
from regenpoint_workbooks._books.common import options, ranking
from regenpoint_workbooks._books.common.banner import Alert
from regenpoint_workbooks._books.model.front.overview import write_overview
from regenpoint_workbooks._books.model.sheets import model, over_time, proof_tests, sensitivity, source, stock, what_if
from regenpoint_workbooks._books.model.sheets.improvements import write_improvements, write_list_ranking
from regenpoint_workbooks._books.model.sheets.lists import Lists
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._books.model.tidy_grid import MOST_LIFTED, free_name
from regenpoint_workbooks._calc.evaluation import Progress
from regenpoint_workbooks._kit.packaging import arrange, finished, new_workbook

_FINDINGS = {stock.NAME: stock.FINDING, proof_tests.NAME: proof_tests.FINDING, ranking.SHEET: ranking.FINDING}


def model_workbook(study: Study, progress: Progress | None) -> bytes:
    workbook, guide = new_workbook(study.title), _guide(study)
    grid = model.ModelSheet(workbook, study)
    lists = Lists(workbook, study, grid, what_if.graphs_of(study) if what_if.NAME in guide else ())
    writers: dict[str, Callable[[], Sequence[Alert] | None]] = {
        stock.NAME: lambda: stock.write_stock(workbook, study, grid),
        proof_tests.NAME: lambda: proof_tests.write_proof_tests(workbook, study, grid, lists),
        ranking.SHEET: lambda: write_list_ranking(workbook, study),
        options.SHEET: lambda: write_improvements(workbook, study),
        sensitivity.NAME: lambda: sensitivity.write_sensitivity(workbook, study, lists),
        what_if.NAME: lambda: what_if.write_what_if(workbook, study, lists),
        over_time.NAME: lambda: over_time.write_over_time(workbook, study),
        source.NAME: lambda: source.write_source(workbook, study),
    }
    alerts = [alert for name in guide if name in writers for alert in writers[name]() or ()]
    write_overview(workbook, study, grid, guide, [_FINDINGS[name] for name in guide if name in _FINDINGS], alerts)
    _name_released_inputs(workbook, study, grid)
    arrange(workbook, ["Overview", *guide])
    return finished(workbook, progress, [grid.sheet])


def _guide(study: Study) -> dict[str, str]:
    """The sheets after the Overview, each with what it is for."""
    fleet, can_vary = study.fleet, study.is_exact and bool(study.numbers)
    offered = [
        (stock.NAME, stock.PURPOSE, study.content.stock),
        (proof_tests.NAME, proof_tests.PURPOSE, fleet and fleet.tests and study.is_exact and not study.has_many_rows),
        (ranking.SHEET, ranking.PURPOSE, fleet),
        (options.SHEET, options.PURPOSE, fleet),
        (
            sensitivity.NAME,
            sensitivity.PURPOSE,
            can_vary and (not fleet or (study.asks_for_cells and not study.is_large)),
        ),
        (what_if.NAME, can_vary and what_if.purpose(study), can_vary),
        (over_time.NAME, over_time.PURPOSE, over_time.is_offered(study)),
        (model.NAME, model.PURPOSE, True),
        (source.NAME, source.purpose(study), True),
    ]
    return {name: str(purpose) for name, purpose, applies in offered if applies and name not in study.content.without}


def _name_released_inputs(workbook: Workbook, study: Study, grid: model.ModelSheet) -> None:
    """Scripts set the times of a short list by names such as MTBF_pump."""
    lines = study.grid.named(EQUIPMENT).values()
    taken = {*study.model.parameters.spellings, *study.model.measures.spellings}
    for column in ("MTBF", "MTTR") if 2 * len(lines) <= MOST_LIFTED else ():
        for row in (str(line["Equipment"]) for line in lines if column in line):
            name, place = free_name(f"{column} {row}", taken), (EQUIPMENT, row, column)
            if name.isascii() and name.startswith(f"{column}_"):
                workbook.defined_names[name] = DefinedName(name, attr_text=grid.source(*place))
