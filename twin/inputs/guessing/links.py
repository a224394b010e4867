"""What a list of links leaves open: its units, and TNTP's parallel links."""

from ..tables.numbers import read_minutes
from ..tables.table import Table
from .columns import ENDS, guess_columns


def guess_links(table: Table) -> None:
    guess_columns(table)
    pairs = list(zip(*(table.require(end).cells for end in ENDS)))
    times, distances = table.column("flight_time"), table.column("distance")
    if distances and not distances.unit:
        untimed = (
            cell for row, cell in enumerate(distances.cells) if not (times and times.cells[row])
        )
        if any(cell[-1:].isdigit() for cell in untimed):
            distances.assume('read as km. For miles, give unit = "mi".')
    if table.grid.is_tntp:  # A road network may join two nodes by several links.
        if times and not times.unit:
            times.assume('read as minutes. For hours, give unit = "h".')
        minutes = [each or 0 for each in read_minutes(times)] if times else [0] * len(table)
        fastest: dict[tuple[str, ...], int] = {}
        for row, pair in enumerate(pairs):
            fastest[pair] = min(fastest.get(pair, row), row, key=minutes.__getitem__)
        table.keep(fastest.values(), "links that run beside a faster one")
