"""The rules that a controller's answers must keep: policies, orders, rates and party sizes."""

import numpy as np

from ..errors import PolicyError
from .arrays import Floats, Ints, read_only
from .network import Network

_ROW_SUM_TOLERANCE = 1e-6  # Loose enough for float32.
_LEAST_RATE = 1e-6  # A solver's rounding of 0 must not book a slot in a hundred years.
_TO_HOLD = (
    "Return network.normalize(weights). A policy cannot keep vehicles on the ground: "
    "slots can, through control.slots or twin_landing_rates."
)


def check_policy(answer: object, network: Network) -> Floats:
    """A read-only `[destination, link]` copy of a valid policy; otherwise `PolicyError`."""
    policy = _real_array(answer, "Return network.normalize(weights).")
    size, links = len(network.names), len(network.source)
    if policy.shape == (size, size, size):
        policy = _by_link(policy, network)
    if policy.shape != (size, links):
        raise PolicyError(
            f"its shape is {policy.shape}, not [destination, link] = {(size, links)} or "
            f"[destination, from, to] = {(size,) * 3}. Return network.normalize(weights)."
        )
    if not policy.min() >= 0:
        destination, link = np.argwhere(~(policy >= 0))[0]
        value = policy[destination, link]
        raise PolicyError(
            f"{_row(network, destination, network.source[link])} gives "
            f"{'NaN' if np.isnan(value) else f'the negative value {value:g}'} to the link to "
            f"{network.names[network.target[link]]!r}. Probabilities lie between 0 and 1."
        )
    sums = network.sum_out(policy)
    wrong = np.abs(sums - 1) > _ROW_SUM_TOLERANCE
    if wrong.any() and (wrong := wrong & (network.has_exit | (sums != 0))).any():
        destination, here = np.argwhere(wrong)[0]
        raise PolicyError(
            f"{_row(network, destination, here)} sums to {sums[destination, here]:.8g}, not to 1. "
            + (_TO_HOLD if sums[destination, here] == 0 else "Return network.normalize(weights).")
        )
    return read_only(policy)


def check_orders(answer: object, network: Network) -> Ints:
    """A read-only `[from, to]` copy of valid orders; otherwise `PolicyError`."""
    size = len(network.names)
    fix = f"Return whole numbers [from, to] of the shape {(size, size)}, or None."
    orders = _real_array(answer, fix)
    if orders.shape != (size, size):
        raise PolicyError(f"their shape is {orders.shape}. {fix}")
    whole = np.rint(np.fmin(np.fmax(orders, 0), 2**31))
    if (wrong := ~(np.abs(orders - whole) <= _ROW_SUM_TOLERANCE)).any():
        here, there = np.argwhere(wrong)[0]
        raise PolicyError(
            f"they send {orders[here, there]:g} vehicles from {network.names[here]!r} to "
            f"{network.names[there]!r}. Give whole numbers, 0 or more: round with np.floor."
        )
    return read_only(whole.astype(np.int64))


def check_rates(answer: object, network: Network) -> Floats:
    """A read-only `[vertiport]` copy of valid landing rates; otherwise `PolicyError`."""
    size = len(network.names)
    fix = f"Return the landings an hour for each of the {size} vertiports, or None."
    rates = _real_array(answer, fix)
    if rates.shape not in ((size,), ()):
        raise PolicyError(f"their shape is {rates.shape}. {fix}")
    rates = np.broadcast_to(rates, size)
    if not rates.min() >= 0:
        where = int(np.argmin(rates >= 0))
        raise PolicyError(
            f"{network.names[where]!r} has the rate {rates[where]:g}. "
            "Give landings an hour: 0 or more, and inf for no limit."
        )
    return read_only(np.where(rates < _LEAST_RATE, 0.0, rates))


def check_party_sizes(answer: object, network: Network, seats: int) -> Ints:
    """A read-only `[origin, destination]` copy of valid party sizes; otherwise `PolicyError`."""
    shape = (len(network.names),) * 2
    fix = f"Return whole numbers [origin, destination] of the shape {shape}, or None."
    sizes = _real_array(answer, fix)
    if sizes.shape not in (shape, ()):
        raise PolicyError(f"their shape is {sizes.shape}. {fix}")
    sizes = np.where(np.eye(shape[0], dtype=bool), seats, sizes)  # No line leads to where it is.
    whole = np.rint(sizes).clip(1, seats)
    if (wrong := ~(np.abs(sizes - whole) <= _ROW_SUM_TOLERANCE)).any():
        here, there = np.argwhere(wrong)[0]
        raise PolicyError(
            f"the line from {network.names[here]!r} to {network.names[there]!r} has the size "
            f"{sizes[here, there]:g}. Give whole numbers from 1 to the seats, which are {seats}: "
            "np.ceil(sizes).clip(1, scenario.seats) does."
        )
    return read_only(whole.astype(np.int64))


def _real_array(answer: object, fix: str) -> Floats:
    try:
        array = np.asarray(answer)
        if array.dtype.kind == "c":
            raise TypeError
        return array.astype(float)
    except (TypeError, ValueError):
        kind = type(answer).__name__
        raise PolicyError(f"it is a {kind}, not an array of real numbers. {fix}") from None


def _by_link(cube: Floats, network: Network) -> Floats:
    policy = np.ascontiguousarray(cube[:, network.source, network.target])
    cube[:, network.source, network.target] = 0
    if cube.any():
        destination, here, there = np.argwhere(cube != 0)[0]
        raise PolicyError(
            f"{_row(network, destination, here)} gives {cube[destination, here, there]:g} to a "
            f"link to {network.names[there]!r} that does not exist. Set that entry to 0."
        )
    return policy


def _row(network: Network, destination: int, here: int) -> str:
    return f"the row for destination {network.names[destination]!r} at {network.names[here]!r}"
