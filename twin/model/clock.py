"""Times of day."""

import math

DAY = 1440.0
_ROUND_LENGTHS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)  # Minutes that divide a day.


def time_of_day(minutes: float) -> str:
    """Minutes since the first midnight, as a 24-hour clock shows them."""
    hour, minute = divmod(round(minutes) % round(DAY), 60)
    return f"{hour}:{minute:02}"


def moment(time: float, clock: float | None, duration: float) -> str:
    """A minute of a run in words. `clock` is the time of day at minute 0, if it has one."""
    if clock is None:
        return f"minute {time:g}"
    day = f" on day {int((clock + time) // DAY) + 1}" if duration > DAY else ""
    return time_of_day(clock + time) + day


def during(start: float, end: float, clock: float | None, duration: float) -> str:
    """A stretch of a run in words, such as "from 16:30 to 18:30"."""
    if clock is not None and end - start == duration == DAY:
        return "over the whole day"
    first, last = (moment(time, clock, duration) for time in (start, end))
    return f"from {first} to {last.removeprefix('minute ')}"


def period_edges(end: float, clock: float, shortest: float) -> list[float]:
    """Cut minutes 0 to `end` at round times of day, into periods of a round length.

    An hour from 6:10, in periods of at least 20 minutes, is cut at 6:30 and 7:00: [0, 20, 50, 60].
    """
    length = next((n for n in _ROUND_LENGTHS if n >= shortest), DAY * math.ceil(shortest / DAY))
    first = length - clock % length
    return [0, *(first + n * length for n in range(math.ceil((end - first) / length))), end]
