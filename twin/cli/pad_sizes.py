"""The summary of `twin size` by calculation."""

from typing import TYPE_CHECKING

from ..model.wording import readable
from . import output
from .calculated import LIMITS, print_first_rows, print_omissions

if TYPE_CHECKING:
    from ..analysis.sizing import Sizing


def print_sizing(sizing: "Sizing") -> None:
    aim = "load = pads" if sizing.risk is None else f"a {100 * sizing.risk:g}% chance of waiting"
    output.say(f"{sizing.scenario.name}, sized for {aim}\n", style="bold")
    if sizing.busy_fleet is None:
        _print_thresholds(sizing)
        output.say(f"\nPads for {sizing.scenario.fleet_size:,} vehicles on the best routes", "bold")
    else:
        output.say(
            f"Flying every line as soon as it is due keeps {sizing.busy_fleet:,.0f} vehicles busy "
            f"at the peak; the fleet has {sizing.scenario.fleet_size:,}. Fewer vehicles and pads "
            "can carry as many in fuller flights, after longer waits, which is what `twin solve` "
            "allows. To find the fleet that serves a given share, use --served 0.95."
        )
        output.say("\nPads for those flights, at each vertiport's busiest time", "bold")
    _print_pads(sizing)
    waits = " A real fleet often waits where load = pads: leave room with --risk 0.3."
    output.say(
        "\nThese pads hold the mean load of landing, service and charging, and no idle vehicle."
        f"{waits if sizing.risk is None else ''} To see what a number of pads does to queues and "
        "passengers, simulate it with `twin sweep`."
    )
    print_omissions(sizing.not_modelled)


def _print_thresholds(sizing: "Sizing") -> None:
    fleet, direct = sizing.scenario.fleet_size, sizing.max_fleet_on_best_routes
    rows = [
        ("Largest fleet", f"{sizing.max_fleet:,}", f"vehicles on the present pads; now {fleet:,}"),
        ("  no detours", f"{direct:,}", "vehicles, all on the best routes"),
        ("kappa_min", readable(sizing.kappa_min, 4), "pads per vehicle: below it nothing fits"),
        ("kappa_star", readable(sizing.kappa_star, 4), "the same: above it no route suffers"),
    ]
    output.table(None, rows, align="lrl")
    if sizing.max_fleet != direct:
        output.say(
            f"More than {direct:,} vehicles fit only by flying detours, so {sizing.max_fleet:,} "
            "may reach their destinations less often in all than a smaller fleet."
        )


def _print_pads(sizing: "Sizing") -> None:
    import numpy as np  # Here, so that `twin --help` starts without it.

    scenario = sizing.scenario
    network = scenario.network if scenario.passengers else scenario.network_at(0)
    pads, fatos = (dict(zip(network.names, has.tolist())) for has in (network.pads, network.fatos))
    missing = {name: needed - pads[name] for name, needed in sizing.pads.items()}
    more_fatos = {name: sizing.fatos.get(name, 0) - fatos[name] for name in pads}
    at_full_power = np.where(network.charging_power < network.charger, 0, network.usable_chargers)
    more_chargers = {
        name: sizing.chargers.get(name, 0) - usable
        for name, usable in zip(network.names, at_full_power.tolist())
    }
    to_add = {name: max(missing[name], more_fatos[name], more_chargers[name]) for name in pads}
    ranked = sorted(pads, key=lambda name: (-to_add[name], -sizing.load[name]))
    layered = bool(scenario.layers & {"battery", "fatos"})
    print_first_rows(
        {
            "Vertiport": ranked,
            "Load": [f"{sizing.load[name]:,.2f}" for name in ranked],
            "Calculated": [f"{sizing.pads[name]:,}" for name in ranked],
            "Has": [f"{pads[name]:,}" for name in ranked],
            "Add": [f"{missing[name]:,}" if missing[name] > 0 else "" for name in ranked],
            "Add FATOs": [f"{more_fatos[n]:,.0f}" if more_fatos[n] > 0 else "" for n in ranked],
            "Add chargers": [
                f"{more_chargers[n]:,.0f}" if more_chargers[n] > 0 else "" for n in ranked
            ],
            "Binds": [LIMITS[sizing.binds[name]] * layered for name in ranked],
        }
    )
    if max(more_chargers.values()) > 0:
        output.say("A charger counts only if the grid can feed it, so the grid may need more too.")
    if max(to_add.values()) <= 0:
        output.say("By this calculation there is nothing to add.")
