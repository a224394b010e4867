from ..model.counters import ARRIVALS as ARRIVALS
