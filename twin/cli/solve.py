"""`twin solve`."""

import math
from collections.abc import Iterable
from statistics import fmean
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import twin

from ..errors import TwinError, listing
from ..model.wording import readable
from . import options, output
from .calculated import LIMITS, print_first_rows, print_omissions

if TYPE_CHECKING:
    from ..analysis.solving import Solution

_NOTHING_FITS = 3
_MOST_PERIODS = 30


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
        _print_summary(solution)
    if solution.plan is not None and not solution.feasible:
        output.error(
            TwinError(
                f"nothing fits. Over the limit, in pads: {_shortfalls(solution)}. "
                "`twin size` gives the pads for this fleet, and the fleet for these pads."
            )
        )
        raise Exit(_NOTHING_FITS)


def _print_summary(solution: "Solution") -> None:
    scenario = solution.scenario
    output.say(f"{scenario.name} under {solution.controller}", style="bold")
    where = ", as at minute 0" if "events" in solution.not_modelled else ""
    output.say(f"{scenario.fleet_size:,} vehicles, {len(solution.load):,} vertiports{where}")
    if solution.periods:
        _print_most_served(solution)
        _print_periods(solution)
    else:
        _print_verdict(solution)
        _print_objective(solution)
    _print_vertiports(solution)
    print_omissions(solution.not_modelled)


def _shortfalls(solution: "Solution") -> str:
    def cause(name: str) -> str:
        return "" if solution.binds[name] == "pads" else f" (for {LIMITS[solution.binds[name]]})"

    ranked = sorted(solution.shortfall.items(), key=lambda entry: -entry[1])
    return listing(f"{name} by {readable(pads)}{cause(name)}" for name, pads in ranked)


def _print_verdict(solution: "Solution") -> None:
    if solution.feasible:
        output.say("Every load is within its limit.\n")
    elif solution.plan is None:
        output.say(f"Over the limit, in pads: {_shortfalls(solution)}.\n")
    else:
        output.say("Nothing fits. This is the policy with the least worst load ÷ limit.\n")


def _print_objective(solution: "Solution") -> None:
    trips = solution.scenario.trips
    unit = solution.scenario.mode.objective_unit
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
    if solution.bound_covers:
        output.say(f"The bound covers {solution.bound_covers}.")
    output.say()


def _print_most_served(solution: "Solution") -> None:
    """The bound lets a peak wait for quiet hours, so beside it stand the periods' own means."""
    periods = solution.periods
    minutes = [period.until - period.at for period in periods]

    def hourly(figures: Iterable[float]) -> float:
        return fmean(figures, minutes)

    rows = [
        ("Most served", _percent(solution.most_served), "no controller beats it in the long run")
    ]
    if len(periods) > 1 and (wanted := hourly(period.passengers for period in periods)):
        served = hourly(p.passengers * p.most_served if p.passengers else 0 for p in periods)
        rows.append(
            ("  by period", _percent(served / wanted), "if no passenger waits for the next")
        )
    unit = "passengers an hour" + (", by period" if len(periods) > 1 else "")
    rows.append(("One more vehicle", readable(hourly(p.vehicle_worth for p in periods)), unit))
    for what, key in (("pad", "pad_worth"), ("FATO", "fato_worth")):
        worth = {name: hourly(vars(p)[key][name] for p in periods) for name in solution.load}
        if worth[name := max(worth, key=worth.__getitem__)]:
            rows.append((f"One more {what}", readable(worth[name]), f"{unit}, at {name}"))
        elif what == "pad":
            rows.append(("One more pad", "0", f"{unit}, wherever it is built"))
    output.say()
    output.table(None, rows, align="lrl")
    output.say(
        "These are for the most that can be carried, with no chance and no waiting. A pad that "
        "adds nothing here can still shorten queues: `twin size --served` simulates each.\n"
    )


def _print_periods(solution: "Solution") -> None:
    def best(worth: dict[str, float]) -> str:
        name = max(worth, key=worth.__getitem__)
        return f"{name} {worth[name]:,.1f}" if worth[name] else ""

    periods, moment = solution.periods, solution.scenario.moment
    if len(periods) == 1:
        output.say(
            f"The plan serves {_percent(periods[0].planned_share)} of "
            f"{readable(periods[0].passengers)} passengers an hour, with "
            f"{readable(periods[0].empty_trips)} empty trips.{_worst(solution)}\n"
        )
        return
    output.say("An hour of each period, if its demand lasted", style="bold")
    columns = {
        "From": [moment(period.at) for period in periods],
        "Passengers": [f"{period.passengers:,.0f}" for period in periods],
        "Most served": [_percent(period.most_served) for period in periods],
        "Planned": [_percent(period.planned_share) for period in periods],
        "Empty trips": [f"{period.empty_trips:,.0f}" for period in periods],
        "+1 vehicle": [f"{p.vehicle_worth:,.1f}" if p.vehicle_worth else "" for p in periods],
        "+1 pad": [best(period.pad_worth) for period in periods],
        "+1 FATO": [best(period.fato_worth) for period in periods],
    }
    if any(header.startswith("+") for header in print_first_rows(columns, _MOST_PERIODS)):
        output.say("+1: the passengers an hour that one more adds, where it adds most.")
    ready = "A short peak can pass its own figure, on vehicles that stood ready."
    output.say(f"{ready}{_worst(solution)}\n")
    busiest = next(period for period in periods if period.load == solution.load)
    output.say(f"In the busiest period, from {moment(busiest.at)}", style="bold")


def _worst(solution: "Solution") -> str:
    """A sentence on the vertiport that the plan serves worst, if it leaves anyone out."""
    from ..model.service import WorstServed

    flying = (period for period in solution.periods if period.planned_share > 0)
    found = [(WorstServed(**each.worst_served), each.at) for each in flying if each.worst_served]
    worst, at = min(found, key=lambda each: each[0].served_share, default=(None, 0.0))
    if worst is None or worst.served_share == 1:
        return ""
    when = f" from {solution.scenario.moment(at)}" if solution.periods[1:] else ""
    return f" In the plan{when}, {worst.clause}."


def _percent(share: float | None) -> str:
    return "" if share is None or math.isnan(share) else f"{share:.1%}"


def _print_vertiports(solution: "Solution") -> None:
    scenario, prices = solution.scenario, solution.prices or {}
    network = scenario.network if solution.periods else scenario.network_at(0)
    pads = dict(zip(network.names, network.pads.tolist()))
    noise = 1e-5 * abs(solution.objective)  # The floor ε alone costs about this much.
    reach = {} if solution.periods else solution.reach
    bare = solution.load_without_waits
    layered = bool(scenario.layers & {"battery", "fatos"})

    def fullness(name: str) -> tuple[float, float]:
        load, limit = (bare or solution.load)[name], solution.limits[name]
        return round(load / limit, 4) if limit else 0.0, prices.get(name, 0.0)

    ranked = sorted(solution.load, key=fullness, reverse=True)
    shown = print_first_rows(
        {
            "Vertiport": ranked,
            "Load": [f"{solution.load[name]:,.2f}" for name in ranked],
            "No waits": [f"{bare[name]:,.2f}" if bare else "" for name in ranked],
            "Limit": [f"{solution.limits[name]:,.2f}" for name in ranked],
            "Pads": [f"{pads[name]:,}" for name in ranked],
            "Binds": [LIMITS[solution.binds[name]] * layered for name in ranked],
            "Reach": [f"{reach[name]:.0%}" if name in reach else "" for name in ranked],
            "Price": [f"{prices[n]:.2g}" if prices.get(n, 0) > noise else "" for n in ranked],
        }
    )
    legend = {
        "Load": "busy pads",
        "No waits": "the load less those that wait for a FATO, which the limit is for",
        "Binds": "the limit that is reached first",
        "Reach": "of the legs bound there, the share that land there",
        "Price": f"{scenario.mode.objective_unit} saved per pad added to the limit",
    }
    output.say("\n" + "\n".join(f"{key}: {text}." for key, text in legend.items() if key in shown))
