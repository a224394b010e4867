"""`twin predict`."""

from typing import TYPE_CHECKING

import twin

from ..model.wording import readable
from . import options, output
from .calculated import print_omissions

if TYPE_CHECKING:
    from ..analysis.predicting import QueuePrediction

_BUSIEST = 5


def command(
    scenario: options.Scenario,
    controller: options.Controller = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Work out when queues form and how long they are, without simulating."""
    prediction = twin.predict(scenario, controller, overrides=options.overrides(settings))
    if as_json:
        output.print_json(prediction.to_dict())
        return
    output.say(f"{prediction.scenario.name} under {prediction.controller}\n", style="bold")
    if prediction.scenario.passengers:
        output.say(
            "predict does not model passengers. These figures are for a fleet that never stops "
            "flying, and are not those of a run. Use `twin solve` or `twin run`.\n"
        )
    _print_fluid(prediction)
    _print_steady(prediction)
    _print_busiest(prediction)
    print_omissions(prediction.not_modelled)


def _print_fluid(prediction: "QueuePrediction") -> None:
    fluid, duration = prediction.fluid, readable(prediction.scenario.duration)
    output.say(f"Fluid limit: the first {duration} min, without chance", style="bold")
    if fluid.queue_free:
        output.say("No queue forms.\n")
        return

    def moment(time: float) -> str:
        scenario = prediction.scenario
        return f"minute {readable(time)}" if scenario.clock is None else scenario.moment(time)

    waiting = fluid.queued.sum(axis=1)
    peak = (waiting >= 0.999 * waiting.max()).argmax()  # Where a plateau begins.
    output.say(
        f"A queue first forms at {fluid.first_queue_vertiport}, "
        f"at {moment(fluid.first_queue_at or 0)}.\n"
        f"Vehicles waiting: {waiting.max():,.1f} at most, by {moment(fluid.times[peak])}, "
        f"and {waiting[-1]:,.1f} at the end.\n"
    )


def _print_steady(prediction: "QueuePrediction") -> None:
    from ..model.metrics import describe

    steady, scenario = prediction.steady, prediction.scenario
    where = ", on the network at minute 0" if scenario.events else ""
    kind = "exact" if steady.exact else "approximate"
    output.say(f"Steady state of {scenario.fleet_size:,} vehicles{where}: {kind}", style="bold")
    rows = [
        (describe("mean_queue").label, readable(steady.mean_queue), "vehicles, whole network"),
        (
            describe("wait_probability").label,
            readable(100 * steady.wait_probability),
            "% of landings",
        ),
        (describe("legs").label, readable(steady.legs_per_minute), "per min"),
    ]
    output.table(None, rows, align="lrl")
    for caveat in steady.caveats:
        output.say(f"Approximate because {caveat}.")
    output.say()


def _print_busiest(prediction: "QueuePrediction") -> None:
    vertiports = prediction.steady.vertiports
    pads = dict(zip(vertiports, prediction.scenario.network_at(0).pads.tolist()))
    ranked = sorted(vertiports.items(), key=lambda v: (-v[1]["mean_queue"], -v[1]["load"]))
    output.table(
        ("Longest queues", "Mean queue", "Pads in use", "Chance of waiting"),
        [
            (
                name,
                f"{figures['mean_queue']:.2f}",
                f"{figures['load']:.1f} of {pads[name]}",
                f"{figures['wait_probability']:.1%}",
            )
            for name, figures in ranked[:_BUSIEST]
        ],
    )
