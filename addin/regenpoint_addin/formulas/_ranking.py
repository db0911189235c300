"""What to fix first: REL_IMPORTANCE and REL_CUTSETS."""

from regenpoint._reading import Cell
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._arguments import Table, model_of


@formula(example='=REL_IMPORTANCE("pump_station")', spills=True)
def REL_IMPORTANCE(model: Cell, *inputs: Cell) -> Table:
    """A table of what each row of an equipment list costs the plant, most output gained first.

    The columns are Name, Downtime saved, Output gained, Birnbaum, Criticality, RAW and RRW, under a header row.
    With U the plant's unavailability, U₁ that with the row never out and U₀ that with it always out: Downtime saved
    is U − U₁, and Output gained is the same for output. Birnbaum is U₀ − U₁, Criticality is (U − U₁) / U, RAW is
    U₀ / U, and RRW is U / U₁.
    """
    header = ["Name", "Downtime saved", "Output gained", "Birnbaum", "Criticality", "RAW", "RRW"]
    return [header, *map(list, model_of(model, inputs).ranking())]


@formula(example='=REL_CUTSETS("pump_station")', spills=True)
def REL_CUTSETS(model: Cell, *inputs: Cell) -> Table:
    """A table of the 100 likeliest least combinations of equipment rows that stop the plant.

    The columns are Rows and Chance, under a header row. The chance is the long-run share of time in which all those
    rows are out together. Where it or the ranking is not exact, a third column, Note, says so.
    """
    found = model_of(model, inputs).likeliest_cut_sets()
    width = 3 if any(each.note for each in found) else 2
    rows: Table = [[", ".join(each.rows), each.chance, each.note or None] for each in found]
    return [row[:width] for row in [["Rows", "Chance", "Note"], *rows]]
