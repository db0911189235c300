"""One run of the engine on symbols."""

import math
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from regenpoint._batch import Number
from regenpoint._errors import ModelError, OutOfReach, attempt
from regenpoint._input.expression import Quantity
from regenpoint._methods.long_run.embedded_chain import mtsf
from regenpoint._methods.long_run.writer import WRITER
from regenpoint._methods.method import Method
from regenpoint._methods.pieces.independent_pieces import IndependentPieces
from regenpoint._methods.pieces.series_of_units import SeriesOfUnits
from regenpoint._methods.whole_chain import WholeChain
from regenpoint._methods.written_out import messages
from regenpoint._methods.written_out.calculation import Calculation, Check, Written, needed_for, step_of
from regenpoint._methods.written_out.chain_writer import ChainWriter, name_rows
from regenpoint._methods.written_out.periods import ACCURACY, COARSE_TOLERANCE, Rule
from regenpoint._methods.written_out.proof_tests import ChainBetweenTests
from regenpoint._methods.written_out.symbol import Symbol, Tape, is_same, named
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF, UNAVAILABLE
from regenpoint._models.equipment.chain.counting import state_count
from regenpoint._models.equipment.chain.space import process_of
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.measures import Measure

OF_INPUTS, OF_LONG_RUN, OF_MTSF = "the inputs", "the long run", "the first failure"
"""Groups of checks. Each measure has one of its own too."""

_ROOM, _ROOM_FOR_MTSF = 120_000, 40_000
_MOST_STATES = 4_000
_TOO_LARGE = "It has too many states to write its solution out as cells."


class Given(NamedTuple):
    key: str
    value: float


class Trace:
    def __init__(self, case: Case, inputs: Mapping[str, Given], rule: Rule, keeps_zeros: bool) -> None:
        """The inputs go by their names. The model's numbers are put in at once, and its methods wait."""
        self._inputs = inputs
        self.tape = tape = Tape(_ROOM, keeps_zeros)
        tape.section = "Inputs"
        symbols = {key: tape.given(value, name) for name, (key, value) in inputs.items()}
        self._groups: dict[str, dict[int, tuple[bool, str]]] = {}
        self._turn_to(OF_INPUTS, messages.INPUTS, "The model's rates, chances and times")
        self._scope = case.parameters.scope({**case.numbers, **symbols})
        for key, name in case.parameters.spellings.items():
            named(self._scope.get(key), name)
        self._plant = plant = case.plant(self._scope)
        # The plan of a block diagram follows its shares.
        shares = [share for block in plant.blocks for share in block.shares or ()] if isinstance(plant, Fleet) else []
        taken = needed_for([*tape.frozen, *(each for each in shares if isinstance(each, Symbol))], tape.symbols)
        self.frozen = [symbol.label for symbol in taken if symbol.operation == "input"]
        tape.is_checking_inputs = False
        self._fine, self._coarse = (_Solver(tape, plant, ChainWriter(tape, rule, each)) for each in (False, True))

    @property
    def has_integrals(self) -> bool:
        return self._fine.writer.has_integrals

    @property
    def has_carries(self) -> bool:
        return self._fine.writer.periods.has_carries

    def calculation(self, measures: Mapping[str, Measure], frozen: Mapping[str, float]) -> Calculation:
        """Raises OutOfReach if the long run cannot be written."""
        self._quantity(UNAVAILABLE)
        found = {}
        for key in sorted(measures, key=lambda key: MTSF in measures[key].quantities):
            found[key] = attempt(partial(self._measure, key, measures[key]))
        values: dict[str, Number] = {key: found[key] for key in measures if not isinstance(found[key], ModelError)}
        groups = {key: _groups_of(key, measures[key]) for key in values}
        used = {name: self._groups.get(name, {}) for names in groups.values() for name in names}
        symbols = self.tape.symbols
        results = [*symbols[: len(self._inputs)], *(each for each in values.values() if isinstance(each, Symbol))]
        needed = needed_for([*results, *(symbols[index] for group in used.values() for index in group)], symbols)
        positions = {symbol.index: position for position, symbol in enumerate(needed)}
        checks = {
            name: [
                Check(positions[index], truth, messages.message(symbols[index], truth, purpose), purpose == ACCURACY)
                for index, (truth, purpose) in group.items()
                if name == OF_INPUTS or index not in self._groups[OF_INPUTS]
            ]
            for name, group in used.items()
        }
        return Calculation(
            inputs={name: given.value for name, given in self._inputs.items()},
            frozen=frozen,
            steps=[step_of(symbol, positions) for symbol in needed],
            checks=checks,
            measures={
                key: Written(positions[value.index] if isinstance(value, Symbol) else float(value), groups[key])
                for key, value in values.items()
            },
            left_out={key: str(found[key]) for key in measures if key not in values},
        )

    def _measure(self, key: str, measure: Measure) -> Number:
        if measure.over_time:
            raise OutOfReach("It runs over time, and only the long run and MTSF can be written out as cells.")
        pairs = {quantity: self._quantity(quantity) for quantity in measure.quantities}
        self._turn_to(key, messages.MEASURE, "The measures")
        value = measure.value(self._scope, lambda quantity: pairs[quantity][0])
        for fine, coarse in pairs.values():
            if not is_same(fine, coarse):
                self._fine.writer.periods.demand(abs(coarse - fine), COARSE_TOLERANCE * abs(fine))
        return named(value, key)

    def _quantity(self, quantity: Quantity) -> tuple[Number, Number]:
        """By the rule, and by the coarser one."""
        group, topic = (OF_MTSF, "MTSF") if quantity is MTSF else (OF_LONG_RUN, "The long run")
        self._turn_to(group, messages.STRUCTURE, topic)
        words = f"{quantity.kind}({quantity.word})" if quantity.word else quantity.kind
        fine = named(self._fine.value(quantity, topic), words)
        if not self._fine.writer.has_integrals:
            return fine, fine
        self.tape.assumed = {}
        return fine, named(self._coarse.value(quantity, topic), f"{words}, coarsely")

    def _turn_to(self, group: str, purpose: str, section: str) -> None:
        self.tape.assumed, self.tape.purpose, self.tape.section = self._groups.setdefault(group, {}), purpose, section


class _Solver:
    """The methods that can run on symbols, the one with the fewest steps first."""

    def __init__(self, tape: Tape, plant: Process | Fleet, writer: ChainWriter) -> None:
        self._tape, self._plant, self.writer = tape, plant, writer
        self._methods: list[Method] = []
        self._found: dict[Quantity, Number] = {}

    def value(self, quantity: Quantity, topic: str) -> Number:
        if quantity not in self._found:
            self.writer.topic = topic
            token = WRITER.set(self.writer)
            try:
                self._found[quantity] = attempt(self._mtsf if quantity is MTSF else partial(self._long_run, quantity))
            finally:
                WRITER.reset(token)
        if isinstance(found := self._found[quantity], ModelError):
            raise found
        return found

    def _candidates(self) -> list[Method]:
        if not isinstance(plant := self._plant, Fleet):
            return [WholeChain(plant)]
        is_small = _states_in_all(plant) <= _MOST_STATES
        if plant.tests:
            return [ChainBetweenTests(plant, self.writer)] if is_small else []
        return [IndependentPieces(plant), SeriesOfUnits(plant), *[WholeChain(plant)] * is_small]

    def _long_run(self, quantity: Quantity) -> Number:
        reason = ""
        for method in self._methods or self._candidates():
            self._tape.skips_safeguards = isinstance(method, IndependentPieces | SeriesOfUnits)
            try:
                value = method.value(quantity)
                if not self._methods and isinstance(method, IndependentPieces) and isinstance(self._plant, Fleet):
                    name_rows(self._plant)
            except OutOfReach as refusal:
                reason = reason or str(refusal)
            else:
                self._methods = [method]
                return value
            finally:
                self._tape.skips_safeguards = False
        raise OutOfReach(reason or _TOO_LARGE)

    def _mtsf(self) -> Number:
        plant, tape = self._plant, self._tape
        if isinstance(plant, Fleet) and _states_before_failure(plant) > _MOST_STATES:
            raise OutOfReach("The plant has too many states before its first failure to write MTSF out as cells.")
        room, tape.room = tape.room, _ROOM_FOR_MTSF
        try:
            if isinstance(plant, Fleet) and plant.tests:
                return ChainBetweenTests(plant, self.writer, until_failure=True).mtsf()
            return mtsf(process_of(plant, until_failure=True) if isinstance(plant, Fleet) else plant)
        except OutOfReach as refusal:
            raise OutOfReach(str(refusal) or _TOO_LARGE) from None
        finally:
            tape.room = room


def _groups_of(key: str, measure: Measure) -> tuple[str, ...]:
    of_quantities = dict.fromkeys(OF_MTSF if each is MTSF else OF_LONG_RUN for each in measure.quantities)
    return OF_INPUTS, *of_quantities, key


def _states_in_all(fleet: Fleet) -> float:
    """Roughly."""
    stopped = math.inf if fleet.failures_while_stopped else _states_before_failure(fleet) * (1 + len(fleet.groups) / 4)
    return min(state_count(fleet), stopped)


def _states_before_failure(fleet: Fleet) -> float:
    """Roughly. A row that the plant can do without may lose all its units, and any other only its spare ones."""
    rows, optional = len(fleet.groups), set[int]()
    for node, block in reversed(list(enumerate(fleet.blocks, start=rows))):
        if node in optional or block.needed < len(block.parts):
            optional.update(block.parts)
    ways = (1.0 + group.units - group.needed * (row not in optional) for row, group in enumerate(fleet.groups))
    return math.prod(ways) * math.prod(shelf.stock + 1.0 for shelf in fleet.shelves)
