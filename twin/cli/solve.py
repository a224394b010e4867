"""`twin solve`."""

from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import twin

from ..errors import TwinError, listing
from ..model.metrics import objective_unit, readable
from . import options, output

if TYPE_CHECKING:
    from ..analysis.solving import Solution

_NOTHING_FITS = 3
_MOST_ROWS = 20


def command(
    scenario: options.Scenario,
    controller: options.Controller = None,
    kappa: Annotated[
        float | None, Option(metavar="K", help="Set every limit to K × the fleet's size.")
    ] = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Find a controller's policy and its mean-field steady state."""
    solution = twin.solve(scenario, controller, overrides=options.overrides(settings), kappa=kappa)
    if as_json:
        output.print_json(solution.to_dict())
    else:
        _print_verdict(solution)
        _print_objective(solution)
        _print_vertiports(solution)
    if solution.plan is not None and not solution.feasible:
        output.error(
            TwinError(
                f"nothing fits. Short of pads: {_shortfalls(solution)}. "
                "`twin size` gives the pads for this fleet, and the fleet for these pads."
            )
        )
        raise Exit(_NOTHING_FITS)


def _shortfalls(solution: "Solution") -> str:
    ranked = sorted(solution.shortfall.items(), key=lambda entry: -entry[1])
    return listing(f"{name} by {readable(pads)}" for name, pads in ranked)


def _print_verdict(solution: "Solution") -> None:
    scenario = solution.scenario
    output.say(f"{scenario.name} under {solution.controller}", style="bold")
    where = ", as at minute 0" if scenario.events else ""
    output.say(f"{scenario.fleet_size:,} vehicles, {len(solution.load):,} vertiports{where}")
    if solution.feasible:
        output.say("Every load is within its limit.\n")
    elif solution.plan is None:
        output.say(f"Over the limit, in pads: {_shortfalls(solution)}.\n")
    else:
        output.say("Nothing fits. This is the policy with the least worst load ÷ limit.\n")


def _print_objective(solution: "Solution") -> None:
    trips = solution.scenario.trips
    unit = objective_unit(trips)
    rows = [
        ("Objective", readable(solution.objective, 5), unit),
        ("  flight", readable(solution.flight_part, 5), ""),
        ("  stops" if trips else "  reach", readable(solution.reach_part, 5), ""),
    ]
    if solution.lower_bound is not None and solution.gap is not None:
        gap = f"{solution.gap:.2%}" if solution.gap >= 1e-4 else "0.01%"
        rows.append(("Lower bound", readable(solution.lower_bound, 5), f"optimal to within {gap}"))
    rows.append(("Legs flown", readable(solution.legs_per_minute), "per min"))
    if trips:
        rows.append(("Trips completed", readable(solution.trips_per_minute), "per min"))
    output.table(None, rows, align="lrl")
    output.say()


def _print_vertiports(solution: "Solution") -> None:
    pads = dict(zip(solution.load, solution.scenario.network_at(0).pads.tolist()))
    prices = solution.prices or {}
    noise = 1e-5 * abs(solution.objective)  # The floor ε alone costs about this much.

    def fullness(name: str) -> tuple[float, float]:
        limit = solution.limits[name]
        return round(solution.load[name] / limit, 4) if limit else 0.0, prices.get(name, 0.0)

    ranked = sorted(solution.load, key=fullness, reverse=True)
    rows = [
        [
            name,
            f"{solution.load[name]:,.2f}",
            f"{solution.limits[name]:,.2f}",
            f"{pads[name]:,}",
            f"{solution.reach[name]:.0%}" if name in solution.reach else "",
            f"{prices[name]:.2g}" if prices.get(name, 0) > noise else "",
        ]
        for name in ranked[:_MOST_ROWS]
    ]
    columns = 6 if any(row[-1] for row in rows) else 5
    headers = ("Vertiport", "Load", "Limit", "Pads", "Reach", "Price")
    output.table(headers[:columns], [row[:columns] for row in rows])
    if len(ranked) > _MOST_ROWS:
        output.say(f"and {len(ranked) - _MOST_ROWS:,} less full; --json has them all.")
    output.say("\nLoad: busy pads. Reach: of the legs bound there, the share that land there.")
    if columns == len(headers):
        unit = objective_unit(solution.scenario.trips)
        output.say(f"Price: {unit} saved per pad added to the limit.")
