"""A Subject: the model of an exported workbook, with its steps, and the words for its inputs and results."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from regenpoint import ModelError
from regenpoint._asking import LOST, HostModel, sound_model
from regenpoint._reading import PARAMETERS, Floats, TableKind, cells, headers
from regenpoint_workbooks._books.export.figures import figures_of, name_arguments
from regenpoint_workbooks._books.model.descriptions import Content
from regenpoint_workbooks._books.model.study import Result, Study
from regenpoint_workbooks._books.model.tidy_grid import tidied

NO_VALUE = "No value at these inputs: a step of the calculation has none."

_MOST_LINES = 2_500
_NUDGE = 0.01


class Input(NamedTuple):
    name: str
    value: float
    label: str
    unit: str
    place: tuple[TableKind, str, str]
    is_own: bool
    """Whether the model knew it by this name. The others were typed in place, and got their names here."""


class Subject:
    def __init__(self, grid: cells.Rows, content: Content) -> None:
        """What cannot be exported is refused before anything is solved at length."""
        typed = sound_model(grid)
        tidy = tidied(grid, typed)
        if (lines := sum(map(len, tidy.tables.values()))) > _MOST_LINES:
            raise ModelError(
                f"This model cannot be exported: its tables have {lines:,} rows, and cells can follow {_MOST_LINES:,}. "
                "Its workbook needs the add-in: build it with regenpoint new."
            )
        name_arguments(tidy, typed)
        self.model = HostModel(tidy.rows())
        figures = dict(figures_of(tidy, self.model))
        self.calculation = self.model.written_out(list(figures))
        self.study = study = Study(grid, content)
        name_arguments(study.grid, typed)
        described, lines_of = {each.name: each for each in study.numbers}, study.grid.named(PARAMETERS)
        self.inputs: list[Input] = []
        """In the order of the calculation."""
        for name, value in self.calculation.inputs.items():
            kind, row, column = figures[name]
            label = str(lines_of[row].get("Description", name)) if kind is PARAMETERS else f"{row}: {column}"
            words = (described[name].label, described[name].unit) if name in described else (label, "")
            is_own = kind is not PARAMETERS or row in typed.parameters.spellings
            self.inputs.append(Input(name, value, *words, figures[name], is_own))
        self.positions = {cells.key(each.name): position for position, each in enumerate(self.inputs)}
        self.results = self._results()
        """By key: those that are written, then those that are left out."""
        self.money = next((key for key in (cells.key(content.money), "profit") if key in self.calculation.measures), "")

    @property
    def written(self) -> list[str]:
        return [key for key in self.results if key in self.calculation.measures]

    def first(self, *keys: str) -> str:
        """The first of these measures that is written, and is not 0 today."""
        found = (key for key in map(cells.key, keys) if key in self.written and self.results[key].value)
        return next(found, "availability")

    def columns(self, changes: Sequence[Mapping[int, float]]) -> Floats:
        """(inputs, cases): today's, but for the changes of each case, which go by position."""
        table = np.array([each.value for each in self.inputs]).reshape(-1, 1).repeat(len(changes), axis=1)
        for case, changed in enumerate(changes):
            table[list(changed), case] = list(changed.values())
        return table

    def verdicts(self, values: Sequence[Floats], count: int) -> dict[str, list[str]]:
        """For each group of checks and each case, the message of the first that fails, or no text."""
        return {
            group: [
                checks[at].message if at >= 0 else "" for at in self.calculation.first_failing(group, values, count)
            ]
            for group, checks in self.calculation.checks.items()
        }

    def outcomes(self, values: Sequence[Floats], count: int) -> dict[str, list[float | str]]:
        """Each measure in each case, or the message that stands in its place."""
        verdicts, found = self.verdicts(values, count), {}
        for key, (step, groups) in self.calculation.measures.items():
            numbers = values[step].tolist() if type(step) is int else [step] * count
            found[key] = [
                next(filter(None, (verdicts[group][case] for group in groups)), NO_VALUE if np.isnan(value) else value)
                for case, value in enumerate(numbers)
            ]
        return found

    def solved(self, changes: Sequence[Mapping[int, float]]) -> dict[str, list[float | str]]:
        return self.outcomes(self.calculation.values(self.columns(changes)), len(changes))

    def effects(self, key: str) -> dict[int, float]:
        """By position, the strongest first: what a little less of each input does to a measure, where it does any."""
        found, at_once = {}, 200
        for begin in range(0, len(self.inputs), at_once):
            some = range(begin, min(begin + at_once, len(self.inputs)))
            today, *moved = self.solved([{}, *({at: self.inputs[at].value * (1 - _NUDGE)} for at in some)])[key]
            for at, value in zip(some, moved, strict=True):
                if isinstance(value, float) and isinstance(today, float) and abs(value - today) > 1e-12 * abs(today):
                    found[at] = value - today
        return dict(sorted(found.items(), key=lambda each: -abs(each[1])))

    def _results(self) -> dict[str, Result]:
        calculation, study, measures = self.calculation, self.study, self.model.measures
        today = self.solved([{}])
        # Such a name in a formula could mean the measure or the parameter.
        ambiguous = set(study.grid.named(headers.PARAMETERS)) - {"availability", "mtsf"}
        keys = dict.fromkeys([*study.results, *calculation.measures, *calculation.left_out])
        results = {}
        for key in sorted(keys, key=lambda key: key not in calculation.measures):
            if key != LOST and key not in ambiguous and (key in calculation.measures or key in calculation.left_out):
                name, value = measures.spellings.get(key, key), today.get(key, [""])[0]
                words = study.results.get(key) or Result(name, measures.descriptions.get(key) or name, "", None)
                results[key] = Result(name, words.label, words.unit, value if isinstance(value, float) else None)
        return results
