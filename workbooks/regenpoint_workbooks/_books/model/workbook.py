"""Which sheets the workbook of a model has, and in what order."""

from regenpoint_workbooks._books.model.sheets import model as model_sheet
from regenpoint_workbooks._books.model.sheets import over_time as over_time_sheet
from regenpoint_workbooks._books.model.sheets import sensitivity as sensitivity_sheet
from regenpoint_workbooks._books.model.sheets import source as source_sheet
from regenpoint_workbooks._books.model.sheets import what_if as what_if_sheet
from regenpoint_workbooks._books.model.sheets.lists import Lists
from regenpoint_workbooks._books.model.sheets.overview import write_overview
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._calc.evaluation import Progress
from regenpoint_workbooks._kit.packaging import finished, new_workbook


def model_workbook(study: Study, progress: Progress | None) -> bytes:
    workbook = new_workbook(study.title)
    can_vary = study.is_exact and bool(study.numbers)
    guide = {}
    if can_vary:
        guide = {sensitivity_sheet.NAME: sensitivity_sheet.PURPOSE, what_if_sheet.NAME: what_if_sheet.purpose(study)}
    if study.is_exact:
        guide[over_time_sheet.NAME] = over_time_sheet.PURPOSE
    guide |= {model_sheet.NAME: model_sheet.PURPOSE, source_sheet.NAME: source_sheet.purpose(study)}
    inputs = write_overview(workbook, study, guide)
    if can_vary:
        lists = Lists(workbook, study, what_if_sheet.graphs_of(study))
        sensitivity_sheet.write_sensitivity(workbook, study, lists)
        what_if_sheet.write_what_if(workbook, study, lists)
    if study.is_exact:
        over_time_sheet.write_over_time(workbook, study)
    drawn = model_sheet.write_model(workbook, study, inputs)
    source_sheet.write_source(workbook, study)
    if can_vary:
        workbook.move_sheet(lists.sheet.name, len(workbook.worksheets))
    return finished(workbook, progress, [drawn])
