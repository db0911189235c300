"""The picture on the Model sheet: a state diagram coloured by status, or the blocks of an equipment list."""

from collections import defaultdict

from regenpoint._asking import Status
from regenpoint._reading import STATES, TRANSITIONS, cells
from regenpoint_workbooks._books.common.plant_diagram import parts_of
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._books.model.tidy_grid import TOO_LARGE_TO_DRAW
from regenpoint_workbooks._drawing.block_diagram import draw_blocks
from regenpoint_workbooks._drawing.state_diagram import State, StateDiagram, draw_states
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.shapes import Drawing
from regenpoint_workbooks._kit.sheet import Sheet


def draw(sheet: Sheet, study: Study, row: int) -> int:
    """Draw across the sheet from a row on. Gives the height taken."""
    drawing, width = Drawing(), sheet.width(sheet.across(row))
    if study.fleet:
        height = draw_blocks(drawing, parts_of(study.fleet), width)
    else:
        height = draw_states(drawing, _state_diagram(study), width)
    if height:
        sheet.drawings.append(drawing.anchored("Diagram", row, complex(width, height)))
    else:
        sheet.put(sheet.across(row - 1), TOO_LARGE_TO_DRAW, styles.NOTE)
    return height


def _state_diagram(study: Study) -> StateDiagram:
    space, texts = study.space, defaultdict(list)
    transitions = (line for line in study.grid.tables[TRANSITIONS] if "From" in line)
    for tail, head, line in zip(space.source.tolist(), space.target.tolist(), transitions, strict=True):
        rate, chance = (_short(line.get(column)) for column in ("Rate", "Probability"))
        texts[tail, head].append(f"{rate} ({chance})".strip() if chance else rate)
    states = [
        State(name, Status(status).name.lower(), str(line.get("Description", "")))
        for name, status, line in zip(space.names, space.status, study.grid.named(STATES).values(), strict=True)
    ]
    legend = f"Each arrow shows its rate or time{', and any probability in brackets' * bool(space.branchings)}."
    arrows = {pair: ", ".join(each) for pair, each in texts.items()}
    return StateDiagram(states, arrows, space.start, legend, study.content.places)


def _short(cell: str | float | None) -> str:
    return f"{cell:.4g}" if isinstance(cell, float) else cells.text(cell)
