"""The arguments and flags that several commands take."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..errors import InputError

_CONTROLLER = "A name, a .py file or module:object. Options follow commas: mean-field,risk=0.3."

Scenario = Annotated[
    str, Argument(metavar="SCENARIO", help="A TOML file, a bundled scenario's name, or a log.")
]
Log = Annotated[Path, Argument(metavar="LOG", help="The .h5 file of a run or a study.")]
Controller = Annotated[
    str | None, Option("--controller", "-c", metavar="CONTROLLER", help=_CONTROLLER)
]
Controllers = Annotated[
    list[str] | None, Option("--controller", "-c", metavar="CONTROLLER", help=_CONTROLLER)
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a scenario key: fleet.size=80."),
]
Seed = Annotated[int | None, Option("--seed", metavar="N", help="In place of the scenario's.")]
Plugins = Annotated[
    list[str] | None,
    Option("--plugin", metavar="FILE", help="An observer, a metric or a wrapper to add."),
]
All = Annotated[bool, Option("--all", help="Print every figure, not only the leading ones.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object in place of the summary.")]
Report = Annotated[bool, Option("--report", help="Also write an HTML report beside the log.")]


def overrides(settings: list[str] | None) -> dict[str, Any]:
    """`--set KEY=VALUE` flags as the `overrides` that the Python functions take."""
    from ..inputs import parse_value

    parsed = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set got {setting!r}. Write KEY=VALUE, as in fleet.size=80.")
        parsed[key.strip()] = parse_value(value.strip())
    return parsed


def default_out(name: str, ending: str) -> Path:
    """A file in the current folder, named after a scenario whose name may hold anything."""
    name = name.encode(sys.getfilesystemencoding(), "replace").decode(sys.getfilesystemencoding())
    stem = "".join(c if c.isalnum() or c in "-_" else "-" for c in name).strip("-")
    return Path(f"{stem[:100] or 'scenario'}{ending}")
