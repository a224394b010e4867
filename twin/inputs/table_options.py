"""What a user can say about a table that its file does not."""

from typing import Literal

from pydantic import Field, StrictBool, StrictInt

from .fields import Name, Section

DateOrder = Literal["dmy", "mdy"]


class TableOptions(Section):
    header: StrictBool | None = None
    """Whether the table has a header row. By default its first row shows that."""
    columns: dict[str, StrictInt | str] = Field(default_factory=dict)
    """For a field, its column's header or number. An empty header leaves the field unread."""
    where: dict[str, Name | list[Name]] = Field(default_factory=dict)
    """For a column, the values of the rows to keep."""
    sheet: Name | None = None
    encoding: Name | None = None
    decimal: Literal[".", ","] | None = None
    unit: Name | None = None
    """The unit of quantities whose header names none."""
    date_order: DateOrder | None = None
    per: Literal["row", "minute", "hour", "day", "week", "month", "year"] | None = None
    """The time in which a row's passengers come, if its header does not say."""


class TableFile(TableOptions):
    file: Name
