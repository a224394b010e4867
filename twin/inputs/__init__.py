"""Scenario files and users' tables, read and checked.

`finding` parses a scenario into a `Document`, and `loading` takes it through the sub-packages in
turn: `changes` applies `extends` and overrides; `inlining` replaces each file's name by its rows;
`building` checks the result against the `schema`, and makes the `Scenario`. A file's cells come
from `formats`, `guessing` decides what they mean, and `tables` reads them accordingly.
"""

from .changes.overrides import parse_value
from .finding import bundled
from .loading import ScenarioLike, from_resolved, load, load_what_if
from .units import parse_minutes

__all__ = [
    "ScenarioLike",
    "bundled",
    "from_resolved",
    "load",
    "load_what_if",
    "parse_minutes",
    "parse_value",
]
