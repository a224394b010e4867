"""Feedback with passengers: a linear program over the next few trips, solved every period.

`demand` turns the forecast and the lines into flights, and `fleet` tells when the vehicles under
way will land and be ready. `program` states the problem, and `solver` solves it from the last
answer. `planner` orders the empty flights of the coming period, and routes around queues.
"""

from .planner import LookingAhead

__all__ = ["LookingAhead"]
