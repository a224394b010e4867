"""`twin list`."""

import twin

from . import options, output


def command(as_json: options.Json = False) -> None:
    """Show the installed controllers and plugins, and the bundled scenarios."""
    groups = twin.list().to_dict()
    if as_json:
        output.print_json(groups)
        return
    width = max(len(name) for described in groups.values() for name in described)
    for heading, described in groups.items():
        output.say(heading.capitalize(), style="bold")
        rows = [(f"  {name:{width}}", text) for name, text in described.items()]
        output.table(None, rows, align="ll")
