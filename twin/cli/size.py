"""`twin size`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

import twin

from ..model.metrics import readable
from . import options, output

if TYPE_CHECKING:
    from ..analysis.sizing import Sizing

_MOST_ROWS = 20


def command(
    scenario: options.Scenario,
    risk: Annotated[
        float | None,
        Option(metavar="R", help="The chance of waiting to size for. Default: load = pads."),
    ] = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Find the pads for this fleet, and the fleet for these pads."""
    sizing = twin.size(scenario, overrides=options.overrides(settings), risk=risk)
    if as_json:
        output.print_json(sizing.to_dict())
        return
    _print_thresholds(sizing)
    _print_pads(sizing)
    if risk is None:
        output.say("\nA real fleet often waits where load = pads. Leave room with --risk 0.3.")


def _print_thresholds(sizing: "Sizing") -> None:
    fleet = sizing.scenario.fleet_size
    aim = "load = pads" if sizing.risk is None else f"a {100 * sizing.risk:g}% chance of waiting"
    output.say(f"{sizing.scenario.name}, sized for {aim}\n", style="bold")
    rows = [
        ("Largest fleet", f"{sizing.max_fleet:,}", f"vehicles on the present pads; now {fleet:,}"),
        ("kappa_min", readable(sizing.kappa_min, 4), "pads per vehicle: below it nothing fits"),
        (
            "kappa_star",
            readable(sizing.kappa_star, 4),
            "pads per vehicle: above it no route suffers",
        ),
    ]
    output.table(None, rows, align="lrl")


def _print_pads(sizing: "Sizing") -> None:
    now = dict(zip(sizing.pads, sizing.scenario.network_at(0).pads.tolist()))
    missing = {name: pads - now[name] for name, pads in sizing.pads.items()}
    ranked = sorted(missing, key=lambda name: (-missing[name], -sizing.load[name]))
    fleet = sizing.scenario.fleet_size
    output.say(f"\nPads for {fleet:,} vehicles on the best routes", style="bold")
    output.table(
        ("Vertiport", "Load", "Needs", "Has", "Add"),
        [
            (
                name,
                f"{sizing.load[name]:,.2f}",
                f"{sizing.pads[name]:,}",
                f"{now[name]:,}",
                f"{missing[name]:,}" if missing[name] > 0 else "",
            )
            for name in ranked[:_MOST_ROWS]
        ],
    )
    if len(ranked) > _MOST_ROWS:
        output.say(f"and {len(ranked) - _MOST_ROWS:,} more; --json has them all.")
