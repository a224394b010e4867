"""A list of vertiports: which column names them, which rows are used, and where they are."""

from collections import Counter

from ...errors import InputError
from ...model.network import OPTIONAL
from ..tables.headings import LOOSE, squeezed
from ..tables.numbers import read_degrees
from ..tables.table import Column, Table
from ..units import KM_PER
from .columns import candidates, fit, guess_columns, guess_layer

_MOVED = 0.005  # Degrees: about 500 m.


def guess_names(table: Table, mentioned: Counter[str]) -> Column:
    """Of columns such as `iata` and `name`, the one that the rest of the scenario speaks of."""

    def mentions(column: Column) -> int:
        return sum(mentioned[name] for name in set(column.cells))

    best = max(candidates(table, "name"), key=mentions, default=None)
    if len(mentioned) > 1 and not (best and (table.has("name") or mentions(best))):
        for column in (each for each in table.unread() if mentioned.keys() <= set(each.cells)):
            column.assume("read as the names, since they all occur in it.")
            best = column
            break
    if best:
        table.assign("name", best)
    return table.require("name")


def guess_vertiports(table: Table) -> None:
    guess_columns(table, *(field for field in table.headings if field not in OPTIONAL))
    for field in OPTIONAL:
        guess_layer(table, field)
    axes = [*table.columns("lat"), *table.columns("lon")]
    if len(axes) == 1 and fit(axes[0])[0] == LOOSE:
        table.release("lat", "lon")
    elif axes:
        table.release("x", "y")
    pads = table.column("pads")
    if pads and "parking" in squeezed(pads.header) and "pads" not in table.options.columns:
        pads.assume(
            "read as pads, on which vehicles land. "
            f'For parking, give columns = {{ parking = "{pads.header}" }}.'
        )
    if table.has("lat", "lon"):
        _keep_last_places(table)


def km_per_unit(table: Table) -> float | None:
    """The scale of x and y, where headers such as `x (m)` name a unit."""
    scales = {KM_PER[c.unit] for axis in "xy" if (c := table.column(axis)) and c.unit}
    if len(scales) > 1:
        raise InputError(f"{table.label}: x and y are in different units. Give both in one.")
    return max(scales, default=None)


def _keep_last_places(table: Table) -> None:
    """A station that has moved a little is often listed again. Its last place holds."""
    places = list(zip(*(read_degrees(table.require(axis)) for axis in ("lat", "lon"))))
    others = (table.require(field).cells for field in table.record.fields.keys() - {"lat", "lon"})
    kept: list[int] = []
    first: dict[tuple[str, ...], int] = {}
    for row, cells in enumerate(zip(*others)):
        position = first.setdefault(cells, len(kept))
        if position < len(kept) and None not in (*places[row], *places[kept[position]]):
            shifts = (abs(new - old) for new, old in zip(places[row], places[kept[position]]))
            if max(shifts) < _MOVED:
                kept[position] = row
                continue
        kept.append(row)
    table.keep(kept, "listed twice at nearly the same place, and the last one holds")
