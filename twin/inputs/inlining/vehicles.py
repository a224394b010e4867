"""A table of vehicles as the inline rows of `fleet.start`."""

from ...errors import InputError, warn
from ..document import FileRow
from ..tables import Column, Table, read_minutes
from ..tables.grid import StoredShare
from ..tables.numbers import read_kwh, read_shares, read_whole, unit_of
from ..units import KWH_PER, SHARE_PER
from .rows import Reader, mention_unread, rows_of


def start_rows(table: Table, battery: bool) -> list[FileRow]:
    if not (table.column("from") or table.column("link")):
        table.require("place")
    readers: dict[str, Reader] = {"elapsed": read_minutes, "count": read_whole}
    readers |= dict.fromkeys(["vehicle", "place", "link", "from", "to", "destination"], _texts)
    if battery:
        readers["charge"] = _charge
    elif charges := table.columns("charge"):
        charges[0].warn("not read, since the scenario has no [battery].")
    wanted = ["elapsed", "charge"] if battery else ["elapsed"]
    mention_unread(table, [field for field in wanted if not table.column(field)])
    rows = rows_of(_with_destinations(table), {}, readers)
    for row in rows:
        if "link" in row:
            if "place" in row:
                raise InputError(f"{row.where('link')}: it has a vertiport too. Keep one of them.")
            row["place"] = row.pop("link")
            row.columns = {**row.columns, "place": row.columns["link"]}
    return rows


def _with_destinations(table: Table) -> Table:
    """Two columns of places could be a link, or a vertiport and a destination. Say which."""
    place, source, target, final = map(table.column, ("place", "from", "to", "destination"))
    if source and final and not (place or target or table.column("link")):
        warn(
            f"{table.label}: each vehicle starts on the ground, at the place in {source.name}. "
            "For one in the air, give the end of its link in a column `to`."
        )
    if place and target and not (source or final or "to" in table.options.columns):
        target.warn(
            "read as the destination. "
            "For a vehicle in the air, give its link in columns `from` and `to`."
        )
        return table.mapping("destination", target)
    return table


def _texts(column: Column) -> list[str | None]:
    return [cell if cell.strip("-–—") else None for cell in column.cells]


def _charge(column: Column) -> list[float | str | None]:
    """Shares of the capacity, or text such as "80 kWh"."""
    with_unit = [cell.lower().endswith("wh") for cell in column.cells if cell]
    if unit_of(column, KWH_PER) or (with_unit and all(with_unit)):
        return [None if kwh is None else f"{kwh:f} kWh" for kwh in read_kwh(column)]
    if any(with_unit):
        odd = next(cell for cell in column.cells if cell and not cell.lower().endswith("wh"))
        raise column.error(column.cells.index(odd), f"{odd!r} stands among kWh. Use one unit.")
    shares, in_percent = read_shares(column), unit_of(column, SHARE_PER)
    bare = {
        row: share
        for row, (cell, share) in enumerate(zip(column.cells, shares))
        if share and cell[-1].isdigit() and not isinstance(cell, StoredShare)
    }
    row = max(bare, key=bare.__getitem__, default=None)
    if row is not None and (bare[row] <= 0.01 if in_percent else bare[row] > 1):
        raise column.error(
            row,
            f"{column.cells[row]!r} could be a share, per cent or kWh. Write 0.8 under `charge`, "
            "or 80 under `charge (%)` or `charge (kWh)`.",
        )
    return list(shares)
