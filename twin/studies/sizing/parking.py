"""Whether a fleet needs the parking that it uses: it is tried with none."""

from ...errors import InputError
from ...model.wording import percent
from .search import MEETS, MISSES, FleetSearch
from .trials import Variant


def without_parking(search: FleetSearch, fleet: Variant) -> str:
    """What becomes of a fleet that meets the target, in words. Empty if it cannot be tried."""
    scenario = fleet.job.scenario
    size, pads = scenario.fleet_size, int(scenario.network.pads.sum())
    if not scenario.network.parking.any() or any(event.parking for event in scenario.events):
        return ""
    if size > pads:
        return (
            f"Some parking is needed: {size:,} vehicles do not fit on the {pads:,} pads. "
            "How much was not tried; sweep network.vertiports.*.parking to find out."
        )
    try:
        bare = fleet.changed("no parking", {"network.vertiports.*.parking": 0})
    except InputError:
        return ""
    verdict = search.judge(bare)
    waiting = f"{percent(bare.mean('wait_probability'))} of landings wait in the air"
    if verdict == MEETS:
        return f"No parking is needed for the target: with none it is still met, and {waiting}."
    if verdict == MISSES:
        return f"Some parking is needed: with none the target is missed, and {bare.service()}."
    return f"With no parking, the runs cannot tell whether the target is met: {bare.service()}."
