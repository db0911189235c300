"""The method of first resort: every state of the plant in one chain, cut at its regeneration points."""

from itertools import chain, islice

from regenpoint._batch import Array, Floats, Number
from regenpoint._errors import ModelError, OutOfReach, TooSlow
from regenpoint._input.expression import Quantity
from regenpoint._methods.long_run.embedded_chain import LongRun, long_run, mtsf
from regenpoint._methods.long_run.regeneration import regeneration_of
from regenpoint._methods.method import Answers, Method, OverTime
from regenpoint._methods.over_time.curves import process_over_time
from regenpoint._methods.over_time.markov.slopes import markov_at_time
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF
from regenpoint._models.equipment.chain.space import process_of
from regenpoint._models.equipment.fleet import Fleet


class WholeChain(Method):
    def __init__(self, plant: Process | Fleet) -> None:
        self._plant = plant
        self._process = plant if isinstance(plant, Process) else None
        self._long_run: LongRun | ModelError | None = None

    def process(self) -> Process:
        if self._process is None:
            assert isinstance(self._plant, Fleet)
            if self._plant.tests:
                raise OutOfReach(
                    "With proof tests the plant follows a calendar, and has no regeneration points or mean sojourns."
                )
            self._process = process_of(self._plant)
        return self._process

    def long_run(self) -> LongRun:
        """A refusal is kept too, so that a table of measures pays for it once."""
        if self._long_run is None:
            try:
                self._long_run = long_run(self._process or self.process())
            except TooSlow:
                raise
            except ModelError as refusal:
                self._long_run = refusal
        if isinstance(self._long_run, ModelError):
            raise self._long_run
        return self._long_run

    def size(self) -> int:
        return self.process().space.size

    def description(self) -> str:
        process = self.process()
        regeneration = regeneration_of(process) if process.times else None
        if regeneration is None or not regeneration.periods:
            kind = f"{'discrete' if process.space.discrete else 'continuous'}-time Markov chain"
        else:
            kind = "Markov regenerative process" if len(regeneration.clocks.carrier) else "semi-Markov process"
        return f"{len(process.space.source):,} transitions, solved exactly as a {kind}"

    def value(self, quantity: Quantity) -> Number:
        if quantity is MTSF:
            return mtsf(self._process or self._until_failure())
        reward = (self._process or self.process()).space.reward(quantity)
        return self.long_run().value(reward)

    def at_time(self, asked: OverTime, time: Number) -> Array:
        return markov_at_time(self._followed(asked), asked, time)

    def over_time(self, asked: OverTime, times: Floats) -> Answers:
        answers = process_over_time(self._followed(asked), asked, times)
        # The first is found now, so that a refusal comes in time for another method.
        return chain(list(islice(answers, 1)), answers)

    def _followed(self, asked: OverTime) -> Process:
        return self._until_failure() if asked.kind == "reliability" else self.process()

    def _until_failure(self) -> Process:
        """Where a fleet's whole chain is out of reach, the part before the first failure may not be."""
        try:
            return self.process()
        except OutOfReach:
            if isinstance(self._plant, Process) or self._plant.tests:
                raise
            return process_of(self._plant, until_failure=True)
