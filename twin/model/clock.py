"""Times of day."""

DAY = 1440.0


def time_of_day(minutes: float) -> str:
    """Minutes since the first midnight, as a 24-hour clock shows them."""
    hour, minute = divmod(round(minutes) % round(DAY), 60)
    return f"{hour}:{minute:02}"
