"""Which sheets an exported workbook has, and in what order."""

from dataclasses import replace

from regenpoint._asking import HostModel
from regenpoint._reading import built_in_grid, built_in_name, cells, grid_of
from regenpoint_workbooks._books.common import options
from regenpoint_workbooks._books.export import calculation_sheet, chart_sheets, grid_sheet, overview
from regenpoint_workbooks._books.export.options_sheet import write_options
from regenpoint_workbooks._books.export.subject import Subject
from regenpoint_workbooks._books.model.descriptions import Content, Graph, content_of, read_toml
from regenpoint_workbooks._calc.evaluation import Progress
from regenpoint_workbooks._kit.packaging import arrange, finished, new_workbook

_CHARTS = ((1_200, 13, 8), (2_500, 11, 6), (6_000, 7, 4))
"""Up to so many rows of calculation, the points of the sweep and the bars of the tornado. Past them, the least."""
_LEAST_POINTS, _LEAST_BARS = 5, 3


def exported_workbook(model: str | cells.Rows, progress: Progress | None = None) -> tuple[bytes, list[str]]:
    """The .xlsx file for a built-in model's name, what_if or a grid; and a sentence for each measure left out."""
    subject = _subject(model)
    workbook = new_workbook(subject.study.title)
    calculation = calculation_sheet.CalculationSheet(workbook, subject)
    guide = {grid_sheet.NAME: grid_sheet.PURPOSE, calculation_sheet.NAME: calculation_sheet.PURPOSE}
    if subject.inputs:
        points, bars = next((each[1:] for each in _CHARTS if calculation.size <= each[0]), (_LEAST_POINTS, _LEAST_BARS))
        write_options(workbook, subject, calculation)
        chart_sheets.write_sweep(workbook, subject, calculation, points)
        chart_sheets.write_tornado(workbook, subject, calculation, bars)
        charts = {chart_sheets.SWEEP: chart_sheets.SWEEP_PURPOSE, chart_sheets.TORNADO: chart_sheets.TORNADO_PURPOSE}
        guide = {options.SHEET: options.PURPOSE, **charts, **guide}
    sources = overview.write_overview(workbook, subject, calculation, guide)
    places = {each.place: source for each, source in zip(subject.inputs, sources, strict=True)}
    drawn, grid_fault = grid_sheet.write_grid(workbook, subject, places)
    calculation.write(sources, grid_fault)
    arrange(workbook, [overview.NAME, *guide])
    reasons = subject.calculation.left_out
    left_out = [f"Left out: {result.name}. {reasons[key]}" for key, result in subject.results.items() if key in reasons]
    return calculation.filled_in(finished(workbook, progress, [drawn])), left_out


def _subject(model: str | cells.Rows) -> Subject:
    if not isinstance(model, str):
        return Subject(grid_of(model), Content())
    if model != "what_if":
        return Subject(built_in_grid(model), content_of(read_toml(built_in_name(model))))
    entries = read_toml(model)
    grid, content = grid_of(entries.pop("grid")), content_of(entries)
    plant = HostModel(grid)
    life, today = (plant.plain_numbers()[name] for name in ("life", "interval"))
    best = round(plant.maximize("profit", "interval", life / 10, today)[0], -1)
    given = [
        {**each, "changes": {name: best if to == "best" else to for name, to in each["changes"].items()}}
        for each in content.options
    ]
    graph = Graph("", "profit", "interval", span=(today / 10, today))
    return Subject(grid, replace(content, options=given, graphs=[graph]))
