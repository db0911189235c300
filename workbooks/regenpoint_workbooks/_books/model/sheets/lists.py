"""A hidden sheet of what the drop-downs offer, and formulas that look up a choice in it."""

from collections.abc import Sequence

from openpyxl import Workbook

from regenpoint_workbooks._books.model.descriptions import Graph
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet
from regenpoint_workbooks._xlsx.addresses import column_letters

MEASURE_NAMES, INPUT_NAMES, GRAPH_NAMES = (Formula(f"{what}_names") for what in ("Measure", "Input", "Graph"))
AUTOMATIC = "automatic"


class Lists:
    def __init__(self, workbook: Workbook, study: Study, graphs: Sequence[Graph]) -> None:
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
        inputs = [
            (
                each.name,
                each.label,
                _with_unit(f"{each.label}, {each.name}" if each.label != each.name else each.name, each.unit),
                each.reach,
                float(each.is_whole),
            )
            for each in study.numbers
        ]
        self._table("Input", ["Input", "Label", "On an axis", "Reach either way", "Whole"], inputs)
        columns = ["Graph", "Shows", "Along", "Start", "End", "Curves", "First", "Second", "Third"]
        self._table("Graph", columns, [_graph_row(each) for each in graphs])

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

    def _table(self, name: str, titles: Sequence[str], rows: Sequence[Sequence[Content]]) -> None:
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
    """Today's value of the parameter that a cell names, also if it is defined in the grid alone."""
    typed = f"VLOOKUP({cell},Inputs,2,FALSE)"
    return Formula(f"IF(ISNUMBER({typed}),{typed},REL_MEASURE(Model,{cell},Inputs))")


def _with_unit(label: str, unit: str) -> str:
    short = label if len(label) <= 60 else f"{label[:59]}…"
    return f"{short} ({unit})" if unit else short


def _graph_row(graph: Graph) -> list[Content]:
    span: Sequence[Content] = graph.span or (AUTOMATIC, AUTOMATIC)
    values = graph.values or [AUTOMATIC] * 3
    return [graph.title, graph.measure, graph.along, *span, graph.curves, *values]
