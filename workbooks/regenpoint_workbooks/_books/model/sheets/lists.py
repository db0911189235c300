"""A hidden sheet of what the drop-downs offer, and formulas that look up a choice in it."""

from collections.abc import Mapping, Sequence

from openpyxl import Workbook

from regenpoint_workbooks._books.model.descriptions import Graph
from regenpoint_workbooks._books.model.inputs import NumberInput
from regenpoint_workbooks._books.model.sheets.model import ModelSheet
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet, literal
from regenpoint_workbooks._xlsx.addresses import column_letters

MEASURE_NAMES, INPUT_NAMES, GRAPH_NAMES = (Formula(f"{what}_names") for what in ("Measure", "Input", "Graph"))
AUTOMATIC = "automatic"


class Lists:
    def __init__(self, workbook: Workbook, study: Study, grid: ModelSheet, graphs: Sequence[Graph]) -> None:
        self.sheet = Sheet(workbook, "Lists", [300, 300, *[110] * 7])
        self.sheet.worksheet.sheet_state = "hidden"
        self.sheet.title("Lists", "What the drop-downs offer, and the texts of the charts.")
        self._row = 3
        measures = [(each.name, each.label, _with_unit(each.label, each.unit)) for each in study.results.values()]
        self._table(
            "Measure",
            ["Measure", "Label", "On an axis"],
            [(m, a, b.replace("of the", "share of")) for m, a, b in measures],
        )
        names = {each.name: grid.name_of(each) for each in study.numbers}
        inputs = [
            (
                names[each.name],
                grid.label_of(each),
                _on_an_axis(each, grid),
                each.reach,
                float(each.is_whole),
                Formula(grid.cell(*each.place)),
            )
            for each in study.numbers
        ]
        self._table("Input", ["Input", "Label", "On an axis", "Reach either way", "Whole", "Value"], inputs)
        columns = ["Graph", "Shows", "Along", "Start", "End", "Curves", "First", "Second", "Third"]
        self._table("Graph", columns, [_graph_row(each, names) for each in graphs])
        self.ranked_cells = self._ranked_cells(study, grid)
        """The further argument, if any, with which REL_SENSITIVITIES ranks a list's cells beside its parameters."""

    def reserve(self, rows: int) -> int:
        """Rows for a chart's points. Gives the first."""
        self._row += rows
        return self._row - rows + 1

    def text(self, formula: str) -> Formula:
        """A cell for a chart's title, which can refer to a cell but hold no formula."""
        self._row += 1
        self.sheet.put(f"B{self._row}", Formula(formula))
        return Formula(self.sheet.ref(f"B{self._row}"))

    def texts(self, formulas: Sequence[str]) -> str:
        """As `text`, in a column of cells. Gives their range."""
        first = self._row + 1
        for formula in formulas:
            self.text(formula)
        return self.sheet.ref(f"B{first}:B{self._row}")

    def _ranked_cells(self, study: Study, grid: ModelSheet) -> str:
        movable = [each for each in study.numbers if each.is_cell and not each.is_whole]
        if not movable or not study.model.plain_numbers():
            return ""
        top = self.reserve(len(movable))
        for row, each in enumerate(movable, start=top):
            value = grid.cell(*each.place)
            self.sheet.put(f"B{row}", Formula(f'IF(ISNUMBER({value}),{grid.name_of(each)},"")'))
            self.sheet.put(f"C{row}", Formula(f'IF(ISNUMBER({value}),{value},"")'))
        return self.sheet.ref(f"B{top}:C{self._row}")

    def _table(self, name: str, titles: Sequence[str], rows: Sequence[Sequence[Content]]) -> None:
        if not rows:
            return
        columns = [column_letters(number + 2) for number in range(len(titles))]
        self.sheet.header(self._row + 1, dict(zip(columns, titles, strict=True)))
        top, bottom = self._row + 2, self._row + 1 + len(rows)
        for number, row in enumerate(rows, start=top):
            for column, content in zip(columns, row, strict=True):
                self.sheet.put(f"{column}{number}", content)
        self.sheet.define(f"{name}_names", f"B{top}:B{bottom}")
        self.sheet.define(f"{name}_list", f"B{top}:{columns[-1]}{bottom}")
        self._row = bottom + 1


def label_of(cell: str, kind: str, on_axis: bool = False) -> Formula:
    """Of the Measure or the Input that a cell names. What is not in the list is its own label."""
    # LibreOffice finds no match for text that comes straight from an add-in's table.
    return Formula(f'IFERROR(VLOOKUP({cell}&"",{kind}_list,{2 + on_axis},FALSE),{cell})')


def reach_of(cell: str) -> str:
    return f"IFERROR(VLOOKUP({cell},Input_list,4,FALSE),0.2)"


def whole_if_counted(number: str, cell: str) -> str:
    """The number, rounded if the input that the cell names is a count."""
    return f"IF(IFERROR(VLOOKUP({cell},Input_list,5,FALSE),0)=1,ROUND({number},0),{number})"


def value_of(cell: str) -> Formula:
    """Today's value of the parameter, or the cell of a list, that a cell names. The latter's name may need quotes."""
    listed, name = f"VLOOKUP({cell},Input_list,6,FALSE)", f'IF(ISNUMBER(FIND(".",{cell})),""""&{cell}&"""",{cell})'
    return Formula(f"IF(ISNUMBER({listed}),{listed},REL_MEASURE(Model,{name}))")


def _with_unit(label: str, unit: str) -> str:
    short = label if len(label) <= 60 else f"{label[:59]}…"
    return f"{short} ({unit})" if unit else short


def _on_an_axis(number: NumberInput, grid: ModelSheet) -> str:
    if isinstance(label := grid.label_of(number), Formula):
        return Formula(label + f"&{literal(f' ({number.unit})')}" * bool(number.unit))
    return _with_unit(f"{label}, {number.name}" if label != number.name else label, number.unit)


def _graph_row(graph: Graph, names: Mapping[str, str]) -> list[Content]:
    span: Sequence[Content] = graph.span or (AUTOMATIC, AUTOMATIC)
    values = graph.values or [AUTOMATIC] * 3
    return [graph.title, graph.measure, names[graph.along], *span, names.get(graph.curves, ""), *values]
