"""`twin calibrate`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import twin

from ..errors import InputError
from ..model.wording import readable
from . import options, output

if TYPE_CHECKING:
    from ..calibration import Calibration

_SHOWN = 6


def _reading(*names: str, metavar: str, help: str) -> Any:
    return Option(*names, metavar=metavar, help=help, rich_help_panel="Reading the table")


def command(
    flights: Annotated[
        Path, Argument(metavar="FLIGHTS", help="A table of vehicle, from, to, departure, arrival.")
    ],
    out: Annotated[Path, Option(metavar="SCENARIO.toml", help="The scenario to write.")],
    at: Annotated[
        str | None, Option(metavar="TIME", help="Start each vehicle where it was at this time.")
    ] = None,
    since: Annotated[str | None, Option(metavar="TIME", help="Fit legs from this time on.")] = None,
    before: Annotated[str | None, Option(metavar="TIME", help="Fit legs before this time.")] = None,
    parked_after: Annotated[
        str, Option(metavar="LENGTH", help="A longer stay is parking, not a turnaround.")
    ] = "3h",
    columns: Annotated[
        list[str] | None,
        _reading("--column", metavar="FIELD=HEADER", help="Name a column: vehicle=Kennung."),
    ] = None,
    where: Annotated[
        list[str] | None, _reading(metavar="HEADER=VALUE", help="Keep only these rows: from=A,B.")
    ] = None,
    ignore: Annotated[
        list[str] | None,
        _reading(metavar="HEADER", help="A column to leave unread without a warning, or '*'."),
    ] = None,
    header: Annotated[
        bool | None,
        _reading("--header/--no-header", metavar="", help="Whether row 1 names the columns."),
    ] = None,
    date_order: Annotated[str | None, _reading(metavar="dmy|mdy", help="For 05/01/2030.")] = None,
    time_unit: Annotated[
        str | None,
        _reading(metavar="UNIT", help="For bare numbers: hhmm, ms, seconds, minutes, hours, days."),
    ] = None,
    sheet: Annotated[str | None, _reading(metavar="NAME", help="A workbook's sheet.")] = None,
    encoding: Annotated[str | None, _reading(metavar="NAME", help="Such as cp1250.")] = None,
    decimal: Annotated[str | None, _reading(metavar="MARK", help="A point or a comma.")] = None,
    as_json: options.Json = False,
) -> None:
    """Fit a scenario to a log of real flights."""
    spelling: dict[str, Any] = {"date_order": date_order, "time_unit": time_unit}
    result = twin.calibrate(
        flights,
        out,
        at=at,
        since=since,
        before=before,
        parked_after=parked_after,
        columns={
            field: int(header) if header.isdecimal() else header
            for field, (*_, header) in _pairs("--column", columns).items()
        },
        where=_pairs("--where", where),
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        header=header,
        ignore=ignore,
        **spelling,
    )
    if as_json:
        output.print_json(result.to_dict())
        return
    _print_reading(result)
    _print_model(result)
    _print_fit(result)
    output.say_path("Scenario", out)


def _pairs(flag: str, settings: list[str] | None) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"{flag} got {setting!r}. Join two names with =, as in to=Dest.")
        pairs.setdefault(name.strip(), []).append(value.strip())
    return pairs


def _print_reading(result: "Calibration") -> None:
    output.say(f"Fitted to {result.legs:,} legs of {result.rows:,} rows", style="bold")
    for note in result.notes:
        output.say(note)
    for omission in result.left_out:
        output.say(str(omission))
    output.say()


def _print_model(result: "Calibration") -> None:
    links = len(result.scenario.network.source)
    shapes = [
        (
            label,
            shape.distribution
            + (f", cv {shape.cv:.2f}" if shape.distribution == "lognormal" else ""),
        )
        for label, shape in (("Flight times", result.flight), ("Ground times", result.service))
    ]
    rows = [
        ("Network", f"{len(result.pads):,} vertiports, {links:,} links"),
        ("Fleet", f"{result.fleet_size:,} vehicles in service, of {result.vehicles:,} seen"),
        ("Operating hours", result.operating_hours),
        ("Pads seen in use", f"{sum(result.pads.values()):,} in all (a lower bound)"),
    ]
    output.table(None, rows + shapes, align="ll")
    output.say()


def _print_fit(result: "Calibration") -> None:
    fit = result.fit
    links, sites = list(fit.busy_links.items()), list(fit.on_ground.items())
    figures = [
        ("Legs per vehicle-hour", fit.legs_per_vehicle_hour, 1),
        *((f"% of legs, {link}", share, 100) for link, share in links[:_SHOWN]),
        *((f"Vehicles on the ground, {name}", count, 1) for name, count in sites[:_SHOWN]),
    ]
    rows = [
        (
            label,
            readable(scale * figure.log),
            readable(scale * figure.twin),
            "n/a" if math.isnan(figure.error) else f"{figure.error:+.1%}",
        )
        for label, figure, scale in figures
    ]
    output.table(("Fit, in operating hours", "Log", "Twin", "Error"), rows)
    output.say()
