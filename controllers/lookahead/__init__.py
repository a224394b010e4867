"""Feedback with passengers: a linear program over the coming hour or so, solved every period.

`demand` turns the forecast and the lines into flights, and `fleet` tells when the vehicles under
way will land and be ready. `program` states the problem, and `solver` solves it from the last
answer. `planner` orders the empty flights of its first step, and routes by its prices of pads.
"""

from .planner import LookAhead

__all__ = ["LookAhead"]
