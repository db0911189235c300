"""The Calculation sheet: a row for each step, and a column for today and for each other case.

Only its head goes through the kit. The rest is many thousands of formulas whose values the engine has already, so it
is put into the finished file as XML, and until then plain values stand in for the cells that other sheets read.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple
from xml.sax.saxutils import escape

from openpyxl import Workbook

from regenpoint._asking import LOST, OF_INPUTS
from regenpoint._reading import Floats
from regenpoint_workbooks._books.export.spelling import COLUMN, Spelling, works_on_ranges
from regenpoint_workbooks._books.export.subject import NO_VALUE, Subject
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet, literal, printable
from regenpoint_workbooks._xlsx.addresses import column_letters
from regenpoint_workbooks._xlsx.package import Package

NAME, PURPOSE = "Calculation", "Every step from the inputs to the results, with a column for each case."
MOST_CHANGES = 3

_HEAD, _FAULT, _FIRST_CASE, _MOST_CASES = 4, 5, 4, 40
_BODY = _FAULT + 2 * MOST_CHANGES + 1
_NOT_A_NUMBER = "no number"
_TYPE_A_NUMBER = "Type a number for "
_ABOUT = (
    "Each row is one step, and each column one case: today, an option, or a point of a chart. A step uses only its own "
    "column. A result is shown only where every check that it rests on holds. There is nothing to type here."
)
_LOOKS = {
    "heading": styles.GROUP,
    "label": styles.Style(size=10, indent=1),
    "name": styles.Style(size=10, ink=styles.MUTED, shrink=True),
    "value": styles.Style(size=10, align="right", number="[>=10000000]0.00000E+00;[>=0.001]0.0######;0.00000E+00"),
}


class Case(NamedTuple):
    title: Content
    changes: Sequence[tuple[str, str]] = ()
    """Formulas for the name of an input, and for its value."""
    start: Mapping[int, float] = {}
    """What those come to in the file as it is written, by position among the inputs."""
    fault: str = '""'
    """A formula for why the case cannot be worked out, or for no text."""


class _Row(NamedTuple):
    label: str
    name: str = ""
    formula: str | None = None
    """None for a heading, and no text for constants."""
    values: Sequence[float | str] = ()
    today: str = ""
    """The formula of the first column, if that differs."""


class CalculationSheet:
    def __init__(self, workbook: Workbook, subject: Subject) -> None:
        self._subject, self._cases = subject, list[Case]()
        self.sheet = Sheet(workbook, NAME, [470, 130, *[124] * _MOST_CASES])
        self._keys = [*subject.written, LOST]
        calculation = subject.calculation
        checked = [check.step for checks in calculation.checks.values() for check in checks]
        results = [value for value, _ in calculation.measures.values() if type(value) is int]
        self._spelling = Spelling(calculation.steps, [*checked, *results], _BODY + 1 + len(self._keys))
        self._first_input = _BODY + 2 + len(self._keys)
        self.size = self._spelling.end + len(checked)
        """About how many rows it has."""
        self.add(Case("Today"))

    def add(self, case: Case) -> int:
        """Gives its number. Today's is 0."""
        self._cases.append(case)
        return len(self._cases) - 1

    def result(self, key: str, case: int = 0) -> str:
        return self.sheet.ref(f"{_letters(case)}{_BODY + 1 + self._keys.index(key)}")

    def chosen_result(self, name: str, case: int = 0) -> str:
        """A formula for the measure that the cell `name` names."""
        names, values = (self._span(column, _BODY + 1, len(self._keys) - 1) for column in ("C", _letters(case)))
        return f'IFERROR(INDEX({values},MATCH({name},{names},0)),"Choose a measure from the list.")'

    def today(self, name: str) -> str:
        """A formula for the input that the cell `name` names. It is an error if there is none."""
        return f"INDEX({self._inputs('D')},MATCH({name},{self.input_names},0))"

    def label_of(self, name: str, is_measure: bool = False) -> str:
        """The same for the label of an input or a measure."""
        labels = self._span("B", _BODY + 1, len(self._keys) - 1) if is_measure else self._inputs("B")
        return f"INDEX({labels},MATCH({name},{self.measure_names if is_measure else self.input_names},0))"

    @property
    def input_names(self) -> Formula:
        return Formula(self._inputs("C"))

    @property
    def measure_names(self) -> Formula:
        return Formula(self._span("C", _BODY + 1, len(self._keys) - 1))

    def write(self, sources: Sequence[str], grid_fault: str) -> None:
        """Once all cases are there. `sources` are the cells in which the inputs are typed."""
        sheet, subject, cases = self.sheet, self._subject, self._cases
        sheet.heighten(1, 46)
        sheet.put("B1:H1", "The calculation", styles.TITLE)
        sheet.put("B2:H2", _ABOUT, styles.SUBTITLE)
        sheet.header(_HEAD, {"B": "Step", "C": "Name"})
        sheet.heighten(_HEAD, 52)
        sheet.put(f"B{_FAULT}", "Why the case cannot be worked out, if so", _LOOKS["label"])
        for change in range(MOST_CHANGES):
            sheet.put(f"B{_FAULT + 1 + 2 * change}", f"Change {change + 1}: the input", _LOOKS["label"])
            sheet.put(f"B{_FAULT + 2 + 2 * change}", f"Change {change + 1}: its value", _LOOKS["label"])
        for at, case in enumerate(cases):
            column = _letters(at)
            sheet.put(f"{column}{_HEAD}", case.title, styles.HEADER_RIGHT)
            fault = f'IF($D${_FAULT}="",{case.fault},$D${_FAULT})' if at else grid_fault
            sheet.put(f"{column}{_FAULT}", Formula(fault), _LOOKS["value"])
            for row, (name, value) in zip(count(_FAULT + 1, 2), case.changes):
                sheet.put(f"{column}{row}", Formula(f'{name}&""'), _LOOKS["value"].but(shrink=True))
                sheet.put(f"{column}{row + 1}", Formula(f'IF({value}="","",{value})'), _LOOKS["value"])
        sheet.worksheet.freeze_panes = f"D{_HEAD + 1}"
        sheet.worksheet.sheet_format.defaultRowHeight = 14
        sheet.worksheet.print_area = f"A1:H{self.size + 2 * len(subject.calculation.checks) + 2}"
        values = subject.calculation.values(subject.columns([case.start for case in cases]))
        self._rows = list(self._body(values, sources))
        for row, line in enumerate(self._rows[: self._first_input + len(sources) - _BODY], start=_BODY):
            shown = line.values if row < self._first_input else line.values[:1]
            for at, content in enumerate([line.label, line.name, *shown], start=2):
                sheet.put_plainly(row, at, content, _LOOKS["value"])
        self._styles = {}
        for at, (kind, look) in enumerate(_LOOKS.items(), start=1):
            sheet.put_plainly(self._first_input + len(sources) + 1, at, "", look)
            self._styles[kind] = sheet.worksheet.cell(self._first_input + len(sources) + 1, at).style_id

    def filled_in(self, book: bytes) -> bytes:
        package, part = Package(book), self.sheet.worksheet.path.lstrip("/")
        xml = package.text(part)
        head, foot = xml[: xml.index(f'<row r="{_BODY}"')], xml[xml.index("</sheetData>") :]
        before, _, after = head.partition('<dimension ref="')
        corner = f"{_letters(len(self._cases) - 1)}{_BODY + len(self._rows)}"
        head = f'{before}<dimension ref="A1:{corner}{after[after.index(chr(34)) :]}' if after else head
        shared = count()
        rows = (self._xml(row, line, shared) for row, line in enumerate(self._rows, start=_BODY))
        package.put(part, "".join([head, *rows, foot]))
        return package.zipped()

    def _inputs(self, column: str) -> str:
        """A lone input has its heading with it, to make a range."""
        is_alone = len(self._subject.inputs) < 2
        return self._span(column, self._first_input - is_alone, len(self._subject.inputs) + is_alone)

    def _span(self, column: str, first: int, rows: int) -> str:
        return self.sheet.ref(f"{column}{first}:{column}{first + rows - 1}")

    def _body(self, values: Sequence[Floats], sources: Sequence[str]) -> Iterator[_Row]:
        subject, spelling, cases = self._subject, self._spelling, len(self._cases)
        checks, verdicts = self._checks(values)
        outcomes = subject.outcomes(values, cases)
        yield _Row("Results")
        for key in self._keys:
            value, groups = subject.calculation.measures[key]
            formula = f"IFERROR({spelling.operand(value)},{literal(NO_VALUE)})"
            for verdict in (verdicts[group] for group in reversed(groups) if group in verdicts):
                formula = f'IF({verdict}="",{formula},{verdict})'
            words = (
                ("Output lost, as a share of full", "")
                if key == LOST
                else (subject.results[key].label, subject.results[key].name)
            )
            yield _Row(*words, formula, outcomes[key])
        for index, row in spelling.rows.items():
            step = subject.calculation.steps[index]
            if row - 1 in spelling.headings:
                yield _Row(spelling.headings[row - 1])
            if step.operation == "input":
                yield self._input(index, row, values[index].tolist(), sources[index])
            elif not step.nodes:
                is_name = step.label.isidentifier() and step.label != step.label.capitalize()
                yield _Row(
                    spelling.labels[index], step.label * is_name, spelling.formula(index), values[index].tolist()
                )
            for node in range(step.nodes):
                formula = "" if step.operation == "table" else spelling.formula(index, node)
                yield _Row(spelling.labels[index], f"node {node + 1}", formula, values[index][node].tolist())
        yield from checks

    def _input(self, index: int, row: int, values: list[float], source: str) -> _Row:
        formula = f"$D{row}"
        for at in range(_FAULT + 1, _BODY, 2):
            formula = f"IF({COLUMN}${at}=$C{row},{COLUMN}${at + 1},{formula})"
        each, today = self._subject.inputs[index], f'IF(ISNUMBER({source}),{source},"{_NOT_A_NUMBER}")'
        return _Row(each.label, each.name, formula, values, today)

    def _checks(self, values: Sequence[Floats]) -> tuple[list[_Row], dict[str, str]]:
        """The last rows, and for each group the cell with its verdict."""
        rows, cells, inputs = list[_Row](), {}, len(self._subject.inputs)
        verdicts = self._subject.verdicts(values, len(self._cases))
        for group, checks in self._subject.calculation.checks.items():
            if not checks and group != OF_INPUTS:
                continue
            rows.append(_Row(f"Checks of {group}: 1 where each holds, or else its message is given"))
            first, formula = self._spelling.end + len(rows), '""'
            for step, truth, message, _ in checks:
                holds = f"IFERROR(IF({self._spelling.operand(step)},{int(truth)},{int(not truth)}),0)"
                rows.append(_Row(message, "", holds, (1.0 * (values[step] == truth)).tolist()))
            if checks:
                last = first + len(checks) - 1
                own = f"{COLUMN}{first}:{COLUMN}{last}"
                # Gnumeric cannot look in a range of one cell.
                said = f"INDEX($B${first}:$B${last},MATCH(0,{own},0))" if last > first else f"$B${first}"
                formula = f'IF(MIN({own})=1,"",{said})'
            if group == OF_INPUTS and inputs:
                first, last = self._first_input, self._first_input + inputs - 1
                own = f"{COLUMN}{first}:{COLUMN}{last}"
                name = f'INDEX($C${first}:$C${last},MATCH("{_NOT_A_NUMBER}",{own},0))'
                formula = f'IF(COUNT({own})={inputs},{formula},"{_TYPE_A_NUMBER}"&IFERROR({name},"each input")&".")'
            if group == OF_INPUTS:
                formula = f'IF({COLUMN}{_FAULT}="",{formula},{COLUMN}{_FAULT})'
            cells[group] = f"{COLUMN}{self._spelling.end + len(rows)}"
            rows.append(_Row("The first message, if any", "", formula, verdicts[group]))
        return rows, cells

    def _xml(self, row: int, line: _Row, shared: Iterator[int]) -> str:
        columns = [_letters(at) for at in range(len(self._cases))]
        if line.formula is None:
            look = self._styles["heading"]
            return f'<row r="{row}" s="{look}" customFormat="1">{_text(f"B{row}", line.label, look)}</row>'
        parts = [_text(f"B{row}", line.label, self._styles["label"]), _text(f"C{row}", line.name, self._styles["name"])]
        formula, first = escape(line.formula), bool(line.today)
        formulas = [f"<f>{escape(line.today)}</f>"] * first
        if not formula or len(columns) == first:
            formulas += [""] * (len(columns) - first)
        elif works_on_ranges(line.formula):
            formulas += [f'<f t="array" ref="{each}{row}">{formula.replace(COLUMN, each)}</f>' for each in columns]
        else:
            start, span = f'<f t="shared" si="{next(shared)}"', f"{columns[first]}{row}:{columns[-1]}{row}"
            formulas.append(f'{start} ref="{span}">{formula.replace(COLUMN, columns[first])}</f>')
            formulas += [f"{start}/>"] * (len(columns) - len(formulas))
        for column, own, value in zip(columns, formulas, line.values, strict=True):
            kind, stored = _stored(value)
            parts.append(f'<c r="{column}{row}" s="{self._styles["value"]}"{kind}>{own}<v>{stored}</v></c>')
        return f'<row r="{row}">{"".join(parts)}</row>'


def _letters(case: int) -> str:
    return column_letters(_FIRST_CASE + case)


def _text(address: str, text: str, style: int) -> str:
    content = f"<is><t>{escape(printable(text))}</t></is>"
    return f'<c r="{address}" s="{style}" t="inlineStr">{content}</c>' if text else ""


def _stored(value: float | str) -> tuple[str, str]:
    if isinstance(value, str):
        return ' t="str"', escape(printable(value))
    return (' t="e"', "#NUM!") if math.isnan(value) else ("", f"{value if abs(value) > 1e-307 else 0:.16g}")
