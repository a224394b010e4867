"""`[costs]` and `passengers.fare`."""

import math

import numpy as np

from ...errors import listing
from ...model.arrays import Floats
from ...model.clock import DAY
from ...model.money import Money, Usage
from ...model.network import Network
from ..document import FARE, Document
from ..row_schema import FareRow
from ..schema import CostsSection, ScenarioFile
from .names import VertiportIndex


def build_money(document: Document, file: ScenarioFile, network: Network) -> Money | None:
    fare = file.passengers.fare if file.passengers else None
    if file.costs is None and fare is None:
        return None
    costs, measured = file.costs or CostsSection(), file.run.duration - file.run.warmup
    return Money(
        currency=costs.currency or "",
        prices=Usage(*(getattr(costs, name) for name in Usage._fields)),
        days_per_minute=math.ceil(measured / DAY * (1 - 1e-12)) / measured,
        fares=None if fare is None else _fares(document, fare, network),
    )


def _fares(document: Document, given: float | list[FareRow], network: Network) -> Floats:
    names = network.names
    if not isinstance(given, list):
        return np.full((len(names),) * 2, given)
    fares = np.full((len(names),) * 2, np.nan)
    for number, (row, *pair) in enumerate(
        zip(given, *VertiportIndex(document, names).ends(given, FARE))
    ):
        if fares[*pair] != row.fare and not np.isnan(fares[*pair]):
            raise document.error(
                (*FARE, number, "fare"),
                f"the fare from {row.source!r} to {row.target!r} is {row.fare:g} here, and "
                f"{fares[*pair]:g} above. Keep one of them.",
            )
        fares[*pair] = row.fare
    assert network.demand is not None
    if share := network.demand[np.isnan(fares)].sum() / network.demand.sum():
        free = np.argwhere(np.isnan(fares) & (network.demand > 0)).tolist()
        document.warn(
            FARE,
            f"{share:.1%} of the passengers have no fare, and pay nothing: "
            f"{listing((f'{names[a]} → {names[b]}' for a, b in free), 4)}. "
            "Give each direction a row, with 0 if it is free.",
        )
    return np.nan_to_num(fares)
