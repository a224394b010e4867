"""The rules that a routing policy must keep."""

import numpy as np

from ..errors import PolicyError
from .arrays import Floats, read_only
from .network import Network

_ROW_SUM_TOLERANCE = 1e-6  # Loose enough for float32.


def check_policy(answer: object, network: Network) -> Floats:
    """A read-only `[destination, link]` copy of a valid policy; otherwise `PolicyError`."""
    try:
        if np.iscomplexobj(np.asarray(answer)):
            raise TypeError
        policy = np.array(answer, dtype=float)
    except (TypeError, ValueError):
        raise PolicyError(
            f"it is a {type(answer).__name__}, not an array of real numbers. "
            "Return network.normalize(weights)."
        ) from None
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
            "Return network.normalize(weights)."
        )
    return read_only(policy)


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
