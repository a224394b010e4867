"""A list of vehicles: whether two columns of places are a link, or a place and a destination."""

import re
from itertools import product

from ..tables.table import Table
from .columns import guess_columns, guess_layer
from .quantities import guess_units

_HINTS = {
    "stage": "Every vehicle listed will fly, whatever {} says: `where` leaves rows out. If it "
    "holds their stages, give {}.",
    "eta": "If {} holds known arrival times, give {}.",
}


def guess_vehicles(table: Table) -> None:
    guess_columns(table, *(field for field in table.headings if field != "charge"))
    guess_layer(table, "charge")
    if not (table.has("from") or table.has("link")):
        table.require("place")
    _guess_arrivals(table)
    for column, field in product(table.unread(), _HINTS):
        if table.headings[field].rank(column.header) and not table.has(field):
            fix = f'columns = {{ {field} = "{column.header}" }}'
            column.hint(_HINTS[field].format(repr(column.header), fix))
    place, source, target, final = map(table.column, ("place", "from", "to", "destination"))
    if source and final and not (place or target or table.has("link") or table.has("stage")):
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


def _guess_arrivals(table: Table) -> None:
    """A column ETA holds times of day, as 16:04 or 1604, or else the minutes that remain."""
    if table.has("remaining"):
        table.release("eta")
    if not (eta := table.column("eta")) or eta.has_times or eta.unit == "hhmm":
        return
    if not eta.unit and all(re.fullmatch(r"[0-2]\d[0-5]\d", cell) for cell in eta.sample):
        table.record.units["eta"] = "hhmm"
        return
    table.release("eta")
    table.assign("remaining", eta)
    guess_units(table)
    eta.assume("read as the time that remains. For a time of day, write 16:05.")
