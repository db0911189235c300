"""A trip system with three test intervals: its PFDavg and its saw-tooth, beside scipy's expm on the same chain."""

import numpy as np
from scipy.linalg import expm

import regenpoint
from regenpoint._choosing.solution import Solution
from regenpoint._methods.method import OverTime
from regenpoint._methods.phases.phased_chain import PhasedChain
from regenpoint._methods.phases.stretch import found_by
from regenpoint._models.diagrams.state_space import UNAVAILABLE
from regenpoint_addin.formulas import REL_AT, REL_MEASURE
from tests.benchmark.large_models import verdict
from tests.benchmark.timing import side_by_side

INTERVALS = 720, 1440, 2160
PHASE, PHASES = 720, 6
TIMES = np.linspace(0, 3 * 8760, 200)


def grid(number):
    """Each number gives other rates, so that no answer is found in a cache."""
    return [
        ["Setting", "Value"],
        ["failures while stopped", "yes"],
        ["Equipment", "Units", "Needed", "MTBF", "MTTR"],
        ["sensor", 3, 2, 1_800_000 + number, 8],
        ["logic", 1, 1, 900_000, 10],
        ["solenoid", 1, 1, 1_100_000, 8],
        ["valve", 1, 1, 1_700_000, 24],
        ["Common cause", "For", "Beta"],
        ["common", "sensor", 0.05],
        ["Proof test", "For", "Interval", "Hidden"],
        ["monthly", "sensor", INTERVALS[0], 1],
        ["two-monthly", "solenoid", INTERVALS[1], 1],
        ["quarterly", "valve", INTERVALS[2], 0.8],
    ]


def one_chain(number):
    return PhasedChain(Solution(regenpoint.load(grid(number))._case).plant)


class Peer:
    """The matrices are ready before the clock starts."""

    def __init__(self):
        process = one_chain(0).process()
        space, self.size = process.space, process.space.size
        self.generator = np.zeros((self.size, self.size))
        np.add.at(self.generator, (space.source, space.target), process.weights[:, 0])
        self.generator -= np.diag(self.generator.sum(axis=1))
        self.failed = space.reward(UNAVAILABLE).values
        due = [[at for at, each in enumerate(INTERVALS) if (phase + 1) * PHASE % each == 0] for phase in range(PHASES)]
        self.tests = [np.eye(self.size)[found_by(space.diagram, each)] for each in due]

    def average(self, _):
        bordered = np.pad(np.column_stack([self.generator, self.failed]), ((0, 1), (0, 0)))
        across = expm(bordered * PHASE)[:-1]
        cycle, failed = np.eye(self.size), np.zeros(self.size)
        for tests in self.tests:
            failed += cycle @ across[:, -1]
            cycle = cycle @ across[:, :-1] @ tests
        equations = np.vstack([(cycle - np.eye(self.size)).T[1:], np.ones(self.size)])
        return np.linalg.solve(equations, np.eye(self.size)[-1]) @ failed / (PHASE * PHASES)

    def curve(self, _):
        across, starts = expm(self.generator * PHASE), [np.eye(self.size)[0]]
        for phase in range(int(TIMES[-1] // PHASE)):
            starts.append(starts[-1] @ across @ self.tests[phase % PHASES])
        return [starts[int(time // PHASE)] @ expm(self.generator * (time % PHASE)) @ self.failed for time in TIMES]


def compare(what, rivals, target, rounds):
    formula, chain, peer = (np.ravel(rival(0)) for rival in rivals)
    np.testing.assert_allclose([formula, chain], [peer, peer], rtol=1e-9)
    formula, chain, peer = side_by_side(rivals, calls=1, rounds=rounds)
    print(
        f"{what} from cells: {formula * 1e3:,.0f} ms (target {target * 1e3:,.0f}, {verdict(formula <= target)}); "
        f"as one chain: {chain * 1e3:,.0f} ms; scipy's expm, matrices ready: {peer * 1e3:,.0f} ms; "
        f"ratio {formula / peer:.2f}"
    )


def run():
    peer = Peer()
    print(f"The trip system has {peer.size} states.")
    average = [
        lambda number: REL_MEASURE(grid(number), "unavailability"),
        lambda number: one_chain(number).value(UNAVAILABLE),
        peer.average,
    ]
    compare("PFDavg", average, 0.05, rounds=15)
    curve = [
        lambda number: REL_AT(grid(number), "unavailability", [TIMES.tolist()]),
        lambda number: np.vstack([at for _, at in one_chain(number).over_time(OverTime("at", (UNAVAILABLE,)), TIMES)]),
        peer.curve,
    ]
    compare("A curve of 200 points", curve, 1.0, rounds=3)
