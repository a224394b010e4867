"""Feedback with passengers: a linear program over the next few trips, solved every period.

`demand` turns the forecast and the lines into flights, `fleet` tells when the vehicles under way
will land and be ready, and `limits` what the vertiports allow. `program` states the problem, and
`solver` solves it from the last answer. `planner` routes around queues, and turns that answer into
`orders` for empty flights, and its prices into the sizes of `parties`.
"""

from .controller import LookingAhead

__all__ = ["LookingAhead"]
