"""What was decided about one file: the fate of each of its columns and rows.

Guessing fills the record, a strict reader applies it, and `twin inspect` shows it. Every warning
about the file is worded here.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..errors import Caution, InputError, listing

SEE_INSPECT = "See `twin inspect`."


@dataclass(frozen=True)
class Omission:
    """The rows that were left out for one reason."""

    reason: str
    rows: int
    where: str
    """The first few, as the file numbers them."""

    def __str__(self) -> str:
        return f"Left out {self.rows:,} ({self.reason}): {self.where}."


class Assumption(NamedTuple):
    text: str
    column: int | None = None
    is_doubt: bool = True
    """A doubt gets a warning. A convention is only shown to those who ask."""


@dataclass(eq=False)
class TableRecord:
    key: str
    file: str
    label: str
    """The file, with its sheet if it has several."""
    headers: list[str] = field(default_factory=list)
    """Empty for a column without one."""
    fields: dict[str, list[int]] = field(default_factory=dict)
    """The column of each field, counted from 0. A matrix's values have several."""
    filters: list[int] = field(default_factory=list)
    """The columns by which `where` picks rows."""
    units: dict[str, str] = field(default_factory=dict)
    """By field, where the file or its options state one."""
    usual_units: dict[str, str | None] = field(default_factory=dict)
    """By field, for where they do not."""
    decimal: str | None = None
    origins: str | None = None
    """Whether a matrix has them in its "rows" or its "columns"."""
    days: list[str] = field(default_factory=list)
    """The days that its rows cover, if it has any."""
    first_day: float | None = None
    """The date, as an ordinal, from whose midnight its times count."""
    ignored: set[int] = field(default_factory=set)
    """The columns that are known to be unread."""
    ignores_all: bool = False
    hints: dict[int, str] = field(default_factory=dict)
    """What to add about an unread column."""
    unclear: dict[str, str] = field(default_factory=dict)
    """By field, why the column that seems to hold it is not read. See `refuse_unclear`."""
    options_used: set[str] = field(default_factory=set)
    """Those that apply to some tables only, and had an effect on this one."""
    rows_used: int = 0
    left_out: list[Omission] = field(default_factory=list)
    expected: set[str] = field(default_factory=set)
    """The reasons for leaving rows out that get no warning, such as the user's own `where`."""
    assumptions: list[Assumption] = field(default_factory=list)
    is_complete: bool = False
    """False if an error stopped the guessing."""

    @property
    def rows(self) -> int:
        """All below the header that are not empty."""
        return self.rows_used + sum(each.rows for each in self.left_out)

    def assume(self, text: str, column: int | None = None, *, is_doubt: bool = True) -> None:
        if (assumption := Assumption(text, column, is_doubt)) not in self.assumptions:
            self.assumptions.append(assumption)

    def omit(self, reason: str, rows: int, first: list[str], *, expected: bool = False) -> None:
        """Count rows as left out. `first` are the names of the first few."""
        if rows:
            more = f" and {rows - len(first):,} more" if rows > len(first) else ""
            self.left_out.append(Omission(reason, rows, ", ".join(first) + more))
            self.expected |= {reason} if expected else set()

    def field_of(self, column: int) -> str | None:
        uses = self.fields | {"where": self.filters}
        return next((field for field, columns in uses.items() if column in columns), None)

    def column_name(self, column: int) -> str:
        header = self.headers[column]
        return f"column {column + 1}" + (f" ({header!r})" if header else "")

    def cautions(self) -> Iterator[Caution]:
        """The doubts, a line for each reason that rows were left out, and one for the columns."""
        for text, column, is_doubt in self.assumptions:
            if is_doubt:
                place = "" if column is None else f", {self.column_name(column)}"
                yield Caution(text, "assumption", self.label + place)
        for each in self.left_out:
            if each.reason not in self.expected:
                count = f"{each.rows:,} of {self.rows:,} rows"
                text = f"left out {count} ({each.reason}): {each.where}."
                yield Caution(text, "rows_left_out", self.label)
        known = self.ignored.union(self.filters, *self.fields.values())
        unread = [column for column in range(len(self.headers)) if column not in known]
        if unread and not self.ignores_all and self.is_complete:
            headers = ((n + 1, self.headers[n][:60]) for n in unread)
            names = (repr(header) if header else f"column {n}" for n, header in headers)
            hints = "".join(f" {self.hints[column]}" for column in unread if column in self.hints)
            text = f"not read: {listing(names, 24)}.{hints} `ignore` silences this."
            yield Caution(text, "unread_columns", self.label)

    def to_dict(self) -> dict[str, Any]:
        units = self.usual_units | self.units
        fields = list(map(self.field_of, range(len(self.headers))))
        said = [
            text if column is None else f"{self.column_name(column)}: {text}"
            for text, column, _ in self.assumptions
        ]
        hints = [hint for column, hint in self.hints.items() if fields[column] is None]
        return {
            "key": self.key,
            "file": self.file,
            "rows": self.rows,
            "rows_used": self.rows_used,
            "columns": [
                {"header": header, "field": field, "unit": units.get(field or "")}
                for header, field in zip(self.headers, fields)
            ],
            "left_out": [
                {"rows": each.rows, "why": each.reason, "where": each.where}
                for each in self.left_out
            ],
            "origins": self.origins,
            "days": self.days,
            "assumptions": [*said, *hints, *self.unclear.values()],
        }


class TableError(InputError):
    """An error about a file, with what had been decided about each file until then."""

    def __init__(self, problem: str, tables: Iterable[TableRecord] = ()) -> None:
        super().__init__(problem)
        self.problem, self.tables = problem, tuple(tables)

    def __str__(self) -> str:
        return f"{self.problem} {SEE_INSPECT}"
