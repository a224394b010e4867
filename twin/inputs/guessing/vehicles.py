"""A list of vehicles: whether two columns of places are a link, or a place and a destination."""

from ..tables.table import Table
from .columns import guess_columns, guess_layer


def guess_vehicles(table: Table) -> None:
    guess_columns(table, *(field for field in table.headings if field != "charge"))
    guess_layer(table, "charge")
    if not (table.has("from") or table.has("link")):
        table.require("place")
    place, source, target, final = map(table.column, ("place", "from", "to", "destination"))
    if source and final and not (place or target or table.has("link")):
        source.assume(
            "each vehicle starts on the ground, at this place. "
            "For one in the air, give the end of its link in a column `to`."
        )
    if place and target and not (source or final or "to" in table.options.columns):
        table.release("to")
        table.assign("destination", target)
        target.assume(
            "read as the destination. "
            "For a vehicle in the air, give its link in columns `from` and `to`."
        )
