"""The words for each kind of warning that a run can give, wherever it is shown."""

from typing import Any

from ..errors import Caution

WORDS = {
    "empty_rows": "the controller gave no weight for any link out of a vertiport, so those "
    "vehicles were spread evenly over its links: a policy cannot hold them. To keep vehicles on "
    "the ground, use slots (control.slots, or the hook twin_landing_rates). If an even spread is "
    "meant, pass spread=True to normalize.",
    "failed_decision": "{instead}, because {error}",
    "flat_batteries": "batteries ran flat in the air on {count} of the legs. Those vehicles flew "
    "on and then charged from below 0, so the figures after that describe no real operation. If "
    'they waited in the air, hold them on the ground instead: set control.slots = "auto". '
    "If they did not, have them leave with more charge: raise battery.margin.",
    "log_had_plugins": "{log} was made with the plugins {plugins}, and a log may not name code to "
    "run. To repeat the run exactly, pass them again with --plugin.",
    "long_aboard": "{count} of the passengers spent hours aboard before they arrived, and count as "
    "served. Look for a curfew or a closure on their way, a low landing rate, or full pads.",
    "no_first_policy": "{controller!r} gave no policy at minute 0, so vehicles split evenly until "
    "it does. If it remembers an earlier run, pass its class, not an object.",
    "no_parking": "there is no parking, so a vehicle that is held for a slot keeps its pad, which "
    "can lengthen the queue in the air. Give the vertiports places to park (network.parking).",
    "no_passengers_to_keep": "{scenario} has no [passengers], so the log keeps none.",
    "not_copied": "{plugin} cannot be copied ({error}), so the fork builds it afresh{how}. It "
    "remembers nothing of the run so far, and the fork may go on differently.",
    "orders_unused": "set_orders changes nothing: orders send idle vehicles, and {scenario} has "
    "no [passengers], so none is ever idle.",
    "party_sizes_unused": "party sizes change nothing: in {scenario} nobody waits for others to "
    "fill a vehicle. That takes [passengers], passengers.pooling above 0, and more than one seat.",
    "plugin_routes": "{plugin} answers in place of {controller}. To amend a policy, mark the hook "
    "with @twin.hookimpl(wrapper=True); to route, pass it with -c.",
    "rebalance_never_called": "{controller} routes by shortest paths, and its twin_rebalance is "
    "never called: {scenario} has no [passengers].",
    "rebalancing_unused": "control.rebalancing changes nothing here: {controller!r} sends empty "
    "vehicles itself, through twin_rebalance. Try it with -c shortest-path.",
    "slots_outranked": "control.slots holds only until the controller has given landing rates of "
    "its own, through the hook twin_landing_rates.",
    "stranded_passengers": "{count} of the passengers had not arrived three hours after the "
    "measured time, and count as stranded. Look for a closure, a curfew or a low landing rate, "
    "full pads, a fleet that is too small, or a route that never arrives or is beyond the battery.",
    "stranded_vehicles": "{count} of the vehicles ended up stranded at {places}, with no "
    "charger there and too little charge to reach one. Give the vertiport a charger. If waiting "
    "in the air used the charge up, raise battery.margin, or hold vehicles on the ground instead "
    "(control.slots).",
    "time_not_given": "{hook} is not given the time, because its argument `time` has a default. "
    "Drop the default, or give the argument another name.",
    "unsent": "{count} of the vehicles that events were to send never left: none was idle there "
    "once those waiting had boarded, or no way was open.",
}


def caution(kind: str, subject: str = "", **figures: Any) -> Caution:
    return Caution(WORDS[kind].format(**figures), kind, subject, **figures)


def of_any_run(given: Caution) -> Caution:
    """The warning without its count, so that a study says it once for all its runs."""
    if "count" not in given.figures:
        return given
    return caution(given.kind, given.subject, **given.figures | {"count": "some"})
