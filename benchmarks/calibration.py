"""Calibrate on the first days of a flight log, and check the twin against the other days.

python benchmarks/calibration.py FLIGHTS [--days 14]
"""

import argparse
from datetime import date

import twin
from twin.calibration.calibrating import PARKED_AFTER
from twin.calibration.checking import BUSY_SHARE, Figure, check_fit
from twin.calibration.flights import read_flights
from twin.calibration.operations import trace
from twin.inputs.table_options import TableOptions
from twin.model.clock import DAY

SIMULATED_LEGS = 500_000


def print_row(label: str, figure: Figure, scale: float = 1) -> None:
    log, simulated = scale * figure.log, scale * figure.twin
    print(f"| {label} | {log:.3g} | {simulated:.3g} | {figure.error:+.1%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flights", help="a flight log with dates")
    parser.add_argument("--days", type=int, default=14, help="how many days to calibrate on")
    arguments = parser.parse_args()

    legs = read_flights(arguments.flights, TableOptions()).legs
    split = int(legs.departure.min() // DAY) + arguments.days
    early = legs.departure < split * DAY
    if early.all():
        parser.error(f"the log has no legs after its first {arguments.days} days")
    fitted = twin.calibrate(arguments.flights, before=date.fromordinal(split))
    hours = trace(legs[early], PARKED_AFTER).operating_hours()
    held_out = trace(legs[~early], PARKED_AFTER)
    fit = check_fit(fitted.scenario, held_out, hours, SIMULATED_LEGS)

    print(
        f"Calibrated on {fitted.legs:,} legs, with {fitted.fleet_size} vehicles in use. "
        f"Checked on {len(held_out.legs):,} legs, {fitted.operating_hours}.\n"
    )
    print("| | Log | Twin | Error |\n|---|--:|--:|--:|")
    print_row("Legs per vehicle-hour", fit.legs_per_vehicle_hour)
    for link, share in fit.link_shares.items():
        quiet = "" if link in fit.busy_links else f" (under {BUSY_SHARE:.0%})"
        print_row(f"% of legs, {link}{quiet}", share, 100)
    for name, count in fit.on_ground.items():
        print_row(f"On the ground, {name}", count)

    at_work = held_out.in_service.union().minutes_within(hours)
    for name, count in fit.on_ground.items():
        parked = held_out.parkings.only(held_out.parked_at == name).minutes_within(hours) / at_work
        print_row(f"On the ground with the parked, {name}", Figure(count.log + parked, count.twin))
    in_service = held_out.in_service.minutes_within(hours) / at_work
    print_row("Vehicles in service", Figure(in_service, fitted.fleet_size))


if __name__ == "__main__":
    main()
