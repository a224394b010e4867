"""From the table of a flight log to the legs that were really flown."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, warn
from ..inputs.building.names import lookalikes
from ..inputs.fields import clean_name
from ..inputs.guessing import evidence
from ..inputs.guessing.clock import read_times
from ..inputs.guessing.days import date_labels
from ..inputs.guessing.kinds import TableKind
from ..inputs.guessing.opening import close_table, open_table
from ..inputs.guessing.synonyms import CANCELLED, DATE_HEADINGS, DESTINATIONS, ORIGINS, TIMES
from ..inputs.guessing.trips import CONTROL_CHARACTER, NO_NAME, read_trips
from ..inputs.table_options import TableOptions
from ..inputs.tables.headings import Heading
from ..inputs.tables.table import Column, Table
from ..inputs.tables.times import Moments, TimeAxis, TimeUnit
from ..model.arrays import Bools
from ..model.clock import DAY
from ..model.table_record import TableRecord
from .legs import Legs, RowFilter
from .zones import ELAPSED, on_one_clock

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
        cells=evidence.name_vertiports,
    ),
    "to": Heading(
        f"to, nach, {DESTINATIONS}, target, ades, {_places('arrival', 'arr', 'end')}",
        _PLACE,
        doubtful="arrival, arr",
        cells=evidence.name_vertiports,
    ),
    "date": Heading(
        "date, flight date, fl date, departure date, dep date, datum, dof",
        "utc local",
        cells=evidence.are_no_times,
    ),
    "arrival_date": Heading(
        "arrival date, arr date, landing date", "utc local", cells=evidence.are_no_times
    ),
    **DATE_HEADINGS,
    "departure": Heading(
        f"atd, {_DEPARTS}, start, out, off", _TIME, "wheels off, first seen", unit=TIMES
    ),
    "arrival": Heading(
        f"landed, ata, {_ARRIVES}, touchdown, end, in, on",
        _TIME,
        "arrived, wheels on, last seen",
        unit=TIMES,
    ),
    "elapsed": ELAPSED,
    "cancelled": CANCELLED,
}
_AS_FLAGS = {
    r'columns = \{ (\w+) = "?([^"}]*?)"? \}': r'--column "\1=\2"',
    r'sheet = (".*?")': r"--sheet \1",
    r" To pick dates or weekdays, .*": " To pick dates, give --since and --before.",
    r"header = false": "--no-header",
    r"header = true": "--header",
    r"\bunit = ": "--time-unit ",
    r"\bdate_order = ": "--date-order ",
    r"\b(decimal|encoding) = ": r"--\1 ",
    r"`(sheet|where|ignore)`": r"--\1",
}
_NAME_LENGTH = 200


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
    record = TableRecord("flights", os.fspath(path), os.fspath(path))
    try:
        return _read(open_table(Path(path), TableKind(HEADINGS), options, record), time_unit)
    except InputError as error:
        raise InputError(_with_flags(str(error))) from None
    finally:
        for message in record.cautions():
            warn(_with_flags(message))


def _with_flags(message: str) -> str:
    """The table reader's message, with this command's flags in place of a scenario's options."""
    for option, flag in _AS_FLAGS.items():
        message = re.sub(option, flag, message)
    return message


def _read(table: Table, time_unit: TimeUnit | None) -> FlightLog:
    rows = RowFilter(table)
    read_trips(table)
    vehicle, source, target = (_names(table.require(field)) for field in ("vehicle", "from", "to"))
    columns = [table.require("departure"), table.require("arrival")]
    landing_dates = table.column("arrival_date")
    dates = [date_labels(table), landing_dates.without_blanks() if landing_dates else None]
    axis, (departure, arrival) = read_times(columns, dates, time_unit)
    # An arrival without a date is the next time that the clock shows it, if that is soon.
    flown = (arrival.minutes - departure.minutes) % DAY
    backwards = (arrival.minutes % DAY < departure.minutes % DAY) & (flown > DAY / 2)
    landed = np.where(arrival.dated, arrival.minutes, departure.minutes + flown - DAY * backwards)

    legs = Legs(np.arange(len(table)), vehicle, source, target, departure.minutes, landed).sorted()
    legs = rows.drop(legs, departure.blank[legs.row], "no departure time, as if cancelled")
    legs = rows.drop(legs, legs.vehicle == "", "no vehicle")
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
            table.record.assume(doubt)
    table.record.expected |= {each.reason for each in rows.omissions}  # The result lists them.
    close_table(table)
    return FlightLog(legs, unlanded, local_to, axis, rows)


def _names(column: Column) -> NDArray[np.str_]:
    clean = {cell: clean_name(" ".join(cell.split())) for cell in set(column.cells)}
    for cell, name in clean.items():
        if len(name) > _NAME_LENGTH or CONTROL_CHARACTER.search(name):
            problem = f"{cell[:40]!r} is not a name. Correct it."
            raise column.error(column.cells.index(cell), problem)
    return np.array(["" if cell.lower() in NO_NAME else clean[cell] for cell in column.cells])


def _drop_unreadable(
    rows: RowFilter, legs: Legs, moments: Moments, column: Column, dates: list[str] | None
) -> Legs:
    """The legs whose time in `column` could be read.

    A few unreadable times are typing errors, and are left out with a warning. More than one, and
    over a tenth, point to a spelling that is not understood, and are an error.
    """
    unreadable = np.isnan(moments.minutes[legs.row])
    if unreadable.any():
        row = int(legs.row[unreadable].min())
        text = f"{dates[row] if dates else ''} {column.cells[row]}".strip()
        problem = f"{text!r} is not a date and time. Write one as 2030-05-01 06:39."
        if unreadable.sum() > max(len(legs) / 10, 1):
            raise column.error(row, problem)
        column.assume(f"in {column.table.row_name(row)}, {problem} Rows like it were left out.")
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
