"""What was understood of a model, said back by REL_EXPLAIN."""

from collections.abc import Sequence

from regenpoint_workbooks._books.common.live_table import NAME, USED_UP, Column, write_live_table
from regenpoint_workbooks._books.common.ranges import Ranges
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import FoldedTable, Sheet

MOST_SENTENCES = 700
_SENTENCE = styles.LABEL.but(size=10)


def write_explanation(sheet: Sheet, top: int, ranges: Ranges, sentences: Sequence[str], spare: int) -> FoldedTable:
    """A heading in row `top`, and the table across the sheet. `sentences` are today's, to make room for."""
    sheet.heading(sheet.across(top), "What was understood: check it against your plant")
    fits, span = len(sentences) <= MOST_SENTENCES, f"C:{sheet.last_column}"
    columns = [Column("B", "Kind", 1, NAME.but(size=10, ink=styles.MUTED)), Column(span, "Understood", 2, _SENTENCE)]
    filled, spare = (len(sentences), spare) if fits else (MOST_SENTENCES, 0)
    beyond = USED_UP if fits else f"These are the first rows. For all, enter =REL_EXPLAIN({ranges.model}) below."
    table = write_live_table(sheet, top + 1, ranges.ask("REL_EXPLAIN"), columns, filled, spare, beyond)
    longest = max(sentences, key=len, default="")
    for row in range(top + 2, top + 2 + filled):  # Alike, since the sentences move as the grid changes.
        sheet.make_room(f"C{row}:{sheet.last_column}{row}", longest, _SENTENCE)
    shown = f"B{top + 2}:{sheet.last_column}{top + 1 + filled + spare}"
    doubts = ",".join(f'$B{top + 2}="{kind}"' for kind in ("Warning", "Ignored", "Unused"))
    sheet.highlight(shown, f"OR({doubts})", *styles.DOUBTFUL)
    return table


def is_unused(explanation: FoldedTable, name: str) -> str:
    """A condition: nothing reads the parameter that the cell `name` names."""
    return f'SUMPRODUCT(({explanation.column(1)}="Unused")*(LEFT({explanation.column(2)},LEN({name})+1)={name}&":"))>0'
