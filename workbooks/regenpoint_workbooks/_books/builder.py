"""Building any workbook: that of a model, built in or a user's own, or one of the special ones."""

from importlib import import_module

from regenpoint._reading import built_in_grid, built_in_name, cells, grid_of
from regenpoint_workbooks._books.export.workbook import exported_workbook
from regenpoint_workbooks._books.model.descriptions import Content, content_of, read_toml
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._books.model.workbook import model_workbook
from regenpoint_workbooks._calc.evaluation import Progress

SPECIAL = ("what_if", "plant", "self_test")
"""Each is built by `build_NAME()` in the folder of its name."""
MODELS = ("cold_standby", "demand_standby", "partial_failure", "plate_plant", "self_indicating", "two_phase_repair")
LISTS = ("two_trains", "spares", "trip_system")
EXPORTED = "what_if_no_addin"
SHIPPED = (*MODELS, *LISTS, *SPECIAL, EXPORTED)


def build_workbook(model: str | cells.Rows, progress: Progress | None = None) -> bytes:
    """The .xlsx file for a built-in model's name, a special workbook's name, or a grid."""
    if not isinstance(model, str):
        return model_workbook(Study(grid_of(model), Content()), progress)
    if (key := cells.key(model).replace(" ", "_").replace("-", "_")) in SPECIAL:
        book: bytes = getattr(import_module(f"{__package__}.{key}.workbook"), f"build_{key}")()
        return book
    if key == EXPORTED:
        return exported_workbook("what_if", progress)[0]
    return model_workbook(Study(built_in_grid(model), content_of(read_toml(built_in_name(model)))), progress)
