"""A table under its header, and its columns by what they mean."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, product
from operator import eq

from ...errors import Caution, InputError, listing, suggest, warn
from ..table_options import TableOptions
from .grid import Grid, Uncalculated
from .headings import DOUBTFUL, OWN_NAME, Heading, squeezed

_TIME = re.compile(r"\d[:h][0-5]\d|\d ?[ap]m\b", re.IGNORECASE)
CALCULATE = (
    "is one of the formulas that were never calculated. Open the workbook in a spreadsheet, "
    "recalculate it and save it."
)


@dataclass(frozen=True)
class Table:
    grid: Grid
    """The rows under the header."""
    header: list[str]
    title: str
    headings: Mapping[str, Heading]
    options: TableOptions
    may_be_matrix: bool = False
    is_matrix: bool = False
    side: str = ""
    """The field, `from` or `to`, that a label gives to the names down a matrix's side."""
    has_header: bool = True
    units: Sequence[str] = ()
    """The row of units under the header, if there is one."""

    def __len__(self) -> int:
        return len(self.grid.rows)

    @property
    def label(self) -> str:
        return self.grid.label

    def row_name(self, row: int) -> str:
        """The row as the file numbers it."""
        return f"{self.grid.row_word} {self.grid.numbers[row]}"

    def select(self, rows: Iterable[int]) -> "Table":
        kept, grid = list(rows), self.grid
        cells, numbers = [grid.rows[row] for row in kept], [grid.numbers[row] for row in kept]
        return replace(self, grid=replace(grid, rows=cells, numbers=numbers))

    def mapping(self, field: str, column: "Column") -> "Table":
        """The table with that column given to a field, and so to no other."""
        columns = {**self.options.columns, field: column.index + 1}
        return replace(self, options=self.options.model_copy(update={"columns": columns}))

    def column_at(self, index: int, field: str = "") -> "Column":
        return Column(self, index, field, self.grid.column(index))

    def column(self, field: str) -> "Column | None":
        """The column that holds a field, if any. Two that fit equally and differ are an error."""
        fitting = self.candidates(field)
        if len(fitting) < 2:
            return self.column_at(fitting[0], field).calculated() if fitting else None
        first = self._fit(field, fitting[0])[0]
        best = [self.column_at(i, field) for i in fitting if self._fit(field, i)[0] == first]
        if any(column.cells != best[0].cells for column in best):
            raise InputError(
                f"{self.label}: {field!r} could be {' or '.join(c.name for c in best)}. Choose one "
                f'by its header or number, as in columns = {{ {field} = "{best[0].header}" }}.'
            )
        return best[0].calculated()

    def require(self, field: str) -> "Column":
        column = self.column(field)
        if column is None:
            raise self.lacks(field)
        return column

    def with_ends(self) -> "Table":
        """The table with `from` and `to` given to two columns that name places in the same way."""
        table = self
        for field in ("from", "to"):  # They may head times, beside an origin and a destination.
            places = [column for column in self.columns(field) if not column.has_times]
            if not places and self.require(field).is_doubtful:
                raise self.lacks(field)
            if places and places[0].index != self.candidates(field)[0]:
                table = table.mapping(field, places[0])
        source, target = table.require("from"), table.require("to")
        if set(source.cells).isdisjoint(target.cells):  # Such as an id and a code.
            sources, targets = table.columns("from"), table.columns("to")
            others = (*product([source], targets), *product(sources, [target]))
            alike = (ends for ends in others if not set(ends[0].cells).isdisjoint(ends[1].cells))
            source, target = next(alike, (source, target))
        return table.mapping("from", source).mapping("to", target)

    def columns(self, field: str) -> list["Column"]:
        """All whose headers fit a field, the best first."""
        return [self.column_at(index, field) for index in self.candidates(field)]

    def unread(self) -> list["Column"]:
        """The columns whose headers fit no field."""
        known = {index for field in self.headings for index in self.candidates(field)}
        return [self.column_at(i) for i, text in enumerate(self.header) if text and i not in known]

    def lacks(self, field: str) -> InputError:
        if not self.has_header:
            return InputError(
                f"{self.label}: {self.row_name(0)} is data, so no header shows which column holds "
                f"{field!r}. Add a header row, or give header = false and the columns' numbers, "
                f"as in columns = {{ {field} = 1 }}."
            )
        fix = f'Name its header, as in columns = {{ {field} = "…" }}.'
        if self.may_be_matrix and field in ("from", "to"):
            fix += " A matrix stands alone, with the same names across its top and down its side."
        elif not any(map(self.candidates, self.headings)):
            fix += " If that row is data, give header = false."
        headers = listing(map(repr, filter(None, self.header)), 20)
        return InputError(
            f"{self.label}: no column holds {field!r}. The headers are {headers}. {fix}"
        )

    def candidates(self, field: str) -> list[int]:
        """The columns whose headers fit a field, the best first."""
        mapped = self.options.columns
        if field in mapped:
            return [self.index_of(mapped[field])] if mapped[field] != "" else []
        taken = {self.index_of(header) for header in mapped.values() if header != ""}
        heading = self.headings[field]
        fitting = (i for i, text in enumerate(self.header) if heading.rank(text) and i not in taken)
        return sorted(fitting, key=lambda index: self._fit(field, index))

    def index_of(self, header: str | int) -> int:
        """The column with that header, or that number counted from 1."""
        if isinstance(header, int) and 1 <= header <= len(self.header):
            return header - 1
        found = [i for i, text in enumerate(self.header) if text == header] or [
            i for i, text in enumerate(self.header) if squeezed(text) == squeezed(str(header))
        ]
        if len(found) > 1:
            raise InputError(
                f"{self.label}: columns {listing(i + 1 for i in found)} are all called {header!r}. "
                "Give the number of the one to use."
            )
        if not found:
            fix = suggest(header, filter(None, self.header))
            raise InputError(f"{self.label}: there is no column {header!r}. {fix}")
        return found[0]

    def _fit(self, field: str, index: int) -> tuple[int, int]:
        """The field's own name outranks every synonym."""
        header = self.header[index]
        own = squeezed(header) == squeezed(field)
        return (OWN_NAME, 0) if own else self.headings[field].rank(header) or (DOUBTFUL, 0)


@dataclass(frozen=True)
class Column:
    table: Table
    index: int
    field: str
    cells: list[str]
    """One per row, as typed but for outer spaces. Empty cells are ""."""

    @property
    def header(self) -> str:
        return self.table.header[self.index]

    @property
    def name(self) -> str:
        named = self.header and self.table.has_header
        return f"column {self.index + 1}" + (f" ({self.header!r})" if named else "")

    @property
    def unit(self) -> str:
        """Its cell in the row of units."""
        return "".join(self.table.units[self.index : self.index + 1])

    @property
    def has_times(self) -> bool:
        """Whether its cells are times of day, alone or with dates."""
        cells = list(filter(None, self.cells[:100]))
        return bool(cells) and all(len(cell) < 60 and _TIME.search(cell) for cell in cells)

    @property
    def numbers_the_rows(self) -> bool:
        counts = (map(str, count(first)) for first in (0, 1))
        return len(self.cells) > 2 and any(all(map(eq, self.cells, each)) for each in counts)

    @property
    def has_amounts(self) -> bool:
        """Whether its cells are numbers, and neither dates nor the numbers of the rows."""
        cells = list(filter(None, self.cells))
        are_numbers = all(cell[0].isdigit() and cell.count("-") < 2 for cell in cells)
        return bool(cells) and are_numbers and not self.numbers_the_rows

    @property
    def is_doubtful(self) -> bool:
        """Whether the header, which the user did not map, often means something else."""
        if self.field in self.table.options.columns:
            return False
        rank = self.table.headings[self.field].rank(self.header)
        return rank is not None and rank[0] == DOUBTFUL

    def calculated(self) -> "Column":
        """The column, if every cell has its value."""
        for row, cell in enumerate(self.cells if self.table.grid.sheet else ()):
            if isinstance(cell, Uncalculated):
                raise self.error(row, f"{cell!r} {CALCULATE}")
        return self

    def names(self) -> list[str]:
        """Its cells, each of which must name a vertiport."""
        if "" in self.cells:
            raise self.error(self.cells.index(""), "the cell is empty. Name a vertiport.")
        return self.calculated().cells

    def where(self, row: int) -> str:
        return f"{self.table.label}, {self.table.row_name(row)}, {self.name}"

    def warn(self, message: str) -> None:
        warn(Caution(message, "column", f"{self.table.label}, {self.name}"))

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.where(row)}: {message}")
