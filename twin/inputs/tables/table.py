"""A table under its header, and its columns as its record gives them to fields."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, islice
from operator import eq

import numpy as np

from ...errors import InputError, listing, suggest
from ...model.arrays import Bools
from ...model.table_record import TableRecord
from ..table_options import TableOptions
from .grid import Grid, Uncalculated, is_blank
from .headings import Heading, squeezed

_TIME = re.compile(r"\d[:h][0-5]\d|\d ?[ap]m\b", re.IGNORECASE)
_SAMPLE = 200
CALCULATE = (
    "is one of the formulas that were never calculated. Open the workbook in a spreadsheet, "
    "recalculate it and save it."
)


@dataclass(eq=False)
class Table:
    grid: Grid
    """The rows that are still in use."""
    headings: Mapping[str, Heading]
    options: TableOptions
    record: TableRecord
    header: list[str] = field(default_factory=list)
    has_header: bool = True
    title: Sequence[str] = ()
    """The cells above the header."""
    units: Sequence[str] = ()
    """The row of units under the header, if there is one."""
    may_be_matrix: bool = False
    is_matrix: bool = False
    places: Set[str] = frozenset()
    """The vertiports, as far as they are known."""

    def __len__(self) -> int:
        return len(self.grid.rows)

    @property
    def label(self) -> str:
        return self.grid.label

    def row_name(self, row: int) -> str:
        """The row as the file numbers it."""
        return f"{self.grid.row_word} {self.grid.numbers[row]}"

    def column_at(self, index: int, field: str = "") -> "Column":
        return Column(self, index, field, self.grid.column(index))

    def columns(self, field: str) -> list["Column"]:
        return [self.column_at(index, field) for index in self.record.fields.get(field, ())]

    def column(self, field: str) -> "Column | None":
        return next((column.calculated() for column in self.columns(field)), None)

    def require(self, field: str) -> "Column":
        if (column := self.column(field)) is None:
            raise self.lacks(field)
        return column

    def has(self, *fields: str) -> bool:
        return all(field in self.record.fields for field in fields)

    def free(self) -> list[int]:
        """The columns that no field has, and that are not known to be unread."""
        taken = self.record.ignored.union(*self.record.fields.values())
        return [index for index in range(len(self.header)) if index not in taken]

    def unread(self) -> list["Column"]:
        return list(map(self.column_at, self.free()))

    def unknown(self) -> list["Column"]:
        """The unread columns whose headers fit no field."""
        headings = self.headings.values()
        return [c for c in self.unread() if not any(each.rank(c.header) for each in headings)]

    def assign(self, field: str, *columns: "Column") -> None:
        self.record.fields[field] = [column.index for column in columns]

    def release(self, *fields: str) -> None:
        """Leave these fields' columns unread after all."""
        record = self.record
        freed = {index for field in fields for index in record.fields.pop(field, ())}
        record.assumptions = [each for each in record.assumptions if each.column not in freed]

    def count_out(self, rows: Sequence[int], reason: str, *, expected: bool = False) -> None:
        """Record rows as left out, for a caller that passes over them itself."""
        self.record.omit(reason, len(rows), list(map(self.row_name, rows[:3])), expected=expected)
        self.record.rows_used -= len(rows)

    def keep(self, rows: Iterable[int], reason: str, *, expected: bool = False) -> None:
        """Go on with these rows, in this order. The others are left out for that reason."""
        kept, grid = list(rows), self.grid
        others = np.setdiff1d(np.arange(len(self)), kept, assume_unique=True)
        self.count_out(others.tolist(), reason, expected=expected)
        if not kept:
            account = "; ".join(f"{each.reason} ({each.where})" for each in self.record.left_out)
            raise InputError(f"{self.label}: every row is left out: {account}.")
        cells, numbers = [grid.rows[row] for row in kept], [grid.numbers[row] for row in kept]
        self.grid = replace(grid, rows=cells, numbers=numbers)

    def leave_out(self, rows: Bools | list[bool], reason: str, *, expected: bool = False) -> None:
        if np.any(rows):
            self.keep(np.flatnonzero(np.logical_not(rows)).tolist(), reason, expected=expected)

    def lacks(self, field: str) -> InputError:
        if not self.has_header:
            return InputError(
                f"{self.label}: {self.row_name(0)} is data, so no header shows which column holds "
                f"{field!r}. Add a header row, or give header = false and the columns' numbers, "
                f"as in columns = {{ {field} = 1 }}."
            )
        fix = f'Name its header, as in columns = {{ {field} = "…" }}.'
        if alike := [repr(c.header) for c in self.unread() if self.headings[field].cells(c)]:
            fix += f" By their cells, these could hold it: {listing(alike)}."
        if self.may_be_matrix and field in ("from", "to"):
            fix += " A matrix stands alone, with the same names across its top and down its side."
        elif not self.record.fields:
            fix += " If that row is data, give header = false."
        headers = listing(map(repr, filter(None, self.header)), 20)
        return InputError(
            f"{self.label}: no column holds {field!r}. The headers are {headers}. {fix}"
        )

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
        return self.table.record.column_name(self.index)

    @property
    def unit(self) -> str | None:
        return self.table.record.units.get(self.field)

    @property
    def unit_cell(self) -> str:
        """Its cell in the row of units."""
        return "".join(self.table.units[self.index : self.index + 1])

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that hold something."""
        filled = (cell for cell in filter(None, self.cells) if not is_blank(cell))
        return list(islice(filled, _SAMPLE))

    @property
    def has_times(self) -> bool:
        """Whether most of its cells are times of day, alone or with dates."""
        times = sum(len(cell) < 60 and bool(_TIME.search(cell)) for cell in self.sample)
        return 2 * times > len(self.sample)

    @property
    def numbers_the_rows(self) -> bool:
        counts = (map(str, count(first)) for first in (0, 1))
        return len(self.cells) > 2 and any(all(map(eq, self.cells, each)) for each in counts)

    def calculated(self) -> "Column":
        """The column, if every cell has its value."""
        for row, cell in enumerate(self.cells if self.table.grid.sheet else ()):
            if isinstance(cell, Uncalculated):
                raise self.error(row, f"{cell!r} {CALCULATE}")
        return self

    def without_blanks(self) -> list[str]:
        """Its cells, with every mark for nothing, such as "n/a", made empty."""
        blanks = set(filter(is_blank, set(self.cells)))
        return ["" if cell in blanks else cell for cell in self.cells]

    def names(self) -> list[str]:
        """Its cells, each of which must name a vertiport."""
        if "" in self.cells:
            raise self.error(self.cells.index(""), "the cell is empty. Name a vertiport.")
        return self.calculated().cells

    def where(self, row: int) -> str:
        return f"{self.table.label}, {self.table.row_name(row)}, {self.name}"

    def assume(self, text: str, *, is_doubt: bool = True) -> None:
        self.table.record.assume(text, self.index, is_doubt=is_doubt)

    def hint(self, text: str) -> None:
        """What to say of it if it stays unread."""
        self.table.record.hints.setdefault(self.index, text)

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.where(row)}: {message}")
