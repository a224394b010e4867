"""Where the fleet is at time 0: spread out, where the requests begin, or as a table says."""

import numpy as np

from ...model.arrays import Ints, apportion, ratio
from ...model.network import Network
from ...model.scenario import ANY_DESTINATION, Start
from ...model.stages import Stage
from ..document import START, Document, Key
from ..row_schema import StartRow
from ..schema import BatterySection
from ..units import parse_kwh
from .names import VertiportIndex, link_ends

_GOLDEN = (5**0.5 - 1) / 2
_ON_A_LINK = [stage.name.lower() for stage in Stage if stage.on_link]


def spread_out(network: Network, size: int) -> Start:
    """A fleet that looks as if it had been flying for a while, with nobody waiting."""
    degree = np.maximum(network.sum_out(network.open * 1.0), network.sum_in(network.open * 1.0))
    share = ratio(network.pads / network.service_time, degree)
    flow = np.minimum(share[network.source], share[network.target]) * network.open
    if not flow.any():  # Events have closed everything.
        flow = np.ones(len(flow))
    on_pads, flying = network.sum_in(flow) * network.service_time, flow * network.flight_time
    grounded = round(size * on_pads.sum() / (on_pads.sum() + flying.sum()))
    standing = np.minimum(apportion(grounded, on_pads), network.pads)
    ground = np.repeat(np.arange(len(standing)), standing)
    links = np.repeat(np.arange(len(flow)), apportion(size - len(ground), flying))
    # Multiples of the golden ratio fill [0, 1) evenly, so fixed times do not move in lockstep.
    progress = np.arange(size) * _GOLDEN % 1
    return Start(
        vertiport=np.r_[ground, network.source[links]],
        link=np.r_[np.full(len(ground), -1), links],
        destination=np.full(size, ANY_DESTINATION),
        elapsed=progress * np.r_[network.service_time[ground], network.flight_time[links]],
    )


def at_origins(base: Network, network: Network, size: int) -> Start:
    """An idle fleet, shared out as the day's requests are, as far as each vertiport has room."""
    assert base.demand is not None
    room, is_open = np.minimum(base.pads + base.parking, size), network.pads > 0
    open_room = np.minimum(network.pads + network.parking, size) * is_open
    counts = np.zeros(len(room), dtype=np.int64)
    for weights, most in ((base.demand.sum(axis=1), open_room), (base.pads, open_room), (1, room)):
        while (left := size - counts.sum()) and (wanted := weights * (counts < most)).any():
            shares = apportion(left, wanted.astype(float))
            counts += np.minimum(shares, np.maximum(most - counts, 0).astype(np.int64))
    vertiport = np.repeat(np.arange(len(counts)), counts)
    return Start(vertiport, np.full(size, -1), np.full(size, ANY_DESTINATION), np.zeros(size))


def from_rows(
    document: Document, rows: list[StartRow], network: Network, battery: BatterySection | None
) -> Start:
    names = VertiportIndex(document, network.names)
    links = {
        ends: k for k, ends in enumerate(zip(network.source.tolist(), network.target.tolist()))
    }
    seen, vehicles = set(), []
    for number, row in enumerate(rows):
        key = (*START, number)
        if row.vehicle is not None and row.vehicle in seen:
            raise document.error(
                (*key, "vehicle"), f"duplicate vehicle {row.vehicle!r}. List each once."
            )
        seen.add(row.vehicle)
        source, target = _ends(document, row, key, names)
        if source != target and (source, target) not in links:
            ends = f"{network.names[source]!r} to {network.names[target]!r}"
            raise document.error(key, f"there is no link from {ends}. Add it to network.links.")
        destination = ANY_DESTINATION
        if row.destination is not None:
            destination = names.number(row.destination, (*key, "destination"))
        vehicles.append((source, links.get((source, target), -1), destination))
    copies = [vehicles_in(row) for row in rows]
    vertiport, link, destinations = np.repeat(vehicles, copies, axis=0).T.copy()
    elapsed = np.repeat([row.elapsed or 0.0 for row in rows], copies)
    elapsed[_queued(vertiport, link, network.pads)] = 0
    charge = None
    if battery is not None and any(row.charge is not None for row in rows):
        shares = [_charge(document, row, (*START, n), battery) for n, row in enumerate(rows)]
        charge = np.repeat(shares, copies)
    return Start(vertiport, link, destinations, elapsed, _labels(rows), charge)


def _charge(document: Document, row: StartRow, key: Key, battery: BatterySection) -> float:
    if not isinstance(row.charge, str):
        return battery.start if row.charge is None else row.charge
    if (kwh := parse_kwh(row.charge)) > battery.capacity:
        raise document.error(
            (*key, "charge"),
            f"{kwh:g} kWh is more than battery.capacity, {battery.capacity:g} kWh. Give less.",
        )
    return kwh / battery.capacity


def _labels(rows: list[StartRow]) -> tuple[str, ...] | None:
    if not any(row.vehicle for row in rows):
        return None
    labels: list[str] = []
    for row in rows:
        for copy in range(1, vehicles_in(row) + 1):
            suffix = f" #{copy}" if vehicles_in(row) > 1 else ""
            labels.append(row.vehicle + suffix if row.vehicle else f"#{len(labels)}")
    return tuple(labels)


def vehicles_in(row: StartRow) -> int:
    return 1 if row.count is None else row.count


def _ends(document: Document, row: StartRow, key: Key, names: VertiportIndex) -> tuple[int, int]:
    """The ends of the vehicle's link, or its vertiport twice.

    One that is said to be in the air, with `from` and no `to`, flies straight to its destination.
    """
    field, here = ("from", row.source) if row.place is None else ("place", row.place)
    if here is None or row.source not in (None, here):
        raise document.error(
            key, "give one place: a vertiport as `place`, or a link as `from` and `to`."
        )
    if here not in names and row.target is None and (ends := link_ends(here, names)):
        return names.number(ends[0], key), names.number(ends[1], key)
    if row.source and not row.target and row.destination and row.stage in _ON_A_LINK:
        return names.number(here, (*key, field)), names.number(
            row.destination, (*key, "destination")
        )
    return names.number(here, (*key, field)), names.number(row.target or here, (*key, "to"))


def _queued(vertiport: Ints, link: Ints, pads: Ints) -> Ints:
    """The vehicles that find every pad taken by those listed before them."""
    standing = np.flatnonzero(link < 0)
    standing = standing[np.argsort(vertiport[standing], kind="stable")]
    at = vertiport[standing]
    return standing[np.arange(len(at)) - np.searchsorted(at, at) >= pads[at]]
