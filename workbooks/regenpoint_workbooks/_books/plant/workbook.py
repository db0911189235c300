"""plant.xlsx: from a downtime log and an equipment list to availability, profit and a service interval."""

from regenpoint_workbooks._books.plant.assets import work_out_assets
from regenpoint_workbooks._books.plant.assets_sheet import write_assets
from regenpoint_workbooks._books.plant.checks_sheet import write_checks
from regenpoint_workbooks._books.plant.equipment_rows import work_out_rows
from regenpoint_workbooks._books.plant.equipment_sheet import write_equipment
from regenpoint_workbooks._books.plant.fits_sheet import write_fits
from regenpoint_workbooks._books.plant.log_sheet import write_log
from regenpoint_workbooks._books.plant.overview_sheet import TITLE, write_overview
from regenpoint_workbooks._books.plant.plant_model import work_out_plant
from regenpoint_workbooks._books.plant.servicing_model import work_out_servicing
from regenpoint_workbooks._books.plant.servicing_sheet import write_servicing
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit.packaging import finished, new_workbook


def build_plant() -> bytes:
    """The parts know each other's cells by their defined names."""
    workbook = new_workbook(TITLE)
    workings = Workings(workbook)
    write_overview(workbook)
    write_log(workbook, workings)
    summary = work_out_assets(workings)
    work_out_rows(workings)
    work_out_plant(workings)
    work_out_servicing(workings)
    write_equipment(workbook)
    write_assets(workbook, summary)
    write_checks(workbook, summary)
    write_fits(workbook, workings)
    write_servicing(workbook, workings)
    workbook.move_sheet(workings.sheet.name, len(workbook.worksheets))
    return finished(workbook)
