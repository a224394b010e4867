"""`twin report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import twin

from . import options, output


def command(
    log: options.Log,
    out: Annotated[
        Path | None, Option(metavar="FILE.html", help="The page. Default: beside the log.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Show a run or a study on one HTML page that works offline."""
    page = twin.report(log, out)
    if as_json:
        output.print_json({"report": str(page)})
    else:
        output.say_path("Report", page)
