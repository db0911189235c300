"""R(t), quantities at t, and quantities summed from 0 to t, for one process."""

from dataclasses import replace

import numpy as np

from regenpoint._batch import Floats
from regenpoint._limits import Deadline
from regenpoint._methods.long_run.regeneration import regeneration_of
from regenpoint._methods.method import Answers, OverTime
from regenpoint._methods.over_time.markov import markov_curves
from regenpoint._methods.over_time.renewal import renewal_curves
from regenpoint._methods.over_time.transient_problem import TransientProblem
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import Reward, StateSpace, Status


def process_over_time(process: Process, asked: OverTime, times: Floats) -> Answers:
    return rewards_over_time(process, [process.space.reward(each) for each in asked.quantities], asked, times)


def rewards_over_time(process: Process, rewards: list[Reward], asked: OverTime, times: Floats) -> Answers:
    """R(t) is the chance that no `failed` state has been entered up to and including each time."""
    space, until_failure, summed = process.space, asked.kind == "reliability", asked.kind == "total"
    if until_failure:
        failed = space.status == Status.FAILED
        if failed[space.start] or not failed[space.target[process.weights[:, 0] > 0]].any():
            return iter([(times, np.full((len(times), 1), float(not failed[space.start])))])
        rewards = [Reward.share(~failed)]
    if asked.discount:
        process, rewards = _discounted(process, rewards, asked.discount)
    regeneration = regeneration_of(process, until_failure)
    problem = TransientProblem(process, regeneration, rewards, until_failure, summed, Deadline())
    return _within_bounds(problem, (renewal_curves if regeneration.periods else markov_curves).solve(problem, times))


def _within_bounds(problem: TransientProblem, answers: Answers) -> Answers:
    """Rounding must not take a chance past 0 or 1. What is not finite is left for the caller to explain."""
    is_share = [each.complement is not None for each in problem.rewards]
    for times, found in answers:
        if len(times):
            most = np.where(is_share, times[:, None] if problem.summed else 1.0, np.inf)
            yield times, np.where(np.isfinite(found), np.clip(found, 0, most), found)


def _discounted(process: Process, rewards: list[Reward], rate: float) -> tuple[Process, list[Reward]]:
    """exp(-rate t) is the chance that an exponential time outlasts t. So the process ends at that rate, in one
    more state that earns nothing."""
    space, weights = process.space, process.weights
    ending, per_firing = rate, 1.0
    if space.discrete:
        # A firing counts at the step that it leaves, before that step's discount.
        ending, per_firing, weights = -np.expm1(-rate), np.exp(rate), weights * np.exp(-rate)
    weights = np.vstack([weights, np.full((space.size, 1), ending)])
    longer = [
        Reward(np.pad(each.values * per_firing, (0, space.size)), per_transition=True)
        if each.per_transition
        else Reward(np.pad(each.values, (0, 1)))
        for each in rewards
    ]
    return Process(space.planned("discounted", lambda: _with_end(space)), weights, process.times), longer


def _with_end(space: StateSpace) -> StateSpace:
    each = np.ones(space.size, dtype=np.intp)
    return replace(
        space,
        status=np.append(space.status, Status.DOWN),
        source=np.append(space.source, np.arange(space.size)),
        target=np.append(space.target, each * space.size),
        rate=np.append(space.rate, each * len(space.rates)),
        clock=np.append(space.clock, -each),
        _plans={},
    )
