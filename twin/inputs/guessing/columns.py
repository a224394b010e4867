"""Gives each field its column, by the headers and by what the cells look like."""

from ... import limits
from ...errors import InputError
from ..schema import KEYS
from ..tables.headings import DOUBTFUL, LOOSE, OWN_NAME, squeezed
from ..tables.table import Column, Table
from .quantities import guess_units

ENDS = "from", "to"

_LONGEST_ON_A_FATO = 60  # Minutes. A landing time of 08:30 is a time of day.


def guess_columns(table: Table, *fields: str) -> None:
    """Give each of these fields, or else of all, a column and a unit. Earlier ones choose first."""
    if not table.places and "to" in table.headings:  # Both ends name places in the same way.
        origins, ends = ({c for each in candidates(table, e) for c in each.cells} for e in ENDS)
        table.places = origins & ends
    for field in fields or table.headings:
        if field not in table.options.columns and not table.has(field):
            _choose(table, field)
    guess_units(table)


def guess_layer(table: Table, field: str) -> None:
    """A field of an optional layer, such as `parking`. In a list of airfields, a column of that
    name may hold anything. So if its cells do not fit, it stays unread, and the record says why."""
    try:
        guess_columns(table, field)
        if (column := table.column(field)) and field not in table.options.columns:
            _check_amounts(column)
    except InputError as error:
        table.release(field)
        fix = f'To leave it unread, give columns = {{ {field} = "" }}.'
        table.record.unclear[field] = f"{error} {fix}"


def candidates(table: Table, field: str) -> list[Column]:
    """The field's column, or while it has none, the free ones whose headers fit, the best first."""
    if table.has(field) or field in table.options.columns:
        return table.columns(field)
    fitting = (i for i in table.free() if table.headings[field].rank(table.header[i]))
    return sorted((table.column_at(index, field) for index in fitting), key=fit)


def fit(column: Column) -> tuple[int, int]:
    """How well a header fits its field, and its synonym's place. Lower is better."""
    is_named = column.field in column.table.options.columns
    if is_named or squeezed(column.header) == squeezed(column.field):
        return OWN_NAME, 0
    return column.table.headings[column.field].rank(column.header) or (LOOSE, 0)


def _choose(table: Table, field: str) -> None:
    heading = table.headings[field]
    verdicts = [(column, heading.cells(column)) for column in candidates(table, field)]
    # Vertiports' names in the cells outweigh any header. Other cells only part headers of a kind.
    merits = [
        ((fit(column)[0] == DOUBTFUL and field not in ENDS, not verdict, fit(column)[0]), column)
        for column, verdict in verdicts
        if verdict is not False
    ]
    if merits:
        least = min(merit for merit, _ in merits)
        best, *rivals = (column for merit, column in merits if merit == least)
        if heading.decisive and (rivals := [each for each in rivals if each.cells != best.cells]):
            _settle(best, rivals)
        table.assign(field, best)
        return
    mentioned = (i for i in table.free() if heading.is_mentioned_in(table.header[i]))
    alike = [column for i in mentioned if heading.cells(column := table.column_at(i, field))]
    if len(alike) == 1:
        table.assign(field, alike[0])
        alike[0].assume(f"read as `{field}`, by its cells. If not, add it to `ignore`.")


def _check_amounts(column: Column) -> None:
    read, least = column.table.headings[column.field].read, int(column.field == "fatos")
    assert read is not None
    most = _LONGEST_ON_A_FATO if column.has_times else limits.PADS
    for row, value in enumerate(read(column)):
        if isinstance(value, int | float) and not least <= value <= most:
            raise column.error(row, f"{column.cells[row]!r} is not allowed for {column.field}.")
    if fit(column)[0] == DOUBTFUL:
        meaning = KEYS[f"network.{column.field}"].meaning.partition(".")[0].lower()
        column.assume(f"read as {column.field}: {meaning}. If not, add it to `ignore`.")


def _settle(best: Column, rivals: list[Column]) -> None:
    """Refuse columns that fit a field equally. For `at`, a likelier header wins, with a warning."""
    field = best.field
    if field != "at" or fit(best)[0] != DOUBTFUL:
        raise InputError(
            f"{best.table.label}: {field!r} could be "
            f"{' or '.join(column.name for column in (best, *rivals))}. Choose one "
            f'by its header or number, as in columns = {{ {field} = "{best.header}" }}.'
        )
    best.assume(f'read as the times. For others, give columns = {{ at = "{rivals[0].header}" }}.')
