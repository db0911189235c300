"""Which rows of an equipment list a loss is due to, and which rows the plant hangs on. Both are control variates."""

from regenpoint._batch import Floats
from regenpoint._methods.simulation.kernels.compiling import inlined
from regenpoint._methods.simulation.kernels.layout import SHORT, STOPPED, Plant, Record, State
from regenpoint._methods.simulation.kernels.units import is_inside, recount


@inlined
def blame(plant: Plant, state: State, marks: Floats, totals: Floats, wait: float, moves: bool) -> None:
    """Book the wait to the rows, before `book` moves on.

    A row's blame is the downtime, or the output, that the plant would gain if that row were whole. Its peril is the
    time in which it has lost its stand-ins, and every block above it is at its least.
    """
    whole, ledger, rows, target = state.whole[0], state.ledger[0], len(plant.rows), plant.whole[0].target
    if is_inside(plant, state):
        for row in range(rows):
            node, units, before = state.nodes[row], plant.rows[row].units, whole.output
            if node.output == 1 or (node.works and target != SHORT):
                continue
            out, in_service = units - node.working, units - node.unserviced
            recount(plant, state, row, out, in_service)
            gain = whole.output - before if target == SHORT else 1.0 * (whole.stops == 0)
            recount(plant, state, row, -out, -in_service)
            _add(marks, totals, ledger, len(state.columns) + row, ledger.covered * gain, wait, moves)
    elif target == STOPPED and _lacks_stand_in(plant, state):
        for row in range(rows):
            link, last = plant.rows[row].first_above, plant.rows[row].last_above
            while link < last and state.nodes[plant.links[link]].working == plant.nodes[plant.links[link]].needed:
                link += 1
            if link == last and state.nodes[row].works:
                _add(marks, totals, ledger, len(state.columns) + rows + row, ledger.plain, wait, moves)


@inlined
def _lacks_stand_in(plant: Plant, state: State) -> bool:
    for node in range(len(plant.rows), len(plant.nodes)):
        block = plant.nodes[node]
        if state.nodes[node].working == block.needed and block.needed < block.last_part - block.first_part:
            return True
    return False


@inlined
def _add(marks: Floats, totals: Floats, ledger: Record, column: int, level: float, wait: float, moves: bool) -> None:
    booked, bucket = 0.0, ledger.bucket
    while level > 0 and booked < wait and bucket < len(marks):
        until = min(wait, marks[bucket] + ledger.offset - ledger.position) if moves else wait
        totals[bucket, column] += level * (until - booked)
        booked, bucket = until, bucket + 1
