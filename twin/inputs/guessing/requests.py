"""When each request of a log comes, and how many passengers it is for."""

import numpy as np

from ...model.clock import DAY
from ..tables.headings import DOUBTFUL
from ..tables.numbers import read_whole
from ..tables.table import Table
from .clock import are_minutes, unit_of_times
from .columns import fit
from .coverage import count_days, leave_out_strays
from .days import count_from_first_day, date_rows, refuse_unread_days
from .moments import read_moments, time_column
from .synonyms import DEMAND_HEADINGS
from .trips import Trips

_AN_HOUR_OF_SECONDS = 3600
_PARTY_SIZES = set("123456789")
_LATEST_MINUTE = 5e8  # More is a Unix time.


def guess_requests(trips: Trips, first_day: float | None = None) -> None:
    """Give each request its `start`, and leave out unusable rows.

    Times count from the midnight that begins `first_day`, or else the earliest day in the table.
    """
    table = trips.table
    times = time_column(table) or table.require("at")
    stated = unit_of_times(times)
    unit = stated or ("minutes" if are_minutes(times, _LATEST_MINUTE) else None)
    trips.start = read_moments(times, unit)
    trips.leave_out(np.isnan(trips.start), "no time")
    if unit != stated and trips.start.max() > _AN_HOUR_OF_SECONDS:
        times.assume('read as minutes. For seconds, give unit = "s".')
    if unit == "hours" and not (trips.start % 60).any():
        times.assume(
            "every request comes on the hour. To spread them over their hours, give the "
            "file as passengers.demand."
        )
    if trips.start.max() < DAY:
        refuse_unread_days(table)
    date_rows(trips, in_order=True)
    leave_out_strays(trips, even_near=False)
    count_days(trips, for_a_mean=False)
    count_from_first_day(trips, first_day)
    _guess_parties(table)
    if counts := table.column("count"):
        trips.leave_out(np.array([count == 0 for count in read_whole(counts)]), "0 passengers")
    trips.leave_out_unflown()


def _guess_parties(table: Table) -> None:
    for column in table.unread():
        if DEMAND_HEADINGS["weight"].rank(column.header):
            column.hint("Requests take no weights: for those, give the file as passengers.demand.")
    if counts := table.column("count"):
        if fit(counts)[0] == DOUBTFUL or counts.numbers_the_rows:
            fix = 'For one in each, give columns = { count = "" }.'
            counts.assume(f"read as each request's passengers. {fix}")
        return
    for column in table.unread() if "count" not in table.options.columns else ():
        sizes = set(column.sample)
        if sizes <= _PARTY_SIZES and sizes - {"1"} and not column.numbers_the_rows:
            fix = f'columns = {{ count = "{column.header}" }}'
            column.hint(f"Each row is one passenger, unless you give {fix}.")
            break
