"""`twin export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import twin

from . import options, output


def command(
    log: options.Log,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder. Default: NAME-csv, beside the log.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a run or a study as CSV tables."""
    result = twin.export(log, out)
    if as_json:
        output.print_json(result.to_dict())
        return
    output.table(("Table", "Rows"), [(name, f"{rows:,}") for name, rows in result.tables.items()])
    output.say()
    output.say_path("Folder" if result.complete else "Folder (incomplete log)", result.folder)
