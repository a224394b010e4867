"""Checks that every vertiport can be reached: by the links, and on a full battery."""

from dataclasses import replace

import numpy as np

from ...errors import listing
from ...model.arrays import Bools
from ...model.battery import Battery
from ...model.graphs import reachable
from ...model.network import Network, link_name
from ..document import LINKS, Document
from ..schema import NetworkSection
from .names import quoted

_RANGE_FIX = "raise battery.capacity, lower its reserve or margin, or add chargers."


def check_connected(document: Document, section: NetworkSection, network: Network) -> None:
    if (cut := _cut(network)) is None:
        return
    if section.links is None:
        fix = "Raise network.range, or list network.links (two_way = true runs each both ways)."
    elif section.two_way:
        fix = "Add a link that joins them: two_way is already true."
    else:
        fix = "Add links, or set network.two_way = true if each also runs back."
    raise document.error(LINKS, f"the network is not connected: {cut[0]}. {fix}")


def within_range(
    document: Document, section: NetworkSection, network: Network, battery: Battery
) -> Network:
    """The network without the links that a full battery cannot fly. A listed one is refused."""
    needed = np.zeros(len(network.source))
    while True:  # Each link that goes may lengthen the way to a charger from others.
        needed = np.where(network.open, battery.charge_needed(network), needed)
        too_far = network.open & (needed > battery.capacity * (1 + 1e-12))
        if not too_far.any():
            break
        if section.links is not None:
            link = int(needed.argmax())
            others = f" So do {too_far.sum() - 1} more links." if too_far.sum() > 1 else ""
            shortfall = _shortfall(network, battery, link, needed[link])
            raise document.error(LINKS, f"{shortfall}{others} Remove it, or {_RANGE_FIX}")
        network = replace(network, open=network.open & ~too_far)
    if cut := _cut(network):
        link = int(np.where(cut[1], needed, np.inf).argmin())
        raise document.error(
            ("battery", "capacity"),
            f"the battery's range cuts the network apart: {cut[0]}. At best, "
            f"{_shortfall(network, battery, link, needed[link])} "
            f"Add a vertiport between them, or {_RANGE_FIX}",
        )
    if (dropped := np.flatnonzero(~network.open)).size:
        nearest = int(dropped[needed[dropped].argmin()])
        links = listing((link_name(network, link) for link in dropped.tolist()), 4)
        document.warn(
            ("battery", "capacity"),
            f"{len(dropped):,} of {len(needed):,} links are beyond a full battery and are left "
            f"out, so their trips stop on the way: {links}. At best, "
            f"{_shortfall(network, battery, nearest, needed[nearest])} To fly them, "
            f"{_RANGE_FIX} If the stops are meant, set network.range.",
        )
    by_link = ("source", "target", "flight_time", "open")
    return replace(network, **{name: getattr(network, name)[network.open] for name in by_link})


def _cut(network: Network) -> tuple[str, Bools] | None:
    """Which vertiports the open links leave apart, and the links that would join them."""
    names, ends = network.names, (network.source, network.target)
    # Seen from the busiest vertiport, the ones that are cut off are the few and not the many.
    hub = int(np.bincount(np.concatenate(ends)[np.tile(network.open, 2)], minlength=1).argmax())
    for (near, far), problem in ((ends, "cannot be reached from"), (ends[::-1], "cannot reach")):
        reached = reachable(np.arange(len(names)) == hub, near[network.open], far[network.open])
        if not reached.all():
            joining = reached[near] & ~reached[far]
            return f"{quoted(network, ~reached)} {problem} {names[hub]!r}", joining
    return None


def _shortfall(network: Network, battery: Battery, link: int, needed: float) -> str:
    end = network.target[link]
    onward = network.charging_power.any() and not network.charging_power[end]
    way_on = f" and the way on from {network.names[end]!r} to a charger" if onward else ""
    return (
        f"the link {link_name(network, link)} needs {needed:.1f} kWh with its margin, the reserve"
        f"{way_on}: {needed - battery.capacity:.3g} kWh more than a full battery holds."
    )
