"""From a file of any supported kind to a `Table`, with what its options say of rows and columns."""

from pathlib import Path

from ... import limits
from ...errors import InputError, listing, suggest, warnings_to
from ...model.network import BY_VERTIPORT
from ...model.table_record import TableRecord
from ..formats import read_grids
from ..schema import KEYS
from ..table_options import TableOptions
from ..tables.grid import Grid
from ..tables.headings import Vocabulary, squeezed
from ..tables.table import Table
from .boundaries import SEARCHED_ROWS
from .kinds import TableKind
from .layouts import locate
from .matrix_names import find_matrix_header
from .quantities import guess_decimal

_BESIDES_DATA = 5_000  # Rows that may be titles, notes or comments.
# Columns that people expect to count, and the key that they must use instead.
_NOT_BY_ROW = dict.fromkeys(["closed", "open", "active", "enabled"], "`where`, or an event") | {
    squeezed(header): key
    for key, about in KEYS.items()
    for header in about.headers.split(",")
    if header and key.partition(".")[2] not in BY_VERTIPORT
}
_UNUSED_BECAUSE = {
    "unit": "no column lacks such a unit",
    "per": "only passengers.demand has rates",
    "origins": "it is no matrix",
    "within": "it gives no trips by coordinates",
    "date_order": "no dates are read from it",
}


def open_table(path: Path, kind: TableKind, options: TableOptions, record: TableRecord) -> Table:
    """The table in a file. Only the columns that the options name have a field so far."""
    label, limit = record.file, kind.limit
    for field in options.columns.keys() - kind.headings.keys():
        raise InputError(
            f"{label}: `columns` maps a field to a header, and there is no field {field!r}. "
            f"{suggest(field, kind.headings)}"
        )
    vocabulary = Vocabulary(kind.headings, options.columns.values(), kind.sheets)
    most = limit.most + _BESIDES_DATA if limit and not options.where else limits.TABLE_ROWS
    with warnings_to(lambda doubt: record.assume(doubt.text)):
        grids = [grid for grid in read_grids(path, label, options, vocabulary, most) if grid.rows]
    if not grids:
        raise InputError(f"{label} is empty. It needs a header and a row of data.")
    grid = _choose_sheet(grids, vocabulary, record)
    record.label = grid.label
    record.left_out += grid.left_out
    if limit and not grid.is_whole:
        if len(grid.rows) < most:  # It was too wide.
            limit = limit._replace(most=limits.VERTIPORTS, what="vertiports")
        raise InputError(
            f"{grid.label}: its {limit.what} are past the limit of {limit.most:,}. {limit.fix}"
        )
    if grid.has_header is not None:
        options = options.model_copy(update={"header": grid.has_header})
    table = Table(grid, kind.headings, options, record, may_be_matrix=kind.may_be_matrix)
    locate(table, vocabulary)
    if not len(table) and not kind.may_be_empty:
        raise InputError(f"{grid.label} has no rows under its header, {listing(table.header)}.")
    _take_named_columns(table)
    guess_decimal(table)
    for header, values in options.where.items():
        _keep_where(table, header, values)
    if limit:
        limits.enforce(table.label, len(table), limit.what, limit.most, limit.fix)
    return table


def close_table(table: Table) -> None:
    """Complete its record with what is left over: options without a use, and unread columns."""
    record, options = table.record, table.options
    if options.days and "days" not in record.options_used:
        raise InputError(f"{table.label} has no dates, so `days` cannot pick any. Remove it.")
    for option, reason in _UNUSED_BECAUSE.items():
        if getattr(options, option) and option not in record.options_used:
            record.assume(f"`{option}` changes nothing, since {reason}.")
    declined = [table.headings[field] for field, header in options.columns.items() if header == ""]
    for index in table.free():
        if any(heading.rank(table.header[index]) for heading in declined):
            record.ignored.add(index)
        elif instead := _NOT_BY_ROW.get(squeezed(table.header[index])):
            record.hints[index] = f"A row cannot set {table.header[index]!r}. Use {instead}."
    record.is_complete = True


def _choose_sheet(grids: list[Grid], vocabulary: Vocabulary, record: TableRecord) -> Grid:
    names = vocabulary.sheets
    named = [grid for grid in grids if names and names.rank(grid.sheet)] or grids
    if len(named) == 1:
        return named[0]
    marks = [
        max(
            *map(vocabulary.count, grid.rows[:SEARCHED_ROWS]),
            4 * (find_matrix_header(grid) is not None),
        )
        for grid in named
    ]
    sheets = listing(repr(grid.sheet) for grid in named)
    if marks.count(max(marks)) > 1:
        raise InputError(f"{record.file} has the sheets {sheets}. Choose one with `sheet`.")
    best = named[marks.index(max(marks))]
    record.assume(f"this sheet was read, out of {sheets}. `sheet` chooses another.")
    return best


def _take_named_columns(table: Table) -> None:
    record, options = table.record, table.options
    named = {field: header for field, header in options.columns.items() if header != ""}
    record.fields = {field: [table.index_of(header)] for field, header in named.items()}
    nameless = (index for index, text in enumerate(record.headers) if not text)
    record.ignored |= {index for index in nameless if not any(table.grid.column(index))}
    for header in options.ignore:
        if header == "*":
            record.ignores_all = True
        else:
            record.ignored.add(table.index_of(header))


def _keep_where(table: Table, header: str, values: list[str]) -> None:
    of_days = ' To pick dates or weekdays, give days = "2030-05-06" or days = "weekdays".'
    try:
        column = table.column_at(table.index_of(header))
    except InputError as error:
        raise InputError(f"{error}{of_days * ('date' in table.headings)}") from None
    present, wanted = dict.fromkeys(column.cells), set()
    for value in values:
        wanted |= {value} if value in present else set(map(str.strip, value.split(",")))
    if absent := sorted(wanted - present.keys()):
        fix = of_days if column.has_times else f" {suggest(absent[0], present)}"
        raise InputError(f"{table.label}: no row has {absent[0]!r} under {header!r}.{fix}")
    others = [cell not in wanted for cell in column.cells]
    table.leave_out(others, f"not chosen by `where` on {header!r}", expected=True)
    table.record.filters.append(column.index)
