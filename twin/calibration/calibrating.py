"""From a flight log to a scenario, step by step."""

import math
import os
import tomllib
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, get_args

import numpy as np
from pydantic import ValidationError

from ..errors import InputError, suggest
from ..inputs import load, parse_minutes
from ..inputs.table_options import DateOrder, TableOptions
from ..inputs.tables.times import TimeUnit
from ..logs.files import check_name, replace_atomically
from ..model.clock import DAY
from .checking import Fit, check_fit
from .drafting import comment, draft
from .fitting import circulating, fit_model
from .flights import FlightLog, read_flights
from .legs import Legs
from .operations import Operations, describe_hours, trace
from .result import Calibration
from .snapshot import fleet_at

Moment = str | float | date

PARKED_AFTER = 180
_CHECKED_LEGS = 30_000  # Enough to know a tenth's share of them to about 2%.


def calibrate(
    flights: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    at: Moment | None = None,
    since: Moment | None = None,
    before: Moment | None = None,
    parked_after: float | str = PARKED_AFTER,
    date_order: DateOrder | None = None,
    time_unit: TimeUnit | None = None,
    columns: Mapping[str, str | int] | None = None,
    where: Mapping[str, str | Sequence[str]] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    ignore: str | Sequence[str] | None = None,
) -> Calibration:
    """Fit a scenario with trips to a log of flights, and check it against that log.

    Args:
        flights: A table with a row per leg: its vehicle, from, to, departure and arrival.
        out: The TOML file to write the scenario to. By default none is written.
        at: A moment of the log, such as "2030-05-13 08:30". The scenario then starts with each
            vehicle where it was at that moment.
        since, before: Moments of the log. Only the legs that depart between them are fitted.
        parked_after: Minutes, or text such as "2 h". A longer stay is parking, not a turnaround.
        date_order: "dmy" or "mdy", where the log does not show what 05/01/2030 means.
        time_unit: What bare numbers count: "hhmm", "ms", "seconds", "minutes", "hours" or "days".
        columns: The header or number (from 1) of a field's column: `{"vehicle": "Tail"}`.
        where: For a column, the values of the rows to keep: `{"Carrier": ["HA", "AQ"]}`.
        sheet: The workbook's sheet to read.
        encoding: That of a text file, such as "cp1250". This and the next two are usually guessed.
        decimal: The decimal mark, "." or ",".
        header: Whether the table has a header row.
        ignore: The headers of columns to leave unread without a warning, or "*" for any.

    Returns:
        A `Calibration`, with the `scenario` for `twin.run`, its `fleet_size` and `pads`, the rows
        `left_out`, and the `fit`: figures of the log beside those of a run of the scenario.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("flights.csv").write_text('''vehicle,from,to,departure,arrival
        ... V1,Harbour,Airport,08:00,08:14
        ... V1,Airport,Harbour,08:20,08:36
        ... V1,Harbour,Airport,08:42,08:56
        ... V1,Airport,Harbour,09:02,09:18''')
        >>> network = twin.calibrate("flights.csv").scenario.network
        >>> network.names, network.flight_time
        (('Airport', 'Harbour'), array([16., 14.]))
    """
    path = Path(flights)
    if out is not None:
        if os.path.realpath(out) == os.path.realpath(path):
            raise InputError(f"{out} is the flight log itself. Give the scenario another name.")
        check_name(out, ".toml")
    _check_choice("--date-order", date_order, get_args(DateOrder))
    _check_choice("--time-unit", time_unit, get_args(TimeUnit))
    if not (longest := parse_minutes(parked_after)) > 0:
        raise InputError(f"--parked-after got {parked_after!r}. Give a time above 0, such as 2h.")
    options = _options(
        columns=columns,
        where=where,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        header=header,
        ignore=ignore,
        date_order=date_order,
    )

    log = read_flights(path, options, time_unit)
    chosen = _within(log, since, before)
    legs = circulating(chosen, log.rows)
    operations = trace(legs, longest, among=chosen)
    model = fit_model(operations, str(flights))
    name = Path(path if out is None else out).stem
    body = draft(name, model, None, "")
    usual = scenario = load(tomllib.loads(body))
    if at is not None:
        moment = _moment(log, "--at", at)
        body = draft(name, model, fleet_at(log, model, moment, longest), log.axis.show(moment))
        scenario = load(tomllib.loads(body))

    result = Calibration(
        scenario=scenario,
        out=None if out is None else Path(out),
        rows=log.rows.rows,
        legs=len(legs),
        left_out=tuple(log.rows.omissions),
        notes=tuple(_notes(log, operations, longest)),
        vehicles=len(np.unique(legs.vehicle)),
        fleet_size=scenario.fleet_size,
        operating_hours=describe_hours(model.hours),
        pads={site.name: site.pads for site in model.vertiports},
        flight=model.flight,
        service=model.service,
        fit=check_fit(usual, operations, model.hours, _CHECKED_LEGS),
    )
    if out is not None:
        with replace_atomically(out) as file:
            file.write_text(f"{_preface(path, result)}\n{body}", encoding="utf-8")
    return result


def _check_choice(flag: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{flag} got {value!r}. {suggest(value, choices)}")


def _options(**given: Any) -> TableOptions:
    try:
        return TableOptions(**{key: value for key, value in given.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{first['loc'][0]} got {first['input']!r}. {first['msg']}.") from None


def _within(log: FlightLog, since: Moment | None, before: Moment | None) -> Legs:
    legs, show = log.legs, log.axis.show
    first = -math.inf if since is None else _moment(log, "--since", since)
    end = math.inf if before is None else _moment(log, "--before", before)
    outside = (legs.departure < first) | (legs.departure >= end)
    if outside.all():
        raise InputError(
            f"{log.table.label}: --since and --before leave no leg. Its departures run from "
            f"{show(legs.departure.min())} to {show(legs.departure.max())}."
        )
    return log.rows.drop(legs, outside, "outside the chosen period")


def _moment(log: FlightLog, flag: str, given: Moment) -> float:
    """The minute on the log's axis that the user means. In a log of one day, a time will do."""
    days = np.unique(log.legs.departure // DAY)
    day = 0 if not log.axis.dated else days[0] if len(days) == 1 else None
    moment = log.axis.read(str(given).strip(), day)
    if not math.isfinite(moment):
        example = log.axis.show(float(np.median(log.legs.departure))).removeprefix("minute ")
        raise InputError(f"{flag} got {given!r}, which is no moment in this log. Try {example!r}.")
    return moment


def _notes(log: FlightLog, operations: Operations, parked_after: float) -> list[str]:
    axis, legs = log.axis, operations.legs
    notes = [f"Legs run from {axis.show(legs.departure.min())} to {axis.show(legs.arrival.max())}."]
    if axis.unit:
        notes.append(f"Bare numbers were read as {axis.unit}.")
    if log.local_to:
        notes.append(
            "The legs' lengths show local times in several zones. All were put on the clock at "
            f"{log.local_to}."
        )
    if axis.is_one_day:
        notes.append("The log has no dates, so it was read as one day.")
    if parkings := len(operations.parked_at):
        notes.append(
            f"{parkings:,} stays of over {parked_after:g} min count as parking, not as turnarounds."
        )
    if operations.jumps:
        notes.append(
            f"Legs are missing: {operations.jumps:,} began away from the vehicle's last landing. "
            "The time before those is not used."
        )
    return notes


def _preface(path: Path, result: Calibration) -> str:
    return comment(
        [
            f"Fitted by twin calibrate to {result.legs:,} legs of {result.vehicles:,} vehicles "
            f"in {path.name}.",
            *result.notes,
            *map(str, result.left_out),
            _verdict(result.fit),
        ]
    )


def _verdict(fit: Fit) -> str:
    pace = fit.legs_per_vehicle_hour
    worst = max(abs(share.error) for share in fit.busy_links.values())
    return (
        f"Fit: {pace.twin:.3g} legs per vehicle-hour against the log's {pace.log:.3g}, and the "
        f"busy links' shares of legs within {worst:.1%}."
    )
