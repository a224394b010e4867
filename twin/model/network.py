"""The network at one moment."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, PolicyError, suggest, warn
from .arrays import Bools, Floats, Frozen, Ints, ratio, read_only
from .cautions import caution
from .graphs import least_costs
from .wind import Airways, Wind

if TYPE_CHECKING:
    import networkx as nx


def _optional(usual: float, layer: str = "") -> Any:
    """A value by vertiport. A scenario uses the layer if any value is ever not the usual one."""
    return field(default_factory=lambda: np.zeros(0), metadata={"usual": usual, "layer": layer})


@dataclass(frozen=True, eq=False, repr=False)
class Network(Frozen):
    """Vertiports and the directed links between them, at one moment. Its arrays are read-only.

    Hooks get it as `network`, and `Scenario.network_at` gives it for any minute. An event makes a
    new object, so `network is last_network` tells that nothing has changed. Links are sorted by
    source and then by target, and keep their numbers when they close.

    Attributes:
        names: The vertiports' names. A vertiport's number is its position here.
        pads: Places to land and be serviced, `[vertiport]`; 0 where it is closed.
        service_time: The mean minutes of a service on a pad, `[vertiport]`.
        source, target: The numbers of the vertiports where each `[link]` begins and ends.
        flight_time: The mean minutes of each `[link]`.
        open: Whether each `[link]` may be flown.
        demand: Relative trips, or passengers a day, `[origin, destination]`. It is None with fixed
            destinations.
        parking: Places for vehicles off the pads, `[vertiport]`; infinite without a limit.
        charger: The kW of one charger, `[vertiport]`; 0 for none.
        fatos: Final approach and take-off areas, `[vertiport]`; infinite without a limit.
        landing_time, take_off_time: The minutes for which each keeps a FATO, `[vertiport]`.
        curfew: Whether nobody may board or take off. The links still count as open.
        chargers: How many vehicles can charge at once, `[vertiport]`; infinite without a limit.
        grid: The kW that each `[vertiport]` can draw in all; infinite without a limit.
        max_on_duty: The most vehicles that the shift in force keeps on duty.
        wind: Its `direction` and `speed` in km/h. `flight_time` and `open` already allow for it.
        airways: What it takes to time the links in any wind; None if there never is one.

    Example:
        >>> network = twin.load("symmetric").network
        >>> network.names, network.source, network.target
        (('A', 'B', 'C'), array([0, 0, 1, 1, 2, 2]), array([1, 2, 0, 2, 0, 1]))
        >>> network.link("B", "C")
        3
        >>> network.sum_out(network.flight_time)
        array([2., 2., 2.])
    """

    names: tuple[str, ...]
    pads: Ints
    service_time: Floats
    source: Ints
    target: Ints
    flight_time: Floats
    open: Bools
    demand: Floats | None = None
    parking: Floats = _optional(0.0, layer="parking")
    charger: Floats = _optional(0.0)
    fatos: Floats = _optional(np.inf, layer="fatos")
    landing_time: Floats = _optional(0.0, layer="fatos")
    take_off_time: Floats = _optional(0.0, layer="fatos")
    curfew: bool = False
    chargers: Floats = _optional(np.inf, layer="chargers")
    grid: Floats = _optional(np.inf, layer="chargers")
    max_on_duty: float = np.inf
    wind: Wind = Wind()
    airways: Airways | None = None

    def __post_init__(self) -> None:
        for name, about in OPTIONAL.items():
            if not len(getattr(self, name, ())):
                vars(self)[name] = np.full(len(self.names), about["usual"])
        super().__post_init__()

    def __repr__(self) -> str:
        return f"<Network of {len(self.names)} vertiports and {len(self.source)} links>"

    def link(self, source: str, target: str) -> int:
        """Find the link from one vertiport to another.

        Args:
            source, target: The names of the vertiports where it begins and ends.

        Returns:
            The link's number, which indexes any array `[link]`.

        Raises:
            InputError: There is no such vertiport or link.
        """
        for name in (source, target):
            if name not in self.names:
                raise InputError(f"there is no vertiport {name!r}. {suggest(name, self.names)}")
        ends = (self.source == self.names.index(source)) & (self.target == self.names.index(target))
        if not ends.any():
            raise InputError(f"there is no link from {source!r} to {target!r}.")
        return int(ends.argmax())

    def graph(self) -> "nx.DiGraph":
        """Build a NetworkX graph of the open links.

        Returns:
            A new `DiGraph`. Its nodes are the vertiports' names, with `pads` and `service_time`.
            Its edges have `flight_time`, and their number as `link`.
        """
        import networkx as nx

        graph = nx.DiGraph()
        for name, pads, minutes in zip(self.names, self.pads.tolist(), self.service_time.tolist()):
            graph.add_node(name, pads=pads, service_time=minutes)
        for link in np.flatnonzero(self.open).tolist():
            ends = self.names[self.source[link]], self.names[self.target[link]]
            graph.add_edge(*ends, link=link, flight_time=float(self.flight_time[link]))
        return graph

    def normalize(self, weights: ArrayLike, *, spread: bool = False) -> Floats:
        """Turn weights on links into a policy, so that those out of each vertiport sum to 1.

        Args:
            weights: Numbers from 0 up, or booleans: `[destination, link]`, `[link]` or one for all.
                Closed links get nothing. Where all links out of a vertiport have no weight, the
                open ones get equal shares; that is seldom meant, so it gives a warning.
            spread: Whether those equal shares are meant, and need no warning.

        Returns:
            Probabilities `[destination, link]`, which `twin_routing_policy` can return.

        Raises:
            PolicyError: The shape is wrong, or an open link's weight is negative or not finite.

        Example:
            >>> twin.load("symmetric").network.normalize([3, 1, 1, 1, 0, 2])[0]
            array([0.75, 0.25, 0.5 , 0.5 , 0.  , 1.  ])
        """
        given = np.asarray(weights, dtype=float)
        shape = len(self.names), len(self.source)
        if given.shape not in (shape, shape[1:], (1, shape[1]), ()):
            raise PolicyError(
                f"normalize got weights of shape {given.shape}. Give one per link, {shape[1:]}, "
                f"or one per destination and link, {shape}."
            )
        kept = np.where(self.open, given, 0.0)
        if not (kept.min() >= 0 and kept.max() < np.inf):
            bad = tuple(np.argwhere(~np.isfinite(kept) | (kept < 0))[0])
            raise PolicyError(
                f"normalize got the weight {kept[bad]} for the link {link_name(self, bad[-1])}. "
                "Weights must be finite and 0 or more."
            )
        totals = self.sum_out(kept)
        if not totals.all():
            if not spread:
                self._warn_of_empty_rows(given)
            usable = self.open | ~self.has_exit[self.source]
            kept = np.where((totals == 0)[..., self.source], usable, kept)
            totals = self.sum_out(kept)
        policy = kept / totals[..., self.source]
        return policy if policy.shape == shape else np.broadcast_to(policy, shape).copy()

    def _warn_of_empty_rows(self, weights: Floats) -> None:
        weighted = self.sum_out(np.broadcast_to(weights != 0, (len(self.names), len(self.open))))
        np.fill_diagonal(weighted, True)  # Many leave out the row of the destination itself.
        if (~weighted.astype(bool) & self.has_exit & np.isfinite(self.minutes.T)).any():
            warn(caution("empty_rows"))

    def sum_out(self, per_link: Floats) -> Floats:
        """Sum over the links out of each vertiport.

        Args:
            per_link: Values `[..., link]`. Those of closed links count too.

        Returns:
            The sums `[..., vertiport]`.
        """
        return np.add.reduceat(per_link, self.first_link[:-1], axis=-1)

    def sum_in(self, per_link: Floats) -> Floats:
        """Sum over the links into each vertiport.

        Args:
            per_link: Values `[..., link]`. Those of closed links count too.

        Returns:
            The sums `[..., vertiport]`.
        """
        order, starts = self._by_target
        return np.add.reduceat(per_link[..., order], starts, axis=-1)

    def min_out(self, per_link: Floats) -> Floats:
        """Take the least value among the links out of each vertiport.

        Args:
            per_link: Values `[..., link]`. Those of closed links count too.

        Returns:
            The least values `[..., vertiport]`.
        """
        return np.minimum.reduceat(per_link, self.first_link[:-1], axis=-1)

    @cached_property
    def first_link(self) -> Ints:
        """The links out of vertiport i are `first_link[i]:first_link[i + 1]`."""
        return read_only(np.searchsorted(self.source, np.arange(len(self.names) + 1)))

    @cached_property
    def has_exit(self) -> Bools:
        """Whether any link out of each vertiport is open."""
        return read_only(self.sum_out(self.open.astype(float)) > 0)

    @cached_property
    def no_take_off(self) -> Bools:
        """Whether a curfew or the loss of all FATOs keeps each vertiport's vehicles down."""
        return read_only(self.curfew | (self.fatos == 0))

    @property
    def is_operating(self) -> bool:
        """False in a curfew, and in a shift that leaves nobody on duty."""
        return not self.curfew and self.max_on_duty > 0

    @cached_property
    def charging_power(self) -> Floats:
        """The kW that a vehicle gets at each vertiport, which a weak grid lowers; 0 for none."""
        return read_only(np.minimum(self.charger, self.grid) * (self.chargers > 0))

    @cached_property
    def usable_chargers(self) -> Floats:
        """How many chargers each vertiport has and can feed at once; infinite without a limit."""
        fed = np.floor(ratio(self.grid, self.charging_power) * (1 + 1e-12))
        return read_only(np.minimum(self.chargers, fed))

    @cached_property
    def minutes(self) -> Floats:
        """The fewest minutes flown `[from, to]` over open links; infinite where there is no way."""
        cost = np.where(self.open, self.flight_time, np.inf)
        return read_only(least_costs(len(self.names), self.source, self.target, cost).T.copy())

    @cached_property
    def next_destination(self) -> Floats:
        """With trips, the chance `[here, destination]` of each next trip.

        A row without open demand follows the network's totals, or failing that goes anywhere
        open. Where nothing else is open it points at itself: the trip is drawn again at take-off.
        """
        if self.demand is None:
            raise InputError("destinations are fixed here: the scenario has no fleet.demand.")
        here = np.eye(len(self.names))
        allowed = (1 - here) * (self.pads > 0)
        weights = self.demand * allowed
        for fallback in (self.demand.sum(axis=0) * allowed, allowed, here):
            weights = np.where(weights.any(axis=1, keepdims=True), weights, fallback)
        return read_only(ratio(weights, weights.sum(axis=1, keepdims=True)))

    @cached_property
    def _by_target(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.target, kind="stable")
        return order, np.searchsorted(self.target[order], np.arange(len(self.names)))


OPTIONAL = {each.name: each.metadata for each in fields(Network) if each.metadata}
BY_VERTIPORT = ("pads", "service_time", *OPTIONAL)
"""The values that the network, one vertiport and an event may each set."""
OF_THE_NETWORK = "demand", "curfew", "max_on_duty", "wind"
"""The other values that an event may replace."""


def link_name(network: Network, link: int) -> str:
    return f"{network.names[network.source[link]]} → {network.names[network.target[link]]}"


def equal_shares(network: Network) -> Floats:
    """A policy that favours no link, not even an open one over one that may open later."""
    return replace(network, open=np.ones_like(network.open)).normalize(1.0)


def fingerprint(network: Network) -> tuple[bytes, ...]:
    """Equal for networks that behave alike, whatever their vertiports are called."""
    names = (each.name for each in fields(network) if each.name not in ("names", "wind", "airways"))
    parts = (getattr(network, name) for name in names)
    return tuple(b"" if part is None else np.asarray(part).tobytes() for part in parts)


@dataclass(frozen=True)
class FlightsAndPower:
    """A network as the key of a cache. It is equal for those that differ only in what paths and
    charging ignore, such as pads, demand and shifts."""

    content: tuple[bytes, ...]
    network: Network = field(compare=False)

    @classmethod
    def of(cls, network: Network) -> "FlightsAndPower":
        parts = "source", "target", "open", "flight_time", "service_time", "charging_power"
        return cls(tuple(getattr(network, name).tobytes() for name in parts), network)
