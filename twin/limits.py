"""The largest inputs accepted. Past them a scenario is refused before memory is taken."""

from .errors import InputError

VERTIPORTS = 1_000
LINKS = 100_000
POLICY_ENTRIES = 25_000_000  # vertiports × links
VEHICLES = 500_000
PADS = 1_000_000
SEATS = 1_000
REQUESTS = 15_000_000
LEGS = 100_000_000_000  # Some hours on the compiled engine.
EVENT_OCCURRENCES = 100_000
EVENT_ROWS = 10_000
SAMPLES = 10_000_000
SAMPLED_VALUES = 5_000_000_000  # samples × (4 × vertiports + links): a log of some 20 GB
CONTROL_PERIODS = 10_000_000
STUDY_RUNS = 1_000_000
FILE_BYTES = 100_000_000
TABLE_ROWS = 2_000_000


def enforce(where: str, count: float, what: str, limit: int, fix: str) -> None:
    if count > limit:
        raise InputError(f"{where}: {count:,.0f} {what} is past the limit of {limit:,}. {fix}")
