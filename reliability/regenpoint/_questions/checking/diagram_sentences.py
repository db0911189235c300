"""A state diagram said back, a sentence for each row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from regenpoint._batch import Indices
from regenpoint._input.rows import Remark
from regenpoint._models.diagrams.state_space import StateSpace
from regenpoint._models.distributions.families import Distribution
from regenpoint._models.expressions.terms import Scope
from regenpoint._questions.checking.wording import Times, figure, is_endless, joined, percent

_STATUSES = ("up", "reduced (available, at less output)", "down (unavailable, but no failure)", "failed")


def diagram_sentences(space: StateSpace, scope: Scope, times: Times) -> Iterator[Remark]:
    tags = _tags(space.state_tags)
    for state, (name, status) in enumerate(zip(space.names, space.status.tolist(), strict=True)):
        start = " The system starts here." * (state == space.start)
        yield Remark("State", f"{name}: {_STATUSES[status]}{tags.get(state, '')}.{start}")
    tags = _tags(space.transition_tags)
    paces = [_pace(term(scope), times, space.discrete) for term in space.rates]
    chances = [1.0, *(term(scope) for branching in space.branchings for term in branching.probabilities)]
    columns = (space.source, space.target, space.rate, space.probability, space.clock)
    for move, (left, entered, rate, chance, clock) in enumerate(zip(*(each.tolist() for each in columns), strict=True)):
        text = f"{space.names[left]} → {space.names[entered]}: {paces[rate]}"
        if chance:
            text += f", with probability {percent(chances[chance])}"
        if clock >= 0:
            text += f", on the clock {space.clock_names[clock]}"
        yield Remark("Transition", f"{text}{tags.get(move, '')}.")


def _pace(value: float | Distribution, times: Times, discrete: bool) -> str:
    if isinstance(value, Distribution):
        return "never" if is_endless(value) else f"after {times.random(value)}"
    if not value:
        return "never"
    if discrete:
        return f"with the chance {figure(value)} at each step"
    return f"at the rate {figure(value)} per {times.unit}, so after {times.span(1 / value)} on average"


def _tags(tagged: Mapping[str, Indices]) -> dict[int, str]:
    tags = defaultdict(list)
    for tag, positions in tagged.items():
        for position in positions.tolist():
            tags[position].append(tag)
    return {position: f"; tagged {joined(words)}" for position, words in tags.items()}
