"""`twin new`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import twin

from . import options, output


def command(
    kind: Annotated[str, Argument(metavar="controller|scenario", help="What to start.")],
    name: Annotated[str, Argument(metavar="NAME", help="What to call it, such as my-policy.")],
    template: Annotated[
        str,
        Option(metavar="routing|rebalancing|holding|pooling", help="What the controller decides."),
    ] = "routing",
    package: Annotated[
        bool, Option("--package", help="Make the controller an installable project with a test.")
    ] = False,
    folder: Annotated[Path, Option(metavar="DIR", help="Where to write it.")] = Path(),
    as_json: options.Json = False,
) -> None:
    """Write a working, commented controller or scenario to start from."""
    created = twin.new(kind, name, template=template, package=package, folder=folder)
    if as_json:
        output.print_json(created.to_dict())
        return
    for path in created.files:
        output.say_path("Wrote", path)
    output.say()
    for number, step in enumerate(created.next_steps):
        output.say_path("Then" if number else "Next", step)
