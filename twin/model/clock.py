"""Times of day."""

DAY = 1440.0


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
