"""What the summaries of `solve`, `predict` and `size` share."""

from collections.abc import Mapping, Sequence

from . import output

_MOST_ROWS = 20
_PARTS = {"fatos": "FATOs", "battery": "Batteries", "believes": "Beliefs"}
LIMITS = {"pads": "pads", "power": "charging time", "fatos": "FATOs", None: ""}
LIMITS |= {"chargers": "chargers", "grid": "the grid"}


def print_first_rows(columns: Mapping[str, Sequence[str]], most: int = _MOST_ROWS) -> list[str]:
    """A table of the columns that have anything in their first rows. Returns their headers."""
    shown = {header: cells[:most] for header, cells in columns.items() if any(cells[:most])}
    output.table(list(shown), zip(*shown.values()))
    if (rest := max(map(len, columns.values())) - most) > 0:
        output.say(f"and {rest:,} more; --json has them all.")
    return list(shown)


def print_omissions(not_modelled: Mapping[str, str]) -> None:
    if not_modelled:
        output.say("\nNot modelled here, or only in part; `twin run` has it all", style="bold")
        rows = [(_PARTS.get(part, part.title()), text) for part, text in not_modelled.items()]
        output.table(None, rows, align="ll")
