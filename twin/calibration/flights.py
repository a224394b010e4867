"""From the table of a flight log to the legs that were really flown."""

import os
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, warn, warnings_to
from ..inputs.building.names import lookalikes
from ..inputs.fields import clean_name
from ..inputs.inlining.synonyms import DATE_HEADINGS, DESTINATIONS, ORIGINS
from ..inputs.tables import Column, Heading, Table, TableOptions, read_table
from ..inputs.tables.dates import dates_beside, days_of
from ..inputs.tables.times import Moments, TimeAxis, TimeUnit, read_times
from ..model.arrays import Bools
from ..model.clock import DAY
from .legs import Legs, RowFilter
from .zones import on_one_clock

_PLACE = "vertiport airport heliport site station port node id code name iata icao"
_TIME = (
    "time actual date datetime timestamp ts t at utc local z hhmm hh mm ss "
    "s sec seconds min minutes h hours"
)
_DEPARTS = (
    "departure, dep, departed, depart, departs, off block, off blocks, gate out, takeoff, take off"
)
_ARRIVES = "arrival, arr, arrive, arrives, on block, on blocks, in block, gate in, landing"


def _places(*ends: str) -> str:
    kinds = "airport", "vertiport", "station", "site", "location"
    return ", ".join(f"{end} {kind}" for end in ends for kind in kinds)


HEADINGS = {
    "vehicle": Heading(
        "vehicle, tail, registration, reg, aircraft, evtol, helicopter, drone, plane, "
        "airframe, icao 24",
        "id num number no nr name aircraft",
        doubtful="callsign, call sign",
    ),
    "from": Heading(
        f"{ORIGINS}, source, adep, {_places('departure', 'dep', 'start')}",
        _PLACE,
        doubtful="departure, dep",
    ),
    "to": Heading(
        f"to, nach, {DESTINATIONS}, target, ades, {_places('arrival', 'arr', 'end')}",
        _PLACE,
        doubtful="arrival, arr",
    ),
    "departure": Heading(
        f"atd, {_DEPARTS}, start, out, off", _TIME, doubtful="wheels off, first seen"
    ),
    "arrival": Heading(
        f"landed, ata, {_ARRIVES}, touchdown, end, in, on",
        _TIME,
        doubtful="arrived, wheels on, last seen",
    ),
    "date": Heading(
        "date, flight date, fl date, departure date, dep date, datum, dof", "utc local"
    ),
    "arrival_date": Heading("arrival date, arr date, landing date", "utc local"),
    **DATE_HEADINGS,
    "elapsed": Heading(
        "elapsed, duration, block time, block minutes, block hours, flight time",
        "actual time flight s sec seconds min minutes h hours hh mm",
    ),
    "cancelled": Heading("cancelled, canceled, status", "is flight"),
}
_YES = {"1", "1.0", "1.00", "1,0", "1,00", "true", "yes", "y", "x"}
_CANCELLED = {"cancelled", "canceled"}
_AS_FLAGS = {
    r'columns = \{ (\w+) = "?([^"}]*?)"? \}': r'--column "\1=\2"',
    r"header = false": "--no-header",
    r"header = true": "--header",
    r"\bunit = ": "--time-unit ",
    r"\bdate_order = ": "--date-order ",
    r"\b(decimal|encoding) = ": r"--\1 ",
    r"`(sheet|where)`": r"--\1",
}
_NAME_LENGTH = 200
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@dataclass(frozen=True, eq=False)
class FlightLog:
    legs: Legs
    """Whole legs, of which no vehicle flies two at once."""
    unlanded: Legs
    """Those with no arrival, which may be in the air as the log ends."""
    local_to: str | None
    """The place whose clock the axis keeps, if the log's times are local in several zones."""
    axis: TimeAxis
    rows: RowFilter

    @property
    def table(self) -> Table:
        return self.rows.table


def read_flights(
    path: str | os.PathLike[str], options: TableOptions, time_unit: TimeUnit | None = None
) -> FlightLog:
    heard: list[str] = []
    try:
        with warnings_to(heard.append):
            return _read(read_table(path, HEADINGS, options), time_unit)
    except InputError as error:
        raise InputError(_with_flags(str(error))) from None
    finally:
        for message in heard:
            warn(_with_flags(message))


def _with_flags(message: str) -> str:
    """The table reader words its fixes for scenario files."""
    for option, flag in _AS_FLAGS.items():
        message = re.sub(option, flag, message)
    return message


def _read(table: Table, time_unit: TimeUnit | None) -> FlightLog:
    table = _with_places(table).with_ends()
    vehicle, source, target = (_names(table.require(field)) for field in ("vehicle", "from", "to"))
    columns = [
        _time_column(table, "departure", "date"),
        _time_column(table, "arrival", "arrival_date"),
    ]
    dates = [days_of(columns[0]), dates_beside(columns[1], "arrival_date")]
    axis, (departure, arrival) = read_times(columns, dates, time_unit)
    # An arrival without a date is the next time that the clock shows it, if that is soon.
    flown = (arrival.minutes - departure.minutes) % DAY
    backwards = (arrival.minutes % DAY < departure.minutes % DAY) & (flown > DAY / 2)
    landed = np.where(arrival.dated, arrival.minutes, departure.minutes + flown - DAY * backwards)

    rows = RowFilter(table)
    legs = Legs(np.arange(len(table)), vehicle, source, target, departure.minutes, landed).sorted()
    legs = rows.drop(legs, _cancelled(table)[legs.row], "cancelled")
    legs = rows.drop(legs, departure.blank[legs.row], "no departure time, as if cancelled")
    legs = rows.drop(legs, legs.vehicle == "", "no vehicle")
    legs = rows.drop(legs, (legs.source == "") | (legs.target == ""), "no origin or destination")
    legs = _drop_unreadable(rows, legs, departure, columns[0], dates[0])
    local_to = None
    if axis.zone is None and not axis.epoch:
        legs, local_to = on_one_clock(legs, rows, dated=arrival.dated)
    unlanded = legs[arrival.blank[legs.row]]
    legs = rows.drop(legs, arrival.blank[legs.row], "no arrival time")
    legs = _drop_unreadable(rows, legs, arrival, columns[1], dates[1])
    legs = rows.drop(legs, legs.minutes <= 0, "does not land after it departs")
    timed = len(legs)
    legs = rows.drop(legs, _repeated(legs), "repeats another row")
    legs = rows.drop(legs, _implausible(legs), "takes over 3 h and ten times the usual time")
    legs = rows.drop(legs, _overlapping(legs), "departs before the vehicle's last leg has landed")
    if len(legs) <= timed * (0.75 if axis.is_one_day else 0.4):
        fix = "Check the columns" + (", and add one of dates." if axis.is_one_day else ".")
        raise InputError(f"{table.label} has too few usable legs: {rows.account()}. {fix}")
    for names in (legs.vehicle, np.r_[legs.source, legs.target]):
        if doubt := lookalikes(np.unique(names).tolist()):
            warn(f"{table.label}: {doubt}")
    return FlightLog(legs, unlanded, local_to, axis, rows)


def _with_places(table: Table) -> Table:
    """A column called Departure holds places only where another one holds the times."""
    for field, time_field in (("from", "departure"), ("to", "arrival")):
        if (places := table.require(field)).is_doubtful:
            table = table.mapping(field, places)
            if not table.candidates(time_field):
                raise table.lacks(field)
    return table


def _names(column: Column) -> NDArray[np.str_]:
    """NA may well be a name, so only a database's marks for nothing count as missing."""
    names = ["" if cell.lower() in ("\\n", "null", "n/a", "-") else cell for cell in column.cells]
    clean = {name: clean_name(" ".join(name.split())) for name in set(names)}
    for name, text in clean.items():
        if len(text) > _NAME_LENGTH or _CONTROL.search(text):
            raise column.error(names.index(name), f"{name[:40]!r} is not a name. Correct it.")
    return np.array([clean[name] for name in names])


def _time_column(table: Table, field: str, date_field: str) -> Column:
    """Of "Departure date" and "Departure time", the second."""
    dates = table.candidates(date_field)
    times = [index for index in table.candidates(field) if index not in dates]
    return table.column_at(times[0], field) if len(times) == 1 else table.require(field)


def _cancelled(table: Table) -> Bools:
    """By a column of flags, or by the word itself in any cell, such as a time or a remark."""
    said = np.array([not _CANCELLED.isdisjoint(map(str.lower, row)) for row in table.grid.rows])
    column = table.column("cancelled")
    if column is None:
        return said
    flags = set() if "status" in column.header.lower() else _YES
    cells = (cell.lower() for cell in column.cells)
    return said | [cell in flags or cell.startswith(("cancel", "cnl", "cxl")) for cell in cells]


def _drop_unreadable(
    rows: RowFilter, legs: Legs, moments: Moments, column: Column, dates: list[str] | None
) -> Legs:
    """A slip of the pen costs its row. A spelling that is not understood stops everything."""
    unreadable = np.isnan(moments.minutes[legs.row])
    if unreadable.any():
        row = int(legs.row[unreadable].min())
        text = f"{dates[row] if dates else ''} {column.cells[row]}".strip()
        problem = f"{text!r} is not a date and time. Write one as 2030-05-01 06:39."
        if unreadable.sum() > max(len(legs) / 10, 1):
            raise column.error(row, problem)
        warn(f"{column.where(row)}: {problem} Rows like it were left out.")
    return rows.drop(legs, unreadable, f"unreadable {column.field}")


def _repeated(legs: Legs) -> Bools:
    columns = legs.vehicle, legs.source, legs.target, legs.departure, legs.arrival
    repeated = np.zeros(len(legs), dtype=bool)
    repeated[1:] = np.all([column[1:] == column[:-1] for column in columns], axis=0)
    return repeated


def _implausible(legs: Legs) -> Bools:
    """Legs so long that a date must be wrong: one would swamp its link's mean."""
    links, link = legs.by_link()
    suspects = legs.minutes > 180
    usual = np.zeros(len(links))
    for number in np.unique(link[suspects]):
        usual[number] = np.median(legs.minutes[link == number])
    return suspects & (legs.minutes > 10 * usual[link])


def _overlapping(legs: Legs) -> Bools:
    overlapping = np.zeros(len(legs), dtype=bool)
    flying, until = None, 0.0
    rows = zip(legs.vehicle.tolist(), legs.departure.tolist(), legs.arrival.tolist())
    for index, (vehicle, departure, arrival) in enumerate(rows):
        if vehicle == flying and departure < until - 1e-6:
            overlapping[index] = True
        else:
            flying, until = vehicle, arrival
    return overlapping
