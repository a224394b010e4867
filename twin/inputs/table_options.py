"""What a user can say about a table that its file does not."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool, StrictInt

from .fields import Km, Name, Section

DateOrder = Literal["dmy", "mdy"]


@BeforeValidator
def _one_or_more(given: Any) -> list[Any]:
    """One value or several, as a list. A date becomes text: TOML parses one that has no quotes."""
    values = given if isinstance(given, list | tuple) else [given]
    return [str(value) if isinstance(value, datetime.date) else value for value in values]


class TableOptions(Section):
    header: StrictBool | None = None
    """Whether the table has a header row. By default its first row shows that."""
    columns: dict[str, StrictInt | str] = Field(default_factory=dict)
    """For a field, its column's header or number. An empty header leaves the field unread."""
    where: dict[str, Annotated[list[Name], _one_or_more]] = Field(default_factory=dict)
    """For a column, the values of the rows to keep."""
    sheet: Name | None = None
    encoding: Name | None = None
    decimal: Literal[".", ","] | None = None
    unit: Name | None = None
    """The unit of quantities whose header names none."""
    date_order: DateOrder | None = None
    per: Literal["row", "minute", "hour", "day", "week", "month", "year"] | None = None
    """The time in which a row's passengers come, if its header does not say."""
    ignore: Annotated[list[StrictInt | Name], _one_or_more] = Field(default_factory=list)
    """The headers or numbers of columns to leave unread without a warning, or "*" for any."""
    origins: Literal["rows", "columns"] | None = None
    """Which way a matrix runs."""
    days: Annotated[list[Name], _one_or_more] = Field(default_factory=list)
    """The days to keep: dates, ranges of dates, or days of the week."""
    within: Km | None = None
    """How far the end of a trip that is given by coordinates may be from a vertiport."""


class TableFile(TableOptions):
    file: Name
