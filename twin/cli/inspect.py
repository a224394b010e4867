"""`twin inspect`."""

from itertools import groupby
from typing import TYPE_CHECKING, Any

import twin

from ..errors import listing
from ..model.table_record import TableError
from ..model.wording import readable
from . import options, output

if TYPE_CHECKING:
    from ..analysis.inspecting import Inspection

_WHERE_OPTIONS_GO = (
    "Options such as `columns`, `ignore` and `sheet` go beside the file's name, as in\n"
    'vertiports = { file = "sites.xlsx", sheet = "2030", ignore = ["Notes"] }\n'
)
_BAR = 40


def command(
    scenario: options.Scenario, settings: options.Set = None, as_json: options.Json = False
) -> None:
    """Show how each file of a scenario was understood, without running it."""
    try:
        inspection = twin.inspect(scenario, overrides=options.overrides(settings))
    except TableError as error:
        for record in () if as_json else error.tables:
            _print_table(record.to_dict(), "as far as it was read")
        raise twin.InputError(error.problem) from None
    if as_json:
        output.print_json(inspection.to_dict())
        return
    for table in inspection.tables:
        _print_table(table, f"{table['rows_used']:,} of {table['rows']:,} rows used")
    columns = (column for table in inspection.tables for column in table["columns"])
    if not all(column["field"] for column in columns):
        output.say(_WHERE_OPTIONS_GO)
    if not inspection.tables:
        output.say(f"{inspection.scenario.name} reads no files.\n")
    _print_totals(inspection)


def _print_table(table: dict[str, Any], state: str) -> None:
    output.say(f"{table['file']}, for {table['key']}: {state}", style="bold")
    columns = [
        (column["header"] or f"column {number}", column["field"] or "", column["unit"] or "")
        for number, column in enumerate(table["columns"], 1)
    ]
    read = [column for column in columns if column[1]]
    rows = [
        (listing((header for header, *_ in alike), 4), *use)
        for use, alike in groupby(read, key=lambda column: column[1:])
    ]
    if rows:
        output.table(("Column", "Read as", "Unit"), rows, align="lll")
    if unread := [header for header, field, _ in columns if not field]:
        output.say(f"Not read: {', '.join(unread)}.")
    for each in table["left_out"]:
        output.say(f"Left out {each['rows']:,} ({each['why']}): {each['where']}.")
    for assumption in table["assumptions"]:
        output.say(f"- {assumption[0].upper()}{assumption[1:]}")
    output.say()


def _print_totals(inspection: "Inspection") -> None:
    if (by_hour := inspection.passengers_by_hour) is not None:
        output.say(f"{readable(inspection.passengers_per_day or 0)} passengers a day", style="bold")
        busy = [hour for hour, passengers in enumerate(by_hour) if passengers]
        rows = [
            (f"{hour}:00–{hour + 1}:00", readable(count), "█" * round(_BAR * count / max(by_hour)))
            for hour, count in enumerate(by_hour)
            if busy and busy[0] <= hour <= busy[-1]
        ]
        output.table(("Hour", "Passengers", ""), rows, align="rrl")
        output.say()
    if pairs := inspection.largest_pairs:
        counted = "Trips, as weights" if by_hour is None else "Passengers a day"
        rows = [
            (f"{p['from']} → {p['to']}", readable(p["trips"]), readable(p["back"])) for p in pairs
        ]
        output.table(("Largest pairs", counted, "The way back"), rows)
