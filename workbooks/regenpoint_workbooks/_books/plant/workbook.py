"""plant.xlsx: from a downtime log and an equipment list to what the plant loses, and which option is worth it."""

from regenpoint_workbooks._books.plant.sheets.assets import write_assets
from regenpoint_workbooks._books.plant.sheets.checks import write_checks, write_doubts, write_understood
from regenpoint_workbooks._books.plant.sheets.equipment import write_equipment, write_structure
from regenpoint_workbooks._books.plant.sheets.fits import write_fits
from regenpoint_workbooks._books.plant.sheets.log import write_log
from regenpoint_workbooks._books.plant.sheets.losses import write_losses, write_plant_options
from regenpoint_workbooks._books.plant.sheets.overview import SHEETS, TITLE, write_overview
from regenpoint_workbooks._books.plant.sheets.reading import write_reading
from regenpoint_workbooks._books.plant.sheets.servicing import write_servicing
from regenpoint_workbooks._books.plant.steps.log import work_out_log
from regenpoint_workbooks._books.plant.steps.plant import work_out_plant
from regenpoint_workbooks._books.plant.steps.results import work_out_results
from regenpoint_workbooks._books.plant.steps.servicing import work_out_servicing
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit.packaging import arrange, finished, new_workbook

_PARTS = (
    *(write_log, work_out_log, work_out_plant, work_out_results, work_out_servicing),
    *(write_reading, write_equipment, write_structure, write_doubts, write_losses, write_plant_options),
    *(write_assets, write_fits, write_servicing, write_checks, write_understood, write_overview),
)


def build_plant() -> bytes:
    """The parts know each other's cells by their defined names, and each other's tables through the workings."""
    workings = Workings(new_workbook(TITLE))
    for part in _PARTS:
        part(workings)
    arrange(workings.workbook, ["Overview", *SHEETS])
    return finished(workings.workbook)
