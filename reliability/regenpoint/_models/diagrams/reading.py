"""Reading the State and Transition tables into a StateSpace."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from regenpoint._batch import Indices
from regenpoint._errors import ModelError, Report, quoted, suggestion
from regenpoint._input import cells
from regenpoint._input.expression import Node
from regenpoint._input.headers import STATES, TRANSITIONS
from regenpoint._input.rows import Row, Tables
from regenpoint._limits import MAX_GRID_STATES
from regenpoint._models.diagrams.state_space import Branching, StateSpace, Status
from regenpoint._models.expressions.parameters import Parameters
from regenpoint._models.expressions.terms import Term

_STATUSES = {status.name.lower(): status for status in Status} | {
    **dict.fromkeys(["working", "operating", "operative", "running"], Status.UP),
    **dict.fromkeys(["degraded", "derated"], Status.REDUCED),
    **dict.fromkeys(["fail", "failure"], Status.FAILED),
}
_MOST_SUGGESTIONS = 20


def read_diagram(
    tables: Tables, parameters: Parameters, start: Row | None, discrete: bool, report: Report
) -> StateSpace:
    states = _States(tables, report)
    rows = _transition_rows(tables, states, report)
    source = [states.find(row, "From") for row in rows]
    target = [states.find(row, "To") for row in rows]
    clock, clock_names = _clocks(rows)
    groups = defaultdict(list)
    for transition, named in enumerate(clock):
        groups[source[transition] if named >= 0 else transition, named].append(transition)
    terms = _Terms(parameters, report)
    rate, probability = np.zeros((2, len(rows)), dtype=np.intp)
    for (_, named), transitions in groups.items():
        branches = [rows[transition] for transition in transitions]
        index = terms.rate(branches)
        offset = terms.branching(branches, index if named < 0 else None)
        for branch, transition in enumerate(transitions):
            rate[transition], probability[transition] = index, offset and offset + branch
    row_numbers = [row.number for row in rows]
    start_state = states.find(start, "Value") if start else 0
    return StateSpace(
        names=states.names,
        status=np.array(states.status, dtype=np.intp),
        start=start_state,
        discrete=discrete,
        source=np.array(source, dtype=np.intp),
        target=np.array(target, dtype=np.intp),
        rate=rate,
        probability=probability,
        clock=np.array(clock, dtype=np.intp),
        rates=terms.rates,
        branchings=terms.branchings,
        clock_names=clock_names,
        state_tags=_tags(states.rows),
        transition_tags=_tags(rows),
        place=lambda transition: f"{TRANSITIONS.title}, row {row_numbers[transition]}",
    )


class _States:
    def __init__(self, tables: Tables, report: Report) -> None:
        self.report = report
        self.rows: list[Row] = []
        self.names: list[str] = []
        self.status: list[Status] = []
        self.index: dict[str, int] = {}
        self.captions = {cells.key(row.cells.get("State")): row for row in tables.captions[STATES]}
        self.key: Callable[[str], str] = cache(cells.key)
        if len(tables.rows[STATES]) > MAX_GRID_STATES:
            raise ModelError(
                f"The State table has {len(tables.rows[STATES]):,} states, and the limit is {MAX_GRID_STATES:,}. "
                "Merge states that behave alike."
            )
        for row in tables.captions[STATES]:
            if cells.key(row.cells.get("Status")) in _STATUSES:
                report(row.fault("the state has no name. Type one under State."))
        for row in tables.rows[STATES]:
            self._read(row)

    def _read(self, row: Row) -> None:
        name, status = row.text("State"), _STATUSES.get(self.key(row.text("Status")))
        if status is None:
            cause = f"unknown status {quoted(row.text('Status'))}. Use up, reduced, down or failed."
            self.report(row.fault(cause))
        if (earlier := self.index.get(self.key(name))) is not None:
            cause = f"duplicate state {quoted(name)}, already in row {self.rows[earlier].number}."
            self.report(row.fault(f"{cause} Rename or remove one."))
        else:
            self.rows.append(row)
            self._add(name, status or Status.UP)

    def _add(self, name: str, status: Status) -> int:
        self.index[self.key(name)] = len(self.names)
        self.names.append(name)
        self.status.append(status)
        return len(self.names) - 1

    def find(self, row: Row, column: str) -> int:
        """The state in a cell. An unknown one is reported once, and stood in for so that checks go on."""
        name = row.text(column)
        state = self.index.get(self.key(name))
        if state is not None:
            return state
        if not name:
            self.report(row.fault(f"{column} is empty. Name a state in every row."))
        elif caption := self.captions.get(self.key(name)):
            self.report(caption.fault(f"the state {quoted(name)} has no Status. Use up, reduced, down or failed."))
        elif not cells.error_text(row.cells[column]):
            few = len(self.names) - len(self.rows) < _MOST_SUGGESTIONS
            hint = suggestion(name, self.names[: len(self.rows)]) if few else ""
            cause = f"unknown state {quoted(name)}. {hint} Every state needs a row in the State table."
            self.report(ModelError(f"{row.place(column)}: {cause}"))
        return self._add(name, Status.UP)


def _transition_rows(tables: Tables, states: _States, report: Report) -> list[Row]:
    for row in tables.captions[TRANSITIONS]:
        names_state = any(cells.key(row.cells.get(column)) in states.index for column in ("From", "To"))
        if names_state or (not row.above_header and row.cells.keys() & {"To", "Rate", "Probability"}):
            report(row.fault("the transition is incomplete. Fill in From, To and Rate, or empty the row."))
    return tables.rows[TRANSITIONS]


def _clocks(rows: Sequence[Row]) -> tuple[list[int], list[str]]:
    index: dict[str, int] = {}
    names: list[str] = []
    clock = [-1] * len(rows)
    for transition, row in enumerate(rows):
        if "Clock" in row.cells:
            clock[transition] = index.setdefault(cells.key(row.cells["Clock"]), len(names))
            if len(index) > len(names):
                names.append(row.text("Clock"))
    return clock, names


def _tags(rows: Sequence[Row]) -> dict[str, Indices]:
    tagged = defaultdict(list)
    for position, row in enumerate(rows):
        if "Tags" in row.cells:
            for tag in re.split("[,;]", cells.key(row.cells["Tags"])):
                tagged[tag.strip(" .")].append(position)
    return {tag: np.array(positions, dtype=np.intp) for tag, positions in tagged.items() if tag}


class _Terms:
    """The distinct rates and branchings, so that each is evaluated once however many rows use it."""

    def __init__(self, parameters: Parameters, report: Report) -> None:
        self.parameters = parameters
        self.report = report
        self.rates: list[Term] = []
        self.branchings: list[Branching] = []
        self._rate_index: dict[Node, int] = {}
        self._offsets: dict[tuple[tuple[Node, ...], int | None], int] = {}
        self._next_offset = 1

    def rate(self, branches: Sequence[Row]) -> int:
        """The rate of a clock. Further branches may repeat it or leave it empty."""
        filled = [row for row in branches if "Rate" in row.cells]
        if not filled:
            self.report(branches[0].fault("Rate is empty. Give a rate or a distribution, or 0 for never."))
        terms = [term for row in filled if (term := self._term(row, "Rate"))]
        for other in terms[1:]:
            if other.node != terms[0].node:
                cause = f"the branches of the clock {quoted(filled[0].text('Clock'))} have different Rates"
                cure = "Give them the same Rate, or different Clock names."
                self.report(other.fault(f"{cause} (see row {filled[0].number}). {cure}"))
        term = terms[0] if terms else Term(1.0, branches[0].place())
        index = self._rate_index.setdefault(term.node, len(self.rates))
        if index == len(self.rates):
            self.rates.append(term)
        return index

    def branching(self, branches: Sequence[Row], unnamed_rate: int | None) -> int:
        """Where the probabilities of these branches start; 0 for one certain branch."""
        if len(branches) == 1 and "Probability" not in branches[0].cells:
            return 0
        read = [self._term(row, "Probability") for row in branches]
        terms = tuple(term for term in read if term)
        if len(terms) < len(read):
            return 0
        key = tuple(term.node for term in terms), unnamed_rate
        if key not in self._offsets:
            self._offsets[key] = self._next_offset
            self._next_offset += len(terms)
            lead, numbers = branches[0], ", ".join(str(row.number) for row in branches[:12])
            clock = f" (clock {quoted(lead.text('Clock'))} from {quoted(lead.text('From'))})"
            place = f"{TRANSITIONS.title}, row{'s' * (len(branches) > 1)} {numbers}{clock * (unnamed_rate is None)}"
            self.branchings.append(Branching(terms, place, unnamed_rate))
        return self._offsets[key]

    def _term(self, row: Row, column: str) -> Term | None:
        try:
            term = Term.read(row.cells.get(column, 1.0), row.place(column), self.parameters.vocabulary)
        except ModelError as fault:
            self.report(fault)
            return None
        self.parameters.check_names(term, self.report)
        self.parameters.check_power(term, -1 if column == "Rate" else 0, self.report)
        return term
