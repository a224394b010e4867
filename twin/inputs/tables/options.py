"""What a user can say about a table that its file does not."""

from typing import Literal

from pydantic import Field, StrictInt

from ..fields import Name, Section


class TableOptions(Section):
    columns: dict[str, StrictInt | str] = Field(default_factory=dict)
    """For a field, its column's header or number. An empty header leaves the field unread."""
    where: dict[str, Name | list[Name]] = Field(default_factory=dict)
    """For a column, the values of the rows to keep."""
    sheet: Name | None = None
    encoding: Name | None = None
    decimal: Literal[".", ","] | None = None
    unit: Name | None = None
    """The unit of times or distances whose header names none."""


class TableFile(TableOptions):
    file: Name
