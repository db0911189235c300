"""Rewriting a stored formula as one that formualizer computes as Excel would, or saying why it cannot.

Names and table references become addresses, since the engine's loader drops tables and most names
that hold a formula. Whole columns get their row numbers, since it misses spilled cells without them.
Calls named HOST_ come back to the methods of evaluation._Run, with the formula's number first.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from regenpoint._reading import MAX_RESULT_CELLS
from regenpoint_addin._declaration import DECLARED
from regenpoint_workbooks._calc import excel_differences
from regenpoint_workbooks._xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Place, quoted_sheet
from regenpoint_workbooks._xlsx.book import Book, Kind
from regenpoint_workbooks._xlsx.references import areas_of, name_of
from regenpoint_workbooks._xlsx.syntax import Call, Node, Token, Uncomputable, parse

_OPERATORS = frozenset("+-*/^&=<>%:@")
_MOST_NAMES = 200
_LARGEST_ARRAY, _LARGEST_RANGE = 5 * MAX_RESULT_CELLS, 50 * MAX_RESULT_CELLS


class _Piece(NamedTuple):
    text: str
    many: bool = False
    """Whether it may be more than one value."""
    area: Area | None = None
    """Its cells, if it is a bare reference."""

    @property
    def values(self) -> str:
        """The text, for where the engine will make a value of every cell, empty or not."""
        if self.area and self.area.size > _LARGEST_ARRAY:
            raise Uncomputable(f"it takes {self.area} as an array, and the limit is {_LARGEST_ARRAY:,} cells")
        return self.text


@dataclass
class Translation:
    book: Book
    place: Place
    number: int
    last_rows: Mapping[str, int]
    laid_out: Mapping[Place, Area]
    """The spills that the engine knows as constants."""
    reads: list[Area] = field(default_factory=list)
    follows_spills: bool = False
    """Whether the text depends on `last_rows` or `laid_out`."""
    calls: list[str] = field(default_factory=list)
    """The REL_ formulas called."""
    _names_used: int = 0

    def formula(self) -> str:
        stored = self.book.formulas[self.place]
        if stored.kind is Kind.DATA_TABLE:
            raise Uncomputable("it is a what-if data table; REL_SWEEP and REL_GRID do the same")
        piece = self._sequence(parse(stored.text), intersect=stored.kind is Kind.PLAIN)
        is_single = stored.kind is Kind.PLAIN and not piece.many
        return "=" + (piece.text if is_single else self._host("RESULT", piece.values))

    def reference(self, text: str) -> str | None:
        """The address that INDIRECT means by some text."""
        self._names_used = 0
        piece = self._sequence(parse(text), intersect=False)
        if piece.many and not piece.area:
            raise Uncomputable("it gives INDIRECT a name that holds a formula")
        return piece.text if piece.area else None

    def _host(self, method: str, *arguments: str) -> str:
        return f"HOST_{method}({','.join([str(self.number), *arguments])})"

    def _sequence(self, nodes: list[Node], intersect: bool) -> _Piece:
        """`intersect`: a range stands for its one cell in line with the formula, as @ shows in Excel."""
        words = ["()" if isinstance(node, Call) else node[0] for node in nodes]
        is_span, first_read = ":" in words, len(self.reads)
        intersect = intersect and not is_span
        pieces: list[_Piece] = []
        for node, word in zip(nodes, words, strict=True):
            if word.isspace():
                continue
            if word == "#" and pieces and pieces[-1].area:
                pieces[-1] = self._spill(pieces[-1].area)
            elif word in _OPERATORS:
                pieces.append(_Piece(word))
            elif pieces and pieces[-1].text not in _OPERATORS:
                raise Uncomputable("the calculation engine has no intersection of ranges, nor calls of a LAMBDA")
            else:
                pieces.append(self._call(node, intersect) if isinstance(node, Call) else self._token(node, intersect))
        if is_span:
            self._read_whole_sheets(first_read)
        if len(pieces) == 1:
            return pieces[0]
        return _Piece("".join(piece.values for piece in pieces), is_span or any(piece.many for piece in pieces))

    def _token(self, token: Token, intersect: bool) -> _Piece:
        if token["error"]:
            return _Piece(token["error"])
        areas = areas_of(self.book, token, self.place)
        if areas is None:
            return (
                self._name(token, intersect)
                if token["name"] or token["area"]
                else _Piece(token[0], bool(token["array"]))
            )
        if len(areas) != 1:
            return _Piece(",".join(self._area(area).text for area in areas) or "#REF!", many=bool(areas))
        if token["spill"]:
            return self._spill(areas[0])
        return self._intersection(areas[0]) if intersect else self._area(areas[0])

    def _name(self, token: Token, intersect: bool) -> _Piece:
        name = name_of(self.book, token, self.place)
        if name is None:
            if token[0].lower().startswith("_xleta."):
                raise Uncomputable("it passes a function to a function")
            return _Piece(token[0], many=token[0].upper() not in ("TRUE", "FALSE"))  # perhaps one of LET's
        self._names_used += 1
        if self._names_used > _MOST_NAMES:
            raise Uncomputable(f"the name {name.spelling} is defined in a circle, or through too many others")
        piece = self._sequence(parse(name.formula), intersect=False)
        if piece.area:
            return self._intersection(piece.area) if intersect else piece
        return piece._replace(text=f"({piece.text})")

    def _area(self, area: Area) -> _Piece:
        self.reads.append(area)
        return _Piece(f"{quoted_sheet(area.sheet)}!{area.address}", area.size > 1, area)

    def _intersection(self, area: Area) -> _Piece:
        row = area.top if area.height == 1 else self.place.row
        column = area.left if area.width == 1 else self.place.column
        cell = Area(area.sheet, row, column, row, column)
        return self._area(cell) if cell.overlaps(area) else _Piece("#VALUE!")

    def _spill(self, anchor: Area) -> _Piece:
        self.follows_spills = True
        if anchor.corner in self.laid_out:
            return self._area(self.laid_out[anchor.corner])
        cell = self._area(anchor).text
        # To the engine a result of one cell is no spill.
        is_formula = anchor.corner in self.book.formulas
        return _Piece(f"IF(ISREF({cell}#),{cell}#,{cell})" if is_formula else "#REF!", many=True)

    def _read_whole_sheets(self, first_read: int) -> None:
        """A reference that is computed may lead anywhere on the sheets that it starts from."""
        self.reads += {Area(area.sheet, 1, 1, LAST_ROW, LAST_COLUMN) for area in self.reads[first_read:]}

    def _call(self, call: Call, intersect: bool) -> _Piece:
        name, first_read = call.name, len(self.reads)
        passes_on = not name or name in excel_differences.CELL_BY_CELL or name in excel_differences.BRANCHING
        arguments = [self._sequence(nodes, intersect and passes_on) for nodes in call.arguments]
        first = arguments[0]
        if len(arguments) == 1 and not first.text:
            arguments = []
        if name.startswith("REL_"):
            return self._our_call(name, arguments)
        if not name and len(arguments) > 1:
            raise Uncomputable("the calculation engine has no union of ranges")
        if not name:
            return first if first.area else first._replace(text=f"({first.text})")
        if name == "SINGLE":
            return self._intersection(first.area) if first.area else _Piece(f"(@({first.text}))")
        if first.area and name == "ANCHORARRAY":
            return self._spill(first.area)
        if first.area and name in ("ROW", "COLUMN", "ROWS", "COLUMNS"):
            del self.reads[first_read:]
            return _position(name, first.area)
        if name == "OFFSET":
            self._read_whole_sheets(first_read)
        self._refuse_unfit(name, arguments, first_read)
        return self._ordinary_call(name, arguments)

    def _our_call(self, name: str, arguments: list[_Piece]) -> _Piece:
        texts = []
        for argument in arguments:
            if (area := argument.area) and area.bottom == LAST_ROW and area.height > 1:
                # It is spared the empty end of a whole column.
                bottom = min(max(self.last_rows[area.sheet], area.top + 1), LAST_ROW - 1)
                self.follows_spills = True
                argument = self._area(area._replace(bottom=bottom))
            texts.append(argument.values or self._host("OMITTED"))  # the engine would pass 0
        self.calls.append(name)
        spills = name in DECLARED and DECLARED[name].spills
        return _Piece(self._host("FORMULA", str(len(self.calls) - 1), *texts), spills)

    def _refuse_unfit(self, name: str, arguments: list[_Piece], first_read: int) -> None:
        if not name.startswith("_XLPM.") and not excel_differences.is_known(name):
            raise Uncomputable(f"the calculation engine lacks the function {name}")
        for area in filter(None, (argument.area for argument in arguments)):
            # The engine passes over the empty rows below a sheet's contents, but not the empty columns.
            if min(area.height, self.last_rows[area.sheet]) * area.width > _LARGEST_RANGE:
                raise Uncomputable(f"it gives {name} the range {area}, and the limit is {_LARGEST_RANGE:,} cells")
        if name == "INDIRECT" and len(arguments) > 1 and arguments[1].text.upper() not in ("TRUE", "1"):
            raise Uncomputable("it gives INDIRECT an address in R1C1 style")
        if name in ("SUBTOTAL", "AGGREGATE"):
            for area in self.reads[first_read:]:
                if any(area.top <= row <= area.bottom for row in self.book.sheets[area.sheet].hidden_rows):
                    raise Uncomputable(f"it gives {name} rows that are hidden")

    def _ordinary_call(self, name: str, arguments: list[_Piece]) -> _Piece:
        many = any(each.many for each in arguments)
        if name in excel_differences.CORRECTED or (many and name in excel_differences.CELL_BY_CELL):
            texts = [each.values or self._host("OMITTED") for each in arguments]
            return _Piece(self._host("EACH", f'"{name}"', *texts), many)
        is_lambda = name.startswith("_XLPM.")
        texts = []
        for position, argument in enumerate(arguments):
            text = argument.text
            if text and name in excel_differences.MATCHING and position == 0:
                text = self._host("SOUGHT", f'"{name}"', argument.values)
            elif argument.many and not is_lambda and not excel_differences.takes_array(name, position):
                text = self._host("SINGLE", f'"{name}"', argument.values)
            elif text and not argument.area and name in excel_differences.ERROR_BLIND and name != "AGGREGATE":
                text = self._host("CHECKED", text)
            texts.append(self._host("ADDRESS", text) if name == "INDIRECT" and position == 0 else text)
        many = is_lambda or name in excel_differences.ARRAY_VALUED or (many and name in excel_differences.BRANCHING)
        return _Piece(self._mended(name, texts, arguments), many)

    def _mended(self, name: str, texts: list[str], arguments: list[_Piece]) -> str:
        if name == "LOG" and len(texts) == 1:
            return f"LOG10({texts[0]})"  # The engine's LOG(1000) falls short of 3.
        if name == "LOOKUP" and len(texts) > 1 and not texts[1].startswith("{"):
            # The engine's LOOKUP takes empty cells for 0, and does not skip errors.
            if not (area := arguments[1].area) or min(area.height, area.width) > 1:
                raise Uncomputable("the calculation engine's LOOKUP is sure only in one row or column of cells")
            return f"INDEX({texts[-1]},MATCH({texts[0]},{texts[1]},1))"
        call = f"{name}({','.join(texts)})"
        if name in excel_differences.SKIPPING_ERRORS and len(texts) > 2:
            return self._host("UNSPOILT", f'"{name}"', f"SUM({texts[0 if name.endswith('S') else 2]})", call)
        return call


def _position(function: str, area: Area) -> _Piece:
    """To the engine ROWS(A$1:A1) in A1 is a circle, and ROW(A1:A9) is one number."""
    first, count = (area.top, area.height) if "ROW" in function else (area.left, area.width)
    if function.endswith("S") or count == 1:
        return _Piece(str(count if function.endswith("S") else first))
    return _Piece(f"SEQUENCE({count},1,{first})" if function == "ROW" else f"SEQUENCE(1,{count},{first})", many=True)
