"""What a run's figures would not show by themselves."""

from itertools import compress

from ..errors import listing, warn
from ..model.cautions import caution
from ..model.measurements import Measurements


def warn_of_surprises(measured: Measurements, unsent: int) -> None:
    if flat := int(measured.totals.depletions.sum()):
        warn(caution("flat_batteries", count=flat))
    if passengers := int(measured.passengers.stranded.sum()):
        warn(caution("stranded_passengers", count=passengers))
    if measured.long_aboard:
        warn(caution("long_aboard", count=measured.long_aboard))
    if vehicles := int(measured.stranded_vehicles.sum()):
        places = listing(compress(measured.scenario.network.names, measured.stranded_vehicles))
        warn(caution("stranded_vehicles", count=vehicles, places=places))
    if unsent:
        warn(caution("unsent", count=unsent))
